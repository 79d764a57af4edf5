//! Makes one reset of two that come on unrelated clocks. One clock of either is enough.
//!
//! It is a four-phase handshake. The source side raises `leading` and the sink side answers with
//! `following`; then both run. After a reset on either side `leading` falls, `following` falls, and
//! they rise again once both resets have ended. Each side's end of the queue is cleared only while
//! the other has stopped. At power-up all is low, which is the state after a reset.

use crate::kit::*;

/// Stops, clears and starts both sides of a clock crossing in a safe order.
#[derive(LogicBlock)]
pub(super) struct ResetHandshake {
    pub source_tick: Flag,
    pub source_reset: Flag,
    pub source_runs: Flag,
    pub clears_writer: Flag,
    pub sink_tick: Flag,
    pub sink_reset: Flag,
    pub sink_runs: Flag,
    pub clears_reader: Flag,

    source: Clocking,
    leading: Register<bool>,
    /// Each side remembers its reset until the handshake has acted on it.
    source_request: Register<bool>,
    source_running: Register<bool>,
    following_synchroniser: Register<bool>,
    request_synchroniser: Register<bool>,
    requested: Flag,

    sink: Clocking,
    following: Register<bool>,
    sink_request: Register<bool>,
    sink_running: Register<bool>,
    leading_synchroniser: Register<bool>,
}

impl ResetHandshake {
    pub fn new() -> Self {
        let flag = || Register::control(BIT);
        Self {
            source_tick: Flag::input(),
            source_reset: Flag::input(),
            source_runs: Flag::output(),
            clears_writer: Flag::output(),
            sink_tick: Flag::input(),
            sink_reset: Flag::input(),
            sink_runs: Flag::output(),
            clears_reader: Flag::output(),
            source: Clocking::local(),
            leading: flag(),
            source_request: flag(),
            source_running: flag(),
            following_synchroniser: flag().stages(2),
            request_synchroniser: flag().stages(2),
            requested: Flag::local(),
            sink: Clocking::local(),
            following: flag(),
            sink_request: flag(),
            sink_running: flag(),
            leading_synchroniser: flag().stages(2),
        }
    }
}

impl Logic for ResetHandshake {
    #[hdl_gen]
    fn update(&mut self) {
        self.source.tick.next = self.source_tick.val();
        self.source.reset.next = false;
        self.source.enable.next = true;
        clock!(self, source, leading, source_request, source_running);
        clock!(self, source, following_synchroniser, request_synchroniser);
        self.following_synchroniser.d.next = self.following.q.val();
        self.request_synchroniser.d.next = self.sink_request.q.val();
        self.clears_writer.next = !self.following_synchroniser.q.val();
        self.requested.next = self.source_request.q.val() | self.request_synchroniser.q.val();
        if self.leading.q.val() {
            self.leading.d.next = self.clears_writer.val() | !self.requested.val();
        } else {
            self.leading.d.next = self.clears_writer.val() & !self.source_reset.val();
        }
        self.source_request.d.next =
            self.leading.q.val() & (self.source_request.q.val() | self.source_reset.val());
        self.source_running.d.next = self.leading.q.val()
            & !(self.clears_writer.val() | self.requested.val() | self.source_reset.val());
        self.source_runs.next = self.source_running.q.val();

        self.sink.tick.next = self.sink_tick.val();
        self.sink.reset.next = false;
        self.sink.enable.next = true;
        clock!(self, sink, following, sink_request, sink_running);
        clock!(self, sink, leading_synchroniser);
        self.leading_synchroniser.d.next = self.leading.q.val();
        self.following.d.next =
            self.leading_synchroniser.q.val() & (self.following.q.val() | !self.sink_reset.val());
        self.sink_request.d.next =
            self.following.q.val() & (self.sink_request.q.val() | self.sink_reset.val());
        self.sink_running.d.next =
            self.following.q.val() & self.following.d.val() & !self.sink_request.d.val();
        self.clears_reader.next = !self.following.q.val();
        self.sink_runs.next = self.sink_running.q.val();
    }
}
