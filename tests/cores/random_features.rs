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

impl Draw {
    fn one_of<T: Copy + std::fmt::Display>(&mut self, key: &str, choices: &[T]) -> T {
        let choice = self.pick(choices);
        self.set(key, choice);
        choice
    }

    fn tone_weights(&mut self, _tones: i64) {}

    fn sub_band_inputs(&mut self) {
        self.flag("gain");
        if self.rng.gen_bool(0.25) {
            self.set("addressing", "'contiguous'");
        }
    }
}
