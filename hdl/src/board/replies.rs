//! The board's side of the [protocol](super::protocol): samples and answers become bytes.

use super::checksum::{Checksum, ChecksumRegister};
use super::protocol::{GROUP_BITS, ReplyWord, WORD_BYTES};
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
    /// A word must be valid for a clock before it is taken.
    pub samples: Stream,
    pub sender_idle: Flag,
    pub send: Flag,
    pub octet: Wire,
    identity: Constant,
    group_bits: Constant,
    all_bytes: Constant,
    busy: Flag,
    group: Wire,
    verdict: Wire,
    fields: ReplyWord,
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
        let (sample, fields) = (OutputWord::new().format(), ReplyWord::new());
        Self {
            clock: Clocking::input(),
            heard: Flag::input(),
            heard_octet: Wire::input(unsigned(8)),
            identify: Flag::input(),
            audit: Flag::input(),
            passed: Flag::input(),
            failed: Flag::input(),
            samples: Stream::sink(sample),
            sender_idle: Flag::input(),
            send: Flag::output(),
            octet: Wire::output(unsigned(8)),
            identity: Constant::new(identity),
            group_bits: Constant::new(GROUP_BITS),
            all_bytes: Constant::new((1 << WORD_BYTES) - 1),
            busy: Flag::local(),
            group: Wire::local(unsigned(GROUP_BITS)),
            verdict: Wire::local(fields.format()),
            fields,
            bytes_heard: ChecksumRegister::new(Checksum::LINE),
            bytes_said: ChecksumRegister::new(Checksum::LINE),
            fetched: Register::data(sample),
            taking: Register::control(BIT),
            sending: Register::control(BIT),
            word: Register::data(fields.format()).gated(),
            left: Register::control(unsigned(WORD_BYTES as u32)),
        }
    }
}

impl Logic for Replies {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bytes_heard, bytes_said, fetched);
        clock!(self, clock, taking, sending, word, left);
        self.fetched.d.next = self.samples.data.val();
        self.busy.next = self.left.q.val().get_bit(0);
        self.taking.d.next = self.samples.valid.val() & !self.busy.val() & !self.taking.q.val();
        self.samples.ready.next = self.taking.q.val();
        self.sending.d.next = self.busy.val() & self.sender_idle.val() & !self.sending.q.val();
        self.send.next = self.sending.q.val();

        self.verdict.next = (1 << self.fields.is_reply)
            | (self.failed.val() << self.fields.failed)
            | (self.passed.val() << self.fields.passed);
        self.word.load.next = self.sending.q.val() | !self.busy.val();
        if self.busy.val() {
            self.word.d.next = self.word.q.val() >> self.group_bits.val();
        } else if self.taking.q.val() {
            self.word.d.next = self.fetched.q.val();
        } else if self.identify.val() {
            self.word.d.next = self.verdict.val() | self.identity.val();
        } else {
            self.word.d.next = self.verdict.val()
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
