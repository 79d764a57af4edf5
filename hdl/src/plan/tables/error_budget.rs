//! The noise of a set of formats, held against the error limit for loud and for weak input.

use lutwave_spec::{Spec, Spreading};

use super::formats::Draft;
use crate::plan::error_limit::{ERROR_FLOOR, ErrorLimit, FULL_SCALE};

/// The noise power of rounding I and Q to whole codes, and the most that the bias from cutting the
/// products to their guard bits adds to it.
const ROUNDING_NOISE: f64 = 1.0 / 6.0 + 1.0 / 64.0;

/// The noise powers of one sub-band of random data, and its signal's, in output codes squared.
#[derive(Clone, Copy)]
pub(crate) struct Powers {
    pub signal: f64,
    pub table_noise: f64,
    /// The same if every term read the noisiest row.
    pub row_noise: f64,
    /// The most that the table puts a sample off where all sub-bands are in phase, in codes.
    pub aligned_error: f64,
    pub phasor_noise: f64,
    /// From cutting a phasor times its gain. It does not shrink with the gain.
    pub gain_noise: f64,
    /// From the sum's lowest bits. It does not shrink with the sum.
    pub operand_noise: f64,
    /// What a sample adds to that if it is too large for the fine range.
    pub coarse_noise: f64,
    /// The square of the fine range's end.
    pub fine_range: f64,
    /// The most that a sample at full scale is off for its phasor and its range, in codes.
    pub peak_error: f64,
}

/// What a sub-band carries, each as a power relative to random data on every subcarrier.
#[derive(Clone, Copy, PartialEq)]
struct Load {
    /// The rows in use.
    rows: f64,
    /// The share of the terms that are not muted.
    terms: f64,
    /// The rows are particular ones, and may be the noisiest.
    picks_rows: bool,
    points: f64,
    gain: f64,
}

impl Load {
    const FULL: Self = Self {
        rows: 1.0,
        terms: 1.0,
        picks_rows: false,
        points: 1.0,
        gain: 1.0,
    };

    /// The other loads are unkind inputs already, so they get less room than the full one.
    fn margin(self, full_margin: f64) -> f64 {
        if self == Self::FULL {
            full_margin
        } else if self.gain < 1.0 {
            full_margin.cbrt()
        } else {
            full_margin.cbrt().max(full_margin / 2.0)
        }
    }
}

impl Powers {
    pub fn with_exact_table(self) -> Self {
        Self {
            table_noise: 0.0,
            row_noise: 0.0,
            aligned_error: 0.0,
            ..self
        }
    }

    /// The rms error that must be allowed for the worst single sample to be within bounds.
    fn error_for_peaks(self, limit: ErrorLimit) -> f64 {
        (self.aligned_error + self.peak_error) / limit.peak_ratio
    }

    /// The signal and the noise of one sub-band.
    fn under(self, load: Load) -> (f64, f64) {
        let strength = load.rows * load.points;
        // The magnitude of a sum of rows has about a Rayleigh distribution.
        let coarse_share = (-self.fine_range / (strength * self.signal)).exp();
        let table_noise = if load.picks_rows {
            self.row_noise
        } else {
            self.table_noise
        };
        let before_gain = load.terms * load.points * table_noise
            + strength * self.phasor_noise
            + self.operand_noise
            + coarse_share * self.coarse_noise;
        (
            load.gain * strength * self.signal,
            load.gain * before_gain + strength * self.gain_noise,
        )
    }
}

/// The signal and the noise of several sub-bands that are alike.
fn summed((signal, noise): (f64, f64), subbands: usize) -> (f64, f64) {
    let count = subbands as f64;
    ((count * signal).min(FULL_SCALE.powi(2)), count * noise)
}

pub(super) struct ErrorBudget<'a> {
    spec: &'a Spec,
    pub limit: ErrorLimit,
    loads: Vec<Load>,
    /// Its power over the mean.
    strongest_point: f64,
}

impl<'a> ErrorBudget<'a> {
    pub fn new(draft: &'a Draft) -> Self {
        let (spec, weighting, levels) = (&draft.spec, draft.plan.weighting, &draft.levels);
        let terms = levels.weakest_terms.len();
        let counts = std::iter::successors(Some(1), |&count| {
            (count < terms).then(|| terms.min(2 * count))
        });
        let sparse = counts.map(|count| Load {
            rows: levels.weakest_terms[..count].iter().sum::<f64>() / levels.power,
            terms: count as f64 / terms as f64,
            picks_rows: true,
            ..Load::FULL
        });
        let (weakest, strongest) = weighting.power_range();
        let least_gain = if spec.core().gain { 1e-6 } else { 1.0 };
        let varied = |load: Load| {
            let by_points = halvings(strongest, weakest).map(move |points| Load { points, ..load });
            by_points.chain(halvings(1.0, least_gain).map(move |gain| Load { gain, ..load }))
        };
        Self {
            spec,
            limit: ErrorLimit::new(spec),
            strongest_point: strongest,
            loads: [Load::FULL]
                .into_iter()
                .chain(sparse)
                .flat_map(varied)
                .collect(),
        }
    }

    /// Whether the limit is met with room to spare.
    pub fn allows(&self, powers: Powers) -> bool {
        // The aligned error is that of the largest points, and one symbol in four may hold those.
        let signal = self.full_load(powers).0 * (3.0 + self.strongest_point) / 4.0;
        let allowed = self.limit.allowed(signal);
        powers.error_for_peaks(self.limit) <= allowed && self.meets_limit(powers, self.margin())
    }

    /// The predicted error for random data on every subcarrier, in dB.
    pub fn expected_error_db(&self, powers: Powers) -> f64 {
        let (signal, noise) = self.full_load(powers);
        10.0 * ((noise + ROUNDING_NOISE) / signal).log10()
    }

    /// The error that the core is said to stay within, in dB.
    pub fn stated_error_db(&self, powers: Powers) -> f64 {
        let in_db = |error: f64| 10.0 * (error.powi(2) / self.full_load(powers).0).log10();
        let stated_db = if self.spec.core().table_bits.is_none() && self.meets_limit(powers, 1.0) {
            self.limit.db
        } else {
            let with_room = self.expected_error_db(powers) + 10.0 * (2.0 * self.margin()).log10();
            with_room.max(in_db(powers.error_for_peaks(self.limit)))
        };
        stated_db.max(in_db(ERROR_FLOOR))
    }

    fn full_load(&self, powers: Powers) -> (f64, f64) {
        summed(powers.under(Load::FULL), self.spec.core().max_subbands)
    }

    /// Room in noise power for inputs that are less kind than the average.
    fn margin(&self) -> f64 {
        let wave = self.spec.waveform();
        let gains = self.spec.format().tone_gains();
        let has_uneven_tones = gains.iter().any(|gain| *gain != gains[0]);
        // Spreading can put all of a symbol on one tone, which a filter, editing or its gain then weakens.
        let can_fade = wave.spreading != Spreading::None
            && (wave.taps.len() > 1 || wave.editing.is_some() || has_uneven_tones);
        // A short symbol has too few samples for their errors to average out.
        if can_fade || wave.fft_size < 64 {
            6.0
        } else {
            2.0
        }
    }

    fn meets_limit(&self, powers: Powers, margin: f64) -> bool {
        self.loads.iter().all(|&load| {
            let each = powers.under(load);
            let margin = load.margin(margin);
            (1..=self.spec.core().max_subbands).all(|subbands| {
                let (signal, noise) = summed(each, subbands);
                margin * noise + ROUNDING_NOISE <= self.limit.allowed(signal).powi(2)
            })
        })
    }
}

/// From `most` down to `least`, both included.
fn halvings(most: f64, least: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(most), move |&power| {
        (power > least).then(|| least.max(power / 2.0))
    })
}
