//! What the answer about a task set has beside that about any model, as text and as JSON.

use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::Json;

use super::Periodic;
use super::growth::Growth;
use crate::schedulers::real_time::{Bounds, Order, Policy};

/// Why an answer holds beyond its horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Proof {
    /// All schedules repeat with this hyperperiod, and the horizon covers them.
    Repeats(Duration),
    /// The classic bounds are within the deadlines.
    Classic,
    /// The tasks need more than all of the processor, so a miss is sure to come.
    Overload,
    None,
}

pub(super) struct Figures {
    pub(super) task: Periodic,
    pub(super) classic: Option<Duration>,
    pub(super) growth: Option<Growth>,
}

pub(crate) struct TaskFigures {
    tasks: Vec<Figures>,
    utilisation: f64,
    proof: Proof,
    has_priorities: bool,
    /// The unit of the table's times, and how many of it make a second.
    unit: (&'static str, i128),
}

impl TaskFigures {
    pub(crate) const HEADINGS: [&'static str; 9] = [
        "task",
        "priority",
        "period",
        "cost",
        "deadline",
        "response",
        "classic bound",
        "cost can grow by",
        "",
    ];

    pub(super) fn new(
        tasks: Vec<Figures>,
        utilisation: f64,
        proof: Proof,
        policy: &Policy,
    ) -> Self {
        let unit = match tasks.iter().map(|it| it.task.period.as_nanos()).min().unwrap_or(0) {
            1_000_000_000.. => ("s", 1),
            1_000_000.. => ("ms", 1_000),
            _ => ("us", 1_000_000),
        };
        Self { tasks, utilisation, proof, has_priorities: policy.order == Order::Fixed, unit }
    }

    /// Whether the verdict holds beyond the horizon.
    pub(crate) fn is_proof(&self) -> bool {
        self.proof != Proof::None
    }

    /// What the figures cover.
    pub(crate) fn premise(&self) -> String {
        let reach = match self.proof {
            Proof::Repeats(length) => {
                format!("The schedules repeat every {length}, so these figures hold for all time.")
            }
            Proof::Classic => "The schedules are not known to repeat by the horizon, but no response passes its \
                classic bound, and that proves every deadline."
                .to_owned(),
            Proof::Overload => "At those costs work piles up without end, so a deadline is missed sooner or \
                later. Only the misses by the horizon are marked."
                .to_owned(),
            Proof::None => "The schedules are not known to repeat by the horizon. A later --until looks further.".to_owned(),
        };
        format!("The worst costs take {:.1}% of it. {reach}", 100.0 * self.utilisation)
    }

    /// A line for each task, under the [headings](Self::HEADINGS). `outcome` words whether it is late.
    pub(crate) fn rows(
        &self,
        bounds: &[Bounds],
        outcome: impl Fn(&Bounds) -> String,
    ) -> Vec<[String; 9]> {
        let (unit, scale) = self.unit;
        let range = |it: Interval| {
            let scaled = Interval::closed(it.min.times(scale), it.max.times(scale));
            format!("{} {unit}", scaled.opened(it.min_open, it.max_open))
        };
        let length = |it: Duration| range(Interval::closed(it, it));
        let row = |Figures { task, classic, growth }: &Figures| {
            let found = bounds.iter().find(|it| it.part() == task.name);
            // A job that is unfinished at the horizon ends too soon, so then only the longest means much.
            let response =
                |it: Interval| match (self.proof, range(Interval::closed(it.max, it.max))) {
                    (Proof::Repeats(_), _) => range(it),
                    (_, longest) if classic.is_some_and(|bound| it.max == bound.into()) => {
                        format!("up to {longest}")
                    }
                    (_, longest) => format!("up to {longest} or more"),
                };
            let grown = |it: Growth| {
                format!("{}{}", length(it.by), if it.is_tight { "" } else { " or more" })
            };
            [
                task.name.clone(),
                if self.has_priorities { task.priority.to_string() } else { String::new() },
                length(task.period),
                range(Interval::closed(task.least, task.most)),
                length(task.deadline),
                found.and_then(Bounds::response).map_or("no job".to_owned(), response),
                classic.map_or("none".to_owned(), length),
                growth.map(grown).unwrap_or_default(),
                found.map(&outcome).unwrap_or_default(),
            ]
        };
        self.tasks.iter().map(row).collect()
    }

    pub(crate) fn write(&self, json: &mut Json) {
        let (proof, hyperperiod) = match self.proof {
            Proof::Repeats(length) => (Some("hyperperiod"), Some(Seconds::from(length))),
            Proof::Classic => (Some("classic"), None),
            Proof::Overload => (Some("overload"), None),
            Proof::None => (None, None),
        };
        json.key("proof").or_null(proof, Json::text);
        json.key("hyperperiod").or_null(hyperperiod, Json::plain);
        json.key("utilisation").plain(self.utilisation);
    }

    /// The fields that a task's entry gains.
    pub(crate) fn write_task(&self, json: &mut Json, name: &str) {
        let Some(figures) = self.tasks.iter().find(|it| it.task.name == name) else { return };
        json.key("priority")
            .or_null(self.has_priorities.then_some(figures.task.priority), Json::plain);
        json.key("classic").or_null(figures.classic.map(Seconds::from), Json::plain);
        json.key("growth").or_null(figures.growth, |json, growth| {
            json.object(|json| {
                json.key("by").plain(Seconds::from(growth.by));
                json.key("step").plain(Seconds::from(growth.step));
                json.key("tight").plain(growth.is_tight);
            });
        });
    }
}
