//! From TOML to a checked [`Spec`].

mod core_keys;
mod editing_keys;
mod misplaced;
mod name;
mod waveform_keys;

use crate::Spec;
use crate::settings::{Document, Section, SpecError};

const TOP_KEYS: &[&str] = &["name", "waveform", "editing", "core"];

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

        let missing = || root.error("the [waveform] table is missing");
        let waveform_table = root.get("waveform").ok_or_else(missing)?;
        let waveform_table = waveform_table.section(waveform_keys::KEYS)?;
        let mut waveform = waveform_keys::read(&waveform_table)?;
        waveform.editing = root.optional("editing", |entry| {
            editing_keys::read(&entry.section(editing_keys::KEYS)?, &waveform)
        })?;
        waveform_keys::check_flattening(&waveform_table, &waveform)?;

        let defaults = Document::parse("")?;
        let core_table: Section = match root.get("core") {
            Some(entry) => entry.section(core_keys::KEYS)?,
            None => defaults.root(&[])?,
        };
        let core = core_keys::read(&core_table, &waveform)?;
        let mut spec = Self {
            name,
            waveform,
            core,
            positions: None,
            text: document.text().into(),
        };
        spec.positions =
            core_table.optional("positions", |entry| core_keys::positions(entry, &spec))?;
        Ok(spec)
    }

    /// The line that sets a key, given by its dotted path such as `core.groups`.
    pub fn line_of(&self, path: &str) -> Option<usize> {
        Document::parse(&self.text).ok()?.line_of(path)
    }
}
