//! An emission mask: straight lines between its rows, level beyond the ends.

use std::ops::RangeInclusive;

/// Limits in dB under the spectrum's peak, by signed offset from the centre of the band.
#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    /// By rising offset. Two rows at one offset make a step.
    rows: Vec<MaskRow>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaskRow {
    pub offset_hz: f64,
    pub limit_db: f64,
}

impl MaskRow {
    pub const OFFSETS_HZ: RangeInclusive<f64> = -1e12..=1e12;
    pub const LIMITS_DB: RangeInclusive<f64> = -1000.0..=1000.0;
}

/// Why some rows make no mask.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MaskError {
    #[error("the mask has no rows")]
    Empty,
    #[error("the offset or the limit is out of range")]
    OutOfRange { row: usize },
    #[error(
        "offset_hz = {value} stands twice and the rows are not in order, so the way of that step is \
         unclear; sort the rows by offset"
    )]
    UnorderedStep { row: usize, value: f64 },
}

impl MaskError {
    /// The index of the row at fault.
    pub fn row(&self) -> Option<usize> {
        match *self {
            Self::Empty => None,
            Self::OutOfRange { row } | Self::UnorderedStep { row, .. } => Some(row),
        }
    }
}

impl Mask {
    /// The rows may come in any order, unless two share an offset: then they must rise or fall.
    pub fn new(mut rows: Vec<MaskRow>) -> Result<Self, MaskError> {
        let is_legal = |row: &MaskRow| {
            MaskRow::OFFSETS_HZ.contains(&row.offset_hz)
                && MaskRow::LIMITS_DB.contains(&row.limit_db)
        };
        if let Some(row) = rows.iter().position(|row| !is_legal(row)) {
            return Err(MaskError::OutOfRange { row });
        }
        if rows.is_empty() {
            return Err(MaskError::Empty);
        }
        if rows.is_sorted_by_key(|row| row.offset_hz) {
            return Ok(Self { rows });
        }
        if rows.is_sorted_by_key(|row| -row.offset_hz) {
            rows.reverse();
            return Ok(Self { rows });
        }
        let mut numbered: Vec<(usize, MaskRow)> = rows.into_iter().enumerate().collect();
        numbered.sort_by(|(_, a), (_, b)| a.offset_hz.total_cmp(&b.offset_hz));
        let is_step =
            |a: MaskRow, b: MaskRow| a.offset_hz == b.offset_hz && a.limit_db != b.limit_db;
        if let Some(pair) = numbered
            .windows(2)
            .find(|pair| is_step(pair[0].1, pair[1].1))
        {
            let (row, value) = (pair[1].0, pair[1].1.offset_hz);
            return Err(MaskError::UnorderedStep { row, value });
        }
        Ok(Self {
            rows: numbered.into_iter().map(|(_, row)| row).collect(),
        })
    }

    /// By rising offset.
    pub fn rows(&self) -> &[MaskRow] {
        &self.rows
    }

    /// This mask, with no limit above `limit_db` between two offsets.
    pub fn with_notch(mut self, offsets_hz: RangeInclusive<f64>, limit_db: f64) -> Self {
        let row = |offset_hz| MaskRow {
            offset_hz,
            limit_db: self.limit_db(offset_hz),
        };
        let (low, high) = (row(*offsets_hz.start()), row(*offsets_hz.end()));
        let first = self
            .rows
            .partition_point(|row| row.offset_hz <= low.offset_hz);
        let end = self
            .rows
            .partition_point(|row| row.offset_hz < high.offset_hz)
            .max(first);
        let inside = [&[low], &self.rows[first..end], &[high]].concat();
        let lowered = |row: MaskRow| MaskRow {
            limit_db: row.limit_db.min(limit_db),
            ..row
        };
        let notch = inside.into_iter().map(lowered);
        self.rows
            .splice(first..end, [low].into_iter().chain(notch).chain([high]));
        self
    }

    /// The limit at this offset. On a step it is the lower one.
    pub fn limit_db(&self, offset_hz: f64) -> f64 {
        let below = self.rows.partition_point(|row| row.offset_hz < offset_hz);
        let above = self.rows.partition_point(|row| row.offset_hz <= offset_hz);
        let exact = self.rows[below..above].iter().map(|row| row.limit_db);
        exact.reduce(f64::min).unwrap_or_else(|| {
            match (self.rows[..below].last(), self.rows.get(above)) {
                (Some(left), Some(right)) => {
                    let share = (offset_hz - left.offset_hz) / (right.offset_hz - left.offset_hz);
                    left.limit_db + share * (right.limit_db - left.limit_db)
                }
                (end, other) => end.or(other).expect("a mask has a row").limit_db,
            }
        })
    }
}
