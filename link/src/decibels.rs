//! Ratios of power in decibels.

pub(crate) fn from_db(decibels: f64) -> f64 {
    10_f64.powf(decibels / 10.0)
}

pub(crate) fn to_db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}
