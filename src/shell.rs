//! Commands that we write for a reader to run.
//!
//! May import: nothing else of this crate.

use ffdevs_models::internal::OptionsInternals;
use ffdevs_models::table::Options;

/// The text as one word of a POSIX shell.
pub fn quoted(word: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "-_./:,=+@%".contains(it);
    if !word.is_empty() && word.chars().all(is_plain) && !word.starts_with('=') {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// Each flag that is given, as it would be typed: `--uncertainty 0.5s`.
pub(crate) fn typed(options: &Options) -> Vec<String> {
    let flags = options.given().into_iter().map(|(name, value)| match value {
        Some(value) if value.starts_with('-') => format!("--{name}={}", quoted(&value)),
        Some(value) => format!("--{name} {}", quoted(&value)),
        None => format!("--{name}"),
    });
    flags.collect()
}
