//! The tools that users bring: FuseSoC and the `sigmf` package.

use serde_json::Value;

use super::{SMALL, flip_table_bit, generate, tool};
use crate::support::{Folder, repository};

#[test]
fn fusesoc_runs_both_targets_and_each_can_fail() {
    let folder = Folder::new();
    // YAML reads this name as a truth value unless it is quoted.
    generate(&folder, &SMALL.replace("'tiny'", "'on'"));
    let run = |target| {
        let start = ["fusesoc", "--cores-root", ".", "run", "--clean", "--target"];
        tool(
            &folder,
            &[&start[..], &[target, "lutwave:cores:on"]].concat(),
        )
    };
    run("lint").unwrap();
    assert!(run("sim").unwrap().contains("PASS"));

    let broken = flip_table_bit(&folder.text("on.v"), 5);
    folder.write(
        "on.v",
        broken.replacen(
            "endmodule",
            "wire floating;\nwire y = floating;\nendmodule",
            1,
        ),
    );
    assert!(run("lint").unwrap_err().contains("UNDRIVEN"));
    assert!(run("sim").unwrap_err().contains("FAIL"));
}

#[test]
fn the_sigmf_package_validates_and_reads_both_kinds_of_recording() {
    let folder = Folder::new();
    folder.write("spec.toml", format!("{SMALL}sample_rate_hz = 1.92e6"));
    folder.write("payload", "sent");
    let model = ["model", "spec.toml", "--payload", "payload", "-o", "tx"];
    for (options, datatype) in [(&[][..], "ci16_le"), (&["--float"], "cf32_le")] {
        folder.succeed(&[&model[..], options].concat());
        let client = repository("tests/clients/read_sigmf.py");
        let printed = tool(&folder, &["python", &client, "tx.sigmf-meta"]).unwrap();
        let read: Value = serde_json::from_str(&printed).unwrap();
        assert_eq!(read["datatype"], datatype);
        assert_eq!(read["sample_rate"].as_f64(), Some(1.92e6));
        let samples: Vec<[f32; 2]> = serde_json::from_value(read["samples"].clone()).unwrap();
        let written = folder.samples("tx").into_iter();
        assert!(written.map(|x| [x.re as f32, x.im as f32]).eq(samples));
    }
}
