//! A sub-band's position and gain, as its header: the phase step, with the gain above it.
//!
//! `misplaced` is valid with `beat`. `header` is valid from one clock after the sub-band's first
//! beat until one clock after its last.

use lutwave_golden::Addressing;

use super::{Beat, GAIN_BITS, ModularAdder, header_format};
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::Plan;

#[derive(ClockedBlock)]
pub struct HeaderDecoder {
    pub clock: Clocking,
    pub position: Wire,
    pub gain: Wire,
    pub beat: Beat,
    pub misplaced: Flag,
    pub header: Wire,
    above_size: Wire,
    out_of_range: Register<bool>,
    /// The position modulo N.
    bin: Register<i64>,
    taken_gain: Register<i64>,
    adder: ModularAdder,
    step: Register<i64>,
    band_gain: Register<i64>,
    size: Constant,
    lowest: Constant,
    half_size_bits: Constant,
    base_step: Constant,
    pitch: Constant,
    step_bits: Constant,
    wraps_by_itself: Choice,
    contiguous: Choice,
}

impl HeaderDecoder {
    pub fn new(plan: &Plan) -> Self {
        let (wave, phases) = (plan.spec().waveform(), plan.phases());
        Self {
            clock: Clocking::input(),
            position: Wire::input(signed(16)),
            gain: Wire::input(unsigned(GAIN_BITS)),
            beat: Beat::new(plan, Direction::In),
            misplaced: Flag::output(),
            header: Wire::output(header_format(plan)),
            above_size: Wire::local(signed(17 - index_bits(wave.fft_size))),
            out_of_range: Register::data(BIT).gated(),
            bin: Register::data(unsigned(index_bits(wave.fft_size))).gated(),
            taken_gain: Register::data(unsigned(GAIN_BITS)).gated(),
            adder: ModularAdder::sum(phases.turn),
            step: Register::data(unsigned(index_bits(phases.turn))).gated(),
            band_gain: Register::data(unsigned(GAIN_BITS)).gated(),
            size: Constant::new(wave.fft_size),
            lowest: Constant::new(wave.positions().start),
            half_size_bits: Constant::new(index_bits(wave.fft_size) - 1),
            base_step: Constant::new(phases.base_step),
            pitch: Constant::new(2 * wave.subband_pitch() % phases.turn),
            step_bits: Constant::new(index_bits(phases.turn)),
            wraps_by_itself: Choice::new(wave.fft_size.is_power_of_two()),
            contiguous: Choice::new(plan.spec().core().addressing == Addressing::Contiguous),
        }
    }
}

#[expect(
    clippy::if_same_then_else,
    reason = "a choice must stand alone in its test"
)]
impl Logic for HeaderDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, out_of_range, bin, taken_gain, step, band_gain);
        self.out_of_range.load.next = self.beat.taking_position.val();
        self.bin.load.next = self.beat.taking_position.val();
        self.above_size.next = self.position.val() >> self.half_size_bits.val();
        if self.wraps_by_itself.val() {
            self.out_of_range.d.next =
                (self.above_size.val() != -1) & ((self.above_size.val() >> 1) != 0);
            self.bin.d.next = self.position.val();
        } else {
            self.out_of_range.d.next = (self.position.val() < self.lowest.val())
                | (self.position.val() >= self.size.val());
            if self.position.val().get_bit(15) {
                self.bin.d.next = self.position.val() + self.size.val();
            } else {
                self.bin.d.next = self.position.val();
            }
        }
        self.misplaced.next = self.out_of_range.q.val();
        self.taken_gain.load.next = self.beat.taking_header.val();
        self.taken_gain.d.next = self.gain.val();

        if !self.contiguous.val() {
            self.adder.a.next = self.bin.q.val() << 1;
            self.adder.b.next = self.base_step.val();
        } else if self.beat.in_first_band.val() {
            self.adder.a.next = self.bin.q.val() << 1;
            self.adder.b.next = self.base_step.val();
        } else {
            self.adder.a.next = self.step.q.val();
            self.adder.b.next = self.pitch.val();
        }
        self.step.load.next = self.beat.valid.val() & self.beat.first_of_band.val();
        if self.wraps_by_itself.val() {
            self.step.d.next = self.adder.result.val();
        } else if self.out_of_range.q.val() {
            // The sub-band is muted, but its phase must still stay inside LUT2.
            self.step.d.next = 0;
        } else {
            self.step.d.next = self.adder.result.val();
        }
        self.band_gain.load.next = self.step.load.val();
        self.band_gain.d.next = self.taken_gain.q.val();
        self.header.next = (self.band_gain.q.val() << self.step_bits.val()) | self.step.q.val();
    }
}
