//! The values of optional metadata fields, checked. A number may be written as a string.

use anyhow::{Result, anyhow};
use lutwave_spec::settings::excerpt;
use serde_json::Value;

pub fn positive(key: &str, value: &Value) -> Result<Option<f64>> {
    let read = |value: &Value| number(value).filter(|number| *number > 0.0);
    field(key, value, "a number above 0", read)
}

pub fn count(key: &str, value: &Value) -> Result<Option<u64>> {
    let rounded = |value| whole(value).filter(|count| (0.0..u64::MAX as f64).contains(count));
    let exact = |value: &Value| value.as_u64().or_else(|| value.as_str()?.parse().ok());
    let read = |value| exact(value).or_else(|| Some(rounded(value)? as u64));
    field(key, value, "a whole number, 0 or more", read)
}

pub fn whole(value: &Value) -> Option<f64> {
    number(value).filter(|number| number.fract() == 0.0)
}

pub fn number(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.parse().ok());
    number.filter(|number| number.is_finite())
}

/// An optional field, which must be what `read` accepts if it is there.
pub fn field<'a, T>(
    key: &str,
    value: &'a Value,
    wanted: &str,
    read: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>> {
    let shown = || excerpt(&value.to_string());
    let checked =
        || read(value).ok_or_else(|| anyhow!("`{key}` is {}, but must be {wanted}", shown()));
    (!value.is_null()).then(checked).transpose()
}
