//! One row of `model`'s CSV.

use anyhow::Result;
use lutwave_spec::{Gain, IqPart, Modulation, Point, Spec, iq_word, port};

use super::columns;
use crate::files::table::Row;

/// The port's 12 bits reach 4095/2048.
const LARGEST_GAIN: f64 = 1.9997;
const LAST_SYMBOL: i64 = 999_999_999_999_999;

pub struct Beat {
    pub line: usize,
    pub symbol: u64,
    pub position: i32,
    pub point: Point,
    pub is_blank: bool,
    pub gain: Option<Gain>,
    pub bypass: Option<bool>,
    pub phase: Option<u16>,
    /// Its index in the spec's formats.
    pub format: usize,
    pub restart: bool,
}

/// How rows are read.
pub struct Rules {
    pub spec: Spec,
    /// A row that is not muted may have no value.
    pub takes_blanks: bool,
    /// A format may be any number that fits the port.
    pub takes_any_format: bool,
    /// The format of a symbol that names none.
    pub usual_format: usize,
}

impl Rules {
    /// `before` is the row above.
    pub fn read(&self, row: &Row, before: Option<&Beat>) -> Result<Beat> {
        let muted = row.flag("mute")?;
        let symbol = row.integer("symbol", 0..=LAST_SYMBOL)? as u64;
        let format = match before.filter(|before| before.symbol == symbol) {
            _ if row.has("format") => self.format(row)?,
            Some(before) => before.format,
            None => self.usual_format,
        };
        let formats = self.spec.formats();
        let modulation = formats
            .get(format)
            .unwrap_or(&formats[0])
            .waveform()
            .modulation;
        let mut values = columns::values(modulation).iter();
        let is_blank = self.takes_blanks && !muted && !values.any(|column| row.has(column));
        let gain = || row.number("gain", 0.0..=LARGEST_GAIN).map(Gain::from_num);
        let phase = || {
            row.integer("phase", 0..=port::PHASE.max() as i64)
                .map(|steps| steps as u16)
        };
        Ok(Beat {
            line: row.line(),
            symbol,
            position: row.integer("position", i16::MIN.into()..=i16::MAX.into())? as i32,
            point: Point {
                word: word(row, modulation, muted || is_blank)?,
                muted,
            },
            is_blank,
            gain: row.has("gain").then(gain).transpose()?,
            bypass: row.has("bypass").then(|| row.flag("bypass")).transpose()?,
            phase: row.has("phase").then(phase).transpose()?,
            format,
            restart: row.flag("restart")?,
        })
    }

    /// NumPy writes the number 2 as `2.0e+00`.
    fn format(&self, row: &Row) -> Result<usize> {
        self.spec
            .format_named(row.text("format"))
            .or_else(|unknown| {
                let unknown = || row.error(unknown.message());
                let number = row.integer("format", 0..=port::FORMAT.max() as i64);
                let number = number.map_err(|_| unknown())? as usize;
                let mut formats = self.spec.formats().iter();
                let index = formats.position(|format| format.number() == number);
                index
                    .or(self.takes_any_format.then_some(number))
                    .ok_or_else(unknown)
            })
    }
}

/// A muted row may leave its value empty.
fn word(row: &Row, modulation: Modulation, muted: bool) -> Result<u32> {
    let part = |column| match muted && !row.has(column) {
        true => Ok(IqPart::ZERO),
        false => (row.number(column, -2.0..=2.0)).map(IqPart::saturating_from_num),
    };
    match modulation {
        Modulation::Iq => Ok(iq_word(part("i")?, part("q")?)),
        _ if muted && !row.has("label") => Ok(0),
        _ => Ok(row.integer("label", 0..=(1 << modulation.bits()) - 1)? as u32),
    }
}
