//! Fills in the package's templates.

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Replaces each `@KEY@` of a template. `@NAME@` and `@VERSION@` are always known.
pub(super) fn fill(template: &str, name: &str, values: &[(&str, String)]) -> String {
    let named = template
        .replace("@NAME@", name)
        .replace("@VERSION@", VERSION);
    let put =
        |text: String, (key, value): &(&str, String)| text.replace(&format!("@{key}@"), value);
    values.iter().fold(named, put)
}
