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
    let boards: Vec<_> = entries.iter().map(|entry| &entry.report.board).collect();
    assert_eq!(boards, ["ulx3s-25f", "icebreaker"]);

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
