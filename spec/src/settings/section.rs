//! One table of a TOML file.

use toml::de::DeTable;

use super::entry::Entry;
use super::error::SpecError;
use super::spelling::{excerpt, nearest};

/// A table that holds only known keys. Their case does not count.
#[derive(Clone, Copy, Debug)]
pub struct Section<'a> {
    text: &'a str,
    table: &'a DeTable<'a>,
    /// The entry whose value this table is; the top level has none.
    header: Option<Entry<'a>>,
    /// Where a key that this table lacks is looked for.
    inherited: Option<&'a DeTable<'a>>,
}

impl<'a> Section<'a> {
    pub(super) fn new(text: &'a str, table: &'a DeTable<'a>, header: Option<Entry<'a>>) -> Self {
        Self {
            text,
            table,
            header,
            inherited: None,
        }
    }

    pub(super) fn checked(self, keys: &[&str]) -> Result<Self, SpecError> {
        let mut entries: Vec<_> = self.entries().collect();
        entries.sort_by_key(Entry::offset);
        for (index, entry) in entries.iter().enumerate() {
            if !keys.iter().any(|key| entry.is(key)) {
                return Err(self.unknown(entry, keys));
            }
            if let Some(twin) = entries[..index].iter().find(|twin| twin.is(entry.key())) {
                return Err(entry.error(format!("is already set on line {}", twin.line())));
            }
        }
        Ok(self)
    }

    /// This table, with the keys of `base` where it has none of its own.
    pub(crate) fn over(self, base: &Self) -> Self {
        let inherited = Some(base.table);
        Self { inherited, ..self }
    }

    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        let own = self.entries().find(|entry| entry.is(key));
        own.or_else(|| Self::new(self.text, self.inherited?, None).get(key))
    }

    pub fn require(&self, key: &str) -> Result<Entry<'a>, SpecError> {
        let missing = || self.error(format!("`{key}` is missing from {}", self.title()));
        self.get(key).ok_or_else(missing)
    }

    /// The value of an optional key, as `read` checks it.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Entry<'a>) -> Result<T, SpecError>,
    ) -> Result<Option<T>, SpecError> {
        self.get(key).map(read).transpose()
    }

    /// A true or false key that is false when it is left out.
    pub fn flag(&self, key: &str) -> Result<bool, SpecError> {
        Ok(self.optional(key, |entry| entry.boolean())? == Some(true))
    }

    /// Refuses any of `keys` that is present, for this reason.
    pub fn forbid(&self, keys: &[&str], reason: &str) -> Result<(), SpecError> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(entry) => Err(entry.error(reason)),
            None => Ok(()),
        }
    }

    /// An error at the table's header.
    pub fn error(&self, message: impl Into<String>) -> SpecError {
        SpecError::new(self.header.map(|header| header.line()), message)
    }

    /// An error at the first of `keys` that is present, or else at the table's header.
    pub fn error_at(&self, keys: &[&str], message: impl Into<String>) -> SpecError {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(entry) => entry.error(message.into()),
            None => self.error(message),
        }
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let text = self.text;
        let pairs = self.table.iter();
        pairs.map(move |(key, value)| Entry::new(text, key.get_ref(), value))
    }

    fn title(&self) -> String {
        match self.header {
            Some(header) => format!("[{}]", header.key()),
            None => "the top of the file".into(),
        }
    }

    fn unknown(&self, entry: &Entry, keys: &[&str]) -> SpecError {
        let help = match nearest(entry.key(), keys.iter().copied()) {
            Some(key) => format!("did you mean `{key}`?"),
            None => format!("{} takes {}", self.title(), keys.join(", ")),
        };
        entry.error(format!("unknown key `{}`; {help}", excerpt(entry.key())))
    }
}

impl<'a> Entry<'a> {
    /// A table that may hold only `keys`.
    pub fn section(&self, keys: &[&str]) -> Result<Section<'a>, SpecError> {
        let no_table = || self.error(format!("must be a table, headed [{}]", self.key()));
        self.unchecked_section().ok_or_else(no_table)?.checked(keys)
    }

    pub(super) fn unchecked_section(&self) -> Option<Section<'a>> {
        let table = self.value.get_ref().as_table()?;
        Some(Section::new(self.text, table, Some(*self)))
    }
}
