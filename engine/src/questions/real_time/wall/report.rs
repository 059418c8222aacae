//! What a run on the wall clock tells, as it goes and at its end.

use std::fmt;
use std::time::Duration as Span;

use easy_ext::ext;
use ffdevs_intervals::{Seconds, Time};
use ffdevs_trees::Value;
use ffdevs_trees::internal::Json;

use super::spent::Measures;
use crate::questions::real_time::answer::Schedulability;
use crate::schedulers::real_time::{Arrival, Costs, Kind, Task};

/// A run on the wall clock that is over. It displays as its summary.
#[derive(Debug)]
pub struct WallRun {
    pub(super) answer: Schedulability,
    pub(super) measures: Measures,
    pub(super) inputs: Vec<Arrival>,
    pub(super) awake: Span,
    pub(super) held_back: usize,
    pub(super) refused: usize,
    pub(super) unheard: usize,
}

impl WallRun {
    /// The misses, the drops and the papers' measures.
    pub fn answer(&self) -> &Schedulability {
        &self.answer
    }

    /// The least and greatest time of each function that ran. [`Policy::costs`](crate::real_time::Policy::costs)
    /// gives them to the virtual clock.
    pub fn costs(&self) -> &Costs {
        &self.measures.costs
    }

    /// The time, the port and the value of each input, if [they were kept](super::Wall::keep_inputs).
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = (Time, &str, &Value)> {
        self.inputs.iter().map(|(time, port, value)| {
            let time = Time::from_nanos(time.as_attos().div_euclid(Seconds::NANO) as i64);
            (time, &*self.answer.legend.inputs[*port as usize], value)
        })
    }

    /// When it started and when it ended, or its horizon if that came first.
    pub fn stretch(&self) -> (Seconds, Seconds) {
        let legend = &self.answer.legend;
        let end = self.answer.summary.as_ref().map(|summary| summary.end);
        (legend.start.into(), end.into_iter().fold(legend.until.into(), Seconds::min))
    }

    /// The share of its waking time that was spent outside the model's functions: equation 2 of
    /// the 2020 paper.
    pub fn overhead(&self) -> f64 {
        let outside = self.awake.saturating_sub(self.measures.in_functions);
        if self.awake.is_zero() { 0.0 } else { outside.div_duration_f64(self.awake) }
    }

    /// How many live inputs had to wait for room in the queue.
    pub fn held_back(&self) -> usize {
        self.held_back
    }

    /// How many found the queue full and would not wait.
    pub fn refused(&self) -> usize {
        self.refused
    }

    /// How many were in the queue at the end, or came after the horizon.
    pub fn unheard(&self) -> usize {
        self.unheard
    }

    /// How many readings of sensors were left out because the processor was busy for a whole period.
    pub fn skipped_readings(&self) -> usize {
        self.measures.skipped_readings
    }
}

/// What the other ffdevs crates need of a [`WallRun`].
#[ext(WallRunInternals)]
pub impl WallRun {
    /// One line of JSON: that of its answer, and more. The caller counts the lines that it has read.
    fn to_json(&self, bad_lines: usize, unread_from: Option<usize>) -> String {
        Json::line(|json| {
            self.answer.write(json);
            json.key("overhead").plain(self.overhead());
            json.key("overdue").plain(self.measures.overdue);
            json.key("inputs").object(|json| {
                json.key("held_back").plain(self.held_back);
                json.key("unheard").plain(self.unheard);
                json.key("bad_lines").plain(bad_lines);
                json.key("unread_from").or_null(unread_from, Json::plain);
            });
        })
    }
}

impl fmt::Display for WallRun {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.answer)?;
        let counts = [
            (
                self.measures.overdue,
                "late tasks that had not finished, and are counted as if they just had",
            ),
            (self.held_back, "inputs held back by a full queue"),
            (self.refused, "inputs refused by a full queue"),
            (self.unheard, "inputs that came too late for the run"),
            (self.measures.skipped_readings, "readings of sensors skipped"),
        ];
        let mut counts = counts.into_iter().filter(|(count, _)| *count > 0);
        counts.try_for_each(|(count, what)| writeln!(out, "{what}: {count}"))
    }
}

/// What the other ffdevs crates need of a [`Task`]: the lines of `ffdevs rt --clock wall`.
#[ext(TaskInternals)]
pub impl Task {
    /// A line of JSON for each message that left the model.
    fn output_lines(&self) -> impl Iterator<Item = String> {
        self.outputs().map(|message| {
            Json::line(|json| {
                json.key("time").plain(self.finish());
                json.message(message);
            })
        })
    }

    /// Its miss or its drop, if it has one, as JSON or in words.
    fn alert(&self, as_json: bool) -> Option<String> {
        let late = self.slack().filter(|_| self.is_missed()).map(|slack| Seconds::ZERO - slack);
        if late.is_none() && !self.is_dropped() {
            return None;
        }
        if as_json {
            let members = |json: &mut Json| {
                json.key("time").plain(self.finish());
                json.key("event").text(match late {
                    Some(_) if self.kind() == Kind::Overdue => "overdue",
                    Some(_) => "missed",
                    None => "dropped",
                });
                self.write(json);
            };
            return Some(Json::line(members));
        }
        let (time, part, state) =
            (self.legend.instant(self.finish()), self.part(), self.state().name());
        let class = if self.is_optional() { "optional" } else { "mandatory" };
        Some(match late {
            Some(late) if self.kind() == Kind::Overdue => {
                format!(
                    "{time}: {part} is {late} s past the deadline of `{state}`, and is not done"
                )
            }
            Some(late) => {
                format!("{time}: {part} missed the {class} deadline of `{state}` by {late} s")
            }
            None => format!("{time}: {part} dropped the output of `{state}`"),
        })
    }
}
