//! The input stage. It never stalls: it takes a symbol only when the engine has room for all of it.

use lutwave_spec::{Format, Spec, Waveform, port};

use super::beat::{Beat, Payload};
use super::framer::Framer;
use super::position_decoder::PositionDecoder;
use super::tag_decoder::TagDecoder;
use crate::blocks::general::Lookup;
use crate::kit::*;

/// Takes beats from the input port, checks them, and hands them to the engine as whole symbols.
#[derive(ClockedBlock)]
pub struct InputStage {
    pub clock: Clocking,
    /// `tdata`, with its handshake.
    pub words: Stream,
    pub user: Wire,
    pub last: Flag,
    pub bad_input: Flag,
    pub beat: Beat,
    pub payload: Payload,
    /// A symbol's last beat is on its way, one clock before `beat` shows it.
    pub filling: Flag,
    /// The engine has room for a symbol after the coming clock, counting the one that is `filling`.
    pub has_room: Flag,
    framer: Framer,
    /// One for each size of transform.
    position_decoders: Vec<PositionDecoder>,
    size_of_format: Lookup,
    size_numbers: Vec<Constant>,
    tag_decoder: TagDecoder,
    word: Register<i64>,
    gain: Register<i64>,
    bypass: Register<bool>,
    position_field: BitField,
    gain_field: BitField,
    mute_field: BitField,
    bypass_field: BitField,
}

impl InputStage {
    /// Clocks from the port to `beat`.
    pub const LATENCY: usize = 1;

    pub fn new(spec: &Spec) -> Self {
        let payload = Payload::new(spec, Direction::Out);
        let waves = || spec.formats().iter().map(Format::waveform);
        let mut sizes: Vec<_> = waves().collect();
        sizes.sort_by_key(|wave| wave.fft_size);
        sizes.dedup_by_key(|wave| wave.fft_size);
        let size_number =
            |wave: &Waveform| sizes.partition_point(|other| other.fft_size < wave.fft_size);
        Self {
            clock: Clocking::input(),
            words: Stream::sink(payload.word.format()),
            user: Wire::input(unsigned(spec.user_bits() as u32)),
            last: Flag::input(),
            bad_input: Flag::output(),
            beat: Beat::new(spec, Direction::Out),
            filling: Flag::output(),
            has_room: Flag::input(),
            framer: Framer::new(spec),
            position_decoders: sizes.iter().copied().map(PositionDecoder::new).collect(),
            size_of_format: Lookup::new(waves().map(size_number)),
            size_numbers: (0..sizes.len()).map(Constant::new).collect(),
            tag_decoder: TagDecoder::new(spec),
            word: Register::data(payload.word.format()).gated(),
            gain: Register::data(payload.gain.format()).gated(),
            bypass: Register::data(BIT).gated(),
            payload,
            position_field: port::POSITION.into(),
            gain_field: port::GAIN.into(),
            mute_field: port::MUTE.into(),
            bypass_field: port::BYPASS.into(),
        }
    }
}

impl Logic for InputStage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, framer, tag_decoder, word, gain, bypass);
        self.framer.tvalid.next = self.words.valid.val();
        self.framer.tlast.next = self.last.val();
        self.framer.mute.next = (self.user.val() >> self.mute_field).any();

        self.framer.has_room.next = self.has_room.val();
        self.words.ready.next = self.framer.tready.val();
        self.filling.next = self.framer.filling.val();
        self.bad_input.next = self.framer.bad_input.val();
        Beat::link(&mut self.framer.beat, &mut self.beat);

        self.word.load.next = self.framer.taking.val();
        self.word.d.next = self.words.data.val();

        self.gain.load.next = self.framer.taking_header.val();
        self.gain.d.next = self.user.val() >> self.gain_field;
        self.bypass.load.next = self.framer.taking_header.val();
        self.bypass.d.next = (self.user.val() >> self.bypass_field).any();

        self.payload.word.next = self.word.q.val();

        self.payload.gain.next = self.gain.q.val();

        self.payload.bypass.next = self.bypass.q.val();

        self.tag_decoder.user.next = self.user.val();
        self.tag_decoder.taking_header.next = self.framer.taking_header.val();
        self.tag_decoder.at_symbol_start.next = self.framer.at_symbol_start.val();
        self.framer.offered_format.next = self.tag_decoder.offered_format.val();
        self.framer.coming_format.next = self.tag_decoder.coming_format.val();
        self.payload.phase.next = self.tag_decoder.phase.val();
        self.payload.format.next = self.tag_decoder.format.val();
        self.payload.restart.next = self.tag_decoder.restart.val();

        self.size_of_format.index.next = self.tag_decoder.format.val();
        for i in 0..self.position_decoders.len() {
            clock!(self, clock, position_decoders[i]);
            self.position_decoders[i].load.next = self.framer.taking_position.val();
            self.position_decoders[i].position.next = self.user.val() >> self.position_field;
        }
        self.payload.bin.next = self.position_decoders[0].bin.val();
        self.payload.misplaced.next = self.position_decoders[0].misplaced.val();
        for i in 1..self.position_decoders.len() {
            if self.size_of_format.value.val() == self.size_numbers[i].val() {
                self.payload.bin.next = self.position_decoders[i].bin.val();
                self.payload.misplaced.next = self.position_decoders[i].misplaced.val();
            }
        }
        self.framer.misplaced.next = self.payload.misplaced.val() | self.tag_decoder.illegal.val();
    }
}
