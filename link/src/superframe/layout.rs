//! What a superframe's header says.

use serde::Serialize;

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
