//! The user's own symbols, made ready to be stored in a bitstream and played in a loop.

use anyhow::{Context, Result, ensure};
use lutwave_hdl::board::StoredBeats;
use lutwave_sim::tagged_beats;
use lutwave_spec::{Point, Spec, Subband, TaggedSymbol};

/// Yosys takes minutes over a ROM of this many words.
const MOST_BEATS: usize = 1 << 18;

#[derive(Clone, Debug)]
pub(super) struct Playlist {
    pub symbols: Vec<TaggedSymbol>,
    pub beats: StoredBeats,
}

impl Playlist {
    pub fn new(spec: &Spec, input: impl Iterator<Item = Result<TaggedSymbol>>) -> Result<Self> {
        let (mut symbols, mut count) = (Vec::new(), 0);
        for symbol in input {
            let symbol = symbol?;
            let beats = tagged_beats(&symbol).len();
            ensure!(beats > 0, "symbol {} has no points", symbols.len());
            count += beats;
            ensure!(
                count <= MOST_BEATS,
                "a bitstream stores at most {MOST_BEATS} beats, which is the first {} of these symbols",
                symbols.len()
            );
            symbols.push(symbol);
        }
        close_loop(spec, &mut symbols);
        let beats = symbols.iter().flat_map(tagged_beats);
        let beats = StoredBeats::new(beats.map(|beat| (beat.data, beat.user, beat.last)));
        let beats = beats.context("there are no symbols to store")?;
        Ok(Self { symbols, beats })
    }
}

/// Makes every pass start with the first prefix, as the first pass does. A core with no `restart`
/// input gets muted symbols up to the end of its list.
fn close_loop(spec: &Spec, symbols: &mut Vec<TaggedSymbol>) {
    if let (true, Some(first)) = (spec.has_formats(), symbols.first_mut()) {
        first.restart = true;
        return;
    }
    let wave = spec.waveform();
    let muted = Subband {
        points: vec![Point::MUTED; wave.subcarriers],
        ..Subband::new(0, [])
    };
    let whole = symbols.len().next_multiple_of(wave.cyclic_prefix.len());
    symbols.resize(whole, vec![muted].into());
}
