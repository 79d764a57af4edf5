//! One value of a TOML file, read as the type and in the range that the caller asks for.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::DeValue;

use super::error::{SpecError, line_at};
use super::spelling::{excerpt, mistyped, named};

/// A key's value, or one item of its list.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub(super) text: &'a str,
    key: &'a str,
    pub(super) value: &'a Spanned<DeValue<'a>>,
    in_list: bool,
}

impl<'a> Entry<'a> {
    pub(super) fn new(text: &'a str, key: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            text,
            key,
            value,
            in_list: false,
        }
    }

    /// A whole number, which may also be written as `12.0` or `1e6`.
    pub fn integer<T>(&self, range: RangeInclusive<T>) -> Result<T, SpecError>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        let exact = |number: &f64| number.fract() == 0.0 && number.abs() < 2_f64.powi(53);
        let whole = self.as_integer();
        let whole = whole.or_else(|| self.as_number().filter(exact).map(|number| number as i64));
        let value = whole.and_then(|whole| T::try_from(whole).ok());
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            let (low, high) = (range.start(), range.end());
            self.mismatch(format!("a whole number from {low} to {high}"))
        })
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64, SpecError> {
        let value = self.as_number().filter(|value| range.contains(value));
        value.ok_or_else(|| {
            let short = |end: f64| match end != 0.0 && !(1e-4..1e7).contains(&end.abs()) {
                true => format!("{end:e}"),
                false => end.to_string(),
            };
            let (low, high) = (short(*range.start()), short(*range.end()));
            self.mismatch(format!("a number from {low} to {high}"))
        })
    }

    pub fn boolean(&self) -> Result<bool, SpecError> {
        let value = self.value.get_ref().as_bool();
        value.ok_or_else(|| self.mismatch("true or false"))
    }

    pub fn text(&self) -> Result<&'a str, SpecError> {
        let value = self.value.get_ref().as_str();
        value.ok_or_else(|| self.error("must be text in quotes"))
    }

    /// One of the named choices, whatever its case and punctuation. A choice may have several
    /// names; messages show its first.
    pub fn choice<T: Copy + PartialEq>(&self, choices: &[(&str, T)]) -> Result<T, SpecError> {
        let word = self.value.get_ref().as_str().unwrap_or_default();
        if let Some(value) = named(choices, word) {
            return Ok(value);
        }
        let is_first = |index: &usize| choices[..*index].iter().all(|c| c.1 != choices[*index].1);
        let firsts = (0..choices.len()).filter(is_first);
        let names: Vec<_> = firsts.map(|index| choices[index].0).collect();
        let hint = mistyped(word, &names);
        let hint = hint.map_or(String::new(), |name| format!("; did you mean \"{name}\"?"));
        Err(self.error(format!("must be one of \"{}\"{hint}", names.join("\", \""))))
    }

    /// The items of a list, or of `[[key]]` tables. A lone value is a list of one.
    pub fn list(&self, length: RangeInclusive<usize>) -> Result<Vec<Self>, SpecError> {
        let item = |value| Self {
            value,
            in_list: true,
            ..*self
        };
        let items = match self.value.get_ref().as_array() {
            Some(array) => array.iter().map(item).collect(),
            None => vec![*self],
        };
        if !length.contains(&items.len()) {
            let (low, high, count) = (length.start(), length.end(), items.len());
            return Err(self.error(format!("must have {low} to {high} items, not {count}")));
        }
        Ok(items)
    }

    /// Every item of a list, as `read` checks it.
    pub fn list_of<T>(
        &self,
        length: RangeInclusive<usize>,
        read: impl FnMut(Self) -> Result<T, SpecError>,
    ) -> Result<Vec<T>, SpecError> {
        self.list(length)?.into_iter().map(read).collect()
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn line(&self) -> usize {
        line_at(self.text, self.offset())
    }

    /// Moves an error in the [`text`](Self::text) of this entry to its line in the whole file.
    pub fn relocate(&self, error: &SpecError) -> SpecError {
        let source = self.text.get(self.value.span()).unwrap_or_default();
        // TOML drops a line break straight after the quotes, and `\n` makes one that the file lacks.
        let inside = source.trim_start_matches(['"', '\'']);
        let dropped = usize::from(inside.starts_with(['\r', '\n']));
        let below = error
            .line()
            .map_or(0, |line| (line + dropped).saturating_sub(1));
        let line = self.line() + below.min(source.matches('\n').count());
        SpecError::new(Some(line), error.message())
    }

    /// An error that quotes this entry and gives its line.
    pub fn error(&self, message: impl Display) -> SpecError {
        let key = excerpt(self.key);
        let value = excerpt(self.text.get(self.value.span()).unwrap_or_default());
        let has_header = match self.value.get_ref() {
            DeValue::Array(items) => items.first().is_some_and(|item| item.get_ref().is_table()),
            other => other.is_table(),
        };
        let quoted = match (has_header, self.in_list) {
            (true, _) => format!("[{key}]"),
            (false, true) => format!("`{value}` in `{key}`"),
            (false, false) => format!("`{key} = {value}`"),
        };
        SpecError::new(Some(self.line()), format!("{quoted}: {message}"))
    }

    pub(super) fn key(&self) -> &'a str {
        self.key
    }

    pub(super) fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    pub(super) fn offset(&self) -> usize {
        self.value.span().start
    }

    fn as_integer(&self) -> Option<i64> {
        let integer = self.value.get_ref().as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    fn as_number(&self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.as_integer().map(|integer| integer as f64),
        }
    }

    /// An error for a value that is not the `wanted` number or flag.
    pub(crate) fn mismatch(&self, wanted: impl Display) -> SpecError {
        let quoted = self.value.get_ref().is_str();
        let hint = if quoted { ", without quotes" } else { "" };
        self.error(format!("must be {wanted}{hint}"))
    }
}
