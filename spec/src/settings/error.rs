//! What is wrong with a TOML file, and where.

use std::fmt;

use super::spelling::excerpt;

/// Why a spec, or another TOML file, was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct SpecError {
    line: Option<usize>,
    message: String,
}

impl SpecError {
    pub fn new(line: Option<usize>, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { line, message }
    }

    /// Counted from 1. There is none if the fault lies with the file as a whole.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The cause, without the line.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(super) fn syntax(text: &str, error: &toml::de::Error) -> Self {
        let line = error.span().map(|span| line_at(text, span.start));
        let cause = error.message().trim();
        let source = line.and_then(|line| text.lines().nth(line - 1));
        let message = match source.map(str::trim) {
            None | Some("") => format!("not valid TOML: {cause}"),
            Some(source) => {
                let hint = typing_hint(source);
                format!("`{}` is not valid TOML: {cause}{hint}", excerpt(source))
            }
        };
        Self::new(line, message)
    }
}

/// Word processors and local habits leave marks that are hard to see.
fn typing_hint(line: &str) -> &'static str {
    let decimal_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    let value = line.split(['=', '#']).nth(1).unwrap_or_default().trim();
    let is_numeric = |text: &str| {
        text.trim_start()
            .starts_with(|c: char| c.is_ascii_digit() || c == '-')
    };
    let is_spaced = |item: &str| {
        item.split_whitespace()
            .filter(|word| is_numeric(word))
            .count()
            > 1
    };
    if line.contains(['“', '”', '„', '‘', '’']) {
        "; use straight quotes (\")"
    } else if line.contains(['\u{a0}', '\u{2212}', '\u{2013}']) {
        "; retype its spaces and minus signs, which are not the plain ones"
    } else if !line.contains('[') && line.as_bytes().windows(3).any(decimal_comma) {
        "; write numbers with a decimal point and no commas"
    } else if is_numeric(value)
        && ["hz", "sps", "db"]
            .iter()
            .any(|unit| value.to_lowercase().ends_with(unit))
    {
        "; write a number without its unit, such as 30.72e6 for 30.72 MHz"
    } else if value
        .strip_prefix('[')
        .is_some_and(|list| list.split(',').any(is_spaced))
    {
        "; put commas between the items of a list"
    } else {
        ""
    }
}

impl fmt::Display for SpecError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&b| b == b'\n').count()
}
