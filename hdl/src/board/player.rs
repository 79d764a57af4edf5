//! The core with stored symbols for its input. It runs on from one pass into the next with no gap,
//! and the self-test sums the first pass.

use super::self_test::SelfTest;
use super::settings::BoardSettings;
use super::store::{Store, StoredBeats};
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::plan::Plan;
use crate::socket::{Beat, Socket, sample_words};

/// Plays stored symbols through the core in a loop, at a steady pace.
#[derive(LogicBlock)]
pub(super) struct Player {
    pub clock: Clocking,
    pub passed: Flag,
    pub failed: Flag,
    pub valid: Flag,
    pub samples: Vec<Wire>,
    store: Store,
    socket: Socket,
    /// A core whose symbols have tails needs a head start, or it would miss a sample later.
    head_start: Counter,
    pace: Counter,
    ready: Register<bool>,
    taken: Register<bool>,
    results: Vec<Register<i64>>,
    self_test: SelfTest,
}

impl Player {
    pub fn new(plan: &Plan, settings: &BoardSettings, stored: &StoredBeats) -> Self {
        let (spec, socket) = (plan.spec(), Socket::new(plan));
        let wait = 2 * spec.waveform().tail_length() * spec.core().clocks_per_sample;
        let results = socket.words.iter().map(|word| word.format());
        Self {
            clock: Clocking::input(),
            passed: Flag::output(),
            failed: Flag::output(),
            valid: Flag::output(),
            samples: sample_words(spec.samples_per_clock(), Direction::Out),
            store: Store::new(spec, stored),
            head_start: Counter::new(wait + 1),
            pace: Counter::new(settings.pace),
            ready: Register::control(BIT),
            taken: Register::control(BIT),
            results: results.map(Register::data).collect(),
            self_test: SelfTest::new(spec.samples_per_clock(), settings),
            socket,
        }
    }
}

impl Logic for Player {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, store, socket, head_start, pace);
        clock!(self, clock, ready, taken, self_test);
        self.socket.offered.next = self.store.offered.val();
        Beat::link(&mut self.store.beat, &mut self.socket.beat);
        self.store.has_room.next = self.socket.has_room.val();

        self.head_start.advance.next = self.socket.valid.val() & !self.head_start.last.val();
        self.pace.advance.next = true;
        self.ready.d.next = self.pace.last.val() & self.head_start.last.val();
        self.socket.ready.next = self.ready.q.val();
        self.taken.d.next = self.socket.valid.val() & self.ready.q.val();
        self.valid.next = self.taken.q.val();
        self.self_test.valid.next = self.taken.q.val();
        for lane in 0..self.results.len() {
            clock!(self, clock, results[lane]);
            self.results[lane].d.next = self.socket.words[lane].val();
            self.samples[lane].next = self.results[lane].q.val();
            self.self_test.samples[lane].next = self.results[lane].q.val();
        }
        self.passed.next = self.self_test.done.val() & self.self_test.agrees.val();
        self.failed.next = self.self_test.done.val() & !self.self_test.agrees.val();
    }
}
