//! `ffdevs explore`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ffdevs_engine::internal::{
    Chart, Focus, GraphInternals, GraphJson, GraphText, Provenance, Tree,
};
use ffdevs_engine::{ByOutputs, Explorer, Graph, Trajectory};
use ffdevs_models::internal::export;
use ffdevs_models::language;

use crate::files;
use crate::grounds::{FailOn, Grounds};
use crate::many::Many;
use crate::outputs::{Material, Offer, Order, Outputs};
use crate::provenance;
use crate::search::Effort;
use crate::status::{self, Outcome, Refusal, Status};
use crate::stop::{self, Phase};
use crate::study::Study;

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs explore light.devs light.csv --until 120
  ffdevs explore light.devs light.csv --until 120 -o tree.svg -o report.html
  ffdevs explore light.devs light.csv --until 120 --list --json
  ffdevs explore light.devs light.csv --until 120 --measure button 'Light entered white'
  ffdevs explore crosswalk.devs log.csv --time TimeStamp --where DeviceId=227 \\
      --port EventId:90=press,21=walk,22=clearance --ordered --uncertainty 0.5s")]
pub(crate) struct Explore {
    #[command(flatten)]
    pub(crate) shown: Shown,
    /// Give the least and greatest delay from one event to the next of another kind. An event is a
    /// port of the model, or PART entered|left STATE, or PART sent|got PORT
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["list", "steps", "outputs", "view", "by"])]
    measure: Vec<String>,
    /// Also save the run, for `ffdevs show`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["measure", "by"])]
    save: Option<PathBuf>,
    #[command(flatten)]
    fail_on: FailOn,
    #[command(flatten)]
    pub(crate) study: Study,
    #[command(flatten)]
    many: Many,
    #[command(flatten)]
    pub(crate) effort: Effort,
}

/// What to print and write of a graph, whether it is explored or loaded.
#[derive(Args)]
pub(crate) struct Shown {
    /// Print each trajectory, with its tightest times and a witness
    #[arg(long)]
    pub(crate) list: bool,
    /// Print JSON; with --list, one line for each trajectory
    #[arg(long)]
    pub(crate) json: bool,
    /// With --list, print CSV: a row for each step of each trajectory
    #[arg(long, requires = "list", conflicts_with = "json")]
    pub(crate) csv: bool,
    /// Print the earliest N steps of the tree, however large it is
    #[arg(long, value_name = "N", conflicts_with_all = ["list", "json"])]
    pub(crate) steps: Option<usize>,
    /// Group the trajectories, with a count and time bounds for each group
    #[arg(long, value_name = "WHAT", conflicts_with_all = ["list", "steps", "outputs", "view"])]
    by: Option<Grouping>,
    /// The most groups to give
    #[arg(long, value_name = "N", default_value_t = 100, requires = "by", value_parser = crate::search::positive)]
    max_groups: usize,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Grouping {
    /// By the sequence of messages that leave the model
    Outputs,
}

/// A graph and, unless it was loaded, the explorer that can confirm its trajectories.
pub(crate) struct Found<'a> {
    pub(crate) graph: Graph,
    pub(crate) explorer: Option<Explorer<'a>>,
    pub(crate) grounds: Grounds,
}

impl Found<'_> {
    fn confirm(&self, trajectory: Trajectory) -> Trajectory {
        self.explorer.iter().fold(trajectory, |trajectory, explorer| explorer.confirm(trajectory))
    }

    fn failures(&self) -> impl ExactSizeIterator<Item = Trajectory> {
        self.graph.failures().map(|failure| self.confirm(failure))
    }

    /// Gives `list` the trajectories. If a limit ends them early, that is an error.
    fn list(
        &self,
        list: impl FnOnce(&mut dyn Iterator<Item = Trajectory>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut stopped = Ok(());
        let is_in_time = |_: &_| {
            stopped = stop::check(Phase::Listing);
            stopped.is_ok()
        };
        list(&mut self.graph.trajectories().take_while(is_in_time).map(|it| self.confirm(it)))?;
        stopped
    }
}

impl Shown {
    /// Whether only the count is asked for.
    fn is_plain(&self) -> bool {
        !self.list && self.steps.is_none() && self.by.is_none() && self.outputs.is_empty()
    }

    /// The files to write.
    pub(crate) fn order(&self) -> Result<Order<'_>, Refusal> {
        self.outputs.order(Offer::Trajectories { listed: self.list })
    }

    /// The most groups, if groups are asked for.
    pub(crate) fn groups(&self) -> Option<usize> {
        self.by.map(|Grouping::Outputs| self.max_groups)
    }
}

pub(crate) fn run(arguments: &Explore) -> Outcome {
    let Explore { study, shown, save, fail_on, .. } = arguments;
    let is_plain = shown.is_plain() && save.is_none() && arguments.measure.is_empty();
    if let Some(batch) = arguments.many.batch(study, is_plain)? {
        return batch.run(&arguments.effort, (shown.json, fail_on), |case| Ok(vec![case.count()?]));
    }
    let order = shown.order()?;
    let loaded = study.load(&[order.paths(), Vec::from_iter(save.as_deref())].concat())?;
    let (model, refuse) = (&loaded.model, |error| study.refuse(&error));
    let explorer = arguments.effort.explorer(model, &loaded.scenario);
    if let [from, to] = &arguments.measure[..] {
        let (from, to) = (language::event(from, model)?, language::event(to, model)?);
        let delays = explorer.measure(&from, &to).map_err(refuse)?;
        let grounds = study.grounds(&loaded, &explorer, None)?;
        let json = || grounds.json(&delays.to_json());
        let status = status::answer(shown.json, json, &delays, delays.extent())?;
        return Ok(fail_on.of_answer(&grounds, status));
    }
    if let Some(most) = shown.groups() {
        let groups = explorer.by_outputs(most).map_err(refuse)?;
        let grounds = study.grounds(&loaded, &explorer, None)?;
        return Ok(fail_on.of_answer(&grounds, print_groups(&groups, &grounds, shown)?));
    }
    let focus = order.focus(&explorer, study)?;
    let graph = explorer.explore().map_err(refuse)?;
    let grounds = study.grounds(&loaded, &explorer, None)?;
    let warned = fail_on.of_answer(&grounds, Status::Done);
    let saved = save
        .iter()
        .try_for_each(|path| stop::put_off(|| files::write(path, |out| graph.save(out))));
    let (chart, drawn) = order.timeline(&explorer, &focus, study)?;
    let provenance = &|| provenance::of(study, model, "simulate");
    let found = Found { graph, explorer: Some(explorer), grounds };
    let outcome = present(&found, shown, &order, Setting { focus, chart, provenance });
    saved.and(outcome).map(|status| warned.and(status).and(drawn))
}

/// What the files of `-o` need beside the graph.
pub(crate) struct Setting<'a> {
    pub(crate) focus: Focus,
    pub(crate) chart: Option<Chart>,
    pub(crate) provenance: &'a dyn Fn() -> Result<Provenance, Refusal>,
}

pub(crate) fn present(
    found: &Found<'_>,
    arguments: &Shown,
    order: &Order<'_>,
    setting: Setting<'_>,
) -> Outcome {
    let tree = Tree::new(&found.graph, setting.focus);
    let has_csv = arguments.csv || order.has_csv();
    if has_csv && found.graph.is_enclosure() {
        status::say(
            "note: the CSV is of an enclosure, so some of its trajectories may be impossible",
        );
    }
    for path in order.listings() {
        status::say(format_args!(
            "note: listing to {}: {}",
            path.display(),
            found.graph.headline()
        ));
    }
    let write = || {
        order.write(&Material {
            legend: found.graph.legend(),
            tree: Some(&tree),
            chart: setting.chart.as_ref(),
            grounds: &found.grounds,
            findings: &|| vec![tree.finding()],
            provenance: setting.provenance,
            json: &|out| json(found, arguments, out),
            csv: Some(&|out| found.list(|trajectories| export::csv(trajectories, out))),
        })
    };
    // Files come before a listing, which may never be read to its end, and after any other answer,
    // which a limit must not cost. One that fails costs nothing else.
    let (written, mut limit) = (arguments.list.then(write), found.graph.limit());
    let printed = status::print(|out| {
        let print = if arguments.json { json } else { text };
        print(found, arguments, out).or_else(|error| {
            limit = Some(stop::limit_of(&error).ok_or(error)?);
            status::say("incomplete: the listing is cut short");
            Ok(())
        })
    });
    let status = printed.map(|()| status::report(limit, found.failures()));
    written.unwrap_or_else(write).and(status)
}

pub(crate) fn print_groups(groups: &ByOutputs, grounds: &Grounds, arguments: &Shown) -> Outcome {
    status::print(|out| {
        if arguments.json {
            writeln!(out, "{}", grounds.json(&groups.to_json()))
        } else {
            write!(out, "{groups}")
        }
    })?;
    let status = status::report(groups.limit(), groups.failures().iter().cloned());
    if groups.has_more() && groups.groups().len() == arguments.max_groups {
        status::say(
            "incomplete: there are more groups. Raise --max-groups, or try an earlier --until",
        );
        return Ok(Status::Incomplete);
    }
    Ok(status)
}

fn json(found: &Found<'_>, arguments: &Shown, out: &mut dyn Write) -> io::Result<()> {
    let graph = &found.graph;
    if !arguments.list {
        return writeln!(out, "{}", found.grounds.json(&graph.to_json_with(found.failures())));
    }
    found.list(|all| all.map(|it| it.to_json()).try_for_each(|line| writeln!(out, "{line}")))
}

fn text(found: &Found<'_>, arguments: &Shown, out: &mut dyn Write) -> io::Result<()> {
    let graph = &found.graph;
    if arguments.csv {
        return found.list(|trajectories| export::csv(trajectories, out));
    }
    if arguments.list {
        writeln!(out, "{}", graph.headline())?;
        return found.list(|all| {
            (1_u64..).zip(all).try_for_each(|(number, trajectory)| {
                let witness = trajectory.witness().map(|it| format!("witness: {}", it.to_json()));
                let witness = witness.as_deref().unwrap_or(status::UNCONFIRMED);
                writeln!(out, "\nTrajectory {number}\n{trajectory}{witness}")
            })
        });
    }
    match arguments.steps {
        _ if graph.is_slow_to_show() && stop::overdue(Phase::Search).is_some() => {
            writeln!(out, "{}\nThe tree is too wide to show in the time.", graph.headline())
        }
        Some(steps) => write!(out, "{}", graph.to_text(steps)),
        None if graph.is_small() => write!(out, "{graph}"),
        None => writeln!(
            out,
            "{graph}\nThis is a summary. --steps 1000 shows more of the tree, and -o graph.svg draws it."
        ),
    }
}
