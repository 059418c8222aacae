//! Runs of one model under `precise` and under `imprecise`, as a table and as panels.

use ffdevs_engine::internal::columns;
use ffdevs_engine::real_time::{Policy, Schedulability, Summary};
use ffdevs_engine::{Duration, Explorer, Input, Model, Scenario, Seconds, Time};

use super::chart::{Panel, Series, round};
use crate::language;

pub(super) fn compile(text: &str, settings: &[String]) -> Model {
    language::compile("experiment.devs", text, settings).expect("the experiment's model is sound")
}

/// The length of a run: `percent` of the paper's `seconds`.
pub(super) fn length(seconds: i64, percent: i64) -> Time {
    Time::from_millis(seconds * percent * 10)
}

/// An input at 0, and then one each period.
pub(super) fn periodic(port: &str, period: Duration, until: Time) -> Scenario {
    let times = (0..).map(|count| Time::ZERO + period * count).take_while(|time| *time < until);
    Scenario::new(times.map(|time| Input::between(time, time, port))).until(until)
}

pub(super) fn schedule(model: &Model, scenario: &Scenario, policy: &Policy) -> Schedulability {
    Explorer::new(model, scenario).schedule(policy, None).expect("the scenario fits the model")
}

pub(super) fn millis(time: Seconds) -> f64 {
    time.as_attos() as f64 / 1e15
}

/// The two policies that a sweep compares.
pub(super) fn policies() -> [Policy; 2] {
    [Policy::precise().no_drift(), Policy::imprecise().no_drift()]
}

/// A series for each of the two policies.
pub(super) fn by_policy(pairs: impl IntoIterator<Item = [f64; 2]>) -> Series {
    let (precise, imprecise) = pairs.into_iter().map(<(f64, f64)>::from).unzip();
    vec![("precise", precise), ("imprecise", imprecise)]
}

/// One setting, run under `precise` and then under `imprecise`.
pub(super) struct Pair {
    pub(super) name: String,
    pub(super) summaries: [Summary; 2],
}

impl Pair {
    pub(super) fn run(name: String, model: &Model, scenario: &Scenario) -> Self {
        let summary = |policy| schedule(model, scenario, &policy).summary().cloned();
        Self { name, summaries: policies().map(summary).map(Option::unwrap_or_default) }
    }

    /// The mean mandatory responses, in milliseconds.
    pub(super) fn responses(&self) -> [f64; 2] {
        self.summaries.each_ref().map(|it| it.mean_mandatory_response().map_or(0.0, millis))
    }

    /// In percent.
    pub(super) fn utilisations(&self) -> [f64; 2] {
        self.summaries.each_ref().map(|it| 100.0 * it.utilisation())
    }

    pub(super) fn dropped(&self) -> usize {
        self.summaries[1].dropped()
    }
}

/// Pairs of runs that differ in one setting, which `axis` names.
pub(super) struct Sweep {
    pub(super) axis: &'static str,
    pub(super) pairs: Vec<Pair>,
}

impl Sweep {
    pub(super) fn table(&self) -> String {
        let headings = [
            self.axis,
            "response: precise",
            "imprecise",
            "dropped",
            "utilisation: precise",
            "imprecise",
        ];
        let rows = self.pairs.iter().map(|pair| {
            let [precise, imprecise] = pair.responses().map(|it| format!("{} ms", round(it)));
            let [busier, freer] = pair.utilisations().map(|it| format!("{}%", round(it)));
            let dropped = format!("{} of {}", pair.dropped(), pair.summaries[1].outputs());
            [pair.name.clone(), precise, imprecise, dropped, busier, freer]
        });
        columns(headings, rows)
    }

    fn panel(&self, title: String, series: Series) -> Panel {
        let groups = self.pairs.iter().map(|pair| pair.name.clone()).collect();
        let values = || series.iter().flat_map(|(_, values)| values).copied();
        let least = values().fold(f64::INFINITY, f64::min);
        let is_logarithmic = least > 0.0 && values().any(|value| value > 200.0 * least);
        let mut panel = Panel::new(&title, self.axis, groups, series);
        panel.is_logarithmic = is_logarithmic;
        panel
    }

    pub(super) fn responses(&self, setting: &str) -> Panel {
        let series = by_policy(self.pairs.iter().map(Pair::responses));
        self.panel(format!("Mean mandatory response (ms), {setting}"), series)
    }

    pub(super) fn utilisations(&self, setting: &str) -> Panel {
        let series = by_policy(self.pairs.iter().map(Pair::utilisations));
        self.panel(format!("Utilisation (%), {setting}"), series)
    }

    pub(super) fn drops(&self, setting: &str) -> Panel {
        let values = self.pairs.iter().map(|pair| pair.dropped() as f64).collect();
        self.panel(format!("Outputs dropped, {setting}"), vec![("imprecise", values)])
    }

    /// Tests the paper's claim that a measure is lower under `imprecise` on every pair, and says
    /// the result.
    pub(super) fn lowers(&self, paper: &str, measure: fn(&Pair) -> [f64; 2]) -> String {
        let is_below = |share: f64| {
            self.pairs.iter().map(measure).all(|[precise, imprecise]| imprecise < share * precise)
        };
        if is_below(1.0) && !is_below(0.99) {
            return format!("  paper: {paper}. Ours agree, but not by 1% in every row.\n");
        }
        claim(paper, is_below(1.0))
    }

    /// Whether a measure rises from each pair to the next.
    pub(super) fn rises(&self, measure: impl Fn(&Pair) -> f64) -> bool {
        self.pairs.iter().map(measure).is_sorted_by(|one, next| one < next)
    }
}

/// What the paper says, and whether our figures bear it out.
pub(super) fn claim(paper: &str, holds: bool) -> String {
    format!("  paper: {paper}. {}\n", if holds { "Ours agree." } else { "Ours DIFFER." })
}
