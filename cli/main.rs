//! The `ffdevs` command: arguments, printing and the exit status.

mod accuracy;
mod advice;
mod arguments;
mod case_study;
mod check;
mod compare;
mod completions;
mod draw;
mod examples;
mod explain;
mod explore;
mod files;
mod grounds;
mod identity;
mod lint;
mod loading;
mod many;
mod outputs;
mod progress;
mod provenance;
mod question;
mod rt;
mod rt_experiment;
mod rt_wall;
mod search;
mod settings;
mod shell;
mod show;
mod simulate;
mod states;
mod status;
mod stop;
mod study;
mod watchdog;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let (timeout, memory) = command.limits();
    stop::begin(timeout, memory);
    watchdog::start(command.empty_answer());
    let outcome = match command {
        Command::Explore(arguments) => explore::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Accuracy(arguments) => accuracy::run(&arguments),
        Command::At(arguments) => states::at(arguments),
        Command::Timeline(arguments) => states::timeline(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Show(arguments) => show::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Lint(arguments) => lint::run(&arguments),
        Command::Rt(arguments) => rt::run(&arguments),
        Command::RtExperiment(arguments) => rt_experiment::run(&arguments),
        Command::Draw(arguments) => draw::run(&arguments),
        Command::Examples(arguments) => examples::run(&arguments),
        Command::CaseStudy(arguments) => case_study::run(&arguments),
        Command::Completions(arguments) => completions::run(&arguments),
    };
    watchdog::dismiss();
    status::conclude(outcome)
}
