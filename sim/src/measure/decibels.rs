/// A power ratio in decibels. Nothing at all reads as a finite floor, which JSON can hold.
pub(super) fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.max(1e-30).log10()
}
