//! Spectrum editing: the linear step between the spreading and the tones.
//!
//! Some of a sub-band's spread values are edited away, and the rest close up into a narrower band.
//! Each run of neighbouring edited values is a *part*.

use std::ops::Range;

use num_complex::Complex64;

/// What becomes of the edited values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditMode {
    /// They are not sent.
    Delete,
    /// Each part slides onto the tones beside it, and is added to them.
    Add,
    /// Each part is repeated under its own code as often as it fits in the tones, and added.
    Spread(ChipCode),
}

/// The family that gives each spread part its chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipCode {
    Hadamard,
    Gold,
}

/// One spread value's share in one tone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    /// The index of the spread value, below `subcarriers`.
    pub from: usize,
    /// The index of the tone, below [`Editing::tones`].
    pub to: usize,
    pub weight: f64,
}

/// A checked `[editing]` table. A bypassed sub-band is not edited: its first points go on the
/// tones as they are, and the rest are not sent.
#[derive(Clone, Debug, PartialEq)]
pub struct Editing {
    mode: EditMode,
    tones: usize,
    routes: Vec<Route>,
}

impl Editing {
    /// `edited` is ascending. It leaves a tone, and at least half of them in the adding modes.
    pub(crate) fn new(mode: EditMode, subcarriers: usize, edited: &[usize]) -> Self {
        let kept = (0..subcarriers).filter(|bin| !edited.contains(bin));
        let mut routes: Vec<_> = kept.zip(0..).map(|(from, to)| whole(from, to)).collect();
        let tones = routes.len();
        let parts = edited.chunk_by(|low, high| low + 1 == *high);
        for (number, part) in parts.enumerate() {
            let part = part[0]..part[0] + part.len();
            match mode {
                EditMode::Delete => {}
                EditMode::Add => {
                    let below = routes[..tones].partition_point(|kept| kept.from < part.start);
                    let onto = below.saturating_sub(part.len())..;
                    routes.extend(part.zip(onto).map(|(from, to)| whole(from, to)));
                }
                EditMode::Spread(code) => {
                    let chips = code.chips(number, tones / part.len());
                    routes.extend(spread(part, &chips));
                }
            }
        }
        Self {
            mode,
            tones,
            routes,
        }
    }

    pub fn mode(&self) -> EditMode {
        self.mode
    }

    /// How many tones are left.
    pub fn tones(&self) -> usize {
        self.tones
    }

    /// Each tone is the weighted sum of the values routed to it. The first [`Self::tones`] routes
    /// carry the kept values, one to each tone in order; the others carry the edited values.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// The tones for a sub-band's spread values.
    pub fn apply(&self, values: &[Complex64]) -> Vec<Complex64> {
        let mut tones = vec![Complex64::ZERO; self.tones];
        for route in &self.routes {
            tones[route.to] += values[route.from] * route.weight;
        }
        tones
    }
}

fn whole(from: usize, to: usize) -> Route {
    let weight = 1.0;
    Route { from, to, weight }
}

/// One copy of the part for each chip, side by side, with the part's energy shared among them.
fn spread(part: Range<usize>, chips: &[f64]) -> Vec<Route> {
    let share = (chips.len() as f64).sqrt().recip();
    let copy = |chip: &f64| {
        let weight = chip * share;
        part.clone().map(move |from| (from, weight))
    };
    let copies = chips.iter().flat_map(copy).zip(0..);
    let routes = copies.map(|((from, weight), to)| Route { from, to, weight });
    routes.collect()
}

impl ChipCode {
    /// The first `length` chips, each ±1, for the part with this number.
    fn chips(self, part: usize, length: usize) -> Vec<f64> {
        let bits: Vec<_> = match self {
            Self::Hadamard => {
                let row = (part + 1) % length;
                let parity = |column: usize| (row & column).count_ones() % 2 == 1;
                (0..length).map(parity).collect()
            }
            Self::Gold => {
                let [fixed, shifted] = PREFERRED_PAIR.map(maximal_sequence);
                let pairs = fixed.zip(shifted.skip(part + GOLD_DEGREE));
                pairs.map(|(a, b)| a ^ b).take(length).collect()
            }
        };
        let sign = |bit| if bit { -1.0 } else { 1.0 };
        bits.into_iter().map(sign).collect()
    }
}

/// Codes of 127 chips are long enough for the widest sub-band.
const GOLD_DEGREE: usize = 7;

/// x⁷ + x³ + 1 and x⁷ + x³ + x² + x + 1, without their leading terms.
const PREFERRED_PAIR: [u8; 2] = [0b1001, 0b1111];

/// The endless output of a shift register that starts with all ones.
fn maximal_sequence(feedback: u8) -> impl Iterator<Item = bool> {
    let next = move |state: &u8| {
        let parity = (state & feedback).count_ones() as u8 % 2;
        Some(state >> 1 | parity << (GOLD_DEGREE - 1))
    };
    std::iter::successors(Some(0x7f), next).map(|state| state & 1 == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moves(editing: &Editing) -> Vec<(usize, usize)> {
        let pairs = editing.routes().iter().map(|route| (route.from, route.to));
        pairs.collect()
    }

    #[test]
    fn kept_values_close_up() {
        let editing = Editing::new(EditMode::Delete, 6, &[1, 4]);
        assert_eq!(moves(&editing), [(0, 0), (2, 1), (3, 2), (5, 3)]);
    }

    #[test]
    fn added_parts_slide_inward() {
        let editing = Editing::new(EditMode::Add, 10, &[0, 1, 8, 9]);
        assert_eq!(moves(&editing)[6..], [(0, 0), (1, 1), (8, 4), (9, 5)]);
    }

    #[test]
    fn a_spread_part_is_repeated_as_often_as_it_fits() {
        let editing = Editing::new(EditMode::Spread(ChipCode::Hadamard), 11, &[9, 10]);
        let copies = &editing.routes()[9..];
        let weights: Vec<_> = copies.iter().map(|route| route.weight).collect();
        assert_eq!(weights, [0.5, 0.5, -0.5, -0.5, 0.5, 0.5, -0.5, -0.5]);
        for (index, route) in copies.iter().enumerate() {
            assert_eq!((route.from, route.to), (9 + index % 2, index));
        }
    }

    #[test]
    fn gold_codes_have_three_valued_correlation() {
        let codes = [0, 1, 63].map(|part| ChipCode::Gold.chips(part, 127));
        for (a, b) in [(0, 1), (0, 2), (1, 2)] {
            for lag in 0..127 {
                let products = (0..127).map(|chip| codes[a][chip] * codes[b][(chip + lag) % 127]);
                assert!([-17.0, -1.0, 15.0].contains(&products.sum::<f64>()));
            }
        }
    }
}
