//! The checks that every core must pass.

use std::fs;

use lutwave::flow::Icarus;
use lutwave::golden::{Modulator, Spec};
use lutwave::hdl::{Plan, verilog};
use lutwave::sim::{Bench, Output, Traffic};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

use crate::stimulus::Stimulus;

pub struct Trial {
    pub plan: Plan,
    good: Stimulus,
    bad: Stimulus,
    seed: u64,
}

impl Trial {
    pub fn new(spec: &Spec, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Self {
            plan: Plan::new(spec).unwrap(),
            good: Stimulus::good(spec, &mut rng),
            bad: Stimulus::bad(spec, &mut rng),
            seed,
        }
    }

    pub fn all_views_agree(&self) {
        self.model_is_near_golden();
        self.keeps_its_rate_for(12);
        self.survives_stalls_resets_and_bad_input();
        let folder = self.export();
        self.agrees_in_icarus(
            &folder,
            &[
                "-DBETWEEN_BEATS=97'bx",
                &format!("{}.v", self.plan.spec().name()),
            ],
        );
    }

    /// Gives the error in dB.
    pub fn model_is_near_golden(&self) -> f64 {
        self.error_db(&self.good)
    }

    /// A set `table_bits` states its error for a full load only.
    pub fn weak_input_is_near_golden(&self, inputs: usize) {
        let (spec, mut rng) = (self.plan.spec(), ChaCha8Rng::seed_from_u64(self.seed));
        for _ in (0..inputs).filter(|_| spec.core().table_bits.is_none()) {
            self.error_db(&Stimulus::weak(spec, &mut rng));
        }
    }

    /// Holds the model's error against the limit, and gives it.
    fn error_db(&self, stimulus: &Stimulus) -> f64 {
        let (spec, scale) = (self.plan.spec(), self.plan.scale());
        let mut modulator = Modulator::new(spec);
        let limit = |part: f64| (part * scale).clamp(-32768.0, 32767.0);
        let golden = stimulus
            .symbols
            .iter()
            .flat_map(|symbol| modulator.tagged(symbol));
        let ideal: Vec<_> = golden
            .map(|sample| Complex64::new(limit(sample.re), limit(sample.im)))
            .collect();
        let outputs = stimulus.expected(&self.plan);
        assert_eq!(outputs.len(), ideal.len());
        let error = |(output, ideal): (&Output, &Complex64)| {
            Complex64::new(output.sample.i.into(), output.sample.q.into()) - ideal
        };
        let errors: Vec<_> = outputs.iter().zip(&ideal).map(error).collect();
        let rms = |values: &[Complex64]| {
            (values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64).sqrt()
        };

        let limit_db = match (spec.core().table_bits, spec.core().max_subbands) {
            (Some(_), _) => self.plan.error_db(),
            (None, 1) => -72.0,
            (None, _) => -60.0,
        };
        // The transform's error is counted from its level where the signal is weaker.
        let level_db = self.plan.transform().and(spec.core().level_dbfs);
        let level = level_db.map_or(0.0, |db| 32767.0 * 10f64.powf(db / 20.0));
        let allowed = (rms(&ideal).max(level) * 10f64.powf(limit_db / 20.0)).max(0.6);
        assert!(
            rms(&errors) <= allowed,
            "the error is {} codes rms, and {allowed} are allowed",
            rms(&errors)
        );
        let worst = errors.iter().map(|error| error.norm()).fold(0.0, f64::max);
        assert!(worst <= 12.0 * allowed, "one sample is {worst} codes off");
        let saturated = outputs.iter().any(|output| output.sample.saturated);
        assert!(
            !saturated || spec.core().level_dbfs.is_some(),
            "the default scale clipped"
        );
        20.0 * (rms(&errors) / rms(&ideal)).log10()
    }

    /// Buffers take some symbols to fill, so small ones are played at least this many times.
    pub fn keeps_its_rate_for(&self, symbols: usize) {
        let (spec, good) = (self.plan.spec(), &self.good.symbols);
        let is_small = spec.longest_symbol() * spec.core().clocks_per_sample < 200;
        let count = good.len().max(symbols * usize::from(is_small));
        let stimulus = Stimulus {
            symbols: good.iter().cycle().take(count).cloned().collect(),
            bad: 0,
        };
        let mut bench = Bench::new(&self.plan, Traffic::Paced);
        self.plays(&mut bench, &stimulus);
        assert_eq!(bench.counts().starved, 0);
        // A symbol waits for the transform's next step, which may take several clocks.
        let step = self
            .plan
            .transform()
            .map_or(1, |transform| transform.architecture().pace);
        let (latency, stated) = (
            bench.counts().latency.unwrap() as usize,
            self.plan.facts().latency,
        );
        assert!(
            latency <= stated && stated < latency + step,
            "{latency} clocks, not {stated}"
        );
        assert!(
            self.plan.transform().is_none()
                || stated <= 3 * spec.longest_symbol() * spec.core().clocks_per_sample + 100
        );
    }

    fn survives_stalls_resets_and_bad_input(&self) {
        let (offered, ready) = [(0.3, 0.9), (0.9, 0.3), (0.6, 0.6)][self.seed as usize % 3];
        let mut bench = Bench::new(
            &self.plan,
            Traffic::Random {
                seed: self.seed,
                offered,
                ready,
            },
        );
        let beats = self.bad.beats(self.plan.spec());
        bench
            .send_tagged(&beats[..beats.len() * (1 + self.seed as usize % 6) / 8])
            .unwrap();
        bench.reset().unwrap();
        self.plays(&mut bench, &self.bad);
        assert_eq!(bench.idle(200).unwrap(), []);
    }

    fn plays(&self, bench: &mut Bench, stimulus: &Stimulus) {
        let mut outputs = bench
            .send_tagged(&stimulus.beats(self.plan.spec()))
            .unwrap();
        outputs.extend(bench.drain().unwrap());
        let expected = stimulus.expected(&self.plan);
        let first_difference = outputs
            .iter()
            .zip(&expected)
            .enumerate()
            .find(|(_, (got, wanted))| got != wanted);
        assert_eq!(first_difference, None);
        assert_eq!(outputs.len(), expected.len());
        assert_eq!(bench.counts().bad_inputs, stimulus.bad);
    }

    /// A folder that holds `<name>.v`.
    pub fn export(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        fs::write(
            folder.path().join(format!("{}.v", self.plan.spec().name())),
            verilog(&self.plan),
        )
        .unwrap();
        folder
    }

    /// `design` is what Icarus needs besides the test bench: options and files.
    pub fn agrees_in_icarus(&self, folder: &TempDir, design: &[&str]) {
        // Good and bad symbols by turns, and few of them, as Icarus is slow.
        let (good, bad) = (&self.good.symbols, &self.bad.symbols);
        let stimulus = Stimulus {
            symbols: [&good[0], &bad[3], &bad[4], &good[2]]
                .map(Clone::clone)
                .into(),
            bad: 1,
        };
        let spec = self.plan.spec();
        let (beats, outputs) = (stimulus.beats(spec), stimulus.expected(&self.plan));
        let beat_lines = beats.iter().map(|beat| {
            format!(
                "{:x}{:016x}{:08x}\n",
                u8::from(beat.last),
                beat.user,
                beat.data
            )
        });
        let output_lines = outputs.iter().map(|Output { sample, last }| {
            format!(
                "{:x}{:04x}{:04x}\n",
                2 * u8::from(*last) + u8::from(sample.saturated),
                sample.q,
                sample.i
            )
        });
        let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
        write("beats.hex", beat_lines.collect());
        write("expected.hex", output_lines.collect());
        write("stream.v", include_str!("stream.v").into());

        let defines = format!(
            "-DCORE={} -DUSER={} -DLANES={} -DBEATS={} -DSAMPLES={}",
            spec.name(),
            spec.user_bits(),
            spec.samples_per_clock(),
            beats.len(),
            outputs.len()
        );
        let arguments: Vec<&str> = defines
            .split(' ')
            .chain(design.iter().copied())
            .chain(["stream.v"])
            .collect();
        let said = Icarus::compile(folder.path(), "stream", &arguments)
            .unwrap()
            .run(&[])
            .unwrap();
        assert!(
            said.contains(&format!("all samples match, {} flagged", stimulus.bad)),
            "{said}"
        );
    }
}

/// A spec from the keys of its two tables, each list separated by semicolons.
pub fn spec(waveform: &str, core: &str) -> Spec {
    let text = format!("name = 'tx'\n[waveform]\n{waveform}\n[core]\n{core}\n");
    Spec::parse(&text.replace("; ", "\n")).unwrap()
}

pub const HEADLINE: &str =
    "kind = 'uf-ofdm'; fft_size = 1024; subcarriers = 12; filter_length = 74; modulation = 'qpsk'";
