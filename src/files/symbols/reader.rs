//! Streams symbols from `model`'s CSV, and checks them against the spec.

use std::fmt::Display;

use anyhow::{Error, Result};
use lutwave_golden::{Addressing, Gain, IqPart, Modulation, Point, Spec, Subband, Symbol, iq_word};

use super::{OPTIONAL_COLUMNS, required_columns};
use crate::console;
use crate::files::table::{Row, Table};
use crate::files::{Input, error_at};

/// The port's 12 bits reach 4095/2048.
const LARGEST_GAIN: f64 = 1.9997;
const LAST_SYMBOL: i64 = 999_999_999_999_999;
/// Bounds the memory of a symbol when surplus sub-bands are let through.
const MOST_SUBBANDS: usize = 4096;

/// What a reader lets through that it would otherwise refuse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leniency {
    /// What raises `event_bad_input`: a short or surplus sub-band, or an illegal position.
    pub bad_input: bool,
    /// Symbol numbers that skip, as in a file of pilots.
    pub gaps: bool,
}

/// Yields each symbol with its number in the file.
pub struct SymbolReader {
    table: Table,
    spec: Spec,
    leniency: Leniency,
    /// The first row of the next symbol.
    held: Option<Beat>,
    warned: bool,
    /// The sub-band and subcarrier of each row of the last symbol that had no value, if any may.
    blanks: Option<Vec<(usize, usize)>>,
}

struct Beat {
    line: usize,
    symbol: u64,
    position: i32,
    point: Point,
    is_blank: bool,
    gain: Option<Gain>,
    bypass: Option<bool>,
}

impl SymbolReader {
    pub fn new(input: Input, spec: &Spec, leniency: Leniency) -> Result<Self> {
        Self::start(input, spec, leniency, None)
    }

    /// A reader that takes rows with no value, and lists them in [`Self::blanks`].
    pub fn with_blanks(input: Input, spec: &Spec, leniency: Leniency) -> Result<Self> {
        Self::start(input, spec, leniency, Some(Vec::new()))
    }

    /// The sub-band and subcarrier of each unmuted row of the last symbol that had no value.
    pub fn blanks(&self) -> &[(usize, usize)] {
        self.blanks.as_deref().unwrap_or_default()
    }

    fn start(
        input: Input,
        spec: &Spec,
        leniency: Leniency,
        blanks: Option<Vec<(usize, usize)>>,
    ) -> Result<Self> {
        let required = required_columns(spec.waveform().modulation);
        let mut reader = Self {
            table: Table::read(input, required, OPTIONAL_COLUMNS)?,
            spec: spec.clone(),
            leniency,
            held: None,
            warned: false,
            blanks,
        };
        reader.held = reader.next_beat()?;
        Ok(reader)
    }

    fn read_symbol(&mut self, mut beat: Beat) -> Result<(u64, Symbol)> {
        let (number, mut symbol) = (beat.symbol, Symbol::new());
        self.blanks.iter_mut().for_each(Vec::clear);
        loop {
            self.add(&mut symbol, &beat)?;
            if let Some(blanks) = self.blanks.as_mut().filter(|_| beat.is_blank) {
                let subband = symbol.len() - 1;
                blanks.push((subband, symbol[subband].points.len() - 1));
            }
            match self.next_beat()? {
                Some(next) if next.symbol == number => beat = next,
                next => {
                    self.check_order(number, next.as_ref())?;
                    self.check_end(&symbol, &beat)?;
                    self.held = next;
                    return Ok((number, symbol));
                }
            }
        }
    }

    fn next_beat(&mut self) -> Result<Option<Beat>> {
        let modulation = self.spec.waveform().modulation;
        let takes_blanks = self.blanks.is_some();
        let row = self.table.next_row()?;
        row.map(|row| Beat::read(&row, modulation, takes_blanks))
            .transpose()
    }

    fn add(&mut self, symbol: &mut Symbol, beat: &Beat) -> Result<()> {
        let subcarriers = self.spec.waveform().subcarriers;
        if let Some(open) = symbol.last_mut().filter(|s| s.points.len() < subcarriers) {
            self.check_agreement(open, beat)?;
            open.points.push(beat.point);
            return Ok(());
        }
        self.check_start(symbol.len(), beat)?;
        let subband = Subband {
            position: beat.position,
            points: vec![beat.point],
            gain: beat.gain.unwrap_or(Gain::ONE),
            bypass: beat.bypass.unwrap_or(false),
        };
        self.warn_if_unread(&subband, beat);
        symbol.push(subband);
        Ok(())
    }

    fn is_contiguous(&self) -> bool {
        self.spec.core().addressing == Addressing::Contiguous
    }

    fn check_start(&self, earlier_subbands: usize, beat: &Beat) -> Result<()> {
        let (waveform, lenient) = (self.spec.waveform(), self.leniency.bad_input);
        let (most, limit) = match lenient {
            true => (MOST_SUBBANDS, "the limit"),
            false => (self.spec.core().max_subbands, "`max_subbands`"),
        };
        if earlier_subbands >= most {
            let (symbol, rows) = (beat.symbol, waveform.subcarriers);
            let message = format!(
                "symbol {symbol} has too many rows: a sub-band has {rows}, and {limit} is {most}"
            );
            return Err(self.error(beat, message));
        }
        let (legal, position) = (waveform.positions(), beat.position);
        let is_read = earlier_subbands == 0 || !self.is_contiguous();
        if is_read && !lenient && !legal.contains(&position) {
            let (low, high) = (legal.start, legal.end - 1);
            let message = format!("`position` is `{position}`, but must be from {low} to {high}");
            return Err(self.error(beat, message));
        }
        Ok(())
    }

    /// The core reads these on a sub-band's first beat only, so a change would be lost.
    fn check_agreement(&self, subband: &Subband, beat: &Beat) -> Result<()> {
        let core = self.spec.core();
        let column = if !self.is_contiguous() && beat.position != subband.position {
            "position"
        } else if core.gain && beat.gain.is_some_and(|gain| gain != subband.gain) {
            "gain"
        } else if core.bypass && beat.bypass.is_some_and(|bypass| bypass != subband.bypass) {
            "bypass"
        } else {
            return Ok(());
        };
        let (row, rows) = (subband.points.len() + 1, self.spec.waveform().subcarriers);
        let message = format!(
            "`{column}` changes on row {row} of a sub-band, whose {rows} rows must share it"
        );
        Err(self.error(beat, message))
    }

    fn check_end(&self, symbol: &Symbol, last: &Beat) -> Result<()> {
        let rows = symbol.last().map_or(0, |subband| subband.points.len());
        let wanted = self.spec.waveform().subcarriers;
        if rows == wanted || self.is_contiguous() || self.leniency.bad_input {
            return Ok(());
        }
        let message = format!(
            "symbol {} ends after {rows} of a sub-band's {wanted} rows; give unused subcarriers \
             rows with `mute` set to 1",
            last.symbol
        );
        Err(self.error(last, message))
    }

    fn check_order(&self, last: u64, next: Option<&Beat>) -> Result<()> {
        let Some(next) = next else { return Ok(()) };
        let advice = if next.symbol < last {
            "sort the rows by symbol"
        } else if next.symbol > last + 1 && !self.leniency.gaps {
            "number the symbols without gaps, and give a silent one rows with `mute` set to 1"
        } else {
            return Ok(());
        };
        let message = format!("symbol {} follows symbol {last}; {advice}", next.symbol);
        Err(self.error(next, message))
    }

    fn warn_if_unread(&mut self, subband: &Subband, beat: &Beat) {
        let core = self.spec.core();
        let gain = (subband.gain != Gain::ONE && !core.gain).then_some("gain");
        let bypass = (subband.bypass && !core.bypass).then_some("bypass");
        if let Some(key) = gain.or(bypass).filter(|_| !self.warned) {
            let message = format!("`{key}` has no effect, as the spec lacks `{key} = true`");
            console::warn(self.error(beat, message));
            self.warned = true;
        }
    }

    fn error(&self, beat: &Beat, message: impl Display) -> Error {
        error_at(self.table.path(), Some(beat.line), message)
    }
}

impl Iterator for SymbolReader {
    type Item = Result<(u64, Symbol)>;

    fn next(&mut self) -> Option<Self::Item> {
        let first = self.held.take()?;
        Some(self.read_symbol(first))
    }
}

impl Beat {
    fn read(row: &Row, modulation: Modulation, takes_blanks: bool) -> Result<Self> {
        let muted = row.flag("mute")?;
        let mut values = required_columns(modulation)[2..].iter();
        let is_blank = takes_blanks && !muted && !values.any(|column| row.has(column));
        let gain = || row.number("gain", 0.0..=LARGEST_GAIN).map(Gain::from_num);
        let bypass = || row.flag("bypass");
        Ok(Self {
            line: row.line(),
            symbol: row.integer("symbol", 0..=LAST_SYMBOL)? as u64,
            position: row.integer("position", i16::MIN.into()..=i16::MAX.into())? as i32,
            point: Point {
                word: word(row, modulation, muted || is_blank)?,
                muted,
            },
            is_blank,
            gain: row.has("gain").then(gain).transpose()?,
            bypass: row.has("bypass").then(bypass).transpose()?,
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
