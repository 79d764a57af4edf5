//! The board's side of the [protocol](super::protocol): samples and answers become bytes.

use super::checksum::{Checksum, ChecksumRegister};
use super::protocol::{GROUP_BITS, WORD_BITS, WORD_BYTES};
use crate::blocks::output::OutputWord;
use crate::kit::*;

/// Turns samples and answers into bytes for the host.
#[derive(LogicBlock)]
pub(super) struct Replies {
    pub clock: Clocking,
    /// A byte from the host, for the audit.
    pub heard: Flag,
    pub heard_octet: Wire,
    /// A request that comes while a word is going out is lost.
    pub identify: Flag,
    pub audit: Flag,
    pub passed: Flag,
    pub failed: Flag,
    pub sample_waits: Flag,
    pub sample: Wire,
    pub take_sample: Flag,
    pub sender_idle: Flag,
    pub send: Flag,
    pub octet: Wire,
    identity: Constant,
    group_bits: Constant,
    all_bytes: Constant,
    busy: Flag,
    group: Wire,
    verdict: Wire,
    bytes_heard: ChecksumRegister,
    bytes_said: ChecksumRegister,
    /// Keeps the logic here off the slow output of a block RAM.
    fetched: Register<i64>,
    taking: Register<bool>,
    sending: Register<bool>,
    word: Register<i64>,
    /// A one for each byte of `word` still to go.
    left: Register<i64>,
}

impl Replies {
    pub fn new(identity: u32) -> Self {
        Self {
            clock: Clocking::input(),
            heard: Flag::input(),
            heard_octet: Wire::input(unsigned(8)),
            identify: Flag::input(),
            audit: Flag::input(),
            passed: Flag::input(),
            failed: Flag::input(),
            sample_waits: Flag::input(),
            sample: Wire::input(OutputWord::new().format()),
            take_sample: Flag::output(),
            sender_idle: Flag::input(),
            send: Flag::output(),
            octet: Wire::output(unsigned(8)),
            identity: Constant::new(identity),
            group_bits: Constant::new(GROUP_BITS),
            all_bytes: Constant::new((1 << WORD_BYTES) - 1),
            busy: Flag::local(),
            group: Wire::local(unsigned(GROUP_BITS)),
            verdict: Wire::local(unsigned(3)),
            bytes_heard: ChecksumRegister::new(Checksum::LINE),
            bytes_said: ChecksumRegister::new(Checksum::LINE),
            fetched: Register::data(OutputWord::new().format()),
            taking: Register::control(BIT),
            sending: Register::control(BIT),
            word: Register::data(unsigned(WORD_BITS)).gated(),
            left: Register::control(unsigned(WORD_BYTES as u32)),
        }
    }
}

impl Logic for Replies {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bytes_heard, bytes_said, fetched);
        clock!(self, clock, taking, sending, word, left);
        self.fetched.d.next = self.sample.val();
        self.busy.next = self.left.q.val().get_bit(0);
        self.taking.d.next = self.sample_waits.val() & !self.busy.val() & !self.taking.q.val();
        self.take_sample.next = self.taking.q.val();
        self.sending.d.next = self.busy.val() & self.sender_idle.val() & !self.sending.q.val();
        self.send.next = self.sending.q.val();

        self.verdict.next = 4 | (self.failed.val().to_bits() << 1) | self.passed.val().to_bits();
        self.word.load.next = self.sending.q.val() | !self.busy.val();
        if self.busy.val() {
            self.word.d.next = self.word.q.val() >> self.group_bits.val();
        } else if self.taking.q.val() {
            self.word.d.next = self.fetched.q.val();
        } else if self.identify.val() {
            self.word.d.next = (self.verdict.val() << 32) | self.identity.val();
        } else {
            self.word.d.next = (self.verdict.val() << 32)
                | (self.bytes_said.value.val() << 16)
                | self.bytes_heard.value.val();
        }
        self.left.d.next = self.left.q.val();
        if self.sending.q.val() {
            self.left.d.next = self.left.q.val() >> 1;
        } else if !self.busy.val() & (self.taking.q.val() | self.identify.val() | self.audit.val())
        {
            self.left.d.next = self.all_bytes.val();
        }

        self.group.next = self.word.q.val();
        self.octet.next = self.group.val();
        if !self.left.q.val().get_bit(1) {
            self.octet.next = self.group.val() | (1 << self.group_bits.val());
        }
        self.bytes_said.add.next = self.sending.q.val();
        self.bytes_said.word.next = self.octet.val();
        self.bytes_heard.add.next = self.heard.val();
        self.bytes_heard.word.next = self.heard_octet.val();
    }
}
