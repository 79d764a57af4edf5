//! Two butterflies with a quarter turn between them, and the twiddle factor that follows.
//!
//! A 1 that is added inside the second butterfly rounds the two bits that are cut off after it.

use super::butterfly::Butterfly;
use super::position::{Pass, Position};
use super::twiddle::Twiddle;
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::Transform;

/// Transforms two bits of the bin's number into two bits of time.
#[derive(ClockedBlock)]
pub struct Pair {
    pub clock: Clocking,
    pub running: Flag,
    pub first_clock: Flag,
    pub pass: Pass,
    pub entering: Position,
    pub d: [Wire; 2],
    /// What the second butterfly gives, with the `valid` of its position.
    pub summed: Flag,
    pub sums: [Wire; 2],
    pub leaving: Position,
    pub q: [Wire; 2],
    halved: Flag,
    first: Optional<Butterfly>,
    second: Butterfly,
    twiddle: Optional<Twiddle>,
    first_made: BitField,
    drop: Constant,
    /// Where log₂N is odd, the very first butterfly has nothing to do.
    starts_halved: Choice,
    rounds: Choice,
    ends_transform: Choice,
}

impl Pair {
    pub fn new(plan: &Transform, index: usize) -> Self {
        let (built, pair, position_bits) = (
            plan.architecture(),
            plan.pairs()[index],
            index_bits(plan.size()),
        );
        let bit = 2 * (built.pairs - 1 - index) as u32;
        // Only a later pass needs to know which block a value is in.
        let count_bits = if built.passes > 1 {
            position_bits
        } else {
            position_bits.min(bit + 2)
        };
        let counts = [count_bits, position_bits];
        let twiddle = Twiddle::after(plan, index);
        let result = twiddle
            .as_ref()
            .map_or(signed(pair.bits + 2), |twiddle| twiddle.q[0].format());
        Self {
            clock: Clocking::input(),
            running: Flag::input(),
            first_clock: Flag::input(),
            pass: Pass::new(built.passes, Direction::In),
            entering: Position::new(position_bits, Direction::In),
            d: rails(|| Wire::input(signed(pair.bits))),
            summed: Flag::output(),
            sums: rails(|| Wire::output(signed(pair.bits + 2))),
            leaving: Position::new(position_bits, Direction::Out),
            q: rails(|| Wire::output(result)),
            halved: Flag::local(),
            first: Optional::when(bit + 1 < position_bits, || {
                Butterfly::new(pair.bits, bit + 1, counts, false)
            }),
            second: Butterfly::new(pair.bits + 1, bit, counts, true),
            twiddle: twiddle.into(),
            first_made: BitField::default().then(bit + 1).then(1),
            drop: Constant::new(pair.drop()),
            starts_halved: Choice::new(index == 0 && position_bits % 2 == 1),
            rounds: Choice::new(pair.rounds),
            ends_transform: Choice::new(index == (plan.pairs().len() - 1) % built.pairs),
        }
    }

    /// Steps from `d` to `sums`.
    pub fn latency_of_sums(&self) -> usize {
        self.first.get().map_or(0, Butterfly::latency) + self.second.latency()
    }

    pub fn latency(&self) -> usize {
        self.latency_of_sums() + self.twiddle.get().map_or(0, Twiddle::latency)
    }
}

impl Logic for Pair {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, second);
        if self.starts_halved.val() {
            self.halved.next = self.pass.first.val();
        } else {
            self.halved.next = false;
        }
        if self.first.present.val() {
            clock!(self, clock, first);
            Position::link(&mut self.entering, &mut self.first.entering);
            Position::link(&mut self.first.leaving, &mut self.second.entering);
            self.first.combines.next = !self.halved.val();
            self.first.rotates.next = false;
            self.first.raises.next = false;
            for rail in 0..2 {
                self.first.d[rail].next = self.d[rail].val();
                self.second.d[rail].next = self.first.q[rail].val();
            }
        } else {
            Position::link(&mut self.entering, &mut self.second.entering);
            for rail in 0..2 {
                self.second.d[rail].next = self.d[rail].val();
            }
        }
        self.second.combines.next = true;
        self.second.rotates.next =
            !self.halved.val() & !(self.second.entering.count.val() >> self.first_made).any();
        if !self.rounds.val() {
            self.second.raises.next = false;
        } else if self.ends_transform.val() {
            self.second.raises.next = !self.pass.last.val();
        } else {
            self.second.raises.next = true;
        }
        self.summed.next = self.second.leaving.valid.val();
        for rail in 0..2 {
            self.sums[rail].next = self.second.q[rail].val();
        }

        if self.twiddle.present.val() {
            clock!(self, clock, twiddle);
            self.twiddle.running.next = self.running.val();
            self.twiddle.first_clock.next = self.first_clock.val();
            self.twiddle.halved.next = self.halved.val();
            Pass::link(&mut self.pass, &mut self.twiddle.pass);
            Position::link(&mut self.second.leaving, &mut self.twiddle.entering);
            Position::link(&mut self.twiddle.leaving, &mut self.leaving);
            for rail in 0..2 {
                self.twiddle.d[rail].next = self.second.q[rail].val() >> self.drop.val();
                self.q[rail].next = self.twiddle.q[rail].val();
            }
        } else {
            Position::link(&mut self.second.leaving, &mut self.leaving);
            for rail in 0..2 {
                self.q[rail].next = self.second.q[rail].val();
            }
        }
    }
}
