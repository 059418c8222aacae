//! The language, the ready models, studies and exports. One test binary links faster than several.

mod examples;
mod export;
mod language_files;
mod language_refusals;
mod language_runs;
mod studies;

use ffdevs_logs::internal::{Field, OptionsInternals};
use ffdevs_models::table::Options;

/// The options that these flags give. A value runs up to the next flag.
fn options(flags: &str) -> Options {
    let mut options = Options::default();
    for flag in flags.split("--").skip(1) {
        let (name, value) = flag.trim().split_once(' ').unwrap_or((flag.trim(), ""));
        match options.fields().into_iter().find(|(known, _)| *known == name).unwrap().1 {
            Field::Switch(is_on) => *is_on = true,
            Field::One(text) => *text = Some(value.to_owned()),
            Field::Many(texts) | Field::Named(texts) => texts.push(value.to_owned()),
        }
    }
    options
}
