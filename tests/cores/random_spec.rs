//! Seeded legal specs. Every fourth one takes one key to an end of its range and keeps the rest small.

use lutwave::golden::{Modulation, Spec};
use rand::Rng;

use crate::draw::Draw;

/// The keys that have a range. Where its upper end depends on other keys, `most` is `None`.
pub const RANGES: [(&str, i64, Option<i64>); 14] = [
    ("clip_db", 0, Some(20)),
    ("cyclic_prefix", 0, None),
    ("filter_length", 1, None),
    ("filter_sidelobe_db", 20, Some(120)),
    ("filter_taps", 1, None),
    ("groups", 1, None),
    ("level_dbfs", -40, Some(0)),
    ("stride", 1, None),
    ("table_bits", 8, Some(18)),
    ("window", 1, None),
    ("subcarriers", 1, Some(128)),
    ("max_subbands", 1, Some(275)),
    ("clocks_per_sample", 1, Some(4096)),
    ("fft_size", 16, Some(8192)),
];

pub fn random_spec(seed: u64) -> Spec {
    let turn = seed as usize / 4;
    let extreme = seed
        .is_multiple_of(4)
        .then(|| (RANGES[turn / 2 % RANGES.len()].0, turn % 2 == 1));
    let mut draw = Draw::new(seed, extreme);
    loop {
        match Spec::parse(&draw.spec()) {
            Ok(spec) => return spec,
            // Only computing the filter's response tells whether it can be flattened.
            Err(error) if error.message().contains("flatten") => {}
            Err(error) => panic!("{error}\n{}", draw.text),
        }
    }
}

impl Draw {
    fn spec(&mut self) -> String {
        self.text = "name = 'tx'\n[waveform]\n".into();
        let direct = self.is_about(&["clip_db", "groups"])
            || (self.rng.gen_bool(0.3) && !self.is_about(&["subcarriers"]));
        let kind = match self.extreme {
            Some(("filter_length" | "filter_sidelobe_db" | "filter_taps", _)) => {
                self.pick(&["uf-ofdm", "f-ofdm"])
            }
            Some(("cyclic_prefix", _)) => self.pick(&["cp-ofdm", "w-ofdm", "f-ofdm"]),
            Some(("window", _)) => "w-ofdm",
            _ => self.pick(&["uf-ofdm", "cp-ofdm", "w-ofdm", "f-ofdm"]),
        };
        self.set("kind", format!("'{kind}'"));
        let modulations = ["bpsk", "pi2-bpsk", "qpsk", "16qam", "64qam", "256qam", "iq"];
        let simple = self.is_about(&["groups", "subcarriers", "max_subbands", "fft_size"]);
        let modulation =
            self.pick(&modulations[..if simple { 3 } else { 7 - usize::from(direct) }]);
        self.set("modulation", format!("'{modulation}'"));

        let least_size = if self.extreme == Some(("subcarriers", true)) {
            128
        } else {
            16
        };
        let usual_size = least_size + self.pick(&[0, 0, 4, 8, 16, 16, 20, 32, 48]);
        let size = self.number("fft_size", 16, usual_size, 8192);
        let few = if self.is_about(&["groups", "max_subbands", "fft_size"]) {
            3
        } else {
            12
        };
        let subcarriers = self.ranged("subcarriers", 1, few, 128);
        let stride = match self.rng.gen_range(0..5) {
            0 => self.number("stride", 1, size / subcarriers, size / subcarriers),
            1 => self.ranged("stride", 1, size / subcarriers, size / subcarriers),
            _ => self.number("stride", 1, 1, size / subcarriers),
        };
        let shortest = size + self.shaping(kind, size);
        self.flag("half_shift");
        let spreading = self.pick(
            &["none", "dft", "none", "walsh"][..3 + usize::from(subcarriers.count_ones() == 1)],
        );
        self.set("spreading", format!("'{spreading}'"));

        self.text += "[core]\n";
        self.load(subcarriers, shortest, size / (subcarriers * stride));
        if direct {
            let bits = Modulation::NAMES
                .iter()
                .find(|(name, _)| *name == modulation)
                .unwrap()
                .1
                .bits();
            self.direct_table(subcarriers, (8 / i64::from(bits)).min(4));
        }
        self.sometimes("table_bits", 8, 18);
        self.sometimes("level_dbfs", -40, 0);
        self.flag("gain");
        if spreading != "none" {
            self.flag("bypass");
            if subcarriers >= 4 && self.extreme.is_none() && self.rng.gen_bool(0.3) {
                self.editing(subcarriers);
            }
        }
        self.text.clone()
    }

    /// The filter, the window and the prefix. Gives what they add to the shortest symbol.
    pub fn shaping(&mut self, kind: &str, size: i64) -> i64 {
        let edge = self.pick(&[4, 8, size.min(64)]);
        let mut added = match kind {
            "w-ofdm" => self.ranged("window", 1, edge, size),
            "uf-ofdm" => self.filter(edge, size) - 1,
            "f-ofdm" => self.filter(edge, size).min(0),
            _ => 0,
        };
        if kind != "uf-ofdm" {
            let count = if self.is_about(&["cyclic_prefix", "fft_size"]) {
                1
            } else {
                self.pick(&[1, 1, 2, 3])
            };
            let prefixes: Vec<i64> = (0..count)
                .map(|_| self.value("cyclic_prefix", 0, edge, size))
                .collect();
            self.set("cyclic_prefix", format!("{prefixes:?}"));
            added += prefixes.iter().min().unwrap();
        }
        added
    }

    pub fn filter(&mut self, usual: i64, size: i64) -> i64 {
        let flatten = self.pick(&["none", "none", "magnitude", "complex"]);
        self.set("flatten", format!("'{flatten}'"));
        if self.is_about(&["filter_length", "filter_sidelobe_db"])
            || (self.rng.gen_bool(0.6) && !self.is_about(&["filter_taps"]))
        {
            self.ranged("filter_sidelobe_db", 20, 120, 120);
            return self.ranged("filter_length", 1, usual, size);
        }
        let length = self.value("filter_taps", 1, usual, size);
        let mut taps: Vec<i64> = (0..length).map(|_| self.rng.gen_range(-3..10)).collect();
        if taps.iter().sum::<i64>() == 0 {
            taps[0] += 1;
        }
        self.set("filter_taps", format!("{taps:?}"));
        length
    }

    fn load(&mut self, subcarriers: i64, shortest: i64, side_by_side: i64) {
        let usual = if self.is_about(&["subcarriers", "fft_size"]) {
            1
        } else {
            self.pick(&[1, 3, 3, 12])
        };
        let subbands = self.ranged("max_subbands", 1, usual, 275);
        let least = (subbands * subcarriers + shortest - 1) / shortest;
        let usual = if self.is_about(&["fft_size"]) {
            least
        } else {
            least + self.pick(&[0, 2, 8, 40])
        };
        self.ranged("clocks_per_sample", least, usual, 4096);
        if subbands <= side_by_side && self.rng.gen_bool(0.3) {
            self.set("addressing", "'contiguous'");
        }
    }

    pub fn direct_table(&mut self, subcarriers: i64, largest_group: i64) {
        self.set("table", "'direct'");
        let (mut groups, mut left) = (Vec::new(), subcarriers);
        while left > 0 {
            groups.push(self.value("groups", 1, largest_group.min(left), left));
            left -= groups[groups.len() - 1];
        }
        self.set("groups", format!("{groups:?}"));
        self.sometimes("clip_db", 0, 20);
    }

    pub fn editing(&mut self, subcarriers: i64) {
        self.text += "[editing]\n";
        let mode = self.pick(&["delete", "add", "spread"]);
        self.set("mode", format!("'{mode}'"));
        let placement = self.pick(&["upper", "lower", "edges", "dispersed"]);
        self.set("placement", format!("'{placement}'"));
        self.ranged("count", 1, subcarriers / 2, subcarriers / 2);
    }
}
