//! From a line to its cells.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

pub(super) const LONGEST_ROW: usize = 64 << 10;

/// What parts the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Separator(char);

impl Separator {
    pub const COMMA: Self = Self(',');
    /// Any run of spaces.
    pub const SPACES: Self = Self(' ');
    pub const ALL: [Self; 5] = [Self(';'), Self('\t'), Self('|'), Self::COMMA, Self::SPACES];

    /// The header's separator if the row has it, and otherwise the one that it has.
    pub fn of_row(row: &str, usual: Self) -> Self {
        let mut candidates = [usual].into_iter().chain(Self::ALL);
        let present = candidates.find(|separator| row.trim_matches(' ').contains(separator.0));
        present.unwrap_or(usual)
    }

    /// The trimmed cells, or none if a quote is left open.
    pub fn split(self, row: &str) -> Option<Vec<String>> {
        let (mut cells, mut rest) = (Vec::new(), row);
        loop {
            rest = rest.trim_start_matches(' ');
            let quoted = match rest.strip_prefix('"') {
                Some(inside) => closing_quote(inside)? + 2,
                None => 0,
            };
            let end = rest[quoted..].find(self.0).map(|end| quoted + end);
            let cell = rest[..end.unwrap_or(rest.len())].trim();
            let inside = cell.strip_prefix('"').and_then(|c| c.strip_suffix('"'));
            cells.push(inside.unwrap_or(cell).trim().to_owned());
            match end {
                Some(end) => rest = &rest[end + 1..],
                None => return Some(cells),
            }
        }
    }
}

/// The first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// Names and numbers are the same in every code page, so the Western one serves for all.
pub(super) fn decode(line: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    }
}

/// Cuts off a `#` comment that follows the row's `width` cells, with a space before it.
pub(super) fn drop_comment(cells: &mut Vec<String>, width: usize) {
    let last = width.saturating_sub(1);
    let start = cells
        .get(last)
        .and_then(|cell| cell.find(" #").or(cell.find("\t#")));
    if let Some(start) = start {
        cells[last] = cells[last][..start].trim_end().into();
    }
    if start.is_some() || cells.get(width).is_some_and(|cell| cell.starts_with('#')) {
        cells.truncate(width);
    }
}

/// Whether a line is a comment or has only empty cells.
pub(super) fn holds_nothing(line: &str) -> bool {
    let is_filler = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}');
    // A spreadsheet's errors, such as #REF!, #N/A and #NV, are bad cells and no comments.
    let is_comment = |text: &str| {
        let word = text.split(is_filler).next().unwrap_or_default();
        let rest = &text[word.len()..];
        let is_capital = word
            .trim_start_matches(['¡', '¿'])
            .starts_with(char::is_uppercase)
            && !word.contains(char::is_lowercase);
        let heads_a_row =
            rest.starts_with([',', ';', '\t', '|']) && rest.contains(char::is_numeric);
        !(is_capital && (heads_a_row || word.contains(['!', '/', '?'])) || word.starts_with("###"))
    };
    line.chars().all(is_filler) || line.trim_start().strip_prefix('#').is_some_and(is_comment)
}
