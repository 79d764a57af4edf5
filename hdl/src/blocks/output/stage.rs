//! The output stage, which also decides when the engine moves: `advance` comes straight from a
//! register, and is the enable of the whole pipeline before it.

use super::quantiser::Quantiser;
use super::words::{OutputWord, SampleFlags};
use crate::blocks::general::{Fifo, SkidBuffer};
use crate::kit::*;
use crate::plan::OutputPlan;

/// Turns the engine's sums into output samples, and holds the engine while the sink stalls.
#[derive(ClockedBlock)]
pub struct OutputStage {
    pub clock: Clocking,
    pub advance: Flag,
    pub flags: SampleFlags,
    pub total: [Wire; 2],
    pub tail: [Wire; 2],
    /// Each is an [`OutputWord`].
    pub words: Stream,
    pipeline: Clocking,
    quantiser: Quantiser,
    queue: Optional<Fifo>,
    skid_buffer: SkidBuffer,
}

impl OutputStage {
    pub fn new(plan: &OutputPlan) -> Self {
        let (total, word) = (signed(plan.total_bits), OutputWord::new().format());
        Self {
            clock: Clocking::input(),
            advance: Flag::output(),
            flags: SampleFlags::new(Direction::In),
            total: rails(|| Wire::input(total)),
            tail: rails(|| Wire::input(total)),
            words: Stream::source(word),
            pipeline: Clocking::local(),
            quantiser: Quantiser::new(plan),
            queue: plan.queue_depth.map(|depth| Fifo::new(word, depth)).into(),
            skid_buffer: SkidBuffer::new(word),
        }
    }

    /// Clocks from `total` to `words`.
    pub fn latency(&self) -> usize {
        let queue = self.queue.get().map_or(0, |_| Fifo::LATENCY);
        self.quantiser.latency() + queue + SkidBuffer::LATENCY
    }
}

impl Logic for OutputStage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, skid_buffer);
        if self.queue.present.val() {
            clock!(self, clock, queue);
            self.advance.next = self.queue.sink.ready.val();
            self.queue.sink.valid.next = self.quantiser.valid.val();
            self.queue.sink.data.next = self.quantiser.word.val();
            Stream::link(&mut self.queue.source, &mut self.skid_buffer.sink);
        } else {
            self.advance.next = self.skid_buffer.sink.ready.val();
            self.skid_buffer.sink.valid.next = self.quantiser.valid.val();
            self.skid_buffer.sink.data.next = self.quantiser.word.val();
        }
        Stream::link(&mut self.skid_buffer.source, &mut self.words);

        self.pipeline.tick.next = self.clock.tick.val();
        self.pipeline.reset.next = self.clock.reset.val();
        self.pipeline.enable.next = self.advance.val();
        clock!(self, pipeline, quantiser);
        SampleFlags::link(&mut self.flags, &mut self.quantiser.flags);
        for rail in 0..2 {
            self.quantiser.total[rail].next = self.total[rail].val();
            self.quantiser.tail[rail].next = self.tail[rail].val();
        }
    }
}
