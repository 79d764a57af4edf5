//! `<name>.md`: what an engineer needs to put this one core into a design.

use lutwave_hdl::plan::Resources;
use lutwave_hdl::{Facts, Plan};
use lutwave_spec::{Addressing, Spec};

use super::header::{fields, spec_lines};
use super::stimulus::Stimulus;
use super::template::fill;

pub(super) fn text(plan: &Plan, facts: &Facts, stimulus: &Stimulus) -> String {
    let spec = plan.spec();
    let (wave, core) = (spec.waveform(), spec.core());
    let rows = fields(spec).into_iter();
    let rows = rows.map(|(bits, meaning)| format!("| `{bits}` | {meaning} |"));
    let (early, dropped) = match core.addressing {
        Addressing::Positioned => ("", "that sub-band"),
        Addressing::Contiguous => (". This is legal here, and raises no event", "all sub-bands"),
    };
    let peaks = match core.level_dbfs {
        Some(_) => "saturate, and raise `m_axis_tuser`",
        None => "never saturate, for gains up to 1 and `iq` magnitudes up to 2",
    };
    let values = [
        ("KIND", format!("`{}`", wave.kind)),
        ("INPUT", input(spec)),
        ("LENGTHS", lengths(facts)),
        ("RATE", rate(spec)),
        ("LATENCY", facts.latency.to_string()),
        ("SCALE", plan.scale().to_string()),
        ("ERROR", format!("{:.1}", plan.error_db())),
        ("PEAKS", peaks.into()),
        ("RESOURCES", resources(facts)),
        ("FIELDS", rows.collect::<Vec<_>>().join("\n")),
        ("PACING", pacing(spec)),
        ("EARLY", early.into()),
        ("SUBBANDS", core.max_subbands.to_string()),
        ("DROPPED", dropped.into()),
        ("QUICK", stimulus.quick.to_string()),
        ("SPEC", spec_lines(spec).join("\n")),
    ];
    fill(include_str!("datasheet.md"), spec.name(), &values)
}

fn input(spec: &Spec) -> String {
    let subbands = match spec.core().max_subbands {
        1 => "one sub-band".into(),
        most => format!("1 to {most} sub-bands"),
    };
    let beats = spec.waveform().subcarriers;
    format!("{subbands} a symbol; a beat for each subcarrier, {beats} to a sub-band")
}

fn lengths(facts: &Facts) -> String {
    let lengths: Vec<_> = facts.symbol_lengths.iter().map(usize::to_string).collect();
    match lengths.as_slice() {
        [only] => only.clone(),
        _ => format!("in turn from reset, {}", lengths.join(", ")),
    }
}

fn every(spec: &Spec) -> String {
    match spec.core().clocks_per_sample {
        1 => "every clock".into(),
        clocks => format!("every {clocks} clocks"),
    }
}

fn rate(spec: &Spec) -> String {
    let clock = spec.waveform().sample_rate_hz.map(|hz| {
        let clock_hz = hz * spec.core().clocks_per_sample as f64;
        format!(
            ": {} Msps needs a clock of {} MHz",
            hz / 1e6,
            clock_hz / 1e6
        )
    });
    format!("a sample {}{}", every(spec), clock.unwrap_or_default())
}

fn pacing(spec: &Spec) -> String {
    let mut text = format!(
        "While input keeps up, a sink that takes a sample {} never starves, not even between\n\
         symbols. The core may offer samples sooner, so the sink sets the rate with `m_axis_tready`.",
        every(spec)
    );
    let tail = spec.waveform().tail_length();
    if tail > 0 {
        let wait = 2 * tail * spec.core().clocks_per_sample;
        text += &format!(
            "\n\nThe sink must first wait {wait} clocks from the first `m_axis_tvalid`. Each symbol \
             has a tail of\n{tail} samples, which is added onto the next one: a muted symbol flushes it."
        );
    }
    text
}

fn resources(facts: &Facts) -> String {
    let families = [
        (facts.ecp5, "ECP5 (18 kbit, 18 × 18)"),
        (facts.ice40, "iCE40 UltraPlus (4 kbit, 16 × 16)"),
    ];
    let row = |(needs, name): (Resources, _)| {
        format!("| {name} | {} | {} |", needs.block_rams, needs.dsps)
    };
    families.map(row).join("\n")
}
