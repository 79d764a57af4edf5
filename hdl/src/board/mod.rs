//! The design that `lutwave build` puts on a board: a core that tests itself, and that a host
//! can drive over a UART.
//!
//! ```text
//! pattern ──┐                     ┌──► self-test ──► LEDs
//!           ├──► core ──► sample ─┼──► header
//! commands ─┘                     └──► capture ──► replies
//!     ▲                                               │
//!     └───────────────────── UART ◄───────────────────┘
//! ```

mod baud_timer;
mod beat;
mod checksum;
mod clock_plan;
mod commands;
mod pattern;
mod pll;
mod power_on;
pub mod protocol;
mod replies;
mod self_test;
mod settings;
mod tester;
mod top;
mod uart_receiver;
mod uart_sender;

pub use checksum::Checksum;
pub use clock_plan::{ClockPlan, PllRates};
pub use pattern::pattern_symbols;
pub use settings::{BoardSettings, Polarity};
pub use top::BoardTop;
