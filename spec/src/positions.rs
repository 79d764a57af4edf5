//! Where the sub-bands of a payload lie. All of this is about a spec's first format;
//! [`Spec::of_format`] makes another the first.

use crate::intake::shared_bin_refusal;
use crate::{Addressing, Engine, Spec, SpecError};

impl Spec {
    /// The first bin of each sub-band that commands fill unless they are told otherwise: the
    /// `positions` key, or else as many sub-bands as fit, side by side around DC.
    pub fn positions(&self) -> Vec<i32> {
        if let Some(given) = &self.positions {
            return given.clone();
        }
        let pitch = self.format().subband_pitch();
        let count = (self.core.max_subbands).min(self.waveform().fft_size / pitch);
        let first = -((count * pitch / 2) as i32);
        (first..).step_by(pitch).take(count).collect()
    }

    /// The `positions` key, if the spec has it.
    pub fn given_positions(&self) -> Option<&[i32]> {
        self.positions.as_deref()
    }

    /// Refuses positions that the core could not send in one symbol.
    pub fn check_positions(&self, positions: &[i32]) -> Result<(), SpecError> {
        let refuse = |message| Err(SpecError::new(None, message));
        let (count, most) = (positions.len(), self.core.max_subbands);
        if count > most {
            return refuse(format!(
                "names {count} sub-bands, but the spec's `max_subbands` is {most}"
            ));
        }
        let (legal, pitch) = (self.waveform().positions(), self.format().subband_pitch());
        for (index, position) in positions.iter().enumerate() {
            if index > 0 && self.core.addressing == Addressing::Contiguous {
                let next = positions[0] + (index * pitch) as i32;
                if position.rem_euclid(legal.end) != next.rem_euclid(legal.end) {
                    return refuse(format!(
                        "{position} must be {next}, as contiguous sub-bands are {pitch} bins apart"
                    ));
                }
            } else if !legal.contains(position) {
                let (low, high) = (legal.start, legal.end - 1);
                return refuse(format!("{position} must be from {low} to {high}"));
            }
        }
        match self.shared_bin(positions) {
            Some(bin) if self.engine == Engine::Transform => refuse(shared_bin_refusal(bin)),
            _ => Ok(()),
        }
    }

    /// A bin that two of the sub-bands at these positions both use, if there is one.
    pub fn shared_bin(&self, positions: &[i32]) -> Option<i64> {
        let clash = self.format().clash(positions.iter().copied());
        clash.map(|(_, bin)| bin)
    }
}
