//! Writes symbols as `model` reads them.

use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use lutwave_spec::{Modulation, Spec, Subband, TaggedSymbol};

use super::columns;
use crate::files::output::{OutputFile, Outputs};

pub struct SymbolWriter {
    file: OutputFile,
    spec: Spec,
    written: u64,
}

impl SymbolWriter {
    /// With [`Spec::of_format`], each row has that format's number in the whole spec.
    pub fn create(outputs: &mut Outputs, path: &Path, spec: &Spec) -> Result<Self> {
        let mut file = outputs.create(path)?;
        let columns = [columns::required(spec), columns::optional(spec)].concat();
        writeln!(file, "{}", columns.join(","))?;
        Ok(Self {
            file,
            spec: spec.clone(),
            written: 0,
        })
    }

    /// Adds the next symbol, in the first format and with no phases. They are numbered from 0.
    pub fn write(&mut self, symbol: &[Subband]) -> Result<()> {
        self.write_tagged(&symbol.into())
    }

    pub fn write_tagged(&mut self, symbol: &TaggedSymbol) -> Result<()> {
        let format = &self.spec.formats()[self.spec.format_of(symbol)];
        let modulation = format.waveform().modulation;
        for (index, subband) in symbol.subbands.iter().enumerate() {
            let gain = subband.gain.to_num::<f64>();
            let mut ending = u8::from(subband.bypass).to_string();
            if self.spec.phase_steps().is_some() {
                write!(ending, ",{}", symbol.phase(index))?;
            }
            if columns::names_formats(&self.spec) {
                write!(ending, ",{},{}", format.number(), u8::from(symbol.restart))?;
            }
            for point in &subband.points {
                write!(self.file, "{},{},", self.written, subband.position)?;
                if modulation == Modulation::Iq {
                    let value = modulation.point(point.word, 0);
                    write!(self.file, "{},{}", value.re, value.im)?;
                } else {
                    write!(self.file, "{}", point.word % (1 << modulation.bits()))?;
                }
                writeln!(self.file, ",{gain},{},{ending}", u8::from(point.muted))?;
            }
        }
        self.written += 1;
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.file.finish()
    }
}
