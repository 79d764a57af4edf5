//! Tests through the real command line. They are one program, as each takes long to link.

mod air;
mod delivery;
mod demod;
mod editing;
mod explore;
mod formats;
mod link;
mod manual;
mod mistakes;
mod model;
mod nbiot;
mod new;
mod outputs;
mod pipes;
mod plan;
mod promises;
mod saved_files;
mod sim;
mod superframe;
mod support;
mod sync;
mod waveforms;
