//! One core on one board: its clock, its pace and its Verilog.

use std::borrow::Cow;

use anyhow::{Context, Result};
use lutwave_hdl::board::{BoardSettings, BoardTop, ClockPlan};
use lutwave_hdl::{Plan, export};
use sha2::{Digest, Sha256};

use super::{Board, advice, self_test};
use crate::flow::Family;
use crate::package::VERSION;

/// A rate that is this close to a clock's is served by it, whatever the rounding.
const TOLERANCE: f64 = 1e-9;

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
    /// Chooses the slowest clock that serves the spec's `sample_rate_hz`, or else the oscillator.
    /// Refuses a core that is plainly too large or too fast for the board.
    pub fn new(plan: &'a Plan, board: Board) -> Result<Self> {
        advice::check_predicted_fit(plan, &board)?;
        let (clock, pace) = clock_and_pace(plan, &board)?;
        let settings = BoardSettings {
            clock,
            pace,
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

fn clock_and_pace(plan: &Plan, board: &Board) -> Result<(ClockPlan, usize)> {
    let clocks_per_sample = plan.spec().core().clocks_per_sample;
    let Some(rate) = plan.spec().waveform().sample_rate_hz else {
        return Ok((
            ClockPlan::oscillator(board.oscillator_hz),
            clocks_per_sample,
        ));
    };
    let needed = rate * clocks_per_sample as f64;
    let clocks = board.clocks();
    let serving = clocks
        .iter()
        .find(|clock| clock.hz() >= needed * (1.0 - TOLERANCE));
    let clock = *serving.with_context(|| advice::no_such_clock(plan.spec(), board, needed))?;
    // Where even the slowest clock is too fast, the header waits longer for each sample.
    let pace = (clock.hz() / rate * (1.0 + TOLERANCE)) as u32;
    Ok((clock, clocks_per_sample.max(pace as usize)))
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
