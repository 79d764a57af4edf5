//! A spec to vary, and the check of its refusal.

use lutwave_spec::Spec;

/// A spec with `name` on line 1, `kind` on line 3, and `extra` from line 7.
pub fn text(kind: &str, extra: &str) -> String {
    format!(
        "name = \"tx\"\n[waveform]\nkind = \"{kind}\"\nfft_size = 64\nsubcarriers = 12\n\
         modulation = \"qpsk\"\n{extra}\n"
    )
}

#[track_caller]
pub fn assert_refused(text: &str, line: usize, parts: &[&str]) {
    let error = Spec::parse(text).expect_err(text);
    assert_eq!(error.line(), Some(line), "{error}");
    for part in parts {
        assert!(
            error.message().contains(part),
            "`{part}` is not in: {error}"
        );
    }
}
