//! A first-order sigma-delta modulator, which runs at the full clock. What one clock's level leaves
//! out is carried to the next, so the error lies far above the signal, where a low-pass filter
//! removes it. It is stable for any input. Latency 3.

use lutwave_spec::port;

use crate::kit::*;

const SAMPLE_BITS: u32 = port::I.bits as u32;

bit_fields! {
    struct Sum(level_bits: u32) {
        residue: SAMPLE_BITS,
        level: level_bits,
    }
}

/// Shows a sample on a few pins, as levels whose mean is the sample in offset binary.
#[derive(LogicBlock)]
pub(super) struct SigmaDelta {
    pub clock: Clocking,
    pub valid: Flag,
    /// Two's complement.
    pub sample: Wire,
    pub level: Wire,
    fields: Sum,
    level_bits: Constant,
    sign_bit: Constant,
    offset: Wire,
    held: Register<i64>,
    /// Full scale is the highest level here, so the sum cannot overflow.
    scaled: Register<i64>,
    sum: Register<i64>,
}

impl SigmaDelta {
    pub fn new(level_bits: u32) -> Self {
        let (fields, sample) = (Sum::new(level_bits), unsigned(SAMPLE_BITS));
        Self {
            clock: Clocking::input(),
            valid: Flag::input(),
            sample: Wire::input(sample),
            level: Wire::output(fields.level.format()),
            fields,
            level_bits: Constant::new(level_bits),
            sign_bit: Constant::new(1 << (SAMPLE_BITS - 1)),
            offset: Wire::local(sample),
            held: Register::control(sample).gated(),
            scaled: Register::control(fields.format()),
            sum: Register::control(fields.format()),
        }
    }
}

impl Logic for SigmaDelta {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held, scaled, sum);
        self.held.load.next = self.valid.val();
        self.held.d.next = self.sample.val();
        self.offset.next = self.held.q.val() ^ self.sign_bit.val();
        self.scaled.d.next = (self.offset.val() << self.level_bits.val()) - self.offset.val();
        self.sum.d.next = (self.sum.q.val() >> self.fields.residue) + self.scaled.q.val();
        self.level.next = self.sum.q.val() >> self.fields.level;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_level_is_the_sample_up_to_full_scale() {
        for (bits, sample) in [(1, -32768), (1, 1000), (4, -12345), (4, 32767)] {
            let mut block = SigmaDelta::new(bits);
            (block.clock.enable.next, block.valid.next) = (true, true);
            block.sample.next = sample;
            let levels = std::iter::repeat_with(|| {
                cycle(&mut block, |block| &mut block.clock.tick);
                block.level.val()
            });
            let total: i64 = levels.skip(3).take(4096).sum();
            let exact = (sample + 32768) * ((1 << bits) - 1) * 4096 / 65536;
            assert!(total.abs_diff(exact) <= 1, "{total} is not {exact}");
        }
    }
}
