//! `ffdevs completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Arguments;
use crate::process::status::{self, Outcome, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  source <(ffdevs completions bash)
  ffdevs completions fish > ~/.config/fish/completions/ffdevs.fish")]
pub(crate) struct Completions {
    /// The shell that will read it
    shell: Shell,
}

pub(crate) fn run(arguments: &Completions) -> Outcome {
    // `generate` panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Arguments::command(), "ffdevs", &mut script);
    status::print(|out| out.write_all(&script))?;
    Ok(Status::Done)
}
