//! `ffdevs rt`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ffdevs_engine::internal::{
    ExplorerInternals, Illustrated, RealTimePictures, RealTimeWarnings, SchedulabilityInternals,
    WarningInternals,
};
use ffdevs_engine::internal::{Focus, Provenance};
use ffdevs_engine::real_time::{Policy, Schedulability};
use ffdevs_engine::{Duration, Explorer, ScenarioError, Warning};
use ffdevs_models::internal::real_time;

use crate::grounds::Grounds;
use crate::loading::Loaded;
use crate::outputs::{self, Material, Offer, Order, Outputs};
use crate::question::Question;
use crate::rt_wall::{self, WallFlags};
use crate::simulate;
use crate::status::{self, Outcome, Refusal, say};
use crate::{files, provenance, watchdog};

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
    pub(crate) question: Question,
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
        type Switch = fn(Policy) -> Policy;
        let switches: [(bool, Switch); 3] = [
            (self.skip_runs, Policy::skip_runs),
            (self.avoid_inversion, Policy::avoid_inversion),
            (self.no_drift, Policy::no_drift),
        ];
        let policy = policy.grace(self.grace.unwrap_or_default());
        switches
            .into_iter()
            .filter(|(is_on, _)| *is_on)
            .fold(policy, |policy, (_, set)| set(policy))
    }
}

/// A schedule that nobody asked for is shown if it has at most so many tasks.
const SHORT_SCHEDULE: usize = 40;

pub(crate) fn run(arguments: &Rt) -> Outcome {
    let Rt { question: Question { json, study, effort, fail_on }, wall, .. } = arguments;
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
    let (order, record) = (arguments.outputs.order(Offer::Timeline)?, wall.record_files()?);
    let outputs = [order.paths(), record.iter().map(PathBuf::as_path).collect()].concat();
    files::check(&outputs, &Vec::from_iter(arguments.other_inputs()))?;
    let Loaded { model, scenario, grounds } = study.load(&outputs)?;
    let mut policy = arguments.policy.read();
    if let Some(path) = &arguments.policy.costs {
        policy = policy.costs(real_time::load_costs(path, &model)?);
        say("note: the answer rests on these costs. A measured worst case is no proof of one");
    }
    if arguments.clock == Clock::Wall {
        if let PolicyFlags { policy: PolicyName::Imprecise, grace: None, .. } = arguments.policy {
            say(
                "note: no real task starts at its very release, so without --grace every optional output is dropped",
            );
        }
        let is_live = !study.has_logs() && model.inputs().len() > 0;
        // The run has its own way to stop, and a summary to give afterwards.
        watchdog::dismiss();
        let explorer = effort.explorer_apart(&model, &scenario);
        let ignored =
            rt_wall::ignored(&explorer, study)?.map(|it| Warning::new("ignored-by-wall-clock", it));
        let grounds = grounds.with(explorer.unused_rows()).with(ignored).told();
        let run = wall.run(&explorer, &policy, (study, &grounds), is_live, *json)?;
        report(run.answer());
        return Ok(fail_on.of_schedules(run.answer(), &grounds));
    }
    let witness = arguments.witness.as_deref().map(simulate::read_witness).transpose()?;
    let explorer = effort.explorer(&model, &scenario);
    let focus = order.focus(&explorer, study)?;
    let answer = match is_asked {
        true => explorer.schedule(&policy, witness.as_ref()),
        false => explorer.schedulability(&policy),
    };
    let answer = answer.map_err(|error| match (&error, &arguments.witness) {
        (ScenarioError::Witness { .. }, Some(path)) => simulate::misfit(path, &error),
        _ => study.refuse(&error),
    })?;
    let warnings = explorer.real_time_warnings(&policy, &answer);
    let grounds = grounds.with(warnings.map_err(|error| study.refuse(&error))?).told();
    let status = fail_on.of_schedules(&answer, &grounds);
    print(&answer, &grounds, *json, is_asked)?;
    report(&answer);
    Ok(status.and(arguments.save(&order, (&explorer, &policy), &focus, (&answer, &grounds))?))
}

impl Rt {
    /// The files that are read beside the study's.
    fn other_inputs(&self) -> impl Iterator<Item = &Path> {
        self.policy.costs.iter().chain(&self.witness).map(PathBuf::as_path)
    }

    fn provenance(&self, explorer: &Explorer<'_>) -> Result<Provenance, Refusal> {
        let replayer = format!("rt {}", provenance::typed_for::<PolicyFlags>());
        let mut provenance = provenance::of(&self.question.study, explorer.model(), &replayer)?;
        provenance.files.extend(self.other_inputs().map(provenance::file));
        Ok(provenance)
    }

    /// Writes the files of `-o`.
    fn save(
        &self,
        order: &Order<'_>,
        (explorer, policy): (&Explorer<'_>, &Policy),
        focus: &Focus,
        (answer, grounds): (&Schedulability, &Grounds),
    ) -> Outcome {
        let shown = order.needs_chart().then(|| explorer.illustrate(policy, answer));
        let shown = shown.transpose().map_err(|error| self.question.study.refuse(&error))?;
        order.write(&Material {
            legend: answer.legend(),
            tree: None,
            chart: shown.as_ref().map(|shown| shown.chart(focus)).as_ref(),
            grounds,
            findings: &|| shown.iter().map(Illustrated::finding).collect(),
            provenance: &|| self.provenance(explorer),
            json: &|out| writeln!(out, "{}", grounds.json(&answer.to_json())),
            csv: None,
        })?;
        Ok(outputs::shortfall("the schedule", shown.is_none_or(|it| it.extent().is_complete())))
    }
}

fn print(
    answer: &Schedulability,
    grounds: &Grounds,
    as_json: bool,
    is_asked: bool,
) -> Result<(), Refusal> {
    status::print(|out| {
        if as_json {
            return writeln!(out, "{}", grounds.json(&answer.to_json()));
        }
        write!(out, "{}", grounds.text(&answer.to_string()))?;
        match (answer.schedule(), answer.witness().map(|witness| witness.to_json())) {
            (Some(tasks), _) if is_asked || tasks.len() <= SHORT_SCHEDULE => {
                answer.schedule_table().map_or(Ok(()), |table| write!(out, "\n{table}"))
            }
            (Some(tasks), _) => writeln!(out, "--single lists the {} tasks.", tasks.len()),
            (None, Some(witness)) if witness.len() <= status::LONGEST_WITNESS => {
                writeln!(
                    out,
                    "\nwitness: {witness}\n`rt --witness` replays it as a table of tasks."
                )
            }
            (None, Some(_)) => writeln!(out, "\n{}", status::witness_line(answer.witness(), "rt")),
            (None, None) => Ok(()),
        }
    })
}

/// Says why the answer is incomplete, if it is.
fn report(answer: &Schedulability) {
    let extent = answer.extent();
    status::report_for("rt", extent.limit(), extent.failures().iter().cloned());
}
