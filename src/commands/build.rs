//! `lutwave build`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use lutwave_spec::Spec;
use serde::Serialize;

use super::input::InputArgs;
use crate::board::{Board, Design, Report};
use crate::console::{self, Progress};
use crate::files::leftovers::Scratch;
use crate::files::output::Outputs;
use crate::files::{error_at, text};
use crate::flow::{Family, Placer, Share, Toolchain};
use crate::load_plan;

/// Make a bitstream in which the core tests itself, or plays your symbols in a loop
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
#[command(mut_arg("positions", |positions| positions.requires("payload")))]
#[command(mut_arg("format", |format| format.requires("source")))]
pub struct Args {
    /// The spec (TOML)
    spec: PathBuf,
    /// The board to build for
    #[arg(long, value_parser = board_parser(), ignore_case = true)]
    board: Board,
    /// The folder for the bitstream, its report and its Verilog
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// How many seeds to place with before giving up on timing
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=1000))]
    seeds: u32,
    /// Use the Yosys, nextpnr and packer on the PATH, not those of `lutwave setup`
    #[arg(long)]
    system_tools: bool,
    /// Take the pins from this LPF or PCF file
    #[arg(long, value_name = "FILE")]
    constraints: Option<PathBuf>,
    /// Run the tools in a new folder inside DIR, and leave their logs and netlists there
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLE: &str = "Examples:
  lutwave build examples/uf_ofdm.toml --board ulx3s-25f -o build
  lutwave build examples/uf_ofdm.toml --board ulx3s-25f --payload LICENSE -o build";

/// What `<name>.report.json` holds.
#[derive(Serialize)]
struct FullReport<'a> {
    #[serde(flatten)]
    report: &'a Report,
    placer: Placer,
    /// The symbols of one pass, in a design that plays stored ones.
    stored_symbols: Option<usize>,
}

const MOST_CONSTRAINTS_BYTES: usize = 1 << 20;

pub(super) fn board_parser() -> impl TypedValueParser<Value = Board> {
    let names = PossibleValuesParser::new(Board::KNOWN.iter().map(|board| board.name));
    names.try_map(|name| Board::named(&name).ok_or("there is no such board"))
}

pub fn run(args: Args) -> Result<()> {
    let plan = load_plan(&args.spec)?;
    let mut design = Design::new(&plan, args.board)?;
    if let Some(path) = &args.constraints {
        design = design.with_constraints(read_constraints(path, &args.board)?);
    }
    if let Some(source) = args.input.open(plan.spec())? {
        design = design.playing(source)?;
    }
    let tools = match args.system_tools {
        true => Toolchain::system(),
        false => Toolchain::pinned()?,
    };
    if args.system_tools
        && let Some(fault) = yosys_fault(&tools.yosys_version()?, args.board.device.family)
    {
        console::warn(fault);
    }
    // Started first, so that a folder that cannot be written to is found before the long wait.
    let inputs = [
        args.constraints.as_deref(),
        args.input.path(),
        Some(&args.spec),
    ];
    let mut outputs = Outputs::sparing(inputs.into_iter().flatten());
    let mut verilog = outputs.create(&args.output.join(design.top() + ".v"))?;

    let scratch = Scratch::new()?;
    let kept = args.keep.as_deref().map(kept_folder).transpose()?;
    let folder = kept.as_deref().unwrap_or(scratch.path());
    let mut progress = None;
    let bitstream = design.build_watched(&tools, folder, args.seeds, |step| {
        progress.take();
        progress = Some(Progress::spinner(step));
    })?;
    drop(progress);
    verilog.write_all(design.verilog().as_bytes())?;
    verilog.finish()?;
    let report = &bitstream.report;
    let path = args.output.join(&report.bitstream);
    outputs.write(&path, &bitstream.bytes)?;
    let report_path = args.output.join(format!("{}.report.json", report.name));
    let full = FullReport {
        report,
        placer: design.placer(),
        stored_symbols: design.stored_symbols().map(<[_]>::len),
    };
    outputs.write(&report_path, serde_json::to_string_pretty(&full)? + "\n")?;
    outputs.commit()?;
    if let Some(ppm) = design.rate_error_ppm() {
        console::warn(inexact_rate(report, ppm));
    }
    match args.json {
        true => console::print_json(&full),
        false => console::print(summary(&full, plan.spec(), &args.board, &path)),
    }
}

fn inexact_rate(report: &Report, ppm: f64) -> String {
    let decimals = (2.0 - ppm.abs().log10().floor()).max(0.0) as usize;
    format!(
        "the sample rate is {:.3} Hz, which is {:.decimals$} ppm {} `sample_rate_hz`: the {} has \
         no clock that makes it exactly and meets timing",
        report.sample_rate_hz,
        ppm.abs(),
        if ppm > 0.0 { "above" } else { "below" },
        report.board,
    )
}

/// nextpnr would find the wrong kind of file only after synthesis.
fn read_constraints(path: &Path, board: &Board) -> Result<String> {
    let mut warnings = Vec::new();
    let text = text::read(path, MOST_CONSTRAINTS_BYTES, &mut warnings)?.replace('\u{a0}', " ");
    warnings.into_iter().for_each(console::warn);
    let (format, keyword) = match board.device.family {
        Family::Ecp5 => ("an LPF", "LOCATE"),
        Family::Ice40 => ("a PCF", "set_io"),
    };
    if !text.contains(keyword) {
        let message = format!(
            "the {} takes {format} file, and this has no `{keyword}` line",
            board.name
        );
        return Err(error_at(path, None, message));
    }
    Ok(text)
}

/// What this version of Yosys is known to get wrong for this family.
fn yosys_fault(version: &str, family: Family) -> Option<&'static str> {
    (family == Family::Ice40 && version.starts_with("0.71"))
        .then_some("Yosys 0.71 can corrupt an iCE40's ROMs: `lutwave setup` installs 0.70")
}

/// A new folder, so that the tools overwrite nothing.
fn kept_folder(parent: &Path) -> Result<PathBuf> {
    let made = fs::create_dir_all(parent)
        .and_then(|()| tempfile::Builder::new().prefix("tools-").tempdir_in(parent));
    let folder = made
        .with_context(|| format!("cannot write to {}", parent.display()))?
        .keep();
    console::note(format_args!("the tools' files are in {}", folder.display()));
    Ok(folder)
}

fn summary(full: &FullReport, spec: &Spec, board: &Board, path: &Path) -> String {
    let report = full.report;
    let placer = match full.placer {
        Placer::Heap => "",
        Placer::Static => " and the static placer",
    };
    let beside = full.stored_symbols.map_or("UART", |_| "stored symbols");
    let share = |Share { used, available }| format!("{used} of {available}");
    let source = if report.pll { "PLL" } else { "oscillator" };
    let resources = report.resources;
    let mut lines = vec![
        format!("{} on the {} ({})", report.name, report.board, report.part),
        format!(
            "  clock        {:.3} MHz, from the {source}",
            report.clock_mhz
        ),
        format!("  sample rate  {:.6} Msps", report.sample_rate_hz / 1e6),
        format!(
            "  Fmax         {:.2} MHz, with seed {}{placer}",
            report.fmax_mhz, report.seed
        ),
        format!(
            "  LUTs         {}, with the self-test and the {beside}",
            share(resources.luts)
        ),
        format!("  block RAMs   {}", share(resources.block_rams)),
        format!("  multipliers  {}", share(resources.multipliers)),
    ];
    let played = |count| {
        format!(
            "  plays        {} in a loop",
            console::counted(count as u64, "symbol")
        )
    };
    lines.extend(full.stored_symbols.map(played));
    if let lanes @ 2.. = spec.samples_per_clock() {
        lines.push(format!("  header       shows one sample in {lanes}"));
    }
    let checked = |samples| format!("  netlist      {samples} samples equal the model's");
    lines.extend(report.netlist_samples.map(checked));
    lines.extend(
        board
            .before_loading
            .map(|step| format!("  first        {step}")),
    );
    lines.push(format!(
        "  load with    openFPGALoader -b {} {}",
        board.loader,
        shell_word(path)
    ));
    lines.join("\n")
}

/// A path as one argument of a command that is pasted into a shell.
fn shell_word(path: &Path) -> String {
    let text = match path.display().to_string() {
        text if text.starts_with('-') => format!("./{text}"),
        text => text,
    };
    let is_plain = |c: char| c.is_alphanumeric() || is_separator(c) || "._-+:".contains(c);
    match text.chars().all(is_plain) {
        true => text,
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_yosys_0_71_is_warned_of_and_only_for_an_ice40() {
        for (version, is_faulty) in [
            ("0.70", false),
            ("0.71", true),
            ("0.71+12", true),
            ("0.7", false),
        ] {
            let fault = yosys_fault(version, Family::Ice40);
            assert_eq!(fault.is_some(), is_faulty, "{version}");
            assert_eq!(yosys_fault(version, Family::Ecp5), None);
        }
    }

    #[test]
    fn the_loaders_command_keeps_a_path_as_one_word() {
        for (path, word) in [
            ("out/tx.bit", "out/tx.bit"),
            ("my cores/$x.bit", "'my cores/$x.bit'"),
            ("it's/tx.bit", r"'it'\''s/tx.bit'"),
            ("-out/tx.bit", "./-out/tx.bit"),
        ] {
            assert_eq!(shell_word(Path::new(path)), word);
        }
    }
}
