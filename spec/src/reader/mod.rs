//! From TOML to a checked [`Spec`].

mod core_keys;
mod editing_keys;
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
        check_homes(&document)?;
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
        Ok(Self {
            name,
            waveform,
            core,
            text: document.text().into(),
        })
    }

    /// The line that sets a key, given by its dotted path such as `core.groups`.
    pub fn line_of(&self, path: &str) -> Option<usize> {
        Document::parse(&self.text).ok()?.line_of(path)
    }
}

/// A real key under the wrong heading is told where it belongs, not called unknown.
fn check_homes(document: &Document) -> Result<(), SpecError> {
    let homes = [
        ("", "above the first table", &["name"][..]),
        ("waveform.", "under [waveform]", waveform_keys::KEYS),
        ("editing.", "under [editing]", editing_keys::KEYS),
        ("core.", "under [core]", core_keys::KEYS),
    ];
    for (home, place, keys) in homes {
        let others = homes.iter().filter(|other| other.0 != home);
        for (other, key) in others.flat_map(|other| keys.iter().map(move |key| (other.0, key))) {
            if let Some(line) = document.line_of(&format!("{other}{key}")) {
                let message = format!("`{key}` belongs {place}");
                return Err(SpecError::new(Some(line), message));
            }
        }
    }
    Ok(())
}
