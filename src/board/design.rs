//! One core on one board: its clock, its pace and its Verilog.

use std::borrow::Cow;

use anyhow::Result;
use lutwave_hdl::board::{BoardSettings, BoardTop};
use lutwave_hdl::{Plan, export};
use sha2::{Digest, Sha256};

use super::catalogue::Board;
use super::pace::Pace;
use super::{advice, self_test};
use crate::flow::Family;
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
        })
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

    /// The rate at which samples reach the header.
    pub fn sample_rate_hz(&self) -> f64 {
        self.settings.clock.hz() / self.settings.pace as f64
    }

    /// How far that is from the spec's rate in parts per million, unless it is exact.
    pub fn rate_error_ppm(&self) -> Option<f64> {
        let pace = Pace {
            clock: self.settings.clock,
            clocks: self.settings.pace,
        };
        let wanted = self.plan.spec().waveform().sample_rate_hz?;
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
        let modules = export(&top, &BoardTop::new(self.plan, &self.settings));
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

/// A whole symbol if the block RAM that the core leaves allows it, with one block to spare for
/// a prediction that is off.
fn capture_depth(plan: &Plan, board: &Board) -> usize {
    let wave = plan.spec().waveform();
    let lengths = (0..wave.cyclic_prefix.len()).map(|symbol| wave.symbol_length(symbol));
    let whole = (lengths.max().unwrap_or(0) + 1).next_power_of_two();
    let family = board.device.family;
    let taken = plan.resources(family).block_rams + 1;
    let spare = board.device.block_rams.saturating_sub(taken);
    let (shallowest, block_bits) = match family {
        Family::Ecp5 => (512, 18_432),
        Family::Ice40 => (256, 4096),
    };
    let blocks = |depth: usize| (depth.max(shallowest) * CAPTURE_BITS).div_ceil(block_bits);
    let mut depths = (2..=whole.min(MOST_CAPTURE_DEPTH).ilog2()).map(|bits| 1 << bits);
    // Four words are few enough for flip-flops.
    depths.rfind(|&depth| blocks(depth) <= spare).unwrap_or(4)
}
