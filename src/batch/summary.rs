//! What a table keeps of one answer.

use ffdevs_engine::internal::{
    AccuracyInShort, Bar, CheckInShort, CheckInternals, DelaysInShort, EpisodesInShort,
    GraphInternals, JudgedSpan, LimitInternals, durations,
};
use ffdevs_engine::{
    Accuracy, Claim, Count, Delays, Graph, Interval, Likelihood, Limit, Seconds, Verdict, Violation,
};

use crate::answer::{Answer, Grounds};
use crate::questions::Checked;

/// What a [`Table`](crate::Table) keeps of an answer, so that its size does not grow with the searches.
#[derive(Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Summary {
    verdict: Option<Verdict>,
    count: Option<Count>,
    pub(super) standing: Standing,
    /// Among answers that stand alike, the worst has the least. With none, it comes last.
    pub(super) rank: Option<i128>,
    /// As [`Check::is_pending`](crate::Check::is_pending).
    pub(super) is_pending: Option<bool>,
    pub(crate) is_violated: bool,
    pub(super) is_enclosure: bool,
    pub(super) lacks_margins: bool,
    pub(super) has_estimate: bool,
    pub(super) measured: Option<Interval>,
    /// The case that comes closest to a rule's limit, or goes furthest past it.
    pub(crate) closest: Option<Bar>,
    pub(super) span: Option<JudgedSpan>,
    /// The lines behind it. An answer that is simply good has none, which spares making them.
    pub(super) words: String,
    /// Each violation in words too, if they were asked for.
    pub(super) violations: Vec<(Violation, String)>,
    json: String,
}

/// How an answer stands, the worst first.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
pub(crate) enum Standing {
    Fails,
    Depends,
    /// It is incomplete, and neither of the above.
    Unknown,
    NotRun,
    Pending,
    #[default]
    Good,
}

impl Summary {
    /// The verdict, if a claim was checked.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// The number of trajectories, if the scenario was explored.
    pub fn count(&self) -> Option<Count> {
        self.count
    }

    /// What is common to the answers to all questions.
    fn new<T>(answer: &Answer<T>, span: JudgedSpan, keeps_json: bool) -> Self {
        Self {
            standing: if answer.is_complete() { Standing::Good } else { Standing::Unknown },
            is_pending: Some(false),
            span: Some(span),
            json: if keeps_json { (answer.json)(answer) } else { String::new() },
            ..Self::default()
        }
    }

    pub(super) fn of_graph(answer: &Answer<Graph>, keeps_json: bool) -> Self {
        let count = answer.count().exact().and_then(|count| i128::try_from(count).ok());
        Self {
            count: Some(answer.count()),
            rank: Some(-count.unwrap_or(i128::MAX)),
            is_enclosure: answer.is_enclosure(),
            words: answer.headline(),
            ..Self::new(answer, JudgedSpan::of(answer.legend()), keeps_json)
        }
    }

    pub(super) fn of_check(answer: &Answer<Checked>, keeps_json: bool) -> Self {
        let check = answer.check();
        let mut summary = Self::new(answer, JudgedSpan::of(check.legend()), keeps_json);
        summary.standing = match check.verdict() {
            Verdict::Fails => Standing::Fails,
            Verdict::Depends => Standing::Depends,
            _ if summary.standing == Standing::Good && check.is_pending() == Some(true) => {
                Standing::Pending
            }
            _ => summary.standing,
        };
        let episodes = answer.episodes().filter(|all| !all.violations().is_empty());
        let is_sampled = answer.likelihood().is_some_and(|it| it.violations() > 0);
        let estimate = answer.likelihood().filter(|_| summary.standing != Standing::Good);
        let estimate = estimate.filter(|_| check.verdict() != Verdict::Holds);
        if summary.standing != Standing::Good {
            let lines = episodes.map_or_else(|| check.violating_lines(), |it| it.violating_lines());
            // A rule's violation matters far more than its next deadline.
            let pending = match check.claim() {
                Claim::Rule(_) if check.is_violated() => {
                    check.sequel().map(|_| "also pending".into())
                }
                _ => check.pending_lines(),
            };
            let pieces = [Some(lines), pending, estimate.and_then(in_percent)];
            summary.words = with_shortfall(answer, pieces);
        }
        let violations = episodes.into_iter().flat_map(|all| all.violations_in_words());
        Self {
            verdict: Some(check.verdict()),
            rank: check.slacks().next().map(|(slack, _)| slack.as_attos()),
            is_pending: check.is_pending(),
            is_violated: check.is_violated() || is_sampled,
            is_enclosure: check.extent().is_enclosure(),
            lacks_margins: check.lacks_margins(),
            has_estimate: estimate.is_some(),
            measured: check.margins().and_then(|margins| margins.measured()),
            closest: check.closest_bar(),
            violations: violations.map(|(violation, words)| (violation.clone(), words)).collect(),
            ..summary
        }
    }

    pub(super) fn of_delays(answer: &Answer<Delays>, keeps_json: bool) -> Self {
        let (delay, wait) = (answer.delay(), answer.unanswered());
        let longest = delay.into_iter().chain(wait).map(|it| it.max).max();
        let pieces = [
            delay.map(durations),
            wait.map(|wait| {
                format!("can still be waiting at the horizon, for {}", durations(wait))
            }),
            longest.is_none().then(|| "the first event is not found".to_owned()),
        ];
        Self {
            rank: longest.map(|longest| -longest.as_attos()),
            is_pending: Some(wait.is_some()),
            is_enclosure: answer.extent().is_enclosure(),
            measured: delay,
            words: with_shortfall(answer, pieces),
            ..Self::new(answer, JudgedSpan::of(answer.legend()), keeps_json)
        }
    }

    pub(super) fn of_accuracy(answer: &Answer<Accuracy>, keeps_json: bool) -> Self {
        let may_be_open = answer.at_most().is_some() || !answer.is_complete();
        Self {
            rank: may_be_open.then(|| Seconds::from(answer.at_least()).as_attos()),
            words: with_shortfall(answer, [Some(answer.in_short())]),
            ..Self::new(answer, JudgedSpan::of(answer.legend()), keeps_json)
        }
    }

    pub(super) fn not_run(limit: Limit) -> Answer<Self> {
        let json = format!("{{\"complete\": false, \"limit\": \"{}\"}}", limit.name());
        let words = format!("INCOMPLETE: stopped by {limit}");
        let summary = Self { standing: Standing::NotRun, words, json, ..Self::default() };
        summary.on(Grounds::new(Some(limit), std::iter::empty()))
    }

    pub(super) fn on(self, grounds: Grounds) -> Answer<Self> {
        Self::answer(self.into(), grounds)
    }

    pub(super) fn answer(value: std::sync::Arc<Self>, grounds: Grounds) -> Answer<Self> {
        Answer { value, study: None, grounds, json: |it| it.json_or_blank() }
    }

    /// A table that keeps no JSON still has answers, whose `Debug` is their JSON.
    fn json_or_blank(&self) -> String {
        if self.json.is_empty() { "{\"kept\": false}".to_owned() } else { self.json.clone() }
    }

    /// The word for how a claim stands, or nothing where no claim was checked.
    pub(crate) fn word(&self) -> &'static str {
        match (self.standing, self.verdict) {
            (Standing::NotRun, _) => "not run",
            (_, None) => "",
            (Standing::Fails, _) => "fails",
            (Standing::Depends, _) => "depends",
            (Standing::Pending, _) => "pending",
            (_, Some(Verdict::Holds)) => "holds",
            _ => "unknown",
        }
    }

    pub(crate) fn standing(&self) -> Standing {
        self.standing
    }
}

/// These pieces, and then why the answer is incomplete, if it is.
fn with_shortfall<T, const N: usize>(answer: &Answer<T>, pieces: [Option<String>; N]) -> String {
    let failure = answer.failures().first().and_then(|run| run.early_end());
    let shortfall = match (answer.limit(), failure) {
        _ if answer.is_complete() => None,
        (Some(limit), _) => Some(format!("INCOMPLETE: stopped by {limit}")),
        (None, Some(how)) => Some(format!("INCOMPLETE: a branch {how}")),
        (None, None) => Some("INCOMPLETE".to_owned()),
    };
    let pieces = pieces.into_iter().chain([shortfall]).flatten().filter(|it| !it.is_empty());
    pieces.collect::<Vec<_>>().join("; ")
}

/// `estimate 35.2% (34.2% to 36.2%)`, with the interval's ends rounded outward.
fn in_percent(likelihood: &Likelihood) -> Option<String> {
    let (share, (low, high)) = (100.0 * likelihood.estimate()?, likelihood.interval());
    let (low, high) = ((1000.0 * low).floor() / 10.0, (1000.0 * high).ceil() / 10.0);
    Some(format!("estimate {share:.1}% ({low:.1}% to {high:.1}%)"))
}
