//! The files in `bitstreams/`.

use std::fs;

use lutwave::board::{Board, Design, Report};
use lutwave::flow::Toolchain;
use serde::Deserialize;

use crate::support::repository;

#[derive(Deserialize)]
struct Entry {
    spec: String,
    #[serde(flatten)]
    report: Report,
}

#[test]
fn the_bitstreams_are_of_todays_designs_and_tools() {
    let manifest = fs::read(repository("bitstreams/manifest.json")).unwrap();
    let entries: Vec<Entry> = serde_json::from_slice(&manifest).unwrap();
    let built = entries
        .iter()
        .map(|entry| (&*entry.report.name, &*entry.report.board));
    let wanted = [("uf_ofdm", "ulx3s-25f"), ("nbiot_uplink", "icebreaker")];
    assert!(built.eq(wanted), "run `make bitstreams`");

    let tools = Toolchain::install().unwrap();
    for Entry { spec, report } in entries {
        let stale = format!("{} is stale: run `make bitstreams`", report.bitstream);
        let plan = lutwave::load_plan(repository(&spec)).unwrap();
        let board = Board::named(&report.board).unwrap();
        let design = Design::new(&plan, board).unwrap();
        assert_eq!(report.design_sha256, design.digest(), "{stale}");
        assert_eq!(report.yosys, tools.yosys_version().unwrap(), "{stale}");
        let nextpnr = tools.nextpnr_version(board.device.family).unwrap();
        assert_eq!(report.nextpnr, nextpnr, "{stale}");
        let bytes = fs::read(repository(&format!("bitstreams/{}", report.bitstream))).unwrap();
        assert!(report.describes(&bytes), "{stale}");
    }
}

/// `lutwave run` knows a core by this checksum, so a released bitstream needs it to stay.
#[test]
fn the_released_bitstreams_cores_keep_their_signatures() {
    for (name, signature) in [("uf_ofdm", 0x4cf9_31fa), ("nbiot_12", 0xa152_4f23)] {
        let plan = lutwave::load_plan(repository(&format!("examples/{name}.toml"))).unwrap();
        let design = Design::new(&plan, Board::ULX3S_25F).unwrap();
        assert_eq!(design.settings().checksum, signature, "{name}");
    }
}
