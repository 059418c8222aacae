//! Takes rows as they come, and gives each violation as soon as no later row can change it.
//!
//! This file has what callers see. A row is admitted in `rows` and moves the `watermark`, the
//! `searches` follow that, and `answers` ends them.

mod answers;
mod rows;
mod searches;
mod watermark;

use std::collections::HashMap;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::internal::{Allowance, Arrival, ScenarioInternals, StreamPlan, Watermark};
use ffdevs_engine::{Claim, Duration, Input, Limit, Model, Scenario, ScenarioError, Text, Time};
use ffdevs_models::internal::{BETWEEN, StudyInternals, StudyKeys, counted};
use ffdevs_models::study::Study;

use super::alarm::Alarm;
use super::keys::{Keys, Prepared};
use super::subject::Subject;
use crate::answer::Answer;
use crate::batch::{EndlessTable, Setups, Table};
use crate::error::Error;
use crate::questions::Checked;
use crate::settings::Settings;

/// Checks claims on rows as they come, in memory that does not grow with their number.
///
/// ```
/// use ffdevs::{Follower, Input, Settings, Study, Time};
///
/// let mut study = Study::default();
/// study.add_rule("after start, done within 2 s");
/// let mut follower = Follower::of_study(study, Settings::default())?.group_by(&["request"]);
///
/// let at = |seconds, port| Input::between(Time::from_secs(seconds), Time::from_secs(seconds), port);
/// follower.push_for(&["a"], at(10, "start"))?;
/// assert!(follower.alarms()?.is_empty());
/// follower.advance(Time::from_secs(12));
/// assert_eq!(follower.alarms()?[0].key(), ["a"]);
/// # Ok::<(), ffdevs::Error>(())
/// ```
pub struct Follower {
    pub(super) study: Arc<Study>,
    pub(super) subject: Arc<Subject>,
    /// The claims of a key that has no parameters of its own, and what gives any other its own.
    claims: Vec<Claim>,
    setups: Option<Setups>,
    prepared: HashMap<Option<usize>, Arc<Prepared>>,
    columns: Arc<[String]>,
    settings: Settings,
    allowance: Arc<Allowance>,
    frame: Scenario,
    pub(super) lateness: Duration,
    /// Whether alarms come with runs and answers with JSON, and whether answers list the violations.
    pub(super) has_json: bool,
    pub(super) lists_violations: bool,

    keys: Keys,
    table: EndlessTable,
    /// The greatest earliest time of a row so far, and how long after that the row can be.
    pub(super) newest: Option<(Watermark, Duration)>,
    /// The line that had it, if that was a row's. One wrong stamp can make all later rows late.
    newest_line: Option<u32>,
    watermark: Watermark,
    /// The latest time that is known to have passed, apart from the rows of the keys that are held.
    reach: Option<Time>,
    rows: usize,
    rows_since_round: usize,
    alarms: Vec<Alarm>,
    /// What the user should hear of at once: a branch that has failed, or a slow search.
    notices: Vec<String>,
    is_crowded: bool,
    /// The bounds of each source's last row, while they have only risen.
    sources: Option<HashMap<Text, [Time; 2]>>,
    /// How many rows came too late, and how many were refused, each with the message about the first.
    left_out: [Option<(usize, String)>; 2],
}

/// How a [`Follower`] has ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct Followed {
    /// The violations that were not taken yet. Now that the log is over, all are final.
    pub alarms: Vec<Alarm>,
    /// With no keys, the answer for each claim. A violation there is only the last stretch of a run.
    pub answers: Vec<Answer<Checked>>,
    /// With keys, their answers. Of those that were forgotten, it lists the worst and counts the others.
    pub table: Option<Table>,
}

impl Follower {
    /// Follows a model that a program has made. `frame` has no inputs: it gives the clocks' offsets,
    /// the date, and any start and horizon.
    ///
    /// # Errors
    ///
    /// If a claim does not fit the model, or something cannot be followed: drift, fork or the interval method.
    pub fn new(
        model: Model,
        claims: Vec<Claim>,
        frame: Scenario,
        settings: Settings,
    ) -> Result<Self, Error> {
        if !frame.is_empty() {
            return Err(Error::new("the frame of a follower has inputs").help("push them instead"));
        }
        Self::of_parts(
            (Study::default().into(), Subject::of_model(model)),
            (claims, None),
            frame,
            settings,
        )
    }

    /// Follows the model and the claims of a study, with its keys, offsets, start and horizon. Its logs are not read.
    ///
    /// # Errors
    ///
    /// As [`Follower::new`], and as [`Batch::load`](crate::Batch::load).
    pub fn of_study(study: Study, settings: Settings) -> Result<Self, Error> {
        let frame = study.frame()?;
        Self::within(study, frame, settings)
    }

    pub(super) fn within(study: Study, frame: Scenario, settings: Settings) -> Result<Self, Error> {
        let (subject, study) = (Subject::of(&study)?, Arc::new(study));
        let setups = Setups::new(&study, &subject.named)?;
        Self::of_parts((study, subject), (setups.sample_claims()?, Some(setups)), frame, settings)
    }

    fn of_parts(
        (study, subject): (Arc<Study>, Subject),
        (claims, setups): (Vec<Claim>, Option<Setups>),
        frame: Scenario,
        mut settings: Settings,
    ) -> Result<Self, Error> {
        if claims.is_empty() {
            return Err(Error::new("there is nothing to check")
                .help("add --rule, --never, --always or --eventually"));
        }
        settings.watcher = None;
        let (prepared, keys, newest, reach, alarms, notices, left_out) = Default::default();
        let follower = Self {
            table: EndlessTable::new(&study, &claims),
            columns: study.group_by().into(),
            frame: subject.framed(frame),
            allowance: settings.allowance(),
            setups: setups.filter(|it| it.table.is_some()),
            subject: subject.into(),
            study,
            claims,
            prepared,
            settings,
            lateness: Duration::ZERO,
            has_json: true,
            lists_violations: false,
            keys,
            newest,
            newest_line: None,
            watermark: Watermark::LEAST,
            reach,
            rows: 0,
            rows_since_round: 0,
            alarms,
            notices,
            is_crowded: false,
            sources: Some(HashMap::new()),
            left_out,
        };
        follower.prepare(follower.subject.model.clone(), &follower.claims, None)?;
        Ok(follower)
    }

    /// The same, where a row's earliest time may be so much before that of a row above it. The default is 0.
    /// Each alarm waits so much longer.
    #[must_use]
    pub fn lateness(self, lateness: Duration) -> Self {
        Self { lateness: lateness.max(Duration::ZERO), ..self }
    }

    /// The same, where each row has a key with a value for each of these names. Call it before the first row.
    #[must_use]
    pub fn group_by(mut self, columns: &[impl AsRef<str>]) -> Self {
        let columns = Vec::from_iter(columns.iter().map(|it| it.as_ref().to_owned()));
        Arc::make_mut(&mut self.study).overrule_keys(&columns, None);
        Self { columns: self.study.group_by().into(), ..self }
    }

    /// Takes the next row. Its time also shows that the log has come so far, less the lateness.
    ///
    /// # Errors
    ///
    /// If the row comes too late, or a whole scenario would be refused for it. It is then left out, the
    /// answers will have a warning, and more rows can follow.
    pub fn push(&mut self, input: Input) -> Result<(), Error> {
        self.push_for(&[], input)
    }

    /// The same for a row with this key.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push).
    pub fn push_for(&mut self, key: &[&str], input: Input) -> Result<(), Error> {
        let arrival = match Arrival::of(input, |name| self.subject.port(name)) {
            _ if key.len() != self.columns.len() => Err(format!(
                "a key has {}, and this row's has {}",
                counted(self.columns.len(), "value"),
                key.len()
            )),
            arrival => arrival,
        };
        match arrival {
            Ok(arrival) => self.take(&arrival, &key.join(&BETWEEN.to_string()))?,
            Err(cause) => return Err(self.refuse_row(&cause)),
        }
        self.keep_up()
    }

    /// Says that this time has passed: no row still to come is stamped at it or before it. The horizon is
    /// then no earlier.
    pub fn advance(&mut self, time: Time) {
        self.raise(Watermark::past(time));
    }

    /// The violations that have become final since the last call, in order of time.
    ///
    /// # Errors
    ///
    /// If the model turns out to need the interval method.
    pub fn alarms(&mut self) -> Result<Vec<Alarm>, Error> {
        self.catch_up()?;
        Ok(self.take_alarms())
    }

    /// The limit that has stopped a search, if one has. No more alarms come of that search.
    pub fn limit(&self) -> Option<Limit> {
        self.prepared.values().flat_map(|it| &it.plans).find_map(StreamPlan::limit)
    }

    /// What has gone wrong since the last call, apart from violations: a branch has failed, or the search is slow.
    pub fn notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    /// Ends the log. With no horizon given, that is the latest time that a row can have.
    ///
    /// # Errors
    ///
    /// As [`alarms`](Self::alarms), and if there is no horizon.
    pub fn finish(self) -> Result<Followed, Error> {
        self.conclude(None, (Vec::new(), Vec::new()))
    }

    fn take_alarms(&mut self) -> Vec<Alarm> {
        self.alarms.sort_by_key(|alarm| alarm.violation().time().min);
        std::mem::take(&mut self.alarms)
    }

    fn refusal(&self, error: ScenarioError) -> Error {
        Error::in_study(error, &self.study)
    }

    fn values(&self, text: &str) -> Vec<String> {
        text.splitn(self.columns.len(), BETWEEN).map(str::to_owned).collect()
    }
}

/// What the Python package needs of a [`Follower`].
#[ext(FollowerInternals)]
pub impl Follower {
    /// Has times count from the midnight that starts this day, in UTC if `is_utc`. Call it before the first row.
    fn date(&mut self, day: i32, is_utc: bool) {
        let frame = std::mem::take(&mut self.frame).dated(day);
        self.frame = if is_utc { frame.time_zone(0, None) } else { frame };
        self.prepared.clear();
    }

    /// Counts a row that could not be made an [`Input`], and gives the error that names it.
    fn refuse_row(&mut self, cause: &str) -> Error {
        self.rows += 1;
        self.leave_out(Error::new(format_args!("row {}: {cause}", self.rows)))
    }
}
