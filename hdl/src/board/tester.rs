//! The core with its two sources and its three sinks, on one clock and one reset.
//!
//! Every port of the core has a register next to it, so the core sets the highest clock.

use super::capture::Capture;
use super::commands::Commands;
use super::pattern::Pattern;
use super::replies::Replies;
use super::self_test::SelfTest;
use super::settings::BoardSettings;
use super::uart_sender::UartSender;
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::plan::Plan;
use crate::socket::{Socket, sample_words};

/// Connects the core to the self-test, the header and the host.
#[derive(LogicBlock)]
pub(super) struct Tester {
    pub clock: Clocking,
    pub uart_rx: Flag,
    pub uart_tx: Flag,
    /// A round has matched, and none has failed.
    pub passed: Flag,
    pub failed: Flag,
    pub valid: Flag,
    pub samples: Vec<Wire>,

    commands: Commands,
    sender: UartSender,
    hosted: Register<bool>,
    restart: Register<bool>,
    judged: Register<bool>,
    differed: Register<bool>,

    /// Reset again for each round of the self-test, and for each session with the host.
    round: Clocking,
    advance: Flag,
    pattern: Pattern,
    beat_waits: Register<bool>,
    offered: Register<bool>,
    data: Register<i64>,
    user: Register<i64>,
    last: Register<bool>,
    socket: Socket,
    pace: Counter,
    ready: Register<bool>,
    taken: Register<bool>,
    results: Vec<Register<i64>>,
    self_test: SelfTest,
    capture: Capture,
    replies: Replies,
}

impl Tester {
    pub fn new(plan: &Plan, settings: &BoardSettings) -> Self {
        let (socket, pattern) = (Socket::new(plan), Pattern::new(plan.spec()));
        let (lanes, result) = (socket.words.len(), |word: &Wire| {
            Register::data(word.format())
        });
        let flag = || Register::control(BIT);
        Self {
            clock: Clocking::input(),
            uart_rx: Flag::input(),
            uart_tx: Flag::output(),
            passed: Flag::output(),
            failed: Flag::output(),
            valid: Flag::output(),
            samples: sample_words(lanes, Direction::Out),
            commands: Commands::new(plan.spec(), settings.clock.hz()),
            sender: UartSender::new(settings.clock.hz()),
            hosted: flag(),
            restart: flag().reset_to(true),
            judged: flag(),
            differed: flag(),
            round: Clocking::local(),
            advance: Flag::local(),
            beat_waits: flag(),
            offered: flag().gated(),
            data: Register::data(pattern.beat.data.format()).gated(),
            user: Register::data(pattern.beat.user.format()).gated(),
            last: Register::data(BIT).gated(),
            pattern,

            pace: Counter::new(settings.pace),
            ready: flag(),
            taken: flag(),
            results: socket.words.iter().map(result).collect(),
            socket,
            self_test: SelfTest::new(lanes, settings),
            capture: Capture::new(lanes, settings.capture_depth),
            replies: Replies::new(settings.checksum),
        }
    }
}

impl Logic for Tester {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, commands, sender, hosted, restart, judged, differed
        );
        self.commands.line.next = self.uart_rx.val();
        self.hosted.d.next =
            self.commands.start.val() | (self.hosted.q.val() & !self.commands.resume.val());
        self.restart.d.next =
            self.commands.start.val() | self.commands.resume.val() | self.self_test.done.val();
        self.judged.d.next = self.judged.q.val() | self.self_test.done.val();
        self.differed.d.next =
            self.differed.q.val() | (self.self_test.done.val() & !self.self_test.agrees.val());
        self.passed.next = self.judged.q.val() & !self.differed.q.val();
        self.failed.next = self.differed.q.val();

        self.round.tick.next = self.clock.tick.val();
        self.round.reset.next = self.restart.q.val();
        self.round.enable.next = true;
        clock!(self, round, pattern, beat_waits, offered, data, user, last);
        clock!(
            self, round, socket, pace, ready, taken, self_test, capture, replies
        );

        self.advance.next = !self.offered.q.val() | self.socket.has_room.val();
        self.pattern.advance.next = self.advance.val();
        self.beat_waits.d.next =
            self.commands.push.val() | (self.beat_waits.q.val() & !self.advance.val());
        self.offered.load.next = self.advance.val();
        self.offered.d.next = !self.hosted.q.val() | self.beat_waits.q.val();
        self.data.load.next = self.advance.val();
        self.user.load.next = self.advance.val();
        self.last.load.next = self.advance.val();
        if self.hosted.q.val() {
            self.data.d.next = self.commands.beat.data.val();
            self.user.d.next = self.commands.beat.user.val();
            self.last.d.next = self.commands.beat.last.val();
        } else {
            self.data.d.next = self.pattern.beat.data.val();
            self.user.d.next = self.pattern.beat.user.val();
            self.last.d.next = self.pattern.beat.last.val();
        }

        self.socket.offered.next = self.offered.q.val();
        self.socket.beat.data.next = self.data.q.val();
        self.socket.beat.user.next = self.user.q.val();
        self.socket.beat.last.next = self.last.q.val();
        self.socket.ready.next = self.ready.q.val() & self.capture.has_room.val();

        // The first round is not paced: its verdict comes sooner, and both rates get tested.
        self.pace.advance.next = true;
        self.ready.d.next = self.pace.last.val() | !self.judged.q.val() | self.hosted.q.val();
        self.taken.d.next = self.socket.valid.val() & self.socket.ready.val();
        self.valid.next = self.taken.q.val();
        self.self_test.valid.next = self.taken.q.val() & !self.hosted.q.val();
        self.capture.valid.next =
            self.socket.valid.val() & self.ready.q.val() & self.hosted.q.val();
        for lane in 0..self.results.len() {
            clock!(self, round, results[lane]);
            self.results[lane].d.next = self.socket.words[lane].val();
            self.samples[lane].next = self.results[lane].q.val();
            self.self_test.samples[lane].next = self.results[lane].q.val();
            self.capture.words[lane].next = self.socket.words[lane].val();
        }
        Stream::link(&mut self.capture.samples, &mut self.replies.samples);

        self.replies.heard.next = self.commands.heard.val();
        self.replies.heard_octet.next = self.commands.octet.val();
        self.replies.identify.next = self.commands.identify.val();
        self.replies.audit.next = self.commands.audit.val();
        self.replies.passed.next = self.passed.val();
        self.replies.failed.next = self.failed.val();

        self.replies.sender_idle.next = self.sender.idle.val();
        self.sender.send.next = self.replies.send.val();
        self.sender.octet.next = self.replies.octet.val();
        self.uart_tx.next = self.sender.line.val();
    }
}
