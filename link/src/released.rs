//! The names that version 0.1 gave to some items.

pub use crate::mapping::{
    Mapping as Format, MappingError as FormatError, MappingOptions as FormatOptions,
};
use crate::receiver::Demodulator;

impl Demodulator {
    #[doc(hidden)]
    pub fn is_smeared(&self) -> bool {
        self.has_residual_isi()
    }
}
