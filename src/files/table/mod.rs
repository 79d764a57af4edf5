//! Streams a table of numbers from CSV as spreadsheets, NumPy and people write it.
//!
//! The header may be in any case and order, behind `#` and below a title. Cells may be parted by
//! commas, semicolons, tabs or spaces. Empty rows, comments and unknown columns are passed over.

mod cells;
mod header;
mod number;
mod row;

use std::collections::VecDeque;
use std::path::Path;

use anyhow::Result;

use self::cells::{LONGEST_ROW, Separator};
use self::header::Header;
use self::number::DecimalMark;
pub use self::row::Row;
use self::row::{Dialect, Record};
use super::text::Lines;
use crate::files::{Input, error_at};

/// Rows that are read ahead to learn whether `1,250` is a fraction or a thousand.
const LOOKAHEAD: usize = 200;

pub struct Table {
    lines: Lines,
    dialect: Dialect,
    ahead: VecDeque<Record>,
}

impl Table {
    /// Finds the header, which must have all the `required` columns.
    pub fn read(input: Input, required: &[&str], optional: &[&str]) -> Result<Self> {
        let path = &input.path().to_owned();
        let mut lines = Lines::new(path, input, LONGEST_ROW)?;
        let dialect = Dialect {
            path: path.into(),
            header: Header::find(path, &mut lines, required, optional)?,
            separator: None,
            decimal_mark: None,
        };
        let mut table = Self {
            lines,
            dialect,
            ahead: VecDeque::new(),
        };
        while table.ahead.len() < LOOKAHEAD && table.read_ahead()? {}
        if table.ahead.is_empty() {
            return Err(error_at(path, None, "there are no rows below the header"));
        }
        Ok(table)
    }

    pub fn path(&self) -> &Path {
        &self.dialect.path
    }

    /// The place of a column that was not asked for, for [`Row::cell`].
    pub fn stray(&self, column: &str) -> Option<usize> {
        self.dialect.header.stray(column)
    }

    /// The next row, or none after the last. There is always a first.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        self.read_ahead()?;
        let record = self.ahead.pop_front();
        record
            .map(|record| Row::new(&self.dialect, record))
            .transpose()
    }

    fn read_ahead(&mut self) -> Result<bool> {
        let Some(record) = self.read_record()? else {
            return Ok(false);
        };
        if self.dialect.decimal_mark.is_none() {
            let mut known = self
                .dialect
                .header
                .indices()
                .flat_map(|at| record.cells.get(at));
            self.dialect.decimal_mark = known.find_map(|cell| DecimalMark::shown_by(cell));
        }
        self.ahead.push_back(record);
        Ok(true)
    }

    fn read_record(&mut self) -> Result<Option<Record>> {
        let mut bytes = Vec::new();
        while self.lines.next(&mut bytes)? {
            let text = cells::decode(&bytes);
            if cells::holds_nothing(&text) {
                continue;
            }
            let (line, usual) = (self.lines.number(), self.dialect.header.separator());
            let settled = &mut self.dialect.separator;
            let separator = *settled.get_or_insert_with(|| Separator::of_row(&text, usual));
            let mut cells = self.split(text.into_owned(), separator, line)?;
            cells::drop_comment(&mut cells, self.dialect.header.width());
            // Spreadsheets pad rows with empty cells, which need not be kept.
            let filled = cells.iter().rposition(|cell| !cell.is_empty());
            cells.truncate(
                self.dialect
                    .header
                    .width()
                    .max(filled.map_or(0, |last| last + 1)),
            );
            cells.shrink_to_fit();
            return Ok(Some(Record { line, cells }));
        }
        Ok(None)
    }

    /// Splits a row, reading on while a quoted cell runs over the line's end.
    fn split(
        &mut self,
        mut text: String,
        separator: Separator,
        line: usize,
    ) -> Result<Vec<String>> {
        const MOST_LINES: usize = 100;
        let mut bytes = Vec::new();
        for _ in 0..MOST_LINES {
            if let Some(cells) = separator.split(&text) {
                return Ok(cells);
            }
            if text.len() > LONGEST_ROW || !self.lines.next(&mut bytes)? {
                break;
            }
            text = text + "\n" + &cells::decode(&bytes);
        }
        Err(error_at(
            &self.dialect.path,
            Some(line),
            "a quote is not closed",
        ))
    }
}
