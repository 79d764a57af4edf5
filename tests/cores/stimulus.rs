//! Inputs for a core, good and bad, each with what the bit-exact model makes of it.

use lutwave::hdl::Plan;
use lutwave::sim::{Model, Output, TaggedBeat, tagged_beats};
use lutwave::spec::{
    Addressing, Engine, Gain, Modulation, Spec, TaggedSymbol, Waveform, port, random_tagged_symbol,
};
use rand::Rng;

pub struct Stimulus {
    pub symbols: Vec<TaggedSymbol>,
    /// How many of them the core must flag.
    pub bad: u64,
}

impl Stimulus {
    /// Random data, the highest peak, a part load with mutes, and on through the list of prefixes.
    pub fn good(spec: &Spec, rng: &mut impl Rng) -> Self {
        let wave = spec.waveform();
        let mut symbols: Vec<TaggedSymbol> = (0..(3 * spec.formats().len() + 1)
            .max(wave.cyclic_prefix.len() + 1))
            .map(|_| varied(spec, rng))
            .collect();
        let corner = if wave.modulation == Modulation::Iq {
            0xa580_a580
        } else {
            u32::MAX
        };
        for subband in &mut symbols[1].subbands {
            subband.gain = Gain::ONE;
            subband
                .points
                .iter_mut()
                .for_each(|point| point.word = corner);
        }
        symbols[2]
            .subbands
            .truncate(spec.core().max_subbands.div_ceil(2));
        for point in symbols[2]
            .subbands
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
        let mut symbols: Vec<TaggedSymbol> = (0..4.max(1024 / wave.fft_size))
            .map(|_| varied(spec, rng))
            .collect();
        for symbol in &mut symbols {
            symbol.subbands.truncate(subbands);
            for subband in &mut symbol.subbands {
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

    /// An early `tlast`, too many sub-bands and illegal fields, and then a good symbol. The gains
    /// and `iq` values go to the ends of the port's range, so that the output may saturate.
    pub fn bad(spec: &Spec, rng: &mut impl Rng) -> Self {
        let [mut short, mut long, mut low, mut high, mut loud] =
            std::array::from_fn(|_| varied(spec, rng));
        let subcarriers = waveform(spec, &short).subcarriers;
        short.subbands.truncate(1);
        short.subbands[0].points.truncate(subcarriers.div_ceil(2));
        long.subbands
            .extend([long.subbands[0].clone(), long.subbands[0].clone()]);
        low.subbands[0].position = waveform(spec, &low).positions().start - 1;
        high.subbands[0].position = if rng.r#gen() {
            waveform(spec, &high).positions().end
        } else {
            i16::MAX.into()
        };
        for subband in &mut loud.subbands {
            subband.gain = Gain::from_bits(0xfff);
            subband
                .points
                .iter_mut()
                .for_each(|point| point.word = 0x8000_8000);
        }
        let short_is_bad = subcarriers > 1 && spec.core().addressing == Addressing::Positioned;
        let mut symbols = vec![short, long, low, high, loud];
        if let Some(steps) = spec
            .phase_steps()
            .and_then(|steps| u16::try_from(steps).ok())
        {
            let mut turned = varied(spec, rng);
            turned.phases[rng.gen_range(0..spec.core().max_subbands)] =
                [steps, u16::MAX][rng.gen_range(0..2)];
            symbols.push(turned);
        }
        if spec.has_formats() && spec.formats().len() as u64 <= port::FORMAT.max() {
            symbols.push(varied(spec, rng).with_format(spec.formats().len()));
        }
        let bad = symbols.len() as u64 - 2 + u64::from(short_is_bad);
        Self { symbols, bad }
    }

    /// The fields that count only on a first beat are spoiled on all others.
    pub fn beats(&self, spec: &Spec) -> Vec<TaggedBeat> {
        let [of_subband, of_symbol] = [
            &[port::POSITION, port::GAIN, port::BYPASS, port::PHASE][..],
            &[port::FORMAT, port::RESTART],
        ]
        .map(|fields| fields.iter().map(|field| field.put(u64::MAX)).sum::<u64>());
        let spoiled = |symbol| {
            let subcarriers = waveform(spec, symbol).subcarriers;
            tagged_beats(symbol)
                .into_iter()
                .enumerate()
                .map(move |(index, mut beat)| {
                    beat.user ^= of_subband * u64::from(index % subcarriers > 0)
                        + of_symbol * u64::from(index > 0);
                    beat
                })
        };
        self.symbols.iter().flat_map(spoiled).collect()
    }

    pub fn expected(&self, plan: &Plan) -> Vec<Output> {
        let mut model = Model::new(plan);
        let outputs = |symbol: &TaggedSymbol| {
            let samples = model.tagged(symbol);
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
fn varied(spec: &Spec, rng: &mut impl Rng) -> TaggedSymbol {
    let mut symbol = random_tagged_symbol(spec, rng);
    let positions = waveform(spec, &symbol).positions();
    for subband in &mut symbol.subbands {
        if spec.engine() == Engine::Tables {
            subband.position = rng.gen_range(positions.clone());
        }
        subband.gain = Gain::from_bits(rng.gen_range(900..=2048));
        subband.bypass = rng.r#gen();
    }
    symbol
}

fn waveform<'a>(spec: &'a Spec, symbol: &TaggedSymbol) -> &'a Waveform {
    spec.formats()[spec.format_of(symbol)].waveform()
}
