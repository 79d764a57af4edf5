//! Which columns a spec's CSV has.

use lutwave_spec::{Modulation, Spec};

/// The columns that only some cores have an input for, each with what its spec needs.
pub const TAGS: [(&str, &str); 3] = [
    ("phase", "`phase_steps`"),
    ("format", "[[format]] tables"),
    ("restart", "[[format]] tables"),
];

pub fn values(modulation: Modulation) -> &'static [&'static str] {
    match modulation {
        Modulation::Iq => &["i", "q"],
        _ => &["label"],
    }
}

pub fn required(spec: &Spec) -> Vec<&'static str> {
    [&["symbol", "position"], values(spec.waveform().modulation)].concat()
}

pub fn optional(spec: &Spec) -> Vec<&'static str> {
    let mut columns = vec!["gain", "mute", "bypass"];
    if spec.phase_steps().is_some() {
        columns.push("phase");
    }
    if names_formats(spec) {
        columns.extend(["format", "restart"]);
    }
    columns
}

/// The rows of [`Spec::of_format`] name their format too, so that the whole spec reads them alike.
pub fn names_formats(spec: &Spec) -> bool {
    spec.has_formats() || spec.format().number() > 0
}
