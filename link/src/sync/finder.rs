//! The coarse search for a pattern, over every time and carrier offset.
//!
//! It compares how each tone turns from one window to the next with how the pattern's do. Echoes
//! and a small error in time cancel in those turns, and a carrier offset adds one angle to them all.
//! So a grid of a quarter of a symbol by half a bin is fine enough. Only phases are used, so neither
//! the capture's level nor a strong spur moves the threshold.

use std::collections::VecDeque;
use std::sync::Arc;

use num_complex::{Complex32, Complex64};

use super::correlation::phasor;
use super::history::History;
use super::pattern::Pattern;

/// Windows that are taken in each pitch.
const HOPS: usize = 4;
/// The carrier offsets that are tried, in half bins from `LOWEST_SHIFT` up.
const SHIFTS: usize = 36;
const LOWEST_SHIFT: i64 = -18;
/// The work for each hop is in proportion to the turns that are compared.
const MOST_CELLS: usize = 192;
/// Noise passes a score of s with a chance of e⁻ˢ. The pattern's own is up to its number of cells.
const LEAST_SCORE: f32 = 14.0;
/// A pattern with too few cells to reach that score must reach this part of its best.
const LEAST_SHARE: f32 = 0.4;
/// The DC offset is the mean of this many windows.
const DC_MEMORY: i64 = 256;

/// A place on the grid that resembles the pattern.
pub(super) struct Hit {
    pub start: i64,
    /// The carrier offset in bins, and the angle that it turns by in a pitch.
    pub offset: f64,
    pub turn: f64,
    pub score: f64,
    /// Unlike the score, this grows with the signal's level.
    pub strength: f64,
}

/// The turn of one tone into one window of the pattern.
struct Cell {
    /// Hops from that window to the pattern's last.
    age: usize,
    /// The column of the tone at the lowest shift.
    column: usize,
    /// Undoes the pattern's turn.
    weight: Complex32,
}

/// The turn of each column into one window: cosines and sines apart, so that the sums vectorise.
struct Turns {
    cos: Vec<f32>,
    sin: Vec<f32>,
    strength: Vec<f64>,
}

pub(super) struct Finder {
    pattern: Arc<Pattern>,
    /// The points of a window's spectrum that some tone may be shifted onto.
    columns: Vec<usize>,
    cells: Vec<Cell>,
    /// The score of a sum of magnitude 1, and the score that makes a hit.
    unit: f32,
    threshold: f32,
    /// The latest windows' columns and turns, the newest first.
    spectra: VecDeque<Vec<Complex64>>,
    turns: VecDeque<Turns>,
    dc: Complex64,
    hops: i64,
}

impl Finder {
    pub fn new(pattern: Arc<Pattern>) -> Self {
        let (mut columns, mut firsts, mut next) = (Vec::new(), Vec::new(), i64::MIN);
        for tone in &pattern.tones {
            let (low, end) = (tone + LOWEST_SHIFT, tone + LOWEST_SHIFT + SHIFTS as i64);
            columns.extend((low.max(next)..end).map(|half_bins| pattern.index(half_bins)));
            firsts.push(columns.len() - SHIFTS);
            next = end;
        }
        let cells = cells(&pattern, &firsts);
        let energy: f32 = cells.iter().map(|cell| cell.weight.norm_sqr()).sum();
        let best = cells
            .iter()
            .map(|cell| cell.weight.norm())
            .sum::<f32>()
            .powi(2)
            / energy;
        Self {
            pattern,
            columns,
            cells,
            unit: energy.recip(),
            threshold: LEAST_SCORE.min(LEAST_SHARE * best),
            spectra: VecDeque::new(),
            turns: VecDeque::new(),
            dc: Complex64::ZERO,
            hops: 0,
        }
    }

    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// Where a pattern starts if the next hop finds it.
    pub fn next_start(&self) -> i64 {
        let Pattern { pitch, lead, .. } = *self.pattern;
        self.next_window() - (lead + (self.pattern.windows.len() - 1) * pitch) as i64
    }

    /// Takes the next window, and tells whether a pattern seems to end with it.
    pub fn hop(&mut self, history: &History) -> Option<Hit> {
        let (start, from) = (self.next_start(), self.next_window());
        let times = from..from + self.pattern.band.fft_size as i64;
        self.hops += 1;
        self.dc += (history.mean(times.clone()) - self.dc) / self.hops.min(DC_MEMORY) as f64;
        let spectrum = self.pattern.half_bins(history.less(self.dc, times));
        let columns = self.columns.iter().map(|&index| spectrum[index]);
        self.spectra.push_front(columns.collect());
        if self.spectra.len() > HOPS {
            let earlier = self.spectra.pop_back()?;
            self.turns
                .push_front(Turns::new(&earlier, &self.spectra[0]));
        }
        let needed = (self.pattern.windows.len() - 2) * HOPS + 1;
        self.turns.truncate(needed);
        (self.turns.len() == needed).then(|| self.best_hit(start))?
    }

    fn next_window(&self) -> i64 {
        self.hops * self.pattern.pitch as i64 / HOPS as i64
    }

    fn best_hit(&self, start: i64) -> Option<Hit> {
        let (mut re, mut im) = ([0.0; SHIFTS], [0.0; SHIFTS]);
        for cell in &self.cells {
            let (turns, weight) = (&self.turns[cell.age], cell.weight);
            let cos = &turns.cos[cell.column..][..SHIFTS];
            let sin = &turns.sin[cell.column..][..SHIFTS];
            for shift in 0..SHIFTS {
                re[shift] += cos[shift] * weight.re - sin[shift] * weight.im;
                im[shift] += cos[shift] * weight.im + sin[shift] * weight.re;
            }
        }
        let score = |shift: usize| (re[shift] * re[shift] + im[shift] * im[shift]) * self.unit;
        // A lone tone's sidelobes turn just as it does, so strength decides among the good scores.
        let best = (0..SHIFTS).map(score).fold(0.0, f32::max);
        let good = (0..SHIFTS).filter(|&shift| score(shift) >= self.threshold.max(0.7 * best));
        let hits = good.map(|shift| Hit {
            start,
            offset: (shift as i64 + LOWEST_SHIFT) as f64 / 2.0,
            turn: im[shift].atan2(re[shift]).into(),
            score: score(shift).into(),
            strength: self.strength(shift),
        });
        hits.max_by(|a, b| a.strength.total_cmp(&b.strength))
    }

    fn strength(&self, shift: usize) -> f64 {
        let term = |cell: &Cell| {
            let (turns, column) = (&self.turns[cell.age], cell.column + shift);
            let turn = Complex32::new(turns.cos[column], turns.sin[column]) * cell.weight;
            Complex64::new(turn.re.into(), turn.im.into()) * turns.strength[column]
        };
        self.cells.iter().map(term).sum::<Complex64>().norm()
    }
}

impl Turns {
    fn new(earlier: &[Complex64], later: &[Complex64]) -> Self {
        let count = later.len();
        let (mut cos, mut sin) = (vec![0.0; count], vec![0.0; count]);
        let mut strength = vec![0.0; count];
        for column in 0..count {
            let product = later[column] * earlier[column].conj();
            strength[column] = product.norm_sqr().sqrt();
            let turn = product * strength[column].max(f64::MIN_POSITIVE).recip();
            (cos[column], sin[column]) = (turn.re as f32, turn.im as f32);
        }
        Self { cos, sin, strength }
    }
}

/// The pattern's strongest turns. `firsts` has each tone's column.
fn cells(pattern: &Pattern, firsts: &[usize]) -> Vec<Cell> {
    let mut turns = Vec::new();
    for (back, pair) in pattern.windows.windows(2).rev().enumerate() {
        for ((earlier, later), &column) in pair[0].iter().zip(&pair[1]).zip(firsts) {
            turns.push((back * HOPS, column, later * earlier.conj()));
        }
    }
    turns.sort_by(|a, b| b.2.norm_sqr().total_cmp(&a.2.norm_sqr()));
    turns.truncate(MOST_CELLS);
    let mean = turns.iter().map(|turn| turn.2.norm()).sum::<f64>() / turns.len() as f64;
    let cell = |(age, column, turn): (usize, usize, Complex64)| {
        let weight = phasor(turn.conj()) * (turn.norm() / mean).min(1.0);
        let weight = Complex32::new(weight.re as f32, weight.im as f32);
        Cell {
            age,
            column,
            weight,
        }
    };
    turns.into_iter().map(cell).collect()
}
