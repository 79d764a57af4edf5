//! One core on one board: its clock, its pace and its Verilog.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use lutwave_hdl::board::{BoardSettings, BoardTop};
use lutwave_hdl::{Plan, export};
use lutwave_spec::TaggedSymbol;
use sha2::{Digest, Sha256};

use super::catalogue::Board;
use super::pace::{Pace, beat_rate_hz};
use super::playlist::Playlist;
use super::{advice, self_test};
use crate::flow::{Family, Placer};
use crate::package::VERSION;

/// Deeper would only slow the routing.
const MOST_CAPTURE_DEPTH: usize = 4096;

/// A sample and its two flags.
const CAPTURE_BITS: usize = 34;

/// All that goes into a bitstream.
#[derive(Clone, Debug)]
pub struct Design<'a> {
    pub(super) plan: &'a Plan,
    pub(super) board: Board,
    pub(super) settings: BoardSettings,
    pub(super) constraints: Cow<'a, str>,
    pub(super) playlist: Option<Playlist>,
    pub(super) placer: Placer,
}

impl<'a> Design<'a> {
    /// Chooses a clock that makes the spec's `sample_rate_hz`, exactly if the board can. With no
    /// rate, the clock is the oscillator. Refuses a core that is plainly too large or too fast
    /// for the board.
    pub fn new(plan: &'a Plan, board: Board) -> Result<Self> {
        advice::check_predicted_fit(plan, &board)?;
        let Pace { clock, clocks } = Pace::choose(plan, &board, f64::INFINITY)?;
        let settings = BoardSettings {
            clock,
            pace: clocks,
            symbols: self_test::round_symbols(plan.spec()),
            checksum: self_test::round_checksum(plan),
            capture_depth: capture_depth(plan, &board),
            leds: board.leds,
            button: board.button,
            held_high: board.held_high,
        };
        Ok(Self {
            plan,
            board,
            settings,
            constraints: board.constraints.into(),
            playlist: None,
            placer: Placer::Heap,
        })
    }

    /// Stores these symbols, and plays them in a loop in place of the self-test's pattern. Such a
    /// design has a sigma-delta output, and does not answer a [`Host`](super::Host).
    pub fn playing(self, symbols: impl IntoIterator<Item = Result<TaggedSymbol>>) -> Result<Self> {
        let (plan, board) = (self.plan, self.board);
        let playlist = Playlist::new(plan.spec(), symbols.into_iter())?;
        let (count, needed) = (playlist.symbols.len(), playlist.beats.bits());
        // The smallest lists go into LUTs.
        let room = spare_block_rams(plan, &board).max(1) * plain_block_bits(board.device.family);
        ensure!(
            needed <= room,
            "the {count} symbols take {needed} bits, and {} leaves about {room} of the {}'s block RAM\n  \
             about {} of them would fit",
            plan.spec().name(),
            board.name,
            count * room / needed.max(1),
        );
        let checked = count.min(self_test::affordable_symbols(plan.spec()));
        let settings = BoardSettings {
            symbols: checked,
            checksum: self_test::checksum(plan, playlist.symbols[..checked].iter().cloned()),
            capture_depth: 0,
            ..self.settings
        };
        Ok(Self {
            settings,
            playlist: Some(playlist),
            ..self
        })
    }

    /// The symbols of one pass, if the design is [`playing`](Self::playing). Muted ones may have
    /// been added, to complete the list of prefixes.
    pub fn stored_symbols(&self) -> Option<&[TaggedSymbol]> {
        Some(&self.playlist.as_ref()?.symbols)
    }

    /// The placer that made the bitstream, once the design has been
    /// [built](Self::build_watched).
    pub fn placer(&self) -> Placer {
        self.placer
    }

    /// Takes the pins from the text of another PCF or LPF file.
    pub fn with_constraints(self, text: String) -> Self {
        Self {
            constraints: text.into(),
            ..self
        }
    }

    pub fn settings(&self) -> &BoardSettings {
        &self.settings
    }

    /// The rate at which samples leave the core.
    pub fn sample_rate_hz(&self) -> f64 {
        let lanes = self.plan.spec().samples_per_clock() as f64;
        lanes * self.settings.clock.hz() / self.settings.pace as f64
    }

    /// How far that is from the spec's rate in parts per million, unless it is exact.
    pub fn rate_error_ppm(&self) -> Option<f64> {
        let pace = Pace {
            clock: self.settings.clock,
            clocks: self.settings.pace,
        };
        let wanted = beat_rate_hz(self.plan.spec())?;
        (!pace.is_exact(wanted)).then(|| 1e6 * pace.error(wanted))
    }

    /// The design again with the best clock up to `most_hz`, if there is a slower one than this.
    pub(super) fn slower(&self, most_hz: f64) -> Option<Self> {
        let Pace { clock, clocks } = Pace::choose(self.plan, &self.board, most_hz).ok()?;
        let mut design = self.clone();
        (design.settings.clock, design.settings.pace) = (clock, clocks);
        (clock.hz() < self.settings.clock.hz()).then_some(design)
    }

    /// The name of the top module.
    pub fn top(&self) -> String {
        format!("{}_board", self.plan.spec().name())
    }

    /// The whole design, core included. It simulates with no vendor library.
    pub fn verilog(&self) -> String {
        let (top, board) = (self.top(), self.board.name);
        let (plan, settings) = (self.plan, &self.settings);
        let design = match &self.playlist {
            Some(list) => BoardTop::playing(plan, settings, &list.beats, self.board.has_audio_jack),
            None => BoardTop::new(plan, settings),
        };
        let modules = export(&top, &design);
        format!(
            "// The self-testing core {top}, for the {board}. Made by lutwave {VERSION}.\n\n{modules}"
        )
    }

    /// The SHA-256 of all that the tools are given. A bitstream is stale once this changes.
    pub fn digest(&self) -> String {
        let constraints = self.constraints.replace('\r', "");
        sha256([self.board.device.part, &constraints, &self.verilog()].join("\n"))
    }
}

pub(super) fn sha256(bytes: impl AsRef<[u8]>) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// What the core leaves, less one block for a prediction that is off.
fn spare_block_rams(plan: &Plan, board: &Board) -> usize {
    let taken = plan.resources(board.device.family).block_rams + 1;
    board.device.block_rams.saturating_sub(taken)
}

/// Without an ECP5's ninth bits, which a narrow word cannot use.
fn plain_block_bits(family: Family) -> usize {
    match family {
        Family::Ecp5 => 16_384,
        Family::Ice40 => 4096,
    }
}

/// A whole symbol if the block RAM that the core leaves allows it. Of several lanes, one beat.
fn capture_depth(plan: &Plan, board: &Board) -> usize {
    let (spec, family) = (plan.spec(), board.device.family);
    if spec.samples_per_clock() > 1 {
        return spec.samples_per_clock().max(4);
    }
    let whole = (spec.longest_symbol() + 1).next_power_of_two();
    let spare = spare_block_rams(plan, board);
    let (shallowest, block_bits) = match family {
        Family::Ecp5 => (512, 18_432),
        Family::Ice40 => (256, 4096),
    };
    let blocks = |depth: usize| (depth.max(shallowest) * CAPTURE_BITS).div_ceil(block_bits);
    let mut depths = (2..=whole.min(MOST_CAPTURE_DEPTH).ilog2()).map(|bits| 1 << bits);
    // Four words are few enough for flip-flops.
    depths.rfind(|&depth| blocks(depth) <= spare).unwrap_or(4)
}
