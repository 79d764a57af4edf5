//! From a recording's samples to sub-bands that each have their channel.

use anyhow::{Result, ensure};
use lutwave_link::receiver::{Demodulator, Tracker};

use super::blocks::Blocks;
use crate::commands::pilots::Pilots;
use crate::commands::watch::Recording;
use crate::console;

const CHUNK_SAMPLES: usize = 1 << 14;

pub struct FrontEnd {
    demodulator: Demodulator,
    tracker: Tracker,
    pilots: Pilots,
    symbols: u64,
}

impl FrontEnd {
    pub fn new(demodulator: Demodulator, tracker: Tracker, pilots: Pilots) -> Self {
        Self {
            demodulator,
            tracker,
            pilots,
            symbols: 0,
        }
    }

    /// Passes the whole recording on to `blocks`, and returns how many symbols it has.
    pub fn receive(mut self, recording: &mut Recording, blocks: &mut Blocks) -> Result<u64> {
        let name = recording.name();
        while let samples @ [_, ..] = &recording.read(CHUNK_SAMPLES)?[..] {
            self.demodulator.push(samples);
            self.pass_on(blocks)?;
        }
        let left_over = self.demodulator.finish();
        self.pass_on(blocks)?;
        self.release(true, blocks)?;
        ensure!(
            self.symbols > 0,
            "{name}: {left_over} samples are less than one symbol"
        );

        if left_over > 0 {
            console::warn(format_args!(
                "{name}: the last {left_over} samples are no whole symbol, and were left out"
            ));
        }
        if self.demodulator.is_smeared() {
            console::warn(
                "the filter outlasts the prefix and all but removes some tones, so symbols cannot \
                 be parted; expect errors",
            );
        }
        Ok(self.symbols)
    }

    fn pass_on(&mut self, blocks: &mut Blocks) -> Result<()> {
        while let Some(spectrum) = self.demodulator.pop() {
            self.tracker.push(spectrum, &self.pilots.of(self.symbols)?);
            self.symbols += 1;
            self.release(false, blocks)?;
        }
        Ok(())
    }

    fn release(&mut self, finished: bool, blocks: &mut Blocks) -> Result<()> {
        while let Some(slots) = (self.tracker.pop(finished)).map_err(|e| self.pilots.error(e))? {
            slots.into_iter().try_for_each(|slot| blocks.push(slot))?;
        }
        Ok(())
    }
}
