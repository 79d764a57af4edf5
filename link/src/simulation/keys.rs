//! The keys of one curve, which fall back on those at the top of the scenario.

use lutwave_spec::SpecError;
use lutwave_spec::settings::{Entry, Section};

pub(super) struct Keys<'a> {
    pub own: Section<'a>,
    pub shared: Section<'a>,
}

impl<'a> Keys<'a> {
    pub fn require(&self, key: &str) -> Result<Entry<'a>, SpecError> {
        let message = format!("`{key}` is missing from this [[curve]] and the top of the file");
        let entry = self.table_of(key).get(key);
        entry.ok_or_else(|| self.own.error(message))
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Entry<'a>) -> Result<T, SpecError>,
    ) -> Result<Option<T>, SpecError> {
        self.table_of(key).optional(key, read)
    }

    /// An error at `key`, or at the curve's header if it is not set.
    pub fn error(&self, key: &str, message: impl ToString) -> SpecError {
        self.table_of(key).error_at(&[key], message.to_string())
    }

    fn table_of(&self, key: &str) -> Section<'a> {
        match (self.own.get(key), self.shared.get(key)) {
            (None, Some(_)) => self.shared,
            _ => self.own,
        }
    }
}
