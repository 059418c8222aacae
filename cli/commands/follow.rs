//! `ffdevs check --follow`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use clap::Args;
use ffdevs::internal::{FollowOptions, Notice, follow, parse_span};
use ffdevs::{Alarm, Duration, Followed};

use crate::flags::question::Question;
use crate::print;
use crate::process::status::{Refusal, say};
use crate::process::stop;

#[derive(Args)]
#[command(next_help_heading = "A log that grows")]
pub(crate) struct Follow {
    /// Keep reading the log as it grows, and print each violation as soon as no later row can change it.
    /// Ctrl-C gives the answer so far
    #[arg(long, conflicts_with = "likelihood")]
    pub(crate) follow: bool,
    /// How far out of order rows may come; alarms wait so long [default: 0, or 1s with --wall-clock]
    #[arg(long, value_name = "D", value_parser = lateness, requires = "follow")]
    lateness: Option<Duration>,
    /// Let time pass while the log is silent, so that a dead sender is reported
    #[arg(long, requires = "follow")]
    wall_clock: bool,
}

fn lateness(text: &str) -> Result<Duration, String> {
    const A_YEAR: u64 = 365 * 86_400;
    let span =
        Some(parse_span(text)?).filter(|it| it.as_secs() <= A_YEAR).ok_or("it is over a year")?;
    Ok(Duration::from_nanos(span.as_nanos() as i64))
}

impl Follow {
    /// Follows the log to its end, and prints each violation. `lists_violations` asks for them in the answers too.
    pub(crate) fn run(
        &self,
        question: &Question,
        lists_violations: bool,
    ) -> Result<Followed, Refusal> {
        // A row takes time to come, so by the wall clock every row is a little late.
        let usual = if self.wall_clock { Duration::from_secs(1) } else { Duration::ZERO };
        let (lateness, has_json) = (self.lateness.unwrap_or(usual), question.json);
        let options =
            FollowOptions { lateness, wall_clock: self.wall_clock, has_json, lists_violations };
        let mut tell = |notice: Notice<'_>| {
            match notice {
                Notice::Alarms(alarms) => return sound(alarms, has_json),
                Notice::LeftOut(cause) => say(format_args!("warning: {cause}; it is left out")),
                Notice::Remarks(notes, warnings) => print::remarks(notes, warnings),
                Notice::Trouble(what) => say(format_args!("warning: {what}")),
            }
            ControlFlow::Continue(())
        };
        let study = question.study.resolved()?.clone();
        stop::also_at_termination();
        let followed =
            stop::put_off(|| follow(study, (question.effort.settings(), options), &mut tell))?;
        let _ = sound(&followed.alarms, has_json);
        Ok(followed)
    }
}

/// Prints alarms at once. If nobody reads them any more, there is no reason to go on.
fn sound(alarms: &[Alarm], as_json: bool) -> ControlFlow<()> {
    let lines = alarms.iter().map(|it| if as_json { it.to_json() } else { it.to_string() } + "\n");
    let mut out = io::stdout().lock();
    match out.write_all(lines.collect::<String>().as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    }
}
