//! Takes rows as they come, and gives each violation as soon as no later row can change it.

use std::collections::HashMap;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::internal::{
    Allowance, Announcement, Arrival, Purpose, ScenarioInternals, Stream, StreamPlan,
    WarningInternals, Watermark,
};
use ffdevs_engine::{
    Claim, Duration, Input, Limit, Model, Scenario, ScenarioError, Text, Time, Warning,
};
use ffdevs_models::internal::{BETWEEN, LogInternals, StudyInternals, StudyKeys, counted};
use ffdevs_models::study::Study;

use super::alarm::{Alarm, key_name};
use super::keys::{Key, Keys, Prepared};
use super::subject::Subject;
use crate::answer::{Answer, Grounds};
use crate::batch::{EndlessTable, Setups, Table};
use crate::error::Error;
use crate::questions::{Checked, Streamed};
use crate::settings::Settings;

/// The searches are taken on after so many rows, even if nobody asks for alarms.
const ROWS_PER_ROUND: usize = 32;

/// How long the searches may go on after an interrupt or a timeout, to give the answer so far.
const GRACE: std::time::Duration = std::time::Duration::from_secs(2);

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

const LATE: usize = 0;
const REFUSED: usize = 1;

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
            Err(cause) => {
                self.rows += 1;
                return Err(self.leave_out(Error::new(format_args!("row {}: {cause}", self.rows))));
            }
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

    fn prepare(
        &self,
        model: Arc<Model>,
        claims: &[Claim],
        values: Option<Arc<str>>,
    ) -> Result<Prepared, Error> {
        let frame = self.frame.clone();
        let frame = if self.columns.is_empty() { frame } else { frame.starting_by_horizon() };
        let explorer = self.settings.explorer((&model, &frame), self.allowance.clone());
        let purpose = Purpose::Violations { with_runs: self.has_json };
        let plans = claims.iter().map(|claim| StreamPlan::new(&explorer, claim, purpose, GRACE));
        let plans = plans.collect::<Result<_, _>>().map_err(|error| self.refusal(error))?;
        Ok(Prepared { model, plans, values })
    }

    /// Gives it the frame that the log's first row has shown.
    pub(super) fn begin(&mut self, frame: Scenario) -> Result<(), Error> {
        self.frame = self.subject.framed(frame);
        self.slot_of_lone_key().map(drop)
    }

    fn slot_of_lone_key(&mut self) -> Result<Option<usize>, Error> {
        self.columns.is_empty().then(|| self.slot("")).transpose()
    }

    fn values(&self, text: &str) -> Vec<String> {
        text.splitn(self.columns.len(), BETWEEN).map(str::to_owned).collect()
    }

    fn slot(&mut self, text: &str) -> Result<usize, Error> {
        if let Some(slot) = self.keys.find(text) {
            return Ok(slot);
        }
        let row = self.setups.as_ref().map(|it| it.row(&self.values(text))).transpose()?.flatten();
        let set = row.map(|row| row.set);
        if !self.prepared.contains_key(&set) {
            let prepared = match &self.setups {
                Some(setups) => {
                    let setup = setups.of_row(row)?;
                    let claims =
                        setup.claims.as_ref().map_err(|it| setups.placed(it.clone(), row))?;
                    let model =
                        if self.subject.has_model { &setup.model } else { &self.subject.model };
                    self.prepare(model.clone(), claims, setup.values.clone())?
                }
                None => self.prepare(self.subject.model.clone(), &self.claims, None)?,
            };
            self.prepared.insert(set, prepared.into());
        }
        let prepared = self.prepared[&set].clone();
        let streams = prepared.plans.iter().map(|plan| Ok((Stream::new(plan)?, Vec::new())));
        let streams = streams.collect::<Result<_, _>>().map_err(|error| self.refusal(error))?;
        let slot = self.keys.add(Key::new(text, prepared, streams));
        self.keys.file(slot, None);
        Ok(slot)
    }

    /// Counts a row that is refused.
    pub(super) fn leave_out(&mut self, error: Error) -> Error {
        self.count(REFUSED, error)
    }

    fn count(&mut self, kind: usize, error: Error) -> Error {
        self.left_out[kind].get_or_insert_with(|| (0, error.cause().to_owned())).0 += 1;
        error
    }

    /// Takes a row, or else counts it and says why not.
    pub(super) fn take(&mut self, arrival: &Arrival, key: &str) -> Result<(), Error> {
        (self.rows, self.rows_since_round) = (self.rows + 1, self.rows_since_round + 1);
        if arrival.floor() < self.watermark {
            return Err(self.count(LATE, self.too_late(arrival)));
        }
        let is_new = self.keys.find(key).is_none();
        let slot = self.slot(key).map_err(|error| self.leave_out(error))?;
        let Key { streams, prepared, .. } = self.keys.get(slot);
        let mut each = streams.iter_mut().zip(&prepared.plans);
        if let Err(error) = each.try_for_each(|((stream, _), plan)| stream.push(plan, arrival)) {
            if is_new {
                self.keys.remove(slot);
            }
            return Err(self.leave_out(self.refusal(error)));
        }
        self.keys.file(slot, self.resting_mark());
        self.see_source(arrival);
        self.pass(arrival.floor(), arrival.latest - arrival.earliest);
        Ok(())
    }

    fn too_late(&self, arrival: &Arrival) -> Error {
        let file = self.study.logs().first().map(|log| log.file_name() + ", ").unwrap_or_default();
        let place = arrival
            .line
            .map_or_else(|| format!("row {}", self.rows), |line| format!("line {line}"));
        let excess = self.watermark.time - arrival.earliest;
        let by = if excess == Duration::ZERO { "just".to_owned() } else { excess.to_string() };
        let help =
            format!("a lateness of more than {} would have taken it", self.lateness + excess);
        Error::new(format_args!("{file}{place}: the row comes {by} too late")).help(help)
    }

    /// In a whole file, the rows of one source bound each other across keys. That says nothing more where
    /// their bounds only rise.
    fn see_source(&mut self, arrival: &Arrival) {
        const MOST_SOURCES: usize = 10_000;
        let Some((sources, source)) = self.sources.as_mut().zip(arrival.source.as_ref()) else {
            return;
        };
        if sources.len() > MOST_SOURCES {
            sources.clear();
        }
        let last = sources.insert(source.clone(), [arrival.earliest, arrival.latest]);
        if last.is_some_and(|last| last[0] > arrival.earliest || last[1] > arrival.latest) {
            self.sources = None;
        }
    }

    /// A record with this earliest time and this width shows that the log has come so far.
    pub(super) fn pass(&mut self, floor: Watermark, width: Duration) {
        if self.newest.is_none_or(|(newest, _)| newest < floor) {
            self.newest = Some((floor, width));
            self.watermark = self.watermark.max(floor.shifted(Duration::ZERO - self.lateness));
        }
    }

    /// Lets time pass with no row.
    pub(super) fn raise(&mut self, watermark: Watermark) {
        self.watermark = self.watermark.max(watermark);
        self.reach_to(Some(watermark.shifted(self.frame.earliest_offset()).time));
    }

    pub(super) fn reach_to(&mut self, time: Option<Time>) {
        self.reach = self.reach.max(time);
    }

    /// The least watermark at which time alone changes anything.
    pub(super) fn next_due(&self) -> Option<Watermark> {
        self.keys.next_due().into_iter().chain(self.end()).min().filter(|due| *due > self.watermark)
    }

    /// The watermark at which the horizon has passed, if one was given.
    fn end(&self) -> Option<Watermark> {
        let early = Duration::ZERO - self.frame.earliest_offset();
        self.frame.horizon().map(|until| Watermark::past(until).shifted(early))
    }

    /// Whether no more rows can change the answer.
    pub(super) fn is_over(&self) -> bool {
        self.end().is_some_and(|end| end <= self.watermark) || self.limit().is_some()
    }

    /// A lone key is never at rest, since it is never forgotten.
    fn resting_mark(&self) -> Option<Watermark> {
        Some(self.watermark).filter(|_| !self.columns.is_empty())
    }

    /// Takes the searches on, if many rows have come since they last were.
    pub(super) fn keep_up(&mut self) -> Result<(), Error> {
        if self.rows_since_round >= ROWS_PER_ROUND { self.catch_up() } else { Ok(()) }
    }

    fn catch_up(&mut self) -> Result<(), Error> {
        self.rows_since_round = 0;
        if self.watermark > Watermark::LEAST {
            self.slot_of_lone_key()?;
        }
        let mut found = Vec::new();
        for slot in self.keys.due_at(self.watermark) {
            let Key { text, prepared, .. } = self.keys.get(slot);
            let (text, prepared) = (text.clone(), prepared.clone());
            let frame = Scenario::default();
            let explorer =
                self.settings.explorer((&prepared.model, &frame), self.allowance.clone());
            for (place, plan) in prepared.plans.iter().enumerate() {
                let (stream, listed) = &mut self.keys.get(slot).streams[place];
                let known = stream.failures().len();
                let advanced = stream.advance((plan, &explorer), self.watermark, &mut found);
                listed.extend(
                    found.iter().filter(|_| self.lists_violations).map(Announcement::without_run),
                );
                let failures = stream.failures()[known..].iter().filter_map(|run| run.early_end());
                self.notices.extend(failures.map(|how| format!("a branch {how}")));
                if stream.is_crowded() && !std::mem::replace(&mut self.is_crowded, true) {
                    self.notices.push(CROWDED.to_owned());
                }
                advanced.map_err(|error| self.refusal(error))?;
                self.sound((&text, plan), &mut found);
            }
            self.keys.file(slot, self.resting_mark());
        }
        while let Some(key) = self.keys.forget_one() {
            let passed = self.watermark.shifted(self.frame.earliest_offset()).time;
            let until = key.streams[0].0.reach().into_iter().fold(passed, Time::max);
            self.reach_to(key.streams[0].0.reach());
            self.enter(key, (Some(until), None));
            self.table.thin();
        }
        Ok(())
    }

    fn sound(&mut self, (text, plan): (&str, &StreamPlan), found: &mut Vec<Announcement>) {
        for found in found.drain(..) {
            let (claim, columns) = (plan.claim().clone(), self.columns.clone());
            self.alarms.push(Alarm { claim, columns, key: self.values(text), found });
        }
    }

    /// Ends a key's streams at this horizon, or at this limit.
    fn answers(
        &mut self,
        key: Key,
        end: (Option<Time>, Option<Limit>),
    ) -> Result<Vec<Answer<Checked>>, Error> {
        let (Key { text, prepared, streams, .. }, frame) = (key, Scenario::default());
        let explorer = self.settings.explorer((&prepared.model, &frame), self.allowance.clone());
        let answer = |((stream, mut listed), plan): ((Stream, Vec<_>), &StreamPlan)| {
            let mut found = Vec::new();
            let ended =
                stream.finish((plan, &explorer), end, &mut found).map_err(|it| self.refusal(it))?;
            let ended = ended.expect("only the check of a file gives up");
            listed.extend(
                found.iter().filter(|_| self.lists_violations).map(Announcement::without_run),
            );
            listed.sort_by_key(|it: &Announcement| it.violation().input());
            self.sound((&text, plan), &mut found);
            let streamed = Streamed::Followed(self.lists_violations.then_some(listed));
            Ok(Answer::of_stream(ended.check, ended.warnings, streamed))
        };
        streams.into_iter().zip(&prepared.plans).map(answer).collect()
    }

    /// Ends a key, and enters it in the table.
    fn enter(&mut self, key: Key, end: (Option<Time>, Option<Limit>)) {
        let (values, parameters) = (self.values(&key.text), key.prepared.values.clone());
        let answers = self.answers(key, end);
        self.table.add(
            (key_name(&self.columns, &values), values, parameters),
            answers,
            self.has_json,
        );
    }

    /// Ends the log, which has these warnings and notes. `limit` is what has kept the rest of it from being read.
    pub(super) fn conclude(
        mut self,
        limit: Option<Limit>,
        (mut warnings, mut notes): (Vec<Warning>, Vec<String>),
    ) -> Result<Followed, Error> {
        self.slot_of_lone_key()?;
        self.catch_up()?;
        warnings.extend(self.own_warnings());
        notes.extend(self.setups.iter().flat_map(|it| it.notes.clone()));
        let reaches = self.keys.all().filter_map(|key| key.streams[0].0.reach());
        let end = (reaches.chain(self.reach).max(), self.limit().or(limit));
        let (is_empty, keys) = (self.keys.is_empty(), std::mem::take(&mut self.keys).into_keys());
        let preface = |grounds: &mut Grounds| grounds.preface(&warnings, &notes);
        let mut answers = Vec::new();
        for key in keys {
            match self.columns.is_empty() {
                true => answers = self.answers(key, end)?,
                false => self.enter(key, end),
            }
        }
        if is_empty {
            let error = Error::new("there were no rows to group");
            return Err(warnings.iter().take(1).fold(error, |error, it| error.help(it.message())));
        }
        answers.iter_mut().for_each(|answer| preface(&mut answer.grounds));
        let alarms = self.take_alarms();
        let table =
            (!self.columns.is_empty()).then(|| self.table.finish((&self.study, end.1), preface));
        Ok(Followed { alarms, answers, table })
    }

    fn own_warnings(&self) -> Vec<Warning> {
        let kinds = [
            (LATE, "late-rows", "came too late"),
            (REFUSED, "unreadable-rows", "could not be used"),
        ];
        let left_out = kinds.into_iter().filter_map(|(place, kind, what)| {
            let (count, first) = self.left_out[place].as_ref()?;
            let (rows, them) = (counted(*count, "row"), if *count == 1 { "it" } else { "them" });
            Some(Warning::new(
                kind,
                format!("{rows} {what}, and the answer leaves {them} out. The first: {first}"),
            ))
        });
        let is_loose = self.sources.is_none() && !self.columns.is_empty();
        left_out.chain(is_loose.then(|| Warning::new("loose-key", LOOSE))).collect()
    }
}

const CROWDED: &str = "many rows overlap in time, and each order of them is searched, so alarms may lag. \
    --ordered, --group-by or less uncertainty make that quicker";

const LOOSE: &str = "the stamps of a source do not rise, and its order was kept only within each key; `holds` \
    and `fails` are true, but a `depends` may be one of those for the whole log";

/// What the Python package needs of a [`Follower`].
#[ext(FollowerInternals)]
pub impl Follower {
    /// Has times count from the midnight that starts this day, in UTC if `is_utc`. Call it before the first row.
    fn date(&mut self, day: i32, is_utc: bool) {
        let frame = std::mem::take(&mut self.frame).dated(day);
        self.frame = if is_utc { frame.time_zone(0, None) } else { frame };
        self.prepared.clear();
    }

    /// The names of the values of a key.
    fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Counts a row that could not be made an [`Input`], and gives the error that names it.
    fn refuse_row(&mut self, cause: &str) -> Error {
        self.rows += 1;
        self.leave_out(Error::new(format_args!("row {}: {cause}", self.rows)))
    }
}
