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
//!
//! With symbols of the user's own, it plays those in a loop instead:
//!
//! ```text
//!                      ┌──► self-test ──► LEDs
//! store ──► core ──► sample ──► header
//!                      └──► sigma-delta ──► a pin, and the audio jack
//! ```

mod baud_timer;
mod beat_counter;
mod capture;
mod checksum;
mod clock_plan;
mod commands;
mod pattern;
mod player;
mod pll;
mod power_on;
pub mod protocol;
mod replies;
mod self_test;
mod settings;
mod sigma_delta;
mod store;
mod tester;
mod top;
mod uart_receiver;
mod uart_sender;

pub use checksum::Checksum;
pub use clock_plan::{ClockPlan, PllRates};
pub use pattern::{pattern_symbols, tagged_pattern_symbols};
pub use settings::{BoardSettings, Polarity};
pub use store::StoredBeats;
pub use top::BoardTop;
