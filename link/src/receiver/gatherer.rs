//! Gathers the tones that carry data into blocks, receives them, and hands each point back to its
//! sub-band.

use std::collections::VecDeque;

use lutwave_spec::{Modulation, Point};
use num_complex::Complex64;

use super::block::{BlockReceiver, ReceiverOptions, Reception};
use super::demapper::Demapper;
use super::detector::Observation;
use super::quality::Mean;
use super::received::{ReceivedPoint, ReceivedSubband};
use super::tracker::{Slot, Tracked};
use crate::mapping::{Mapping, MappingOptions};

/// One tone of data.
#[derive(Clone, Copy, Default)]
struct Tone {
    heard: Complex64,
    channel: Complex64,
    forecast: Complex64,
    noise: f64,
    latest_pilot: u64,
}

pub(super) struct Gatherer {
    mapping: Mapping,
    options: ReceiverOptions,
    receiver: BlockReceiver,
    demapper: Demapper,
    /// The present block's tones.
    tones: Vec<Tone>,
    /// Sub-bands whose data is not all received yet, each with the subcarriers that carry some,
    /// and its phase.
    waiting: VecDeque<(Slot, Vec<usize>, u16)>,
    /// The points of received blocks, each with the number that its block gave its subcarrier.
    points: VecDeque<(ReceivedPoint, usize)>,
    /// How far the points of the blocks that failed their CRC lay from the nearest label.
    pub failed_scatter: Mean,
}

impl Gatherer {
    pub fn new(mapping: &Mapping, options: ReceiverOptions) -> Self {
        Self {
            mapping: mapping.clone(),
            options,
            receiver: BlockReceiver::new(mapping, options),
            demapper: Demapper::new(mapping.modulation),
            tones: Vec::new(),
            waiting: VecDeque::new(),
            points: VecDeque::new(),
            failed_scatter: Mean::default(),
        }
    }

    /// Takes the next sub-band, and returns the block that it completes, if any.
    pub fn push(&mut self, tracked: Tracked) -> Option<Reception> {
        let (mut slot, mut data) = (tracked.slot, tracked.data);
        // Many pilots may wait behind a block, so their tones are not kept.
        let seen = std::mem::take(&mut slot.observation);
        let (width, subcarriers) = (seen.tones.len(), self.mapping.waveform.subcarriers);
        data.retain(|&index| index < subcarriers);
        // Editing leaves fewer tones than points, and only in sub-bands that are all data.
        for &index in data.iter().take(width) {
            let turn = self.turn(index, self.tones.len() % width);
            self.tones.push(Tone {
                heard: seen.tones[index],
                channel: seen.channel[index] * turn,
                forecast: tracked.forecast[index] * turn,
                noise: seen.noise,
                latest_pilot: tracked.latest_pilot,
            });
        }
        self.waiting.push_back((slot, data, tracked.phase));

        let size = width * self.mapping.block_subbands();
        let block: Vec<_> =
            (self.tones.len() >= size).then(|| self.tones.drain(..size).collect())?;
        let reception = self.receive(&block);
        self.keep(&reception);
        Some(reception)
    }

    /// Receives, without a code, the tones at the end that make no whole block.
    pub fn finish(&mut self) {
        let options = MappingOptions {
            modulation: Some(self.mapping.modulation),
            ..MappingOptions::default()
        };
        let plain = Mapping::new(&self.mapping.waveform, 1, options);
        let plain = plain.expect("a waveform takes the constellation that it took before");
        let receiver = BlockReceiver::new(&plain, self.options);
        let (mut tones, width) = (std::mem::take(&mut self.tones), plain.waveform.tones());
        tones.resize(tones.len().next_multiple_of(width), Tone::default());
        for subband in tones.chunks(width) {
            self.keep(&receiver.receive(&self.observations(subband, |tone| tone.channel)));
        }
    }

    /// The next sub-band, once all its data has been received.
    pub fn pop(&mut self) -> Option<ReceivedSubband> {
        let is_ready = self.waiting.front()?.1.len() <= self.points.len();
        let (slot, data, phase) = is_ready.then(|| self.waiting.pop_front())??;
        let subcarriers = 0..self.mapping.waveform.subcarriers;
        let mut data = data.into_iter().peekable();
        let point = |index: usize| {
            let received = data
                .next_if_eq(&index)
                .and_then(|_| self.points.pop_front());
            let Some((mut point, number)) = received else {
                let sent = slot.pilot.as_ref().and_then(|p| p.points.get(index));
                return self.known(sent.copied().unwrap_or(Point::MUTED), index);
            };
            let turn = self.turn(index, number);
            (point.value, point.ideal) = (point.value * turn, point.ideal * turn);
            point
        };
        Some(ReceivedSubband {
            points: subcarriers.map(point).collect(),
            symbol: slot.symbol,
            position: slot.position,
            gain: slot.gain,
            phase,
            bypass: slot.pilot.is_some_and(|pilot| pilot.bypass),
        })
    }

    /// What follows a transmission is no pilot, and spoils the channel back to the last real one.
    /// So a block that fails is tried again without the pilot after it.
    fn receive(&mut self, block: &[Tone]) -> Reception {
        let first = self
            .receiver
            .receive(&self.observations(block, |tone| tone.channel));
        if !first.crc_failed {
            return first;
        }
        let last = block.last().map(|tone| tone.latest_pilot);
        let causal = |tone: &Tone| match Some(tone.latest_pilot) == last {
            true => tone.forecast,
            false => tone.channel,
        };
        if block.iter().any(|tone| causal(tone) != tone.channel) {
            let second = self.receiver.receive(&self.observations(block, causal));
            if !second.crc_failed {
                return second;
            }
        }
        for (point, index) in first.points.iter().zip(self.mapping.subcarrier_numbers()) {
            let nearest = self.demapper.label(point.value, index);
            let ideal = self.mapping.modulation.point(nearest, index);
            self.failed_scatter.add((point.value - ideal).norm_sqr());
        }
        first
    }

    fn observations(&self, tones: &[Tone], gain: impl Fn(&Tone) -> Complex64) -> Vec<Observation> {
        let observation = |tones: &[Tone]| Observation {
            tones: tones.iter().map(|tone| tone.heard).collect(),
            channel: tones.iter().map(&gain).collect(),
            noise: tones[0].noise,
        };
        let subbands = tones.chunks(self.mapping.waveform.tones());
        subbands.map(observation).collect()
    }

    fn keep(&mut self, reception: &Reception) {
        let modulation = self.mapping.modulation;
        let bits = reception.llrs.chunks(modulation.bits() as usize);
        let points = reception.points.iter().zip(&reception.labels).zip(bits);
        for (((point, &label), bits), number) in points.zip(self.mapping.subcarrier_numbers()) {
            let point = ReceivedPoint {
                value: point.value,
                label,
                ideal: modulation.point(label, number),
                llrs: std::array::from_fn(|bit| bits.get(bit).copied().unwrap_or(0.0)),
                pilot: None,
            };
            self.points.push_back((point, number));
        }
    }

    fn known(&self, sent: Point, index: usize) -> ReceivedPoint {
        let ideal = self.mapping.waveform.modulation.point(sent.word, index);
        let label = self.demapper.label(ideal, index);
        let certain = |bit: usize| match label >> bit & 1 {
            _ if bit >= self.mapping.modulation.bits() as usize => 0.0,
            0 => f32::INFINITY,
            _ => f32::NEG_INFINITY,
        };
        ReceivedPoint {
            value: if sent.muted { Complex64::ZERO } else { ideal },
            label,
            ideal,
            llrs: std::array::from_fn(certain),
            pilot: Some(sent),
        }
    }

    /// Pilots among the data put a block's point `number` on subcarrier `index`, where a π/2-BPSK
    /// core turns it by this much more.
    fn turn(&self, index: usize, number: usize) -> Complex64 {
        match self.mapping.waveform.modulation {
            turned @ Modulation::Pi2Bpsk if index != number => {
                turned.point(0, index) * turned.point(0, number).conj()
            }
            _ => Complex64::ONE,
        }
    }
}
