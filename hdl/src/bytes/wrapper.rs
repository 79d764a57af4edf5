//! The wrapper's ports, and its blocks in a row.

use lutwave_spec::SpecError;

use super::crossing_queue::CrossingQueue;
use super::label_cutter::{LabelCutter, PacketWord};
use super::reset_handshake::ResetHandshake;
use super::symbol_filler::SymbolFiller;
use crate::blocks::general::SkidBuffer;
use crate::blocks::output::OutputWord;
use crate::kit::*;
use crate::plan::Plan;
use crate::socket::{Beat, Socket};

/// An OFDM modulator that takes packets of bytes, and gives samples on a clock of their own.
#[derive(LogicBlock)]
pub struct ByteWrapper {
    pub aclk: Flag,
    pub aresetn: Flag,
    pub s_axis_tdata: Wire,
    pub s_axis_tlast: Flag,
    pub s_axis_tvalid: Flag,
    pub s_axis_tready: Flag,
    pub m_aclk: Flag,
    pub m_aresetn: Flag,
    pub m_axis_tdata: WidePort<i64>,
    pub m_axis_tuser: WidePort<bool>,
    pub m_axis_tlast: Flag,
    pub m_axis_tvalid: Flag,
    pub m_axis_tready: Flag,
    octet_fields: PacketWord,
    sample_fields: OutputWord,
    final_lane: Wiring,
    resets: ResetHandshake,
    clock: Clocking,
    octets: SkidBuffer,
    label_cutter: LabelCutter,
    labels: SkidBuffer,
    symbol_filler: SymbolFiller,
    socket: Socket,
    queue: CrossingQueue,
}

impl ByteWrapper {
    /// The wrapper that sends the format with this index, at the spec's positions.
    ///
    /// # Errors
    /// If there is no such format, or the positions do not suit it.
    pub fn new(plan: &Plan, format: usize) -> Result<Self, SpecError> {
        let spec = plan.spec();
        let selected = spec.of_format(spec.format_named(&format.to_string())?);
        let positions = selected.positions();
        selected.check_positions(&positions)?;
        let label_cutter = LabelCutter::new(selected.waveform().modulation.for_payload().bits());
        let (octet, sample, lanes) = (
            PacketWord::of_byte(),
            OutputWord::new(),
            spec.samples_per_clock(),
        );
        Ok(Self {
            aclk: Flag::input(),
            aresetn: Flag::input(),
            s_axis_tdata: Wire::input(octet.value.format()),
            s_axis_tlast: Flag::input(),
            s_axis_tvalid: Flag::input(),
            s_axis_tready: Flag::output(),
            m_aclk: Flag::input(),
            m_aresetn: Flag::input(),
            m_axis_tdata: WidePort::output("m_axis_tdata", sample.codes.format(), lanes),
            m_axis_tuser: WidePort::output("m_axis_tuser", BIT, lanes),
            m_axis_tlast: Flag::output(),
            m_axis_tvalid: Flag::output(),
            m_axis_tready: Flag::input(),
            octet_fields: octet,
            sample_fields: sample,
            final_lane: [lanes - 1].into_iter().collect(),
            resets: ResetHandshake::new(),
            clock: Clocking::local(),
            octets: SkidBuffer::new(octet.format()),
            labels: SkidBuffer::new(label_cutter.labels.data.format()),
            label_cutter,
            symbol_filler: SymbolFiller::new(spec, format, &positions),
            socket: Socket::new(plan),
            queue: CrossingQueue::new(lanes),
        })
    }
}

impl Logic for ByteWrapper {
    #[hdl_gen]
    fn update(&mut self) {
        self.resets.source_tick.next = self.aclk.val();
        self.resets.source_reset.next = !self.aresetn.val();
        self.resets.sink_tick.next = self.m_aclk.val();
        self.resets.sink_reset.next = !self.m_aresetn.val();
        self.clock.tick.next = self.aclk.val();
        self.clock.reset.next = !self.resets.source_runs.val();
        self.clock.enable.next = true;
        clock!(self, clock, octets, label_cutter, labels);
        clock!(self, clock, symbol_filler, socket);

        self.octets.sink.valid.next = self.s_axis_tvalid.val();
        self.octets.sink.data.next =
            self.s_axis_tdata.val() | (self.s_axis_tlast.val() << self.octet_fields.last);
        self.s_axis_tready.next = self.octets.sink.ready.val() & self.resets.source_runs.val();
        Stream::link(&mut self.octets.source, &mut self.label_cutter.octets);
        Stream::link(&mut self.label_cutter.labels, &mut self.labels.sink);
        Stream::link(&mut self.labels.source, &mut self.symbol_filler.labels);
        self.socket.offered.next = self.symbol_filler.offered.val();
        Beat::link(&mut self.symbol_filler.beat, &mut self.socket.beat);
        self.symbol_filler.has_room.next = self.socket.has_room.val();

        self.queue.write_clock.tick.next = self.aclk.val();
        self.queue.write_clock.reset.next = self.resets.clears_writer.val();
        self.queue.write_clock.enable.next = true;
        self.queue.offered.next = self.socket.valid.val() & self.resets.source_runs.val();
        self.socket.ready.next = self.queue.has_room.val();
        self.queue.read_clock.tick.next = self.m_aclk.val();
        self.queue.read_clock.reset.next = self.resets.clears_reader.val();
        self.queue.read_clock.enable.next = true;
        self.queue.ready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.queue.valid.val() & self.resets.sink_runs.val();
        for lane in 0..self.m_axis_tdata.len() {
            self.queue.incoming[lane].next = self.socket.words[lane].val();
            self.m_axis_tdata[lane].next =
                self.queue.outgoing[lane].val() >> self.sample_fields.codes;
            self.m_axis_tuser[lane].next =
                (self.queue.outgoing[lane].val() >> self.sample_fields.saturated).any();
        }
        self.m_axis_tlast.next =
            (self.queue.outgoing[self.final_lane[0]].val() >> self.sample_fields.last).any();
    }
}
