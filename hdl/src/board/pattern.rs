//! The self-test's input: endless full symbols, with one xorshift32 word for each beat.
//!
//! The word is `tdata` as it is. Its bits from 8 up are also a signed position, those from 21 a
//! gain between ½ and 1, and its top bit is `bypass`.

use lutwave_spec::{Addressing, Gain, Spec, Subband, Symbol, port};

use super::beat::Beat;
use crate::blocks::general::Counter;
use crate::kit::*;

const SEED: u32 = 0x2545_f491;

/// The widest signed number that is always a legal position.
fn position_bits(spec: &Spec) -> u32 {
    spec.waveform().fft_size.ilog2()
}

/// The symbols that the board's pattern generator gives its core after a reset.
pub fn pattern_symbols(spec: &Spec) -> impl Iterator<Item = Symbol> {
    let mut words = std::iter::successors(Some(SEED), |&word| {
        let word = word ^ word << 13;
        let word = word ^ word >> 17;
        Some(word ^ word << 5)
    });
    let wave = spec.waveform();
    std::iter::repeat_with(move || {
        let mut symbol = Symbol::new();
        for _ in 0..spec.core().max_subbands {
            let beats: Vec<u32> = words.by_ref().take(wave.subcarriers).collect();
            let mut subband = subband(spec, &beats);
            if let (Addressing::Contiguous, Some(below)) = (spec.core().addressing, symbol.last()) {
                let next = below.position + wave.subband_pitch() as i32;
                subband.position = next % wave.fft_size as i32;
            }
            symbol.push(subband);
        }
        symbol
    })
}

fn subband(spec: &Spec, beats: &[u32]) -> Subband {
    let (first, spare) = (beats[0], 32 - position_bits(spec));
    let position = (first >> 8 << spare) as i32 >> spare;
    let used = u32::MAX >> (32 - spec.waveform().modulation.bits());
    Subband {
        gain: Gain::from_bits(1024 | (first >> 21 & 1023) as u16),
        bypass: first >> 31 == 1,
        ..Subband::new(position, beats.iter().map(|word| word & used))
    }
}

/// Makes the self-test's pseudo-random symbols.
#[derive(LogicBlock)]
pub(super) struct Pattern {
    pub clock: Clocking,
    pub advance: Flag,
    pub beat: Beat,
    position_field: BitField,
    gain_field: BitField,
    bypass_field: BitField,
    once: Wire,
    twice: Wire,
    narrow_position: Wire,
    position: Wire,
    gain: Wire,
    word: Register<i64>,
    beats: Counter,
}

impl Pattern {
    pub fn new(spec: &Spec) -> Self {
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            beat: Beat::output(),
            position_field: port::POSITION.into(),
            gain_field: port::GAIN.into(),
            bypass_field: port::BYPASS.into(),
            once: Wire::local(unsigned(32)),
            twice: Wire::local(unsigned(32)),
            narrow_position: Wire::local(signed(position_bits(spec))),
            position: Wire::local(unsigned(port::POSITION.bits as u32)),
            gain: Wire::local(unsigned(11)),
            word: Register::data(unsigned(32)).reset_to(SEED.into()).gated(),
            beats: Counter::new(spec.core().max_subbands * spec.waveform().subcarriers),
        }
    }
}

impl Logic for Pattern {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, word, beats);
        self.once.next = self.word.q.val() ^ (self.word.q.val() << 13);
        self.twice.next = self.once.val() ^ (self.once.val() >> 17);
        self.word.d.next = self.twice.val() ^ (self.twice.val() << 5);
        self.word.load.next = self.advance.val();
        self.beats.advance.next = self.advance.val();

        self.narrow_position.next = self.word.q.val() >> 8;
        self.position.next = self.narrow_position.val();
        self.gain.next = (self.word.q.val() >> 21) | 1024;
        self.beat.data.next = self.word.q.val();
        self.beat.user.next = (self.position.val() << self.position_field)
            | (self.gain.val() << self.gain_field)
            | (self.word.q.val().get_bit(31) << self.bypass_field);
        self.beat.last.next = self.beats.last.val();
    }
}
