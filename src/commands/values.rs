//! Parsers for the values of options.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use lutwave_golden::settings::{first_name, named};

/// Parses one of these names, spelt in any way that a spec may spell it.
pub fn choice<T>(names: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T>
where
    T: Copy + PartialEq + Send + Sync + 'static,
{
    Choice(names)
}

#[derive(Clone)]
struct Choice<T: 'static>(&'static [(&'static str, T)]);

impl<T: PartialEq> Choice<T> {
    /// Only the first name of each value is shown.
    fn listed(&self) -> impl Iterator<Item = PossibleValue> {
        self.0
            .iter()
            .map(|(name, value)| PossibleValue::new(name).hide(*name != first_name(self.0, value)))
    }
}

impl<T: Copy + PartialEq + Send + Sync> TypedValueParser for Choice<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        given: &OsStr,
    ) -> Result<T, clap::Error> {
        named(self.0, &given.to_string_lossy()).ok_or_else(|| {
            let strictly = PossibleValuesParser::new(self.listed()).parse_ref(command, arg, given);
            strictly.expect_err("a listed name is found above")
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.listed()))
    }
}

/// Parses one item of `--positions`.
pub fn position(text: &str) -> Result<i32, std::num::ParseIntError> {
    text.trim().parse()
}

/// Parses a number from `low` to `high`.
pub fn within(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok();
        let wanted = || format!("must be a number from {low:?} to {high:?}");
        number
            .filter(|n| (low..=high).contains(n))
            .ok_or_else(wanted)
    }
}

/// Parses a rate in hertz, which may end in `k` or `M` as it may for a radio's own tools.
pub fn sample_rate(text: &str) -> Result<f64, String> {
    let prefixes = [("k", "e3"), ("K", "e3"), ("M", "e6")];
    let expanded = |(prefix, power)| Some(format!("{}{power}", text.trim().strip_suffix(prefix)?));
    let number = prefixes.into_iter().find_map(expanded);
    within(1.0, 1e11)(number.as_deref().unwrap_or(text))
}
