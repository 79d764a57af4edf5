//! The pins: clock and reset, LEDs, and the top eight bits of I and Q in offset binary. Where an
//! output beat has several samples, the pins show the first.

use lutwave_spec::port::{self, Field};

use super::player::Player;
use super::pll::Pll;
use super::power_on::PowerOn;
use super::settings::{BoardSettings, Polarity};
use super::sigma_delta::SigmaDelta;
use super::store::StoredBeats;
use super::tester::Tester;
use crate::Plan;
use crate::blocks::output::OutputWord;
use crate::kit::*;

const HEADER_BITS: usize = 8;

/// Of the resistor ladder on each channel of an audio jack.
const JACK_BITS: u32 = 4;

/// The bits of I or Q that go to the header.
fn top_bits(part: Field) -> BitField {
    Field::new(part.end() - HEADER_BITS, HEADER_BITS).into()
}

/// The top of a bitstream. Its public fields are the ports that a constraints file names.
#[derive(LogicBlock)]
pub struct BoardTop {
    pub oscillator: Flag,
    pub button: Flag,
    pub uart_rx: Flag,
    pub uart_tx: Flag,
    pub led_passed: Flag,
    pub led_failed: Flag,
    pub dac_i: Wire,
    pub dac_q: Wire,
    pub held_high: Vec<Flag>,
    /// These three carry I, and only a design that plays stored symbols has them.
    pub sigma_delta: Optional<Wire>,
    pub audio_left: Optional<Wire>,
    pub audio_right: Optional<Wire>,
    dark_level: Choice,
    released_level: Choice,
    top_of_i: BitField,
    top_of_q: BitField,
    pll: Pll,
    power_on: PowerOn,
    clock: Clocking,
    tester: Optional<Tester>,
    player: Optional<Player>,
    valid: Flag,
    sample: Wire,
    header_i: Register<i64>,
    header_q: Register<i64>,
    pin: Optional<SigmaDelta>,
    jack: Optional<SigmaDelta>,
}

impl BoardTop {
    /// A core that tests itself, and that a host can drive.
    pub fn new(plan: &Plan, settings: &BoardSettings) -> Self {
        Self {
            tester: Some(Tester::new(plan, settings)).into(),
            ..Self::empty(settings)
        }
    }

    /// A core that plays these beats in a loop. Its UART is silent.
    pub fn playing(
        plan: &Plan,
        settings: &BoardSettings,
        stored: &StoredBeats,
        has_audio_jack: bool,
    ) -> Self {
        let channel = || Wire::output(unsigned(JACK_BITS));
        Self {
            sigma_delta: Some(Wire::output(BIT)).into(),
            audio_left: Optional::when(has_audio_jack, channel),
            audio_right: Optional::when(has_audio_jack, channel),
            player: Some(Player::new(plan, settings, stored)).into(),
            pin: Some(SigmaDelta::new(1)).into(),
            jack: Optional::when(has_audio_jack, || SigmaDelta::new(JACK_BITS)),
            ..Self::empty(settings)
        }
    }

    fn empty(settings: &BoardSettings) -> Self {
        let header = unsigned(HEADER_BITS as u32);
        Self {
            oscillator: Flag::input(),
            button: Flag::input(),
            uart_rx: Flag::input(),
            uart_tx: Flag::output(),
            led_passed: Flag::output(),
            led_failed: Flag::output(),
            dac_i: Wire::output(header),
            dac_q: Wire::output(header),
            held_high: vec![Flag::output(); settings.held_high],
            sigma_delta: None.into(),
            audio_left: None.into(),
            audio_right: None.into(),
            dark_level: Choice::new(settings.leds == Polarity::Low),
            released_level: Choice::new(settings.button == Polarity::Low),
            top_of_i: top_bits(port::I),
            top_of_q: top_bits(port::Q),
            pll: Pll::new(settings.clock),
            power_on: PowerOn::new(settings.clock.hz()),
            clock: Clocking::local(),
            tester: None.into(),
            player: None.into(),
            valid: Flag::local(),
            sample: Wire::local(OutputWord::new().format()),
            header_i: Register::control(header).gated(),
            header_q: Register::control(header).gated(),
            pin: None.into(),
            jack: None.into(),
        }
    }
}

impl Logic for BoardTop {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.oscillator.next = self.oscillator.val();
        self.power_on.tick.next = self.pll.tick.val();
        self.power_on.steady.next =
            self.pll.locked.val() & (self.button.val() == self.released_level.val());
        self.clock.tick.next = self.pll.tick.val();
        self.clock.reset.next = self.power_on.reset.val();
        self.clock.enable.next = true;
        for i in 0..self.held_high.len() {
            self.held_high[i].next = true;
        }

        if self.tester.present.val() {
            clock!(self, clock, tester);
            self.tester.uart_rx.next = self.uart_rx.val();
            self.uart_tx.next = self.tester.uart_tx.val();
            self.led_passed.next = self.tester.passed.val() != self.dark_level.val();
            self.led_failed.next = self.tester.failed.val() != self.dark_level.val();
            self.valid.next = self.tester.valid.val();
            self.sample.next = self.tester.samples[0].val();
        } else {
            clock!(self, clock, player, pin);
            self.uart_tx.next = true;
            self.led_passed.next = self.player.passed.val() != self.dark_level.val();
            self.led_failed.next = self.player.failed.val() != self.dark_level.val();
            self.valid.next = self.player.valid.val();
            self.sample.next = self.player.samples[0].val();
            self.pin.valid.next = self.valid.val();
            self.pin.sample.next = self.sample.val();
            self.sigma_delta.next = self.pin.level.val();
        }
        if self.jack.present.val() {
            clock!(self, clock, jack);
            self.jack.valid.next = self.valid.val();
            self.jack.sample.next = self.sample.val();
            self.audio_left.next = self.jack.level.val();
            self.audio_right.next = self.jack.level.val();
        }

        clock!(self, clock, header_i, header_q);
        self.header_i.load.next = self.valid.val();
        self.header_i.d.next = (self.sample.val() >> self.top_of_i) ^ 128;
        self.dac_i.next = self.header_i.q.val();
        self.header_q.load.next = self.valid.val();
        self.header_q.d.next = (self.sample.val() >> self.top_of_q) ^ 128;
        self.dac_q.next = self.header_q.q.val();
    }
}
