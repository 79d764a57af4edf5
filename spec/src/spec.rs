//! The checked spec. Text becomes a [`Spec`] once, and all that follows trusts it.

use std::ops::Range;

use crate::{CoreOptions, Modulation, Table, Waveform};

/// A waveform and the core that makes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub(crate) name: String,
    pub(crate) waveform: Waveform,
    pub(crate) core: CoreOptions,
    pub(crate) positions: Option<Vec<i32>>,
    pub(crate) text: String,
}

impl Spec {
    /// The Verilog module's name and the stem of every output file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn waveform(&self) -> &Waveform {
        &self.waveform
    }

    pub fn core(&self) -> &CoreOptions {
        &self.core
    }

    /// The runs of a sub-band's subcarriers that are muted and clipped as one, from the lowest up.
    pub fn groups(&self) -> Vec<Range<usize>> {
        let sizes = match &self.core.table {
            Table::Direct { groups, .. } => groups,
            Table::Compact => &vec![1; self.waveform.subcarriers],
        };
        let ranges = sizes.iter().scan(0, |end, size| {
            *end += size;
            Some(*end - size..*end)
        });
        ranges.collect()
    }

    /// The same waveform from another kind of table, for comparing the two. Its [`text`](Self::text)
    /// is still this spec's. `None` if the table does not suit the waveform.
    pub fn with_table(&self, table: Table) -> Option<Self> {
        let suits = match &table {
            Table::Compact => true,
            Table::Direct { groups, clip_db } => {
                self.waveform.modulation != Modulation::Iq
                    && !groups.contains(&0)
                    && groups.iter().sum::<usize>() == self.waveform.subcarriers
                    && clip_db.is_none_or(|db| (0.0..=20.0).contains(&db))
            }
        };
        let core = CoreOptions {
            table,
            ..self.core.clone()
        };
        suits.then(|| Self {
            core,
            ..self.clone()
        })
    }

    /// The TOML that this spec was read from.
    pub fn text(&self) -> &str {
        &self.text
    }
}
