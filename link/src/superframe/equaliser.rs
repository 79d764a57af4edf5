//! Reads fields through a channel that pilots in some other band have measured.

use lutwave_spec::{Spec, Symbol};
use num_complex::Complex64;

use super::field::{Field, plain_mapping};
use crate::guards::Allocation;
use crate::receiver::{
    Analyser, BlockReceiver, Demapper, Observation, PilotTones, ReceiverOptions, Smoother, Sounding,
};

/// All N bins of one symbol.
pub(super) type Bins = Vec<Complex64>;

/// The channel at the time of a pilot.
pub(super) struct ChannelEstimate {
    band: Allocation,
    /// At each used bin of `band`, without the transmitter's filter.
    gains: Vec<Complex64>,
    noise: f64,
}

impl ChannelEstimate {
    pub fn new(band: Allocation, sounding: &Sounding, smoother: &Smoother) -> Self {
        Self {
            band,
            gains: smoother.channel(sounding),
            noise: smoother.noise(),
        }
    }

    /// The gain at the measured bin that is nearest to `bin`.
    fn near(&self, bin: i32, stride: usize) -> Complex64 {
        let above = (bin - self.band.first).max(0) as usize;
        self.gains[((above + stride / 2) / stride).min(self.gains.len() - 1)]
    }
}

pub(super) struct Equaliser<'a> {
    pub spec: &'a Spec,
    pub analyser: Analyser,
    known: PilotTones,
    receiver: BlockReceiver,
}

impl<'a> Equaliser<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let waveform = spec.waveform();
        let options = ReceiverOptions {
            passes: Some(1),
            ..ReceiverOptions::default()
        };
        Self {
            spec,
            analyser: Analyser::new(waveform),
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

    /// The LLR of each bit of a field. A carrier offset turns each symbol by `turn` radians more
    /// than the last, and the first comes `age` symbols after the pilot.
    pub fn read(
        &self,
        field: &Field,
        heard: &[Bins],
        channel: &ChannelEstimate,
        turn: f64,
        age: usize,
    ) -> Vec<f32> {
        let subbands = field.band.subbands(self.spec);
        let demapper = Demapper::new(field.modulation);
        let numbers = (0..self.spec.waveform().subcarriers)
            .cycle()
            .take(field.band.points(self.spec));
        let mut llrs = Vec::with_capacity(field.bits());
        for (age, bins) in (age..).zip(&heard[..field.symbols]) {
            let turned = Complex64::cis(turn * age as f64);
            let observe =
                |&(position, _): &(i32, usize)| self.observe(position, bins, channel, turned);
            let observations: Vec<Observation> = subbands.iter().map(observe).collect();
            for (point, number) in self
                .receiver
                .receive(&observations)
                .points
                .into_iter()
                .zip(numbers.clone())
            {
                demapper.append_llrs(point, number, &mut llrs);
            }
        }
        llrs
    }

    fn observe(
        &self,
        position: i32,
        bins: &Bins,
        channel: &ChannelEstimate,
        turned: Complex64,
    ) -> Observation {
        let stride = self.spec.waveform().stride;
        let tones = (position..).step_by(stride).zip(self.analyser.response());
        Observation {
            tones: self
                .analyser
                .indices(position)
                .map(|index| bins[index])
                .collect(),
            channel: tones
                .map(|(bin, response)| channel.near(bin, stride) * response * turned)
                .collect(),
            noise: channel.noise,
        }
    }
}
