//! The whole core, with the ports that every core has.
//!
//! The input side never stalls. Everything from the sequencer to the finisher moves together, on
//! one registered enable from the output buffer.

use super::{
    Beat, Cues, Dispatcher, Engine, Fifo, Finisher, HeaderDecoder, Intake, Mapper, Marks,
    OUTPUT_WORD_BITS, Sequencer, SkidBuffer, Writes,
};
use crate::kit::*;
use crate::plan::Plan;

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
    unstalled: Clocking,
    pipeline: Clocking,
    intake: Intake,
    header_decoder: HeaderDecoder,
    mapper: Mapper,
    dispatcher: Dispatcher,
    sequencer: Sequencer,
    engines: Vec<Engine>,
    finisher: Finisher,
    queue: Vec<Fifo>,
    skid_buffer: SkidBuffer,
    has_queue: Choice,
    _latency: usize,
}

impl Core {
    pub fn new(plan: &Plan) -> Self {
        let schedule = plan.schedule();
        let word = unsigned(OUTPUT_WORD_BITS);
        let engines: Vec<Engine> = (0..schedule.engines())
            .map(|engine| Engine::new(plan, engine))
            .collect();
        let finisher = Finisher::new(plan, engines[0].latency());
        let queue: Vec<Fifo> = schedule
            .queue_depth(plan.spec())
            .map(|depth| Fifo::new(word, depth))
            .into_iter()
            .collect();
        let to_last_cue = Intake::LATENCY + Sequencer::LATENCY + schedule.period() - 1;
        Self {
            aclk: Flag::input(),
            aresetn: Flag::input(),
            s_axis_tdata: Wire::input(unsigned(32)),
            s_axis_tuser: Wire::input(unsigned(32)),
            s_axis_tlast: Flag::input(),
            s_axis_tvalid: Flag::input(),
            s_axis_tready: Flag::output(),
            m_axis_tdata: Wire::output(unsigned(32)),
            m_axis_tuser: Flag::output(),
            m_axis_tlast: Flag::output(),
            m_axis_tvalid: Flag::output(),
            m_axis_tready: Flag::input(),
            event_bad_input: Flag::output(),
            unstalled: Clocking::local(),
            pipeline: Clocking::local(),
            intake: Intake::new(plan),
            header_decoder: HeaderDecoder::new(plan),
            mapper: Mapper::new(plan),
            dispatcher: Dispatcher::new(plan),
            sequencer: Sequencer::new(plan),
            engines,
            has_queue: Choice::new(!queue.is_empty()),
            _latency: to_last_cue
                + finisher.latency()
                + queue.len() * Fifo::LATENCY
                + SkidBuffer::LATENCY,
            finisher,
            queue,
            skid_buffer: SkidBuffer::new(word),
        }
    }

    /// Clocks from the last beat of a full symbol to its first sample, when the core is idle.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        self.unstalled.tick.next = self.aclk.val();
        self.unstalled.reset.next = !self.aresetn.val();
        self.unstalled.enable.next = true;
        self.pipeline.tick.next = self.aclk.val();
        self.pipeline.reset.next = !self.aresetn.val();
        if self.has_queue.val() {
            clock!(self, unstalled, queue[0]);
            self.pipeline.enable.next = self.queue[0].in_ready.val();
            self.queue[0].in_valid.next = self.finisher.valid.val();
            self.queue[0].in_data.next = self.finisher.word.val();
            self.queue[0].out_ready.next = self.skid_buffer.in_ready.val();
            self.skid_buffer.in_valid.next = self.queue[0].out_valid.val();
            self.skid_buffer.in_data.next = self.queue[0].out_data.val();
        } else {
            self.pipeline.enable.next = self.skid_buffer.in_ready.val();
            self.skid_buffer.in_valid.next = self.finisher.valid.val();
            self.skid_buffer.in_data.next = self.finisher.word.val();
        }
        clock!(
            self,
            unstalled,
            intake,
            header_decoder,
            mapper,
            dispatcher,
            skid_buffer
        );
        clock!(self, pipeline, sequencer, finisher);

        self.intake.tvalid.next = self.s_axis_tvalid.val();
        self.intake.tlast.next = self.s_axis_tlast.val();
        self.intake.mute.next = self.s_axis_tuser.val().get_bit(28);
        self.intake.misplaced.next = self.header_decoder.misplaced.val();
        self.intake.vacated.next = self.sequencer.vacated.val();
        self.s_axis_tready.next = self.intake.tready.val();
        self.event_bad_input.next = self.intake.bad_input.val();

        Beat::link(&mut self.intake.beat, &mut self.header_decoder.beat);
        Beat::link(&mut self.intake.beat, &mut self.mapper.beat);
        Beat::link(&mut self.intake.beat, &mut self.dispatcher.beat);
        self.header_decoder.position.next = self.s_axis_tuser.val();
        self.header_decoder.gain.next = self.s_axis_tuser.val() >> 16;
        self.mapper.tdata.next = self.s_axis_tdata.val();
        self.mapper.bypass.next = self.s_axis_tuser.val().get_bit(29);
        self.mapper.starts_term.next = self.dispatcher.starts_term.val();
        self.dispatcher.word.next = self.mapper.word.val();
        self.dispatcher.header.next = self.header_decoder.header.val();

        self.sequencer.commit.next = self.intake.beat.last_of_symbol.val();
        for i in 0..self.engines.len() {
            clock!(self, pipeline, engines[i]);
            Writes::link(&mut self.dispatcher.writes, &mut self.engines[i].writes);
            Cues::link(&mut self.sequencer.cues[i], &mut self.engines[i].cues);
            for rail in 0..2 {
                self.finisher.totals[i][rail].next = self.engines[i].total[rail].val();
            }
        }
        Marks::link(&mut self.sequencer.marks, &mut self.finisher.marks);

        self.skid_buffer.out_ready.next = self.m_axis_tready.val();
        self.m_axis_tvalid.next = self.skid_buffer.out_valid.val();
        self.m_axis_tdata.next = self.skid_buffer.out_data.val();
        self.m_axis_tuser.next = self.skid_buffer.out_data.val().get_bit(32);
        self.m_axis_tlast.next = self.skid_buffer.out_data.val().get_bit(33);
    }
}
