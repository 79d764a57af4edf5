//! Moves a sub-band into place: multiplies it, sample by sample, by its phase ramp and its gain.
//!
//! The [`Header`] comes with the `band_end` strobe, one clock after `strobes`.
//! The prototype's sample comes as many clocks after the strobe as `new` was told,
//! and whichever side is ready first waits for the other.

use lutwave_spec::Gain;

use super::buses::{Header, Strobes};
use super::lut2::Lut2;
use super::phase_accumulator::PhaseAccumulator;
use crate::bits::index_bits;
use crate::blocks::general::{GaussMultiplier, Multiplier};
use crate::kit::*;
use crate::plan::{Plan, Precision};

/// The Hadamard product, which moves a sub-band to its position.
#[derive(ClockedBlock)]
pub struct Hadamard {
    pub clock: Clocking,
    pub strobes: Strobes,
    pub header: Wire,
    pub prototype: [Wire; 2],
    /// With `prototype`: it is in the range switch's coarse range.
    pub coarse: Flag,
    pub shifted: [Wire; 2],
    late_header: Register<i64>,
    late_lead: Register<i64>,
    late_first_sample: Register<bool>,
    ramp_strobe: Register<bool>,
    ramp: PhaseAccumulator,
    lut2: Lut2,
    gain: Register<i64>,
    gain_strobe: Register<bool>,
    amplifier: Optional<Multiplier>,
    factor: [Wire; 2],
    late_prototype: [Register<i64>; 2],
    late_coarse: Register<bool>,
    mimics_ranges: Choice,
    product_strobe: Register<bool>,
    multiplier: Optional<Multiplier>,
    gauss_multiplier: Optional<GaussMultiplier>,
    fields: Header,
    _latency: usize,
}

impl Hadamard {
    pub fn new(plan: &Plan, sample: usize, prototype_latency: usize) -> Self {
        let (precision, schedule, turn) = (plan.precision(), plan.schedule(), plan.phases().turn);
        let (has_gain, fields) = (plan.spec().core().gain, Header::new(plan));
        let (operand, factor) = (
            signed(precision.operand_bits() + bits_in_place(plan)),
            signed(precision.factor_bits(has_gain)),
        );
        let clocks = schedule.product_clocks();

        let ramp = PhaseAccumulator::new(
            turn,
            plan.program().lead_bits(),
            schedule.band_slots,
            [sample, plan.spec().samples_per_clock()],
        );
        let lut2 = Lut2::new(plan.phases(), precision.phasor_bits);
        let gain_drop = Gain::FRAC_NBITS - Precision::GAIN_FRACTION_BITS;
        let amplifier = has_gain.then(|| {
            Multiplier::new(
                signed(precision.phasor_bits),
                signed(fields.gain.format().bits + 1),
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
        let multiplier = (!gauss).then(|| {
            match (
                Multiplier::new(operand, factor, drop, product, clocks),
                bits_in_place(plan),
            ) {
                (multiplier, 0) => multiplier,
                (multiplier, bits) => multiplier.with_coarse_range(bits),
            }
        });
        let is_even = precision.has_even_sums(plan.weighting());
        let gauss_multiplier =
            gauss.then(|| GaussMultiplier::new(operand, factor, drop, product, is_even));

        let to_phasor = ramp.latency() + lut2.latency();
        let to_factor = to_phasor + amplifier.as_ref().map_or(0, Multiplier::latency);
        let meeting = prototype_latency.max(1 + to_factor);
        let ramp_start = meeting - to_factor;
        Self {
            clock: Clocking::input(),
            strobes: Strobes::new(plan, Direction::In),
            header: Wire::input(fields.format()),
            prototype: rails(|| Wire::input(operand)),
            shifted: rails(|| Wire::output(product_format(plan))),
            late_header: Register::data(fields.format()).stages(ramp_start - 1),
            late_lead: Register::data(unsigned(index_bits(turn))).stages(ramp_start),
            late_first_sample: Register::data(BIT).stages(ramp_start),
            ramp_strobe: PhaseAccumulator::advance_register(schedule.band_slots).stages(ramp_start),
            ramp,
            lut2,
            gain: Register::data(fields.gain.format()).stages(if has_gain { to_phasor } else { 0 }),
            gain_strobe: Register::data(BIT).stages(to_phasor),
            late_prototype: rails(|| Register::data(operand).stages(meeting - prototype_latency)),
            coarse: Flag::input(),
            late_coarse: Register::data(BIT).stages(meeting - prototype_latency),
            mimics_ranges: Choice::new(bits_in_place(plan) > 0),
            product_strobe: Register::data(BIT).stages(to_factor - to_phasor),
            fields,
            _latency: meeting
                + multiplier
                    .as_ref()
                    .map_or(GaussMultiplier::LATENCY, Multiplier::latency),
            amplifier: amplifier.into(),
            multiplier: multiplier.into(),
            gauss_multiplier: gauss_multiplier.into(),
            factor: rails(|| Wire::local(factor)),
        }
    }

    /// Clocks from the `band_end` strobe to `shifted`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

/// Bits of the fine range that the multiplier takes besides its operand.
fn bits_in_place(plan: &Plan) -> u32 {
    plan.precision().range_bits * u32::from(plan.keeps_range_in_place())
}

/// The Hadamard product in either range of its operand, with a bit to spare.
pub fn product_format(plan: &Plan) -> WordFormat {
    let precision = plan.precision();
    let full = precision.operand_bits()
        + bits_in_place(plan)
        + precision.factor_bits(plan.spec().core().gain)
        + 1
        - precision.product_drop;
    signed(full.min(precision.total_bits + precision.range_bits))
}

/// One sub-band's share of the sum over sub-bands.
pub fn share_format(plan: &Plan) -> WordFormat {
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
            ramp_strobe,
            ramp,
            lut2
        );
        clock!(self, clock, gain, gain_strobe, late_coarse, product_strobe);
        self.late_coarse.d.next = self.coarse.val();
        self.late_header.d.next = self.header.val();
        self.late_lead.d.next = self.strobes.lead.val();
        self.late_first_sample.d.next = self.strobes.first_sample.val();
        self.ramp_strobe.d.next = self.strobes.band_end.val();

        self.ramp.advance.next = self.ramp_strobe.q.val();
        self.ramp.first_sample.next = self.late_first_sample.q.val();
        self.ramp.step.next = self.late_header.q.val() >> self.fields.step;
        self.ramp.origin.next = self.late_header.q.val() >> self.fields.origin;
        self.ramp.lead.next = self.late_lead.q.val();
        self.lut2.phase.next = self.ramp.phase.val();

        self.gain.d.next = self.late_header.q.val() >> self.fields.gain;
        self.gain_strobe.d.next = self.ramp_strobe.q.val();
        self.product_strobe.d.next = self.gain_strobe.q.val();
        if self.amplifier.present.val() {
            clock!(self, clock, amplifier);
            self.amplifier.load.next = self.gain_strobe.q.val();
            self.amplifier.b[0].next = self.gain.q.val();
            self.amplifier.b[1].next = 0;
        }
        for rail in 0..2 {
            clock!(self, clock, late_prototype[rail]);
            self.late_prototype[rail].d.next = self.prototype[rail].val();
            if self.amplifier.present.val() {
                self.amplifier.a[rail].next = self.lut2.phasor[rail].val();
                self.factor[rail].next = self.amplifier.product[rail].val();
            } else {
                self.factor[rail].next = self.lut2.phasor[rail].val();
            }
        }
        if self.multiplier.present.val() {
            clock!(self, clock, multiplier);
            self.multiplier.load.next = self.product_strobe.q.val();
            if self.mimics_ranges.val() {
                self.multiplier.coarse.next = self.late_coarse.q.val();
            }
            for rail in 0..2 {
                self.multiplier.a[rail].next = self.late_prototype[rail].q.val();
                self.multiplier.b[rail].next = self.factor[rail].val();
                self.shifted[rail].next = self.multiplier.product[rail].val();
            }
        } else {
            clock!(self, clock, gauss_multiplier);
            for rail in 0..2 {
                self.gauss_multiplier.a[rail].next = self.late_prototype[rail].q.val();
                self.gauss_multiplier.b[rail].next = self.factor[rail].val();
                self.shifted[rail].next = self.gauss_multiplier.product[rail].val();
            }
        }
    }
}
