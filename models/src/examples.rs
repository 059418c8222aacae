//! Ready models, each with a scenario and a horizon.
//!
//! ```
//! use ffdevs_models::{examples, language};
//!
//! let light = examples::find("light")?;
//! let model = language::compile("light.devs", light.model(), &[])?;
//! assert_eq!(model.inputs().collect::<Vec<_>>(), ["button"]);
//! # Ok::<(), ffdevs_models::Diagnostic>(())
//! ```
//!
//! May import: nothing else of this crate.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

/// A model and a scenario for it, as the texts of their files.
#[derive(Debug)]
pub struct Example {
    name: &'static str,
    summary: &'static str,
    model: &'static str,
    scenario: &'static str,
    until: &'static str,
    needs_intervals: bool,
    /// Its other files, by name, if it has those in place of a scenario: a study and its logs, or a table of tasks.
    study: &'static [(&'static str, &'static str)],
    /// If it is about real time: which of its files to give `ffdevs rt`, and the flags to follow it.
    real_time: Option<(&'static str, &'static str)>,
}

impl Example {
    /// What [`find`] knows it by. It is fit for a file name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The text of its `.devs` file.
    pub fn model(&self) -> &'static str {
        self.model
    }

    /// The text of its `.csv` file: only a header, if the model has no inputs or it is a study.
    pub fn scenario(&self) -> &'static str {
        self.scenario
    }

    /// A horizon that suits the scenario, as `--until` takes it.
    pub fn until(&self) -> &'static str {
        self.until
    }
}

pub(crate) mod internals {
    /// What the command needs to write an example out.
    #[easy_ext::ext(ExampleInternals)]
    pub impl crate::examples::Example {
        /// Whether only the interval method can explore it.
        fn needs_intervals(&self) -> bool {
            self.needs_intervals
        }

        /// Whether `NAME.toml` is among its files. That then names its logs, flags and properties.
        fn is_study(&self) -> bool {
            self.study.iter().any(|(name, _)| name.ends_with(".toml"))
        }

        /// The file and the flags to give `ffdevs rt`, if that is the command to try.
        fn real_time(&self) -> Option<(&'static str, &'static str)> {
            self.real_time
        }

        /// The name and the text of each of its files.
        fn files(&self) -> Vec<(String, &'static str)> {
            let mut files = vec![(format!("{}.devs", self.name), self.model)];
            files.extend(
                self.study.is_empty().then(|| (format!("{}.csv", self.name), self.scenario)),
            );
            files.extend(self.study.iter().map(|&(name, text)| (name.to_owned(), text)));
            files
        }
    }
}

macro_rules! examples {
    (@rt) => { None };
    (@rt $first:literal $flags:literal) => { Some(($first, $flags)) };
    (@scenario $name:literal) => { include_str!(concat!("../ready/", $name, ".csv")) };
    (@scenario $name:literal $($file:literal)+) => { "time,port\n" };
    ($($name:literal $([$($file:literal),+])? until $until:literal $(by $method:literal)? $(rt $first:literal $flags:literal)?: $summary:literal,)*) => {
        &[$(Example {
            name: $name,
            summary: $summary,
            model: include_str!(concat!("../ready/", $name, ".devs")),
            scenario: examples!(@scenario $name $($($file)+)?),
            until: $until,
            needs_intervals: matches!(concat!($($method)?).as_bytes(), b"interval"),
            real_time: examples!(@rt $($first $flags)?),
            study: &[$($(($file, include_str!(concat!("../ready/", $file)))),+)?],
        }),*]
    };
}

static ALL: &[Example] = examples! {
    "light" until "120": "a pedestrian light with a button: the paper's case study",
    "crosswalk" until "300": "did a pedestrian wait more than 60 s for the walk signal?",
    "door" ["door.toml", "door.csv"] until "3600": "was a cold store's door open for over 2 min? The tutorial's raw log",
    "lease" ["lease.toml", "lease-a.csv", "lease-b.jsonl"] until "20": "two hosts' logs, with offset and drift: were both ever leader?",
    "relay" ["relay.toml", "relay.csv"] until "3": "a two-channel safety relay, from a logic analyser's capture",
    "speed-trap" until "10" by "interval": "two detectors, each ±20 ms: was the limit passed?",
    "thermostat" until "300": "a heater that follows readings of ±0.5 °C",
    "microwave" until "90": "its door pauses it: had the bell rung when the food was taken out?",
    "pump" until "2025-06-03T08:00:00": "do a day's runs add up to the limit on its running time?",
    "driver" ["driver.toml", "driver.csv"] until "16:00:00": "a driver's hours, from a log stamped to the minute",
    "inversion" until "30ms" rt "inversion.devs" " --until 30ms --policy fixed --preempt --no-drift --locks plain": "priority inversion: a miss under plain locks, and none with inheritance",
    "deadlock" until "10ms" rt "deadlock.devs" " --until 10ms --policy fixed --preempt --no-drift": "two tasks take two locks in opposite orders",
    "offsets" ["offsets-tasks.csv"] until "40ms" rt "offsets-tasks.csv" "": "a task set whose offsets make the classic response-time bound too high",
    "two-timers" until "12": "the published method reports an order that cannot happen",
    "passive" until "3": "takes any input, and does nothing",
    "storage" until "6": "a memory cell that answers a query",
    "binary-counter" until "6": "sends a carry for every second pulse",
    "n-ary-counter" until "7": "sends a carry for every n-th pulse",
    "infinite-counter" until "7": "counts pulses until it is asked",
    "accumulator" until "7": "adds up numbers until it is asked",
    "generator" until "7": "sends a job every period, whatever comes in",
    "processor" until "20": "serves a queue of jobs, one at a time",
    "sigma-processor" until "20": "the same processor, written with `sigma - elapsed`",
    "gpt" until "16": "the textbook generator, processor and transducer",
    "schedule-preserving-light" until "120": "a light whose button never moves a timer",
    "composed" until "3": "two parts that cut one input's interval into three pieces",
    "four-generators" until "1.9": "four generators of uncertain period feed one processor",
    "alternating-bit" until "0.3": "a protocol that delivers a queue of messages over lossy lines",
    "pipeline" until "11": "two jobs pass 50 stages, each good to ±10%",
    "syndevs-m" until "30ns": "answers n with 10 - n after 5 ns",
    "syndevs-m-infinity" until "4ns": "sends n messages in the one instant at n ns",
};

/// Every ready model, in the order in which to list them.
pub fn all() -> &'static [Example] {
    ALL
}

/// The ready model of this name. The refusal of any other offers the nearest.
pub fn find(name: &str) -> Result<&'static Example, Diagnostic> {
    ALL.iter().find(|example| example.name == name).ok_or_else(|| {
        let error = Diagnostic::new(format!("there is no example {}", quoted(name)));
        error.suggesting(name, "examples", ALL.iter().map(Example::name))
    })
}
