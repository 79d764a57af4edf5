//! What a superframe's header says.

use lutwave_spec::Spec;
use serde::Serialize;

use super::error::HeaderError;

use crate::coding::Rate;
use crate::guards::Allocation;

/// The frames of one superframe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Layout {
    pub pilot: Allocation,
    pub control: Allocation,
    pub data: Allocation,
    pub frames: u8,
    /// In each frame.
    pub data_symbols: u8,
    /// The data's code. The header and the control symbols always have rate ½.
    #[serde(skip)]
    pub code: Rate,
}

/// All that a preamble announces.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Header {
    /// In the bins of `format`, before any hop.
    #[serde(flatten)]
    pub layout: Layout,
    /// The index of the frames' format in the spec. The preamble's is always 0.
    pub format: usize,
    /// How many bins each frame in turn is moved up by. The list repeats; an empty one moves none.
    pub hops: Vec<i32>,
}

impl Header {
    pub fn with_format(self, format: usize) -> Self {
        Self { format, ..self }
    }

    pub fn with_hops(self, hops: Vec<i32>) -> Self {
        Self { hops, ..self }
    }
}

/// Frames in the preamble's format that do not hop.
impl From<Layout> for Header {
    fn from(layout: Layout) -> Self {
        Self {
            layout,
            format: 0,
            hops: Vec::new(),
        }
    }
}

/// The spec of one format alone.
pub(super) fn format_spec(spec: &Spec, format: usize) -> Result<Spec, HeaderError> {
    match format < spec.formats().len() {
        true => Ok(spec.of_format(format)),
        false => Err(HeaderError::NoFormat(format)),
    }
}
