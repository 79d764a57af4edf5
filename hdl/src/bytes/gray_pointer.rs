//! One end of the crossing queue. Its place goes to the other end in a Gray code, where one bit
//! changes at a time, so a reading that is caught in mid-change is the old place or the new one.
//!
//! A place has one bit more than an address, which tells a full queue from an empty one.

use crate::kit::*;

/// Counts the words that have passed one end of a queue, and says whether one more may.
#[derive(LogicBlock)]
pub(super) struct GrayPointer {
    pub clock: Clocking,
    /// Only while `may_advance`.
    pub advance: Flag,
    pub may_advance: Flag,
    pub address: Wire,
    pub place: Wire,
    /// From the other clock.
    pub other_place: Wire,
    /// The bits in which the two places differ when this end must wait.
    lead: Constant,
    limit: Wire,
    /// In plain binary, and one ahead of `gray`.
    count: Register<i64>,
    gray: Register<i64>,
    synchroniser: Register<i64>,
    free: Register<bool>,
}

impl GrayPointer {
    /// It waits when it is a whole turn ahead.
    pub fn writer(address_bits: u32) -> Self {
        Self::new(address_bits, 0b11 << (address_bits - 1))
    }

    /// It waits when it has caught up.
    pub fn reader(address_bits: u32) -> Self {
        Self::new(address_bits, 0)
    }

    fn new(address_bits: u32, lead: i64) -> Self {
        let place = unsigned(address_bits + 1);
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            may_advance: Flag::output(),
            address: Wire::output(unsigned(address_bits)),
            place: Wire::output(place),
            other_place: Wire::input(place),
            lead: Constant::new(lead),
            limit: Wire::local(place),
            count: Register::data(place).reset_to(1).gated(),
            gray: Register::control(place).gated(),
            synchroniser: Register::control(place).stages(2),
            free: Register::control(BIT),
        }
    }
}

impl Logic for GrayPointer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count, gray, synchroniser, free);
        self.count.load.next = self.advance.val();
        self.count.d.next = self.count.q.val() + 1;
        self.gray.load.next = self.advance.val();
        self.gray.d.next = self.count.q.val() ^ (self.count.q.val() >> 1);
        self.synchroniser.d.next = self.other_place.val();
        self.limit.next = self.synchroniser.q.val() ^ self.lead.val();
        if self.advance.val() {
            self.free.d.next = self.gray.d.val() != self.limit.val();
        } else {
            self.free.d.next = self.gray.q.val() != self.limit.val();
        }
        self.may_advance.next = self.free.q.val();
        self.address.next = self.count.q.val();
        self.place.next = self.gray.q.val();
    }
}
