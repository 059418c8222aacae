//! `ffdevs explore`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ffdevs::internal::{BatchInternals, GraphInternals, GraphText, UNCONFIRMED, export};
use ffdevs::{Answer, ByOutputs, Graph, Report, Trajectory, language};

use super::replay;
use crate::flags::claims::ShownRule;
use crate::flags::fail_on::FailOn;
use crate::flags::many::Many;
use crate::flags::outputs::{Offer, Order, Outputs};
use crate::flags::search::{self, Effort};
use crate::flags::study::Study;
use crate::process::status::{self, Outcome, Refusal, Status, say};
use crate::process::stop::{self, Phase};
use crate::{files, print};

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
    shown: Shown,
    #[command(flatten)]
    rule: ShownRule,
    /// Give the least and greatest delay from one event to the next of another kind. An event is a
    /// port of the model, or PART entered|left STATE, or PART sent|got PORT
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["list", "steps", "outputs", "view", "by", "rule"])]
    measure: Vec<String>,
    /// Also save the run, for `ffdevs show`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["measure", "by"])]
    save: Option<PathBuf>,
    #[command(flatten)]
    fail_on: FailOn,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    many: Many,
    #[command(flatten)]
    effort: Effort,
}

/// What to print and write of a graph, whether it is explored or loaded.
#[derive(Args)]
pub(crate) struct Shown {
    /// Print each trajectory, with its tightest times and a witness
    #[arg(long)]
    list: bool,
    /// Print JSON; with --list, one line for each trajectory
    #[arg(long)]
    json: bool,
    /// With --list, print CSV: a row for each step of each trajectory
    #[arg(long, requires = "list", conflicts_with = "json")]
    csv: bool,
    /// Print the earliest N steps of the tree, however large it is
    #[arg(long, value_name = "N", conflicts_with_all = ["list", "json"])]
    steps: Option<usize>,
    /// Group the trajectories, with a count and time bounds for each group
    #[arg(long, value_name = "WHAT", conflicts_with_all = ["list", "steps", "outputs", "view"])]
    by: Option<Grouping>,
    /// The most groups to give
    #[arg(long, value_name = "N", default_value_t = 100, requires = "by", value_parser = search::positive)]
    max_groups: usize,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Grouping {
    /// By the sequence of messages that leave the model
    Outputs,
}

impl Shown {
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
    let Explore { study, shown, save, fail_on, effort, .. } = arguments;
    arguments.rule.claims().apply(study)?;
    let mut order = shown.order()?;
    let mut wishes = order.wishes(shown.json);
    wishes.needs_one |= shown.steps.is_some() || shown.by.is_some() || save.is_some();
    if let Some(batch) = Many::batch(study, effort, wishes)? {
        let table = match &arguments.measure[..] {
            [from, to] => batch.measure(from, to)?,
            _ => match arguments.rule.claims().one_in(study, &batch)? {
                Some(rule) => batch.explore_showing(rule)?,
                None => batch.explore()?,
            },
        };
        let printed = arguments.many.print(&table, shown.json, fail_on);
        return status::both(printed, order.write_table(&batch, &table, fail_on));
    }
    let outputs = [order.paths(), Vec::from_iter(save.as_deref())].concat();
    let study = arguments.rule.load(study, || study.load(&outputs, effort.settings()))?;
    if let [from, to] = &arguments.measure[..] {
        let event = |text| language::event(text, study.model());
        let delays = study.measure(&event(from)?, &event(to)?)?;
        return print::answer(&delays, shown.json, &*delays).map(|()| fail_on.status(&delays));
    }
    if let Some(most) = shown.groups() {
        let groups = study.by_outputs(most)?;
        return print_groups(&groups, shown).map(|()| fail_on.status(&groups));
    }
    order.fit(&study, replay::simulate)?;
    let graph = study.explore()?;
    print::remarks(graph.notes(), graph.warnings());
    let status = fail_on.status(&graph);
    let saved = save
        .iter()
        .try_for_each(|path| stop::put_off(|| files::write(path, |out| graph.save(out))));
    saved.and(present(&graph, shown, &order)).map(|presented| status.and(presented))
}

/// Prints a graph and writes its files, whether it was explored or opened.
pub(super) fn present(graph: &Answer<Graph>, arguments: &Shown, order: &Order<'_>) -> Outcome {
    let report = order.report(|options| Report::of_graph(graph, options))?;
    if (arguments.csv || order.has_csv()) && graph.is_enclosure() {
        say("note: the CSV is of an enclosure, so some of its trajectories may be impossible");
    }
    for path in order.listings() {
        say(format_args!("note: listing to {}: {}", path.display(), graph.headline()));
    }
    let csv = |out: &mut dyn Write| list(graph, |all| export::csv(all, out));
    let write = || order.write(report, &|out| json(graph, arguments, out), Some(&csv));
    let print = || {
        let mut cut_by = None;
        status::print(|out| {
            let print = if arguments.json { json } else { text };
            print(graph, arguments, out).or_else(|error| {
                cut_by = Some(stop::limit_of(&error).ok_or(error)?);
                say("incomplete: the listing is cut short");
                Ok(())
            })
        })?;
        print::shortfall(graph, "simulate");
        cut_by
            .filter(|&limit| graph.limit() != Some(limit))
            .into_iter()
            .for_each(print::stopped_by);
        Ok(Status::complete(graph.is_complete() && cut_by.is_none()))
    };
    // Files come before a listing, which may never be read to its end, and after any other answer,
    // which a limit must not cost. If one of the two fails, the other is still done.
    let (written, printed): (_, Outcome) = if arguments.list {
        (write(), print())
    } else {
        let printed = print();
        (write(), printed)
    };
    Ok(written?.and(printed?))
}

pub(super) fn print_groups(groups: &Answer<ByOutputs>, arguments: &Shown) -> Result<(), Refusal> {
    print::answer(groups, arguments.json, &**groups)?;
    if groups.has_more() && groups.groups().len() == arguments.max_groups {
        say("incomplete: there are more groups. Raise --max-groups, or try an earlier --until");
    }
    Ok(())
}

/// Gives `write` the trajectories. If a limit ends them early, that is an error.
fn list(
    graph: &Answer<Graph>,
    write: impl FnOnce(&mut dyn Iterator<Item = Trajectory>) -> io::Result<()>,
) -> io::Result<()> {
    let mut stopped = Ok(());
    write(&mut graph.trajectories().take_while(|_| {
        stopped = stop::check(Phase::Listing);
        stopped.is_ok()
    }))?;
    stopped
}

fn json(graph: &Answer<Graph>, arguments: &Shown, out: &mut dyn Write) -> io::Result<()> {
    if !arguments.list {
        return writeln!(out, "{}", graph.to_json());
    }
    list(graph, |all| all.map(|it| it.to_json()).try_for_each(|line| writeln!(out, "{line}")))
}

fn text(answer: &Answer<Graph>, arguments: &Shown, out: &mut dyn Write) -> io::Result<()> {
    let graph: &Graph = answer;
    if arguments.csv {
        return list(answer, |trajectories| export::csv(trajectories, out));
    }
    if arguments.list {
        writeln!(out, "{}", graph.headline())?;
        return list(answer, |all| {
            (1_u64..).zip(all).try_for_each(|(number, trajectory)| {
                let witness = trajectory.witness().map(|it| format!("witness: {}", it.to_json()));
                let witness = witness.as_deref().unwrap_or(UNCONFIRMED);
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
