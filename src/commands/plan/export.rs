//! A plan as files for `model`.

use std::path::PathBuf;

use anyhow::Result;
use lutwave_spec::{Spec, Symbol};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::files::is_stream;
use crate::files::output::Outputs;
use crate::files::pair::Pair;
use crate::files::symbols::SymbolWriter;

const FILES: Pair = Pair(["toml", "csv"]);

/// The options that turn a plan into files for `model`.
#[derive(clap::Args)]
pub struct Export {
    /// Write a spec as BASE.toml, and input for `model` that follows the plan as BASE.csv.
    /// A pipe or `-` gets the CSV alone
    #[arg(short, long, value_name = "BASE")]
    output: Option<PathBuf>,
    /// Symbols in BASE.csv (for each slot, where users take turns; more if a payload needs them)
    #[arg(long, value_name = "COUNT", default_value_t = 100, requires = "output")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    symbols: u32,
}

impl Export {
    /// Writes `spec` and `slots` times the symbols asked for, if `--output` is given.
    pub fn write(
        &self,
        outputs: &mut Outputs,
        spec: &Spec,
        slots: usize,
        mut symbol: impl FnMut(usize, &mut ChaCha8Rng) -> Symbol,
    ) -> Result<()> {
        let Some(mut writer) = self.start(outputs, spec)? else {
            return Ok(());
        };
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for number in 0..self.symbols(slots) {
            writer.write(&symbol(number, &mut rng))?;
        }
        writer.finish()
    }

    /// Writes `spec` and starts the CSV, if `--output` is given.
    pub fn start(&self, outputs: &mut Outputs, spec: &Spec) -> Result<Option<SymbolWriter>> {
        let Some(base) = &self.output else {
            return Ok(None);
        };
        let mut rows_path = base.clone();
        if !is_stream(base) {
            let spec_path;
            [spec_path, rows_path] = FILES.outputs(base, "files")?;
            outputs.write(&spec_path, spec.text())?;
        }
        SymbolWriter::create(outputs, &rows_path, spec).map(Some)
    }

    pub fn symbols(&self, slots: usize) -> usize {
        self.symbols as usize * slots
    }

    /// The path of a further file beside the two, unless a stream gets the CSV alone.
    pub fn beside(&self, extension: &str) -> Option<PathBuf> {
        let base = self.output.as_ref().filter(|base| !is_stream(base))?;
        Some(FILES.member(base, extension))
    }
}
