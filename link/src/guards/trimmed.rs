//! A user's spec, rewritten for a plan.

use lutwave_spec::{Spec, SpecError};

/// `spec` with room for `subbands`, under a comment that records the `plan`. The user's own comments
/// stay, and so does room for the spec's own `positions`.
pub(super) fn trimmed(spec: &Spec, subbands: usize, plan: &str) -> Result<Spec, SpecError> {
    let listed = spec
        .line_of("core.positions")
        .map(|_| spec.positions().len());
    let subbands = subbands.max(listed.unwrap_or(0));
    let mut text = format!("# Planned for {plan}.\n");
    let key_line = spec.line_of("core.max_subbands");
    for (number, line) in (1..).zip(spec.text().lines()) {
        let changed =
            (Some(number) == key_line).then(|| with_value(line, "max_subbands", subbands));
        text += changed.flatten().as_deref().unwrap_or(line);
        text.push('\n');
    }
    Spec::parse(&text)
}

/// A line of TOML in which the number after `key` is replaced.
fn with_value(line: &str, key: &str, value: usize) -> Option<String> {
    let key_start = line.to_ascii_lowercase().find(key)?;
    let (head, tail) = line.split_at(key_start + line[key_start..].find('=')? + 1);
    let rest = tail
        .trim_start()
        .trim_start_matches(|letter: char| !" \t,}#".contains(letter));
    Some(format!("{head} {value}{rest}"))
}
