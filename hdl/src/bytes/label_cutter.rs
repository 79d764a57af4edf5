//! Bytes to labels, in the order of [`lutwave_spec::Packer`]: a byte's highest bit comes first, and
//! is a label's bit 0. Zeros fill a packet's last label. It gives a label a clock, with no latency.

use crate::kit::*;

const BYTE_BITS: u32 = 8;

bit_fields! {
    /// A byte or a label, and whether it ends its packet.
    pub(super) struct PacketWord(bits: u32) {
        value: bits,
        last: 1,
    }
}

impl PacketWord {
    pub fn of_byte() -> Self {
        Self::new(BYTE_BITS)
    }
}

/// Cuts packets of bytes into labels.
#[derive(LogicBlock)]
pub(super) struct LabelCutter {
    pub clock: Clocking,
    pub octets: Stream,
    pub labels: Stream,
    octet_fields: PacketWord,
    label_fields: PacketWord,
    label_bits: Constant,
    octet_bits: Constant,
    straddles_bytes: Choice,
    reversed: Wire,
    takes: Flag,
    /// The bits at hand for this label and those after it, the oldest lowest.
    bits: Wire,
    available: Wire,
    closing: Flag,
    ends: Flag,
    moves: Flag,
    held: Register<i64>,
    count: Register<i64>,
    /// The packet's last byte is in `held`.
    closed: Register<bool>,
}

impl LabelCutter {
    pub fn new(label_bits: u32) -> Self {
        let (octet, label) = (PacketWord::of_byte(), PacketWord::new(label_bits));
        Self {
            clock: Clocking::input(),
            octets: Stream::sink(octet.format()),
            labels: Stream::source(label.format()),
            octet_fields: octet,
            label_fields: label,
            label_bits: Constant::new(label_bits),
            octet_bits: Constant::new(BYTE_BITS),
            straddles_bytes: Choice::new(!BYTE_BITS.is_multiple_of(label_bits)),
            reversed: Wire::local(unsigned(BYTE_BITS)),
            takes: Flag::local(),
            bits: Wire::local(unsigned(BYTE_BITS + label_bits)),
            available: Wire::local(unsigned(4)),
            closing: Flag::local(),
            ends: Flag::local(),
            moves: Flag::local(),
            held: Register::control(unsigned(BYTE_BITS - 1)).gated(),
            count: Register::control(unsigned(3)).gated(),
            closed: Register::control(BIT).gated(),
        }
    }
}

impl Logic for LabelCutter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held, count, closed);
        self.reversed.next = 0;
        for bit in 0..8 {
            self.reversed.next = (self.reversed.val() << 1) | ((self.octets.data.val() >> bit) & 1);
        }
        self.takes.next = !self.closed.q.val() & (self.count.q.val() < self.label_bits.val());
        if self.takes.val() {
            if self.straddles_bytes.val() {
                self.bits.next = self.held.q.val() | (self.reversed.val() << self.count.q.val());
            } else {
                self.bits.next = self.reversed.val();
            }
            self.available.next = self.count.q.val() | self.octet_bits.val();
            self.closing.next = (self.octets.data.val() >> self.octet_fields.last).any();
        } else {
            self.bits.next = self.held.q.val();
            self.available.next = self.count.q.val();
            self.closing.next = self.closed.q.val();
        }
        self.ends.next = false;
        if self.available.val() <= self.label_bits.val() {
            self.ends.next = self.closing.val();
        }

        self.labels.valid.next = self.octets.valid.val() | !self.takes.val();
        self.labels.data.next = (self.bits.val() << self.label_fields.value)
            | (self.ends.val() << self.label_fields.last);
        self.octets.ready.next = self.labels.ready.val() & self.takes.val();
        self.moves.next = self.labels.valid.val() & self.labels.ready.val();
        self.held.load.next = self.moves.val();
        self.held.d.next = self.bits.val() >> self.label_bits.val();
        self.closed.load.next = self.moves.val();
        self.closed.d.next = self.closing.val() & !self.ends.val();
        self.count.load.next = self.moves.val();
        self.count.d.next = self.available.val() - self.label_bits.val();
        if self.ends.val() {
            self.count.d.next = 0;
        }
    }
}
