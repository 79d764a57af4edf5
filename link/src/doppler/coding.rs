//! How users' files are protected, and how often their channels are sounded.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Section, first_name};

use crate::MappingOptions;
use crate::coding::Rate;

/// A block this long outlasts the fades of a moving user.
const DEFAULT_BLOCK_BYTES: usize = 512;
/// Straight lines between pilots follow a channel that turns this many cycles from one to the next.
const CYCLES_PER_PILOT: f64 = 0.05;
const WIDEST_DEFAULT_GAP: f64 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    pub(super) code: Rate,
    pub(super) block_bytes: usize,
    pub(super) pilot_every: u64,
}

impl Coding {
    pub(super) const KEYS: &[&str] = &["code", "block_bytes", "pilot_every"];

    /// Unless `pilot_every` is given, the pilots suit a user with the shift `fastest`.
    pub(super) fn read(root: &Section, fastest: f64) -> Result<Self, SpecError> {
        let code = root.optional("code", |entry| entry.choice(Rate::NAMES))?;
        let bytes = root.optional("block_bytes", |e| e.integer(MappingOptions::BLOCK_BYTES))?;
        let every = root.optional("pilot_every", |entry| entry.integer(2..=256))?;
        let suitable = (CYCLES_PER_PILOT / fastest.abs()).clamp(2.0, WIDEST_DEFAULT_GAP);
        Ok(Self {
            code: code.unwrap_or(Rate::Half),
            block_bytes: bytes.unwrap_or(DEFAULT_BLOCK_BYTES),
            pilot_every: every.unwrap_or(suitable as u64),
        })
    }

    /// The keys that [`Self::read`] reads.
    pub(super) fn text(&self) -> String {
        format!(
            "code = \"{}\"\nblock_bytes = {}\npilot_every = {}\n",
            first_name(Rate::NAMES, &self.code),
            self.block_bytes,
            self.pilot_every
        )
    }
}
