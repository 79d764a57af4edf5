//! Kernels: stored sequences that several rows walk through, each with its own start and step.
//!
//! A tone walks round a circle, of which a quarter is stored. The rows of DFT spreading are one pulse
//! at different delays, so those whose delays differ by whole samples share a kernel, forwards or
//! backwards. Rows are matched by their values, and one that matches nothing is a kernel of its own.

use std::f64::consts::TAU;
use std::ops::Neg;

use num_complex::{Complex, Complex64};

use crate::bits::nearest_odd;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// N/4 values. Each further quarter is the one before, turned.
    Circle,
    /// N values.
    Period,
    /// The values of rows that never change.
    Constants,
}

#[derive(Clone, Debug)]
pub(crate) struct Kernel<T> {
    pub form: Form,
    pub values: Vec<Complex<T>>,
}

/// At time n, a row is the kernel at `start` + n · `step`, with its parts swapped or not, and turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Walk {
    pub kernel: usize,
    pub start: usize,
    pub step: usize,
    pub swapped: bool,
    pub turn: usize,
}

impl<T: Copy + Neg<Output = T>> Kernel<T> {
    /// A place as the quarter turns that it adds, and its index in `values`.
    pub fn split(&self, place: usize) -> (usize, usize) {
        let turns = if self.form == Form::Circle {
            place / self.values.len() % 4
        } else {
            0
        };
        (turns, place % self.values.len())
    }

    fn on(&self, walk: Walk, time: usize) -> Complex<T> {
        let (turns, index) = self.split(walk.start + time * walk.step);
        let Complex { re, im } = self.values[index];
        let value = if walk.swapped {
            Complex::new(im, re)
        } else {
            Complex::new(re, im)
        };
        (0..(turns + walk.turn) % 4).fold(value, |value, _| Complex::new(-value.im, value.re))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Kernels<T> {
    pub stored: Vec<Kernel<T>>,
    /// For each format and row.
    pub walks: Vec<Vec<Walk>>,
}

impl Kernels<f64> {
    /// Each format's rows have one period of N columns. Values this close count as equal.
    pub fn find<'a>(formats: impl Iterator<Item = &'a [Vec<Complex64>]>, tolerance: f64) -> Self {
        let mut found = Self {
            stored: Vec::new(),
            walks: Vec::new(),
        };
        found.walks = formats
            .map(|rows| {
                rows.iter()
                    .map(|row| found.walk_for(row, tolerance))
                    .collect()
            })
            .collect();
        found
    }

    fn walk_for(&mut self, row: &[Complex64], tolerance: f64) -> Walk {
        let is_near = |a: Complex64, b: Complex64| (a - b).l1_norm() <= tolerance;
        let size = row.len();
        let bins = (((row[1] * row[0].conj()).arg() / TAU * size as f64).round() as i64)
            .rem_euclid(size as i64) as usize;
        let on_tone =
            |time: usize| row[0] * Complex64::cis(TAU * (bins * time % size) as f64 / size as f64);
        let (form, length, step) = match (0..size).all(|time| is_near(row[time], on_tone(time))) {
            true if bins == 0 => (Form::Constants, 1, 0),
            true => (Form::Circle, size / 4, bins),
            false => (Form::Period, size, 1),
        };
        let suits = |kernel: &Kernel<f64>| {
            kernel.form == form && (form == Form::Constants || kernel.values.len() == length)
        };
        for (kernel, known) in self
            .stored
            .iter()
            .enumerate()
            .filter(|(_, known)| suits(known))
        {
            let is_as_large = |&start: &usize| {
                (known.values[start].norm_sqr().sqrt() - row[0].norm_sqr().sqrt()).abs()
                    <= tolerance
            };
            for start in (0..known.values.len()).filter(is_as_large) {
                let ways = [(false, step), (true, size - 1)]
                    .into_iter()
                    .take(1 + usize::from(form == Form::Period));
                let mut walks = ways.flat_map(|(swapped, step)| {
                    (0..4).map(move |turn| Walk {
                        kernel,
                        start,
                        step,
                        swapped,
                        turn,
                    })
                });
                if let Some(walk) = walks
                    .find(|&walk| (0..size).all(|time| is_near(known.on(walk, time), row[time])))
                {
                    return walk;
                }
            }
        }

        let pool = self
            .stored
            .iter()
            .position(|kernel| form == Form::Constants && suits(kernel));
        let kernel = pool.unwrap_or(self.stored.len());
        self.stored.extend(pool.is_none().then_some(Kernel {
            form,
            values: Vec::new(),
        }));
        let values = &mut self.stored[kernel].values;
        let start = values.len();
        values.extend((0..length).map(|place| match form {
            Form::Circle => row[0] * Complex64::cis(TAU * place as f64 / size as f64),
            _ => row[place],
        }));
        Walk {
            kernel,
            start,
            step,
            swapped: false,
            turn: 0,
        }
    }

    pub fn rounded(self, gain: f64) -> Kernels<i32> {
        let rounded = |Kernel { form, values }: Kernel<f64>| Kernel {
            form,
            values: values
                .into_iter()
                .map(|value| nearest_odd(value * gain))
                .collect(),
        };
        Kernels {
            stored: self.stored.into_iter().map(rounded).collect(),
            walks: self.walks,
        }
    }

    /// The largest real or imaginary part. A tone may pass a circle's largest by.
    pub fn entry_peak(&self) -> f64 {
        let values = self.stored.iter().flat_map(|kernel| &kernel.values);
        values
            .map(|value| value.re.abs().max(value.im.abs()))
            .fold(0.0, f64::max)
    }
}

impl Kernels<i32> {
    /// A format's rows, as the hardware reads them.
    pub fn table(&self, format: usize, columns: usize) -> Vec<Vec<Complex<i32>>> {
        let row = |&walk: &Walk| {
            (0..columns)
                .map(|time| self.stored[walk.kernel].on(walk, time))
                .collect()
        };
        self.walks[format].iter().map(row).collect()
    }

    pub fn entries(&self) -> usize {
        self.stored.iter().map(|kernel| kernel.values.len()).sum()
    }
}
