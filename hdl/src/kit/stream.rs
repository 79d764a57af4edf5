//! Words that move under a valid/ready handshake.

use rust_hdl_core::ast::VerilogLink;
use rust_hdl_core::prelude::{Block, Logic, LogicLink, Probe};

use super::signal::{Flag, Wire, WordFormat};

/// A word moves at each clock where `valid` and `ready` are both high. Once `valid` is high, it and
/// `data` hold until then; `valid` never waits for `ready`.
///
/// `Stream::link(&mut upstream, &mut downstream)` connects all three.
#[derive(Clone, Debug)]
pub struct Stream {
    pub valid: Flag,
    pub ready: Flag,
    pub data: Wire,
}

impl Stream {
    /// The end where a block takes words.
    pub fn sink(format: WordFormat) -> Self {
        Self {
            valid: Flag::input(),
            ready: Flag::output(),
            data: Wire::input(format),
        }
    }

    /// The end where a block gives words.
    pub fn source(format: WordFormat) -> Self {
        Self {
            valid: Flag::output(),
            ready: Flag::input(),
            data: Wire::output(format),
        }
    }
}

impl LogicLink for Stream {
    #[inline]
    fn link(&mut self, downstream: &mut Self) {
        self.valid.link(&mut downstream.valid);
        self.data.link(&mut downstream.data);
        downstream.ready.link(&mut self.ready);
    }

    fn link_hdl(_: &str, upstream: &str, downstream: &str) -> Vec<VerilogLink> {
        let copies = [
            ("$valid", upstream, downstream),
            ("$data", upstream, downstream),
            ("$ready", downstream, upstream),
        ];
        copies
            .into_iter()
            .flat_map(|(field, from, to)| Flag::link_hdl(field, from, to))
            .collect()
    }

    fn link_connect_source(&mut self) {}

    fn link_connect_dest(&mut self) {}
}

impl Logic for Stream {
    fn update(&mut self) {}
}

impl Block for Stream {
    fn connect_all(&mut self) {}

    #[inline]
    fn update_all(&mut self) {
        self.valid.update_all();
        self.ready.update_all();
        self.data.update_all();
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.valid.has_changed() || self.ready.has_changed() || self.data.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_namespace(name, self);
        self.valid.accept("valid", probe);
        self.ready.accept("ready", probe);
        self.data.accept("data", probe);
        probe.visit_end_namespace(name, self);
    }
}
