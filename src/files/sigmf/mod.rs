//! SigMF recordings: samples in `BASE.sigmf-data`, described by the JSON in `BASE.sigmf-meta`.

mod datatype;
mod metadata;
mod reader;
mod writer;

use serde::{Deserialize, Serialize};

use super::pair::Pair;

pub use reader::RecordingReader;
pub use writer::{Format, RecordingWriter};

/// What lutwave adds to a recording's metadata. Other tools' recordings have none of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
}

impl Notes {
    pub fn of_scale(scale: f64) -> Self {
        Self {
            scale: Some(scale),
            ..Self::default()
        }
    }
}

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
const PAIR: Pair = Pair([DATA, META]);
