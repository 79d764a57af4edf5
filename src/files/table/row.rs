//! One row's cells, read as the type and in the range that the caller asks for.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Error, Result};
use lutwave_spec::settings::excerpt;

use super::cells::Separator;
use super::header::Header;
use super::number::DecimalMark;
use crate::files::error_at;

/// How a table is written, as far as that is known.
pub(super) struct Dialect {
    pub path: PathBuf,
    pub header: Header,
    /// Settled by the first row, as NumPy can write it with another separator than the header.
    pub separator: Option<Separator>,
    pub decimal_mark: Option<DecimalMark>,
}

pub(super) struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

pub struct Row<'a> {
    dialect: &'a Dialect,
    record: Record,
}

impl<'a> Row<'a> {
    pub(super) fn new(dialect: &'a Dialect, record: Record) -> Result<Self> {
        let (width, count) = (dialect.header.width(), record.cells.len());
        let is_long = count > width;
        let is_short = dialect.header.indices().any(|index| index >= count);
        let row = Self { dialect, record };
        if is_long || is_short {
            let hint = match is_long && dialect.separator == Some(Separator::COMMA) {
                true => "; with decimal commas, part the cells by semicolons",
                false => "",
            };
            let message = format!("the header has {width} cells, but this row has {count}{hint}");
            return Err(row.error(message));
        }
        Ok(row)
    }

    pub fn line(&self) -> usize {
        self.record.line
    }

    /// Whether the table has this column, and the row has something in it.
    pub fn has(&self, column: &str) -> bool {
        !self.text(column).is_empty()
    }

    /// The cell as it is written: empty if there is no such column.
    pub fn text(&self, column: &str) -> &str {
        let index = self.dialect.header.index(column);
        index.map_or("", |index| self.cell(index))
    }

    pub fn cell(&self, index: usize) -> &str {
        self.record.cells.get(index).map_or("", String::as_str)
    }

    pub fn number(&self, column: &str, range: RangeInclusive<f64>) -> Result<f64> {
        let value = self.read(column, |value| range.contains(&value))?;
        let (low, high) = range.into_inner();
        value.ok_or_else(|| self.mismatch(column, format!("a number from {low} to {high}")))
    }

    /// A whole number, which may also be written as `3.0e+00`.
    pub fn integer(&self, column: &str, range: RangeInclusive<i64>) -> Result<i64> {
        let fits = |value: f64| value.fract() == 0.0 && range.contains(&(value as i64));
        let value = self.read(column, fits)?.map(|value| value as i64);
        let (low, high) = range.into_inner();
        value.ok_or_else(|| self.mismatch(column, format!("a whole number from {low} to {high}")))
    }

    /// 0 or 1, or a word for them. An empty cell is false.
    pub fn flag(&self, column: &str) -> Result<bool> {
        let cell = self.text(column);
        let is_any = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
        if is_any(&["", "0", "false", "no"]) {
            return Ok(false);
        }
        if is_any(&["1", "true", "yes"]) {
            return Ok(true);
        }
        let value = self.read(column, |value| value == 0.0 || value == 1.0)?;
        Ok(value.ok_or_else(|| self.mismatch(column, "0 or 1"))? == 1.0)
    }

    /// An error that gives the file and this row's line.
    pub fn error(&self, message: impl Display) -> Error {
        error_at(&self.dialect.path, Some(self.line()), message)
    }

    /// The cell's one reading that `fits`. Two of them are an error.
    fn read(&self, column: &str, fits: impl Fn(f64) -> bool) -> Result<Option<f64>> {
        let cell = self.text(column);
        let fitting = |value: Option<f64>| value.filter(|value| fits(*value));
        if let Ok(whole) = cell.parse::<i32>() {
            return Ok(fitting(Some(whole.into())));
        }
        let is_plain = self.dialect.separator == Some(Separator::COMMA) && !cell.contains(',');
        let usual = is_plain.then_some(DecimalMark::Point);
        if let Some(mark) = self.dialect.decimal_mark.or(usual) {
            return Ok(fitting(mark.read(cell).or_else(|| mark.other().read(cell))));
        }
        let (point, comma) = (DecimalMark::Point.read(cell), DecimalMark::Comma.read(cell));
        match (fitting(point), fitting(comma)) {
            (Some(one), Some(other)) if one != other => Err(self.error(format!(
                "`{column}` is `{}`, which may mean {one} or {other}; write it with no mark \
                 between thousands, or with another number of decimals",
                excerpt(cell)
            ))),
            (one, other) => Ok(one.or(other)),
        }
    }

    fn mismatch(&self, column: &str, wanted: impl Display) -> Error {
        let found = match self.text(column) {
            "" => "empty".into(),
            cell => format!("`{}`", excerpt(cell)),
        };
        self.error(format!("`{column}` is {found}, but must be {wanted}"))
    }
}
