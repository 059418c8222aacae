//! Trajectories and graphs as JSON.

use std::io;

use easy_ext::ext;

use super::trajectory::{Step, Trajectory};
use crate::base::{Ending, Failure, Json, Limit, LimitInternals};
use crate::graph::Graph;

/// The most failures that a graph's JSON gives in full.
const MOST_FAILURES: usize = 20;

#[allow(missing_docs, reason = "each writes the value that it is named for")]
impl Json {
    /// The members that say when a step happens, and why.
    fn trigger(&mut self, step: Step<'_>) {
        self.key("time").interval(step.time());
        self.key("inputs").list(step.inputs(), Self::plain);
        self.key("timeouts").list(step.timeouts(), Self::text);
    }

    pub fn step(&mut self, step: Step<'_>) {
        self.object(|json| {
            json.trigger(step);
            json.key("states").map(step.states(), Self::state);
            json.key("outputs").objects(step.outputs(), Json::message);
        });
    }

    /// The members that say what failed, and in which step.
    fn failure(&mut self, trajectory: &Trajectory, failure: &Failure) {
        self.key("parts").list(&failure.parts, |json, part| json.text(part));
        self.key("cause").text(&failure.cause);
        self.trigger(Step { legend: &trajectory.legend, event: &trajectory.last });
    }

    /// The members that say why an answer is incomplete.
    pub fn shortfall(&mut self, limit: Option<Limit>, failures: impl Iterator<Item = Trajectory>) {
        if let Some(limit) = limit {
            self.key("limit").text(limit.name());
        }
        let mut failures = failures.take(MOST_FAILURES).peekable();
        if failures.peek().is_some() {
            self.key("failures").objects(failures, |json, trajectory| {
                if let Ending::Failed(failure) = trajectory.ending() {
                    json.failure(&trajectory, failure);
                }
                json.key("witness").run_witness(&trajectory);
            });
        }
    }

    /// The witness of a run. That of an excerpt has only the times of its own stretch, and says so.
    pub fn run_witness(&mut self, run: &Trajectory) {
        let Some(picked) = run.guess().filter(|_| run.is_excerpt()) else {
            return self.witness(run.witness());
        };
        let events = || run.events.iter().chain([&run.last]);
        let rows = events().flat_map(|event| event.rows.iter().map(|&row| (row, event.moment)));
        self.object(|json| {
            json.key("partial").plain(true);
            json.key("from").or_null(events().next().map(|event| event.moment), Self::plain);
            json.key("to").plain(run.last.moment);
            json.key("rows").objects(rows, |json, (row, time)| {
                json.key("input").plain(run.legend.number(row));
                json.key("line").or_null(run.legend.rows[row.index()].line, Self::plain);
                json.key("time").plain(time);
                let value = picked.values.get(&(row.index() + 1));
                value.into_iter().for_each(|value| json.key("value").value(value));
            });
            json.key("offsets").map(&picked.offsets, Self::plain);
        });
    }
}

impl Trajectory {
    /// One line of JSON, as `ffdevs explore --list --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            json.key("steps").list(self.steps(), Json::step);
            self.write_after_steps(json);
        })
    }

    /// Writes [`to_json`](Self::to_json) a step at a time, since all of it can be far larger than
    /// the trajectory. `extend` is given the other members as an object, and may add to them.
    #[doc(hidden)]
    pub fn write_json(
        &self,
        out: &mut dyn io::Write,
        extend: impl FnOnce(&str) -> String,
    ) -> io::Result<()> {
        write!(out, "{{\"steps\": [")?;
        let mut json = Json::default();
        for (place, step) in self.steps().enumerate() {
            out.write_all(if place == 0 { b"" } else { b", " })?;
            json.step(step);
            json.flush(out)?;
        }
        let others = extend(&Json::line(|json| self.write_after_steps(json)));
        writeln!(out, "], {}", &others[1..])
    }

    fn write_after_steps(&self, json: &mut Json) {
        json.key("witness").witness(self.witness());
        json.key("complete").plain(*self.ending() == Ending::Horizon);
        json.enclosure(self.is_enclosure());
        match self.ending() {
            Ending::Horizon | Ending::Settled => {}
            Ending::Failed(failure) => {
                json.key("failure").object(|json| json.failure(self, failure))
            }
            Ending::Cut(limit) => json.shortfall(Some(*limit), std::iter::empty()),
        }
    }
}

impl Graph {
    /// One line of JSON, as `ffdevs explore --json` prints it.
    pub fn to_json(&self) -> String {
        self.to_json_with(self.failures())
    }
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphJson)]
pub impl Graph {
    /// As [`Graph::to_json`], but with these failures, which a replay has confirmed, in place of
    /// the graph's own.
    fn to_json_with(&self, failures: impl Iterator<Item = Trajectory>) -> String {
        Json::line(|json| {
            json.key("trajectories").text(&self.count().to_string());
            json.key("nodes").plain(self.nodes());
            json.key("complete").plain(self.is_complete());
            json.enclosure(self.is_enclosure());
            json.shortfall(self.limit(), failures);
        })
    }
}
