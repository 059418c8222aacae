//! `ffdevs rt`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ffdevs::internal::{
    LONGEST_WITNESS, RealTimeStudy, StudyInternals, counted, is_task_table, real_time, witness_line,
};
use ffdevs::real_time::{Locking, Policy, Schedulability};
use ffdevs::{Answer, Duration, LoadedStudy, Report};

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
There is one processor. Without --preempt, a task that has started runs to its end.

In the place of a model, a table of periodic tasks (.csv, .tsv or .xlsx) has the columns name, period and
cost, and may have deadline, priority, jitter and offset. It needs no --policy and no --until.

Examples:
  ffdevs rt tasks.csv
  ffdevs rt inversion.devs --until 30ms --policy fixed --preempt --no-drift --locks inherit
  ffdevs rt three-tasks.devs --until 30 --policy edf -o schedule.svg -o report.html
  ffdevs rt anomaly.devs --until 30 --policy edf --json > late.json
  ffdevs rt anomaly.devs --until 30 --policy edf --witness late.json
  ffdevs rt light.devs --policy edf --clock wall --speed 10 --record run

Exit status: 0 no mandatory deadline can be missed, 1 one can, or a deadlock, 2 bad usage or input, 3 incomplete.")]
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
    /// Show the one schedule in which this part or task has its longest response
    #[arg(long, value_name = "PART", conflicts_with_all = ["witness", "single"])]
    worst: Option<String>,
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
    /// The order of output tasks, and when an optional output is dropped [default for a table of tasks: fixed, with --preempt]
    #[arg(long)]
    policy: Option<PolicyName>,
    /// With fixed or edf: a task that ranks higher takes the processor at once
    #[arg(long)]
    preempt: bool,
    /// With --preempt: how much more work a task has each time it starts or resumes [default: 0]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    switch_cost: Option<Duration>,
    /// What happens while a task waits for a lock
    #[arg(long, value_name = "RULE", default_value = "plain")]
    locks: LockRule,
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
    /// By priority, the highest first, then by release; dropped if it would be late
    Fixed,
}

#[derive(Clone, Copy, ValueEnum)]
enum LockRule {
    /// The holder keeps its own rank
    Plain,
    /// The holder runs in the place of the task that waits
    Inherit,
    /// With fixed: the holder runs at the highest priority of any task that uses the lock
    Ceiling,
}

impl PolicyFlags {
    fn read(&self, is_for_table: bool) -> Result<Policy, Refusal> {
        let policy = match self.policy {
            Some(PolicyName::Precise) => Policy::precise(),
            Some(PolicyName::Imprecise) => Policy::imprecise(),
            Some(PolicyName::Edf) => Policy::edf(),
            Some(PolicyName::Fixed) => Policy::fixed(),
            None if is_for_table => Policy::fixed().preempt(),
            None => {
                let help = "add --policy fixed, edf, precise or imprecise";
                return Err(Refusal::new("a model needs a --policy").help(help));
            }
        };
        if is_for_table && self.costs.is_some() {
            return Err(Refusal::new("a table of tasks has its own costs, and takes no --costs"));
        }
        let policy =
            policy.switch_cost(self.switch_cost.unwrap_or_default()).locks(match self.locks {
                LockRule::Plain => Locking::Plain,
                LockRule::Inherit => Locking::Inherit,
                LockRule::Ceiling => Locking::Ceiling,
            });
        let policy = if self.preempt { policy.preempt() } else { policy };
        let policy = policy.grace(self.grace.unwrap_or_default());
        let policy = if self.skip_runs { policy.skip_runs() } else { policy };
        let policy = if self.avoid_inversion { policy.avoid_inversion() } else { policy };
        Ok(if self.no_drift || is_for_table { policy.no_drift() } else { policy })
    }
}

/// A schedule that nobody asked for is shown if it has at most so many tasks.
const SHORT_SCHEDULE: usize = 40;

pub(crate) fn run(arguments: &Rt) -> Outcome {
    let Rt { question, wall, .. } = arguments;
    let is_asked = arguments.single || arguments.witness.is_some() || arguments.worst.is_some();
    if arguments.clock == Clock::Wall && is_asked {
        return Err(Refusal::new("--worst, --witness and --single are for the virtual clock"));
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
    let table = Some(&question.study.model).filter(|path| is_task_table(path));
    let mut policy = arguments.policy.read(table.is_some())?;
    let study = match table {
        Some(path) => {
            files::check(&outputs, &[path])?;
            let (study, settings) = (question.study.resolved()?, question.effort.settings());
            let loaded = LoadedStudy::of_tasks(study, path, &policy, settings)?;
            print::remarks(loaded.notes(), loaded.warnings());
            loaded
        }
        None => question.load(&outputs)?,
    };
    if let Some(path) = &arguments.policy.costs {
        policy = policy.costs(real_time::load_costs(path, study.model())?);
        say("note: the answer rests on these costs. A measured worst case is no proof of one");
    }
    if arguments.clock == Clock::Wall {
        if let PolicyFlags { policy: Some(PolicyName::Imprecise), grace: None, .. } =
            arguments.policy
        {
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
    let worst = arguments.worst.as_ref().map(|part| study.worst_case(&policy, part)).transpose()?;
    let witness = path.map(simulate::read_witness).transpose()?.or(worst);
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
    print_answer(&answer, question.json, (is_asked, table.is_some()))?;
    print::shortfall(&answer, "rt");
    let report = order.report(|options| Report::of_schedule(&answer, &policy, options))?;
    Ok(status.and(order.write(report, &|out| writeln!(out, "{}", answer.to_json()), None)?))
}

fn print_answer(
    answer: &Answer<Schedulability>,
    as_json: bool,
    (is_asked, is_of_table): (bool, bool),
) -> Result<(), Refusal> {
    status::print(|out| {
        if as_json {
            return writeln!(out, "{}", answer.to_json());
        }
        write!(out, "{}", print::with_warnings(answer, &**answer))?;
        match (answer.schedule(), answer.witness().map(|witness| witness.to_json())) {
            (Some(tasks), _) if is_asked || (!is_of_table && tasks.len() <= SHORT_SCHEDULE) => {
                answer.schedule_table().map_or(Ok(()), |table| write!(out, "\n{table}"))
            }
            (Some(jobs), _) if is_of_table => {
                writeln!(out, "\n--single lists its {}.", counted(jobs.len(), "job"))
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
