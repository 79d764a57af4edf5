//! Settings that are legal, but can hardly be what their author meant.

use crate::{Flatten, Modulation, Spec, SpecError, Spreading, Table};

/// A key's dotted path, and what is odd about its value.
type Doubt = Option<(&'static str, String)>;

/// Each is given a spec with one format. These are mistakes in any format.
const DOUBTS_OF_ANY: &[fn(&Spec) -> Doubt] = &[unturned_bpsk, narrow_filter, overridden_stride];

/// These are mistakes only if they hold for every format.
const DOUBTS_OF_ALL: &[fn(&Spec) -> Doubt] = &[
    idle_spreading,
    idle_filter,
    rate_in_another_unit,
    unreachable_clock,
    crowded_band,
    overlapping_positions,
    idle_bypass,
    idle_clipping,
    saturating_level,
];

/// Above the fabric of any FPGA.
const FASTEST_CLOCK_HZ: f64 = 800e6;
/// A tone that the filter leaves weaker than this is as good as lost.
const WEAKEST_TONE_DB: f64 = -20.0;
/// Here one sample in twenty of a sum of many tones saturates.
const LOUDEST_LEVEL_DBFS: f64 = -4.0;

impl Spec {
    /// The settings that are legal but probably mistakes, each with its line and the reason.
    pub fn warnings(&self) -> Vec<SpecError> {
        let formats: Vec<_> = (0..self.formats.len()).map(|n| self.of_format(n)).collect();
        let warning = |spec: &Spec, doubt: fn(&Spec) -> Doubt| {
            let (path, reason) = doubt(spec)?;
            let line = match path.strip_prefix("waveform.") {
                Some(key) => spec.line_of_format_key(spec.format(), key),
                None => spec.line_of(path),
            };
            Some(SpecError::new(line, reason))
        };
        let of_any = (DOUBTS_OF_ANY.iter())
            .filter_map(|&doubt| formats.iter().find_map(|spec| warning(spec, doubt)));
        let of_all = (DOUBTS_OF_ALL.iter())
            .filter(|doubt| formats.iter().all(|spec| doubt(spec).is_some()))
            .filter_map(|&doubt| warning(&formats[0], doubt));
        of_any.chain(of_all).collect()
    }
}

fn doubt(holds: bool, path: &'static str, reason: impl Into<String>) -> Doubt {
    holds.then(|| (path, reason.into()))
}

fn unturned_bpsk(spec: &Spec) -> Doubt {
    let waveform = spec.waveform();
    doubt(
        waveform.modulation == Modulation::Pi2Bpsk && waveform.subcarriers == 1,
        "waveform.modulation",
        "pi2-bpsk turns a sub-band's odd subcarriers, not every other symbol, so with \
         `subcarriers = 1` it is plain bpsk; the input of `phase_steps` can turn each symbol",
    )
}

fn overridden_stride(spec: &Spec) -> Doubt {
    let line = |key| spec.line_of_format_key(spec.format(), key);
    // A format's own `tone_bins` is the way to replace a `stride` that it inherits.
    let is_inherited = line("stride") == spec.line_of("waveform.stride")
        && line("tone_bins") != spec.line_of("waveform.tone_bins");
    doubt(
        line("stride").is_some() && line("tone_bins").is_some() && !is_inherited,
        "waveform.stride",
        "`stride` does nothing, as `tone_bins` places the tones",
    )
}

fn idle_spreading(spec: &Spec) -> Doubt {
    let waveform = spec.waveform();
    doubt(
        waveform.spreading != Spreading::None && waveform.subcarriers == 1,
        "waveform.spreading",
        "`spreading` acts within each sub-band, so with `subcarriers = 1` it does nothing",
    )
}

fn filter_key(spec: &Spec) -> (&'static str, &'static str) {
    match spec.line_of("waveform.filter_taps") {
        Some(_) => ("waveform.filter_taps", "filter_taps"),
        None => ("waveform.filter_length", "filter_length"),
    }
}

fn idle_filter(spec: &Spec) -> Doubt {
    let (waveform, (path, key)) = (spec.waveform(), filter_key(spec));
    doubt(
        waveform.kind.is_filtered() && waveform.taps.len() == 1,
        path,
        format!("`{key}` gives one tap, which filters nothing"),
    )
}

fn narrow_filter(spec: &Spec) -> Doubt {
    let (waveform, (path, key)) = (spec.waveform(), filter_key(spec));
    let level_db = |tone| 20.0 * spec.format().filter_response(tone).norm().log10();
    let is_lost = |tone: &usize| level_db(*tone) < WEAKEST_TONE_DB;
    let lost = (0..waveform.tones()).filter(is_lost).count();
    doubt(
        lost > 0 && waveform.flatten == Flatten::None,
        path,
        format!(
            "the filter of `{key}` is narrower than the sub-band: it takes over {} dB from {lost} \
             of its {} tones",
            -WEAKEST_TONE_DB,
            waveform.tones()
        ),
    )
}

fn rate_in_another_unit(spec: &Spec) -> Doubt {
    let rate = spec.waveform().sample_rate_hz?;
    let is_3gpp_in_khz = (0..8).any(|doublings| rate == f64::from(1920 << doublings));
    let (unit, exponent) = if rate < 1000.0 {
        ("MHz", 6)
    } else {
        ("kHz", 3)
    };
    doubt(
        rate < 1000.0 || is_3gpp_in_khz,
        "waveform.sample_rate_hz",
        format!("`sample_rate_hz` is {rate} Hz; for {rate} {unit}, write {rate}e{exponent}"),
    )
}

fn unreachable_clock(spec: &Spec) -> Doubt {
    let clocks = spec.core.clocks_per_sample;
    let lanes = spec.samples_per_clock;
    let clock_hz = spec.waveform().sample_rate_hz? * clocks as f64 / lanes as f64;
    let pace = match clocks {
        1 => format!("samples_per_clock = {lanes}"),
        _ => format!("clocks_per_sample = {clocks}"),
    };
    doubt(
        clock_hz > FASTEST_CLOCK_HZ,
        match clocks {
            1 => "waveform.sample_rate_hz",
            _ => "core.clocks_per_sample",
        },
        format!(
            "`sample_rate_hz` with `{pace}` needs a clock of {:.0} MHz, \
             which no FPGA reaches",
            clock_hz / 1e6
        ),
    )
}

fn crowded_band(spec: &Spec) -> Doubt {
    let (most, waveform) = (spec.core.max_subbands, spec.waveform());
    let (tones, size) = (waveform.tones(), waveform.fft_size);
    doubt(
        most * tones > size,
        "core.max_subbands",
        format!(
            "`max_subbands = {most}` pays for sub-bands that can only overlap: {size} bins hold \
             {} of {tones} tones",
            size / tones
        ),
    )
}

fn overlapping_positions(spec: &Spec) -> Doubt {
    let bin = spec.shared_bin(spec.given_positions()?)?;
    let reason =
        format!("`positions`: sub-bands overlap on bin {bin}, so a receiver cannot part them");
    Some(("core.positions", reason))
}

fn idle_bypass(spec: &Spec) -> Doubt {
    doubt(
        spec.core.bypass && spec.waveform().spreading == Spreading::None,
        "core.bypass",
        "`bypass` skips the spreading, and this spec has no `spreading`",
    )
}

fn idle_clipping(spec: &Spec) -> Doubt {
    let Table::Direct { groups, clip_db } = &spec.core.table else {
        return None;
    };
    let is_one_tone = |size: &usize| *size == 1 && spec.waveform().spreading == Spreading::None;
    doubt(
        clip_db.is_some() && groups.iter().all(is_one_tone),
        "core.clip_db",
        "`clip_db` clips each of the `groups` apart, and a single tone has no peaks to clip",
    )
}

fn saturating_level(spec: &Spec) -> Doubt {
    let (level, waveform) = (spec.core.level_dbfs?, spec.waveform());
    // A spread sub-band has the peaks of one carrier.
    let carriers = match waveform.spreading {
        Spreading::None => spec.core.max_subbands * waveform.subcarriers,
        _ => spec.core.max_subbands,
    };
    doubt(
        level > LOUDEST_LEVEL_DBFS && carriers > 2,
        "core.level_dbfs",
        format!(
            "`level_dbfs = {level}` is the rms level, not the peak, so many samples will \
             saturate; OFDM usually has -12 to -15"
        ),
    )
}
