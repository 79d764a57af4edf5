//! The output register, and a spare one that catches the word in flight when the sink stalls.
//!
//! Every output comes straight from a register, so `in_ready` can hold a whole pipeline. Latency 1.

use crate::kit::*;

#[derive(ClockedBlock)]
pub struct SkidBuffer {
    pub clock: Clocking,
    pub in_valid: Flag,
    pub in_data: Wire,
    pub in_ready: Flag,
    pub out_valid: Flag,
    pub out_data: Wire,
    pub out_ready: Flag,
    output_free: Flag,
    spare_empty: Register<bool>,
    spare: Register<i64>,
    presenting: Register<bool>,
    presented: Register<i64>,
}

impl SkidBuffer {
    pub const LATENCY: usize = 1;

    pub fn new(format: Format) -> Self {
        Self {
            clock: Clocking::input(),
            in_valid: Flag::input(),
            in_data: Wire::input(format),
            in_ready: Flag::output(),
            out_valid: Flag::output(),
            out_data: Wire::output(format),
            out_ready: Flag::input(),
            output_free: Flag::local(),
            spare_empty: Register::data(BIT).reset_to(true),
            spare: Register::data(format).gated(),
            presenting: Register::control(BIT),
            presented: Register::data(format).gated(),
        }
    }
}

impl Logic for SkidBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spare_empty, spare, presenting, presented);
        self.output_free.next = self.out_ready.val() | !self.presenting.q.val();
        self.spare_empty.d.next =
            self.output_free.val() | (self.spare_empty.q.val() & !self.in_valid.val());
        self.presenting.d.next =
            !self.output_free.val() | !self.spare_empty.q.val() | self.in_valid.val();
        self.spare.load.next = self.spare_empty.q.val();
        self.spare.d.next = self.in_data.val();
        self.presented.load.next = self.output_free.val();
        if self.spare_empty.q.val() {
            self.presented.d.next = self.in_data.val();
        } else {
            self.presented.d.next = self.spare.q.val();
        }
        self.in_ready.next = self.spare_empty.q.val();
        self.out_valid.next = self.presenting.q.val();
        self.out_data.next = self.presented.q.val();
    }
}
