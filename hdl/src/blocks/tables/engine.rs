//! The table engine: it buffers each symbol, and plays it through a path for each sample of a
//! beat, and a second set of paths where tails are computed beside their symbols.
//!
//! Writing to the buffers never stalls. All from the sequencer on moves together, on `advance`.
//! Each sample of a beat has its own copy of that, so that no enable has to cross the chip.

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
    /// These four are there for each sample of a beat.
    pub advance: Vec<Flag>,
    pub flags: Vec<SampleFlags>,
    pub total: Vec<[Wire; 2]>,
    pub tail: Vec<[Wire; 2]>,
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
    in_head: Register<i64>,
    in_tail: Register<bool>,
    is_last: Register<bool>,
    /// For each path: its sample of a beat, its strobes, and the buffer of each of its band lanes.
    sample_of_path: Wiring,
    strobes_of_path: Wiring,
    buffers_of_path: Vec<Wiring>,
    /// For each sample of a beat, the path that computes tails.
    tail_path: Wiring,
    tail_beside: Choice,
    _band_lanes: usize,
    _term_lanes: usize,
    _latency: usize,
}

impl TableEngine {
    pub fn new(plan: &Plan) -> Self {
        let schedule = plan.schedule();
        let (samples, lanes) = (plan.spec().samples_per_clock(), schedule.band_lanes);
        let (numbers, copies) = (
            0..schedule.paths() * samples,
            if plan.rows().has_table() { 1 } else { samples },
        );
        let paths: Vec<_> = numbers
            .clone()
            .map(|path| Path::new(plan, path / samples, path % samples))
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
            advance: vec![Flag::input(); samples],
            flags: vec![SampleFlags::new(Direction::Out); samples],
            total: vec![rails(|| Wire::output(total)); samples],
            tail: vec![rails(|| Wire::output(total)); samples],

            sample_of_path: numbers.clone().map(|path| path % samples).collect(),
            strobes_of_path: numbers.clone().map(|path| path / samples).collect(),
            buffers_of_path: numbers
                .clone()
                .map(|path| (path % copies * lanes..).take(lanes).collect())
                .collect(),
            tail_path: (numbers.end - samples..numbers.end).collect(),
            _band_lanes: lanes,
            pipeline: Clocking::local(),
            filled: Occupancy::new(schedule.buffer_capacity()),
            header_encoder: HeaderEncoder::new(plan),
            mapper: Mapper::new(plan),
            dispatcher: Dispatcher::new(plan),
            buffers: (0..copies * lanes)
                .map(|buffer| SymbolBuffer::new(plan, buffer % lanes, buffer / lanes))
                .collect(),
            _latency: plan.tables().scaling_clocks(plan.spec())
                + sequencer.latency()
                + schedule.period()
                - 1
                + depth,
            sequencer,
            paths,
            computed: Register::control(BIT).stages(depth),
            in_head: Register::data(unsigned(samples as u32)).stages(overlap_depth),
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
        self.pipeline.enable.next = self.advance[0].val();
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
            self.paths[i].clock.tick.next = self.clock.tick.val();
            self.paths[i].clock.reset.next = self.clock.reset.val();
            self.paths[i].clock.enable.next = self.advance[self.sample_of_path[i]].val();
            self.paths[i].common_enable.next = self.advance[0].val();
            Strobes::link(
                &mut self.sequencer.strobes[self.strobes_of_path[i]],
                &mut self.paths[i].strobes,
            );
            for lane in 0..self._band_lanes {
                self.paths[i].headers[lane].next =
                    self.buffers[self.buffers_of_path[i][lane]].header.val();
                for term in 0..self._term_lanes {
                    self.paths[i].words[lane][term].next =
                        self.buffers[self.buffers_of_path[i][lane]].words[term].val();
                }
            }
        }

        self.computed.d.next = self.sequencer.sample_end.val();
        self.in_head.d.next = self.sequencer.in_head.val();
        self.in_tail.d.next = self.sequencer.in_tail.val();
        self.is_last.d.next = self.sequencer.is_last.val();
        for i in 0..self.flags.len() {
            self.flags[i].valid.next = self.computed.q.val() & !self.in_tail.q.val();
            self.flags[i].head.next = ((self.in_head.q.val() >> i) & 1) != 0;
            self.flags[i].last.next = self.is_last.q.val();
            if self.tail_beside.val() {
                self.flags[i].keep.next = self.computed.q.val() & self.flags[i].head.val();
            } else {
                self.flags[i].keep.next = self.computed.q.val() & self.in_tail.q.val();
            }
            for rail in 0..2 {
                self.total[i][rail].next = self.paths[i].total[rail].val();
                self.tail[i][rail].next = self.paths[self.tail_path[i]].total[rail].val();
            }
        }
    }
}
