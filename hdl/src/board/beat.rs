//! What the pattern and the host offer to the core's input port.

use super::protocol::{DATA, USER};
use crate::kit::*;

/// The `tdata`, `tuser` and `tlast` of one beat.
#[derive(Clone, LogicInterface)]
pub(super) struct Beat {
    pub data: Wire,
    pub user: Wire,
    pub last: Flag,
}

impl Beat {
    pub fn output() -> Self {
        Self {
            data: Wire::output(BitField::from(DATA).format()),
            user: Wire::output(unsigned(USER.bits as u32)),
            last: Flag::output(),
        }
    }
}
