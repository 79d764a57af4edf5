//! The two promises: what users stored still opens, and what they programmed still compiles.

mod client;
mod stored;
