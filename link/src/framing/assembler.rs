//! Joins received blocks into the file that was sent, and keeps count of the damage.

use lutwave_spec::Unpacker;

use super::agreement::LENGTH_BYTES;
use crate::mapping::Mapping;

/// What is wrong with a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    #[error("{failed} of {blocks} blocks failed their CRC")]
    FailedBlocks { failed: u64, blocks: u64 },
    #[error("the recording ends after {taken} of the payload's {length} bytes")]
    CutShort { taken: u64, length: u64 },
    #[error("the recording is shorter than one block")]
    NoBlock,
}

pub(crate) struct Assembler {
    unpacker: Unpacker,
    is_coded: bool,
    pub length: Option<u64>,
    /// The bytes that nobody has fetched yet.
    pub bytes: Vec<u8>,
    pub taken: u64,
    pub blocks: u64,
    pub failed: u64,
}

impl Assembler {
    /// `length` is that of an uncoded payload, if it is known. A coded one states its own.
    pub fn new(mapping: &Mapping, length: Option<u64>) -> Self {
        let is_coded = mapping.code().is_some();
        Self {
            unpacker: Unpacker::new(mapping.modulation()),
            is_coded,
            length: length.filter(|_| !is_coded),
            bytes: Vec::new(),
            taken: 0,
            blocks: 0,
            failed: 0,
        }
    }

    /// Whether all that follows is filler.
    pub fn is_complete(&self) -> bool {
        self.length == Some(self.taken)
    }

    pub fn push_block(&mut self, mut bytes: &[u8], crc_failed: bool) {
        if let (0, Some((length, rest))) = (self.blocks, bytes.split_first_chunk::<LENGTH_BYTES>())
        {
            self.length = (!crc_failed).then(|| u64::from_le_bytes(*length));
            bytes = rest;
        }
        self.blocks += 1;
        self.failed += u64::from(crc_failed);
        self.push_bytes(bytes);
    }

    /// Takes a label of an uncoded payload.
    pub fn push_label(&mut self, label: u32) {
        if let Some(byte) = self.unpacker.push(label) {
            self.push_bytes(&[byte]);
        }
    }

    /// What is known to be wrong, if nothing more arrives.
    pub fn damage(&self) -> Option<Damage> {
        let (taken, failed, blocks) = (self.taken, self.failed, self.blocks);
        match self.length {
            _ if failed > 0 => Some(Damage::FailedBlocks { failed, blocks }),
            Some(length) if taken < length => Some(Damage::CutShort { taken, length }),
            None if self.is_coded => Some(Damage::NoBlock),
            _ => None,
        }
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        let room = self.length.map_or(u64::MAX, |length| length - self.taken);
        let count = room.min(bytes.len() as u64);
        self.bytes.extend_from_slice(&bytes[..count as usize]);
        self.taken += count;
    }
}
