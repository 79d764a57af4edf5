//! Counters, buffers and arithmetic that know nothing of a plan.

mod complex_adder;
mod counter;
mod delay_line;
mod fifo;
mod gauss_multiplier;
mod lookup;
mod modular_adder;
mod modular_product;
mod multiplier;
mod occupancy;
mod rotator;
mod rounder;
mod run_counter;
mod skid_buffer;

pub use complex_adder::ComplexAdder;
pub use counter::Counter;
pub use delay_line::DelayLine;
pub use fifo::Fifo;
pub use gauss_multiplier::GaussMultiplier;
pub use lookup::Lookup;
pub use modular_adder::ModularAdder;
pub use modular_product::ModularProduct;
pub use multiplier::Multiplier;
pub use occupancy::Occupancy;
pub use rotator::Rotator;
pub use rounder::Rounder;
pub use run_counter::{RunCounter, RunEntry};
pub use skid_buffer::SkidBuffer;
