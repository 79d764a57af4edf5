//! The host's side of the [protocol](super::protocol): bytes become beats and one-clock pulses.

use lutwave_spec::{Spec, port};

use super::protocol::{BEAT_BITS, BEAT_LAST, Command, DATA, GROUP_BITS, TAGS, USER};
use super::uart_receiver::UartReceiver;
use crate::kit::*;
use crate::socket::Beat;

/// Turns the host's bytes into beats and commands.
#[derive(LogicBlock)]
pub(super) struct Commands {
    pub clock: Clocking,
    pub line: Flag,
    /// Each byte, a clock before its effect.
    pub heard: Flag,
    pub octet: Wire,
    pub beat: Beat,
    pub push: Flag,
    pub start: Flag,
    pub identify: Flag,
    pub audit: Flag,
    pub resume: Flag,
    codes: Vec<Constant>,
    data: BitField,
    user: BitField,
    last: BitField,
    tag_field: BitField,
    top_tag: BitField,
    group: Wire,
    group_bits: Constant,
    top_group: Constant,
    receiver: UartReceiver,
    pulses: Vec<Register<bool>>,
    shifting: Register<bool>,
    shifted: Register<i64>,
    /// Catches what falls out of `shifted`.
    tags: Optional<Register<i64>>,
}

impl Commands {
    pub fn new(spec: &Spec, clock_hz: f64) -> Self {
        let commands = [
            Command::Beat,
            Command::Start,
            Command::Identify,
            Command::Audit,
            Command::Resume,
        ];
        let tags = unsigned(TAGS.bits as u32);
        let lower_tags = BitField::default().then(tags.bits - GROUP_BITS);
        Self {
            clock: Clocking::input(),
            line: Flag::input(),
            heard: Flag::output(),
            octet: Wire::output(unsigned(8)),
            beat: Beat::new(spec, Direction::Out),
            push: Flag::output(),
            start: Flag::output(),
            identify: Flag::output(),
            audit: Flag::output(),
            resume: Flag::output(),
            codes: commands.map(|command| Constant::new(command as u8)).into(),
            data: DATA.into(),
            user: USER.into(),
            last: BEAT_LAST.into(),
            tag_field: TAGS.into(),
            top_tag: lower_tags.then(GROUP_BITS),
            group: Wire::local(unsigned(GROUP_BITS)),
            group_bits: Constant::new(GROUP_BITS),
            top_group: Constant::new(BEAT_BITS - GROUP_BITS),
            receiver: UartReceiver::new(clock_hz),
            pulses: commands.map(|_| Register::control(BIT)).into(),
            shifting: Register::control(BIT),
            shifted: Register::control(unsigned(BEAT_BITS)).gated(),
            tags: Optional::when(spec.user_bits() == port::WIDE_USER_BITS, || {
                Register::control(tags).gated()
            }),
        }
    }
}

impl Logic for Commands {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, shifting, shifted);
        self.receiver.line.next = self.line.val();
        self.heard.next = self.receiver.valid.val();
        self.octet.next = self.receiver.octet.val();

        for i in 0..self.pulses.len() {
            clock!(self, clock, pulses[i]);
            self.pulses[i].d.next = self.heard.val() & (self.octet.val() == self.codes[i].val());
        }
        self.push.next = self.pulses[0].q.val();
        self.start.next = self.pulses[1].q.val();
        self.identify.next = self.pulses[2].q.val();
        self.audit.next = self.pulses[3].q.val();
        self.resume.next = self.pulses[4].q.val();

        self.shifting.d.next = self.heard.val() & !self.octet.val().get_bit(self.group_bits.val());
        self.group.next = self.octet.val();
        self.shifted.load.next = self.shifting.q.val();
        self.shifted.d.next = (self.shifted.q.val() >> self.group_bits.val())
            | (self.group.val() << self.top_group.val());
        self.beat.data.next = self.shifted.q.val() >> self.data;
        if self.tags.present.val() {
            clock!(self, clock, tags);
            self.tags.load.next = self.shifting.q.val();
            self.tags.d.next = (self.tags.q.val() >> self.group_bits.val())
                | (self.shifted.q.val() << self.top_tag);
            self.beat.user.next =
                (self.shifted.q.val() >> self.user) | (self.tags.q.val() << self.tag_field);
        } else {
            self.beat.user.next = self.shifted.q.val() >> self.user;
        }
        self.beat.last.next = (self.shifted.q.val() >> self.last).any();
    }
}
