//! The symbols that the test bench sends: random ones, and one for each row of a direct table.

use lutwave_spec::{Gain, Spec, Symbol, Table, TaggedSymbol, random_tagged_symbol};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// About how many clocks the test bench runs without `+all`.
const QUICK_CLOCKS: usize = 100_000;

/// Random symbols read each entry of a compact table many times, with different neighbours.
const RANDOM_SYMBOLS: usize = 48;

/// Keeps the file of a test bench to some megabytes.
const MOST_BEATS: usize = 1 << 17;

pub(super) struct Stimulus {
    pub symbols: Vec<TaggedSymbol>,
    /// How many of them are sent by default.
    pub quick: usize,
}

impl Stimulus {
    pub fn new(spec: &Spec) -> Self {
        let (core, formats) = (spec.core(), spec.formats());
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let samples = formats
            .iter()
            .map(|format| format.waveform().shortest_symbol());
        let clocks = samples.sum::<usize>() / formats.len() * core.clocks_per_sample;
        let affordable = QUICK_CLOCKS / clocks;
        let random = affordable
            .clamp(2, RANDOM_SYMBOLS)
            .max(fewest_symbols(spec));
        let rows = direct_rows(spec);
        let most = MOST_BEATS / (core.max_subbands * spec.most_subcarriers());

        let symbol = |number: usize| {
            // The first symbols take the formats in turn, so that none is left out.
            let is_due = |symbol: &TaggedSymbol| number >= formats.len() || symbol.format == number;
            let mut drawn = std::iter::repeat_with(|| random_tagged_symbol(spec, &mut rng));
            let mut symbol = drawn.find(is_due).expect("the draws never end");
            match number {
                1 => thin_out(&mut symbol.subbands, &mut rng),
                2.. if number - 2 < rows => select_row(spec, &mut symbol.subbands, number - 2),
                _ => {}
            }
            symbol
        };
        let symbols: Vec<_> = (0..rows.saturating_add(random).min(most))
            .map(symbol)
            .collect();
        Self {
            quick: affordable.clamp(2, symbols.len()),
            symbols,
        }
    }
}

/// Enough to go round each format's list of prefixes.
pub(crate) fn fewest_symbols(spec: &Spec) -> usize {
    let lists = spec
        .formats()
        .iter()
        .map(|format| &format.waveform().cyclic_prefix);
    lists.map(|list| list.len() + 1).sum()
}

/// The rows of a direct table's largest group; none for a compact table.
pub(crate) fn direct_rows(spec: &Spec) -> usize {
    let Table::Direct { groups, .. } = &spec.core().table else {
        return 0;
    };
    let largest = groups.iter().max().map_or(0, |&size| size as u32);
    2_usize
        .saturating_pow(largest * spec.waveform().modulation.bits() + u32::from(spec.core().bypass))
}

/// Leaves half of the sub-bands, and mutes some subcarriers.
fn thin_out(symbol: &mut Symbol, rng: &mut impl Rng) {
    symbol.truncate(symbol.len().div_ceil(2));
    for point in symbol.iter_mut().flat_map(|subband| &mut subband.points) {
        point.muted = rng.gen_bool(0.2);
    }
}

/// Over all `turn`s, every group of every sub-band reads each of its rows.
fn select_row(spec: &Spec, symbol: &mut Symbol, turn: usize) {
    let Table::Direct { groups, .. } = &spec.core().table else {
        return;
    };
    let bits = spec.waveform().modulation.bits();
    for (index, subband) in symbol.iter_mut().enumerate() {
        // An odd factor permutes the rows, so that a quick run samples the whole table.
        let count = (turn + index).wrapping_mul(0x9e37_79b1);
        subband.gain = Gain::ONE;
        subband.bypass = spec.core().bypass && count & 1 == 1;
        let mut points = subband.points.iter_mut();
        for (group, &size) in groups.iter().enumerate() {
            let mut row = (count >> u32::from(spec.core().bypass)).wrapping_add(group);
            for point in points.by_ref().take(size) {
                point.word = row as u32 & ((1 << bits) - 1);
                row >>= bits;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_row_of_a_direct_table_is_read() {
        let text = "name = 'rows'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 4\n\
            modulation = '16qam'\nspreading = 'dft'\n\
            [core]\ntable = 'direct'\ngroups = [1, 2, 1]\nbypass = true";
        let stimulus = Stimulus::new(&Spec::parse(text).unwrap());
        let row = |symbol: &TaggedSymbol| {
            let symbol = &symbol.subbands;
            let [first, second] = [1, 2].map(|index| symbol[0].points[index].word);
            (symbol[0].bypass, first, second)
        };
        let rows: HashSet<_> = stimulus.symbols[2..].iter().map(row).collect();
        assert_eq!(rows.len(), 2 * 16 * 16);
    }
}
