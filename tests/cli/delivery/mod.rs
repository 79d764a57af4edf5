//! What lies between a core and its user's design or board.

mod build;
mod bytes;
mod clients;

mod package;

mod playing;
mod proofs;
mod self_test;
mod shipped;
mod simulated_board;
mod uart;

use std::process::Command;

use lutwave::golden::Spec;
use lutwave::hdl::Plan;

use crate::support::{Folder, repository};

/// The headline core in small: 19 samples a symbol.
const SMALL: &str = "name = 'tiny'\n[waveform]\nkind = 'uf-ofdm'\nfft_size = 16\n\
    subcarriers = 4\nfilter_length = 4\nmodulation = 'qpsk'\n";

const DIRECT: &str = "name = 'direct'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 20\n\
    subcarriers = 3\ncyclic_prefix = [3, 1]\nmodulation = 'qpsk'\n\
    [core]\ntable = 'direct'\ngroups = [2, 1]\n";

/// Time-shared, with a tail and so an output queue, and every field of `tuser`.
const SHARED: &str = "name = 'shared'\n[waveform]\nkind = 'w-ofdm'\nfft_size = 16\n\
    subcarriers = 2\nwindow = 2\ncyclic_prefix = 2\nspreading = 'dft'\nmodulation = '16qam'\n\
    [core]\nmax_subbands = 2\nclocks_per_sample = 3\ngain = true\nbypass = true\n";

/// Any complex value, loud enough to saturate.
const LOUD: &str = "name = 'loud'\n[waveform]\nkind = 'f-ofdm'\nfft_size = 24\n\
    subcarriers = 2\nfilter_length = 3\nmodulation = 'iq'\n\
    [core]\nmax_subbands = 2\naddressing = 'contiguous'\nlevel_dbfs = -3\n";

/// The transform engine, with more sub-bands than can lie side by side.
const TRANSFORM: &str = "name = 'wide'\n[waveform]\nkind = 'uf-ofdm'\nfft_size = 16\n\
    subcarriers = 2\nstride = 2\nfilter_length = 3\nmodulation = 'qpsk'\n\
    [core]\nengine = 'transform'\nmax_subbands = 5\n";

/// A `tuser` of 64 bits: phases, and formats that differ in every size.
const TAGGED: &str = "name = 'tagged_tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 16\n\
    subcarriers = 3\ncyclic_prefix = [2, 1, 0]\nmodulation = 'qpsk'\n\
    [core]\nmax_subbands = 2\nphase_steps = 12\n[[format]]\n\
    [[format]]\nsubcarriers = 1\nfft_size = 20\n\
    [[format]]\nname = 'dense'\nsubcarriers = 2\nmodulation = '64qam'\ncyclic_prefix = 4\n";

/// Four samples a clock, with a tail, and loud enough that some of a beat's samples saturate.
const LANES: &str = "name = 'lanes'\n[waveform]\nkind = 'w-ofdm'\nfft_size = 16\n\
    subcarriers = 2\nwindow = 3\ncyclic_prefix = 1\nmodulation = 'qpsk'\n\
    [core]\nsamples_per_clock = 4\nlevel_dbfs = 0\n";

const SPECS: [&str; 7] = [SMALL, DIRECT, SHARED, LOUD, TRANSFORM, TAGGED, LANES];

fn plan(spec: &str) -> Plan {
    Plan::new(&Spec::parse(spec).unwrap()).unwrap()
}

/// Runs `generate` into the folder, and returns the core's name.
fn generate(folder: &Folder, spec: &str) -> String {
    folder.write("spec.toml", spec);
    let facts = folder.json(&["generate", "spec.toml", "-o", ".", "--json"]);
    facts["name"].as_str().unwrap().into()
}

/// Runs a program in the folder, with the tests' Python packages on the `PATH`. All that it
/// printed is the value, or the error if it failed.
fn tool(folder: &Folder, words: &[&str]) -> Result<String, String> {
    let mut command = Command::new(repository("tests/with-python"));
    let output = command
        .args(words)
        .current_dir(folder.root())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() {
        Ok(printed)
    } else {
        Err(printed)
    }
}

/// The Verilog with one bit flipped, in the middle word of its largest table.
fn flip_table_bit(verilog: &str, bit: u32) -> String {
    let entries = |module: &str| -> Vec<usize> {
        let assignments = module.match_indices("] = ").map(|(at, _)| at);
        let digits = |at| {
            module[at..]
                .split(';')
                .next()?
                .find("'h")
                .map(|mark| at + mark + 2)
        };
        assignments.filter_map(digits).collect()
    };
    let modules = verilog.split("endmodule");
    let table = modules.max_by_key(|module| entries(module).len()).unwrap();
    let entries = entries(table);
    let (before, rest) = table.split_at(entries[entries.len() / 2]);
    let (digits, after) = rest.split_once(';').unwrap();
    let flipped = u64::from_str_radix(digits, 16).unwrap() ^ 1 << bit;
    verilog.replacen(table, &format!("{before}{flipped:x};{after}"), 1)
}
