//! The table of a log whose keys never end. It lists the worst, and only counts the others.

use std::sync::Arc;

use ffdevs_engine::internal::Json;
use ffdevs_engine::{Claim, Interval, Limit, Verdict};
use ffdevs_models::internal::StudyInternals;
use ffdevs_models::study::Study;

use super::closest::Closest;
use super::summary::Summary;
use super::table::{Heading, Kind, Row, Table};
use crate::answer::{Answer, Grounds};
use crate::error::Error;
use crate::questions::Checked;

/// At least so many of the keys that were forgotten keep their rows, and at most twice as many.
const MOST_LISTED: usize = 1_000;

/// What the answers to one claim come to, for the keys that have no row.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unlisted {
    verdicts: [usize; 4],
    pub(super) pending: usize,
    pub(super) warned: usize,
    pub(super) measured: Option<Interval>,
}

impl Unlisted {
    const VERDICTS: [Verdict; 4] =
        [Verdict::Fails, Verdict::Depends, Verdict::Holds, Verdict::Unknown];

    fn add(&mut self, answer: &Answer<Summary>) {
        let place = Self::VERDICTS.iter().position(|&it| Some(it) == answer.verdict());
        self.verdicts[place.expect("a claim was checked")] += 1;
        self.pending += usize::from(answer.is_pending == Some(true));
        self.warned += usize::from(!answer.warnings().is_empty());
        self.measured = self.measured.into_iter().chain(answer.measured).reduce(Interval::hull);
    }

    pub(super) fn keys(self) -> usize {
        self.verdicts.iter().sum()
    }

    pub(super) fn with(self, verdict: Verdict) -> usize {
        Self::VERDICTS.iter().position(|&it| it == verdict).map_or(0, |place| self.verdicts[place])
    }

    pub(super) fn to_json(self, heading: &Heading) -> String {
        Json::line(|json| {
            json.key("event").text("forgotten");
            json.key("claim").text(&heading.text);
            heading.name.iter().for_each(|name| json.key("name").text(name));
            json.key("keys").plain(self.keys());
            Self::VERDICTS.iter().for_each(|&it| json.key(&it.to_string()).plain(self.with(it)));
        })
    }
}

/// Gathers the answers of keys as they end.
pub(crate) struct EndlessTable {
    headings: Vec<Heading>,
    /// Each row, with its number in the order in which they came. `closest` knows them by that.
    rows: Vec<(usize, Row)>,
    count: usize,
    closest: Closest,
    unlisted: Vec<Unlisted>,
}

impl EndlessTable {
    pub(crate) fn new(study: &Study, claims: &[Claim]) -> Self {
        let (headings, closest) = (Heading::all(study, claims), Closest::new(claims.len()));
        Self { headings, rows: Vec::new(), count: 0, closest, unlisted: Vec::new() }
    }

    /// Adds the key with this name and these values, whose own parameters are `values` in words.
    pub(crate) fn add(
        &mut self,
        (scenario, key, values): (String, Vec<String>, Option<Arc<str>>),
        answers: Result<Vec<Answer<Checked>>, Error>,
        keeps_json: bool,
    ) {
        answers.iter().for_each(|all| self.closest.add(self.count, all));
        let summary = |it: Answer<_>| Summary::of_check(&it, keeps_json).on(it.grounds);
        let answers = answers.map(|all| all.into_iter().map(summary).collect());
        self.rows.push((self.count, Row { scenario, key, values, answers, ..Row::blank() }));
        self.count += 1;
    }

    /// If there are too many rows, keeps the worst for each claim.
    pub(crate) fn thin(&mut self) {
        if self.rows.len() < 2 * MOST_LISTED {
            return;
        }
        let claims = self.headings.len();
        let mut is_kept = vec![false; self.rows.len()];
        for claim in 0..claims {
            let mut places = Vec::from_iter(0..self.rows.len());
            places.sort_by_cached_key(|&place| {
                let answer = self.rows[place].1.answers.as_ref().ok().map(|all| &all[claim]);
                answer
                    .map(|it| (it.standing, it.warnings().is_empty(), it.rank.unwrap_or(i128::MAX)))
            });
            places.into_iter().take(MOST_LISTED.div_ceil(claims)).for_each(|it| is_kept[it] = true);
        }
        self.unlisted.resize(claims, Unlisted::default());
        let (mut is_kept, closest) = (is_kept.into_iter(), &self.closest.cases);
        self.rows.retain(|(number, row)| {
            let is_worst = is_kept.next() == Some(true);
            let Ok(answers) = &row.answers else { return true };
            let stays = is_worst || closest.iter().flatten().any(|case| case.row == *number);
            self.unlisted
                .iter_mut()
                .zip(answers)
                .filter(|_| !stays)
                .for_each(|(all, it)| all.add(it));
            stays
        });
    }

    /// The table, in order of the keys. `annotate` may add to what each answer rests on.
    pub(crate) fn finish(
        mut self,
        (study, limit): (&Study, Option<Limit>),
        annotate: impl Fn(&mut Grounds),
    ) -> Table {
        fn rank(row: &Row) -> impl Iterator<Item = (usize, &String)> {
            row.key.iter().map(|value| (value.len(), value))
        }
        self.rows.sort_by(|(_, one), (_, other)| rank(one).cmp(rank(other)));
        for case in self.closest.cases.iter_mut().flatten() {
            case.row = self.rows.iter().position(|it| it.0 == case.row).expect("its row was kept");
        }
        let log = study.logs().first().map(|log| Arc::new(log.clone()));
        let rows = self.rows.into_iter().map(|(_, mut row)| {
            row.answers.iter_mut().flatten().for_each(|answer| annotate(&mut answer.grounds));
            let notes = row.answers.iter().flatten().next().map(|it| it.notes().to_vec());
            Row { log: log.clone(), notes: notes.unwrap_or_default(), ..row }
        });
        let (headings, closest, unlisted) = (self.headings, self.closest, self.unlisted);
        let key_columns = study.group_by().to_vec();
        Table {
            rows: rows.collect(),
            limit,
            kind: Kind::Check,
            headings,
            key_columns,
            closest,
            unlisted,
        }
    }
}
