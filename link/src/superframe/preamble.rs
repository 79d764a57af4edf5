//! The preamble: two pilot symbols and the header, in a band that every receiver knows.

use std::ops::Range;

use lutwave_spec::{Spec, Symbol};
use num_complex::Complex64;

use super::drift::Drift;
use super::equaliser::{Bins, ChannelEstimate, Equaliser};
use super::error::{FEWEST_SUBCARRIERS, SuperframeError};
use super::field::{Field, decoded};
use super::header;
use super::layout::Header;
use crate::coding::BlockCode;
use crate::guards::Allocation;
use crate::receiver::{Smoother, Sounding};

/// Two symbols that are less alike than this, with the pilots taken out, are not worth decoding.
const LEAST_COHERENCE: f64 = 0.2;

/// Guesses of the carrier offset end the preamble this many radians apart.
const TURN_STEP: f64 = 0.8;

/// A preamble's band, and the spec that it is sent with. It is always in the spec's first format.
#[derive(Clone)]
pub struct Preamble<'a> {
    pub(super) spec: &'a Spec,
    pub(super) pilots: Vec<Symbol>,
    pub(super) field: Field,
    code: BlockCode,
}

/// What a preamble shows besides its header.
pub(super) struct Lock {
    /// Suits the echoes and the noise of the channel.
    pub smoother: Smoother,
    /// The carrier offset, in radians a symbol.
    pub turn: f64,
    /// At the preamble's first symbol.
    channel: ChannelEstimate,
}

impl<'a> Preamble<'a> {
    /// A preamble on `count` subcarriers from bin `first` upward.
    pub fn new(spec: &'a Spec, first: i32, count: usize) -> Result<Self, SuperframeError> {
        if count < FEWEST_SUBCARRIERS {
            return Err(SuperframeError::NarrowPreamble(count));
        }
        let band = Allocation::new(spec, first, count)?;
        let (field, code) = Field::for_message(spec, band, header::BYTES);
        let pilots = Field::robust(spec, band, 2).pilots();
        Ok(Self {
            spec,
            pilots,
            field,
            code,
        })
    }

    /// Its length, without the extension that announces a format or hops.
    pub fn symbols(&self) -> usize {
        self.pilots.len() + self.field.symbols
    }

    /// Where a preamble or a frame starts in its list of prefixes, if that has run on to `place`.
    /// Only a core with formats can restart the list.
    pub(super) fn starting_place(&self, place: usize) -> usize {
        if self.spec.has_formats() { 0 } else { place }
    }

    /// Every place that a preamble may have in the list of prefixes.
    pub(super) fn starting_places(&self) -> Range<usize> {
        match self.spec.has_formats() {
            true => 0..1,
            false => 0..self.spec.waveform().cyclic_prefix.len(),
        }
    }

    pub(super) fn send(&self, header: &Header) -> Vec<Symbol> {
        let (first, extension) = header::pack(header);
        let mut symbols = self.with_header(&first);
        if let Some(bytes) = extension {
            let (field, code) = self.extension(bytes.len());
            symbols.extend(field.send(&code.encode(&bytes)));
        }
        symbols
    }

    /// The field and the code of an extension of this many bytes.
    pub(super) fn extension(&self, bytes: usize) -> (Field, BlockCode) {
        Field::for_message(self.spec, self.field.band, bytes)
    }

    /// The bytes of the extension that follows the preamble at the start of `heard`, if its CRC holds.
    pub(super) fn receive_extension(
        &self,
        equaliser: &Equaliser,
        lock: &Lock,
        (field, code): &(Field, BlockCode),
        heard: &[Bins],
    ) -> Option<Vec<u8>> {
        let (drift, heard) = (
            Drift::new(lock.turn, self.symbols()),
            &heard[self.symbols()..],
        );
        let mut drifts = [drift, drift.following_data(0.0)].into_iter();
        drifts.find_map(|mut drift| {
            decoded(
                code,
                &equaliser.read(field, heard, &lock.channel, &mut drift),
            )
        })
    }

    /// Whether the first two symbols are enough like the pilots to be worth decoding.
    pub(super) fn may_begin(&self, equaliser: &Equaliser, heard: &[Bins]) -> bool {
        let pilots = self.sound(equaliser, &self.pilots, heard);
        coherence(&pilots[0], &pilots[1]) >= LEAST_COHERENCE
    }

    /// The bytes of the header's first block, if `heard` begins with a preamble whose CRC holds.
    pub(super) fn receive(&self, equaliser: &Equaliser, heard: &[Bins]) -> Option<(Vec<u8>, Lock)> {
        let pilots = self.sound(equaliser, &self.pilots, heard);
        // Two symbols measure the carrier offset only roughly, so the CRC picks among its neighbours.
        let (rough, step) = (turn_across(&pilots, 1), TURN_STEP / self.symbols() as f64);
        let nearby = [0.0, 1.0, -1.0, 2.0, -2.0].map(|steps| rough + steps * step);
        let smoother = Smoother::fit(self.spec.waveform(), &[&combined(&pilots, rough)]);
        let header = std::iter::once(0.0).chain(nearby).find_map(|turn| {
            let sounding = combined(&pilots, turn);
            let channel = ChannelEstimate::new(&self.field, &sounding, &smoother);
            let (heard, mut drift) = (&heard[pilots.len()..], Drift::new(turn, pilots.len()));
            decoded(
                &self.code,
                &equaliser.read(&self.field, heard, &channel, &mut drift),
            )
        })?;

        // The header is known now, so all of the preamble serves as pilots.
        let soundings = self.sound(equaliser, &self.with_header(&header), heard);
        let turn = refined_turn(&soundings);
        let sounding = combined(&soundings, turn);
        let smoother = Smoother::fit(self.spec.waveform(), &[&sounding]);
        let channel = ChannelEstimate::new(&self.field, &sounding, &smoother);
        Some((
            header,
            Lock {
                smoother,
                turn,
                channel,
            },
        ))
    }

    fn with_header(&self, header: &[u8]) -> Vec<Symbol> {
        [
            self.pilots.clone(),
            self.field.send(&self.code.encode(header)),
        ]
        .concat()
    }

    fn sound(&self, equaliser: &Equaliser, sent: &[Symbol], heard: &[Bins]) -> Vec<Sounding> {
        let pairs = sent.iter().zip(heard);
        pairs
            .map(|(sent, bins)| equaliser.sound(self.field.band, sent, bins))
            .collect()
    }
}

fn products<'a>(earlier: &'a Sounding, later: &'a Sounding) -> impl Iterator<Item = Complex64> {
    earlier
        .matched
        .iter()
        .zip(&later.matched)
        .map(|(a, b)| a.conj() * b)
}

/// 1 if every bin has turned by the same angle, whatever the echoes, and near 0 for noise.
fn coherence(earlier: &Sounding, later: &Sounding) -> f64 {
    let most: f64 = products(earlier, later).map(|product| product.norm()).sum();
    products(earlier, later).sum::<Complex64>().norm() / most.max(f64::MIN_POSITIVE)
}

/// The angle between symbols that are `lag` apart.
fn turn_across(soundings: &[Sounding], lag: usize) -> f64 {
    let pairs = soundings.iter().zip(&soundings[lag..]);
    pairs
        .flat_map(|(earlier, later)| products(earlier, later))
        .sum::<Complex64>()
        .arg()
}

/// A long lag measures the turn best, and a short one says how many whole turns it hides.
fn refined_turn(soundings: &[Sounding]) -> f64 {
    let (coarse, lag) = (turn_across(soundings, 1), 2 * soundings.len() / 3);
    let rest = Complex64::cis(turn_across(soundings, lag) - coarse * lag as f64).arg();
    coarse + rest / lag as f64
}

/// All soundings as one, at the time of the first.
fn combined(soundings: &[Sounding], turn: f64) -> Sounding {
    let mut sum = soundings[0].clone();
    for (age, later) in soundings.iter().enumerate().skip(1) {
        let back = Complex64::cis(-turn * age as f64);
        for tone in 0..sum.energy.len() {
            sum.matched[tone] += later.matched[tone] * back;
            sum.energy[tone] += later.energy[tone];
        }
    }
    sum
}
