//! What the host and the board say to each other, at [`BAUD`] with 8 data bits and no parity.
//!
//! Numbers travel seven bits to a byte, lowest first. From the host, a byte with its top bit set
//! is a [`Command`], and any other shifts into the next beat. From the board, every five bytes
//! are a [`Word`], and the top bit marks the fifth.

use lutwave_spec::port::{self, Field};

use crate::blocks::output::OutputWord;
use crate::kit::{AnyBit, bit_fields};

pub const BAUD: u32 = 1_000_000;

pub(super) const GROUP_BITS: u32 = 7;
pub(super) const MARK: u8 = 1 << GROUP_BITS;

/// A beat from the host: `tdata`, the bits of `tuser` that are not reserved, and `tlast`.
pub(super) const DATA: Field = Field::new(0, port::Q.end());
pub(super) const USER: Field = DATA.then(port::BYPASS.end());
pub(super) const BEAT_LAST: Field = USER.then(1);
pub(super) const BEAT_BITS: u32 = BEAT_LAST.end() as u32;

/// The phase, the format and `restart` in a `tuser` of 64 bits. They go before the rest of a beat.
pub(super) const TAGS: Field = Field::new(port::PHASE.low, port::RESTART.end() - port::PHASE.low);

bit_fields! {
    /// A [`Word`]. A sample is laid out as the core's output word, which ends below `is_reply`.
    pub(super) struct ReplyWord() {
        value: DATA.bits as u32,
        passed: 1,
        failed: 1,
        is_reply: 1,
    }
}

pub const WORD_BYTES: usize = 5;

/// Any two differ in four bits, and none is near the 0xff of a glitch on an idle line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Command {
    /// Stop the self-test, reset the core, and clear both checksums of the line.
    Start = 0x87,
    /// Give the core the beat in the last nine bytes, with its tags in the three before.
    Beat = 0x99,
    /// Reply with the self-test's expected checksum, which tells one core from another.
    Identify = 0xaa,
    /// Reply with the checksums of all bytes heard (low half) and said (high half) until now.
    Audit = 0xb4,
    /// Go back to the self-test.
    Resume = 0xcc,
}

/// The bytes that give the core one beat.
pub fn beat_bytes(tdata: u32, tuser: u32, tlast: bool) -> impl Iterator<Item = u8> {
    let beat = DATA.put(tdata.into()) | USER.put(tuser.into()) | BEAT_LAST.put(tlast.into());
    groups(beat, BEAT_BITS).chain([Command::Beat as u8])
}

/// The bytes that go before [`beat_bytes`], to a core whose `tuser` has 64 bits.
pub fn tag_bytes(tuser: u64) -> impl Iterator<Item = u8> {
    groups(TAGS.get(tuser), TAGS.bits as u32)
}

fn groups(number: u64, bits: u32) -> impl Iterator<Item = u8> {
    (0..bits / GROUP_BITS).map(move |index| (number >> (index * GROUP_BITS)) as u8 & !MARK)
}

/// What the board sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Sample {
        tdata: u32,
        saturated: bool,
        last: bool,
    },
    /// The answer to a command, with the state of the self-test's two LEDs.
    Reply {
        value: u32,
        passed: bool,
        failed: bool,
    },
}

impl Word {
    /// `None` if the fifth byte is not the only marked one.
    pub fn decode(bytes: [u8; WORD_BYTES]) -> Option<Self> {
        if bytes.iter().position(|byte| byte & MARK != 0) != Some(WORD_BYTES - 1) {
            return None;
        }
        let below = |word: i64, byte: &u8| word << GROUP_BITS | i64::from(byte & !MARK);
        let word = bytes.iter().rev().fold(0, below);
        let (reply, sample) = (ReplyWord::new(), OutputWord::new());
        Some(if (word >> reply.is_reply).any() {
            Self::Reply {
                value: (word >> reply.value) as u32,
                passed: (word >> reply.passed).any(),
                failed: (word >> reply.failed).any(),
            }
        } else {
            Self::Sample {
                tdata: (word >> sample.codes) as u32,
                saturated: (word >> sample.saturated).any(),
                last: (word >> sample.last).any(),
            }
        })
    }
}
