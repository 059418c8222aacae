//! The `ffdevs` command. It reads flags, calls the library `ffdevs`, prints, and sets the exit status.

mod commands;
mod files;
mod flags;
mod print;
mod process;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches};

use crate::commands::Arguments;
use crate::process::{status, stop, watchdog};

fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let command = Arguments::from_arg_matches(&matches).unwrap_or_else(|it| it.exit()).command;
    let (name, flags) = matches.subcommand().expect("a command is required");
    stop::begin(value(flags, "timeout"), value(flags, "max_memory"));
    let is_set = |flag| value(flags, flag) == Some(true);
    // A command that prints one JSON object prints one even if the watchdog ends it.
    watchdog::start((is_set("json") && !is_set("list")).then_some(match name {
        "check" => "\"verdict\": \"unknown\", \"pending\": null, ",
        "rt" => "\"schedulable\": null, \"pending\": null, ",
        _ => "",
    }));
    let outcome = command.run();
    watchdog::dismiss();
    status::conclude(outcome)
}

/// The value of a flag that not every command has.
fn value<T: Copy + Send + Sync + 'static>(flags: &ArgMatches, name: &str) -> Option<T> {
    flags.try_get_one(name).ok().flatten().copied()
}
