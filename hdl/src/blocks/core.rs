//! The whole core, with the ports that every core has: an engine between an input stage and an
//! output stage.

use super::input::{Beat, InputStage, Payload};
use super::output::{OutputStage, OutputWord, SampleFlags};
use super::tables::TableEngine;
use super::transform::TransformEngine;
use crate::kit::*;
use crate::plan::Plan;

/// An OFDM modulator with AXI4-Stream ports.
#[derive(LogicBlock)]
pub struct Core {
    pub aclk: Flag,
    pub aresetn: Flag,
    pub s_axis_tdata: Wire,
    pub s_axis_tuser: Wire,
    pub s_axis_tlast: Flag,
    pub s_axis_tvalid: Flag,
    pub s_axis_tready: Flag,
    pub m_axis_tdata: Wire,
    pub m_axis_tuser: Flag,
    pub m_axis_tlast: Flag,
    pub m_axis_tvalid: Flag,
    pub m_axis_tready: Flag,
    pub event_bad_input: Flag,
    /// Each sample of a beat, the earliest first. The fields `m_axis_tdata` and `m_axis_tuser` show
    /// the first alone, and the Verilog ports of those names have them all.
    pub tdata_lanes: WidePort<i64>,
    pub tuser_lanes: WidePort<bool>,
    clock: Clocking,
    input_stage: InputStage,
    tables: Optional<TableEngine>,
    transform: Optional<TransformEngine>,
    /// One for each sample of a beat. They all move alike, so the first speaks for all.
    output_stages: Vec<OutputStage>,
    fields: OutputWord,
}

impl Core {
    pub fn new(plan: &Plan) -> Self {
        let (fields, samples) = (OutputWord::new(), plan.spec().samples_per_clock());
        let input_stage = InputStage::new(plan.spec());
        Self {
            aclk: Flag::input(),
            aresetn: Flag::input(),
            s_axis_tdata: Wire::input(fields.codes.format()),
            s_axis_tuser: Wire::input(input_stage.user.format()),
            s_axis_tlast: Flag::input(),
            s_axis_tvalid: Flag::input(),
            s_axis_tready: Flag::output(),
            m_axis_tdata: Wire::output(fields.codes.format()),
            m_axis_tuser: Flag::output(),
            m_axis_tlast: Flag::output(),
            m_axis_tvalid: Flag::output(),
            m_axis_tready: Flag::input(),
            event_bad_input: Flag::output(),
            tdata_lanes: WidePort::output("m_axis_tdata", fields.codes.format(), samples),
            tuser_lanes: WidePort::output("m_axis_tuser", BIT, samples),
            clock: Clocking::local(),
            input_stage,
            tables: Optional::when(plan.transform().is_none(), || TableEngine::new(plan)),
            transform: plan
                .transform()
                .map(|transform| TransformEngine::new(plan, transform))
                .into(),
            output_stages: (0..samples)
                .map(|_| OutputStage::new(&plan.output()))
                .collect(),
            fields,
        }
    }

    /// The samples in an output beat.
    pub fn lanes(&self) -> usize {
        self.tdata_lanes.len()
    }

    /// One sample of the beat on `m_axis`, the earliest first: its 32-bit word, and whether it
    /// saturated.
    pub fn sample(&self, lane: usize) -> (i64, bool) {
        (self.tdata_lanes[lane].val(), self.tuser_lanes[lane].val())
    }

    /// Clocks from the last beat of a full symbol to its first sample, when the core is idle.
    pub fn latency(&self) -> usize {
        let engine = self
            .tables
            .get()
            .map_or_else(|| self.transform.latency(), TableEngine::latency);
        InputStage::LATENCY + engine + self.output_stages[0].latency()
    }
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.tick.next = self.aclk.val();
        self.clock.reset.next = !self.aresetn.val();
        self.clock.enable.next = true;
        clock!(self, clock, input_stage);

        self.input_stage.words.valid.next = self.s_axis_tvalid.val();
        self.input_stage.words.data.next = self.s_axis_tdata.val();
        self.input_stage.user.next = self.s_axis_tuser.val();
        self.input_stage.last.next = self.s_axis_tlast.val();
        self.s_axis_tready.next = self.input_stage.words.ready.val();
        self.event_bad_input.next = self.input_stage.bad_input.val();

        if self.tables.present.val() {
            clock!(self, clock, tables);
            Beat::link(&mut self.input_stage.beat, &mut self.tables.beat);
            Payload::link(&mut self.input_stage.payload, &mut self.tables.payload);
            self.tables.filling.next = self.input_stage.filling.val();
            self.input_stage.has_room.next = self.tables.has_room.val();
            for i in 0..self.output_stages.len() {
                self.tables.advance[i].next = self.output_stages[i].advance.val();
                SampleFlags::link(&mut self.tables.flags[i], &mut self.output_stages[i].flags);
                for rail in 0..2 {
                    self.output_stages[i].total[rail].next = self.tables.total[i][rail].val();
                    self.output_stages[i].tail[rail].next = self.tables.tail[i][rail].val();
                }
            }
        } else {
            clock!(self, clock, transform);
            Beat::link(&mut self.input_stage.beat, &mut self.transform.beat);
            Payload::link(&mut self.input_stage.payload, &mut self.transform.payload);
            self.transform.filling.next = self.input_stage.filling.val();
            self.input_stage.has_room.next = self.transform.has_room.val();
            self.transform.advance.next = self.output_stages[0].advance.val();
            SampleFlags::link(&mut self.transform.flags, &mut self.output_stages[0].flags);
            for rail in 0..2 {
                self.output_stages[0].total[rail].next = self.transform.total[rail].val();
                self.output_stages[0].tail[rail].next = self.transform.tail[rail].val();
            }
        }

        for i in 0..self.output_stages.len() {
            clock!(self, clock, output_stages[i]);
            self.output_stages[i].words.ready.next = self.m_axis_tready.val();
            self.tdata_lanes[i].next = self.output_stages[i].words.data.val() >> self.fields.codes;
            self.tuser_lanes[i].next =
                (self.output_stages[i].words.data.val() >> self.fields.saturated).any();
        }
        self.m_axis_tvalid.next = self.output_stages[0].words.valid.val();
        self.m_axis_tdata.next = self.tdata_lanes[0].val();
        self.m_axis_tuser.next = self.tuser_lanes[0].val();
        self.m_axis_tlast.next = (self.output_stages[0].words.data.val() >> self.fields.last).any();
    }
}
