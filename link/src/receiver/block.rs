//! The iterative receiver: detect, decode, make a replica of what was sent, and go again.

use num_complex::Complex64;

use super::demapper::{Demapper, Estimate};
use super::detector::{Detector, Equalised, Equaliser, Observation};
use crate::Mapping;
use crate::coding::Decoding;
use crate::transform::Transform;

/// What a later pass knows of the points that were sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Replica {
    /// The most likely points.
    Hard,
    /// Each point's mean, and how far it can be trusted.
    #[default]
    Soft,
}

impl Replica {
    pub const NAMES: &[(&str, Self)] = &[("hard", Self::Hard), ("soft", Self::Soft)];
}

/// The choices that are the receiver's alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReceiverOptions {
    pub equaliser: Equaliser,
    pub replica: Replica,
    /// The most times that a block is decoded. If unset: 1 without editing, else 2 with a hard
    /// replica and 8 with a soft one.
    pub passes: Option<usize>,
}

impl ReceiverOptions {
    pub const MOST_PASSES: usize = 100;
}

/// What the receiver makes of one block.
#[derive(Clone, Debug, Default)]
pub struct Reception {
    /// Each point as the last pass saw it.
    pub points: Vec<Estimate>,
    /// The LLR of each of those points' bits, before any decoding.
    pub llrs: Vec<f32>,
    /// Each point's label, as corrected by the code if there is one.
    pub labels: Vec<u32>,
    /// Empty without a code.
    pub payload: Vec<u8>,
    pub crc_failed: bool,
    pub passes: usize,
}

/// Turns what was observed of a block into its data. It is given nothing else.
#[derive(Clone)]
pub struct BlockReceiver {
    mapping: Mapping,
    detector: Detector,
    demapper: Demapper,
    replica: Replica,
    passes: usize,
}

/// The least uncertainty that a soft replica is given, so that a wrong one can still be overruled.
const LEAST_VARIANCE: f64 = 1e-3;

impl BlockReceiver {
    pub fn new(mapping: &Mapping, options: ReceiverOptions) -> Self {
        let waveform = &mapping.waveform;
        let in_the_core = || Transform::new(waveform.spreading, waveform.subcarriers);
        let transform = mapping.software.clone().unwrap_or_else(in_the_core);
        let passes = match (options.passes, &waveform.editing, options.replica) {
            _ if !transform.spreads() => 1,
            (Some(passes), ..) => passes,
            (None, None, _) => 1,
            (None, Some(_), Replica::Hard) => 2,
            (None, Some(_), Replica::Soft) => 8,
        };
        Self {
            detector: Detector::new(transform, waveform.editing.clone(), options.equaliser),
            demapper: Demapper::new(mapping.modulation),
            mapping: mapping.clone(),
            replica: options.replica,
            passes,
        }
    }

    /// Takes an observation of each of the block's [`Mapping::block_subbands`].
    pub fn receive(&self, block: &[Observation]) -> Reception {
        let equalise = |group| self.detector.equalise(group, self.mapping.amplitude());
        let groups: Vec<_> = block.chunks(self.mapping.group).map(equalise).collect();
        let looks = groups.iter().map(|group| self.detector.first_look(group));
        let mut points: Vec<_> = looks.flatten().collect();
        let mut passes = 1;
        loop {
            let llrs = self.llrs(&points);
            let decoding = self.mapping.code().map(|code| code.decode(&llrs));
            let labels = || {
                let signs = || llrs.iter().map(|llr| *llr < 0.0).collect();
                let bits = decoding.as_ref().map_or_else(signs, Decoding::codeword);
                self.mapping.labels(&bits)
            };
            let crc_holds = decoding.as_ref().map(|decoding| decoding.crc_holds);
            if crc_holds == Some(true) || passes >= self.passes {
                return Reception {
                    labels: labels(),
                    payload: decoding.map(|d| d.payload).unwrap_or_default(),
                    crc_failed: crc_holds == Some(false),
                    points,
                    llrs,
                    passes,
                };
            }
            match self.replica {
                Replica::Hard => self.hard_pass(&groups, &labels(), &mut points),
                Replica::Soft => {
                    let posteriors = decoding.map_or(llrs, |decoding| decoding.posteriors());
                    self.soft_pass(&groups, &posteriors, &mut points);
                }
            }
            passes += 1;
        }
    }

    fn llrs(&self, points: &[Estimate]) -> Vec<f32> {
        let mut llrs = Vec::with_capacity(self.mapping.block_bits());
        for (&point, index) in points.iter().zip(self.mapping.subcarrier_numbers()) {
            self.demapper.append_llrs(point, index, &mut llrs);
        }
        llrs
    }

    fn hard_pass(&self, groups: &[Equalised], labels: &[u32], points: &mut [Estimate]) {
        let replica = self.mapping.points(labels);
        let replicas = groups
            .iter()
            .zip(replica.chunks(points.len() / groups.len()));
        let values = replicas.flat_map(|(group, replica)| self.detector.restore(group, replica));
        for (point, value) in points.iter_mut().zip(values) {
            point.value = value;
        }
    }

    fn soft_pass(&self, groups: &[Equalised], posteriors: &[f32], points: &mut [Estimate]) {
        let labels = posteriors.chunks(self.mapping.modulation.bits() as usize);
        let indexed = labels.zip(self.mapping.subcarrier_numbers());
        let expected = indexed.map(|(llrs, index)| self.demapper.expected(llrs, index));
        let expected: Vec<_> = expected.collect();
        let size = points.len() / groups.len();
        let pairs = expected.chunks(size).zip(points.chunks_mut(size));
        for (group, (expected, points)) in groups.iter().zip(pairs) {
            let (replica, uncertainty) = extrinsic(expected, points);
            points.copy_from_slice(&self.detector.cancel(group, &replica, uncertainty));
        }
    }
}

/// What the decoder's `expected` points say beyond the `detected` ones that it was given, as a
/// replica and its uncertainty. Feeding the detector its own output back would make it overconfident.
fn extrinsic(expected: &[Estimate], detected: &[Estimate]) -> (Vec<Complex64>, f64) {
    let mean_variance = |points: &[Estimate]| {
        points.iter().map(|point| point.variance).sum::<f64>() / points.len() as f64
    };
    let (after, before) = (mean_variance(expected), mean_variance(detected));
    let share = (after / before).min(0.9);
    let pairs = expected.iter().zip(detected);
    let replica = pairs.map(|(new, old)| (new.value - old.value * share) / (1.0 - share));
    (
        replica.collect(),
        (after / (1.0 - share)).max(LEAST_VARIANCE),
    )
}
