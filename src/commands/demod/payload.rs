//! Joins received blocks into the file that was sent, and keeps count of the damage.

use std::io::Write;

use anyhow::Result;
use lutwave_golden::{Modulation, Spec, Subband, Unpacker};
use lutwave_link::Format;
use lutwave_link::receiver::{Demapper, Reception};

use crate::commands::format::LENGTH_BYTES;
use crate::files::output::OutputFile;
use crate::files::recording::Notes;

pub struct Payload {
    file: Option<OutputFile>,
    unpacker: Unpacker,
    /// Set for a recording of `model --payload`, which has no room for pilots: any that are named
    /// are a known part of the payload, and this is how their words are read.
    pilot_words: Option<Modulation>,
    is_coded: bool,
    length: Option<u64>,
    taken: u64,
    blocks: u64,
    failed: u64,
}

impl Payload {
    /// `bytes` is the length of an uncoded payload, if the user knows it.
    pub fn new(
        file: Option<OutputFile>,
        spec: &Spec,
        format: &Format,
        bytes: Option<u64>,
        notes: &Notes,
    ) -> Self {
        let is_coded = format.code().is_some();
        let noted = notes.payload_bytes.filter(|_| !is_coded);
        Self {
            length: bytes.or(noted).filter(|_| file.is_some()),
            pilot_words: noted.map(|_| spec.waveform().modulation),
            unpacker: Unpacker::new(format.modulation()),
            file,
            is_coded,
            taken: 0,
            blocks: 0,
            failed: 0,
        }
    }

    /// Whether all that follows is filler.
    pub fn is_complete(&self) -> bool {
        self.length == Some(self.taken)
    }

    pub fn push_block(&mut self, block: &Reception) -> Result<()> {
        if !self.is_coded {
            return self.push_labels(block.labels.iter().copied());
        }
        let mut bytes = &block.payload[..];
        if let (0, Some((length, rest))) = (self.blocks, bytes.split_first_chunk::<LENGTH_BYTES>())
        {
            self.length = (!block.crc_failed).then(|| u64::from_le_bytes(*length));
            bytes = rest;
        }
        self.blocks += 1;
        self.failed += u64::from(block.crc_failed);
        self.push_bytes(bytes)
    }

    pub fn push_pilot(&mut self, pilot: &Subband) -> Result<()> {
        let Some(words) = self.pilot_words else {
            return Ok(());
        };
        let (demapper, points) = (Demapper::new(words), pilot.points.iter().enumerate());
        self.push_labels(points.map(|(i, point)| demapper.label(words.point(point.word, i), i)))
    }

    /// How many coded blocks there were, and how many failed their CRC.
    pub fn blocks(&self) -> Option<(u64, u64)> {
        self.is_coded.then_some((self.blocks, self.failed))
    }

    pub fn written(&self) -> Option<u64> {
        self.file.as_ref().map(|_| self.taken)
    }

    /// Says what is wrong with the payload, if anything is known to be.
    pub fn finish(self) -> Result<Option<String>> {
        self.file.map(OutputFile::finish).transpose()?;
        let (taken, failed, blocks) = (self.taken, self.failed, self.blocks);
        Ok(match self.length {
            _ if failed > 0 => Some(format!("{failed} of {blocks} blocks failed their CRC")),
            Some(length) if taken < length => Some(format!(
                "the recording ends after {taken} of the payload's {length} bytes"
            )),
            None if self.is_coded => Some("the recording is shorter than one block".into()),
            _ => None,
        })
    }

    fn push_labels(&mut self, labels: impl Iterator<Item = u32>) -> Result<()> {
        let bytes: Vec<_> = labels.filter_map(|l| self.unpacker.push(l)).collect();
        self.push_bytes(&bytes)
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let room = self.length.map_or(u64::MAX, |length| length - self.taken);
        let count = room.min(bytes.len() as u64);
        if let Some(file) = &mut self.file {
            file.write_all(&bytes[..count as usize])?;
        }
        self.taken += count;
        Ok(())
    }
}
