//! `lutwave new`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use lutwave_golden::Spec;

use crate::console;
use crate::files::output::Outputs;
use crate::files::{is_stream, names_a_folder};

macro_rules! examples {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../examples/", $name, ".toml")))),*]
    };
}

/// Each example's name, which is also its core's, and its text.
const EXAMPLES: &[(&str, &str)] = examples![
    "uf_ofdm",
    "adaptive",
    "fast_dac",
    "carrier",
    "uf_carrier",
    "nbiot_uplink",
    "nbiot_3",
    "nbiot_6",
    "nbiot_12",
    "lte_downlink",
    "lte_1m4",
    "lte_20",
    "nr_slot",
    "nr_compensated",
    "nr_carrier",
    "wifi",
    "wifi_data",
    "interleaved_fdma",
    "windowed_guards",
    "edited",
    "audio"
];

/// Write a commented spec to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lutwave new uplink.toml --example nbiot_12")]
pub struct Args {
    /// The file to write, whose stem names the core, or - to print it [default: EXAMPLE.toml]
    file: Option<PathBuf>,
    /// The example to start from
    #[arg(long, default_value = EXAMPLES[0].0)]
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|(name, _)| *name)))]
    example: String,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Result<()> {
    let example = EXAMPLES.iter().find(|(name, _)| *name == args.example);
    let (name, text) = example.context("there is no such example")?;
    let mut path = args.file.unwrap_or_else(|| name.into());
    if is_stream(&path) {
        let mut outputs = Outputs::default();
        outputs.write(&path, text)?;
        return outputs.commit();
    }
    if path.is_dir() || names_a_folder(&path) {
        path.push(name);
    }
    if path.extension().is_none() {
        path.set_extension("toml");
    }
    let shown = path.display();
    let is_free = args.force || path.symlink_metadata().is_err();
    ensure!(
        is_free,
        "{shown} exists; choose another name, or add --force"
    );

    let stem = identifier(&path);
    let spec = renamed(text, name, &stem).or_else(|_| {
        console::note(format_args!(
            "Verilog does not allow the name `{stem}`, so the example's is kept"
        ));
        Spec::parse(text)
    })?;
    let mut outputs = Outputs::default();
    outputs.write(&path, spec.text())?;
    outputs.commit()?;
    console::print(format_args!("{shown}: the core `{}`", spec.name()))
}

/// The file's stem, with `_` for each character that a Verilog name cannot have.
fn identifier(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

fn renamed(text: &str, old: &str, new: &str) -> Result<Spec> {
    ensure!(new.contains(|c| c != '_'), "the name has no letters");
    let line = |name| format!("name = \"{name}\"");
    Ok(Spec::parse(&text.replacen(&line(old), &line(new), 1))?)
}
