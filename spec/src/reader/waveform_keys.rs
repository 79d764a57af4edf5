//! Reads and checks the `[waveform]` table.

use crate::settings::{Entry, Section, SpecError, named};
use crate::{Flatten, Format, Kind, Modulation, Spreading, Waveform, chebyshev_taps};

pub(super) const KEYS: &[&str] = &[
    "kind",
    "fft_size",
    "subcarriers",
    "modulation",
    "filter_length",
    "filter_sidelobe_db",
    "filter_taps",
    "flatten",
    "cyclic_prefix",
    "window",
    "stride",
    "half_shift",
    "spreading",
    "tone_bins",
    "tone_gains",
    "tone_phases_deg",
    "sample_rate_hz",
];

const FLATTENINGS: &[(&str, Flatten)] = &[
    ("none", Flatten::None),
    ("magnitude", Flatten::Magnitude),
    ("complex", Flatten::Complex),
];

const SPREADINGS: &[(&str, Spreading)] = &[
    ("none", Spreading::None),
    ("dft", Spreading::Dft),
    ("walsh", Spreading::Walsh),
    ("sc-fdma", Spreading::Dft),
    ("hadamard", Spreading::Walsh),
    ("walsh-hadamard", Spreading::Walsh),
];

const MOST_PREFIXES: usize = 4096;
const LOWEST_FLATTENED_DB: f64 = -40.0;

pub(super) fn read(table: &Section) -> Result<Waveform, SpecError> {
    let kind = kind(table.require("kind")?)?;
    let fft_size = fft_size(table.require("fft_size")?)?;
    let subcarriers = subcarriers(table, kind)?;
    Ok(Waveform {
        kind,
        fft_size,
        subcarriers,
        modulation: modulation(table.require("modulation")?)?,
        taps: taps(table, kind, fft_size)?,
        flatten: flatten(table, kind)?,
        cyclic_prefix: cyclic_prefix(table, kind, fft_size)?,
        window: window(table, kind, fft_size)?,
        stride: stride(table, subcarriers, fft_size)?,
        half_shift: table.flag("half_shift")?,
        spreading: spreading(table, subcarriers)?,
        editing: None,
        sample_rate_hz: table.optional("sample_rate_hz", |rate| rate.number(1.0..=1e12))?,
    })
}

/// Flattening cannot lift a tone that the filter has all but removed.
pub(super) fn check_flattening(table: &Section, format: &Format) -> Result<(), SpecError> {
    let waveform = format.waveform();
    if waveform.flatten == Flatten::None {
        return Ok(());
    }
    for tone in 0..waveform.tones() {
        let level_db = 20.0 * format.filter_response(tone).norm().log10();
        if level_db < LOWEST_FLATTENED_DB {
            let message = format!(
                "the filter's response at subcarrier {tone} is {level_db:.1} dB, and must be \
                 {LOWEST_FLATTENED_DB} dB or more to be flattened; use a shorter filter or a \
                 narrower sub-band"
            );
            return Err(table.error_at(&["flatten"], message));
        }
    }
    Ok(())
}

fn kind(entry: Entry) -> Result<Kind, SpecError> {
    let spread_kinds = [
        ("dft-s-ofdm", ""),
        (
            "sc-fdma",
            "; the LTE and NB-IoT uplinks also need `half_shift = true`",
        ),
        ("ifdma", " and a `stride` of `fft_size` / `subcarriers`"),
    ];
    match entry
        .text()
        .ok()
        .and_then(|word| named(&spread_kinds, word))
    {
        Some(more) => Err(entry.error(format!(
            "is written as `kind = \"cp-ofdm\"` with `spreading = \"dft\"`{more}"
        ))),
        None => entry.choice(Kind::NAMES),
    }
}

fn modulation(entry: Entry) -> Result<Modulation, SpecError> {
    entry.choice(Modulation::NAMES).map_err(|error| {
        let other = "For any other constellation, use \"iq\" and send its points";
        let stop = if error.message().ends_with('?') {
            ""
        } else {
            "."
        };
        SpecError::new(error.line(), format!("{}{stop} {other}", error.message()))
    })
}

fn subcarriers(table: &Section, kind: Kind) -> Result<usize, SpecError> {
    let entry = table.require("subcarriers")?;
    if entry.integer(129..=usize::MAX).is_err() {
        return entry.integer(1..=128);
    }
    let spreading = table.optional("spreading", |entry| entry.choice(SPREADINGS))?;
    let advice = if spreading.is_some_and(|spreading| spreading != Spreading::None) {
        "each sub-band is spread on its own, so several make another waveform. For a wider \
         transform, spread the points yourself and send them as `modulation = \"iq\"`"
    } else if kind.is_filtered() {
        "it counts those of one sub-band. `max_subbands` in [core] adds sub-bands, but each is \
         filtered on its own, which is not the waveform of one wider filter"
    } else {
        "it counts those of one sub-band, and `max_subbands` in [core] allows more sub-bands"
    };
    Err(entry.error(format!("must be a whole number from 1 to 128; {advice}")))
}

fn fft_size(entry: Entry) -> Result<usize, SpecError> {
    let size = entry.integer(16..=8192).ok().filter(|size| size % 4 == 0);
    size.ok_or_else(|| entry.mismatch("a multiple of 4 from 16 to 8192"))
}

fn only_filtered(kind: Kind) -> String {
    format!("does not apply to {kind}; only uf-ofdm and f-ofdm have a filter")
}

fn taps(table: &Section, kind: Kind, fft_size: usize) -> Result<Vec<f64>, SpecError> {
    if !kind.is_filtered() {
        let keys = ["filter_length", "filter_sidelobe_db", "filter_taps"];
        return table
            .forbid(&keys, &only_filtered(kind))
            .map(|()| vec![1.0]);
    }
    if let Some(entry) = table.get("filter_taps") {
        let keys = ["filter_length", "filter_sidelobe_db"];
        table.forbid(&keys, "does not apply beside `filter_taps`; keep one")?;
        return own_taps(entry, fft_size);
    }
    let missing = || table.error(format!("{kind} needs `filter_length` or `filter_taps`"));
    let length = table.get("filter_length").ok_or_else(missing)?;
    let length = length.integer(1..=fft_size)?;
    let sidelobe_db = table.optional("filter_sidelobe_db", |db| db.number(20.0..=120.0))?;
    Ok(chebyshev_taps(length, sidelobe_db.unwrap_or(40.0)))
}

fn own_taps(entry: Entry, fft_size: usize) -> Result<Vec<f64>, SpecError> {
    let taps = entry.list_of(1..=fft_size, |tap| tap.number(-1e100..=1e100))?;
    let sum: f64 = taps.iter().sum();
    // Decimals that cancel on paper leave a rounding error here.
    if sum.abs() <= 1e-12 * taps.iter().map(|tap| tap.abs()).sum::<f64>() {
        return Err(entry.error("must not sum to zero: the filter is scaled to unit gain at DC"));
    }
    Ok(taps.iter().map(|tap| tap / sum).collect())
}

fn flatten(table: &Section, kind: Kind) -> Result<Flatten, SpecError> {
    match table.optional("flatten", |entry| entry.choice(FLATTENINGS))? {
        None | Some(Flatten::None) => Ok(Flatten::None),
        Some(flatten) if kind.is_filtered() => Ok(flatten),
        Some(_) => Err(table.error_at(&["flatten"], only_filtered(kind))),
    }
}

fn cyclic_prefix(table: &Section, kind: Kind, fft_size: usize) -> Result<Vec<usize>, SpecError> {
    match table.get("cyclic_prefix") {
        None => Ok(vec![0]),
        Some(entry) if kind == Kind::UfOfdm => Err(entry.error(
            "does not apply to uf-ofdm, which has no prefix; f-ofdm has a prefix and a filter",
        )),
        Some(entry) => entry.list_of(1..=MOST_PREFIXES, |length| length.integer(0..=fft_size)),
    }
}

fn window(table: &Section, kind: Kind, fft_size: usize) -> Result<usize, SpecError> {
    if kind == Kind::WOfdm {
        return table.require("window")?.integer(1..=fft_size);
    }
    let reason = format!("does not apply to {kind}; only w-ofdm has a window");
    table.forbid(&["window"], &reason).map(|()| 0)
}

fn stride(table: &Section, subcarriers: usize, fft_size: usize) -> Result<usize, SpecError> {
    if subcarriers > fft_size {
        let message = format!("must be at most `fft_size`, which is {fft_size}");
        return Err(table.error_at(&["subcarriers"], message));
    }
    let Some(entry) = table.get("stride") else {
        return Ok(1);
    };
    if table.get("tone_bins").is_some() {
        return entry.integer(1..=8192).and(Ok(1));
    }
    let widest = fft_size / subcarriers;
    entry.integer(1..=widest).map_err(|_| {
        entry.mismatch(format!(
            "a whole number from 1 to {widest} (for {subcarriers} subcarriers to fit in \
             {fft_size} bins)"
        ))
    })
}

fn spreading(table: &Section, subcarriers: usize) -> Result<Spreading, SpecError> {
    let spreading = table.optional("spreading", |entry| entry.choice(SPREADINGS))?;
    if spreading == Some(Spreading::Walsh) && !subcarriers.is_power_of_two() {
        let message = format!("needs `subcarriers` to be a power of two, not {subcarriers}");
        return Err(table.error_at(&["spreading"], message));
    }
    Ok(spreading.unwrap_or(Spreading::None))
}
