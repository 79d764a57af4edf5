//! `<name>.md`: what an engineer needs to put this one core into a design.

use lutwave_hdl::plan::Estimate;
use lutwave_hdl::{Facts, Plan};
use lutwave_spec::{Addressing, Engine, Format, Spec, Waveform};

use super::header::spec_lines;
use super::stimulus::Stimulus;
use super::template::fill;
use super::{bytes, constellation, diagram, words};

/// `wrapped` is the format of the wrapper for bytes, if the package has one.
pub(super) fn text(
    plan: &Plan,
    facts: &Facts,
    stimulus: &Stimulus,
    wrapped: Option<usize>,
) -> String {
    let spec = plan.spec();
    let fields = words::input(spec).into_iter().chain(words::output(spec));
    let fields = fields.map(|(bits, meaning)| format!("| `{bits}` | {meaning} |"));
    let peaks = match spec.core().level_dbfs {
        Some(_) => "saturate, and raise `m_axis_tuser`",
        None => "never saturate, for gains up to 1 and `iq` magnitudes up to 2",
    };
    let lengths = match spec.has_formats() {
        true => "as many samples a symbol as its format says".into(),
        false => format!("{} samples a symbol", lengths(spec.waveform())),
    };
    let values = [
        ("KIND", format!("`{}`", spec.waveform().kind)),
        ("DIAGRAM", diagram::text(spec, facts)),
        ("INPUT", input(spec)),
        ("LENGTHS", lengths),
        ("RATE", rate(spec)),
        ("LATENCY", facts.latency.to_string()),
        ("SCALE", plan.scale().to_string()),
        ("LEVEL", format!("{:.1}", level_dbfs(plan, spec.format()))),
        ("ERROR", format!("{:.1}", plan.error_db())),
        ("PEAKS", peaks.into()),
        ("FORMATS", formats(plan)),
        ("RESOURCES", resources(facts)),
        ("INSTANCE", words::instance(spec, false)),
        ("SAMPLES", beat(spec)),
        ("FIELDS", fields.collect::<Vec<_>>().join("\n")),
        ("CONSTELLATION", constellation::section(spec)),
        ("PACING", pacing(spec)),
        ("FAULTS", faults(spec)),
        (
            "BYTES",
            wrapped.map_or(String::new(), |format| bytes::section(spec, format)),
        ),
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
    let beats = match spec.has_formats() {
        true => String::new(),
        false => format!(", {} to a sub-band", spec.waveform().subcarriers),
    };
    format!("{subbands} a symbol; a beat for each subcarrier{beats}")
}

fn lengths(wave: &Waveform) -> String {
    let places = 0..wave.cyclic_prefix.len();
    let lengths: Vec<_> = places
        .map(|place| wave.symbol_length(place).to_string())
        .collect();
    match lengths.as_slice() {
        [only] => only.clone(),
        _ => format!("in turn, {}", lengths.join(", ")),
    }
}

fn level_dbfs(plan: &Plan, format: &Format) -> f64 {
    let power = plan.spec().core().max_subbands as f64 * format.power();
    20.0 * (plan.scale() * power.sqrt() / f64::from(i16::MAX)).log10()
}

fn formats(plan: &Plan) -> String {
    if !plan.spec().has_formats() {
        return String::new();
    }
    let row = |format: &Format| {
        let wave = format.waveform();
        let name = format
            .name()
            .map_or(String::new(), |name| format!(" `{name}`"));
        format!(
            "| {}{name} | {} | {} | `{}` | {} | {:.1} |\n",
            format.number(),
            wave.fft_size,
            wave.subcarriers,
            wave.modulation,
            lengths(wave),
            level_dbfs(plan, format),
        )
    };
    let rows: String = plan.spec().formats().iter().map(row).collect();
    format!(
        "## Formats\n\nEach symbol names its format. The level above is that of format 0.\n\n\
         | Format | N | Subcarriers | Modulation | Samples a symbol | Level, dBFS |\n\
         |---|---|---|---|---|---|\n{rows}\n\
         One counter walks the lists of lengths. Before a symbol it returns to the start if the \
         `restart` bit is\nset, or if it is past the end of that symbol's list.\n\n"
    )
}

fn beat(spec: &Spec) -> String {
    match spec.samples_per_clock() {
        1 => "1 sample".into(),
        lanes => format!("{lanes} samples"),
    }
}

fn every(spec: &Spec) -> String {
    match spec.core().clocks_per_sample {
        1 => format!("{} every clock", beat(spec)),
        clocks => format!("{} every {clocks} clocks", beat(spec)),
    }
}

fn rate(spec: &Spec) -> String {
    let clock = spec.waveform().sample_rate_hz.map(|hz| {
        let clock_hz = hz * spec.core().clocks_per_sample as f64 / spec.samples_per_clock() as f64;
        format!(
            ": {} Msps needs a clock of {} MHz",
            hz / 1e6,
            clock_hz / 1e6
        )
    });
    every(spec) + &clock.unwrap_or_default()
}

fn faults(spec: &Spec) -> String {
    let (early, dropped) = match spec.core().addressing {
        Addressing::Positioned => ("", "that sub-band"),
        Addressing::Contiguous => (". This is legal here, and raises no event", "all sub-bands"),
    };
    let rows = [
        (true, format!("`s_axis_tlast` inside a sub-band | Mutes the rest of that sub-band{early}")),
        (true, format!("More sub-bands than {} | Drops the extra ones", spec.core().max_subbands)),
        (true, format!("A position out of range | Drops {dropped}")),
        (spec.phase_steps().is_some(), "A phase out of range | Drops that sub-band".into()),
        (spec.has_formats(), "A format that the core lacks | Sends a muted symbol of format 0".into()),
        (
            spec.engine() == Engine::Transform,
            "Sub-bands of one symbol that share a bin | Leaves that symbol and its tail unspecified".into(),
        ),
    ];
    let rows = rows.into_iter().filter(|(applies, _)| *applies);
    rows.map(|(_, row)| format!("| {row} |"))
        .collect::<Vec<_>>()
        .join("\n")
}

fn pacing(spec: &Spec) -> String {
    let mut text = format!(
        "While input keeps up, a sink that takes {} never starves, not even between\n\
         symbols. The core may offer samples sooner, so the sink sets the rate with `m_axis_tready`.",
        every(spec)
    );
    if spec.engine() == Engine::Transform {
        text += "\n\nAfter a reset `s_axis_tready` may stay low for a while, as the core clears its bins.";
    }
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
        (facts.estimates.ecp5, "ECP5 (18 kbit, 18 × 18)"),
        (facts.estimates.ice40, "iCE40 UltraPlus (4 kbit, 16 × 16)"),
    ];
    let row = |(needs, name): (Estimate, _)| {
        format!(
            "| {name} | {} | {} | {} |",
            needs.luts, needs.block_rams, needs.dsps
        )
    };
    families.map(row).join("\n")
}
