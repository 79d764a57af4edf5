//! Reads a preamble or a frame from the place where it is thought to start.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use super::error::HeaderError;
use super::frame::Frame;
use super::header;
use super::heard::Place;
use super::layout::Header;
use super::preamble::{Lock, Preamble};
use super::slicer::{Signal, Slicer, Timing, mean_length};
use crate::receiver::Smoother;

/// The signal has not come far enough to tell.
pub(super) struct Wanting;

/// A preamble whose CRCs hold.
pub(super) struct Opening {
    /// Its length, with any extension.
    pub symbols: usize,
    /// In subcarrier spacings.
    pub carrier_offset: f64,
    /// It is an error if it asks for something that the spec cannot have sent.
    pub announced: Result<(Header, Body), HeaderError>,
}

/// The frames that a preamble has announced, and that have not been passed yet.
pub(super) struct Body {
    pub format: usize,
    /// One for each hop.
    frames: Vec<Frame>,
    next: usize,
    count: usize,
    /// The preamble's suits only its own format. For another, one is fitted to a frame's pilot.
    smoother: Option<Smoother>,
    /// The carrier offset, in radians for each of these frames' symbols.
    turn: f64,
}

impl Body {
    pub fn due(&self) -> &Frame {
        &self.frames[self.next % self.frames.len()]
    }

    /// What is left after the frame that is due.
    pub fn rest(mut self) -> Option<Self> {
        self.next += 1;
        (self.next < self.count).then_some(self)
    }
}

pub(super) struct Decoder<'a> {
    pub preamble: &'a Preamble<'a>,
    pub timing: Timing,
    /// One for each format, made when it is first met.
    slicers: Vec<OnceLock<Slicer>>,
}

impl<'a> Decoder<'a> {
    pub fn new(preamble: &'a Preamble<'a>, timing: Timing) -> Self {
        let formats = preamble.spec.formats().iter();
        Self {
            preamble,
            timing,
            slicers: formats.map(|_| OnceLock::new()).collect(),
        }
    }

    /// The preamble that `signal` begins with, if any. `place` is that in the list of prefixes.
    pub fn opening(&self, signal: &impl Signal, place: usize) -> Result<Option<Opening>, Wanting> {
        let (preamble, slicer) = (self.preamble, self.slicer(0));
        let heard = |count| slicer.symbols(signal, place, count).ok_or(Wanting);
        let equaliser = &slicer.equaliser;
        if !preamble.may_begin(equaliser, &heard(preamble.pilots.len())?) {
            return Ok(None);
        }
        let mut symbols = preamble.symbols();
        let Some((first, lock)) = preamble.receive(equaliser, &heard(symbols)?) else {
            return Ok(None);
        };
        let mut extension = Some(Vec::new());
        if let Some(field) = header::extension_bytes(&first).map(|bytes| preamble.extension(bytes))
        {
            symbols += field.0.symbols;
            extension = preamble.receive_extension(equaliser, &lock, &field, &heard(symbols)?);
        }
        let waveform = preamble.spec.waveform();
        Ok(extension.map(|extension| Opening {
            symbols,
            carrier_offset: lock.turn / TAU * waveform.fft_size as f64 / mean_length(waveform),
            announced: self.announced(&first, &extension, lock),
        }))
    }

    /// The place and the bytes of the frame that is due, if `signal` begins with it and every CRC
    /// holds. `clock_errors` are the sample clock's likely errors, as ratios.
    pub fn frame(
        &self,
        body: &mut Body,
        signal: &impl Signal,
        place: usize,
        clock_errors: &[f64],
    ) -> Result<Option<(Place, Vec<u8>)>, Wanting> {
        let (frame, slicer) = (body.due(), self.slicer(body.format));
        let heard = slicer
            .symbols(signal, place, frame.symbols())
            .ok_or(Wanting)?;
        let (equaliser, waveform) = (&slicer.equaliser, slicer.equaliser.spec.waveform());
        let fit = || Smoother::fit(waveform, &[&frame.sound(equaliser, &heard[0])]);
        let smoother = body.smoother.clone().unwrap_or_else(fit);
        let per_bin = TAU * mean_length(waveform) / waveform.fft_size as f64;
        let tilts: Vec<f64> = clock_errors.iter().map(|error| error * per_bin).collect();
        let received = frame.receive(equaliser, &smoother, body.turn, &tilts, &heard);
        if received.is_some() {
            body.smoother = Some(smoother);
        }
        Ok(received)
    }

    fn announced(
        &self,
        first: &[u8],
        extension: &[u8],
        lock: Lock,
    ) -> Result<(Header, Body), HeaderError> {
        let spec = self.preamble.spec;
        let header = header::unpack(first, extension, spec)?;
        let stretch =
            mean_length(spec.formats()[header.format].waveform()) / mean_length(spec.waveform());
        let body = Body {
            format: header.format,
            frames: Frame::announced(spec, &header)?,
            next: 0,
            count: header.layout.frames.into(),
            smoother: (header.format == 0).then_some(lock.smoother),
            turn: lock.turn * stretch,
        };
        Ok((header, body))
    }

    fn slicer(&self, format: usize) -> &Slicer {
        self.slicers[format]
            .get_or_init(|| Slicer::new(&self.preamble.spec.of_format(format), self.timing))
    }
}
