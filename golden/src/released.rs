//! Paths that released programs use for the items of `lutwave_spec`.

pub use lutwave_spec::{
    Addressing, ChipCode, CoreOptions, EditMode, Editing, Flatten, Gain, IqPart, Kind, Modulation,
    Packer, Point, Route, Spec, SpecError, Spreading, Subband, Symbol, Table, Unpacker, Waveform,
    chebyshev_taps, iq_word, random_symbol, random_word, settings,
};
