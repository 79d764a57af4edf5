//! The board's Verilog in Icarus, seen from its pins.

use lutwave::board::{Board, Design};
use lutwave::flow::Icarus;
use lutwave::hdl::board::pattern_symbols;
use lutwave::sim::Model;

use super::{DIRECT, SMALL, SPECS, flip_table_bit, plan};
use crate::support::Folder;

/// For each clock of one round and a little more: `{passed, failed}`, and the header.
fn pins(design: &Design, board: Board, verilog: &str, spec: &str) -> Vec<(String, String)> {
    let facts = plan(spec).facts();
    let symbol = facts.symbol_lengths[0] * facts.clocks_per_sample;
    let clocks = 1000 + (design.settings().symbols + 4) * symbol;
    let folder = Folder::new();
    folder.write("board.v", verilog);
    folder.write("watch.v", include_str!("self_test.v"));
    let released = u8::from(board == Board::ICEBREAKER);
    let options = format!(
        "-DTOP={} -DRELEASED=1'b{released} -DCLOCKS={clocks}",
        design.top()
    );
    let arguments: Vec<_> = options.split(' ').chain(["watch.v", "board.v"]).collect();
    let printed = Icarus::compile(folder.root(), "watch", &arguments)
        .unwrap()
        .run(&[])
        .unwrap();
    let rows = printed.lines().filter_map(|line| line.split_once(' '));
    rows.map(|(leds, header)| (leds.into(), header.into()))
        .collect()
}

fn led_history(pins: &[(String, String)]) -> Vec<&str> {
    let mut leds: Vec<_> = pins.iter().map(|(leds, _)| leds.as_str()).collect();
    leds.dedup();
    leds
}

#[test]
fn every_kind_of_core_lights_the_passed_led() {
    for spec in SPECS {
        let plan = plan(spec);
        let design = Design::new(&plan, Board::ULX3S_85F).unwrap();
        let pins = pins(&design, Board::ULX3S_85F, &design.verilog(), spec);
        assert_eq!(led_history(&pins), ["00", "10"], "{spec}");
    }
}

#[test]
fn one_flipped_table_bit_lights_the_failed_led() {
    for spec in [SMALL, DIRECT] {
        let plan = plan(spec);
        let design = Design::new(&plan, Board::ICEBREAKER).unwrap();
        let pins = pins(
            &design,
            Board::ICEBREAKER,
            &flip_table_bit(&design.verilog(), 0),
            spec,
        );
        // This board's LEDs are lit when low.
        assert_eq!(led_history(&pins), ["11", "10"], "{spec}");
    }
}

#[test]
fn the_header_shows_the_pattern_at_the_reported_rate_after_a_long_reset() {
    let spec = format!("{SMALL}sample_rate_hz = 4e6");
    let plan = plan(&spec);
    let design = Design::new(&plan, Board::ICEBREAKER).unwrap();
    assert_eq!((design.settings().pace, design.sample_rate_hz()), (3, 4e6));
    let pins = pins(&design, Board::ICEBREAKER, &design.verilog(), &spec);
    let first_change = pins
        .iter()
        .position(|(_, header)| header != "0000")
        .unwrap();
    assert!(first_change as f64 / 12e6 >= 15e-6);

    let mut model = Model::new(&plan);
    let samples = pattern_symbols(plan.spec())
        .take(3)
        .flat_map(|symbol| model.symbol(&symbol));
    let top_bits = |code: i16| (i32::from(code) + 32768) / 256;
    let shown =
        samples.map(|sample| format!("{:02x}{:02x}", top_bits(sample.i), top_bits(sample.q)));
    let expected: String = shown.map(|header| header.repeat(3)).collect();
    let paced = pins.iter().skip_while(|(leds, _)| leds != "01");
    assert!(
        paced
            .map(|(_, header)| header.as_str())
            .collect::<String>()
            .contains(&expected)
    );
}
