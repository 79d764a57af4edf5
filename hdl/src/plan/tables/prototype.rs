//! The prototype sub-band in floating point: the values that LUT1 is rounded from.
//!
//! Every waveform is only a way to fill these rows. They come from each tone's closed form, and
//! share no transform or convolution with the golden model.

use std::f64::consts::{PI, TAU};

use lutwave_spec::{Flatten, Format, Spec, Spreading, Table, Waveform};
use num_complex::Complex64;

use super::columns::Column;
use super::points::Weighting;
use super::rows::{Layout, RowSource, Rows};

type Row = Vec<Complex64>;

/// Every stored row at the given columns.
pub(crate) fn fill(spec: &Spec, rows: &Rows, columns: &[Column]) -> Vec<Row> {
    let responses = Responses::new(spec.format(), rows, columns);
    let mut table: Vec<Row> = rows
        .sources()
        .into_iter()
        .map(|source| responses.row(source))
        .collect();
    if let Table::Direct {
        clip_db: Some(clip_db),
        ..
    } = spec.core().table
    {
        clip(spec.format(), rows, columns, &mut table, clip_db);
    }
    table
}

fn clip(format: &Format, rows: &Rows, columns: &[Column], table: &mut [Row], clip_db: f64) {
    let mut prefixes: Vec<usize> = columns.iter().map(|column| column.prefix).collect();
    prefixes.sort_unstable();
    prefixes.dedup();
    for prefix in prefixes {
        let body: Vec<_> = (0..format.waveform().fft_size as i64)
            .map(|time| Column {
                time,
                prefix,
                steady: false,
            })
            .collect();
        let bodies = Responses::new(format, rows, &body);
        for (source, row) in rows.sources().into_iter().zip(table.iter_mut()) {
            let energy: f64 = bodies.row(source).iter().map(Complex64::norm_sqr).sum();
            let limit = (energy / body.len() as f64).sqrt() * 10f64.powf(clip_db / 20.0);
            for (value, _) in row
                .iter_mut()
                .zip(columns)
                .filter(|(_, column)| column.prefix == prefix)
            {
                if value.norm_sqr() > limit * limit {
                    *value *= limit / value.norm();
                }
            }
        }
    }
}

/// The response to a 1 on each subcarrier.
struct Responses<'a> {
    wave: &'a Waveform,
    rows: &'a Rows,
    tones: Vec<Row>,
    /// Empty where each subcarrier is simply its tone.
    mixtures: Vec<Row>,
}

impl<'a> Responses<'a> {
    fn new(format: &'a Format, rows: &'a Rows, columns: &[Column]) -> Self {
        let wave = format.waveform();
        let circle: Row = (0..2 * wave.fft_size)
            .map(|k| Complex64::cis(PI * k as f64 / wave.fft_size as f64))
            .collect();
        let centre = (rows.half_bins[0] + rows.half_bins[rows.half_bins.len() - 1]) / 2;
        let tones: Vec<Row> = rows
            .half_bins
            .iter()
            .zip(format.tone_weights())
            .map(|(&at, weight)| {
                let row = tone(wave, &circle, at, at - centre, columns);
                row.into_iter().map(|value| value * weight).collect()
            })
            .collect();
        let mixed = wave.spreading != Spreading::None || wave.editing.is_some();
        let mixture =
            |index| weighted_sum(shares(wave, index).into_iter().zip(&tones), columns.len());
        let mixtures = (0..if mixed { wave.subcarriers } else { 0 })
            .map(mixture)
            .collect();
        Self {
            wave,
            rows,
            tones,
            mixtures,
        }
    }

    /// `None` for a bypassed subcarrier that editing leaves no tone for.
    fn subcarrier(&self, index: usize, bypass: bool) -> Option<&Row> {
        if bypass || self.mixtures.is_empty() {
            self.tones.get(index)
        } else {
            self.mixtures.get(index)
        }
    }

    fn row(&self, source: RowSource) -> Row {
        let length = self.tones[0].len();
        let modulation = self.wave.modulation;
        match source {
            RowSource::Subcarrier { index, bypass } => {
                let point = Weighting::new(modulation, self.rows.layout).built_in_point();
                weighted_sum(
                    self.subcarrier(index, bypass).map(|row| (point, row)),
                    length,
                )
            }
            RowSource::Labels { term, key } => {
                debug_assert_eq!(self.rows.layout, Layout::Direct);
                let group = self.rows.terms[term].clone();
                let bits = modulation.bits() as usize;
                let bypass = key >> (group.len() * bits) == 1;
                let parts = group.rev().enumerate().filter_map(|(rank, index)| {
                    let point = modulation.point((key >> (rank * bits)) as u32, index);
                    Some((point, self.subcarrier(index, bypass)?))
                });
                weighted_sum(parts, length)
            }
        }
    }
}

fn weighted_sum<'a>(parts: impl IntoIterator<Item = (Complex64, &'a Row)>, length: usize) -> Row {
    let mut sum = vec![Complex64::ZERO; length];
    for (weight, row) in parts
        .into_iter()
        .filter(|(weight, _)| *weight != Complex64::ZERO)
    {
        sum.iter_mut()
            .zip(row)
            .for_each(|(total, value)| *total += weight * value);
    }
    sum
}

/// How much of one subcarrier's point each tone carries, after spreading and editing.
fn shares(wave: &Waveform, index: usize) -> Row {
    let count = wave.subcarriers;
    let unitary = (count as f64).sqrt().recip();
    let spread = |to: usize| match wave.spreading {
        Spreading::None => Complex64::from(f64::from(u8::from(to == index))),
        Spreading::Dft => {
            Complex64::from_polar(unitary, -TAU * (to * index % count) as f64 / count as f64)
        }
        Spreading::Walsh => {
            Complex64::from(unitary * (-1f64).powi((to & index).count_ones() as i32))
        }
    };
    let Some(editing) = &wave.editing else {
        return (0..count).map(spread).collect();
    };
    let mut weights = vec![Complex64::ZERO; editing.tones()];
    for route in editing.routes() {
        weights[route.to] += spread(route.from) * route.weight;
    }
    weights
}

/// A tone at `half_bins`, switched on for one symbol, through the window or through the filter,
/// whose centre is `detuning` half bins below it.
fn tone(
    wave: &Waveform,
    circle: &[Complex64],
    half_bins: i64,
    detuning: i64,
    columns: &[Column],
) -> Row {
    let phasor = |phase: i64| circle[phase.rem_euclid(circle.len() as i64) as usize];
    // The response of the first n taps; on an edge only some of them have reached the tone.
    let mut partial = vec![Complex64::ZERO];
    for (delay, tap) in wave.taps.iter().enumerate() {
        partial.push(partial[delay] + phasor(-detuning * delay as i64) * tap);
    }
    let response = partial[wave.taps.len()];
    let flattening = match wave.flatten {
        Flatten::None => Complex64::ONE,
        Flatten::Magnitude => response.norm().recip().into(),
        Flatten::Complex => response.inv(),
    };
    let envelope = |column: &Column| {
        let since_start = column.time + (column.prefix + wave.window) as i64;
        let past_end = column.time - wave.fft_size as i64;
        let window = wave.window as i64;
        if column.steady {
            response
        } else if window > 0 {
            let rise = (since_start.min(window - 1 - past_end) as f64 + 0.5) / window as f64;
            (PI / 2.0 * rise.min(1.0)).sin().powi(2).into()
        } else {
            let taps_up_to =
                |last: i64| partial[(last + 1).clamp(0, wave.taps.len() as i64) as usize];
            taps_up_to(since_start) - taps_up_to(past_end)
        }
    };
    columns
        .iter()
        .map(|column| envelope(column) * flattening * phasor(half_bins * column.time))
        .collect()
}
