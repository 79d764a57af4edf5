//! Moves a sub-band into place: multiplies it, sample by sample, by its phase ramp and its gain.
//!
//! `header` holds the phase step and, above it, the gain. It comes with the `band_end` cue, one
//! clock after `cues`. The prototype's sample comes as many clocks after the cue as `new` was told,
//! and whichever side is ready first waits for the other.

use lutwave_golden::Gain;

use super::{Cues, GAIN_BITS, GaussMultiplier, Multiplier, PhaseRamp, PhaseTable, header_format};
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::{Plan, Precision};

#[derive(ClockedBlock)]
pub struct Hadamard {
    pub clock: Clocking,
    pub cues: Cues,
    pub header: Wire,
    pub prototype: [Wire; 2],
    pub shifted: [Wire; 2],
    late_header: Register<i64>,
    late_lead: Register<i64>,
    late_first_sample: Register<bool>,
    ramp_cue: Register<bool>,
    ramp: PhaseRamp,
    lut2: PhaseTable,
    gain: Register<i64>,
    gain_cue: Register<bool>,
    amplifier: Vec<Multiplier>,
    factor: [Wire; 2],
    late_prototype: [Register<i64>; 2],
    product_cue: Register<bool>,
    multiplier: Vec<Multiplier>,
    gauss_multiplier: Vec<GaussMultiplier>,
    step_bits: Constant,
    has_gain: Choice,
    _latency: usize,
}

impl Hadamard {
    pub fn new(plan: &Plan, prototype_latency: usize) -> Self {
        let (precision, schedule, turn) = (plan.precision(), plan.schedule(), plan.phases().turn);
        let has_gain = plan.spec().core().gain;
        let (operand, factor) = (
            signed(precision.operand_bits()),
            signed(precision.factor_bits(has_gain)),
        );
        let clocks = schedule.product_clocks();
        let lead_bits = plan
            .columns()
            .patterns()
            .fold(0, |bits, pattern| bits | (pattern.lead % turn));
        // A tail that is computed beside the symbol starts half a turn of samples in.
        let lead_bits = lead_bits | ((schedule.engines() - 1) * turn / 2);

        let ramp = PhaseRamp::new(turn, lead_bits, schedule.band_slots);
        let lut2 = PhaseTable::new(plan.phases(), precision.phasor_bits);
        let gain_drop = Gain::FRAC_NBITS - Precision::GAIN_FRACTION_BITS;
        let amplifier = has_gain.then(|| {
            Multiplier::new(
                signed(precision.phasor_bits),
                signed(GAIN_BITS + 1),
                gain_drop,
                factor,
                clocks,
            )
        });
        let (drop, product, gauss) = (
            precision.product_drop,
            product_format(plan),
            schedule.three_multipliers,
        );
        let multiplier = (!gauss).then(|| Multiplier::new(operand, factor, drop, product, clocks));
        let gauss_multiplier = gauss.then(|| GaussMultiplier::new(operand, factor, drop, product));

        let to_phasor = ramp.latency() + lut2.latency();
        let to_factor = to_phasor + amplifier.as_ref().map_or(0, Multiplier::latency);
        let meeting = prototype_latency.max(1 + to_factor);
        let ramp_start = meeting - to_factor;
        Self {
            clock: Clocking::input(),
            cues: Cues::new(plan, Direction::In),
            header: Wire::input(header_format(plan)),
            prototype: rails(|| Wire::input(operand)),
            shifted: rails(|| Wire::output(product_format(plan))),
            late_header: Register::data(header_format(plan)).stages(ramp_start - 1),
            late_lead: Register::data(unsigned(index_bits(turn))).stages(ramp_start),
            late_first_sample: Register::data(BIT).stages(ramp_start),
            ramp_cue: PhaseRamp::advance_register(schedule.band_slots).stages(ramp_start),
            ramp,
            lut2,
            gain: Register::data(unsigned(GAIN_BITS)).stages(if has_gain { to_phasor } else { 0 }),
            gain_cue: Register::data(BIT).stages(to_phasor),
            late_prototype: rails(|| Register::data(operand).stages(meeting - prototype_latency)),
            product_cue: Register::data(BIT).stages(to_factor - to_phasor),
            step_bits: Constant::new(index_bits(turn)),
            has_gain: Choice::new(has_gain),
            _latency: meeting
                + multiplier
                    .as_ref()
                    .map_or(GaussMultiplier::LATENCY, Multiplier::latency),
            amplifier: amplifier.into_iter().collect(),
            multiplier: multiplier.into_iter().collect(),
            gauss_multiplier: gauss_multiplier.into_iter().collect(),
            factor: rails(|| Wire::local(factor)),
        }
    }

    /// Clocks from the `band_end` cue to `shifted`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

/// The Hadamard product in either range of its operand, with a bit to spare.
pub fn product_format(plan: &Plan) -> Format {
    let precision = plan.precision();
    let full = precision.operand_bits() + precision.factor_bits(plan.spec().core().gain) + 1
        - precision.product_drop;
    signed(full.min(precision.total_bits + precision.range_bits))
}

/// One sub-band's share of the sum over sub-bands.
pub fn share_format(plan: &Plan) -> Format {
    signed(product_format(plan).bits.min(plan.precision().total_bits))
}

impl Logic for Hadamard {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            late_header,
            late_lead,
            late_first_sample,
            ramp_cue,
            ramp,
            lut2
        );
        clock!(self, clock, gain, gain_cue, product_cue);
        self.late_header.d.next = self.header.val();
        self.late_lead.d.next = self.cues.lead.val();
        self.late_first_sample.d.next = self.cues.first_sample.val();
        self.ramp_cue.d.next = self.cues.band_end.val();

        self.ramp.advance.next = self.ramp_cue.q.val();
        self.ramp.first_sample.next = self.late_first_sample.q.val();
        self.ramp.step.next = self.late_header.q.val();
        self.ramp.lead.next = self.late_lead.q.val();
        self.lut2.phase.next = self.ramp.phase.val();

        self.gain.d.next = self.late_header.q.val() >> self.step_bits.val();
        self.gain_cue.d.next = self.ramp_cue.q.val();
        self.product_cue.d.next = self.gain_cue.q.val();
        if self.has_gain.val() {
            clock!(self, clock, amplifier[0]);
            self.amplifier[0].load.next = self.gain_cue.q.val();
            self.amplifier[0].b[0].next = self.gain.q.val();
            self.amplifier[0].b[1].next = 0;
        }
        for rail in 0..2 {
            clock!(self, clock, late_prototype[rail]);
            self.late_prototype[rail].d.next = self.prototype[rail].val();
            if self.has_gain.val() {
                self.amplifier[0].a[rail].next = self.lut2.phasor[rail].val();
                self.factor[rail].next = self.amplifier[0].product[rail].val();
            } else {
                self.factor[rail].next = self.lut2.phasor[rail].val();
            }
        }
        for i in 0..self.multiplier.len() {
            clock!(self, clock, multiplier[i]);
            self.multiplier[i].load.next = self.product_cue.q.val();
            for rail in 0..2 {
                self.multiplier[i].a[rail].next = self.late_prototype[rail].q.val();
                self.multiplier[i].b[rail].next = self.factor[rail].val();
                self.shifted[rail].next = self.multiplier[i].product[rail].val();
            }
        }
        for i in 0..self.gauss_multiplier.len() {
            clock!(self, clock, gauss_multiplier[i]);
            for rail in 0..2 {
                self.gauss_multiplier[i].a[rail].next = self.late_prototype[rail].q.val();
                self.gauss_multiplier[i].b[rail].next = self.factor[rail].val();
                self.shifted[rail].next = self.gauss_multiplier[i].product[rail].val();
            }
        }
    }
}
