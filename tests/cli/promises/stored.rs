//! The files in `tests/released`, which the first release read or wrote.

use std::fs;

use sha2::{Digest, Sha256};

use crate::support::{Folder, repository, words};

fn stored() -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(repository("tests/released")).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), folder.root().join(entry.file_name())).unwrap();
    }
    folder
}

#[derive(serde::Deserialize)]
struct Cores {
    core: Vec<Core>,
}

#[derive(serde::Deserialize)]
struct Core {
    spec: String,
    sha256: String,
    scale: f64,
    latency: u64,
}

#[test]
fn a_spec_keeps_its_samples_and_scale_and_gains_no_latency() {
    let folder = stored();
    let cores: Cores = toml::from_str(&folder.text("cores.toml")).unwrap();
    assert!(!cores.core.is_empty());
    for core in cores.core {
        let spec = &core.spec;
        folder.write("tx.toml", spec);
        folder.succeed(&words("model tx.toml --payload payload.txt -o tx"));
        let sha256 = Sha256::digest(folder.bytes("tx.sigmf-data"));
        assert_eq!(format!("{sha256:x}"), core.sha256, "{spec}");
        let facts = folder.json(&words("generate tx.toml -o . --json"));
        let scale = facts["scale"].as_f64().unwrap();
        assert!((scale / core.scale - 1.0).abs() < 1e-9, "{scale}: {spec}");
        assert!(facts["latency"].as_u64().unwrap() <= core.latency, "{spec}");
    }
}

#[test]
fn recordings_give_back_their_payload() {
    let folder = stored();
    for (index, command) in [
        "demod radio.toml plain.sigmf-meta --payload",
        "demod radio.toml burst.sigmf-meta --code 3/4 --pilot-every 4 --payload",
        "superframe read cell.toml superframe.sigmf-meta --preamble -36,72 -o",
    ]
    .iter()
    .enumerate()
    {
        folder.succeed(&words(&format!("{command} got{index}")));
        let got = folder.text(&format!("got{index}"));
        assert_eq!(got, folder.text("payload.txt"), "{command}");
    }
}

#[test]
fn bursts_and_superframes_are_sent_as_they_were() {
    let folder = stored();
    for command in [
        "encode radio.toml --payload payload.txt --code 3/4 --pilot-every 4 -o new.csv",
        "model radio.toml --input burst.csv -o new_burst",
        "superframe make cell.toml layout.toml --preamble -36,72 --payload payload.txt -o f.csv",
        "model cell.toml --input f.csv -o new_superframe",
    ] {
        folder.succeed(&words(command));
    }
    assert_eq!(folder.text("new.csv"), folder.text("burst.csv"));
    for name in ["burst", "superframe"] {
        assert!(folder.samples(&format!("new_{name}")) == folder.samples(name));
    }
}

#[test]
fn a_scenario_still_runs() {
    let report = stored().json(&words("link scenario.toml --json"));
    let errors = |point: usize| report["curves"][0]["points"][point]["block_errors"].as_u64();
    assert_eq!((errors(0), errors(1)), (Some(4), Some(0)));
}
