//! Holds what the core makes until the UART has sent it.
//!
//! One lane goes straight into a queue, so that the core makes a whole symbol at full speed. A
//! queue for each of several lanes would take block RAM that such a core does not leave, so there
//! the core waits while each beat is taken apart.

use crate::blocks::general::Fifo;
use crate::blocks::output::OutputWord;
use crate::kit::*;
use crate::socket::sample_words;

/// Queues the core's samples, one to a word.
#[derive(LogicBlock)]
pub(super) struct Capture {
    pub clock: Clocking,
    pub valid: Flag,
    pub has_room: Flag,
    pub words: Vec<Wire>,
    pub samples: Stream,
    all_lanes: Constant,
    next_lane: Wiring,
    /// These shift down, toward the queue.
    held: Vec<Register<i64>>,
    /// A one for each word of `held` that is still to go.
    left: Optional<Register<i64>>,
    queue: Fifo,
}

impl Capture {
    pub fn new(lanes: usize, depth: usize) -> Self {
        let (word, is_wide) = (OutputWord::new().format(), lanes > 1);
        let held = (0..lanes).filter(|_| is_wide);
        Self {
            clock: Clocking::input(),
            valid: Flag::input(),
            has_room: Flag::output(),
            words: sample_words(lanes, Direction::In),
            samples: Stream::source(word),
            all_lanes: Constant::new((1 << lanes) - 1),
            next_lane: (1..=lanes).map(|next| next.min(lanes - 1)).collect(),
            held: held.map(|_| Register::data(word).gated()).collect(),
            left: Optional::when(is_wide, || Register::control(unsigned(lanes as u32))),
            queue: Fifo::new(word, depth),
        }
    }
}

impl Logic for Capture {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, queue);
        Stream::link(&mut self.queue.source, &mut self.samples);
        if self.left.present.val() {
            clock!(self, clock, left);
            self.has_room.next = !self.left.q.val().get_bit(0);
            self.queue.sink.valid.next = !self.has_room.val();
            self.queue.sink.data.next = self.held[0].q.val();
            self.left.d.next = self.left.q.val();
            if self.has_room.val() & self.valid.val() {
                self.left.d.next = self.all_lanes.val();
            } else if self.queue.sink.ready.val() {
                self.left.d.next = self.left.q.val() >> 1;
            }
        } else {
            self.has_room.next = self.queue.sink.ready.val();
            self.queue.sink.valid.next = self.valid.val();
            self.queue.sink.data.next = self.words[0].val();
        }
        for lane in 0..self.held.len() {
            clock!(self, clock, held[lane]);
            self.held[lane].load.next = self.has_room.val() | self.queue.sink.ready.val();
            self.held[lane].d.next = self.held[self.next_lane[lane]].q.val();
            if self.has_room.val() {
                self.held[lane].d.next = self.words[lane].val();
            }
        }
    }
}
