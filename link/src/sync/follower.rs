//! Gives out a transmission's samples on the sender's clock and carrier, and follows both as they
//! drift. Its times count the sender's samples from the start of the pattern.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::MOST_CLOCK_PPM;
use super::arrival::Arrival;
use super::clock::Clock;
use super::correlation::{rotate, summit};
use super::history::History;
use super::interpolator::Interpolator;
use super::pattern::Pattern;
use super::products::Products;
use super::reference::{ASSUMED_SNR, Reference};

/// The carrier offset is the mean over this many symbols at most, and two measurements of its phase
/// are at least so many apart.
const CARRIER_MEMORY: usize = 128;
const SHORTEST_TURN: usize = 4;

/// The channel's gain at one time.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    time: f64,
    gain: Complex64,
}

pub(crate) struct Follower {
    pattern: Arc<Pattern>,
    interpolator: Arc<Interpolator>,
    arrival: Arrival,
    clock: Clock,
    /// The carrier offset at the pattern's centre, where the clock's error adds to it.
    speed: f64,
    /// The speed that is moved to DC, where the interpolator is most exact.
    mixer: f64,
    dc: Complex64,
    /// Brings a tone to amplitude 1, and the usual power of a sighting after that.
    scale: f64,
    power: f64,
    sighting: Option<Sighting>,
    /// The next time to be read, with the delay and the carrier's phase that it is read at.
    time: i64,
    delay: f64,
    phase: f64,
}

impl Follower {
    /// Fits the clock, the DC offset and the level to a pattern that has arrived. The interpolator
    /// suits all that is to be read, moved down by the middle of the pattern's band.
    pub fn new(
        pattern: Arc<Pattern>,
        interpolator: Arc<Interpolator>,
        history: &History,
        arrival: &Arrival,
    ) -> Self {
        let (length, start) = (pattern.samples.len(), arrival.time as i64);
        // The clock's error smears the peak that gave the arrival its time.
        let smear = MOST_CLOCK_PPM * 1e-6 * length as f64 / 4.0;
        let deviation = smear.hypot(pattern.band.half_width().recip() / 3.0);
        let mut follower = Self {
            clock: Clock::new(length as f64 / 2.0, deviation, pattern.pitch),
            pattern: pattern.clone(),
            interpolator,
            arrival: arrival.clone(),
            speed: arrival.speed,
            mixer: pattern.band.middle() + arrival.speed,
            dc: history.mean(start..start + length as i64),
            scale: 1.0,
            power: 0.0,
            sighting: None,
            time: 0,
            delay: 0.0,
            phase: 0.0,
        };
        follower.fit_rate(history);
        follower.follow_clock(history, 0, &Reference::new(&pattern.samples, &pattern.band));
        follower.delay = follower.clock.delay_at(0.0);
        follower.fit_levels(history);
        follower
    }

    /// One for tones that may lie anywhere in the band. Its interpolator suits them as they were sent.
    pub fn for_the_whole_band(self) -> Self {
        Self {
            mixer: self.arrival.speed,
            ..self
        }
    }

    /// The next time to be read.
    pub fn time(&self) -> i64 {
        self.time
    }

    /// Where a time lies in the history.
    pub fn place(&self, time: i64) -> f64 {
        self.arrival.time + time as f64 + self.clock.delay_at(time as f64)
    }

    /// The earliest part of the history that is still needed.
    pub fn oldest(&self) -> i64 {
        self.place(self.time) as i64 - self.pattern.pitch as i64
    }

    /// Whether the history holds all that is needed to read or measure up to this time. Once it has
    /// ended, a little of a last symbol may be missing.
    pub fn reaches(&self, history: &History, time: i64) -> bool {
        let margin = self.pattern.band.fft_size as f64 / 4.0;
        let beyond = match history.has_ended {
            true => -margin,
            false => margin + self.interpolator.reach() as f64,
        };
        self.place(time) + beyond <= history.end() as f64
    }

    /// How much faster the capture's clock runs than the sender's, as a ratio.
    pub fn clock_error(&self) -> f64 {
        self.clock.rate
    }

    /// The carrier offset in bins, without what the clock's error adds.
    pub fn carrier_offset(&self) -> f64 {
        (self.speed + self.pattern.centre() * self.clock.rate) / self.pattern.band.speed(1.0)
    }

    /// Corrects the clock by a known stretch that starts at this time.
    pub fn follow_clock(&mut self, history: &History, start: i64, known: &Reference) -> Sighting {
        let time = start as f64 + known.length as f64 / 2.0;
        let deviation = self.clock.predict(time);
        let (length, margin) = (known.length as i64, known.margin as i64);
        let heard = self.peek(history, start - margin..start + length + margin);
        let (late, gain) = known.measure(&heard, deviation, self.power);
        self.clock.correct(late, known.variance);
        self.power += (gain.norm_sqr() - self.power) / 8.0;
        Sighting { time, gain }
    }

    /// Corrects the carrier offset by the turn since an earlier sighting of the same tones.
    pub fn follow_carrier(&mut self, mut now: Sighting) {
        let pitch = self.pattern.pitch;
        if let Some(before) = self.sighting {
            let span = now.time - before.time;
            if span < (SHORTEST_TURN * pitch) as f64 {
                return;
            }
            let turn = now.gain * before.gain.conj();
            let trust = (4.0 * turn.norm() / self.power.max(f64::MIN_POSITIVE)).min(1.0);
            let memory = now.time.min((CARRIER_MEMORY * pitch) as f64).max(span);
            let change = trust * turn.arg() / memory;
            self.speed += change;
            now.gain *= Complex64::cis(-change * (now.time - self.time as f64));
        }
        self.sighting = Some(now);
    }

    /// The samples from the last that was read up to this time. They take up the corrections since
    /// then evenly, so that a channel which is interpolated between their ends stays right.
    pub fn read(&mut self, history: &History, until: i64) -> Vec<Complex64> {
        let span = (until - self.time).max(1) as f64;
        let rate = (self.clock.delay_at(until as f64) - self.delay) / span;
        let samples = self.aligned(history, self.time..until, self.delay, rate);
        self.skip_to(until);
        samples
    }

    /// Reads on from this time, with all corrections so far taken up at once.
    pub fn skip_to(&mut self, time: i64) {
        self.phase += self.speed * (time - self.time) as f64;
        (self.time, self.delay) = (time, self.clock.delay_at(time as f64));
    }

    /// The samples at any times, by the present estimates.
    pub fn peek(&self, history: &History, times: Range<i64>) -> Vec<Complex64> {
        let delay = self.clock.delay_at(times.start as f64);
        self.aligned(history, times, delay, self.clock.rate)
    }

    /// The samples at these times, with a delay that starts as given and gains `rate` in each.
    fn aligned(
        &self,
        history: &History,
        times: Range<i64>,
        delay: f64,
        rate: f64,
    ) -> Vec<Complex64> {
        let (count, step) = (times.end - times.start, 1.0 + rate);
        let (place, reach) = (
            self.arrival.time + times.start as f64 + delay,
            self.interpolator.reach(),
        );
        let first = place.floor() as i64 - reach as i64;
        let end = (place + count as f64 * step).ceil() as i64 + reach as i64;
        let mixer = self.mixer;
        let mut source = history.less(self.dc, first..end.max(first));
        rotate(&mut source, Complex64::ONE, -mixer);
        let from = place - first as f64;
        let sample = |index| self.interpolator.at(&source, from + index as f64 * step);
        let mut samples: Vec<_> = (0..count).map(sample).collect();
        let (phase, speed) = self.carrier(times.start, delay, rate);
        let turn = Complex64::from_polar(self.scale, mixer * from - phase);
        rotate(&mut samples, turn, mixer * step - speed);
        samples
    }

    /// The phase and the speed to take out. They include what the delay turns the centre by, so
    /// that a correction of the clock is none of the carrier.
    fn carrier(&self, time: i64, delay: f64, rate: f64) -> (f64, f64) {
        let centre = self.pattern.centre() + self.arrival.speed;
        let phase = self.phase + self.speed * (time - self.time) as f64;
        (phase + centre * delay, self.speed + centre * rate)
    }

    /// The clock's error turns each tone in proportion to its frequency. Unlike a delay, that is
    /// not ambiguous where the tones lie in a few groups that are far apart.
    fn fit_rate(&mut self, history: &History) {
        let pattern = self.pattern.clone();
        let (band, length, pitch) = (
            &pattern.band,
            pattern.samples.len() as f64,
            pattern.pitch as f64,
        );
        let tones: Vec<_> = band.tones.iter().map(|tone| (2.0 * tone) as i64).collect();
        let products = Products::new(&pattern, &self.peek(history, 0..length as i64), &tones);
        let centre = pattern.centre();
        let fit = |rate: f64| products.best_turn(rate * pitch, centre);
        let most = MOST_CLOCK_PPM * 1e-6;
        let step = (band.half_width() * length).recip().min(most);
        let rate = summit(0.0, step, (most / step).ceil() as i32, |rate| fit(rate).1);

        let mean = band.tones.iter().sum::<f64>() / tones.len() as f64;
        let levers: f64 = band
            .tones
            .iter()
            .map(|t| band.speed(t - mean).powi(2))
            .sum();
        let windows = pattern.windows.len() as f64;
        let spans = pitch * pitch * windows * (windows * windows - 1.0) / 12.0;
        self.clock
            .correct_rate(rate, (2.0 * ASSUMED_SNR * levers * spans).recip());
        self.speed += fit(self.clock.rate).0 / pitch;
    }

    /// A tone may lie on DC, so the mean of the capture is not its DC offset. That is what the
    /// pattern leaves unexplained in the means of the windows.
    fn fit_levels(&mut self, history: &History) {
        let pattern = self.pattern.clone();
        let mut known = pattern.samples.clone();
        let mut heard = self.peek(history, 0..known.len() as i64);
        let (phase, speed) = self.carrier(0, self.delay, self.clock.rate);
        for samples in [&mut known, &mut heard] {
            rotate(samples, Complex64::cis(phase), speed);
        }
        let size = pattern.band.fft_size as f64;
        let means = |samples: &[Complex64]| {
            let windows = (0..pattern.windows.len()).map(|n| pattern.window(samples, n));
            let means = windows.map(|window| window.iter().sum::<Complex64>() / size);
            let means: Vec<_> = means.collect();
            let mean = means.iter().sum::<Complex64>() / means.len() as f64;
            (means.iter().map(|x| x - mean).collect::<Vec<_>>(), mean)
        };
        let dot = |a: &[Complex64], b: &[Complex64]| -> Complex64 {
            a.iter().zip(b).map(|(a, b)| a * b.conj()).sum()
        };
        let energy = dot(&known, &known).re;
        let gain = dot(&heard, &known) / energy;
        let ((sent, sent_mean), (got, got_mean)) = (means(&known), means(&heard));
        // Where the pattern hardly varies at DC, the gain there is taken to be that of the whole.
        let prior = 0.05 * energy / (known.len() * pattern.band.tones.len()) as f64;
        let gain_at_dc = (dot(&got, &sent) + gain * prior) / (dot(&sent, &sent).re + prior);
        self.dc += got_mean - gain_at_dc * sent_mean;
        (self.scale, self.power) = (gain.norm().max(1e-100).recip(), 1.0);
    }
}
