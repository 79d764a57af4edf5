//! The table engine: it buffers each symbol, and plays it through one or two paths.
//!
//! Writing to the buffers never stalls. All from the sequencer on moves together, on `advance`.

use super::buses::{Strobes, Writes};
use super::dispatcher::Dispatcher;
use super::header_encoder::HeaderEncoder;
use super::mapper::Mapper;
use super::path::Path;
use super::sequencer::Sequencer;
use super::symbol_buffer::SymbolBuffer;
use crate::blocks::general::Occupancy;
use crate::blocks::input::{Beat, Payload};
use crate::blocks::output::SampleFlags;
use crate::kit::*;
use crate::plan::{Plan, TailTiming};

/// Makes samples from look-up tables.
#[derive(ClockedBlock)]
pub struct TableEngine {
    pub clock: Clocking,
    pub beat: Beat,
    pub payload: Payload,
    pub filling: Flag,
    pub has_room: Flag,
    pub advance: Flag,
    pub flags: SampleFlags,
    pub total: [Wire; 2],
    pub tail: [Wire; 2],
    pipeline: Clocking,
    filled: Occupancy,
    header_encoder: HeaderEncoder,
    mapper: Mapper,
    dispatcher: Dispatcher,
    /// One for each band lane.
    buffers: Vec<SymbolBuffer>,
    sequencer: Sequencer,
    paths: Vec<Path>,
    computed: Register<bool>,
    in_head: Register<bool>,
    in_tail: Register<bool>,
    is_last: Register<bool>,
    tail_beside: Choice,
    _term_lanes: usize,
    _latency: usize,
}

impl TableEngine {
    pub fn new(plan: &Plan) -> Self {
        let schedule = plan.schedule();
        let paths: Vec<Path> = (0..schedule.paths())
            .map(|path| Path::new(plan, path))
            .collect();
        let (sequencer, depth) = (Sequencer::new(plan), paths[0].latency());
        let total = paths[0].total[0].format();
        let overlap_depth = depth * usize::from(schedule.tail != TailTiming::None);
        Self {
            clock: Clocking::input(),
            beat: Beat::new(plan.spec(), Direction::In),
            payload: Payload::new(plan.spec(), Direction::In),
            filling: Flag::input(),
            has_room: Flag::output(),
            advance: Flag::input(),
            flags: SampleFlags::new(Direction::Out),
            total: rails(|| Wire::output(total)),
            tail: rails(|| Wire::output(total)),
            pipeline: Clocking::local(),
            filled: Occupancy::new(schedule.buffer_capacity()),
            header_encoder: HeaderEncoder::new(plan),
            mapper: Mapper::new(plan),
            dispatcher: Dispatcher::new(plan),
            buffers: (0..schedule.band_lanes)
                .map(|lane| SymbolBuffer::new(plan, lane))
                .collect(),
            _latency: plan.tables().scaling_clocks(plan.spec())
                + sequencer.latency()
                + schedule.period()
                - 1
                + depth,
            sequencer,
            paths,
            computed: Register::control(BIT).stages(depth),
            in_head: Register::data(BIT).stages(overlap_depth),
            in_tail: Register::data(BIT).stages(overlap_depth),
            is_last: Register::data(BIT).stages(depth),
            tail_beside: Choice::new(schedule.tail == TailTiming::Beside),
            _term_lanes: schedule.term_lanes,
        }
    }

    /// Clocks from a symbol's last `beat` to its first `total`, when the engine is idle.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for TableEngine {
    #[hdl_gen]
    fn update(&mut self) {
        self.pipeline.tick.next = self.clock.tick.val();
        self.pipeline.reset.next = self.clock.reset.val();
        self.pipeline.enable.next = self.advance.val();
        clock!(self, clock, filled, header_encoder, mapper, dispatcher);
        clock!(
            self, pipeline, sequencer, computed, in_head, in_tail, is_last
        );
        self.filled.up.next = self.filling.val();
        self.filled.down.next = self.sequencer.vacated.val();
        self.has_room.next = !self.filled.will_be_full.val();

        Beat::link(&mut self.beat, &mut self.header_encoder.beat);
        Beat::link(&mut self.beat, &mut self.mapper.beat);
        Beat::link(&mut self.beat, &mut self.dispatcher.beat);
        Payload::link(&mut self.payload, &mut self.header_encoder.payload);
        Payload::link(&mut self.payload, &mut self.mapper.payload);
        self.mapper.starts_term.next = self.dispatcher.starts_term.val();
        self.dispatcher.word.next = self.mapper.word.val();
        self.dispatcher.header.next = self.header_encoder.header.val();
        self.sequencer.commit.next = self.dispatcher.commit.val();
        Beat::link(&mut self.beat, &mut self.sequencer.beat);
        Payload::link(&mut self.payload, &mut self.sequencer.payload);

        for lane in 0..self.buffers.len() {
            clock!(self, pipeline, buffers[lane]);
            Writes::link(&mut self.dispatcher.writes, &mut self.buffers[lane].writes);
            Strobes::link(
                &mut self.sequencer.strobes[0],
                &mut self.buffers[lane].strobes,
            );
        }
        for i in 0..self.paths.len() {
            clock!(self, pipeline, paths[i]);
            Strobes::link(&mut self.sequencer.strobes[i], &mut self.paths[i].strobes);
            for lane in 0..self.buffers.len() {
                self.paths[i].headers[lane].next = self.buffers[lane].header.val();
                for term in 0..self._term_lanes {
                    self.paths[i].words[lane][term].next = self.buffers[lane].words[term].val();
                }
            }
        }

        self.computed.d.next = self.sequencer.sample_end.val();
        self.in_head.d.next = self.sequencer.in_head.val();
        self.in_tail.d.next = self.sequencer.in_tail.val();
        self.is_last.d.next = self.sequencer.is_last.val();
        self.flags.valid.next = self.computed.q.val() & !self.in_tail.q.val();
        self.flags.head.next = self.in_head.q.val();
        self.flags.last.next = self.is_last.q.val();
        if self.tail_beside.val() {
            self.flags.keep.next = self.computed.q.val() & self.in_head.q.val();
        } else {
            self.flags.keep.next = self.computed.q.val() & self.in_tail.q.val();
        }
        for rail in 0..2 {
            self.total[rail].next = self.paths[0].total[rail].val();
            if self.tail_beside.val() {
                self.tail[rail].next = self.paths[1].total[rail].val();
            } else {
                self.tail[rail].next = self.paths[0].total[rail].val();
            }
        }
    }
}
