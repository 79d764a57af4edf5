//! What opening any kind of recording comes to: bare samples, and what is known about them.

use std::path::PathBuf;

use super::datatype::Datatype;
use super::notes::Notes;
use crate::files::Input;

pub(super) struct Dataset {
    /// The file that describes the samples, and the file that holds them. They may be one.
    pub paths: [PathBuf; 2],
    /// The samples and nothing else.
    pub bytes: Input,
    pub length: Option<u64>,
    pub datatype: Datatype,
    /// What gave the datatype, for a message that doubts it.
    pub datatype_source: &'static str,
    /// The value that one output code of a core has here, unless these are the golden model's units.
    pub core_code: Option<f64>,
    pub sample_rate_hz: Option<f64>,
    pub notes: Notes,
    /// The text of the spec that lutwave made the recording from.
    pub spec: Option<String>,
    pub warnings: Vec<String>,
}
