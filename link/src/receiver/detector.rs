//! From a group's tones to its points: equalising, undoing the editing, and despreading.
//!
//! The tones are y = E·U·x + n once the channel is divided out, where U spreads the points x and E
//! edits. Given a replica of x, the detector subtracts what the replica explains, filters the rest
//! and adds it back. With no replica and no editing, that is the plain one-tap equaliser.

use lutwave_spec::{EditMode, Editing, Route};
use num_complex::Complex64;

use super::cholesky::Cholesky;
use super::demapper::Estimate;
use crate::transform::Transform;

/// What was received of one sub-band: each tone is `channel` times what was sent, plus noise.
#[derive(Clone, Debug, Default)]
pub struct Observation {
    pub tones: Vec<Complex64>,
    /// All that lies between a tone's value and its bin, the transmitter's filter included.
    pub channel: Vec<Complex64>,
    /// The noise's power in a bin.
    pub noise: f64,
}

/// How tones are weighted before they are despread. Estimates are unbiased either way, so the
/// two agree on a waveform that is not spread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Equaliser {
    ZeroForcing,
    #[default]
    Mmse,
}

impl Equaliser {
    pub const NAMES: &[(&str, Self)] = &[
        ("zf", Self::ZeroForcing),
        ("mmse", Self::Mmse),
        ("zero-forcing", Self::ZeroForcing),
    ];
}

/// Keeps a dead tone, or a recording with no noise, from dividing by zero.
const TINY: f64 = 1e-12;

/// A group's tones with the channel divided out, and the noise that each is left with.
pub(super) struct Equalised {
    tones: Vec<Complex64>,
    noise: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Detector {
    transform: Transform,
    editing: Option<Editing>,
    equaliser: Equaliser,
    /// The routes of the values that were added onto others, with those values numbered from 0.
    added: Vec<Route>,
    added_values: usize,
    /// The columns of E·U: the tones that each point makes alone. Kept only if values are added.
    signatures: Vec<Vec<Complex64>>,
}

impl Detector {
    pub fn new(transform: Transform, editing: Option<Editing>, equaliser: Equaliser) -> Self {
        let added = editing.as_ref().map(|e| &e.routes()[e.tones()..]);
        let mut added = added.unwrap_or_default().to_vec();
        let mut sources: Vec<_> = added.iter().map(|route| route.from).collect();
        sources.sort_unstable();
        sources.dedup();
        for route in &mut added {
            route.from = sources.partition_point(|&source| source < route.from);
        }
        added.sort_by_key(|route| route.to);

        let signature = |point: usize| {
            let mut alone = vec![Complex64::ZERO; transform.size()];
            alone[point] = Complex64::ONE;
            transform.tones(alone, editing.as_ref())
        };
        let points = (0..transform.size()).filter(|_| !added.is_empty());
        Self {
            signatures: points.map(signature).collect(),
            added_values: sources.len(),
            transform,
            editing,
            equaliser,
            added,
        }
    }

    /// `amplitude` is what the points were multiplied by before they were sent.
    pub fn equalise(&self, group: &[Observation], amplitude: f64) -> Equalised {
        let tones = group.iter().flat_map(|seen| {
            seen.tones.iter().zip(&seen.channel).map(|(tone, gain)| {
                let gain = gain * amplitude;
                let inverse = gain.norm_sqr().max(TINY * TINY).recip();
                let noise = (seen.noise * inverse).max(TINY);
                (tone * gain.conj() * inverse, noise)
            })
        });
        let (tones, mut noise): (Vec<_>, Vec<_>) = tones.unzip();
        if self.transform.spreads() && self.equaliser == Equaliser::ZeroForcing {
            let mean = noise.iter().sum::<f64>() / noise.len() as f64;
            noise.fill(mean);
        }
        Equalised { tones, noise }
    }

    /// The points, with nothing known of them yet. Deleted values count as zero. So do those that
    /// were spread under a code: the widest part is read alone, and they are noise to it.
    pub fn first_look(&self, seen: &Equalised) -> Vec<Estimate> {
        if !self.transform.spreads() {
            let pairs = seen.tones.iter().zip(&seen.noise);
            let estimate = |(&value, &variance)| Estimate { value, variance };
            return pairs.map(estimate).collect();
        }
        let nothing = vec![Complex64::ZERO; self.transform.size()];
        let Some(EditMode::Spread(_)) = self.editing.as_ref().map(Editing::mode) else {
            return self.cancel(seen, &nothing, 1.0);
        };
        let mut noise = seen.noise.clone();
        for route in &self.added {
            noise[route.to] += route.weight.powi(2);
        }
        let weights = weights(&noise, 1.0);
        let filtered = products(&seen.tones, &weights);
        let values = self.despread(filtered, seen.tones.len());
        unbiased(&nothing, 1.0, values, self.even_gains(&weights))
    }

    /// The linear estimate with the least error, given a soft replica whose points are each
    /// `uncertainty` away from the truth in mean square. No point's estimate rests on its own replica.
    pub fn cancel(
        &self,
        seen: &Equalised,
        replica: &[Complex64],
        uncertainty: f64,
    ) -> Vec<Estimate> {
        let weights = weights(&seen.noise, uncertainty);
        let mut filtered = products(&self.residue(seen, replica), &weights);
        let gains = match self.added.is_empty() {
            true => self.even_gains(&weights),
            false => self.decouple(&mut filtered, &weights, uncertainty),
        };
        unbiased(
            replica,
            uncertainty,
            self.despread(filtered, usize::MAX),
            gains,
        )
    }

    /// Takes a hard replica at its word: it fills in the deleted values, and is subtracted from
    /// those that lie on top of each other.
    pub fn restore(&self, seen: &Equalised, replica: &[Complex64]) -> Vec<Complex64> {
        let weights = weights(&seen.noise, 1.0);
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let filtered = products(&self.residue(seen, replica), &weights);
        let corrections = self.despread(filtered, usize::MAX);
        let pairs = replica.iter().zip(corrections);
        pairs.map(|(point, more)| point + more / mean).collect()
    }

    fn residue(&self, seen: &Equalised, replica: &[Complex64]) -> Vec<Complex64> {
        let explained = self
            .transform
            .tones(replica.to_vec(), self.editing.as_ref());
        let pairs = seen.tones.iter().zip(explained);
        pairs.map(|(tone, explained)| tone - explained).collect()
    }

    /// Uᴴ·Eᵀ·`tones`, going back along the first `routes` routes only.
    fn despread(&self, mut tones: Vec<Complex64>, routes: usize) -> Vec<Complex64> {
        if let Some(editing) = &self.editing {
            let mut values = vec![Complex64::ZERO; self.transform.size()];
            for route in editing.routes().iter().take(routes) {
                values[route.from] += tones[route.to] * route.weight;
            }
            tones = values;
        }
        self.transform.inverse(&mut tones);
        tones
    }

    /// Each point's gain through the weights, where every point has the same share in every tone.
    fn even_gains(&self, weights: &[f64]) -> Vec<f64> {
        let size = self.transform.size();
        vec![weights.iter().sum::<f64>() / size as f64; size]
    }

    /// Added values tie tones together: their covariance is W⁻¹ + uncertainty·B·Bᵀ, with B the added
    /// routes. Woodbury's identity inverts that through a matrix as small as those values are few.
    /// Turns W·r into the inverse times r, and returns each point's gain through the inverse.
    fn decouple(&self, filtered: &mut [Complex64], weights: &[f64], uncertainty: f64) -> Vec<f64> {
        let count = self.added_values;
        let mut inner = vec![0.0; count * count];
        for on_one_tone in self.added.chunk_by(|a, b| a.to == b.to) {
            for a in on_one_tone {
                for b in on_one_tone {
                    inner[a.from * count + b.from] += a.weight * weights[a.to] * b.weight;
                }
            }
        }
        let inner = Cholesky::new(count, |row, column| {
            let diagonal = if row == column {
                uncertainty.recip()
            } else {
                0.0
            };
            (inner[row * count + column] + diagonal).into()
        });
        let gather = |tone: &dyn Fn(usize) -> Complex64| {
            let mut values = vec![Complex64::ZERO; count];
            for route in &self.added {
                values[route.from] += tone(route.to) * route.weight;
            }
            values
        };

        let mut shared = gather(&|tone| filtered[tone]);
        inner.solve(&mut shared);
        for route in &self.added {
            filtered[route.to] -= shared[route.from] * route.weight * weights[route.to];
        }
        let gain = |signature: &Vec<Complex64>| {
            let powers = signature.iter().zip(weights).map(|(s, w)| s.norm_sqr() * w);
            let lost = inner.whiten(&mut gather(&|tone| signature[tone] * weights[tone]));
            powers.sum::<f64>() - lost
        };
        self.signatures.iter().map(gain).collect()
    }
}

fn weights(noise: &[f64], uncertainty: f64) -> Vec<f64> {
    noise
        .iter()
        .map(|noise| (noise + uncertainty).recip())
        .collect()
}

fn products(tones: &[Complex64], weights: &[f64]) -> Vec<Complex64> {
    tones.iter().zip(weights).map(|(t, w)| t * w).collect()
}

fn unbiased(
    replica: &[Complex64],
    uncertainty: f64,
    corrections: Vec<Complex64>,
    gains: Vec<f64>,
) -> Vec<Estimate> {
    let estimate = |((point, correction), gain): ((&Complex64, Complex64), f64)| {
        let inverse = gain.max(TINY * TINY).recip();
        Estimate {
            value: point + correction * inverse,
            variance: (inverse - uncertainty).max(TINY),
        }
    };
    let all = replica.iter().zip(corrections).zip(gains);
    all.map(estimate).collect()
}
