//! Tests through the real command line. They are one program, as each takes long to link.

mod demod;
mod editing;
mod link;
mod model;
mod plan;
mod superframe;
mod manual;
mod model;
mod new;
mod outputs;
mod saved_files;
mod support;
mod waveforms;
