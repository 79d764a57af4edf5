//! Points as the datapath takes them: quarter turns of a row, or a complex factor.

use lutwave_spec::{IqPart, Modulation, Spec, port};
use num_complex::{Complex, Complex64};

use super::rows::{Layout, Rows};

/// What is done to a row to apply a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weighting {
    /// Nothing: the point is stored in the row.
    Stored,
    /// The row is turned once for each of this many QPSK planes, which weigh 1, 2, 4 and 8.
    Planes(u32),
    /// The row is multiplied by the input.
    Product,
}

impl Weighting {
    pub(crate) fn new(modulation: Modulation, layout: Layout) -> Self {
        match modulation {
            _ if layout == Layout::Direct => Self::Stored,
            Modulation::Iq => Self::Product,
            _ => Self::Planes(modulation.bits().div_ceil(2)),
        }
    }

    /// The weighting of the format that has the most planes.
    pub(crate) fn of_core(spec: &Spec, layout: Layout) -> Self {
        let each = spec
            .formats()
            .iter()
            .map(|format| Self::new(format.waveform().modulation, layout));
        each.max_by_key(|weighting| weighting.planes())
            .expect("a spec has a format")
    }

    /// Copies of a row that one term adds.
    pub(crate) fn planes(self) -> u32 {
        if let Self::Planes(planes) = self {
            planes
        } else {
            1
        }
    }

    /// Whether each term takes a multiplier. With no table there is nothing to multiply by.
    pub(crate) fn multiplies(self, rows: &Rows) -> bool {
        self == Self::Product && rows.has_table()
    }

    /// The point that a row has in it already. With 1 + j there, the other QPSK points are turns.
    pub(crate) fn built_in_point(self) -> Complex64 {
        Complex64::new(1.0, f64::from(self != Self::Product))
    }

    /// The integer that multiplies the row for an input word on subcarrier `index`.
    pub fn factor(self, modulation: Modulation, word: u32, index: usize) -> Complex<i64> {
        match self {
            Self::Stored => Complex::ONE,
            Self::Product => Complex::new(
                port::I.get_signed(word.into()),
                port::Q.get_signed(word.into()),
            ),
            Self::Planes(planes) => {
                let turns = plane_turns(modulation, word, index % 2 == 1);
                (0..planes)
                    .map(|plane| Complex::<i64>::I.powu(turns >> (2 * plane) & 3) * (1 << plane))
                    .sum()
            }
        }
    }

    /// The size of factor × row when point and row are 1, leaving out the 1 + j in the row.
    pub(crate) fn unit(self) -> f64 {
        match self {
            Self::Stored => 1.0,
            Self::Planes(_) => (2.0 * self.mean_power()).sqrt(),
            Self::Product => IqPart::ONE.to_bits().into(),
        }
    }

    /// The mean squared magnitude of a factor.
    pub(crate) fn mean_power(self) -> f64 {
        match self {
            Self::Stored => 1.0,
            Self::Planes(planes) => f64::from((1 << (2 * planes)) - 1) / 3.0,
            Self::Product => self.unit().powi(2),
        }
    }

    /// The least and the most squared magnitude of a factor, over the mean. Zero is left out.
    pub(crate) fn power_range(self) -> (f64, f64) {
        (
            self.mean_power().recip(),
            self.rated_peak().powi(2) / self.mean_power(),
        )
    }

    /// The largest magnitude of a factor that the default scale has room for.
    pub(crate) fn rated_peak(self) -> f64 {
        match self {
            Self::Product => 2.0 * self.unit(),
            _ => f64::from((1 << self.planes()) - 1),
        }
    }
}

/// Each plane's quarter turns from 1 + j, two bits a plane with the lightest plane lowest.
fn plane_turns(modulation: Modulation, label: u32, odd_subcarrier: bool) -> u32 {
    if modulation.bits() == 1 {
        return 2 * (label & 1) + u32::from(odd_subcarrier && modulation == Modulation::Pi2Bpsk);
    }
    // Gray coding: a plane's sign is the product of the bits so far, negated at every second one.
    let (mut negative_i, mut negative_q, mut turns) = (true, true, 0);
    for rank in 0..modulation.bits() / 2 {
        negative_i ^= label >> (2 * rank) & 1 == 0;
        negative_q ^= label >> (2 * rank + 1) & 1 == 0;
        turns = turns << 2 | u32::from(negative_q) << 1 | u32::from(negative_i ^ negative_q);
    }
    turns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planes_rebuild_every_point_of_every_constellation() {
        use Modulation::*;
        for modulation in [Bpsk, Pi2Bpsk, Qpsk, Qam16, Qam64, Qam256] {
            let weighting = Weighting::new(modulation, Layout::Tones);
            for (label, index) in
                (0..1 << modulation.bits()).flat_map(|label| [(label, 0), (label, 1)])
            {
                let point = weighting.factor(modulation, label, index) * Complex::new(1, 1);
                let point = Complex::new(point.re as f64, point.im as f64) / weighting.unit();
                assert!(
                    (point - modulation.point(label, index)).norm() < 1e-12,
                    "{modulation:?} {label}"
                );
            }
        }
    }
}
