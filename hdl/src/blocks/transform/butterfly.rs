//! One stage of radix 2, with its delay line in a feedback loop. It adds a bit.
//!
//! The first half of each block waits in the delay line. As the second half comes, the differences go
//! out and the sums take their place, to go out next. Each adder has a copy of one operand that is
//! zero meanwhile, which costs registers and no multiplexer. The latency is half a block and 2 steps.

use super::position::{LEAD, Position};
use crate::blocks::general::DelayLine;
use crate::kit::*;

bit_fields! {
    struct Controls() {
        combine: 1,
        rotate: 1,
        raise: 1,
    }
}

/// Gives the differences and then the sums of values that are half a block apart.
#[derive(ClockedBlock)]
pub struct Butterfly {
    pub clock: Clocking,
    pub entering: Position,
    /// These three come with `entering`. Without `combines` the stage is a plain delay.
    pub combines: Flag,
    /// Multiply the value by j, if it is in a second half.
    pub rotates: Flag,
    /// Add 1 to both rails of the value, if it is in a first half, and so to both results.
    pub raises: Flag,
    pub d: [Wire; 2],
    pub leaving: Position,
    pub q: [Wire; 2],
    second_half: Flag,
    sending: Flag,
    sent: Register<i64>,
    late_sending: Register<bool>,
    late_sent: Register<i64>,
    controls: Register<i64>,
    combining: Flag,
    turned: [Wire; 2],
    later: [Register<i64>; 2],
    later_or_zero: [Register<i64>; 2],
    earlier: [Register<i64>; 2],
    earlier_or_zero: [Register<i64>; 2],
    /// For the real sum, the imaginary sum and the real difference. They enter below the operands.
    carries: [Register<i64>; 2],
    borrow: Register<i64>,
    sums: [Wire; 2],
    differences: [Wire; 2],
    line: DelayLine,
    results: [Register<i64>; 2],
    fields: Controls,
    stored: [BitField; 2],
    half: Constant,
    carry_bits: Constant,
    has_carries: Choice,
}

impl Butterfly {
    /// Blocks have 2^(`bit` + 1) values. Positions keep `count_bits` of their `position_bits`.
    pub fn new(
        bits: u32,
        bit: u32,
        [count_bits, position_bits]: [u32; 2],
        has_carries: bool,
    ) -> Self {
        let (narrow, wide, carry_bits) = (signed(bits), signed(bits + 1), u32::from(has_carries));
        let registers = |format| rails(|| Register::data(format));
        Self {
            clock: Clocking::input(),
            entering: Position::new(position_bits, Direction::In),
            combines: Flag::input(),
            rotates: Flag::input(),
            raises: Flag::input(),
            d: rails(|| Wire::input(narrow)),
            leaving: Position::new(position_bits, Direction::Out),
            q: rails(|| Wire::output(wide)),
            second_half: Flag::local(),
            sending: Flag::local(),
            sent: Register::control(unsigned(count_bits)).gated(),
            late_sending: Register::control(BIT).stages(2),
            late_sent: Register::data(unsigned(count_bits)).stages(2),
            controls: Register::data(Controls::new().format()).stages(LEAD),
            combining: Flag::local(),
            turned: rails(|| Wire::local(narrow)),
            later: registers(narrow),
            later_or_zero: registers(narrow),
            earlier: registers(wide),
            earlier_or_zero: registers(wide),
            carries: registers(signed(2)),
            borrow: Register::data(signed(2)),
            sums: rails(|| Wire::local(signed(wide.bits + carry_bits))),
            differences: rails(|| Wire::local(signed(wide.bits + carry_bits))),
            line: DelayLine::for_frames(unsigned(2 * wide.bits), (1 << bit) - 1),
            results: registers(wide),
            fields: Controls::new(),
            stored: BitField::rails(wide.bits),
            half: Constant::new(1 << bit),
            carry_bits: Constant::new(carry_bits),
            has_carries: Choice::new(has_carries),
        }
    }

    pub fn latency(&self) -> usize {
        self.half.val() as usize + 2
    }
}

impl Logic for Butterfly {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            sent,
            late_sending,
            late_sent,
            controls,
            borrow,
            line
        );
        self.second_half.next =
            self.entering.valid.val() & ((self.entering.count.val() & self.half.val()) != 0);
        self.sending.next = self.second_half.val() | ((self.sent.q.val() & self.half.val()) != 0);
        self.sent.load.next = self.sending.val();
        self.sent.d.next = self.sent.q.val() + 1;
        self.late_sending.d.next = self.sending.val();
        self.late_sent.d.next = self.sent.q.val();
        self.leaving.valid.next = self.late_sending.q.val();
        self.leaving.count.next = self.late_sent.q.val();
        self.controls.d.next = ((self.second_half.val() & self.combines.val())
            << self.fields.combine)
            | ((self.second_half.val() & self.rotates.val()) << self.fields.rotate)
            | ((!self.second_half.val() & self.raises.val()) << self.fields.raise);
        self.combining.next = (self.controls.q.val() >> self.fields.combine).any();

        // The inverted rail still lacks the 1 that negates it, which a carry brings.
        if (self.controls.q.val() >> self.fields.rotate).any() {
            self.turned[0].next = !self.d[1].val();
            self.turned[1].next = self.d[0].val();
        } else {
            self.turned[0].next = self.d[0].val();
            self.turned[1].next = self.d[1].val();
        }
        self.borrow.d.next = self.controls.q.val() >> self.fields.rotate;
        self.carries[0].d.next = (self.controls.q.val() >> self.fields.rotate)
            | (self.controls.q.val() >> self.fields.raise);
        self.carries[1].d.next = self.controls.q.val() >> self.fields.raise;

        for rail in 0..2 {
            clock!(
                self,
                clock,
                later[rail],
                later_or_zero[rail],
                earlier[rail],
                earlier_or_zero[rail]
            );
            clock!(self, clock, carries[rail], results[rail]);
            self.later[rail].d.next = self.turned[rail].val();
            self.earlier[rail].d.next = self.line.q.val() >> self.stored[rail];
            if self.combining.val() {
                self.later_or_zero[rail].d.next = self.later[rail].d.val();
                self.earlier_or_zero[rail].d.next = self.earlier[rail].d.val();
            } else {
                self.later_or_zero[rail].d.next = 0;
                self.earlier_or_zero[rail].d.next = 0;
            }
            if self.has_carries.val() {
                self.sums[rail].next = ((self.later[rail].q.val() << 1)
                    | self.carries[rail].q.val())
                    + ((self.earlier_or_zero[rail].q.val() << 1) | self.carries[rail].q.val());
            } else {
                self.sums[rail].next =
                    self.later[rail].q.val() + self.earlier_or_zero[rail].q.val();
            }
            self.q[rail].next = self.results[rail].q.val();
        }
        if self.has_carries.val() {
            self.differences[0].next = (self.earlier[0].q.val() << 1)
                - ((self.later_or_zero[0].q.val() << 1) | self.borrow.q.val());
        } else {
            self.differences[0].next = self.earlier[0].q.val() - self.later_or_zero[0].q.val();
        }
        self.differences[1].next = self.earlier[1].q.val() - self.later_or_zero[1].q.val();
        self.results[0].d.next = self.differences[0].val() >> self.carry_bits.val();
        self.results[1].d.next = self.differences[1].val();
        self.line.shift.next = true;
        self.line.d.next = ((self.sums[0].val() >> self.carry_bits.val()) << self.stored[0])
            | ((self.sums[1].val() >> self.carry_bits.val()) << self.stored[1]);
    }
}
