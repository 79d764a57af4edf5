//! Keys that deserve better than to be called unknown, or to be matched by their spelling.

use super::{core_keys, editing_keys, waveform_keys};
use crate::settings::{Document, SpecError};

/// Other tools' terms. Each is spelt like one of ours that would make another waveform.
const FALSE_FRIENDS: &[(&[&str], &str)] = &[
    (
        &[
            "subcarrier_spacing",
            "subcarrier_spacing_hz",
            "subcarrier_spacing_khz",
        ],
        "set `sample_rate_hz` to the spacing in hertz times `fft_size`",
    ),
    (
        &["sample_rate_khz", "sample_rate_mhz"],
        "give `sample_rate_hz` in hertz, such as 30.72e6",
    ),
    (
        &["filter_order"],
        "set `filter_length` to the order plus one",
    ),
    (
        &["cyclic_prefix_us", "cyclic_prefix_ratio"],
        "give `cyclic_prefix` in samples",
    ),
    (
        &["cyclic_suffix", "cyclic_postfix"],
        "the only suffix is the falling ramp of w-ofdm's `window`",
    ),
    (
        &["gain_db"],
        "`level_dbfs` in [core] sets the level, and `gain = true` there adds a gain input",
    ),
];

pub(super) fn check(document: &Document) -> Result<(), SpecError> {
    check_homes(document)?;
    for (keys, advice) in FALSE_FRIENDS {
        for key in *keys {
            let line_under = |table| document.line_of(&format!("{table}.{key}"));
            if let Some(line) = ["waveform", "core"].into_iter().find_map(line_under) {
                let message = format!("unknown key `{key}`; {advice}");
                return Err(SpecError::new(Some(line), message));
            }
        }
    }
    Ok(())
}

/// A real key under the wrong heading is told where it belongs.
fn check_homes(document: &Document) -> Result<(), SpecError> {
    let homes = [
        ("", "above the first table", &["name"][..]),
        ("waveform.", "under [waveform]", waveform_keys::KEYS),
        ("editing.", "under [editing]", editing_keys::KEYS),
        ("core.", "under [core]", core_keys::KEYS),
    ];
    for (home, place, keys) in homes {
        let others = homes.iter().filter(|other| other.0 != home);
        for (other, key) in others.flat_map(|other| keys.iter().map(move |key| (other.0, key))) {
            if let Some(line) = document.line_of(&format!("{other}{key}")) {
                let message = format!("`{key}` belongs {place}");
                return Err(SpecError::new(Some(line), message));
            }
        }
    }
    Ok(())
}
