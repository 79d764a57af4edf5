//! The output register, and a spare one that catches the word in flight when the sink stalls.
//!
//! Every output comes straight from a register, so `sink.ready` can hold a whole pipeline. Latency 1.

use crate::kit::*;

/// Registers a stream in both directions.
#[derive(ClockedBlock)]
pub struct SkidBuffer {
    pub clock: Clocking,
    pub sink: Stream,
    pub source: Stream,
    output_free: Flag,
    spare_empty: Register<bool>,
    spare: Register<i64>,
    presenting: Register<bool>,
    presented: Register<i64>,
}

impl SkidBuffer {
    pub const LATENCY: usize = 1;

    pub fn new(format: WordFormat) -> Self {
        Self {
            clock: Clocking::input(),
            sink: Stream::sink(format),
            source: Stream::source(format),
            output_free: Flag::local(),
            spare_empty: Register::data(BIT).reset_to(true),
            spare: Register::data(format).gated(),
            presenting: Register::control(BIT),
            presented: Register::data(format).gated(),
        }
    }
}

impl Logic for SkidBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spare_empty, spare, presenting, presented);
        self.output_free.next = self.source.ready.val() | !self.presenting.q.val();
        self.spare_empty.d.next =
            self.output_free.val() | (self.spare_empty.q.val() & !self.sink.valid.val());
        self.presenting.d.next =
            !self.output_free.val() | !self.spare_empty.q.val() | self.sink.valid.val();
        self.spare.load.next = self.spare_empty.q.val();
        self.spare.d.next = self.sink.data.val();
        self.presented.load.next = self.output_free.val();
        if self.spare_empty.q.val() {
            self.presented.d.next = self.sink.data.val();
        } else {
            self.presented.d.next = self.spare.q.val();
        }
        self.sink.ready.next = self.spare_empty.q.val();
        self.source.valid.next = self.presenting.q.val();
        self.source.data.next = self.presented.q.val();
    }
}
