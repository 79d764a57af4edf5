//! From a payload to the symbols that a core sends.

use lutwave_spec::{Point, Subband, Symbol, TaggedSymbol};

use super::error::{HeaderError, SuperframeError};
use super::frame::Frame;
use super::heard::Place;
use super::layout::{Header, Layout};
use super::preamble::Preamble;

/// Cuts one payload into superframes, a frame at a time.
pub struct Sender<'a> {
    preamble: &'a Preamble<'a>,
    place: Place,
}

impl<'a> Sender<'a> {
    /// A sender of a payload of `total` bytes.
    pub fn new(preamble: &'a Preamble<'a>, total: u32) -> Self {
        let place = Place { offset: 0, total };
        Self { preamble, place }
    }

    pub fn bytes_left(&self) -> usize {
        (self.place.total - self.place.offset) as usize
    }

    /// Hands the symbols of the next superframe to `send`, and has `fill` supply its bytes. It has
    /// fewer frames than `header` if the payload ends sooner, and at least one.
    pub fn announce<E: From<HeaderError>>(
        &mut self,
        header: &Header,
        fill: impl FnMut(&mut [u8]) -> Result<(), E>,
        send: impl FnMut(&TaggedSymbol) -> Result<(), E>,
    ) -> Result<Header, E> {
        let frames = Frame::announced(self.preamble.spec, header)?;
        self.send(header.clone(), &frames, fill, send)
    }

    /// As [`Self::announce`], for a spec without formats and frames that do not hop.
    pub fn superframe<E: From<SuperframeError>>(
        &mut self,
        layout: &Layout,
        fill: impl FnMut(&mut [u8]) -> Result<(), E>,
        mut send: impl FnMut(&Symbol) -> Result<(), E>,
    ) -> Result<Layout, E> {
        let frames = [Frame::new(self.preamble.spec, layout)?];
        let sent = self.send((*layout).into(), &frames, fill, |symbol| {
            send(&symbol.subbands)
        });
        Ok(sent?.layout)
    }

    fn send<E>(
        &mut self,
        mut header: Header,
        frames: &[Frame],
        mut fill: impl FnMut(&mut [u8]) -> Result<(), E>,
        mut send: impl FnMut(&TaggedSymbol) -> Result<(), E>,
    ) -> Result<Header, E> {
        let needed = self.bytes_left().div_ceil(frames[0].capacity());
        header.layout.frames = needed.min(header.layout.frames.into()).max(1) as u8;
        // With formats, a receiver could not know how far another format's symbols have moved the
        // list of prefixes. So the preamble and each frame restart it.
        let restarts = self.preamble.spec.has_formats();
        let mut send_all = |symbols: Vec<Symbol>, format| {
            symbols
                .into_iter()
                .enumerate()
                .try_for_each(|(index, symbol)| {
                    let symbol = TaggedSymbol::from(symbol).with_format(format);
                    send(&symbol.with_restart(restarts && index == 0))
                })
        };
        send_all(self.preamble.send(&header), 0)?;
        for frame in frames.iter().cycle().take(header.layout.frames.into()) {
            let mut bytes = vec![0; frame.capacity().min(self.bytes_left())];
            fill(&mut bytes)?;
            send_all(frame.send(self.place, &bytes), header.format)?;
            self.place.offset += bytes.len() as u32;
        }
        Ok(header)
    }

    /// A silent symbol, if the waveform needs one to let the last symbol's tail out.
    pub fn flush(&self) -> Option<Symbol> {
        let waveform = self.preamble.spec.waveform();
        let mut silence = Subband::new(0, []);
        silence.points.resize(waveform.subcarriers, Point::MUTED);
        (waveform.tail_length() > 0).then(|| vec![silence])
    }
}
