//! The checked spec. Text becomes a [`Spec`] once, and all that follows trusts it.

use std::ops::Range;
use std::sync::Arc;

use crate::settings::excerpt;
use crate::{CoreOptions, Engine, Format, Kind, Modulation, SpecError, Table, Waveform, port};

/// One or more waveforms, and the core that makes them.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub(crate) name: String,
    pub(crate) formats: Vec<Format>,
    pub(crate) has_formats: bool,
    pub(crate) core: CoreOptions,
    pub(crate) engine: Engine,
    pub(crate) has_kernels: bool,
    pub(crate) phase_steps: Option<usize>,
    pub(crate) samples_per_clock: usize,
    pub(crate) positions: Option<Vec<i32>>,
    pub(crate) text: Arc<str>,
}

impl Spec {
    /// The Verilog module's name and the stem of every output file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first format's waveform.
    pub fn waveform(&self) -> &Waveform {
        self.format().waveform()
    }

    /// The first format.
    pub fn format(&self) -> &Format {
        &self.formats[0]
    }

    /// Never empty: a spec with no `[[format]]` table has one.
    pub fn formats(&self) -> &[Format] {
        &self.formats
    }

    /// Whether there are `[[format]]` tables, so that the core reads a format and `restart` for
    /// each symbol.
    pub fn has_formats(&self) -> bool {
        self.has_formats
    }

    /// The index in [`formats`](Self::formats) of the one with this name or number.
    pub fn format_named(&self, word: &str) -> Result<usize, SpecError> {
        let word = word.trim();
        let is_named = |format: &Format| {
            word.parse() == Ok(format.number)
                || format
                    .name()
                    .is_some_and(|name| name.eq_ignore_ascii_case(word))
        };
        self.formats.iter().position(is_named).ok_or_else(|| {
            let listed = self.formats.iter().map(|format| match format.name() {
                Some(name) => format!("{} ({name})", format.number),
                None => format.number.to_string(),
            });
            let known = match self.has_formats || self.format().number > 0 {
                true => format!(
                    "it must be one of {}",
                    listed.collect::<Vec<_>>().join(", ")
                ),
                false => "the spec has no [[format]] tables".into(),
            };
            SpecError::new(
                None,
                format!("there is no format `{}`; {known}", excerpt(word)),
            )
        })
    }

    /// The spec of a core that makes only `formats()[index]`, and so has no format input. The
    /// format keeps its [number](Format::number), and the [`text`](Self::text) is still this spec's.
    ///
    /// # Panics
    /// If there is no such format.
    pub fn of_format(&self, index: usize) -> Self {
        Self {
            formats: vec![self.formats[index].clone()],
            has_formats: false,
            ..self.clone()
        }
    }

    pub fn core(&self) -> &CoreOptions {
        &self.core
    }

    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// Whether `table` is `kernel`. Such a table is a [`Table::Compact`] whose rows may share
    /// their storage.
    pub fn has_kernels(&self) -> bool {
        self.has_kernels
    }

    /// The steps in a turn of each sub-band's phase input, if the core has one.
    pub fn phase_steps(&self) -> Option<usize> {
        self.phase_steps
    }

    /// The samples in an output beat.
    pub fn samples_per_clock(&self) -> usize {
        self.samples_per_clock
    }

    /// The width of `s_axis_tuser`.
    pub fn user_bits(&self) -> usize {
        match self.has_formats || self.phase_steps.is_some() {
            true => port::WIDE_USER_BITS,
            false => port::USER_BITS,
        }
    }

    /// Samples in the shortest symbol of any format.
    pub fn shortest_symbol(&self) -> usize {
        self.symbol_lengths().min().unwrap_or_default()
    }

    /// Samples in the longest symbol of any format.
    pub fn longest_symbol(&self) -> usize {
        self.symbol_lengths().max().unwrap_or_default()
    }

    /// Subcarriers in the widest sub-band of any format.
    pub fn most_subcarriers(&self) -> usize {
        let counts = self
            .formats
            .iter()
            .map(|format| format.waveform.subcarriers);
        counts.max().unwrap_or_default()
    }

    /// The first of the formats with the largest `fft_size`, whose bins are the narrowest.
    pub fn finest_format(&self) -> &Format {
        let finest = self.formats.iter().rev();
        let finest = finest.max_by_key(|format| format.waveform.fft_size);
        finest.unwrap_or(self.format())
    }

    fn symbol_lengths(&self) -> impl Iterator<Item = usize> {
        self.formats.iter().flat_map(|format| {
            let places = 0..format.waveform.cyclic_prefix.len();
            places.map(|place| format.waveform.symbol_length(place))
        })
    }

    /// The runs of a sub-band's subcarriers that are muted and clipped as one, from the lowest up.
    pub fn groups(&self) -> Vec<Range<usize>> {
        let sizes = match &self.core.table {
            Table::Direct { groups, .. } => groups,
            Table::Compact => &vec![1; self.waveform().subcarriers],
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
                !self.has_formats
                    && self.waveform().modulation != Modulation::Iq
                    && !groups.contains(&0)
                    && groups.iter().sum::<usize>() == self.waveform().subcarriers
                    && clip_db.is_none_or(|db| (0.0..=20.0).contains(&db))
            }
        };
        let core = CoreOptions {
            table,
            ..self.core.clone()
        };
        suits.then(|| Self {
            core,
            engine: Engine::Tables,
            has_kernels: false,
            ..self.clone()
        })
    }

    /// As [`with_table`](Self::with_table), for `table = "kernel"`.
    pub fn with_kernels(&self) -> Option<Self> {
        let compact = self.with_table(Table::Compact)?;
        (self.waveform().kind == Kind::CpOfdm).then_some(Self {
            has_kernels: true,
            ..compact
        })
    }

    /// The TOML that this spec was read from.
    pub fn text(&self) -> &str {
        &self.text
    }
}
