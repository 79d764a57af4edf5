//! An emission mask as CSV.

use std::path::Path;

use anyhow::Result;
use lutwave_link::guards::{Mask, MaskRow};

use super::table::Table;
use super::{Input, error_at};

const MOST_ROWS: usize = 100_000;

/// Reads a table with the columns `offset_hz` and `limit_db`.
pub fn load_mask(path: &Path) -> Result<Mask> {
    let mut table = Table::read(Input::open(path)?, &["offset_hz", "limit_db"], &[])?;
    let (mut rows, mut lines) = (Vec::new(), Vec::new());
    while let Some(row) = table.next_row()? {
        if rows.len() == MOST_ROWS {
            return Err(row.error(format!("a mask may have {MOST_ROWS} rows at most")));
        }
        rows.push(MaskRow {
            offset_hz: row.number("offset_hz", MaskRow::OFFSETS_HZ)?,
            limit_db: row.number("limit_db", MaskRow::LIMITS_DB)?,
        });
        lines.push(row.line());
    }
    Mask::new(rows).map_err(|error| error_at(path, error.row().map(|row| lines[row]), error))
}
