//! From a payload to the symbols that a core sends.

use lutwave_spec::{Point, Subband, Symbol};

use super::error::SuperframeError;
use super::frame::Frame;
use super::heard::Place;
use super::layout::Layout;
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
    /// fewer frames than `layout` if the payload ends sooner, and at least one.
    pub fn superframe<E: From<SuperframeError>>(
        &mut self,
        layout: &Layout,
        mut fill: impl FnMut(&mut [u8]) -> Result<(), E>,
        mut send: impl FnMut(&Symbol) -> Result<(), E>,
    ) -> Result<Layout, E> {
        let frame = Frame::new(self.preamble.spec, layout)?;
        let needed = self.bytes_left().div_ceil(frame.capacity());
        let frames = needed.min(layout.frames.into()).max(1) as u8;
        let layout = Layout { frames, ..*layout };
        self.preamble.send(&layout).iter().try_for_each(&mut send)?;
        for _ in 0..frames {
            let mut bytes = vec![0; frame.capacity().min(self.bytes_left())];
            fill(&mut bytes)?;
            frame
                .send(self.place, &bytes)
                .iter()
                .try_for_each(&mut send)?;
            self.place.offset += bytes.len() as u32;
        }
        Ok(layout)
    }

    /// A silent symbol, if the waveform needs one to let the last symbol's tail out.
    pub fn flush(&self) -> Option<Symbol> {
        let waveform = self.preamble.spec.waveform();
        let mut silence = Subband::new(0, []);
        silence.points.resize(waveform.subcarriers, Point::MUTED);
        (waveform.tail_length() > 0).then(|| vec![silence])
    }
}
