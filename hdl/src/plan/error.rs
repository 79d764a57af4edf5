//! The refusal of a spec that is legal but cannot be built.

/// Why a checked spec still cannot be built.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct PlanError {
    /// The setting to change, as `table.key`.
    pub key: &'static str,
    pub(super) message: String,
}
