//! Parsers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Parses one of these names. Only the first name of each value is shown.
pub fn choice<T>(names: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T>
where
    T: Copy + PartialEq + Send + Sync + 'static,
{
    let possible = names.iter().enumerate().map(|(index, (name, value))| {
        PossibleValue::new(name).hide(names[..index].iter().any(|named| named.1 == *value))
    });
    PossibleValuesParser::new(possible).try_map(|given| {
        let named = names.iter().find(|n| n.0.eq_ignore_ascii_case(&given));
        named.map(|named| named.1).ok_or("is not known")
    })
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
