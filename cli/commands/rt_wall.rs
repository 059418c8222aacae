//! `ffdevs rt --clock wall`.

use std::cell::OnceCell;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use clap::Args;
use ffdevs::internal::real_time::{self, FeedProgress};
use ffdevs::internal::{AnswerInternals, RealTimeStudy, TaskInternals, WallRunInternals};
use ffdevs::real_time::{Inlet, Policy, Stopper, Task, WallRun};
use ffdevs::{Answer, LoadedStudy, Seconds};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::process::status::{self, Refusal, say};
use crate::process::watchdog;
use crate::{files, print};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Wall clock")]
pub(crate) struct WallFlags {
    /// So many of the model's seconds pass in a real one [default: 1]
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    speed: Option<f64>,
    /// Keep the processor busy for each function's worst declared cost
    #[arg(long)]
    spend_costs: bool,
    /// The most lines that wait for the scheduler; reading then pauses [default: 1024]
    #[arg(long, value_name = "N")]
    queue: Option<usize>,
    /// Write the measured costs and the inputs to costs.csv and inputs.csv in this folder
    #[arg(long, value_name = "FOLDER")]
    record: Option<PathBuf>,
}

const RECORD: [&str; 2] = ["costs.csv", "inputs.csv"];

impl WallFlags {
    /// The files of `--record`, whose folder it makes.
    pub(crate) fn record_files(&self) -> Result<Vec<PathBuf>, Refusal> {
        let Some(folder) = &self.record else { return Ok(Vec::new()) };
        files::make_folder(folder).map(|()| RECORD.map(|name| folder.join(name)).into())
    }

    /// Runs, and prints the summary. With `is_live`, inputs come from standard input.
    pub(crate) fn run(
        &self,
        study: &LoadedStudy,
        policy: &Policy,
        is_live: bool,
        as_json: bool,
    ) -> Result<Answer<WallRun>, Refusal> {
        // The run has its own way to stop, and a summary to give afterwards.
        watchdog::dismiss();
        print::remarks(&[], &study.wall_warnings());
        let fed = Arc::new(FeedProgress::noting(|note| say(format_args!("note: {note}"))));
        let write_error = OnceCell::new();
        let mut wall = study.wall().speed(self.speed.unwrap_or(1.0));
        wall = self.queue.into_iter().fold(wall, |wall, room| wall.queue(room));
        wall = if self.spend_costs { wall.spend_costs() } else { wall };
        if self.record.is_some() {
            wall = wall.keep_inputs();
        }
        let (stopper, at_signal) = (wall.stopper(), wall.stopper());
        let inlet = is_live.then(|| wall.inlet());
        let wall = wall.on_start(|| {
            stop_at_signal(at_signal);
            inlet.into_iter().for_each(|inlet| read_lines(inlet, fed.clone()));
        });
        let observer = |task: &Task| {
            if let Err(error) = tell(task, as_json) {
                write_error.get_or_init(|| error);
                stopper.stop();
            }
        };
        let wall = wall.observe(observer).on_overdue(observer);
        let answer = study.run(wall, policy)?;
        print::remarks(&[], answer.warnings());
        let run: &WallRun = &answer;
        let (bad_lines, unread_from) = (fed.bad_lines(), fed.unread_from().filter(|_| is_live));
        let mut printed = Ok(());
        if as_json {
            printed = status::print(|out| {
                writeln!(out, "{}", answer.json_with(&run.to_json(bad_lines, unread_from)))
            });
        } else if bad_lines > 0 {
            say(format_args!("{run}bad lines skipped: {bad_lines}"));
        } else {
            say(run.to_string().trim_end());
        }
        if let Some(line) = unread_from.filter(|_| !io::stdin().is_terminal()) {
            say(format_args!("note: standard input had not ended, and is unread from line {line}"));
        }
        if is_live && !run.answer().extent().failures().is_empty() {
            say("note: a witness has no live inputs. --record keeps them, as a scenario");
        }
        self.record.iter().try_for_each(|folder| record(run, folder))?;
        let write_error = write_error.into_inner();
        if write_error.as_ref().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            say("note: standard output was closed, which interrupted the run");
        }
        printed.and(status::print(|_| write_error.map_or(Ok(()), Err))).map(|()| answer)
    }
}

/// The search's flag cannot wake a scheduler that sleeps.
fn stop_at_signal(stopper: Stopper) {
    let mut signals = match Signals::new([SIGINT, SIGTERM]) {
        Ok(signals) => signals,
        Err(error) => return say(format_args!("note: Ctrl-C will give no summary: {error}")),
    };
    thread::spawn(move || {
        let mut signals = signals.forever();
        signals.next();
        stopper.stop();
        // A run that is stuck on a full pipe must still be able to end.
        signals.for_each(|signal| drop(signal_hook::low_level::emulate_default_handler(signal)));
    });
}

fn read_lines(inlet: Inlet, fed: Arc<FeedProgress>) {
    thread::spawn(move || {
        real_time::feed("standard input", io::stdin().lock(), (&inlet, &fed), say)
    });
}

/// Standard output is flushed at the end of each line.
fn tell(task: &Task, as_json: bool) -> io::Result<()> {
    let (mut out, mut alert) = (io::stdout().lock(), task.alert(as_json));
    let mut lines = task.output_lines().chain(alert.take_if(|_| as_json));
    let written = lines.try_for_each(|line| writeln!(out, "{line}"));
    alert.into_iter().for_each(say);
    written
}

fn record(run: &WallRun, folder: &Path) -> Result<(), Refusal> {
    let [costs, inputs] = RECORD.map(|name| folder.join(name));
    files::write(&costs, |out| real_time::write_costs(run.costs(), out))?;
    files::write(&inputs, |out| real_time::write_inputs(run, out))?;
    let (start, end) = run.stretch();
    let start = if start == Seconds::ZERO { String::new() } else { format!(" --start={start}") };
    say(format_args!(
        "note: the virtual clock takes the record as `{} --costs {}{start} --until={end}`. \
         A measured worst case is no proof of one",
        inputs.display(),
        costs.display()
    ));
    Ok(())
}
