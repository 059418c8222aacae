//! The commands. Each has its own flags in its own module.
//!
//! May import: `process`, `files`, `print`, `flags`.

mod accuracy;
mod case_study;
mod check;
mod clocks;
mod compare;
mod completions;
mod draw;
mod examples;
mod explain;
mod explore;
mod follow;
mod inspect;
mod lint;
mod man;
mod replay;
mod rt;
mod rt_experiment;
mod rt_wall;
mod show;
mod simulate;
mod states;

use clap::{Parser, Subcommand};

use self::accuracy::Accuracy;
use self::case_study::CaseStudy;
use self::check::Check;
use self::clocks::Clocks;
use self::compare::Compare;
use self::completions::Completions;
use self::draw::Draw;
use self::examples::Examples;
use self::explain::Explain;
use self::explore::Explore;
use self::inspect::Inspect;
use self::lint::Lint;
use self::man::Man;
use self::rt::Rt;
use self::rt_experiment::RtExperiment;
use self::show::Show;
use self::simulate::Simulate;
use self::states::{At, Timeline};
use crate::process::status::Outcome;

/// Checks a log whose times are not exact against timing rules or a DEVS model.
#[derive(Parser)]
#[command(name = "ffdevs", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  ffdevs inspect server.log
  ffdevs check log.csv --uncertainty 1s --rule 'after start, done within 20 s'
  ffdevs case-study
  ffdevs examples light
  ffdevs explore light.devs light.csv --until 120 -o tree.svg

Exit status: 0 done, 1 a violation was found, 2 bad usage or input, 3 incomplete (a limit was
reached, or a branch failed).")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find every trajectory that some choice of times produces, and no other
    Explore(Explore),
    /// Say whether a rule or a property is true for every, some or no choice of times
    Check(Check),
    /// Say how good the times must be for one outcome, or one verdict
    Accuracy(Accuracy),
    /// Give each part's possible states at one time
    At(At),
    /// Say, for each part, when its state is certain and when it is one of several
    Timeline(Timeline),
    /// Say where the outcome branches, and which measurements decide it
    Explain(Explain),
    /// Show one run: at a witness, or with every time at its midpoint
    Simulate(Simulate),
    /// List, group and draw a saved run, without exploring again
    Show(Show),
    /// Run both methods, and show what the published one adds to the truth
    Compare(Compare),
    /// Say what a raw log seems to hold, and give a command to start from
    Inspect(Inspect),
    /// Say how far the logs' clocks can be from each other, by the order of their rows
    Clocks(Clocks),
    /// Find slips in a model without running it, and say which class it is in
    Lint(Lint),
    /// Run in real time: say whether a deadline can be missed, or run on the wall clock
    Rt(Rt),
    /// Draw a model's states and wiring
    Draw(Draw),
    /// List the ready models, or write some out with their scenarios
    Examples(Examples),
    /// Run the pedestrian light of the FF-DEVS paper, and draw its timelines and trees
    CaseStudy(CaseStudy),
    /// Print a script that completes commands and flags in a shell
    Completions(Completions),
    /// Print the man page of a command, or write them all to a folder
    Man(Man),
    /// Run an experiment of the I-DEVS papers, and draw its chart
    RtExperiment(RtExperiment),
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::Explore(arguments) => explore::run(&arguments),
            Self::Check(arguments) => check::run(&arguments),
            Self::Accuracy(arguments) => accuracy::run(&arguments),
            Self::At(arguments) => states::at(arguments),
            Self::Timeline(arguments) => states::timeline(&arguments),
            Self::Explain(arguments) => explain::run(&arguments),
            Self::Simulate(arguments) => simulate::run(&arguments),
            Self::Show(arguments) => show::run(&arguments),
            Self::Compare(arguments) => compare::run(&arguments),
            Self::Inspect(arguments) => inspect::run(arguments),
            Self::Clocks(arguments) => clocks::run(&arguments),
            Self::Lint(arguments) => lint::run(&arguments),
            Self::Rt(arguments) => rt::run(&arguments),
            Self::RtExperiment(arguments) => rt_experiment::run(&arguments),
            Self::Draw(arguments) => draw::run(&arguments),
            Self::Examples(arguments) => examples::run(&arguments),
            Self::CaseStudy(arguments) => case_study::run(&arguments),
            Self::Completions(arguments) => completions::run(&arguments),
            Self::Man(arguments) => man::run(&arguments),
        }
    }
}
