//! The hardware for one sub-band at a time: its buffer, its terms, their sum and its shift.
//!
//! `rows` are LUT1's answer to `cues` and `words`. `shifted` is valid `latency()` clocks after the
//! `band_end` cue.

use super::{
    Cues, Hadamard, RangeSwitch, Rounder, RowValue, Summer, SymbolBuffer, Term, Writes,
    product_format, share_format,
};
use crate::kit::*;
use crate::plan::Plan;

#[derive(ClockedBlock)]
pub struct Lane {
    pub clock: Clocking,
    pub writes: Writes,
    pub selected: Flag,
    pub cues: Cues,
    pub words: Vec<Wire>,
    pub rows: Vec<RowValue>,
    pub shifted: [Wire; 2],
    buffer: SymbolBuffer,
    late_words: Vec<Register<i64>>,
    term_cue: Register<bool>,
    terms: Vec<Term>,
    sum_cue: Register<bool>,
    first_term: Register<bool>,
    summer: Summer,
    rounder: Rounder,
    range_switch: Vec<RangeSwitch>,
    hadamard: Hadamard,
    has_two_ranges: Choice,
    /// For each term and plane, its input of the tree. Equal weights are side by side.
    tree_input: Vec<Wiring>,
    _planes: usize,
}

impl Lane {
    pub fn new(plan: &Plan, row_latency: usize) -> Self {
        let (schedule, precision) = (plan.schedule(), plan.precision());
        let (lanes, planes) = (schedule.term_lanes, plan.weighting().planes());
        let buffer = SymbolBuffer::new(plan);
        let terms: Vec<Term> = (0..lanes).map(|_| Term::new(plan)).collect();
        let shifts: Vec<u32> = (0..planes)
            .flat_map(|plane| std::iter::repeat_n(plane, lanes))
            .collect();
        let summer = Summer::new(
            Term::format(plan),
            &shifts,
            schedule.term_slots,
            signed(precision.sum_bits),
        );
        let rounder = Rounder::new(
            signed(precision.sum_bits),
            precision.fine_drop(),
            precision.sum_rounds,
        );
        let to_summer = row_latency + terms[0].latency();
        let to_hadamard = to_summer + summer.latency() + rounder.latency();
        let hadamard = Hadamard::new(plan, to_hadamard);
        let range_switch = (precision.range_bits > 0).then(|| {
            RangeSwitch::new(
                rounder.rounded[0].format(),
                precision.range_bits,
                product_format(plan),
                hadamard.latency() - to_hadamard,
            )
        });
        Self {
            clock: Clocking::input(),
            writes: Writes::new(plan, Direction::In),
            selected: Flag::input(),
            cues: Cues::new(plan, Direction::In),
            words: buffer
                .words
                .iter()
                .map(|word| Wire::output(word.format()))
                .collect(),
            rows: RowValue::lanes(plan, Direction::In),
            shifted: rails(|| Wire::output(share_format(plan))),
            buffer,
            late_words: terms
                .iter()
                .map(|term| Register::data(term.word.format()).stages(row_latency - 2))
                .collect(),
            term_cue: Register::data(BIT).stages(row_latency),
            sum_cue: Register::data(BIT).stages(to_summer - row_latency),
            first_term: Register::data(BIT).stages(to_summer),
            terms,
            hadamard,
            has_two_ranges: Choice::new(range_switch.is_some()),
            range_switch: range_switch.into_iter().collect(),
            summer,
            rounder,
            tree_input: (0..lanes)
                .map(|lane| (lane..shifts.len()).step_by(lanes).collect())
                .collect(),
            _planes: planes as usize,
        }
    }

    pub fn latency(&self) -> usize {
        self.hadamard.latency()
    }
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, buffer, term_cue, sum_cue, first_term, summer, rounder, hadamard
        );
        Writes::link(&mut self.writes, &mut self.buffer.writes);
        Cues::link(&mut self.cues, &mut self.buffer.cues);
        Cues::link(&mut self.cues, &mut self.hadamard.cues);
        self.buffer.selected.next = self.selected.val();
        self.term_cue.d.next = self.cues.term_end.val();
        self.sum_cue.d.next = self.term_cue.q.val();
        self.first_term.d.next = self.cues.first_term.val();
        for i in 0..self.terms.len() {
            clock!(self, clock, late_words[i], terms[i]);
            self.words[i].next = self.buffer.words[i].val();
            self.late_words[i].d.next = self.buffer.words[i].val();
            self.terms[i].word.next = self.late_words[i].q.val();
            self.terms[i].term_end.next = self.term_cue.q.val();
            RowValue::link(&mut self.rows[i], &mut self.terms[i].row);
            for plane in 0..self._planes {
                for rail in 0..2 {
                    self.summer.inputs[self.tree_input[i][plane]][rail].next =
                        self.terms[i].planes[plane][rail].val();
                }
            }
        }
        self.summer.add.next = self.sum_cue.q.val();
        self.summer.first.next = self.first_term.q.val();
        self.hadamard.header.next = self.buffer.header.val();
        for i in 0..self.range_switch.len() {
            clock!(self, clock, range_switch[i]);
        }
        for rail in 0..2 {
            self.rounder.exact[rail].next = self.summer.sum[rail].val();
            if self.has_two_ranges.val() {
                self.range_switch[0].wide[rail].next = self.rounder.rounded[rail].val();
                self.hadamard.prototype[rail].next = self.range_switch[0].operand[rail].val();
                self.range_switch[0].product[rail].next = self.hadamard.shifted[rail].val();
                self.shifted[rail].next = self.range_switch[0].restored[rail].val();
            } else {
                self.hadamard.prototype[rail].next = self.rounder.rounded[rail].val();
                self.shifted[rail].next = self.hadamard.shifted[rail].val();
            }
        }
    }
}
