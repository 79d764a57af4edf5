//! The self-test's input: endless full symbols, with one xorshift32 word for each beat.
//!
//! The word is `tdata` as it is, and its bits also draw all that `tuser` carries. The transform
//! engine's sub-bands must not share a bin, so they lie side by side, from a position that the
//! symbol before has drawn.

use lutwave_spec::{Addressing, Engine, Gain, Spec, Subband, Symbol, TaggedSymbol, port};

use super::beat_counter::BeatCounter;
use crate::kit::*;
use crate::socket::Beat;

const SEED: u32 = 0x2545_f491;

/// Gains are drawn from ½ to 1.
const HALF_GAIN: i64 = 1024;

/// The bits of a word that draw each input.
#[derive(Clone, Copy)]
struct Draws {
    /// The widest signed number that is always a legal position.
    position: BitField,
    gain: BitField,
    bypass: BitField,
    /// The widest number that is always a legal phase.
    phase: BitField,
    /// `restart` is set where these are all zero.
    restart: BitField,
    moves_on: BitField,
}

impl Draws {
    fn new(spec: &Spec) -> Self {
        let at = |low, bits| BitField::default().then(low).then(bits);
        let sizes = spec.formats().iter().map(|f| f.waveform().fft_size);
        Self {
            position: at(8, sizes.min().map_or(0, usize::ilog2)),
            gain: at(21, HALF_GAIN.ilog2()),
            bypass: at(31, 1),
            phase: at(3, spec.phase_steps().map_or(0, usize::ilog2)),
            restart: at(4, 3),
            moves_on: at(7, 1),
        }
    }

    fn signed_position(self) -> WordFormat {
        signed(self.position.format().bits)
    }
}

fn keeps_apart(spec: &Spec) -> bool {
    spec.engine() == Engine::Transform && spec.core().addressing == Addressing::Positioned
}

fn subbands(spec: &Spec) -> usize {
    let side_by_side = spec.waveform().fft_size / spec.format().subband_pitch();
    match keeps_apart(spec) {
        true => spec.core().max_subbands.min(side_by_side),
        false => spec.core().max_subbands,
    }
}

/// The sub-bands of [`tagged_pattern_symbols`].
pub fn pattern_symbols(spec: &Spec) -> impl Iterator<Item = Symbol> {
    tagged_pattern_symbols(spec).map(|symbol| symbol.subbands)
}

/// The symbols that the board's pattern generator gives its core after a reset.
pub fn tagged_pattern_symbols(spec: &Spec) -> impl Iterator<Item = TaggedSymbol> {
    let words = std::iter::successors(Some(SEED), |&word| {
        let word = word ^ word << 13;
        let word = word ^ word >> 17;
        Some(word ^ word << 5)
    });
    let (mut words, draws) = (words.map(i64::from), Draws::new(spec));
    let (mut format, mut coming, mut origin) = (0, 0, 0);
    std::iter::repeat_with(move || {
        let beats = subbands(spec) * spec.formats()[format].waveform().subcarriers;
        let words: Vec<i64> = words.by_ref().take(beats).collect();
        let symbol = symbol(spec, format, origin, &words);
        let last = words[beats - 1];
        (format, origin) = (coming, last >> draws.position);
        coming = (coming + (last >> draws.moves_on) as usize) % spec.formats().len();
        symbol
    })
}

fn symbol(spec: &Spec, format: usize, origin: i64, words: &[i64]) -> TaggedSymbol {
    let (draws, shape) = (Draws::new(spec), &spec.formats()[format]);
    let (wave, pitch) = (shape.waveform(), shape.subband_pitch() as i64);
    let used = u32::MAX >> (32 - wave.modulation.bits());
    let restart = spec.has_formats() && words[0] >> draws.restart == 0;
    let mut symbol = TaggedSymbol::default()
        .with_format(format)
        .with_restart(restart);
    for (words, index) in words.chunks(wave.subcarriers).zip(0..) {
        let position = match (spec.core().addressing, symbol.subbands.last()) {
            (Addressing::Contiguous, Some(below)) => {
                (i64::from(below.position) + pitch) % wave.fft_size as i64
            }
            _ if keeps_apart(spec) => (origin + index * pitch).wrap(draws.signed_position()),
            _ => (words[0] >> draws.position).wrap(draws.signed_position()),
        };
        let labels = words.iter().map(|&word| word as u32 & used);
        symbol.subbands.push(Subband {
            gain: Gain::from_bits((HALF_GAIN | words[0] >> draws.gain) as u16),
            bypass: (words[0] >> draws.bypass).any(),
            ..Subband::new(position as i32, labels)
        });
        symbol.phases.push((words[0] >> draws.phase) as u16);
    }
    symbol
}

/// Makes the self-test's pseudo-random symbols.
#[derive(LogicBlock)]
pub(super) struct Pattern {
    pub clock: Clocking,
    pub advance: Flag,
    pub beat: Beat,
    position_draw: BitField,
    gain_draw: BitField,
    bypass_draw: BitField,
    phase_draw: BitField,
    restart_draw: BitField,
    moves_on_draw: BitField,
    position_field: BitField,
    gain_field: BitField,
    bypass_field: BitField,
    phase_field: BitField,
    format_field: BitField,
    restart_field: BitField,
    half_gain: Constant,
    pitch: Constant,
    once: Wire,
    twice: Wire,
    narrow_position: Wire,
    position: Wire,
    word: Register<i64>,
    beats: BeatCounter,
    /// The position of a sub-band that must keep apart from the others.
    place: Optional<Register<i64>>,
}

impl Pattern {
    pub fn new(spec: &Spec) -> Self {
        let draws = Draws::new(spec);
        let place = || Register::control(draws.position.format()).gated();
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            beat: Beat::new(spec, Direction::Out),
            position_draw: draws.position,
            gain_draw: draws.gain,
            bypass_draw: draws.bypass,
            phase_draw: draws.phase,
            restart_draw: draws.restart,
            moves_on_draw: draws.moves_on,
            position_field: port::POSITION.into(),
            gain_field: port::GAIN.into(),
            bypass_field: port::BYPASS.into(),
            phase_field: port::PHASE.into(),
            format_field: port::FORMAT.into(),
            restart_field: port::RESTART.into(),
            half_gain: Constant::new(HALF_GAIN),
            pitch: Constant::new(spec.format().subband_pitch()),
            once: Wire::local(unsigned(32)),
            twice: Wire::local(unsigned(32)),
            narrow_position: Wire::local(draws.signed_position()),
            position: Wire::local(unsigned(port::POSITION.bits as u32)),
            word: Register::data(unsigned(32)).reset_to(SEED.into()).gated(),
            beats: BeatCounter::new(spec, subbands(spec)),
            place: Optional::when(keeps_apart(spec), place),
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
        self.beats.moves_on.next = (self.word.q.val() >> self.moves_on_draw).any();

        if self.place.present.val() {
            clock!(self, clock, place);
            self.place.load.next = self.advance.val() & self.beats.ends_subband.val();
            self.place.d.next = self.place.q.val() + self.pitch.val();
            if self.beats.ends_symbol.val() {
                self.place.d.next = self.word.q.val() >> self.position_draw;
            }
            self.narrow_position.next = self.place.q.val();
        } else {
            self.narrow_position.next = self.word.q.val() >> self.position_draw;
        }
        self.position.next = self.narrow_position.val();
        self.beat.data.next = self.word.q.val();
        self.beat.user.next = (self.position.val() << self.position_field)
            | (((self.word.q.val() >> self.gain_draw) | self.half_gain.val()) << self.gain_field)
            | ((self.word.q.val() >> self.bypass_draw) << self.bypass_field)
            | ((self.word.q.val() >> self.phase_draw) << self.phase_field)
            | (self.beats.format.val() << self.format_field)
            | (((self.word.q.val() >> self.restart_draw) == 0) << self.restart_field);
        self.beat.last.next = self.beats.ends_symbol.val();
    }
}
