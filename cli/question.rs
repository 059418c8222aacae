//! The flags that every command has which puts one question to a study.

use std::fmt::Display;

use clap::Args;
use ffdevs_engine::Extent;

use crate::grounds::{FailOn, Grounds};
use crate::search::Effort;
use crate::status::{self, Outcome};
use crate::study::Study;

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
    /// Prints an answer that has no verdict, and gives its status.
    pub(crate) fn answer(
        &self,
        grounds: &Grounds,
        json: impl FnOnce() -> String,
        text: &dyn Display,
        extent: &Extent,
    ) -> Outcome {
        let status = status::answer(self.json, || grounds.json(&json()), text, extent)?;
        Ok(self.fail_on.of_answer(grounds, status))
    }
}
