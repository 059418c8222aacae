//! A `.devs` text, which is compiled and linted. Each line after a `?` is tried on its model as a
//! property, an event and a setting.
//!
//! `mkdir -p corpus/devs && cargo +nightly fuzz run --sanitizer none devs corpus/devs seeds/devs`

#![no_main]

use ffdevs_models::{Diagnostic, internal, language};

/// A few digits in a loop can ask for a million parts, which is allowed, but slow.
fn is_huge(text: &str) -> bool {
    text.contains("for") && text.split(|next: char| !next.is_ascii_digit()).any(|it| it.len() > 2)
}

/// Showing a refusal can go wrong too.
fn shown<T>(result: Result<T, Diagnostic>) -> Option<T> {
    result.map_err(|error| assert!(error.to_string().starts_with("error"))).ok()
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    if is_huge(input) {
        return;
    }
    let (text, questions) = input.split_once('?').unwrap_or((input, ""));
    let Some(model) = shown(language::compile("m.devs", text, &[])) else { return };
    let lint = internal::lint_text("m.devs", text, &[]).expect("what compiles can be linted");
    assert!(!lint.to_string().is_empty() && lint.to_json().starts_with('{'));
    for question in questions.lines().take(8) {
        shown(language::property(question, &model));
        shown(language::event(question, &model));
        shown(language::compile("m.devs", text, &[question.to_owned()]));
    }
});
