//! Solves small Hermitian, positive definite systems.

use num_complex::Complex64;

/// The lower triangle L of a matrix L·Lᴴ, row by row.
pub(super) struct Cholesky {
    size: usize,
    lower: Vec<Complex64>,
}

impl Cholesky {
    /// `entry(row, column)` is asked only on and below the diagonal.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> Complex64) -> Self {
        let mut lower = vec![Complex64::ZERO; size * size];
        for row in 0..size {
            for column in 0..=row {
                let pairs = lower[row * size..][..column]
                    .iter()
                    .zip(&lower[column * size..]);
                let rest = entry(row, column) - pairs.map(|(a, b)| a * b.conj()).sum::<Complex64>();
                lower[row * size + column] = match column == row {
                    true => rest.re.max(f64::MIN_POSITIVE).sqrt().into(),
                    false => rest / lower[column * size + column].re,
                };
            }
        }
        Self { size, lower }
    }

    /// Replaces v with L⁻¹·v, and returns vᴴ·(L·Lᴴ)⁻¹·v.
    pub fn whiten(&self, vector: &mut [Complex64]) -> f64 {
        for (index, row) in self.lower.chunks(self.size).enumerate() {
            let known = row.iter().zip(&vector[..index]).map(|(a, b)| a * b);
            vector[index] = (vector[index] - known.sum::<Complex64>()) / row[index].re;
        }
        vector.iter().map(Complex64::norm_sqr).sum()
    }

    /// Replaces v with (L·Lᴴ)⁻¹·v.
    pub fn solve(&self, vector: &mut [Complex64]) {
        self.whiten(vector);
        for (index, row) in self.lower.chunks(self.size).enumerate().rev() {
            let value = vector[index] / row[index].re;
            vector[index] = value;
            for (earlier, factor) in vector[..index].iter_mut().zip(row) {
                *earlier -= factor.conj() * value;
            }
        }
    }

    pub fn log_determinant(&self) -> f64 {
        let diagonal = self.lower.iter().step_by(self.size + 1);
        diagonal.map(|root| 2.0 * root.re.ln()).sum()
    }
}
