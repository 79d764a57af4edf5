//! One input of the adder tree: a row of LUT1 times its subcarrier's point.
//!
//! QAM is a weighted sum of QPSK planes, and a QPSK point only turns the row, so there is one
//! output for each plane and no multiplier. `iq` multiplies. `word` comes with the row's controls,
//! and `term_end` with its code; `planes` are valid `latency()` clocks after that.

use super::{Multiplier, RowValue, Turner};
use crate::kit::*;
use crate::plan::{Layout, Plan, Weighting};

#[derive(ClockedBlock)]
pub struct Term {
    pub clock: Clocking,
    pub term_end: Flag,
    pub word: Wire,
    pub row: RowValue,
    pub planes: Vec<[Wire; 2]>,
    turners: Vec<Turner>,
    own_turns: Vec<Wire>,
    turn_shifts: Vec<Constant>,
    factor: Register<i64>,
    late_term_end: Register<bool>,
    multiplier: Vec<Multiplier>,
    table_bits: Constant,
    has_turns: Choice,
    has_factor: Choice,
    multiplies: Choice,
}

impl Term {
    pub fn new(plan: &Plan) -> Self {
        let (weighting, table_bits) = (plan.weighting(), plan.precision().table_bits);
        let planes = weighting.planes() as usize;
        let has_factor = weighting == Weighting::Product;
        let multiplies = has_factor && plan.rows().layout != Layout::Repeat;
        let format = Self::format(plan);
        let multiplier = || {
            Multiplier::new(
                signed(16),
                signed(table_bits + 1),
                0,
                format,
                plan.schedule().term_clocks,
            )
        };
        Self {
            clock: Clocking::input(),
            term_end: Flag::input(),
            word: Wire::input(unsigned(1 + plan.memory_map().point_bits)),
            row: RowValue::new(plan, Direction::In),
            planes: vec![rails(|| Wire::output(format)); planes],
            turners: (0..planes).map(|_| Turner::new(table_bits)).collect(),
            own_turns: vec![Wire::local(unsigned(2)); planes],
            turn_shifts: (0..planes)
                .map(|plane| Constant::new(2 * (planes - plane) - 1))
                .collect(),
            factor: if has_factor {
                Register::data(unsigned(32)).stages(2)
            } else {
                Register::data(BIT).stages(0)
            },
            late_term_end: Register::data(BIT),
            multiplier: multiplies.then(multiplier).into_iter().collect(),
            table_bits: Constant::new(table_bits),
            has_turns: Choice::new(matches!(weighting, Weighting::Planes(_))),
            has_factor: Choice::new(has_factor),
            multiplies: Choice::new(multiplies),
        }
    }

    /// The format of `planes`. The most negative value does not occur in it.
    pub fn format(plan: &Plan) -> Format {
        let factor_bits = match (plan.weighting(), plan.rows().layout) {
            (Weighting::Product, Layout::Repeat) => 15,
            (Weighting::Product, _) => 16,
            _ => 0,
        };
        signed(plan.precision().table_bits + 1 + factor_bits)
    }

    pub fn latency(&self) -> usize {
        1 + self.multiplier.first().map_or(0, Multiplier::latency)
    }
}

impl Logic for Term {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, factor, late_term_end);
        self.late_term_end.d.next = self.term_end.val();
        for i in 0..self.turners.len() {
            clock!(self, clock, turners[i]);
            if self.has_turns.val() {
                self.own_turns[i].next = self.word.val() >> self.turn_shifts[i].val();
            } else {
                self.own_turns[i].next = 0;
            }
            self.turners[i].active.next = self.word.val().get_bit(0);
            self.turners[i].swap.next = self.row.swap.val();
            // The sum of two turns, in gates: a carry chain is larger for two bits.
            self.turners[i].turn.next = self.row.turn.val()
                ^ self.own_turns[i].val()
                ^ ((self.row.turn.val() & self.own_turns[i].val()) << 1);
            self.turners[i].code[0].next = self.row.code.val();
            self.turners[i].code[1].next = self.row.code.val() >> self.table_bits.val();
        }
        if self.multiplies.val() {
            clock!(self, clock, multiplier[0]);
            self.factor.d.next = self.word.val() >> 1;
            self.multiplier[0].load.next = self.late_term_end.q.val();
            self.multiplier[0].a[0].next = self.factor.q.val();
            self.multiplier[0].a[1].next = self.factor.q.val() >> 16;
            for rail in 0..2 {
                self.multiplier[0].b[rail].next = self.turners[0].value[rail].val();
                self.planes[0][rail].next = self.multiplier[0].product[rail].val();
            }
        } else if self.has_factor.val() {
            if self.word.val().get_bit(0) {
                self.factor.d.next = self.word.val() >> 1;
            } else {
                self.factor.d.next = 0;
            }
            self.planes[0][0].next =
                (self.factor.q.val() & 0xffff) | ((self.factor.q.val() & 0x8000) << 1);
            self.planes[0][1].next =
                (self.factor.q.val() >> 16) | ((self.factor.q.val() >> 31) << 16);
        } else {
            self.factor.d.next = 0;
            for i in 0..self.turners.len() {
                for rail in 0..2 {
                    self.planes[i][rail].next = self.turners[i].value[rail].val();
                }
            }
        }
    }
}
