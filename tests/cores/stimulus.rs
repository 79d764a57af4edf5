//! Inputs for a core, good and bad, each with what the bit-exact model makes of it.

use lutwave::golden::{Addressing, Gain, Modulation, Spec, Symbol, random_symbol};
use lutwave::hdl::Plan;
use lutwave::sim::{Beat, Model, Output, beats};
use rand::Rng;

pub struct Stimulus {
    pub symbols: Vec<Symbol>,
    /// How many of them the core must flag.
    pub bad: u64,
}

impl Stimulus {
    /// Random data, the highest peak, a part load with mutes, and on through the list of prefixes.
    pub fn good(spec: &Spec, rng: &mut impl Rng) -> Self {
        let wave = spec.waveform();
        let mut symbols: Vec<Symbol> = (0..4.max(wave.cyclic_prefix.len() + 1))
            .map(|_| varied(spec, rng))
            .collect();
        let corner = if wave.modulation == Modulation::Iq {
            0xa580_a580
        } else {
            u32::MAX
        };
        for subband in &mut symbols[1] {
            subband.gain = Gain::ONE;
            subband
                .points
                .iter_mut()
                .for_each(|point| point.word = corner);
        }
        symbols[2].truncate(spec.core().max_subbands.div_ceil(2));
        for point in symbols[2]
            .iter_mut()
            .flat_map(|subband| &mut subband.points)
        {
            point.muted = rng.gen_bool(0.15);
        }
        Self { symbols, bad: 0 }
    }

    /// Symbols whose sub-bands are mostly muted, or have a low gain or a small point on every
    /// subcarrier. Each call picks one way to be weak.
    pub fn weak(spec: &Spec, rng: &mut impl Rng) -> Self {
        let wave = spec.waveform();
        let subbands = [1, rng.gen_range(1..=spec.core().max_subbands)][rng.gen_range(0..2)];
        let kept = [1, 2, 3, wave.subcarriers][rng.gen_range(0..4)];
        let first = [0, rng.gen_range(0..wave.subcarriers)][rng.gen_range(0..2)];
        let gain = Gain::from_bits(2048 >> [0, rng.gen_range(0..8)][rng.gen_range(0..2)]);
        let (small_points, shift) = (rng.r#gen(), rng.gen_range(0..10));
        let small = |word: u32| match wave.modulation {
            Modulation::Iq => {
                let part = |bits: u32| u32::from((bits as i16 >> shift) as u16);
                part(word >> 16) << 16 | part(word)
            }
            // The four innermost points.
            _ => word & 3 | 0xf0,
        };
        let mut symbols: Vec<Symbol> = (0..4.max(1024 / wave.fft_size))
            .map(|_| varied(spec, rng))
            .collect();
        for symbol in &mut symbols {
            symbol.truncate(subbands);
            for subband in symbol {
                subband.gain = gain;
                for (index, point) in subband.points.iter_mut().enumerate() {
                    point.muted = !(first..first + kept).contains(&index);
                    if small_points {
                        point.word = small(point.word);
                    }
                }
            }
        }
        Self { symbols, bad: 0 }
    }

    /// An early `tlast`, too many sub-bands and illegal positions, and then a good symbol. The
    /// gains and `iq` values go to the ends of the port's range, so that the output may saturate.
    pub fn bad(spec: &Spec, rng: &mut impl Rng) -> Self {
        let wave = spec.waveform();
        let [mut short, mut long, mut low, mut high, mut loud] =
            std::array::from_fn(|_| varied(spec, rng));
        short.truncate(1);
        short[0].points.truncate(wave.subcarriers.div_ceil(2));
        long.extend([long[0].clone(), long[0].clone()]);
        low[0].position = wave.positions().start - 1;
        high[0].position = if rng.r#gen() {
            wave.positions().end
        } else {
            i16::MAX.into()
        };
        for subband in &mut loud {
            subband.gain = Gain::from_bits(0xfff);
            subband
                .points
                .iter_mut()
                .for_each(|point| point.word = 0x8000_8000);
        }
        let short_is_bad = wave.subcarriers > 1 && spec.core().addressing == Addressing::Positioned;
        Self {
            symbols: vec![short, long, low, high, loud],
            bad: 3 + u64::from(short_is_bad),
        }
    }

    pub fn beats(&self) -> Vec<Beat> {
        self.symbols
            .iter()
            .flat_map(|symbol| beats(symbol))
            .collect()
    }

    pub fn expected(&self, plan: &Plan) -> Vec<Output> {
        let mut model = Model::new(plan);
        let outputs = |symbol: &Symbol| {
            let samples = model.symbol(symbol);
            let count = samples.len();
            (1..).zip(samples).map(move |(number, sample)| Output {
                sample,
                last: number == count,
            })
        };
        self.symbols.iter().flat_map(outputs).collect()
    }
}

/// A full symbol with random positions, gains and bypass flags, which a core without those
/// features must ignore.
fn varied(spec: &Spec, rng: &mut impl Rng) -> Symbol {
    let mut symbol = random_symbol(spec, rng);
    for subband in &mut symbol {
        subband.position = rng.gen_range(spec.waveform().positions());
        subband.gain = Gain::from_bits(rng.gen_range(900..=2048));
        subband.bypass = rng.r#gen();
    }
    symbol
}
