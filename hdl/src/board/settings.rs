//! What a board's design depends on, besides the core's plan.

use super::clock_plan::ClockPlan;

/// The level at which a LED is lit, or a button is pressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    High,
    Low,
}

/// All that a [`BoardTop`](super::BoardTop) needs besides the core's plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoardSettings {
    pub clock: ClockPlan,
    /// Clocks from one output beat to the next: `clocks_per_sample` or more.
    pub pace: usize,
    /// How many of the [`pattern_symbols`](super::pattern_symbols), or of the stored symbols, a
    /// round of the self-test has.
    pub symbols: usize,
    /// The model's [`Checksum`](super::Checksum) of those symbols' samples.
    pub checksum: u32,
    /// Samples that can wait for the UART: a power of two, 4 or more.
    pub capture_depth: usize,
    pub leds: Polarity,
    pub button: Polarity,
    /// Outputs that the board needs to be high.
    pub held_high: usize,
}
