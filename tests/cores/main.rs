//! Whole cores in all three views: the golden model, the bit-exact model, and the hardware in
//! rust-hdl's simulator, in Icarus and as a netlist.

mod draw;
mod named;
mod random;
mod random_features;
mod random_spec;
mod stimulus;
mod synthesis;
mod views;
