//! A core inside a larger block: the board's tester, its player, or the wrapper for bytes.

use lutwave_spec::{Spec, port};

use crate::blocks::Core;
use crate::blocks::output::OutputWord;
use crate::kit::*;
use crate::plan::Plan;

/// The `tdata`, `tuser` and `tlast` of one input beat. `user` ends where only reserved bits follow.
#[derive(Clone, LogicInterface)]
pub(crate) struct Beat {
    pub data: Wire,
    pub user: Wire,
    pub last: Flag,
}

impl Beat {
    pub fn new(spec: &Spec, direction: Direction) -> Self {
        let highest = match spec.user_bits() {
            port::USER_BITS => port::BYPASS,
            _ => port::RESTART,
        };
        Self {
            data: Wire::new(direction, unsigned(port::Q.end() as u32)),
            user: Wire::new(direction, unsigned(highest.end() as u32)),
            last: Flag::new(direction, BIT),
        }
    }
}

/// An [`OutputWord`] for each sample of an output beat, the earliest first.
pub(crate) fn sample_words(lanes: usize, direction: Direction) -> Vec<Wire> {
    vec![Wire::new(direction, OutputWord::new().format()); lanes]
}

/// Holds the core, and packs each of its samples into a word with its two flags.
#[derive(LogicBlock)]
pub(crate) struct Socket {
    pub clock: Clocking,
    pub offered: Flag,
    pub beat: Beat,
    pub has_room: Flag,
    pub valid: Flag,
    pub ready: Flag,
    pub words: Vec<Wire>,
    fields: OutputWord,
    ends_beat: Vec<Choice>,
    core: Core,
}

impl Socket {
    pub fn new(plan: &Plan) -> Self {
        let lanes = plan.spec().samples_per_clock();
        Self {
            clock: Clocking::input(),
            offered: Flag::input(),
            beat: Beat::new(plan.spec(), Direction::In),
            has_room: Flag::output(),
            valid: Flag::output(),
            ready: Flag::input(),
            words: sample_words(lanes, Direction::Out),
            fields: OutputWord::new(),
            ends_beat: (1..=lanes).map(|lane| Choice::new(lane == lanes)).collect(),
            core: Core::new(plan),
        }
    }
}

impl Logic for Socket {
    #[hdl_gen]
    fn update(&mut self) {
        self.core.aclk.next = self.clock.tick.val();
        self.core.aresetn.next = !self.clock.reset.val();
        self.core.s_axis_tvalid.next = self.offered.val();
        self.core.s_axis_tdata.next = self.beat.data.val();
        self.core.s_axis_tuser.next = self.beat.user.val();
        self.core.s_axis_tlast.next = self.beat.last.val();
        self.has_room.next = self.core.s_axis_tready.val();

        self.core.m_axis_tready.next = self.ready.val();
        self.valid.next = self.core.m_axis_tvalid.val();
        for lane in 0..self.words.len() {
            self.words[lane].next = self.core.tdata_lanes[lane].val()
                | (self.core.tuser_lanes[lane].val() << self.fields.saturated)
                | ((self.core.m_axis_tlast.val() & self.ends_beat[lane].val()) << self.fields.last);
        }
    }
}
