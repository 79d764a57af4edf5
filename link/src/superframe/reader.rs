//! From samples to superframes, knowing only the preamble's band.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use lutwave_spec::{Kind, Waveform};
use num_complex::Complex64;

use super::equaliser::{Bins, Equaliser};
use super::error::SuperframeError;
use super::frame::Frame;
use super::header;
use super::heard::Heard;
use super::preamble::{Lock, Preamble};

/// The frames that a preamble has announced.
struct Body<'a> {
    frame: Frame<'a>,
    frames_left: u8,
    lock: Lock,
}

/// Takes samples in pieces of any size. The first must be the first of a symbol, but not of a
/// superframe: wherever no frame is due, the reader looks for a preamble symbol by symbol.
pub struct Reader<'a> {
    preamble: &'a Preamble<'a>,
    equaliser: Equaliser<'a>,
    /// How late each window is taken, and for each bin the turn that undoes that.
    delay: usize,
    advance: Vec<Complex64>,
    samples: VecDeque<Complex64>,
    symbols: VecDeque<Bins>,
    /// The number of the first of `symbols`.
    first: usize,
    body: Option<Body<'a>>,
}

impl<'a> Reader<'a> {
    pub fn new(preamble: &'a Preamble<'a>) -> Self {
        let waveform = preamble.spec.waveform();
        let delay = window_delay(waveform);
        let shift = waveform.bin_shift();
        let advance = |bin| {
            Complex64::cis(-TAU * (bin as f64 + shift) * delay as f64 / waveform.fft_size as f64)
        };
        Self {
            preamble,
            equaliser: Equaliser::new(preamble.spec),
            delay,
            advance: (0..waveform.fft_size).map(advance).collect(),
            samples: VecDeque::new(),
            symbols: VecDeque::new(),
            first: 0,
            body: None,
        }
    }

    pub fn push(&mut self, samples: &[Complex64]) {
        self.samples.extend(samples);
    }

    /// The next thing in the samples so far. It is an error if a sound header asks for something
    /// that the spec cannot have sent.
    pub fn pop(&mut self) -> Result<Option<Heard>, SuperframeError> {
        match self.body.take().filter(|body| body.frames_left > 0) {
            Some(mut body) => {
                let heard = self.next_frame(&mut body);
                self.body = Some(body);
                Ok(heard)
            }
            None => self.next_preamble(),
        }
    }

    fn next_frame(&mut self, body: &mut Body) -> Option<Heard> {
        self.analyse(body.frame.symbols())?;
        let symbols = self.symbols.make_contiguous();
        let heard = body
            .frame
            .receive(&self.equaliser, &body.lock, self.first, symbols);
        self.skip(body.frame.symbols());
        body.frames_left -= 1;
        Some(heard)
    }

    fn next_preamble(&mut self) -> Result<Option<Heard>, SuperframeError> {
        let (preamble, spec) = (self.preamble, self.preamble.spec);
        while self.analyse(preamble.symbols()).is_some() {
            let Some((header, lock)) =
                preamble.receive(&self.equaliser, self.symbols.make_contiguous())
            else {
                self.skip(1);
                continue;
            };
            let (symbol, layout) = (self.first, header::unpack(&header, spec)?);
            self.body = Some(Body {
                frame: Frame::new(spec, &layout)?,
                frames_left: layout.frames,
                lock,
            });
            self.skip(preamble.symbols());
            return Ok(Some(Heard::Preamble { symbol, layout }));
        }
        Ok(None)
    }

    /// Makes `count` symbols ready, if their samples have come.
    fn analyse(&mut self, count: usize) -> Option<()> {
        while self.symbols.len() < count {
            let number = self.first + self.symbols.len();
            let length = self.equaliser.spec.waveform().symbol_length(number);
            let window = self
                .samples
                .make_contiguous()
                .get(self.delay..self.delay + length)?;
            let bins = self.equaliser.analyser.bins(number, window);
            self.symbols.push_back(
                bins.iter()
                    .zip(&self.advance)
                    .map(|(bin, turn)| bin * turn)
                    .collect(),
            );
            self.samples.drain(..length);
        }
        Some(())
    }

    fn skip(&mut self, symbols: usize) {
        self.symbols.drain(..symbols);
        self.first += symbols;
    }
}

/// Where a filter outlasts the prefix, this centres the window on the filtered symbol.
fn window_delay(waveform: &Waveform) -> usize {
    if waveform.kind != Kind::FOfdm {
        return 0;
    }
    let prefix = waveform.shortest_symbol() - waveform.fft_size;
    let energy: f64 = waveform.taps.iter().map(|tap| tap * tap).sum();
    let moment: f64 = waveform
        .taps
        .iter()
        .enumerate()
        .map(|(delay, tap)| delay as f64 * tap * tap)
        .sum();
    let centred = (moment / energy - prefix as f64 / 2.0).round() as usize;
    centred.min(waveform.tail_length().saturating_sub(prefix))
}
