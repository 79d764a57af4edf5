//! Labels to the core's beats, as `lutwave model --payload` lays them out. Label 0 pads a packet's
//! last symbol, and where symbols have tails a muted one follows to flush it. It gives a beat a
//! clock. Latency 2.

use lutwave_spec::{Gain, Modulation, Packer, Spec, port};

use super::label_cutter::PacketWord;
use crate::blocks::general::Counter;
use crate::kit::*;
use crate::socket::Beat;

/// Fills sub-bands at fixed positions with the labels of a packet.
#[derive(LogicBlock)]
pub(super) struct SymbolFiller {
    pub clock: Clocking,
    pub labels: Stream,
    pub offered: Flag,
    pub beat: Beat,
    pub has_room: Flag,
    fields: PacketWord,
    position_field: BitField,
    mute_field: BitField,
    /// The unit gain and the format.
    fixed_user: Constant,
    has_tail: Choice,
    pipeline: Clocking,
    makes_up: Flag,
    step: Flag,
    at_end: Flag,
    closing: Flag,
    padding: Register<bool>,
    flushing: Register<bool>,
    subcarrier: Counter,
    subband: Counter,
    positions: Rom,
    label: Register<i64>,
    /// An `iq` core carries a payload as QPSK points.
    points: Optional<Rom>,
    word: Register<i64>,
    position: Register<i64>,
    muted: Register<bool>,
    last: Register<bool>,
    stepped: Register<bool>,
}

impl SymbolFiller {
    const LATENCY: usize = 2;

    pub fn new(spec: &Spec, format: usize, positions: &[i32]) -> Self {
        let (wave, beat) = (
            spec.formats()[format].waveform(),
            Beat::new(spec, Direction::Out),
        );
        let label_bits = wave.modulation.for_payload().bits();
        let (fields, position) = (PacketWord::new(label_bits), BitField::from(port::POSITION));
        let fixed_user =
            port::GAIN.put(Gain::ONE.to_bits().into()) | port::FORMAT.put(format as u64);
        let words: Vec<i64> = positions.iter().map(|&first| first.into()).collect();
        let points = || Rom::new(beat.data.format(), qpsk_points());
        Self {
            clock: Clocking::input(),
            labels: Stream::sink(fields.format()),
            offered: Flag::output(),
            has_room: Flag::input(),
            fields,
            position_field: position,
            mute_field: port::MUTE.into(),
            fixed_user: Constant::new(fixed_user),
            has_tail: Choice::new(wave.tail_length() > 0),
            pipeline: Clocking::local(),
            makes_up: Flag::local(),
            step: Flag::local(),
            at_end: Flag::local(),
            closing: Flag::local(),
            padding: Register::control(BIT),
            flushing: Register::control(BIT),
            subcarrier: Counter::new(wave.subcarriers),
            subband: Counter::new(positions.len()),
            positions: Rom::new(position.format(), words),
            label: Register::data(fields.value.format()),
            points: Optional::when(wave.modulation == Modulation::Iq, points),
            word: Register::data(unsigned(wave.modulation.bits())),
            position: Register::data(position.format()),
            muted: Register::data(BIT).stages(Self::LATENCY),
            last: Register::data(BIT).stages(Self::LATENCY),
            stepped: Register::control(BIT).stages(Self::LATENCY),
            beat,
        }
    }
}

/// The `iq` word of each label, which the packer makes of a byte that starts with that label.
fn qpsk_points() -> Vec<i64> {
    let word =
        |label: u8| Packer::new(Modulation::Iq).word(&mut [label.reverse_bits()].into_iter());
    (0..4).filter_map(word).map(i64::from).collect()
}

impl Logic for SymbolFiller {
    #[hdl_gen]
    fn update(&mut self) {
        self.pipeline.tick.next = self.clock.tick.val();
        self.pipeline.reset.next = self.clock.reset.val();
        self.pipeline.enable.next = self.has_room.val() | !self.stepped.q.val();
        clock!(self, pipeline, padding, flushing, subcarrier, subband);
        clock!(self, pipeline, positions, label, word, position);
        clock!(self, pipeline, muted, last, stepped);
        self.makes_up.next = self.padding.q.val() | self.flushing.q.val();
        self.labels.ready.next = self.pipeline.enable.val() & !self.makes_up.val();
        self.step.next = self.labels.valid.val() | self.makes_up.val();
        self.subcarrier.advance.next = self.step.val();
        self.subband.advance.next = self.step.val() & self.subcarrier.last.val();
        self.at_end.next = self.subcarrier.last.val() & self.subband.last.val();
        self.closing.next = self.padding.q.val()
            | (self.labels.valid.val()
                & !self.flushing.q.val()
                & (self.labels.data.val() >> self.fields.last).any());
        self.padding.d.next = self.closing.val() & !self.at_end.val();
        self.flushing.d.next = self.flushing.q.val();
        if self.at_end.val() {
            self.flushing.d.next = self.closing.val() & self.has_tail.val();
        }

        self.label.d.next = self.labels.data.val() >> self.fields.value;
        if self.makes_up.val() {
            self.label.d.next = 0;
        }
        if self.points.present.val() {
            clock!(self, pipeline, points);
            self.points.address.next = self.label.d.val();
            self.word.d.next = self.points.data.val();
        } else {
            self.word.d.next = self.label.q.val();
        }
        self.positions.address.next = self.subband.value.val();
        self.position.d.next = self.positions.data.val();
        self.muted.d.next = self.flushing.q.val();
        self.last.d.next = self.at_end.val();
        self.stepped.d.next = self.step.val();

        self.offered.next = self.stepped.q.val();
        self.beat.data.next = self.word.q.val();
        self.beat.user.next = (self.position.q.val() << self.position_field)
            | (self.muted.q.val() << self.mute_field)
            | self.fixed_user.val();
        self.beat.last.next = self.last.q.val();
    }
}
