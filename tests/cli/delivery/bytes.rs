//! The wrapper of `lutwave generate --bytes`, against `lutwave model --payload`.

use lutwave::flow::Icarus;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{LANES, LOUD, SHARED, SMALL, TAGGED, TRANSFORM, plan, tool};
use crate::support::{Folder, spec, words};

/// A compiled wrapper with its packets, and the samples that `model` makes of them.
struct Wrapped {
    bench: Icarus,
    expected: Vec<String>,
    folder: Folder,
}

impl Wrapped {
    fn new(text: &str, options: &str, lengths: &[usize]) -> Self {
        let (folder, plan) = (Folder::new(), plan(text));
        folder.write("spec.toml", text);
        folder.succeed(&words(&format!(
            "generate spec.toml -o . --bytes {options}"
        )));
        let (mut rng, mut hex, mut expected) =
            (ChaCha8Rng::seed_from_u64(1), Vec::new(), Vec::new());
        for &length in lengths {
            let packet: Vec<u8> = (0..length).map(|_| rng.r#gen()).collect();
            let beat = |(byte, count)| format!("{}{byte:02x}", u8::from(count == length));
            hex.extend(packet.iter().zip(1..).map(beat));
            folder.write("packet", &packet);
            let model = format!("model spec.toml --payload packet -o model --json {options}");
            let symbols = folder.json(&words(&model))["symbols"].as_u64().unwrap() as usize;
            let samples = folder.samples("model");
            expected.extend(samples.iter().zip(1..).map(|(sample, count): (_, usize)| {
                let is_last = count.is_multiple_of(samples.len() / symbols);
                format!("{} {} {}", sample.re, sample.im, u8::from(is_last))
            }));
        }
        folder.write("bytes.hex", hex.join("\n"));
        folder.write("bench.v", include_str!("bytes.v"));
        let (name, lanes) = (plan.spec().name(), plan.spec().samples_per_clock());
        let arguments = format!(
            "-DTOP={name}_bytes -DLANES={lanes} -DBYTES={} bench.v {name}_bytes.v {name}.v",
            hex.len()
        );
        Self {
            bench: Icarus::compile(folder.root(), "bench", &words(&arguments)).unwrap(),
            expected,
            folder,
        }
    }

    /// Holds a run against the model, and returns the clocks at which the sink found no sample.
    fn gaps(&self, plusargs: &str) -> usize {
        let printed = self.bench.run(&words(plusargs)).unwrap();
        let (samples, gaps) = printed.split_once("gaps ").unwrap();
        let samples: Vec<_> = samples.lines().collect();
        assert!(
            samples == self.expected,
            "{} with {plusargs}",
            self.folder.text("spec.toml")
        );
        gaps.lines().next().unwrap().parse().unwrap()
    }
}

#[test]
fn packets_come_out_as_the_model_makes_them_on_any_clock_and_after_any_reset() {
    // Of these packets only the longest ends on a 64-QAM label, and none fills its last symbol.
    let straddling = SHARED.replace("16qam", "64qam") + "positions = [5, -8]";
    let one_bit = SMALL
        .replace("qpsk", "pi2-bpsk")
        .replace("subcarriers = 4", "subcarriers = 5");
    for (text, options) in [
        (&*straddling, ""),
        (&one_bit, ""),
        (SHARED, ""),
        (LOUD, ""),
        (TRANSFORM, ""),
        (LANES, ""),
        (TAGGED, "--format dense"),
    ] {
        let wrapped = Wrapped::new(text, options, &[1, 2, 4, 3]);
        for (source, sink, resets) in [(5, 13, 3), (13, 5, 3), (7, 8, 1), (50, 3, 2)] {
            wrapped.gaps(&format!(
                "+source={source} +sink={sink} +resets={resets} +stall=1"
            ));
        }
    }
}

#[test]
fn a_label_and_a_sample_pass_at_every_clock() {
    for modulation in ["64qam", "256qam"] {
        let wave = format!(
            "kind = 'cp-ofdm'\nfft_size = 16\nsubcarriers = 8\nmodulation = '{modulation}'"
        );
        let wrapped = Wrapped::new(&spec(&wave, "max_subbands = 2"), "", &[100]);
        assert_eq!(
            wrapped.gaps("+source=5 +sink=5 +resets=3 +stall=0"),
            0,
            "{modulation}"
        );
    }
}

#[test]
fn the_wrapper_passes_the_lint_and_the_datasheet_gives_its_constraint() {
    let Wrapped { folder, .. } = Wrapped::new(SMALL, "", &[1]);
    let lint = tool(&folder, &words("verilator --lint-only -Wall tiny_bytes.v"));
    assert_eq!(lint.as_deref(), Ok(""));
    let sheet = folder.text("tiny.md");
    for part in ["set_max_delay", "8 bits as `qpsk`, in the sub-bands at -2."] {
        assert!(sheet.contains(part) && !sheet.contains('@'), "{part}");
    }
    assert!(folder.text("tiny.core").contains("tiny_bytes.v"));
    folder.refuse(
        &words("generate spec.toml -o new --bytes --format 1"),
        &["no format `1`"],
    );
}
