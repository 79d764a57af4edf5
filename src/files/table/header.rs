//! Finds the row that names the columns.

use std::path::Path;

use anyhow::Result;
use lutwave_spec::settings::{excerpt, nearest};

use super::cells::{LONGEST_ROW, Separator, decode};
use crate::files::error_at;
use crate::files::text::Lines;

const LONGEST_TITLE: usize = 1000;

pub(super) struct Header {
    line: usize,
    separator: Separator,
    /// As they are written.
    names: Vec<String>,
    /// The wanted columns that are present, each with its index.
    known: Vec<(String, usize)>,
}

impl Header {
    pub fn find(
        path: &Path,
        lines: &mut Lines,
        required: &[&str],
        optional: &[&str],
    ) -> Result<Self> {
        let wanted = [required, optional].concat();
        let (mut bytes, mut best) = (Vec::new(), None::<Self>);
        let mut budget = 4 * LONGEST_ROW;
        while lines.number() < LONGEST_TITLE && budget > 0 && lines.next(&mut bytes)? {
            budget = budget.saturating_sub(bytes.len());
            let Some(header) = Self::best_reading(&decode(&bytes), lines.number(), &wanted) else {
                continue;
            };
            let is_complete = required.iter().all(|name| header.index(name).is_some());
            if is_complete && !header.is_prose() {
                return match header.fault(optional) {
                    Some(message) => Err(error_at(path, Some(header.line), message)),
                    None => Ok(header),
                };
            }
            if header.known.len() > best.as_ref().map_or(0, |best| best.known.len()) {
                best = Some(header);
            }
        }
        let needed = required.join(", ");
        Err(
            match best.and_then(|best| Some((best.line, best.lack(required)?))) {
                Some((line, lack)) => {
                    error_at(path, Some(line), format!("{lack}; needed: {needed}"))
                }
                None => error_at(
                    path,
                    None,
                    format!("no header row names the columns {needed}"),
                ),
            },
        )
    }

    pub fn separator(&self) -> Separator {
        self.separator
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn index(&self, column: &str) -> Option<usize> {
        let found = self.known.iter().find(|(name, _)| name == column);
        found.map(|(_, index)| *index)
    }

    /// The index of a column that was not asked for.
    pub fn stray(&self, column: &str) -> Option<usize> {
        self.names.iter().position(|name| plain(name) == column)
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.known.iter().map(|(_, index)| *index)
    }

    /// The line as a header, with the separator that finds the most wanted columns.
    fn best_reading(text: &str, line: usize, wanted: &[&str]) -> Option<Self> {
        let text = text.trim_start_matches(['#', '%', ' ']);
        let reading = |separator: Separator| {
            let names = separator.split(text)?;
            let identify = |(index, name): (usize, &String)| {
                let name = plain(name);
                let column = wanted.iter().find(|column| plain(column) == name)?;
                Some((column.to_string(), index))
            };
            let known = names.iter().enumerate().filter_map(identify).collect();
            Some(Self {
                line,
                separator,
                names,
                known,
            })
        };
        let readings = Separator::ALL.into_iter().filter_map(reading);
        readings.reduce(|best, next| match next.known.len() > best.known.len() {
            true if best.known.len() < 2 => next,
            _ => best,
        })
    }

    /// A title such as "QPSK: symbol, position and label" holds the names, yet is no header.
    fn is_prose(&self) -> bool {
        const LITTLE_WORDS: [&str; 8] = ["and", "of", "for", "by", "the", "with", "per", "vs"];
        let is_little = |name: &String| LITTLE_WORDS.contains(&plain(name).as_str());
        let is_punctuated = |name: &String| name.ends_with([':', ',']);
        let mut names = self.names.iter();
        self.separator == Separator::SPACES && names.any(|n| is_little(n) || is_punctuated(n))
    }

    fn unknown(&self) -> impl Iterator<Item = &str> {
        let names = self.names.iter().enumerate();
        let unknown = names.filter(|(index, _)| self.indices().all(|known| known != *index));
        unknown.map(|(_, name)| name.as_str())
    }

    fn lack(&self, required: &[&str]) -> Option<String> {
        let column = required.iter().find(|name| self.index(name).is_none())?;
        let hint = nearest(column, self.unknown());
        let hint = hint.map_or(String::new(), |name| {
            format!(" (is it `{}`?)", excerpt(name))
        });
        Some(format!("the header has no column `{column}`{hint}"))
    }

    /// A column that stands twice, or a misspelt optional one, would be passed over unnoticed.
    fn fault(&self, optional: &[&str]) -> Option<String> {
        let mut known = self.known.iter();
        if let Some((name, _)) = known.find(|(name, index)| self.index(name) != Some(*index)) {
            return Some(format!("the column `{name}` stands twice"));
        }
        let mut absent = optional.iter().filter(|name| self.index(name).is_none());
        absent.find_map(|column| {
            let wanted = plain(column);
            let resembles = |name: String| {
                name.starts_with(&wanted) || strsim::damerau_levenshtein(&name, &wanted) <= 1
            };
            let name = self.unknown().find(|name| resembles(plain(name)));
            let name = excerpt(name.filter(|_| wanted.len() > 2)?);
            Some(format!("unknown column `{name}`; did you mean `{column}`?"))
        })
    }
}

/// A name without its case and punctuation, so that `Offset (Hz)` equals `offset_hz`.
fn plain(name: &str) -> String {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}
