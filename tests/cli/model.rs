//! `lutwave model`

use crate::support::{Folder, repository};

#[test]
fn a_payload_fills_whole_symbols_and_its_length_is_recorded() {
    let (folder, spec) = (Folder::new(), repository("examples/uf_ofdm.toml"));
    folder.write("bytes", [7; 10]);
    let arguments = ["model", &spec, "--payload", "bytes", "--positions", "-40"];
    folder.succeed(&[&arguments[..], &["--float", "-o", "out/tx.v1"]].concat());
    assert_eq!(folder.samples("out/tx.v1").len(), 4 * 1097);
    let meta = folder.text("out/tx.v1.sigmf-meta");
    assert!(meta.contains("\"lutwave:payload_bytes\": 10"));
}
