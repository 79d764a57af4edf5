//! The window of `w-ofdm`, with one multiplier for both ramps.
//!
//! A symbol's head is weighted as it is sent. Its tail repeats the first samples after the prefix, so
//! those are weighted as they go by, and kept by the output side. The ramps add up to 1, so the rising
//! one is the falling one with its bits inverted.

use crate::bits::index_bits;
use crate::blocks::general::Multiplier;
use crate::kit::*;
use crate::plan::Transform;

/// Weights a symbol's head and its tail.
#[derive(ClockedBlock)]
pub struct Window {
    pub clock: Clocking,
    /// These three come two clocks before `sample`.
    pub valid: Flag,
    pub head: Flag,
    /// Samples of the ramp after this one.
    pub remaining: Wire,
    pub sample: [Wire; 2],
    pub total: [Wire; 2],
    pub tail: [Wire; 2],
    ramp: Rom,
    height: Register<i64>,
    late_valid: Register<bool>,
    rising: Register<bool>,
    multiplier: Multiplier,
    weighted: Register<bool>,
    late_samples: [Register<i64>; 2],
    totals: [Register<i64>; 2],
    tails: [Register<i64>; 2],
    code_mask: Constant,
    raise: Constant,
}

impl Window {
    pub fn new(plan: &Transform) -> Self {
        let samples = plan.samples();
        let (sample, total) = (signed(samples.bits), signed(samples.output.total_bits));
        let (code, factor) = (
            unsigned(samples.ramp_bits - 1),
            signed(samples.ramp_bits + 1),
        );
        let clocks = if plan.architecture().period >= 4 {
            4
        } else {
            1
        };
        let multiplier = Multiplier::new(
            sample,
            factor,
            samples.ramp_bits - samples.raise,
            total,
            clocks,
        );
        Self {
            clock: Clocking::input(),
            valid: Flag::input(),
            head: Flag::input(),
            remaining: Wire::input(unsigned(index_bits(samples.ramp.len()))),
            sample: rails(|| Wire::input(sample)),
            total: rails(|| Wire::output(total)),
            tail: rails(|| Wire::output(total)),
            ramp: Rom::new(
                code,
                samples
                    .ramp
                    .iter()
                    .map(|height| height >> 1)
                    .collect::<Vec<_>>(),
            ),
            height: Register::data(code),
            late_valid: Register::data(BIT).stages(2),
            rising: Register::data(BIT).stages(2),
            weighted: Register::data(BIT).stages(multiplier.latency()),
            late_samples: rails(|| Register::data(sample).stages(multiplier.latency())),
            multiplier,
            totals: rails(|| Register::data(total)),
            tails: rails(|| Register::data(total)),
            code_mask: Constant::new((1 << code.bits) - 1),
            raise: Constant::new(samples.raise),
        }
    }

    /// Clocks from `sample` to `total`.
    pub fn latency(&self) -> usize {
        self.multiplier.latency() + 1
    }
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, ramp, height, late_valid, rising, multiplier, weighted
        );
        self.ramp.address.next = self.remaining.val();
        self.height.d.next = self.ramp.data.val();
        self.late_valid.d.next = self.valid.val();
        self.rising.d.next = self.head.val();
        self.weighted.d.next = self.rising.q.val();
        self.multiplier.load.next = self.late_valid.q.val();
        if self.rising.q.val() {
            self.multiplier.b[0].next = ((self.height.q.val() ^ self.code_mask.val()) << 1) | 1;
        } else {
            self.multiplier.b[0].next = (self.height.q.val() << 1) | 1;
        }
        self.multiplier.b[1].next = 0;
        for rail in 0..2 {
            clock!(self, clock, late_samples[rail], totals[rail], tails[rail]);
            self.multiplier.a[rail].next = self.sample[rail].val();
            self.late_samples[rail].d.next = self.sample[rail].val();
            if self.weighted.q.val() {
                self.totals[rail].d.next = self.multiplier.product[rail].val();
            } else {
                self.totals[rail].d.next = self.late_samples[rail].q.val() << self.raise.val();
            }
            self.tails[rail].d.next = self.multiplier.product[rail].val();
            self.total[rail].next = self.totals[rail].q.val();
            self.tail[rail].next = self.tails[rail].q.val();
        }
    }
}
