//! `<name>_tb.v`: the stimulus, and the model's length and checksum for each symbol.

use lutwave_hdl::board::Checksum;
use lutwave_hdl::{Facts, Plan};
use lutwave_sim::{Model, tagged_beats};

use super::stimulus::Stimulus;
use super::template::fill;
use crate::checksum::add_samples;

pub(super) fn text(plan: &Plan, facts: &Facts, stimulus: &Stimulus) -> String {
    let spec = plan.spec();
    let (wave, core, lanes) = (spec.waveform(), spec.core(), spec.samples_per_clock());
    let (bits, digits) = (spec.user_bits() + 33, spec.user_bits() / 4);
    let mut model = Model::new(plan);
    let mut vectors = Vec::new();
    let mut sent = 0;
    for (number, symbol) in stimulus.symbols.iter().enumerate() {
        for beat in tagged_beats(symbol) {
            let (last, user, data) = (u8::from(beat.last), beat.user, beat.data);
            vectors.push(format!(
                "      beats[{sent}] = {bits}'h{last}_{user:0digits$x}_{data:08x};"
            ));
            sent += 1;
        }
        let samples = model.tagged(symbol);
        let checksum = add_samples(Checksum::SAMPLES, &samples, 1).value();
        let length = samples.len();
        vectors.push(format!(
            "      expected[{number}] = {{32'd{length}, 32'h{checksum:08x}}};"
        ));
    }
    let longest_wait = core.max_subbands * spec.most_subcarriers()
        + wave.fft_size
        + (wave.tail_length() + 1) * core.clocks_per_sample
        + facts.latency;
    let values = [
        ("SYMBOLS", stimulus.symbols.len().to_string()),
        ("QUICK", stimulus.quick.to_string()),
        ("STALLED", (stimulus.quick / 2).min(3).to_string()),
        ("BEATS", sent.to_string()),
        ("USER_BITS", spec.user_bits().to_string()),
        ("LANES", lanes.to_string()),
        (
            "MIDWAY",
            (spec.shortest_symbol() - lanes).min(8).to_string(),
        ),
        ("PATIENCE", (4 * longest_wait + 1000).to_string()),
        (
            "POLYNOMIAL",
            format!("{:08x}", Checksum::SAMPLES.polynomial()),
        ),
        ("VECTORS", vectors.join("\n")),
    ];
    fill(include_str!("testbench.v"), plan.spec().name(), &values)
}
