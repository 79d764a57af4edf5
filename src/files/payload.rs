//! Streams a file's bytes as symbols.

use std::io::{BufReader, Bytes, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use lutwave_spec::{Packer, Spec, Subband, Symbol};

use super::input::Input;
use super::paths::{cannot_read, input_name};

/// Fills the sub-bands at the given positions, symbol after symbol, and pads the last with label 0.
/// If the waveform has a tail, a muted symbol follows to flush it.
pub struct PayloadReader {
    path: PathBuf,
    bytes: Bytes<BufReader<Input>>,
    packer: Packer,
    positions: Vec<i32>,
    subcarriers: usize,
    owes_flush: bool,
    length: u64,
}

impl PayloadReader {
    pub fn new(input: Input, spec: &Spec, positions: Vec<i32>) -> Self {
        let waveform = spec.waveform();
        Self {
            path: input.path().into(),
            bytes: BufReader::new(input).bytes(),
            packer: Packer::new(waveform.modulation),
            positions,
            subcarriers: waveform.subcarriers,
            owes_flush: waveform.tail_length() > 0,
            length: 0,
        }
    }

    /// The bytes that have been read so far.
    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn positions(&self) -> &[i32] {
        &self.positions
    }

    fn read_symbol(&mut self) -> Result<Option<Symbol>> {
        let capacity = self.positions.len() * self.subcarriers;
        let mut words = self.words(capacity)?;
        ensure!(self.length > 0, "{} is empty", input_name(&self.path));
        let is_flush = words.is_empty();
        if is_flush && !std::mem::take(&mut self.owes_flush) {
            return Ok(None);
        }
        words.resize(capacity, self.packer.padding());
        let subband = |(&position, words): (&i32, &[u32])| {
            let mut subband = Subband::new(position, words.iter().copied());
            subband.points.iter_mut().for_each(|p| p.muted = is_flush);
            subband
        };
        let placed = self.positions.iter().zip(words.chunks(self.subcarriers));
        Ok(Some(placed.map(subband).collect()))
    }

    fn words(&mut self, most: usize) -> Result<Vec<u32>> {
        let mut outcome = Ok(());
        let bytes = self.bytes.by_ref();
        let bytes = bytes.map_while(|byte| byte.map_err(|error| outcome = Err(error)).ok());
        let mut bytes = bytes.inspect(|_| self.length += 1);
        let words = (0..most).map_while(|_| self.packer.word(&mut bytes));
        let words = words.collect();
        outcome.with_context(|| cannot_read(&self.path))?;
        Ok(words)
    }
}

impl Iterator for PayloadReader {
    type Item = Result<Symbol>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_symbol().transpose()
    }
}
