//! The options that say what a core is to send, shared by the commands that feed one.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use lutwave_golden::{Addressing, Spec, Symbol};

use super::values::position;
use crate::console;
use crate::files::payload::PayloadReader;
use crate::files::sigmf::Notes;
use crate::files::symbols::{Leniency, SymbolReader};

/// `--input` and `--payload` form the group `source`, which a command may require.
#[derive(clap::Args)]
pub struct InputArgs {
    /// Symbols to send, a row a beat: symbol, position, label (or i, q), and optionally gain,
    /// mute, bypass
    #[arg(long, value_name = "CSV", group = "source")]
    input: Option<PathBuf>,
    /// A file whose bytes are sent
    #[arg(long, value_name = "FILE", group = "source")]
    payload: Option<PathBuf>,
    /// The first bin of each sub-band to fill [default: all sub-bands, side by side around DC]
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = position)]
    #[arg(allow_hyphen_values = true, conflicts_with = "input")]
    positions: Vec<i32>,
    /// Pass on what the core flags as bad input, instead of refusing it
    #[arg(long, requires = "input")]
    allow_bad_input: bool,
}

impl InputArgs {
    /// The file that is read, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.input.as_deref().or(self.payload.as_deref())
    }

    /// The symbols of `--input` or `--payload`, if either is given.
    pub fn open(&self, spec: &Spec) -> Result<Option<Source>> {
        if let Some(path) = &self.input {
            let leniency = Leniency {
                bad_input: self.allow_bad_input,
                gaps: false,
            };
            let reader = SymbolReader::open(path, spec, leniency)?;
            return Ok(Some(Source::Rows(Box::new(reader))));
        }
        let open = |path| PayloadReader::open(path, spec, self.positions(spec)?);
        let reader = self.payload.as_deref().map(open).transpose()?;
        Ok(reader.map(Source::Payload))
    }

    /// The checked `--positions`, or the default ones.
    pub fn positions(&self, spec: &Spec) -> Result<Vec<i32>> {
        if self.positions.is_empty() {
            return Ok(centred_positions(spec));
        }
        check_positions(spec, &self.positions)?;
        if let Some(bin) = shared_bin(spec, &self.positions) {
            console::warn(format_args!(
                "--positions: sub-bands overlap on bin {bin}, so a receiver cannot part them"
            ));
        }
        Ok(self.positions.clone())
    }
}

/// Symbols on their way from a file.
pub enum Source {
    Rows(Box<SymbolReader>),
    Payload(PayloadReader),
}

impl Source {
    /// What a recording of the symbols read so far should say about them.
    pub fn notes(&self, scale: f64) -> Notes {
        let payload = match self {
            Self::Rows(_) => None,
            Self::Payload(reader) => Some(reader),
        };
        Notes {
            scale: Some(scale),
            payload_bytes: payload.map(PayloadReader::length),
            positions: payload.map(|reader| reader.positions().to_vec()),
        }
    }
}

impl Iterator for Source {
    type Item = Result<Symbol>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Rows(reader) => Some(reader.next()?.map(|(_, symbol)| symbol)),
            Self::Payload(reader) => reader.next(),
        }
    }
}

/// As many sub-bands as the core and the band allow, side by side around DC.
pub fn centred_positions(spec: &Spec) -> Vec<i32> {
    let waveform = spec.waveform();
    let pitch = waveform.subband_pitch();
    let count = spec.core().max_subbands.min(waveform.fft_size / pitch);
    let first = -((count * pitch / 2) as i32);
    (first..).step_by(pitch).take(count).collect()
}

/// Refuses `--positions` that the core could not send in one symbol.
pub fn check_positions(spec: &Spec, positions: &[i32]) -> Result<()> {
    let (count, most) = (positions.len(), spec.core().max_subbands);
    ensure!(
        count <= most,
        "--positions names {count} sub-bands, but the spec's `max_subbands` is {most}"
    );
    let (legal, pitch) = (spec.waveform().positions(), spec.waveform().subband_pitch());
    for (index, position) in positions.iter().enumerate() {
        if index > 0 && spec.core().addressing == Addressing::Contiguous {
            let next = positions[0] + (index * pitch) as i32;
            ensure!(
                position.rem_euclid(legal.end) == next.rem_euclid(legal.end),
                "--positions: {position} must be {next}, as contiguous sub-bands are {pitch} bins apart"
            );
        } else {
            let (low, high) = (legal.start, legal.end - 1);
            let is_legal = legal.contains(position);
            ensure!(
                is_legal,
                "--positions: {position} must be from {low} to {high}"
            );
        }
    }
    Ok(())
}

fn shared_bin(spec: &Spec, positions: &[i32]) -> Option<i64> {
    let waveform = spec.waveform();
    let tones = |&first: &i32| {
        (first.into()..)
            .step_by(waveform.stride)
            .take(waveform.tones())
    };
    let mut used = vec![false; waveform.fft_size];
    positions.iter().flat_map(tones).find(|bin: &i64| {
        let index = bin.rem_euclid(waveform.fft_size as i64) as usize;
        std::mem::replace(&mut used[index], true)
    })
}
