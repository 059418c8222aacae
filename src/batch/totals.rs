//! What the answers to one claim come to, over all scenarios.

use ffdevs_engine::internal::{JudgedSpan, durations, printable};
use ffdevs_engine::{Interval, Verdict};

use super::summary::{Standing, Summary};
use super::table::{Kind, Table};
use crate::answer::Answer;

/// `1,434`.
pub(crate) fn grouped(count: usize) -> String {
    match count {
        ..1_000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1_000), count % 1_000),
    }
}

/// The totals of one claim, in words.
pub(crate) struct Totals {
    /// `1,434 keys: 1,099 fail, 0 depend, 335 hold; 3 pending`.
    pub(crate) counts: String,
    /// The claim, and the span that was judged.
    pub(crate) scope: String,
    /// The least and the greatest of all that was measured.
    pub(crate) measured: Option<String>,
    /// The closest cases, each with the name of its scenario, and what they are called.
    pub(crate) closest: Vec<[String; 2]>,
    pub(crate) closest_title: &'static str,
    /// Sentences on what the totals leave open.
    pub(crate) caveats: Vec<String>,
    /// The span of the scenario that starts first, if all have one horizon.
    pub(crate) span: Option<JudgedSpan>,
}

impl Table {
    /// `1 key`, `1,434 keys`.
    pub(crate) fn counted(&self, count: usize) -> String {
        format!("{} {}{}", grouped(count), self.noun(), if count == 1 { "" } else { "s" })
    }

    pub(crate) fn totals(&self, claim: usize) -> Totals {
        let answers = || self.column(claim).map(|(_, answer)| answer);
        let spans = || answers().filter_map(|answer| answer.span);
        let first = spans().min_by_key(|span| span.absolute_start());
        let span = first.filter(|first| spans().all(|span| span.ends_with(*first)));
        let stretch = match span {
            Some(span) => span.in_words(),
            None if first.is_some() => format!("each {} to its own horizon", self.noun()),
            None => String::new(),
        };
        let scope = [printable(&self.headings[claim].to_string()), stretch];
        let scope: Vec<_> = scope.into_iter().filter(|it| !it.is_empty()).collect();
        let cases = &self.closest.cases[claim];
        let closest = cases.iter().map(|case| {
            let row = &self.rows[case.row];
            let own = row.answers.iter().flatten().nth(claim).and_then(|answer| answer.span);
            let words = [case.words.clone()].into_iter().chain(row.context(own, span));
            [printable(&row.scenario), words.collect::<Vec<_>>().join("; ")]
        });
        let unlisted = self.unlisted.get(claim).and_then(|it| it.measured);
        let measured = answers().filter_map(|it| it.measured).chain(unlisted);
        Totals {
            counts: self.counts(claim),
            scope: scope.join(", "),
            measured: measured.reduce(Interval::hull).map(durations),
            closest: closest.collect(),
            closest_title: cases.first().map_or("", |case| case.title()),
            caveats: self.caveats(claim),
            span,
        }
    }

    fn count(&self, claim: usize, test: impl Fn(&Answer<Summary>) -> bool) -> usize {
        self.column(claim).filter(|(_, answer)| test(answer)).count()
    }

    /// How many scenarios there are, with those that were only counted.
    pub(crate) fn total(&self, claim: usize) -> usize {
        self.rows.len() + self.unlisted.get(claim).map_or(0, |it| it.keys())
    }

    /// How many of them have this verdict.
    pub(crate) fn with_verdict(&self, claim: usize, verdict: Verdict) -> usize {
        let unlisted = self.unlisted.get(claim).map_or(0, |it| it.with(verdict));
        self.count(claim, |it| it.verdict() == Some(verdict)) + unlisted
    }

    /// The verdicts on a claim, for a reader who knows none of our terms.
    pub(crate) fn headline(&self, claim: usize) -> Option<String> {
        let [fails, depends, holds] = [Verdict::Fails, Verdict::Depends, Verdict::Holds]
            .map(|verdict| self.with_verdict(claim, verdict));
        let (total, pending) =
            (self.total(claim), self.count(claim, |it| it.standing == Standing::Pending));
        let shares = [
            (fails, "violated"),
            (depends, "in doubt"),
            (total - fails - depends - holds, "not settled"),
            (pending, "met only so far"),
            (holds.saturating_sub(pending), "met"),
        ];
        let shares = shares.into_iter().filter(|(count, _)| *count > 0);
        let mut shares: Vec<_> =
            shares.map(|(n, word)| format!("{word} for {}", grouped(n))).collect();
        let last = shares.pop().filter(|_| self.kind == Kind::Check)?;
        let shares =
            if shares.is_empty() { last } else { format!("{} and {last}", shares.join(", ")) };
        let (all, heading) = (self.counted(total), &self.headings[claim]);
        let cut = if self.limit.is_some() { " The check was stopped early." } else { "" };
        Some(format!("Of {all}, the requirement “{heading}” is {shares}.{cut}"))
    }

    fn counts(&self, claim: usize) -> String {
        let standing = |standing| self.count(claim, |it| it.standing == standing);
        let good = |test: fn(&Summary) -> bool| {
            self.count(claim, |it| it.standing == Standing::Good && test(it))
        };
        let unlisted = self.unlisted.get(claim).copied().unwrap_or_default();
        let verdict = |verdict| self.with_verdict(claim, verdict);
        // These are always given, with the words for one and for several.
        let (main, open) = match self.kind {
            Kind::Check => (
                vec![
                    (verdict(Verdict::Fails), "fails", "fail"),
                    (verdict(Verdict::Depends), "depends", "depend"),
                    (verdict(Verdict::Holds), "holds", "hold"),
                ],
                (verdict(Verdict::Unknown), "unknown"),
            ),
            _ => {
                let (first, second) = match self.kind {
                    Kind::Explore => {
                        ((good(|it| it.rank != Some(-1)), "with several trajectories"), "with one")
                    }
                    Kind::Measure => {
                        ((good(|it| it.measured.is_some()), "with a delay"), "with none")
                    }
                    _ => ((good(|it| it.rank.is_some()), "with a threshold"), "with none"),
                };
                let rest = standing(Standing::Good) - first.0;
                let main = vec![(first.0, first.1, first.1), (rest, second, second)];
                (main, (standing(Standing::Unknown), "INCOMPLETE"))
            }
        };
        let main = main.into_iter().map(|(n, one, many)| (n, if n == 1 { one } else { many }));
        let others =
            [open, (standing(Standing::NotRun), "not run"), (self.refusals().count(), "refused")];
        let shares = main.chain(others.into_iter().filter(|(count, _)| *count > 0));

        // These cut across the shares.
        let pending = self.count(claim, |it| it.is_pending == Some(true)) + unlisted.pending;
        let is_cut = |it: &Answer<Summary>| {
            it.verdict().is_some_and(|verdict| verdict != Verdict::Unknown) && !it.is_complete()
        };
        let pending = match self.kind {
            Kind::Check => Some((pending, "pending")),
            _ => (pending > 0).then_some((pending, "still waiting")),
        };
        let marks = [
            (self.count(claim, is_cut), "INCOMPLETE"),
            (self.count(claim, |it| !it.warnings().is_empty()) + unlisted.warned, "with a warning"),
        ];
        let marks = pending.into_iter().chain(marks.into_iter().filter(|(count, _)| *count > 0));
        let lists = [listed(shares), listed(marks)];
        let lists: Vec<_> = lists.into_iter().filter(|list| !list.is_empty()).collect();
        format!("{}: {}", self.counted(self.total(claim)), lists.join("; "))
    }

    fn caveats(&self, claim: usize) -> Vec<String> {
        let some = |test: fn(&Answer<Summary>) -> bool| {
            Some(self.count(claim, test)).filter(|&count| count > 0).map(|it| self.counted(it))
        };
        let is_unsettled =
            |it: &Answer<Summary>| it.verdict() == Some(Verdict::Holds) && it.is_pending.is_none();
        let mut spans = self.column(claim).filter_map(|(_, answer)| answer.span);
        let first = spans.next();
        let has_zones = first.is_some_and(|first| spans.any(|span| !span.has_offset_of(first)));
        let caveats = [
            self.limit.map(|limit| {
                format!("INCOMPLETE: stopped by {limit}, so some {}s may be missing.", self.noun())
            }),
            self.unlisted.get(claim).map(|unlisted| {
                let keys = self.counted(unlisted.keys());
                format!("{keys} came to rest and are only counted. One that came back counts anew.")
            }),
            some(|it| it.is_enclosure).map(|_| {
                "These are answers about an ENCLOSURE, which may hold what cannot happen.".to_owned()
            }),
            some(is_unsettled).map(|keys| {
                format!(
                    "In {keys}, timers still run at the horizon, and a short look ahead did not \
                     settle where they lead."
                )
            }),
            some(|it| it.lacks_margins).map(|keys| {
                format!("The margins leave out {keys}, where that search was too long.")
            }),
            has_zones.then(|| {
                let noun = self.noun();
                format!("Offsets from UTC differ: each {noun}'s times are in that of its first row.")
            }),
            some(|it| it.has_estimate).map(|_| {
                "An estimate is the share of choices that violate it, with 95% confidence, if times \
                 are uniform in their bounds."
                    .to_owned()
            }),
        ];
        caveats.into_iter().flatten().collect()
    }
}

/// `1,099 fail, 0 depend`.
fn listed<'a>(counts: impl Iterator<Item = (usize, &'a str)>) -> String {
    let counts = counts.map(|(count, words)| format!("{} {words}", grouped(count)));
    counts.collect::<Vec<_>>().join(", ")
}
