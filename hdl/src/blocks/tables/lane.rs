//! The hardware for one sub-band at a time: its terms, their sum and its shift.
//!
//! `words` and `header` come one clock after `strobes`, and `rows` are LUT1's answer to them.
//! `shifted` is valid `latency()` clocks after the `band_end` strobe.

use super::accumulator::Accumulator;
use super::buses::{Header, RowValue, Strobes, term_words};
use super::hadamard::{Hadamard, product_format, share_format};
use super::range_switch::RangeSwitch;
use super::term::Term;
use crate::blocks::general::Rounder;
use crate::kit::*;
use crate::plan::Plan;

/// Computes one sub-band at a time.
#[derive(ClockedBlock)]
pub struct Lane {
    pub clock: Clocking,

    pub strobes: Strobes,
    pub words: Vec<Wire>,
    pub header: Wire,
    pub rows: Vec<RowValue>,
    pub shifted: [Wire; 2],

    late_words: Vec<Register<i64>>,
    term_strobe: Register<bool>,
    terms: Vec<Term>,
    sum_strobe: Register<bool>,
    first_term: Register<bool>,
    accumulator: Accumulator,
    rounder: Rounder,
    range_switch: Optional<RangeSwitch>,
    hadamard: Hadamard,

    /// For each term and plane, its input of the tree. Equal weights are side by side.
    tree_input: Vec<Wiring>,
    _planes: usize,
}

impl Lane {
    pub fn new(plan: &Plan, sample: usize, row_latency: usize) -> Self {
        let (schedule, precision) = (plan.schedule(), plan.precision());
        let (lanes, planes) = (schedule.term_lanes, plan.weighting().planes());

        let terms: Vec<Term> = (0..lanes).map(|_| Term::new(plan)).collect();
        let shifts: Vec<u32> = (0..planes)
            .flat_map(|plane| std::iter::repeat_n(plane, lanes))
            .collect();
        let accumulator = Accumulator::new(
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
        let to_accumulator = row_latency + terms[0].latency();
        let to_hadamard = to_accumulator + accumulator.latency() + rounder.latency();
        let hadamard = Hadamard::new(plan, sample, to_hadamard);
        let range_switch = Optional::when(precision.range_bits > 0, || {
            RangeSwitch::new(
                rounder.rounded[0].format(),
                precision.range_bits,
                product_format(plan),
                hadamard.latency() - to_hadamard,
                plan.keeps_range_in_place(),
            )
        });
        Self {
            clock: Clocking::input(),

            strobes: Strobes::new(plan, Direction::In),
            words: term_words(plan, Direction::In),
            header: Wire::input(Header::new(plan).format()),
            rows: RowValue::lanes(plan, Direction::In),
            shifted: rails(|| Wire::output(share_format(plan))),
            late_words: terms
                .iter()
                .map(|term| Register::data(term.word.format()).stages(row_latency - 2))
                .collect(),
            term_strobe: Register::data(BIT).stages(row_latency),
            sum_strobe: Register::data(BIT).stages(to_accumulator - row_latency),
            first_term: Register::data(BIT).stages(to_accumulator),
            terms,
            hadamard,
            range_switch,
            accumulator,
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
            self,
            clock,
            term_strobe,
            sum_strobe,
            first_term,
            accumulator,
            rounder,
            hadamard
        );

        Strobes::link(&mut self.strobes, &mut self.hadamard.strobes);

        self.term_strobe.d.next = self.strobes.term_end.val();
        self.sum_strobe.d.next = self.term_strobe.q.val();
        self.first_term.d.next = self.strobes.first_term.val();
        for i in 0..self.terms.len() {
            clock!(self, clock, late_words[i], terms[i]);

            self.late_words[i].d.next = self.words[i].val();
            self.terms[i].word.next = self.late_words[i].q.val();
            self.terms[i].term_end.next = self.term_strobe.q.val();
            RowValue::link(&mut self.rows[i], &mut self.terms[i].row);
            for plane in 0..self._planes {
                for rail in 0..2 {
                    self.accumulator.inputs[self.tree_input[i][plane]][rail].next =
                        self.terms[i].planes[plane][rail].val();
                }
            }
        }
        self.accumulator.add.next = self.sum_strobe.q.val();
        self.accumulator.first.next = self.first_term.q.val();
        self.hadamard.header.next = self.header.val();
        if self.range_switch.present.val() {
            clock!(self, clock, range_switch);
            self.hadamard.coarse.next = self.range_switch.coarse.val();
        } else {
            self.hadamard.coarse.next = false;
        }
        for rail in 0..2 {
            self.rounder.exact[rail].next = self.accumulator.sum[rail].val();
            if self.range_switch.present.val() {
                self.range_switch.wide[rail].next = self.rounder.rounded[rail].val();
                self.hadamard.prototype[rail].next = self.range_switch.operand[rail].val();
                self.range_switch.product[rail].next = self.hadamard.shifted[rail].val();
                self.shifted[rail].next = self.range_switch.restored[rail].val();
            } else {
                self.hadamard.prototype[rail].next = self.rounder.rounded[rail].val();
                self.shifted[rail].next = self.hadamard.shifted[rail].val();
            }
        }
    }
}
