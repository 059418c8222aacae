//! The flags that every command has which puts one question to a study.

use std::fmt::Display;
use std::path::Path;

use clap::Args;
use ffdevs::{Answer, LoadedStudy};

use super::fail_on::FailOn;
use super::search::Effort;
use super::study::Study;
use crate::print;
use crate::process::status::{Outcome, Refusal};

#[derive(Args)]
pub(crate) struct Question {
    /// Print one line of JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) fail_on: FailOn,
    #[command(flatten)]
    pub(crate) study: Study,
    #[command(flatten)]
    pub(crate) effort: Effort,
}

impl Question {
    /// As [`Study::load`], with the flags' settings.
    pub(crate) fn load(&self, outputs: &[&Path]) -> Result<LoadedStudy, Refusal> {
        self.study.load(outputs, self.effort.settings())
    }

    /// Prints an answer as JSON or as this text, and gives its status.
    pub(crate) fn print<T>(&self, answer: &Answer<T>, text: &dyn Display) -> Outcome {
        let status = self.fail_on.status(answer);
        print::answer(answer, self.json, text).map(|()| status)
    }
}
