//! From a beat to the write of its bin: the point, times its weight, its phase and its gain, as far as
//! the spec has them. A beat that is muted or dropped is not written.

use lutwave_spec::{Addressing, Spec, port};
use num_complex::Complex;

use super::bin_buffer::BinWrite;
use super::weigher::Weigher;
use crate::bits::index_bits;
use crate::blocks::input::{Beat, Payload};
use crate::blocks::tables::lut2::Lut2;
use crate::kit::*;
use crate::plan::{Product, Transform};

/// Clocks from a ROM's address to the register after it.
const LOOKUP: usize = 2;

/// Works out the value and the address of each beat's bin.
#[derive(ClockedBlock)]
pub struct BinWriter {
    pub clock: Clocking,
    pub beat: Beat,
    pub payload: Payload,
    pub write: BinWrite,
    subcarrier: Register<i64>,
    restarts: Flag,
    address: Register<i64>,
    late_address: Register<i64>,
    late_valid: Register<bool>,
    late_last: Register<bool>,
    points: Optional<Rom>,
    point: Register<i64>,
    weights: Optional<Rom>,
    weight: Register<i64>,
    lut2: Optional<Lut2>,
    weighers: Vec<Weigher>,
    /// The point before each weigher, and after the last.
    values: Vec<[Wire; 2]>,
    value: Register<i64>,
    after: Wiring,
    /// The weighers of the weight, the phase and the gain, and the last of `values`.
    places: Wiring,
    class: BitField,
    point_fields: [BitField; 2],
    weight_fields: [BitField; 2],
    bin_fields: [BitField; 2],
    label_bits: Constant,
    phase_shift: Constant,
    stride: Constant,
    has_gain: Choice,
    contiguous: Choice,
    _latency: usize,
}

fn complex_rom(values: &[Complex<i32>], bits: u32) -> Rom {
    let [re, im] = BitField::rails(bits);
    let words = values
        .iter()
        .map(|value| i64::from(value.re) << re | i64::from(value.im) << im);
    Rom::new(unsigned(2 * bits), words.collect::<Vec<_>>())
}

impl BinWriter {
    pub fn new(spec: &Spec, plan: &Transform) -> Self {
        let (wave, bins, address) = (
            spec.waveform(),
            plan.bins(),
            unsigned(index_bits(plan.size())),
        );
        let has_points = !bins.points.is_empty();
        let (point_bits, point_time) = if has_points {
            (bins.bits, LOOKUP)
        } else {
            (port::I.bits as u32, 0)
        };
        let weight_bits = bins
            .weights
            .as_ref()
            .map_or(1, |(_, product)| product.factor_bits);
        let lut2 =
            (bins.phases.as_ref()).map(|(phases, product)| Lut2::new(phases, product.factor_bits));
        let factors: [Option<(Product, usize)>; 3] = [
            bins.weights.as_ref().map(|(_, product)| (*product, LOOKUP)),
            bins.phases
                .as_ref()
                .zip(lut2.as_ref())
                .map(|((_, product), lut2)| (*product, lut2.latency())),
            bins.gain.map(|product| (product, 0)),
        ];
        let (mut formats, mut time, mut weighers) = (vec![point_bits], point_time, Vec::new());
        for (product, factor_time) in factors.into_iter().flatten() {
            let weigher = Weigher::new(formats[weighers.len()], product, [time, factor_time]);
            time = weigher.ready();
            formats.push(product.bits);
            weighers.push(weigher);
        }
        let turn = bins.phases.as_ref().map_or(1, |(phases, _)| phases.turn);
        Self {
            clock: Clocking::input(),
            beat: Beat::new(spec, Direction::In),
            payload: Payload::new(spec, Direction::In),
            write: BinWrite::new(plan, Direction::Out),
            subcarrier: Register::data(unsigned(index_bits(wave.subcarriers))),
            restarts: Flag::local(),
            address: Register::data(address).gated(),
            late_address: Register::data(address).stages(time),
            late_valid: Register::control(BIT).stages(time + 1),
            late_last: Register::control(BIT).stages(time + 1),
            points: Optional::when(has_points, || complex_rom(&bins.points, point_bits)),
            point: Register::data(unsigned(2 * point_bits)).stages(usize::from(has_points)),
            weights: (bins.weights.as_ref())
                .map(|(weights, _)| complex_rom(weights, weight_bits))
                .into(),
            weight: Register::data(unsigned(2 * weight_bits)),
            lut2: lut2.into(),
            values: formats
                .iter()
                .map(|&bits| rails(|| Wire::local(signed(bits))))
                .collect(),
            after: (1..=weighers.len()).collect(),
            places: (0..4)
                .map(|place| factors[..place].iter().flatten().count())
                .collect(),
            weighers,
            class: BitField::default().then(bins.class_bits),
            point_fields: BitField::rails(point_bits),
            weight_fields: BitField::rails(weight_bits),
            bin_fields: BitField::rails(bins.bits),
            label_bits: Constant::new(if has_points {
                wave.modulation.bits()
            } else {
                0
            }),
            phase_shift: Constant::new((turn / spec.phase_steps().unwrap_or(1)).ilog2()),
            stride: Constant::new(wave.stride % plan.size()),
            has_gain: Choice::new(bins.gain.is_some()),
            contiguous: Choice::new(spec.core().addressing == Addressing::Contiguous),
            _latency: time + 1,
            value: Register::data(unsigned(2 * bins.bits)),
        }
    }

    /// Clocks from `beat` to `write`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for BinWriter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            subcarrier,
            address,
            late_address,
            late_valid,
            late_last,
            point,
            weight,
            value
        );
        self.subcarrier.d.next = self.beat.coming_subcarrier.val();
        if self.contiguous.val() {
            self.restarts.next = self.beat.first_of_band.val() & self.beat.in_first_band.val();
        } else {
            self.restarts.next = self.beat.first_of_band.val();
        }
        self.address.load.next = self.beat.valid.val();
        if self.restarts.val() {
            self.address.d.next = self.payload.bin.val();
        } else {
            self.address.d.next = self.address.q.val() + self.stride.val();
        }
        self.late_address.d.next = self.address.q.val();
        self.late_valid.d.next = self.beat.valid.val() & self.beat.active.val();
        self.late_last.d.next = self.beat.last_of_symbol.val();

        if self.points.present.val() {
            clock!(self, clock, points);
            self.points.address.next = ((self.subcarrier.q.val() >> self.class)
                << self.label_bits.val())
                | self.payload.word.val();
            self.point.d.next = self.points.data.val();
        } else {
            self.point.d.next = self.payload.word.val();
        }
        for rail in 0..2 {
            self.values[0][rail].next = self.point.q.val() >> self.point_fields[rail];
        }
        for i in 0..self.weighers.len() {
            clock!(self, clock, weighers[i]);
            for rail in 0..2 {
                self.weighers[i].point[rail].next = self.values[i][rail].val();
                self.values[self.after[i]][rail].next = self.weighers[i].product[rail].val();
            }
        }
        if self.weights.present.val() {
            clock!(self, clock, weights);
            self.weights.address.next = self.subcarrier.q.val();
            self.weight.d.next = self.weights.data.val();
            for rail in 0..2 {
                self.weighers[self.places[0]].factor[rail].next =
                    self.weight.q.val() >> self.weight_fields[rail];
            }
        } else {
            self.weight.d.next = 0;
        }
        if self.lut2.present.val() {
            clock!(self, clock, lut2);
            self.lut2.phase.next = self.payload.phase.val() << self.phase_shift.val();
            for rail in 0..2 {
                self.weighers[self.places[1]].factor[rail].next = self.lut2.phasor[rail].val();
            }
        }
        if self.has_gain.val() {
            self.weighers[self.places[2]].factor[0].next = self.payload.gain.val();
            self.weighers[self.places[2]].factor[1].next = 0;
        }

        self.value.d.next = (self.values[self.places[3]][0].val() << self.bin_fields[0])
            | (self.values[self.places[3]][1].val() << self.bin_fields[1]);
        self.write.valid.next = self.late_valid.q.val();
        self.write.last.next = self.late_last.q.val();
        self.write.address.next = self.late_address.q.val();
        self.write.value.next = self.value.q.val();
    }
}
