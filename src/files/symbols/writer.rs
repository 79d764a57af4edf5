//! Writes symbols as `model` reads them.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use lutwave_golden::{Modulation, Spec, Subband};

use super::{OPTIONAL_COLUMNS, required_columns};
use crate::files::output::{OutputFile, Outputs};

pub struct SymbolWriter {
    file: OutputFile,
    modulation: Modulation,
    written: u64,
}

impl SymbolWriter {
    pub fn create(outputs: &mut Outputs, path: &Path, spec: &Spec) -> Result<Self> {
        let (mut file, modulation) = (outputs.create(path)?, spec.waveform().modulation);
        let columns = [required_columns(modulation), OPTIONAL_COLUMNS].concat();
        writeln!(file, "{}", columns.join(","))?;
        Ok(Self {
            file,
            modulation,
            written: 0,
        })
    }

    /// Adds the next symbol. They are numbered from 0.
    pub fn write(&mut self, symbol: &[Subband]) -> Result<()> {
        for subband in symbol {
            let (gain, bypass) = (subband.gain.to_num::<f64>(), u8::from(subband.bypass));
            for point in &subband.points {
                write!(self.file, "{},{},", self.written, subband.position)?;
                if self.modulation == Modulation::Iq {
                    let value = self.modulation.point(point.word, 0);
                    write!(self.file, "{},{}", value.re, value.im)?;
                } else {
                    write!(self.file, "{}", point.word % (1 << self.modulation.bits()))?;
                }
                writeln!(self.file, ",{gain},{},{bypass}", u8::from(point.muted))?;
            }
        }
        self.written += 1;
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.file.finish()
    }
}
