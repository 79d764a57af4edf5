//! The plan and the rust-hdl blocks of a lutwave core.
