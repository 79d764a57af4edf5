//! One input of the adder tree: a row of LUT1 times its subcarrier's point.
//!
//! QAM is a weighted sum of QPSK planes, and a QPSK point only turns the row, so there is one
//! output for each plane and no multiplier. `iq` multiplies. `word` comes with the row's controls,
//! and `term_end` with its code; `planes` are valid `latency()` clocks after that.

use lutwave_spec::port;

use super::buses::{Entry, RowValue, TermWord};
use crate::blocks::general::{Multiplier, Rotator};
use crate::kit::*;
use crate::plan::{Plan, Weighting};

/// Multiplies a row of LUT1 by its subcarrier's point.
#[derive(ClockedBlock)]
pub struct Term {
    pub clock: Clocking,
    pub term_end: Flag,
    pub word: Wire,
    pub row: RowValue,
    pub planes: Vec<[Wire; 2]>,
    rotators: Vec<Rotator>,
    own_turns: Vec<Wire>,
    turn_shifts: Vec<Constant>,
    factor: Register<i64>,
    late_term_end: Register<bool>,
    multiplier: Optional<Multiplier>,
    /// The factor as two signed numbers.
    parts: [Wire; 2],
    part_fields: [BitField; 2],
    fields: TermWord,
    entry: Entry,
    has_turns: Choice,
    has_factor: Choice,
}

impl Term {
    pub fn new(plan: &Plan) -> Self {
        let (weighting, table_bits) = (plan.weighting(), plan.precision().table_bits);
        let planes = weighting.planes() as usize;
        let has_factor = weighting == Weighting::Product;
        let fields = TermWord::new(plan);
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
            word: Wire::input(unsigned(fields.point.end())),
            row: RowValue::new(plan, Direction::In),
            planes: vec![rails(|| Wire::output(format)); planes],
            rotators: (0..planes).map(|_| Rotator::new(table_bits)).collect(),
            own_turns: vec![Wire::local(unsigned(2)); planes],
            turn_shifts: (0..planes)
                .map(|plane| Constant::new(2 * (planes - 1 - plane)))
                .collect(),
            factor: if has_factor {
                Register::data(unsigned(32)).stages(2)
            } else {
                Register::data(BIT).stages(0)
            },
            late_term_end: Register::data(BIT),
            multiplier: Optional::when(weighting.multiplies(plan.rows()), multiplier),
            parts: rails(|| Wire::local(signed(16))),
            part_fields: [port::I.into(), port::Q.into()],
            fields,
            entry: Entry::new(table_bits),
            has_turns: Choice::new(matches!(weighting, Weighting::Planes(_))),
            has_factor: Choice::new(has_factor),
        }
    }

    /// The format of `planes`. The most negative value does not occur in it.
    pub fn format(plan: &Plan) -> WordFormat {
        let factor_bits = match plan.weighting() {
            weighting if weighting.multiplies(plan.rows()) => 16,
            Weighting::Product => 15,
            _ => 0,
        };
        signed(plan.precision().table_bits + 1 + factor_bits)
    }

    pub fn latency(&self) -> usize {
        1 + self.multiplier.get().map_or(0, Multiplier::latency)
    }
}

impl Logic for Term {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, factor, late_term_end);
        self.late_term_end.d.next = self.term_end.val();
        for i in 0..self.rotators.len() {
            clock!(self, clock, rotators[i]);
            if self.has_turns.val() {
                self.own_turns[i].next =
                    (self.word.val() >> self.fields.point) >> self.turn_shifts[i].val();
            } else {
                self.own_turns[i].next = 0;
            }
            self.rotators[i].active.next = (self.word.val() >> self.fields.active).any()
                & (((self.row.planes.val() >> i) & 1) != 0);
            self.rotators[i].swap.next = self.row.swap.val();
            // The sum of two turns, in gates: a carry chain is larger for two bits.
            self.rotators[i].turn.next = self.row.turn.val()
                ^ self.own_turns[i].val()
                ^ ((self.row.turn.val() & self.own_turns[i].val()) << 1);
            self.rotators[i].code[0].next = self.row.code.val() >> self.entry.re;
            self.rotators[i].code[1].next = self.row.code.val() >> self.entry.im;
        }
        for rail in 0..2 {
            self.parts[rail].next = self.factor.q.val() >> self.part_fields[rail];
        }
        if self.multiplier.present.val() {
            clock!(self, clock, multiplier);
            self.factor.d.next = self.word.val() >> self.fields.point;
            self.multiplier.load.next = self.late_term_end.q.val();
            for rail in 0..2 {
                self.multiplier.a[rail].next = self.parts[rail].val();
                self.multiplier.b[rail].next = self.rotators[0].value[rail].val();
                self.planes[0][rail].next = self.multiplier.product[rail].val();
            }
        } else if self.has_factor.val() {
            if (self.word.val() >> self.fields.active).any() {
                self.factor.d.next = self.word.val() >> self.fields.point;
            } else {
                self.factor.d.next = 0;
            }
            for rail in 0..2 {
                self.planes[0][rail].next = self.parts[rail].val();
            }
        } else {
            self.factor.d.next = 0;
            for i in 0..self.rotators.len() {
                for rail in 0..2 {
                    self.planes[i][rail].next = self.rotators[i].value[rail].val();
                }
            }
        }
    }
}
