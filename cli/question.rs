//! The flags that every command has which puts one question to a study.

use clap::Args;

use crate::search::Effort;
use crate::study::Study;

#[derive(Args)]
pub(crate) struct Question {
    /// Print one line of JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) study: Study,
    #[command(flatten)]
    pub(crate) effort: Effort,
}
