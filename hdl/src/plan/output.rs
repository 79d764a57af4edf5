//! What the output side is given, whichever engine gives it.

use lutwave_spec::port;

use super::resources::{Memory, Parts};

/// The format of an engine's sums, and what must still be done to them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OutputPlan {
    /// Samples in a beat. Each has an output stage of its own.
    pub samples: usize,
    pub total_bits: u32,
    /// Bits of a sum that lie below an output code.
    pub guard_bits: u32,
    /// Whether any input can overflow the output.
    pub saturates: bool,
    /// Beats of each symbol's tail that are still to be added onto the next.
    pub overlap: usize,
    /// Samples in the queue that bridges the engine's pauses, if it makes any.
    pub queue_depth: Option<usize>,
}

impl OutputPlan {
    pub(super) fn parts(&self) -> Parts {
        let tails = (self.overlap > 0).then(|| {
            Memory::ram(
                (self.overlap + 1).next_power_of_two(),
                self.total_bits,
                2 * self.samples,
            )
        });
        let queue = self
            .queue_depth
            .map(|depth| Memory::ram(depth, port::Q.end() as u32 + 2, 1));
        Parts {
            memories: tails.into_iter().chain(queue).collect(),
            ..Parts::default()
        }
    }
}
