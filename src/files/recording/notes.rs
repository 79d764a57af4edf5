//! What lutwave adds to a recording's metadata.

use serde::Serialize;

/// How a recording was made. Other tools do not note it, and only SigMF has room for it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Notes {
    /// The value that a tone of amplitude 1 has in the data.
    #[serde(rename = "lutwave:scale", skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// The length of the payload, without the padding of its last symbol.
    #[serde(rename = "lutwave:payload_bytes")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payload_bytes: Option<u64>,
    /// The sub-bands that carry the payload, in the order that they are filled.
    #[serde(rename = "lutwave:positions", skip_serializing_if = "Option::is_none")]
    pub positions: Option<Vec<i32>>,
    /// The number of the payload's format, if the spec has formats.
    #[serde(rename = "lutwave:format", skip_serializing_if = "Option::is_none")]
    pub format: Option<u64>,
}

impl Notes {
    pub fn of_scale(scale: f64) -> Self {
        Self {
            scale: Some(scale),
            ..Self::default()
        }
    }
}
