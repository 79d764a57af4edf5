//! A VCD file of a design's signals, for a waveform viewer.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use rust_hdl_core::prelude::{Atom, AtomKind, Block, Logic, Probe};
use rust_hdl_core::vcd_probe::{VCDProbe, write_vcd_change, write_vcd_dump, write_vcd_header};

use super::collect::caption;

/// Records a design, which must stay where it is in memory: its signals are known by address.
pub struct Trace<W> {
    probe: Option<VCDProbe<Pending>>,
    pending: Pending,
    file: W,
}

impl<W: Write> Trace<W> {
    pub fn new(file: W, design: &dyn Block) -> Self {
        let pending = Pending::default();
        let probe = write_vcd_dump(
            write_vcd_header(pending.clone(), &Signals(design)),
            &Signals(design),
        );
        Self {
            probe: Some(probe),
            pending,
            file,
        }
    }

    /// Writes what has changed since the last call.
    pub fn record(&mut self, picoseconds: u64, design: &dyn Block) -> io::Result<()> {
        if let Some(mut probe) = self.probe.take() {
            probe.timestamp(picoseconds)?;
            self.probe = Some(write_vcd_change(probe, &Signals(design)));
        }
        self.file.write_all(&self.pending.0.take())
    }
}

/// rust-hdl panics if a write fails, so it writes to memory.
#[derive(Clone, Default)]
struct Pending(Rc<RefCell<Vec<u8>>>);

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A design without its constants.
struct Signals<'a>(&'a dyn Block);

impl Logic for Signals<'_> {
    fn update(&mut self) {}
}

impl Block for Signals<'_> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, &mut WithoutConstants(probe));
    }
}

struct WithoutConstants<'a>(&'a mut dyn Probe);

impl Probe for WithoutConstants<'_> {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_start_scope(name, node);
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        if caption(name).is_none() {
            self.0.visit_start_scope(name, node);
        }
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if signal.kind() != AtomKind::Constant {
            self.0.visit_atom(name, signal);
        }
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        if caption(name).is_none() {
            self.0.visit_end_scope(name, node);
        }
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_scope(name, node);
    }
}
