//! The pins: clock and reset, LEDs, and the top eight bits of I and Q in offset binary.

use lutwave_spec::port::{self, Field};

use super::pll::Pll;
use super::power_on::PowerOn;
use super::settings::{BoardSettings, Polarity};
use super::tester::Tester;
use crate::Plan;
use crate::kit::*;

const HEADER_BITS: usize = 8;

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
    dark_level: Choice,
    released_level: Choice,
    top_of_i: BitField,
    top_of_q: BitField,
    pll: Pll,
    power_on: PowerOn,
    clock: Clocking,
    tester: Tester,
    header_i: Register<i64>,
    header_q: Register<i64>,
}

impl BoardTop {
    pub fn new(plan: &Plan, settings: &BoardSettings) -> Self {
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
            dark_level: Choice::new(settings.leds == Polarity::Low),
            released_level: Choice::new(settings.button == Polarity::Low),
            top_of_i: top_bits(port::I),
            top_of_q: top_bits(port::Q),
            pll: Pll::new(settings.clock),
            power_on: PowerOn::new(settings.clock.hz()),
            clock: Clocking::local(),
            tester: Tester::new(plan, settings),
            header_i: Register::control(header).gated(),
            header_q: Register::control(header).gated(),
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
        clock!(self, clock, tester, header_i, header_q);

        self.tester.uart_rx.next = self.uart_rx.val();
        self.uart_tx.next = self.tester.uart_tx.val();
        self.led_passed.next = self.tester.passed.val() != self.dark_level.val();
        self.led_failed.next = self.tester.failed.val() != self.dark_level.val();

        self.header_i.load.next = self.tester.valid.val();
        self.header_i.d.next = (self.tester.sample.val() >> self.top_of_i) ^ 128;
        self.dac_i.next = self.header_i.q.val();
        self.header_q.load.next = self.tester.valid.val();
        self.header_q.d.next = (self.tester.sample.val() >> self.top_of_q) ^ 128;
        self.dac_q.next = self.header_q.q.val();
        for i in 0..self.held_high.len() {
            self.held_high[i].next = true;
        }
    }
}
