//! What the host and the board say to each other, at [`BAUD`] with 8 data bits and no parity.
//!
//! Numbers travel seven bits to a byte, lowest first. From the host, a byte with its top bit set
//! is a [`Command`], and any other shifts into the next beat. From the board, every five bytes
//! are a [`Word`], and the top bit marks the fifth.

pub const BAUD: u32 = 1_000_000;

pub(super) const GROUP_BITS: u32 = 7;
pub(super) const MARK: u8 = 1 << GROUP_BITS;

/// `{tlast, tuser[29:0], tdata}`.
pub(super) const BEAT_BITS: u32 = 63;
pub(super) const WORD_BITS: u32 = 35;
pub const WORD_BYTES: usize = (WORD_BITS / GROUP_BITS) as usize;

/// Any two differ in four bits, and none is near the 0xff of a glitch on an idle line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Command {
    /// Stop the self-test, reset the core, and clear both checksums of the line.
    Start = 0x87,
    /// Give the core the beat in the last nine bytes.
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
    let beat = u64::from(tdata) | u64::from(tuser & 0x3fff_ffff) << 32 | u64::from(tlast) << 62;
    let group = move |index| (beat >> (index * GROUP_BITS)) as u8 & !MARK;
    (0..BEAT_BITS / GROUP_BITS)
        .map(group)
        .chain([Command::Beat as u8])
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
        let below = |word: u64, byte: &u8| word << GROUP_BITS | u64::from(byte & !MARK);
        let word = bytes.iter().rev().fold(0, below);
        let bit = |index: u32| word >> index & 1 == 1;
        Some(if bit(34) {
            Self::Reply {
                value: word as u32,
                passed: bit(32),
                failed: bit(33),
            }
        } else {
            Self::Sample {
                tdata: word as u32,
                saturated: bit(32),
                last: bit(33),
            }
        })
    }
}
