//! Seeded legal specs for the keys that choose another datapath.

use lutwave::golden::Spec;
use rand::Rng;

use crate::draw::Draw;

const MODULATIONS: [&str; 7] = [
    "'bpsk'",
    "'pi2-bpsk'",
    "'qpsk'",
    "'16qam'",
    "'64qam'",
    "'256qam'",
    "'iq'",
];

/// Draws until the reader accepts. Many keys limit each other, and the reader knows how.
fn legal(seed: u64, write: impl Fn(&mut Draw)) -> Spec {
    let mut draw = Draw::new(seed, None);
    let attempt = |_| {
        draw.text = "name = 'tx'\n[waveform]\n".into();
        write(&mut draw);
        Spec::parse(&draw.text).ok()
    };
    (0..10_000).find_map(attempt).expect("some draw is legal")
}

/// `largest` bounds log₂N.
pub fn transform_spec(seed: u64, largest: u32) -> Spec {
    legal(seed, |draw| {
        let kind = draw.pick(&["cp-ofdm", "w-ofdm", "uf-ofdm"]);
        draw.set("kind", format!("'{kind}'"));
        draw.one_of("modulation", &MODULATIONS);
        let size = 1 << draw.rng.gen_range(4..=largest);
        draw.set("fft_size", size);
        let most = draw.pick(&[1, 4, 12, 128]).min(size);
        let subcarriers = draw.ranged("subcarriers", 1, most, most);
        let widest = draw.pick(&[1, 1, 3, size / subcarriers]);
        let stride = draw.ranged("stride", 1, widest, widest);
        draw.shaping(kind, size);
        draw.tone_weights(subcarriers);

        draw.text += "[core]\nengine = 'transform'\n";
        let seats = (size / (subcarriers * stride) * stride).clamp(1, 275);
        let fewest = draw.pick(&[1, seats]);
        draw.ranged("max_subbands", fewest, seats, seats);
        draw.one_of("clocks_per_sample", &[1, 1, 2, 3, 4, 5, 7, 12, 30]);
        draw.sub_band_inputs();
        draw.sometimes("level_dbfs", -40, 0);
    })
}

/// Formats, phases, tone keys and kernels, at `lanes` samples a clock.
pub fn table_spec(seed: u64, lanes: &[i64]) -> Spec {
    let kinds = ["cp-ofdm", "w-ofdm", "cp-ofdm", "uf-ofdm", "f-ofdm"];
    let (kind, lanes) = (
        kinds[seed as usize % kinds.len()],
        lanes[seed as usize % lanes.len()],
    );
    let formats = [0, 0, 1, 2, 3, 5, 16][seed as usize % 7];
    let is_iq = seed % 11 < 2;
    legal(seed, |draw| {
        draw.set("kind", format!("'{kind}'"));
        let sizes = [16, 16, 20, 24, 32, 48, 64];
        let size = draw.one_of("fft_size", &sizes);
        let mut added = 0;
        match kind {
            "w-ofdm" => added = draw.ranged("window", 1, 9, 9),
            "cp-ofdm" => {}
            _ => added = (draw.filter(16, size) - 1) * i64::from(kind == "uf-ofdm"),
        }
        let prefixes = |draw: &mut Draw, size: i64| {
            let count = draw.pick(&[1, 1, 2, 3]);
            let prefix = |draw: &mut Draw, _| {
                draw.rng.gen_range(0..=8 / lanes) * lanes + (-size - added).rem_euclid(lanes)
            };
            if kind != "uf-ofdm" {
                draw.list("cyclic_prefix", count, prefix);
            }
        };
        prefixes(draw, size);
        let plain = format!(
            "subcarriers = 1\nmodulation = {}\n",
            MODULATIONS[6 * usize::from(is_iq)]
        );
        if formats == 0 {
            draw.sub_band(size, is_iq)
        } else {
            draw.text += &plain
        }
        // Each format is drawn until it is legal, or no spec would have many.
        for _ in 0..formats {
            let before = draw.text.clone();
            for _ in 0..200 {
                draw.text = before.clone() + "[[format]]\n";
                let size = if draw.rng.gen_bool(0.3) {
                    draw.one_of("fft_size", &sizes)
                } else {
                    size
                };
                prefixes(draw, size);
                draw.sub_band(size, is_iq);
                if Spec::parse(&format!("{}[core]\nsamples_per_clock = {lanes}", draw.text)).is_ok()
                {
                    break;
                }
            }
        }

        draw.text += "[core]\n";
        draw.set("samples_per_clock", lanes);
        draw.one_of(
            "clocks_per_sample",
            if lanes > 1 {
                &[1]
            } else {
                &[1, 1, 2, 4, 13, 30]
            },
        );
        draw.one_of("max_subbands", &[1, 1, 2, 3]);
        match draw.rng.gen_range(0..5) {
            0..3 if kind == "cp-ofdm" => draw.set("table", "'kernel'"),
            3 if formats == 0 && !is_iq => draw.set("table", "'direct'"),
            _ => {}
        }
        draw.flag("bypass");
        draw.sub_band_inputs();
        draw.sometimes("level_dbfs", -40, 0);
    })
}

impl Draw {
    fn one_of<T: Copy + std::fmt::Display>(&mut self, key: &str, choices: &[T]) -> T {
        let choice = self.pick(choices);
        self.set(key, choice);
        choice
    }

    fn list<T: std::fmt::Debug>(
        &mut self,
        key: &str,
        count: i64,
        item: impl Fn(&mut Self, i64) -> T,
    ) {
        let items: Vec<T> = (0..count).map(|index| item(self, index)).collect();
        self.set(key, format!("{items:?}"));
    }

    fn tone_weights(&mut self, tones: i64) {
        match self.rng.gen_range(0..6) {
            0 => self.list("tone_gains", tones, |draw, _| {
                draw.pick(&[0.0, 0.3, 1.0, 1.0, 2.5])
            }),
            1 => self.list("tone_gains", tones, |_, tone| {
                1.0 + tone.min(tones - 1 - tone) as f64 / 4.0
            }),
            2 => drop(self.one_of("tone_gains", &[0.05, 1.5, 16.0])),
            _ => {}
        }
        match self.rng.gen_range(0..7) {
            0 => self.list("tone_phases_deg", tones, |draw, _| {
                draw.rng.gen_range(-360.0..360.0)
            }),
            1 => self.list("tone_phases_deg", tones, |draw, _| {
                draw.pick(&[0, 60, 90, 180])
            }),
            2 => self.list("tone_phases_deg", tones, |_, tone| {
                15 * (2 * tone - tones + 1)
            }),
            _ => {}
        }
    }

    /// The keys that a format may replace, but for its size and its prefixes.
    fn sub_band(&mut self, size: i64, is_iq: bool) {
        self.one_of(
            "modulation",
            if is_iq {
                &MODULATIONS[6..]
            } else {
                &MODULATIONS[..6]
            },
        );
        let subcarriers = self.one_of("subcarriers", &[1, 2, 3, 4, 4, 5, 6, 8, 12]);
        self.one_of(
            "spreading",
            &["'none'", "'none'", "'dft'", "'dft'", "'walsh'"],
        );
        self.one_of("stride", &[1, 1, 1, 2, size / subcarriers]);
        self.flag("half_shift");
        if self.rng.gen_bool(0.15) {
            self.list("tone_bins", subcarriers, |draw, tone| {
                (2 * tone - draw.pick(&[0, 1])).max(0)
            });
        }
        self.tone_weights(subcarriers);
    }

    fn sub_band_inputs(&mut self) {
        self.flag("gain");
        if self.rng.gen_bool(0.4) {
            self.one_of("phase_steps", &[2, 3, 16, 100, 768, 1024, 65536]);
        }
        if self.rng.gen_bool(0.25) {
            self.set("addressing", "'contiguous'");
        }
    }
}
