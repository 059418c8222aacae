//! The `ffdevs` command. It reads flags, calls the library `ffdevs`, prints, and sets the exit status.

mod commands;
mod files;
mod flags;
mod print;
mod process;

use std::process::ExitCode;

use clap::Parser;

use crate::process::{status, stop, watchdog};

fn main() -> ExitCode {
    let command = commands::Arguments::parse().command;
    let (timeout, memory) = command.limits();
    stop::begin(timeout, memory);
    watchdog::start(command.empty_answer());
    let outcome = command.run();
    watchdog::dismiss();
    status::conclude(outcome)
}
