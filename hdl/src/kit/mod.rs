//! What blocks are written with: signals sized at run time, and the leaves that hold state.
//!
//! A block is an ordinary `#[hdl_gen]` struct, which derives `LogicBlock` or, to simulate faster,
//! [`ClockedBlock`]. Export refuses the faults that [`crate::Mistake`] lists. Three more rules keep
//! Rust and Verilog in agreement:
//!
//! - Do not compare or shift the result of arithmetic: give it a wire first.
//! - Index a `Vec` with a loop variable, a literal or an entry of a [`Wiring`].
//! - A [`Choice`] alone in an `if` selects code at export, so the other branch may name absent parts.
//!   Anywhere else it is the number 0 or 1: do not invert it there. An [`Optional`] child has one.

mod bit_field;
mod constant;
mod optional;
mod ram;
mod register;
mod rom;
mod signal;
mod stream;
mod wide_port;
mod wide_rom;

pub use bit_field::{AnyBit, BitField};
pub use constant::{Choice, Constant, Wiring};
pub use lutwave_hdl_derive::{ClockedBlock, LogicBlock};
pub use optional::Optional;
pub use ram::Ram;
pub use register::Register;
pub use rom::Rom;
pub use rust_hdl_core::prelude::{Block, Logic, LogicInterface, LogicJoin, LogicLink, hdl_gen};
pub use rust_hdl_core::{ast, block, logic, probe};
pub use signal::{
    BIT, BitAccess, Clocking, Direction, Flag, Signal, ToBits, Value, Wire, WordFormat, signed,
    unsigned,
};
pub use stream::Stream;
pub use wide_port::WidePort;
pub use wide_rom::WideRom;

pub use crate::{bit_fields, clock};

/// `clock!(self, source, a, b[i])` drives the `clock` of each named child from a [`Clocking`].
#[macro_export]
#[doc(hidden)]
macro_rules! clock {
    ($me:ident, $source:ident, $($child:ident $([$index:expr])*),+) => {
        $($crate::kit::LogicLink::link(&mut $me.$source, &mut $me.$child$([$index])*.clock);)+
    };
}

/// One of something for the real rail, and one for the imaginary.
pub fn rails<T>(make: impl Fn() -> T) -> [T; 2] {
    [make(), make()]
}

/// Lets a design settle after its inputs have changed, in rust-hdl's simulator.
///
/// # Panics
/// If the design has a combinational loop.
pub fn settle(design: &mut impl Block) {
    assert!(
        rust_hdl_core::simulate::simulate(design, 100),
        "the design does not settle"
    );
}

/// Settles a design and gives it one rising edge on the flag that `clock` picks.
pub fn cycle<B: Block>(design: &mut B, clock: impl Fn(&mut B) -> &mut Flag) {
    for level in [false, true] {
        clock(design).next = level;
        settle(design);
    }
}
