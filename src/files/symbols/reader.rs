//! Streams symbols from `model`'s CSV, and checks them against the spec.

use std::fmt::Display;

use anyhow::{Error, Result};
use lutwave_spec::{Addressing, Gain, Spec, Subband, TaggedSymbol, Waveform};

use super::beat::{Beat, Rules};
use super::columns;
use crate::console;
use crate::files::table::Table;
use crate::files::{Input, error_at};

/// Bounds the memory of a symbol when surplus sub-bands are let through.
const MOST_SUBBANDS: usize = 4096;

/// What a reader lets through that it would otherwise refuse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leniency {
    /// What raises `event_bad_input`: a short or surplus sub-band, or an illegal position, phase
    /// or format.
    pub bad_input: bool,
    /// Symbol numbers that skip, as in a file of pilots.
    pub gaps: bool,
}

/// Yields each symbol with its number in the file.
pub struct SymbolReader {
    table: Table,
    rules: Rules,
    leniency: Leniency,
    has_begun: bool,
    /// The first row of the next symbol.
    held: Option<Beat>,
    /// The columns that the core has no input for, each with its warning, until that is given.
    unread: Vec<(usize, String)>,
    warned: bool,
    blanks: Vec<(usize, usize)>,
}

impl SymbolReader {
    pub fn new(input: Input, spec: &Spec, leniency: Leniency) -> Result<Self> {
        let optional = columns::optional(spec);
        let table = Table::read(input, &columns::required(spec), &optional)?;
        let lacking = columns::TAGS
            .into_iter()
            .filter(|(column, _)| !optional.contains(column));
        let warning = |(column, key)| {
            let message = format!("`{column}` has no effect, as the spec has no {key}");
            Some((table.stray(column)?, message))
        };
        Ok(Self {
            unread: lacking.filter_map(warning).collect(),
            table,
            rules: Rules {
                spec: spec.clone(),
                takes_blanks: false,
                takes_any_format: leniency.bad_input,
                usual_format: 0,
            },
            leniency,
            has_begun: false,
            held: None,
            warned: false,
            blanks: Vec::new(),
        })
    }

    /// A reader that takes rows with no value, and lists them in [`Self::blanks`].
    pub fn with_blanks(input: Input, spec: &Spec, leniency: Leniency) -> Result<Self> {
        let mut reader = Self::new(input, spec, leniency)?;
        reader.rules.takes_blanks = true;
        Ok(reader)
    }

    /// Gives this format, in place of the first, to each symbol that names none.
    pub fn in_format(mut self, index: usize) -> Self {
        self.rules.usual_format = index;
        self
    }

    /// The sub-band and subcarrier of each unmuted row of the last symbol that had no value.
    pub fn blanks(&self) -> &[(usize, usize)] {
        &self.blanks
    }

    fn spec(&self) -> &Spec {
        &self.rules.spec
    }

    fn waveform(&self, symbol: &TaggedSymbol) -> &Waveform {
        self.spec().formats()[self.spec().format_of(symbol)].waveform()
    }

    fn read_symbol(&mut self) -> Result<Option<(u64, TaggedSymbol)>> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.held = self.next_beat(None)?;
        }
        let Some(mut beat) = self.held.take() else {
            return Ok(None);
        };
        let mut symbol = TaggedSymbol::default()
            .with_format(beat.format)
            .with_restart(beat.restart);
        let (number, mut first_lines) = (beat.symbol, Vec::new());
        self.blanks.clear();
        let next = loop {
            self.add(&mut symbol, &beat)?;
            first_lines.resize(symbol.subbands.len(), beat.line);
            match self.next_beat(Some(&beat))? {
                Some(next) if next.symbol == number => beat = next,
                next => break next,
            }
        };
        self.check_order(number, next.as_ref())?;
        self.check_end(&symbol, &beat)?;
        if let Err(fault) = self.spec().check_bins(&symbol) {
            let line = Some(first_lines[fault.subband]);
            return Err(error_at(
                self.table.path(),
                line,
                format!("in symbol {number}, {fault}"),
            ));
        }
        self.held = next;
        Ok(Some((number, symbol)))
    }

    fn next_beat(&mut self, before: Option<&Beat>) -> Result<Option<Beat>> {
        let Some(row) = self.table.next_row()? else {
            return Ok(None);
        };
        self.unread.retain(|(column, warning)| {
            let is_default = holds_default(row.cell(*column));
            if !is_default {
                console::warn(row.error(warning));
            }
            is_default
        });
        self.rules.read(&row, before).map(Some)
    }

    fn add(&mut self, symbol: &mut TaggedSymbol, beat: &Beat) -> Result<()> {
        self.check_tags(symbol, beat)?;
        let subcarriers = self.waveform(symbol).subcarriers;
        match symbol.subbands.last() {
            Some(open) if open.points.len() < subcarriers => self.check_agreement(symbol, beat)?,
            _ => self.begin_subband(symbol, beat)?,
        }
        let index = symbol.subbands.len() - 1;
        let points = &mut symbol.subbands[index].points;
        self.blanks
            .extend(beat.is_blank.then_some((index, points.len())));
        points.push(beat.point);
        Ok(())
    }

    fn begin_subband(&mut self, symbol: &mut TaggedSymbol, beat: &Beat) -> Result<()> {
        self.check_start(symbol, beat)?;
        let subband = Subband {
            position: beat.position,
            points: Vec::new(),
            gain: beat.gain.unwrap_or(Gain::ONE),
            bypass: beat.bypass.unwrap_or(false),
        };
        if let Some(key) = self.spec().unread_input(&subband).filter(|_| !self.warned) {
            let message = format!("`{key}` has no effect, as the spec lacks `{key} = true`");
            console::warn(self.error(beat, message));
            self.warned = true;
        }
        symbol.subbands.push(subband);
        if self.spec().phase_steps().is_some() {
            symbol.phases.push(beat.phase.unwrap_or(0));
        }
        Ok(())
    }

    fn is_contiguous(&self) -> bool {
        self.spec().core().addressing == Addressing::Contiguous
    }

    fn check_start(&self, symbol: &TaggedSymbol, beat: &Beat) -> Result<()> {
        let (waveform, lenient) = (self.waveform(symbol), self.leniency.bad_input);
        let (most, limit) = match lenient {
            true => (MOST_SUBBANDS, "the limit"),
            false => (self.spec().core().max_subbands, "`max_subbands`"),
        };
        let (legal, position) = (waveform.positions(), beat.position);
        let is_read = symbol.subbands.is_empty() || !self.is_contiguous();
        let (phase, steps) = (
            beat.phase.unwrap_or(0),
            self.spec().phase_steps().unwrap_or(1),
        );
        let message = if symbol.subbands.len() >= most {
            let (symbol, rows) = (beat.symbol, waveform.subcarriers);
            format!(
                "symbol {symbol} has too many rows: a sub-band has {rows}, and {limit} is {most}"
            )
        } else if !lenient && is_read && !legal.contains(&position) {
            let (low, high) = (legal.start, legal.end - 1);
            format!("`position` is `{position}`, but must be from {low} to {high}")
        } else if !lenient && usize::from(phase) >= steps {
            format!("`phase` is `{phase}`, but must be from 0 to {}", steps - 1)
        } else {
            return Ok(());
        };
        Err(self.error(beat, message))
    }

    /// The core reads these on a symbol's first beat only, so a later one would be lost.
    fn check_tags(&self, symbol: &TaggedSymbol, beat: &Beat) -> Result<()> {
        let column = if beat.format != symbol.format {
            "format"
        } else if beat.restart && !symbol.restart {
            "restart"
        } else {
            return Ok(());
        };
        let number = beat.symbol;
        let message =
            format!("`{column}` changes within symbol {number}, and is read on its first row only");
        Err(self.error(beat, message))
    }

    /// The core reads these on a sub-band's first beat only, so a change would be lost.
    fn check_agreement(&self, symbol: &TaggedSymbol, beat: &Beat) -> Result<()> {
        let (core, index) = (self.spec().core(), symbol.subbands.len() - 1);
        let subband = &symbol.subbands[index];
        let column = if !self.is_contiguous() && beat.position != subband.position {
            "position"
        } else if core.gain && beat.gain.is_some_and(|gain| gain != subband.gain) {
            "gain"
        } else if core.bypass && beat.bypass.is_some_and(|bypass| bypass != subband.bypass) {
            "bypass"
        } else if beat.phase.is_some_and(|phase| phase != symbol.phase(index)) {
            "phase"
        } else {
            return Ok(());
        };
        let (row, rows) = (subband.points.len() + 1, self.waveform(symbol).subcarriers);
        let message = format!(
            "`{column}` changes on row {row} of a sub-band, whose {rows} rows must share it"
        );
        Err(self.error(beat, message))
    }

    fn check_end(&self, symbol: &TaggedSymbol, last: &Beat) -> Result<()> {
        let rows = symbol
            .subbands
            .last()
            .map_or(0, |subband| subband.points.len());
        let wanted = self.waveform(symbol).subcarriers;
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

    fn error(&self, beat: &Beat, message: impl Display) -> Error {
        error_at(self.table.path(), Some(beat.line), message)
    }
}

impl Iterator for SymbolReader {
    type Item = Result<(u64, TaggedSymbol)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_symbol().transpose()
    }
}

/// Nothing, zero however it is written, or a word for false.
fn holds_default(cell: &str) -> bool {
    let is_word = |word| cell.eq_ignore_ascii_case(word);
    ["", "0", "false", "no"].into_iter().any(is_word) || cell.replace(',', ".").parse() == Ok(0.0)
}
