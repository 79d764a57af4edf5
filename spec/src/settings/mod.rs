//! Reads a TOML file key by key, with errors that give the line, the value and what is allowed.
//!
//! ```
//! use lutwave_spec::settings::Document;
//!
//! let document = Document::parse("[[user]]\nbins = 99")?;
//! let users = document.root(&["user"])?.require("user")?.list(1..=8)?;
//! let bins = users[0].section(&["bins"])?.require("bins")?.integer(1..=64_usize);
//! assert_eq!(
//!     bins.unwrap_err().to_string(),
//!     "line 2: `bins = 99`: must be a whole number from 1 to 64"
//! );
//! # Ok::<(), lutwave_spec::SpecError>(())
//! ```

mod entry;
mod error;
mod section;
mod spelling;

use toml::de::DeTable;

pub use entry::Entry;
pub use error::SpecError;
pub use section::Section;
pub use spelling::{excerpt, first_name, named, nearest};

/// The size of the largest TOML file that is read.
pub const MAX_BYTES: usize = 2 << 20;

/// Well-formed TOML whose keys are yet to be checked.
#[derive(Debug)]
pub struct Document<'a> {
    text: &'a str,
    table: DeTable<'a>,
}

impl<'a> Document<'a> {
    /// A byte order mark is skipped.
    pub fn parse(text: &'a str) -> Result<Self, SpecError> {
        let text = text.trim_start_matches('\u{feff}');
        if text.len() > MAX_BYTES {
            let message = format!("the text is over the limit of {} MiB", MAX_BYTES >> 20);
            return Err(SpecError::new(None, message));
        }
        let table = DeTable::parse(text).map_err(|error| SpecError::syntax(text, &error))?;
        let table = table.into_inner();
        Ok(Self { text, table })
    }

    /// The top level, which may hold only `keys`.
    pub fn root(&self, keys: &[&str]) -> Result<Section<'_>, SpecError> {
        self.unchecked_root().checked(keys)
    }

    /// The line of the key with a dotted path such as `core.groups` or `format.2.stride`, if it is
    /// there.
    pub fn line_of(&self, path: &str) -> Option<usize> {
        let mut keys = path.split('.');
        let first = self.unchecked_root().get(keys.next()?)?;
        let last = keys.try_fold(first, |entry, key| match key.parse::<usize>() {
            Ok(index) => entry.list(0..=usize::MAX).ok()?.get(index).copied(),
            Err(_) => entry.unchecked_section()?.get(key),
        })?;
        Some(last.line())
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text
    }

    fn unchecked_root(&self) -> Section<'_> {
        Section::new(self.text, &self.table, None)
    }
}
