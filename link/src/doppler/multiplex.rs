//! Sends each user its own file, on the bins and at the power that a plan gives it.

use std::io::Read;

use lutwave_spec::Symbol;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::coding::Coding;
use super::timetable::Timetable;
use super::transmitter::Transmitter;
use crate::framing::{Encoder, Framing, FramingError};

/// A file that could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct PayloadError {
    /// The index of its user in the plan.
    pub user: usize,
    pub cause: FramingError,
}

/// Yields symbols without end. Where a user has no file, or no more of it, its bins carry random
/// data, so that everybody hears the interference that the plan expects.
pub struct Multiplex<'a, R> {
    transmitter: &'a Transmitter,
    timetable: Timetable,
    streams: Vec<Stream<R>>,
    next: u64,
    rng: ChaCha8Rng,
}

struct Stream<R> {
    user: usize,
    /// Until it is spent.
    encoder: Option<Encoder<R>>,
    pilot: Symbol,
}

impl<'a, R: Read> Multiplex<'a, R> {
    /// `files` has an item for each user of the transmitter's plan: its file and that file's length.
    pub fn new(transmitter: &'a Transmitter, coding: Coding, files: Vec<Option<(R, u64)>>) -> Self {
        let (plan, waveform) = (transmitter.plan(), transmitter.spec().waveform());
        let numbered = (0..plan.users.len()).zip(files);
        let (users, files): (Vec<_>, Vec<_>) = numbered
            .filter_map(|(user, file)| Some((user, file?)))
            .unzip();
        let timetable = Timetable::new(plan, &users, coding);
        let stream = |((user, (file, length)), share)| {
            let ends = timetable.ends(share, waveform);
            let (framing, pilots): (Framing, _) = ends.expect("the core holds its plan's bins");
            let encoder = Encoder::new(&framing, pilots, file, length);
            Stream {
                user,
                encoder: Some(encoder.expect("a timetable has a code")),
                pilot: framing.mapping().pilot(framing.positions()),
            }
        };
        let streams = users.into_iter().zip(files).zip(&timetable.shares);
        Self {
            streams: streams.map(stream).collect(),
            transmitter,
            timetable,
            next: 0,
            rng: ChaCha8Rng::seed_from_u64(1),
        }
    }

    pub fn timetable(&self) -> &Timetable {
        &self.timetable
    }

    /// Whether every file has been sent, and the last symbol was a pilot to close the last gap.
    pub fn may_end(&self) -> bool {
        let is_closed = |last| self.timetable.rhythm().is_pilot(last);
        self.streams.iter().all(|stream| stream.encoder.is_none())
            && self.next.checked_sub(1).is_some_and(is_closed)
    }

    pub fn symbol(&mut self) -> Result<Symbol, PayloadError> {
        let rhythm = self.timetable.rhythm();
        let (slot, is_pilot) = (rhythm.slot(self.next), rhythm.is_pilot(self.next));
        self.next += 1;
        let mut labels = vec![None; self.transmitter.spec().waveform().fft_size];
        for (stream, share) in self.streams.iter_mut().zip(&self.timetable.shares) {
            let coded = stream.next()?;
            let sent = if is_pilot { &stream.pilot } else { &coded };
            for subband in sent.iter().filter(|_| share.slot == slot) {
                let point = subband.points[0];
                labels[subband.position as usize] = (!point.muted).then_some(point.word);
            }
        }
        let label = |bin: usize| labels[bin].unwrap_or_else(|| self.rng.gen_range(0..4));
        Ok(self.transmitter.symbol(slot, label))
    }
}

impl<R: Read> Stream<R> {
    /// The user's share of the next symbol, which is empty once its file has been sent.
    fn next(&mut self) -> Result<Symbol, PayloadError> {
        let (user, symbol) = (self.user, self.encoder.as_mut().and_then(Encoder::next));
        if symbol.is_none() {
            self.encoder = None;
        }
        let symbol = symbol.unwrap_or(Ok(Symbol::new()));
        symbol.map_err(|cause| PayloadError { user, cause })
    }
}
