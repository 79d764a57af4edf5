//! Counts the beats of a sub-band where formats differ in their number.
//!
//! A symbol's first beat brings its format, and may already be its sub-band's last. Only that one
//! question is answered straight from the port.

use lutwave_spec::{Spec, port};

use crate::bits::index_bits;
use crate::blocks::general::Lookup;
use crate::kit::*;

/// Counts up to the number of subcarriers of each symbol's format, and wraps.
#[derive(ClockedBlock)]
pub struct SubcarrierCounter {
    pub clock: Clocking,
    pub advance: Flag,
    /// The next beat is a symbol's first, and has this format.
    pub at_symbol_start: Flag,
    pub offered_format: Wire,
    pub value: Wire,
    pub first: Flag,
    pub last: Flag,
    has_one: Lookup,
    has_two_at_most: Lookup,
    before_lasts: Lookup,
    is_single: Register<bool>,
    before_last: Register<i64>,
    count: Register<i64>,
    started: Register<bool>,
    at_last: Register<bool>,
}

impl SubcarrierCounter {
    pub fn new(spec: &Spec) -> Self {
        let count = unsigned(index_bits(spec.most_subcarriers()));
        let by_format = |answer: fn(usize) -> usize| {
            let format = |number| spec.formats().get(number).unwrap_or(spec.format());
            Lookup::new(
                (0..1 << port::FORMAT.bits)
                    .map(|number| answer(format(number).waveform().subcarriers)),
            )
        };
        Self {
            clock: Clocking::input(),
            advance: Flag::input(),
            at_symbol_start: Flag::input(),
            offered_format: Wire::input(BitField::from(port::FORMAT).format()),
            value: Wire::output(count),
            first: Flag::output(),
            last: Flag::output(),
            has_one: by_format(|count| usize::from(count == 1)),
            has_two_at_most: by_format(|count| usize::from(count <= 2)),
            before_lasts: by_format(|count| count.saturating_sub(2)),
            is_single: Register::data(BIT).gated(),
            before_last: Register::data(count).gated(),
            count: Register::control(count).gated(),
            started: Register::control(BIT).gated(),
            at_last: Register::control(BIT).gated(),
        }
    }
}

impl Logic for SubcarrierCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, is_single, before_last, count, started, at_last);
        self.has_one.index.next = self.offered_format.val();
        self.has_two_at_most.index.next = self.offered_format.val();
        self.before_lasts.index.next = self.offered_format.val();
        self.is_single.load.next = self.at_symbol_start.val();
        self.is_single.d.next = self.has_one.value.val() != 0;
        self.before_last.load.next = self.at_symbol_start.val();
        self.before_last.d.next = self.before_lasts.value.val();

        self.at_last.load.next = self.advance.val();
        if self.at_symbol_start.val() {
            self.last.next = self.has_one.value.val() != 0;
            self.at_last.d.next = self.has_two_at_most.value.val() != 0;
        } else {
            self.last.next = self.at_last.q.val();
            self.at_last.d.next = self.is_single.q.val()
                | (!self.at_last.q.val() & (self.count.q.val() == self.before_last.q.val()));
        }
        self.started.load.next = self.advance.val();
        self.started.d.next = !self.last.val();
        self.count.load.next = self.advance.val();
        if self.last.val() {
            self.count.d.next = 0;
        } else {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.value.next = self.count.q.val();
        self.first.next = !self.started.q.val();
    }
}
