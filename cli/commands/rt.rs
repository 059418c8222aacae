//! `ffdevs rt`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ffdevs::internal::{LONGEST_WITNESS, StudyInternals, real_time, witness_line};
use ffdevs::real_time::{Policy, Schedulability};
use ffdevs::{Answer, Duration, Report};

use super::replay::typed_for;
use super::rt_wall::WallFlags;
use super::simulate;
use crate::flags::outputs::{Offer, Outputs};
use crate::flags::question::Question;
use crate::flags::study::Study;
use crate::process::status::{self, Outcome, Refusal, say};
use crate::{files, print};

#[derive(Args)]
#[command(after_help = "\
There is one processor, and it does not preempt: a task that has started runs to its end.

Examples:
  ffdevs rt three-tasks.devs --until 30 --policy edf
  ffdevs rt three-tasks.devs --until 30 --policy edf -o schedule.svg -o report.html
  ffdevs rt anomaly.devs --until 30 --policy edf --json > late.json
  ffdevs rt anomaly.devs --until 30 --policy edf --witness late.json
  ffdevs rt light.devs --policy edf --clock wall --speed 10 --record run

Exit status: 0 no mandatory deadline can be missed, 1 one can, 2 bad usage or input, 3 incomplete.")]
// Here `--clock` is the run's, so that of the rows needs another name.
#[command(mut_arg("clock", |flag| flag.long("row-clock")))]
pub(crate) struct Rt {
    #[command(flatten)]
    policy: PolicyFlags,
    /// The clock
    #[arg(id = "pace", long = "clock", value_name = "CLOCK", default_value = "virtual")]
    clock: Clock,
    /// Show the one schedule of a witness, or of any JSON answer that holds one (- is standard input)
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Show one schedule in full: every time at its midpoint, and every cost at its worst
    #[arg(long, conflicts_with = "witness")]
    single: bool,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    wall: WallFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Clock {
    /// Costs are charged, and every schedule is covered
    Virtual,
    /// Time is real. With no scenario, inputs are lines on standard input: a port, and a value if it has one
    Wall,
}

#[derive(Args)]
struct PolicyFlags {
    /// The order of output tasks, and when an optional output is dropped
    #[arg(long)]
    policy: PolicyName,
    /// With imprecise: how long after its release an optional output may still start [default: 0]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    grace: Option<Duration>,
    /// With imprecise: a dropped task also passes the overdue optional states after it
    #[arg(long)]
    skip_runs: bool,
    /// With edf: an optional task with an earlier deadline goes first, if all then stay in time
    #[arg(long)]
    avoid_inversion: bool,
    /// Enter a state at its task's release, not at its finish, so that a periodic part keeps its beat
    #[arg(long)]
    no_drift: bool,
    /// Take costs from a table, such as --record writes, in place of the declared ones
    #[arg(long, value_name = "FILE")]
    costs: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum PolicyName {
    /// By release; nothing is dropped
    Precise,
    /// Mandatory first, then by release; dropped if it cannot start at its release
    Imprecise,
    /// Mandatory first, then by deadline; dropped if it would be late
    Edf,
}

impl PolicyFlags {
    fn read(&self) -> Policy {
        let policy = match self.policy {
            PolicyName::Precise => Policy::precise(),
            PolicyName::Imprecise => Policy::imprecise(),
            PolicyName::Edf => Policy::edf(),
        };
        let policy = policy.grace(self.grace.unwrap_or_default());
        let policy = if self.skip_runs { policy.skip_runs() } else { policy };
        let policy = if self.avoid_inversion { policy.avoid_inversion() } else { policy };
        if self.no_drift { policy.no_drift() } else { policy }
    }
}

/// A schedule that nobody asked for is shown if it has at most so many tasks.
const SHORT_SCHEDULE: usize = 40;

pub(crate) fn run(arguments: &Rt) -> Outcome {
    let Rt { question, wall, .. } = arguments;
    let is_asked = arguments.single || arguments.witness.is_some();
    if arguments.clock == Clock::Wall && is_asked {
        return Err(Refusal::new("--witness and --single are for the virtual clock"));
    } else if arguments.clock == Clock::Virtual && *wall != WallFlags::default() {
        let cause = "--speed, --spend-costs, --queue and --record are for the wall clock";
        return Err(Refusal::new(cause).help("add --clock wall"));
    } else if arguments.clock == Clock::Wall && !arguments.outputs.is_empty() {
        let refusal = Refusal::new("-o is for the virtual clock");
        return Err(refusal.help("--record keeps the inputs and the costs, which that clock takes"));
    }
    let (mut order, record) = (arguments.outputs.order(Offer::Timeline)?, wall.record_files()?);
    let others = arguments.policy.costs.iter().chain(&arguments.witness);
    order.options.other_files.extend(others.clone().cloned());
    let outputs = [order.paths(), record.iter().map(PathBuf::as_path).collect()].concat();
    files::check(&outputs, &Vec::from_iter(others.map(PathBuf::as_path)))?;
    let study = question.load(&outputs)?;
    let mut policy = arguments.policy.read();
    if let Some(path) = &arguments.policy.costs {
        policy = policy.costs(real_time::load_costs(path, study.model())?);
        say("note: the answer rests on these costs. A measured worst case is no proof of one");
    }
    if arguments.clock == Clock::Wall {
        if let PolicyFlags { policy: PolicyName::Imprecise, grace: None, .. } = arguments.policy {
            say(
                "note: no real task starts at its very release, so without --grace every optional output is dropped",
            );
        }
        let is_live =
            question.study.resolved()?.logs().is_empty() && study.model().inputs().len() > 0;
        let run = wall.run(&study, &policy, is_live, question.json)?;
        print::shortfall(&run, "rt");
        return Ok(question.fail_on.status(&run));
    }
    let path = arguments.witness.as_deref();
    let witness = path.map(simulate::read_witness).transpose()?;
    order.fit(&study, || {
        format!("ffdevs rt {} {}", typed_for::<PolicyFlags>(), typed_for::<Study>())
    })?;
    let answer = match is_asked {
        true => study.schedule(&policy, witness.as_ref()),
        false => study.schedulability(&policy),
    };
    let answer = answer.map_err(|error| simulate::blaming(path, error))?;
    let status = question.fail_on.status(&answer);
    print::remarks(answer.notes(), answer.warnings());
    print_answer(&answer, question.json, is_asked)?;
    print::shortfall(&answer, "rt");
    let report = order.report(|options| Report::of_schedule(&answer, &policy, options))?;
    Ok(status.and(order.write(report, &|out| writeln!(out, "{}", answer.to_json()), None)?))
}

fn print_answer(
    answer: &Answer<Schedulability>,
    as_json: bool,
    is_asked: bool,
) -> Result<(), Refusal> {
    status::print(|out| {
        if as_json {
            return writeln!(out, "{}", answer.to_json());
        }
        write!(out, "{}", print::with_warnings(answer, &**answer))?;
        match (answer.schedule(), answer.witness().map(|witness| witness.to_json())) {
            (Some(tasks), _) if is_asked || tasks.len() <= SHORT_SCHEDULE => {
                answer.schedule_table().map_or(Ok(()), |table| write!(out, "\n{table}"))
            }
            (Some(tasks), _) => writeln!(out, "--single lists the {} tasks.", tasks.len()),
            (None, Some(witness)) if witness.len() <= LONGEST_WITNESS => {
                writeln!(
                    out,
                    "\nwitness: {witness}\n`rt --witness` replays it as a table of tasks."
                )
            }
            (None, Some(_)) => writeln!(out, "\n{}", witness_line(answer.witness(), "rt")),
            (None, None) => Ok(()),
        }
    })
}
