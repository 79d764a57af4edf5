//! Superframes with random formats, guards and hops, read by a receiver that knows only the preamble's band.

use lutwave_spec::settings::Entry;
use lutwave_spec::{Spec, SpecError, TaggedSymbol};
use num_complex::Complex64;
use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::channel_keys;
use super::experiment::Experiment;
use super::faults::Faults;
use super::keys::Keys;
use super::measure::Tally;
use super::plans::Plans;
use super::source::Source;
use crate::channel::add_noise;
use crate::coding::Rate;
use crate::decibels::from_db;
use crate::guards::{Allocation, counts_within, span};
use crate::receiver::Analyser;
use crate::superframe::{
    Event, Header, HeaderError, Layout, MOST_HOPS, Preamble, Reader, Search, Sender,
};

pub(super) const CURVE_KEYS: &[&str] = &[
    "spec",
    "preamble",
    "judge",
    "code",
    "hops",
    "paths",
    "carrier_offset",
    "doppler",
    "sync",
];

/// A frame has the fewest data symbols that hold this many bits.
const FRAME_BITS: usize = 512;

/// The most silent symbols before a superframe, so that the receiver has to find it.
const LONGEST_WAIT: usize = 2;

/// What must be right for a superframe to count as received.
#[derive(Clone, Copy, PartialEq)]
enum Judge {
    Guards,
    Payload,
}

pub(super) struct Superframes {
    source: Source,
    analyser: Analyser,
    preamble: (i32, usize),
    judge: Judge,
    code: Rate,
    hops: u8,
    /// With these, the receiver is not given the timing.
    faults: Option<Faults>,
}

impl Superframes {
    pub fn read(keys: &Keys, plans: &mut Plans) -> Result<Self, SpecError> {
        let plan = plans.get(keys.require("spec")?)?;
        let judges = [("guards", Judge::Guards), ("payload", Judge::Payload)];
        Ok(Self {
            preamble: read_preamble(keys.require("preamble")?, plan.spec())?,
            judge: keys
                .optional("judge", |entry| entry.choice(&judges))?
                .unwrap_or(Judge::Guards),
            code: keys
                .optional("code", |entry| entry.choice(Rate::NAMES))?
                .unwrap_or(Rate::Half),
            hops: keys
                .optional("hops", |entry| entry.integer(0..=MOST_HOPS as u8))?
                .unwrap_or(0),
            faults: keys.optional("sync", Faults::read)?,
            analyser: Analyser::of(plan.spec().format()),
            source: Source {
                plan,
                positions: Vec::new(),
                profile: channel_keys::profile(keys)?,
            },
        })
    }

    /// A superframe in any format. It has one frame, or one for each hop.
    fn random_header(&self, rng: &mut impl Rng) -> Header {
        let spec = self.source.plan.spec();
        let format = match spec.formats().len() {
            1 => 0,
            formats => rng.gen_range(0..formats),
        };
        let layout = self.random_layout(&spec.of_format(format), rng);
        let room = -(layout.pilot.guard_low as i32)..=layout.pilot.guard_high as i32;
        let hops = (0..self.hops).map(|_| rng.gen_range(room.clone()));
        Header::from(layout)
            .with_format(format)
            .with_hops(hops.collect())
    }

    /// Control and data each lie somewhere within the pilots, and none is narrower than the preamble
    /// unless its format must be.
    fn random_layout(&self, spec: &Spec, rng: &mut impl Rng) -> Layout {
        let waveform = spec.waveform();
        let widest = counts_within(spec, waveform.fft_size).last();
        let fewest = self.preamble.1.min(widest.unwrap_or(0));
        let mut within = |first: i32, bins: usize| {
            let counts: Vec<_> = counts_within(spec, bins)
                .filter(|&count| count >= fewest)
                .collect();
            let count = *counts.choose(rng).expect("the narrowest width fits");
            let first = first + rng.gen_range(0..=bins - span(spec, count)) as i32;
            Allocation::new(spec, first, count).expect("it is sendable and within the band")
        };
        let pilot = within(-(waveform.fft_size as i32) / 2, waveform.fft_size);
        let [control, data] = [(); 2].map(|()| within(pilot.first, pilot.bins(spec)));
        let symbol_bits = data.points(spec) * waveform.modulation.for_payload().bits() as usize;
        Layout {
            pilot,
            control,
            data,
            frames: self.hops.max(1),
            data_symbols: FRAME_BITS
                .div_ceil(symbol_bits)
                .try_into()
                .unwrap_or(u8::MAX),
            code: self.code,
        }
    }

    /// Whether a random superframe is received.
    fn exchange(&self, es_n0_db: f64, rng: &mut impl Rng) -> Result<bool, HeaderError> {
        let preamble = Preamble::new(self.source.plan.spec(), self.preamble.0, self.preamble.1)?;
        let header = self.random_header(rng);
        let mut symbols = vec![TaggedSymbol::default(); rng.gen_range(0..=LONGEST_WAIT)];
        let mut payload = Vec::new();
        let mut sender = Sender::new(&preamble, u32::MAX);
        let fill = |bytes: &mut [u8]| {
            rng.fill_bytes(bytes);
            payload.extend_from_slice(bytes);
            Ok::<_, HeaderError>(())
        };
        sender.announce(&header, fill, |symbol| {
            symbols.push(symbol.clone());
            Ok(())
        })?;
        symbols.extend(sender.flush().map(Into::into));

        let mut samples = match &self.faults {
            Some(faults) => faults.capture(&self.source, &symbols, &[], rng),
            None => self.source.send_tagged(&symbols, rng).0,
        };
        let bin_noise = self.analyser.point_energy() / from_db(es_n0_db);
        add_noise(&mut samples, bin_noise / self.analyser.noise_gain(), rng);
        Ok(self.is_right(&header, &payload, &self.receive(&preamble, &samples)?))
    }

    fn receive(
        &self,
        preamble: &Preamble,
        samples: &[Complex64],
    ) -> Result<Vec<Event>, HeaderError> {
        if self.faults.is_none() {
            let mut reader = Reader::new(preamble);
            reader.push(samples);
            return std::iter::from_fn(|| reader.next_event().transpose()).collect();
        }
        let mut search = Search::new(preamble, 1.0).expect("the rates are equal");
        search.push(samples);
        search.finish();
        std::iter::from_fn(|| search.next_event().transpose()).collect()
    }

    fn is_right(&self, sent: &Header, payload: &[u8], events: &[Event]) -> bool {
        let [Event::Preamble { header, .. }, frames @ ..] = events else {
            return false;
        };
        let bytes = frames.iter().flat_map(|frame| match frame {
            Event::Frame { bytes, .. } => &bytes[..],
            _ => &[],
        });
        header == sent
            && frames.len() == usize::from(sent.layout.frames)
            && (self.judge == Judge::Guards || bytes.eq(payload))
    }
}

impl Experiment for Superframes {
    /// A superframe is right or wrong as a whole, so it counts as one block of one bit.
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally {
        Tally::block(1, u64::from(self.exchange(es_n0_db, rng) != Ok(true)))
    }

    fn is_coded(&self) -> bool {
        true
    }
}

fn read_preamble(entry: Entry, spec: &Spec) -> Result<(i32, usize), SpecError> {
    let Ok(&[first, count]) = entry.list(2..=2).as_deref() else {
        return Err(entry.error("must be [first, count]: its lowest bin and how many it uses"));
    };
    let size = spec.waveform().fft_size;
    let (first, count) = (
        first.integer(-(size as i32) / 2..=size as i32 / 2)?,
        count.integer(1..=size)?,
    );
    Preamble::new(spec, first, count).map_err(|cause| entry.error(cause))?;
    Ok((first, count))
}
