//! From TOML to a checked [`Spec`].

mod core_keys;
mod editing_keys;
mod format_keys;
mod limits;
mod misplaced;
mod name;
mod tone_keys;
mod waveform_keys;

use crate::settings::{Document, Section, SpecError};
use crate::{Format, Spec};

const TOP_KEYS: &[&str] = &["name", "waveform", "editing", "format", "core"];

impl Spec {
    /// Reads and checks a spec.
    ///
    /// ```
    /// let spec = lutwave_spec::Spec::parse(
    ///     r#"
    ///     name = "tx"
    ///     [waveform]
    ///     kind = "uf-ofdm"
    ///     fft_size = 1024
    ///     subcarriers = 12
    ///     filter_length = 74
    ///     modulation = "qpsk"
    ///     "#,
    /// )?;
    /// assert_eq!(spec.waveform().symbol_length(0), 1097);
    /// # Ok::<(), lutwave_spec::SpecError>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self, SpecError> {
        let document = Document::parse(text)?;
        misplaced::check(&document)?;
        let root = document.root(TOP_KEYS)?;
        let name = name::read(root.require("name")?)?;
        let formats = formats(&root)?;
        let (waveform, has_formats) = (formats[0].waveform(), root.get("format").is_some());

        let defaults = Document::parse("")?;
        let core_table: Section = match root.get("core") {
            Some(entry) => entry.section(core_keys::KEYS)?,
            None => defaults.root(&[])?,
        };
        let mut spec = Self {
            name,
            engine: core_keys::engine(&core_table)?,
            core: core_keys::read(&core_table, waveform, has_formats)?,
            has_kernels: core_keys::has_kernels(&core_table, waveform.kind)?,
            phase_steps: core_keys::phase_steps(&core_table)?,
            samples_per_clock: core_keys::samples_per_clock(&core_table)?,
            formats,
            has_formats,
            positions: None,
            text: document.text().into(),
        };
        limits::check(&core_table, &spec)?;
        spec.positions =
            core_table.optional("positions", |entry| core_keys::positions(entry, &spec))?;
        Ok(spec)
    }

    /// The line that sets a key, given by its dotted path such as `core.groups`.
    pub fn line_of(&self, path: &str) -> Option<usize> {
        Document::parse(&self.text).ok()?.line_of(path)
    }

    /// The line that sets one of a format's keys: its own, or the one that it inherits.
    pub(crate) fn line_of_format_key(&self, format: &Format, key: &str) -> Option<usize> {
        let own = self.line_of(&format!("format.{}.{key}", format.number));
        own.or_else(|| self.line_of(&format!("waveform.{key}")))
    }
}

fn formats(root: &Section) -> Result<Vec<Format>, SpecError> {
    let missing = || root.error("the [waveform] table is missing");
    let table = root.get("waveform").ok_or_else(missing)?;
    let table = table.section(waveform_keys::KEYS)?;
    if root.get("format").is_some() {
        root.forbid(&["editing"], "does not go with [[format]] tables")?;
    }
    let mut waveform = waveform_keys::read(&table)?;
    waveform.editing = root.optional("editing", |entry| {
        editing_keys::read(&entry.section(editing_keys::KEYS)?, &waveform)
    })?;
    let only = tone_keys::read(&table, waveform)?;
    match root.get("format") {
        Some(entry) => format_keys::read(entry, &table),
        None => waveform_keys::check_flattening(&table, &only).map(|()| vec![only]),
    }
}
