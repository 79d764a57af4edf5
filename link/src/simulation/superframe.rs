//! Superframes with random guards, read by a receiver that knows only the preamble's band.

use lutwave_spec::settings::Entry;
use lutwave_spec::{Spec, SpecError};
use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::channel_keys;
use super::experiment::Experiment;
use super::keys::Keys;
use super::measure::Tally;
use super::plans::Plans;
use super::source::Source;
use crate::channel::add_noise;
use crate::coding::Rate;
use crate::decibels::from_db;
use crate::guards::{Allocation, sendable_counts};
use crate::receiver::Analyser;
use crate::superframe::{Heard, Layout, Preamble, Reader, Sender, SuperframeError};

pub(super) const CURVE_KEYS: &[&str] = &[
    "spec",
    "preamble",
    "judge",
    "code",
    "paths",
    "carrier_offset",
    "doppler",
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
            analyser: Analyser::new(plan.spec().waveform()),
            source: Source {
                plan,
                positions: Vec::new(),
                profile: channel_keys::profile(keys)?,
            },
        })
    }

    /// One frame whose control and data each lie somewhere within its pilots.
    fn random_layout(&self, rng: &mut impl Rng) -> Layout {
        let (spec, waveform) = (self.source.plan.spec(), self.source.waveform());
        let half = waveform.fft_size as i32 / 2;
        let mut within = |first: i32, bins: usize| {
            let span = |count: usize| (count - 1) * waveform.stride + 1;
            let counts = sendable_counts(spec)
                .filter(|&count| count >= self.preamble.1 && span(count) <= bins);
            let count = *counts
                .collect::<Vec<_>>()
                .choose(rng)
                .expect("the preamble's own width fits");
            let first = first + rng.gen_range(0..=bins - span(count)) as i32;
            Allocation::new(spec, first, count).expect("it is sendable and within the band")
        };
        let pilot = within(-half, waveform.fft_size);
        let [control, data] = [(); 2].map(|()| within(pilot.first, pilot.bins(spec)));
        let symbol_bits = data.points(spec) * waveform.modulation.for_payload().bits() as usize;
        let data_symbols = FRAME_BITS.div_ceil(symbol_bits) as u8;
        Layout {
            pilot,
            control,
            data,
            frames: 1,
            data_symbols,
            code: self.code,
        }
    }

    /// What was sent, and what was heard.
    fn exchange(
        &self,
        es_n0_db: f64,
        rng: &mut impl Rng,
    ) -> Result<(Layout, Vec<u8>, Vec<Heard>), SuperframeError> {
        let preamble = Preamble::new(self.source.plan.spec(), self.preamble.0, self.preamble.1)?;
        let layout = self.random_layout(rng);
        let mut symbols = vec![Vec::new(); rng.gen_range(0..=LONGEST_WAIT)];
        let mut payload = Vec::new();
        let mut sender = Sender::new(&preamble, u32::MAX);
        let fill = |bytes: &mut [u8]| {
            rng.fill_bytes(bytes);
            payload.extend_from_slice(bytes);
            Ok::<_, SuperframeError>(())
        };
        sender.superframe(&layout, fill, |symbol| {
            symbols.push(symbol.clone());
            Ok(())
        })?;
        symbols.extend(sender.flush());

        let (mut samples, _) = self.source.send(&symbols, rng);
        let bin_noise = self.analyser.point_energy() / from_db(es_n0_db);
        add_noise(&mut samples, bin_noise / self.analyser.noise_gain(), rng);
        let mut reader = Reader::new(&preamble);
        reader.push(&samples);
        let heard = std::iter::from_fn(|| reader.pop().transpose()).collect::<Result<_, _>>()?;
        Ok((layout, payload, heard))
    }
}

impl Experiment for Superframes {
    /// A superframe is right or wrong as a whole, so it counts as one block of one bit.
    fn trial(&self, es_n0_db: f64, rng: &mut ChaCha8Rng) -> Tally {
        let is_right =
            self.exchange(es_n0_db, rng)
                .is_ok_and(|(sent, payload, heard)| match &heard[..] {
                    [Heard::Preamble { layout, .. }, frame] if *layout == sent => {
                        self.judge == Judge::Guards
                            || matches!(frame, Heard::Frame { bytes, .. } if *bytes == payload)
                    }
                    _ => false,
                });
        Tally::block(1, u64::from(!is_right))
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
