//! The whole receiver: from samples that start on symbol 0 to sub-bands and bytes.

use lutwave_spec::{Gain, Modulation};
use num_complex::Complex64;

use super::analyser::Analyser;
use super::block::ReceiverOptions;
use super::demodulator::Demodulator;
use super::gatherer::Gatherer;
use super::quality::{BadSubcarrier, Quality, safe_error};
use super::received::ReceivedSubband;
use super::tracker::{NoPilot, Tracker};
use crate::framing::{Assembler, Damage, Framing, FramingError, Pilots};

/// The choices of a [`Receiver`], and what it is told of the recording.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub options: ReceiverOptions,
    /// See [`Analyser::tapered`].
    pub taper: usize,
    /// What a tone of amplitude 1 is in a recording that has no pilots, if not 1.
    pub scale: Option<f64>,
    /// The gain of each position's data, if not that of its latest pilot.
    pub gains: Vec<Gain>,
    /// The signal-to-noise ratio in a bin, if it is not to be measured.
    pub snr_db: Option<f64>,
    /// The points are any complex values, and their labels mean nothing.
    pub unlabelled: bool,
    /// The length of an uncoded payload.
    pub payload_bytes: Option<u64>,
    /// An uncoded payload left no room for pilots, so they are a known part of it.
    pub pilots_are_payload: bool,
    /// The place of symbol 0 in the list of prefixes.
    pub(crate) first_place: usize,
    /// See [`Analyser::advanced`].
    pub(crate) advance: usize,
    /// The noise in a bin, if it is not to be measured in the unused ones.
    pub(crate) noise: Option<f64>,
}

/// Why a recording cannot be received.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReceiveError {
    #[error(transparent)]
    Framing(#[from] FramingError),
    #[error(transparent)]
    NoPilot(#[from] NoPilot),
}

/// What a [`Receiver`] has seen so far.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    pub symbols: u64,
    /// The mean squared distance of the data from the labels chosen, which have unit power.
    pub evm_db: Option<f64>,
    pub worst_subcarrier: Option<BadSubcarrier>,
    /// Coded blocks.
    pub blocks: u64,
    pub failed_blocks: u64,
    /// Whether the failed blocks' points lay close to labels, as they do if only the code differs.
    pub failed_cleanly: bool,
    /// Bytes of the payload that have been received, and its length if that is known.
    pub bytes: u64,
    pub payload_bytes: Option<u64>,
    pub damage: Option<Damage>,
    /// Samples after the last whole symbol.
    pub left_over: usize,
    /// See [`Demodulator::has_residual_isi`].
    pub has_residual_isi: bool,
}

/// Takes samples in pieces of any size. Fetch both its results as they come, or they pile up.
pub struct Receiver {
    demodulator: Demodulator,
    tracker: Tracker,
    pilots: Pilots,
    gatherer: Gatherer,
    assembler: Assembler,
    quality: Quality,
    settings: Settings,
    modulation: Modulation,
    is_coded: bool,
    /// Whether a block's points mean nothing until the whole of it has come.
    has_long_blocks: bool,
    subbands: Vec<ReceivedSubband>,
    symbols: u64,
    left_over: usize,
}

impl Receiver {
    pub fn new(framing: &Framing, pilots: Pilots, settings: &Settings) -> Self {
        let (spec, positions, mapping) = (framing.spec(), framing.positions(), framing.mapping());
        let analyser = Analyser::of(spec.format()).tapered(settings.taper);
        let demodulator = Demodulator::new(analyser.advanced(settings.advance), positions);
        let mut demodulator = demodulator.expect("a framing's sub-bands share no bin");
        if let Some(noise) = settings.noise {
            demodulator = demodulator.with_noise(noise);
        }
        let mut tracker = Tracker::new(spec, positions).with_gains(&settings.gains);
        if let Some(snr_db) = settings.snr_db {
            tracker = tracker.with_snr_db(snr_db);
        }
        if !pilots.are_given() {
            tracker = tracker.with_scale(settings.scale.unwrap_or(1.0));
        }
        let mut options = settings.options;
        if settings.unlabelled {
            options.passes = Some(1);
        }
        Self {
            demodulator: demodulator.starting_at(settings.first_place),
            tracker,
            pilots,
            gatherer: Gatherer::new(mapping, options),
            assembler: Assembler::new(mapping, settings.payload_bytes),
            quality: Quality::default(),
            settings: settings.clone(),
            modulation: mapping.modulation(),
            is_coded: mapping.code().is_some(),
            has_long_blocks: mapping.code().is_some() || mapping.software.is_some(),
            subbands: Vec::new(),
            symbols: 0,
            left_over: 0,
        }
    }

    pub fn push(&mut self, samples: &[Complex64]) -> Result<(), ReceiveError> {
        self.demodulator.push(samples);
        self.pass_on()
    }

    /// Ends the recording, and receives what waited for later samples.
    pub fn finish(&mut self) -> Result<(), ReceiveError> {
        self.left_over = self.demodulator.finish();
        self.pass_on()?;
        self.gather(true)?;
        self.gatherer.finish();
        self.release(!self.has_long_blocks && !self.assembler.is_complete());
        Ok(())
    }

    /// The sub-bands since the last call, pilots too, in the order that they were sent.
    pub fn take_subbands(&mut self) -> Vec<ReceivedSubband> {
        std::mem::take(&mut self.subbands)
    }

    /// The payload's bytes since the last call.
    pub fn take_bytes(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.assembler.bytes)
    }

    pub fn summary(&self) -> Summary {
        let scatter = self.gatherer.failed_scatter.get();
        Summary {
            symbols: self.symbols,
            evm_db: self.quality.evm_db(),
            worst_subcarrier: self.quality.worst(self.modulation),
            blocks: self.assembler.blocks,
            failed_blocks: self.assembler.failed,
            failed_cleanly: scatter.is_some_and(|mean| mean < 2.0 * safe_error(self.modulation)),
            bytes: self.assembler.taken,
            payload_bytes: self.assembler.length,
            damage: self.assembler.damage(),
            left_over: self.left_over,
            has_residual_isi: self.demodulator.has_residual_isi(),
        }
    }

    fn pass_on(&mut self) -> Result<(), ReceiveError> {
        while let Some(spectrum) = self.demodulator.pop() {
            let pilots = self.pilots.take(self.symbols)?;
            self.tracker.push_with(spectrum, &pilots);
            self.symbols += 1;
            self.gather(false)?;
        }
        Ok(())
    }

    fn gather(&mut self, finished: bool) -> Result<(), NoPilot> {
        while let Some(symbol) = self.tracker.pop_tracked(finished)? {
            for subband in symbol {
                let is_payload = !self.assembler.is_complete();
                let block = self.gatherer.push(subband);
                if let Some(block) = block.filter(|_| is_payload && self.is_coded) {
                    self.assembler.push_block(&block.payload, block.crc_failed);
                }
                self.release(is_payload);
            }
        }
        Ok(())
    }

    fn release(&mut self, is_payload: bool) {
        while let Some(subband) = self.gatherer.pop() {
            if is_payload && !self.settings.unlabelled {
                self.quality.measure(&subband);
            }
            for point in subband
                .points
                .iter()
                .filter(|_| is_payload && !self.is_coded)
            {
                if point.pilot.is_none() || self.settings.pilots_are_payload {
                    self.assembler.push_label(point.label);
                }
            }
            self.subbands.push(subband);
        }
    }
}
