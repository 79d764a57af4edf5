//! The board's Verilog in Icarus, seen from its pins.

use lutwave::board::{Board, Design};
use lutwave::flow::Icarus;
use lutwave::hdl::board::{pattern_symbols, tagged_pattern_symbols};
use lutwave::sim::{Model, Sample};
use lutwave::spec::Spec;

use super::{DIRECT, LANES, SMALL, SPECS, flip_table_bit, plan};
use crate::support::Folder;

/// For each clock of one round and a little more: `{passed, failed}`, and the header.
fn pins(design: &Design, board: Board, verilog: &str, spec: &str) -> Vec<(String, String)> {
    let spec = Spec::parse(spec).unwrap();
    let clocks = match design.stored_symbols() {
        Some(stored) => 3 * stored.len() * design.settings().pace,
        None => (design.settings().symbols + 4) * spec.core().clocks_per_sample,
    };
    let clocks = 1000 + clocks * spec.longest_symbol() / spec.samples_per_clock();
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
fn a_wrong_bit_in_any_lane_lights_the_failed_led() {
    let plan = plan(&LANES.replace("[core]", "sample_rate_hz = 100e6\n[core]"));
    let design = Design::new(&plan, Board::ULX3S_85F).unwrap();
    let settings = design.settings();
    assert_eq!(
        (settings.clock.hz(), settings.pace, design.sample_rate_hz()),
        (25e6, 1, 100e6)
    );
    for lane in 0..4 {
        let word = format!("assign words${lane} = ");
        let verilog = design.verilog().replacen(&word, &format!("{word}64 | "), 1);
        let pins = pins(&design, Board::ULX3S_85F, &verilog, LANES);
        assert_eq!(led_history(&pins), ["00", "01"], "lane {lane}");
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
    let paced = pins.iter().position(|(leds, _)| leds == "01").unwrap();
    assert!(shows(&pins[paced..], samples, 3));
}

/// Whether the header holds each of these samples in turn, for `pace` clocks.
fn shows(pins: &[(String, String)], samples: impl Iterator<Item = Sample>, pace: usize) -> bool {
    let top_bits = |code: i16| (i32::from(code) + 32768) / 256;
    let shown =
        samples.map(|sample| format!("{:02x}{:02x}", top_bits(sample.i), top_bits(sample.q)));
    let expected: String = shown.map(|header| header.repeat(pace)).collect();
    let headers: String = pins.iter().map(|(_, header)| header.as_str()).collect();
    headers.contains(&expected)
}

#[test]
fn stored_symbols_play_in_a_loop_with_no_gap_and_light_a_led() {
    for spec in SPECS {
        let plan = plan(spec);
        let symbols = tagged_pattern_symbols(plan.spec()).take(5).map(Ok);
        let design = Design::new(&plan, Board::ULX3S_85F).unwrap();
        let design = design.playing(symbols).unwrap();
        let (stored, mut model) = (design.stored_symbols().unwrap(), Model::new(&plan));
        assert_eq!(stored.len(), if spec == DIRECT { 6 } else { 5 });
        let pins = pins(&design, Board::ULX3S_85F, &design.verilog(), spec);
        assert_eq!(led_history(&pins), ["00", "10"], "{spec}");
        let samples = stored
            .iter()
            .chain(stored)
            .flat_map(|symbol| model.tagged(symbol));
        let samples = samples.step_by(plan.spec().samples_per_clock());
        assert!(shows(&pins, samples, design.settings().pace), "{spec}");
    }
}
