//! Checks a position and reduces it modulo N. Latency 1; the outputs hold until the next `load`.

use lutwave_spec::{Waveform, port};

use crate::bits::index_bits;
use crate::kit::*;

/// Checks a sub-band's position and reduces it to a bin.
#[derive(ClockedBlock)]
pub struct PositionDecoder {
    pub clock: Clocking,
    pub load: Flag,
    pub position: Wire,
    pub misplaced: Flag,
    pub bin: Wire,
    above_size: Wire,
    out_of_range: Register<bool>,
    reduced: Register<i64>,
    size: Constant,
    lowest: Constant,
    sign: Constant,
    half_size_bits: Constant,
    wraps_by_itself: Choice,
}

impl PositionDecoder {
    pub fn new(wave: &Waveform) -> Self {
        let (position_bits, bin_bits) = (port::POSITION.bits as u32, index_bits(wave.fft_size));
        Self {
            clock: Clocking::input(),
            load: Flag::input(),
            position: Wire::input(signed(position_bits)),
            misplaced: Flag::output(),
            bin: Wire::output(unsigned(bin_bits)),
            above_size: Wire::local(signed(position_bits + 1 - bin_bits)),
            out_of_range: Register::data(BIT).gated(),
            reduced: Register::data(unsigned(bin_bits)).gated(),
            size: Constant::new(wave.fft_size),
            lowest: Constant::new(wave.positions().start),
            sign: Constant::new(position_bits - 1),
            half_size_bits: Constant::new(bin_bits - 1),
            wraps_by_itself: Choice::new(wave.fft_size.is_power_of_two()),
        }
    }
}

impl Logic for PositionDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, out_of_range, reduced);
        self.out_of_range.load.next = self.load.val();
        self.reduced.load.next = self.load.val();
        self.above_size.next = self.position.val() >> self.half_size_bits.val();
        if self.wraps_by_itself.val() {
            self.out_of_range.d.next =
                (self.above_size.val() != -1) & ((self.above_size.val() >> 1) != 0);
            self.reduced.d.next = self.position.val();
        } else {
            self.out_of_range.d.next = (self.position.val() < self.lowest.val())
                | (self.position.val() >= self.size.val());
            if self.position.val().get_bit(self.sign.val()) {
                self.reduced.d.next = self.position.val() + self.size.val();
            } else {
                self.reduced.d.next = self.position.val();
            }
        }
        self.misplaced.next = self.out_of_range.q.val();
        self.bin.next = self.reduced.q.val();
    }
}
