//! The part of a capture that is still needed, at the spec's sample rate.

use std::ops::Range;

use num_complex::Complex64;

#[derive(Default)]
pub(crate) struct History {
    samples: Vec<Complex64>,
    /// The time of the first of `samples`.
    first: i64,
    pub has_ended: bool,
}

impl History {
    pub fn push(&mut self, samples: &[Complex64]) {
        self.samples.extend_from_slice(samples);
    }

    /// The time of the next sample to come.
    pub fn end(&self) -> i64 {
        self.first + self.samples.len() as i64
    }

    pub fn forget_before(&mut self, time: i64) {
        // Waiting until half can go keeps the copying in proportion to the capture.
        let count = (time.min(self.end()) - self.first).max(0) as usize;
        if 2 * count > self.samples.len() {
            self.samples.drain(..count);
            self.first += count as i64;
        }
    }

    /// The mean of those samples at these times that are held.
    pub fn mean(&self, times: Range<i64>) -> Complex64 {
        let held = self.held(times);
        held.iter().sum::<Complex64>() / held.len().max(1) as f64
    }

    /// The samples at these times, less a DC offset. Outside the capture they are zero.
    pub fn less(&self, dc: Complex64, times: Range<i64>) -> Vec<Complex64> {
        let count = (times.end - times.start) as usize;
        let mut samples = Vec::with_capacity(count);
        let missing = (self.first - times.start).clamp(0, count as i64);
        samples.resize(missing as usize, Complex64::ZERO);
        samples.extend(self.held(times).iter().map(|sample| sample - dc));
        samples.resize(count, Complex64::ZERO);
        samples
    }

    fn held(&self, times: Range<i64>) -> &[Complex64] {
        let index = |time: i64| (time.clamp(self.first, self.end()) - self.first) as usize;
        &self.samples[index(times.start)..index(times.end)]
    }
}
