//! Reads fields through a channel that pilots in some other band have measured.

use lutwave_spec::{Spec, Spreading, Symbol};
use num_complex::Complex64;

use super::drift::Drift;
use super::field::{Field, plain_mapping};
use crate::guards::Allocation;
use crate::receiver::{
    Analyser, BlockReceiver, Demapper, Observation, PilotTones, ReceiverOptions, Smoother, Sounding,
};

/// All N bins of one symbol.
pub(super) type Bins = Vec<Complex64>;

/// The channel at the time of a pilot.
pub(super) struct ChannelEstimate {
    /// The used bins of the pilot's band, rising.
    bins: Vec<i32>,
    /// At each of them, without the transmitter's filter.
    gains: Vec<Complex64>,
    noise: f64,
}

impl ChannelEstimate {
    pub fn new(pilot: &Field, sounding: &Sounding, smoother: &Smoother) -> Self {
        Self {
            bins: pilot.bins(),
            gains: smoother.channel(sounding),
            noise: smoother.noise(),
        }
    }

    /// The gain at the measured bin that is nearest to `bin`.
    fn near(&self, bin: i32) -> Complex64 {
        let above = self
            .bins
            .partition_point(|&own| own < bin)
            .min(self.bins.len() - 1);
        let below = above.saturating_sub(1);
        let is_lower = bin - self.bins[below] < self.bins[above] - bin;
        self.gains[if is_lower { below } else { above }]
    }
}

pub(super) struct Equaliser {
    pub spec: Spec,
    pub analyser: Analyser,
    known: PilotTones,
    receiver: BlockReceiver,
}

impl Equaliser {
    /// Each window is taken `early` samples into its prefix.
    pub fn new(spec: &Spec, early: usize) -> Self {
        let options = ReceiverOptions {
            passes: Some(1),
            ..ReceiverOptions::default()
        };
        Self {
            spec: spec.clone(),
            analyser: Analyser::of(spec.format()).advanced(early),
            known: PilotTones::new(spec),
            receiver: BlockReceiver::new(&plain_mapping(spec), options),
        }
    }

    /// Holds the bins of `band` against the symbol that is known to be in them.
    pub fn sound(&self, band: Allocation, sent: &Symbol, heard: &Bins) -> Sounding {
        let expected = sent.iter().flat_map(|subband| self.known.sent(subband));
        let indices = sent
            .iter()
            .flat_map(|subband| self.analyser.indices(subband.position));
        let (heard, expected): (Vec<_>, Vec<_>) = indices
            .map(|index| heard[index])
            .zip(expected)
            .take(band.count)
            .unzip();
        Sounding::new(&heard, &expected)
    }

    /// The LLR of each bit of a field that `heard` begins with. `drift` moves on to its end.
    pub fn read(
        &self,
        field: &Field,
        heard: &[Bins],
        channel: &ChannelEstimate,
        drift: &mut Drift,
    ) -> Vec<f32> {
        let (subbands, demapper) = (
            field.band.subbands(&self.spec),
            Demapper::new(field.modulation),
        );
        let places = subbands.iter().flat_map(|&(position, points)| {
            (0..points).map(move |number| (number, f64::from(position) + self.offset_of(number)))
        });
        let mut llrs = Vec::with_capacity(field.bits());
        for bins in &heard[..field.symbols] {
            let observe =
                |&(position, _): &(i32, usize)| self.observe(position, bins, channel, drift);
            let observations: Vec<Observation> = subbands.iter().map(observe).collect();
            let (points, mut errors) = (self.receiver.receive(&observations).points, Vec::new());
            for (point, (number, bin)) in points.into_iter().zip(places.clone()) {
                demapper.append_llrs(point, number, &mut llrs);
                if drift.follows_data {
                    let nearest = field
                        .modulation
                        .point(demapper.label(point.value, number), number);
                    errors.push((bin, point.value * nearest.conj() / point.variance));
                }
            }
            drift.advance(&errors);
        }
        llrs
    }

    /// How far above its sub-band's position a point lies. Spreading puts each in the middle.
    fn offset_of(&self, point: usize) -> f64 {
        let format = self.spec.format();
        match format.waveform().spreading {
            Spreading::None => format.tone_bins()[point] as f64,
            _ => format.span() as f64 / 2.0,
        }
    }

    fn observe(
        &self,
        position: i32,
        bins: &Bins,
        channel: &ChannelEstimate,
        drift: &Drift,
    ) -> Observation {
        let offsets = self.spec.format().tone_bins().iter();
        let tones = offsets
            .map(|&offset| position + offset as i32)
            .zip(self.analyser.response());
        Observation {
            tones: self
                .analyser
                .indices(position)
                .map(|index| bins[index])
                .collect(),
            channel: tones
                .map(|(bin, response)| channel.near(bin) * response * drift.at(bin))
                .collect(),
            noise: channel.noise,
        }
    }
}
