//! A Kalman filter for how far the capture's clock has run ahead of the sender's.

use super::MOST_CLOCK_PPM;

/// An oscillator is taken to wander by 1 ppm in a thousand symbols. This is the variance for one.
const WANDER: f64 = 1e-15;

pub(super) struct Clock {
    /// The sender's time that the estimate is for.
    time: f64,
    delay: f64,
    /// The delay that is gained in each sample.
    pub rate: f64,
    delay_variance: f64,
    covariance: f64,
    rate_variance: f64,
    /// What `rate_variance` gains in each sample.
    wander: f64,
}

impl Clock {
    /// A clock whose delay at `time` is zero, give or take `deviation`. A symbol is `pitch` long.
    pub fn new(time: f64, deviation: f64, pitch: usize) -> Self {
        Self {
            time,
            delay: 0.0,
            rate: 0.0,
            delay_variance: deviation * deviation,
            covariance: 0.0,
            rate_variance: (MOST_CLOCK_PPM * 1e-6).powi(2),
            wander: WANDER / pitch as f64,
        }
    }

    pub fn delay_at(&self, time: f64) -> f64 {
        self.delay + self.rate * (time - self.time)
    }

    /// Moves the estimate to another time, and returns the deviation of its delay there.
    pub fn predict(&mut self, time: f64) -> f64 {
        let span = time - self.time;
        (self.delay, self.time) = (self.delay_at(time), time);
        self.delay_variance += span * (2.0 * self.covariance + span * self.rate_variance);
        self.covariance += span * self.rate_variance;
        self.rate_variance += span.abs() * self.wander;
        self.delay_variance.max(0.0).sqrt()
    }

    /// Takes a first measurement of the rate, before any of the delay.
    pub fn correct_rate(&mut self, rate: f64, variance: f64) {
        let trust = self.rate_variance / (self.rate_variance + variance);
        self.rate += trust * (rate - self.rate);
        self.rate_variance *= 1.0 - trust;
    }

    /// Takes a measurement of how much later than predicted the signal is.
    pub fn correct(&mut self, late: f64, variance: f64) {
        let total = self.delay_variance + variance;
        self.delay += late * self.delay_variance / total;
        // Noise that follows a transmission must not run the clock away.
        let most = 10.0 * MOST_CLOCK_PPM * 1e-6;
        self.rate = (self.rate + late * self.covariance / total).clamp(-most, most);
        self.rate_variance -= self.covariance * self.covariance / total;
        self.covariance *= variance / total;
        self.delay_variance *= variance / total;
    }
}
