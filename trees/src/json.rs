//! Answers as JSON. It is written directly, because times are decimals that no float can hold.

use std::fmt::Write;

use ffdevs_intervals::{Interval, Seconds};

use crate::printable::is_unprintable;
use crate::{Ending, Failure, Graph, Limit, State, Step, Trajectory, Value, Witness};

/// The most failures that a graph's JSON gives in full.
const MOST_FAILURES: usize = 20;

/// JSON text that is being written.
#[derive(Default)]
pub struct Json(String);

#[allow(missing_docs, reason = "each writes the value that it is named for")]
impl Json {
    pub fn build(write: impl FnOnce(&mut Self)) -> String {
        let mut json = Self::default();
        write(&mut json);
        json.0
    }

    /// A number, `true`, `false` or `null`.
    pub fn plain(&mut self, value: impl std::fmt::Display) {
        write!(self.0, "{value}").expect("a string has room");
    }

    pub fn text(&mut self, text: &str) {
        let quoted = serde_json::to_string(text).expect("text is JSON");
        if quoted.bytes().all(|byte| byte < 0x7f) {
            return self.0.push_str(&quoted);
        }
        // JSON lets some characters stand that a terminal would obey.
        for c in quoted.chars() {
            if is_unprintable(c) {
                self.plain(format_args!("\\u{:04x}", u32::from(c)));
            } else {
                self.0.push(c);
            }
        }
    }

    /// Starts a member of the object that is open.
    pub fn key(&mut self, name: &str) -> &mut Self {
        if !self.0.ends_with('{') {
            self.0.push_str(", ");
        }
        self.text(name);
        self.0.push_str(": ");
        self
    }

    pub fn object(&mut self, members: impl FnOnce(&mut Self)) {
        self.0.push('{');
        members(self);
        self.0.push('}');
    }

    pub fn map<K: AsRef<str>, T>(
        &mut self,
        members: impl IntoIterator<Item = (K, T)>,
        write: impl Fn(&mut Self, T),
    ) {
        self.object(|json| {
            members.into_iter().for_each(|(name, value)| write(json.key(name.as_ref()), value))
        });
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.0.push('[');
        for (place, item) in items.into_iter().enumerate() {
            self.0.push_str(if place == 0 { "" } else { ", " });
            write(self, item);
        }
        self.0.push(']');
    }

    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Real(real) if !real.is_finite() => self.text(&real.to_string()),
            Value::Integer(_) | Value::Real(_) | Value::Bool(_) => self.plain(value),
            Value::Text(text) => self.text(text),
            Value::List(items) | Value::Tuple(items) => self.list(items.iter(), Self::value),
            Value::Reals(real) => self.object(|json| {
                json.key("min").value(&real.low().into());
                json.key("max").value(&real.high().into());
            }),
            Value::Durations(ends) => self.object(|json| {
                json.key("seconds").map([("min", ends.0), ("max", ends.1)], |json, end| {
                    json.plain(Seconds::from(end))
                });
            }),
            Value::Duration(duration) => {
                self.object(|json| json.key("seconds").plain(Seconds::from(*duration)))
            }
        }
    }

    pub fn interval(&mut self, interval: Interval) {
        self.object(|json| {
            json.key("min").plain(interval.min);
            json.key("max").plain(interval.max);
            json.key("min_open").plain(interval.min_open);
            json.key("max_open").plain(interval.max_open);
        });
    }

    pub fn state(&mut self, state: &State) {
        self.object(|json| {
            json.key("state").text(state.name());
            json.key("vars").map(state.variables(), Self::value);
        });
    }

    pub fn witness<'a>(&mut self, witness: impl Into<Option<&'a Witness>>) {
        let Some(witness) = witness.into() else { return self.plain("null") };
        self.object(|json| {
            json.key("inputs").list(&witness.inputs, Self::plain);
            json.key("offsets").map(&witness.offsets, Self::plain);
            json.key("delays")
                .map(&witness.delays, |json, lengths| json.list(lengths, Self::plain));
            if !witness.costs.is_empty() {
                json.key("costs").map(&witness.costs, |json, costs| json.list(costs, Self::plain));
            }
            if !witness.values.is_empty() {
                let values = witness.values.iter().map(|(row, value)| (row.to_string(), value));
                json.key("values").map(values, Self::value);
            }
            if !witness.parameters.is_empty() {
                json.key("parameters").map(&witness.parameters, Self::value);
            }
            if !witness.choices.is_empty() {
                json.key("choices")
                    .map(&witness.choices, |json, answers| json.list(answers, Self::plain));
            }
        });
    }

    /// The members that say when a step happens, and why.
    fn occasion(&mut self, step: Step<'_>) {
        self.key("time").interval(step.time());
        self.key("inputs").list(step.inputs(), Self::plain);
        self.key("timeouts").list(step.timeouts(), Self::text);
    }

    pub fn step(&mut self, step: Step<'_>) {
        self.object(|json| {
            json.occasion(step);
            json.key("states").map(step.states(), Self::state);
            json.key("outputs").list(step.outputs(), |json, (port, value)| {
                json.object(|json| {
                    json.key("port").text(port);
                    json.key("value").value(value);
                });
            });
        });
    }

    /// The members that say what failed, and in which step.
    fn failure(&mut self, trajectory: &Trajectory, failure: &Failure) {
        self.key("parts").list(&failure.parts, |json, part| json.text(part));
        self.key("cause").text(&failure.cause);
        self.occasion(Step { legend: &trajectory.legend, event: &trajectory.last });
    }

    /// The members that say which stretch of time was judged.
    pub fn span(&mut self, legend: &crate::record::Legend, until: impl Into<Seconds>) {
        self.key("start").plain(Seconds::from(legend.start));
        self.key("until").plain(until.into());
        if let Some(origin) = legend.origin() {
            self.key("origin").text(&origin);
        }
    }

    /// The member that marks an answer of the interval method.
    pub fn enclosure(&mut self, is_enclosure: bool) {
        if is_enclosure {
            self.key("enclosure").plain(true);
        }
    }

    /// The members that say why an answer is incomplete.
    pub fn shortfall(&mut self, limit: Option<Limit>, failures: impl Iterator<Item = Trajectory>) {
        if let Some(limit) = limit {
            self.key("limit").text(limit.name());
        }
        let mut failures = failures.take(MOST_FAILURES).peekable();
        if failures.peek().is_some() {
            self.key("failures").list(failures, |json, trajectory| {
                json.object(|json| {
                    if let Ending::Failed(failure) = trajectory.ending() {
                        json.failure(&trajectory, failure);
                    }
                    json.key("witness").witness(trajectory.witness());
                });
            });
        }
    }
}

impl Witness {
    /// One line of JSON, which [`Witness::from_json`] reads.
    pub fn to_json(&self) -> String {
        Json::build(|json| json.witness(self))
    }
}

impl Trajectory {
    /// One line of JSON, as `ffdevs explore --list --json` prints it.
    pub fn to_json(&self) -> String {
        Json::build(|json| {
            json.object(|json| {
                json.key("steps").list(self.steps(), Json::step);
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
            });
        })
    }
}

impl Graph {
    /// One line of JSON, as `ffdevs explore --json` prints it.
    pub fn to_json(&self) -> String {
        self.to_json_with(self.failures())
    }

    /// The same, with its failures as a replay has confirmed them.
    #[doc(hidden)]
    pub fn to_json_with(&self, failures: impl Iterator<Item = Trajectory>) -> String {
        Json::build(|json| {
            json.object(|json| {
                json.key("trajectories").text(&self.count().to_string());
                json.key("nodes").plain(self.nodes());
                json.key("complete").plain(self.is_complete());
                json.enclosure(self.is_enclosure());
                json.shortfall(self.limit(), failures);
            });
        })
    }
}
