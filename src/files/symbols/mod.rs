//! `model`'s CSV: one row for each input beat.

mod reader;
mod writer;

use lutwave_golden::Modulation;

pub use reader::{Leniency, SymbolReader};
pub use writer::SymbolWriter;

fn required_columns(modulation: Modulation) -> &'static [&'static str] {
    match modulation {
        Modulation::Iq => &["symbol", "position", "i", "q"],
        _ => &["symbol", "position", "label"],
    }
}

const OPTIONAL_COLUMNS: &[&str] = &["gain", "mute", "bypass"];
