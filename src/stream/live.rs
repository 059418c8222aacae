//! `check --follow`: a pipe or a growing file, fed to a [`Follower`].

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration as Span, Instant};

use ffdevs_engine::internal::{Allowance, Arrival, Watermark};
use ffdevs_engine::{Duration, Limit, Scenario, Warning};
use ffdevs_models::Diagnostic;
use ffdevs_models::internal::{
    Fed, Listener, LogInternals, StreamOptions, StudyInternals, needs_time_flag, quoted,
};
use ffdevs_models::study::Study;

use super::alarm::Alarm;
use super::follower::{Followed, Follower};
use super::tail::Tail;
use crate::error::Error;
use crate::settings::Settings;

/// How often a silent log looks up to see whether it should stop.
const PATIENCE: Span = Span::from_millis(20);

/// After Ctrl-C, what has come already is still read for so long.
const LAST_ROWS: Span = Span::from_millis(500);

/// How to follow a log.
#[derive(Clone, Copy)]
pub struct FollowOptions {
    /// See [`Follower::lateness`].
    pub lateness: Duration,
    /// Whether time passes while the log is silent.
    pub wall_clock: bool,
    /// Whether alarms and answers will be asked for their JSON.
    pub has_json: bool,
    /// Whether the answers list the violations again.
    pub lists_violations: bool,
}

/// What there is to say while a log is followed.
pub enum Notice<'a> {
    /// Violations that have just become final.
    Alarms(&'a [Alarm]),
    /// A row has come too late or cannot be used, for this cause.
    LeftOut(&'a str),
    /// Notes and warnings about the log. They may come again.
    Remarks(&'a [String], &'a [Warning]),
    /// A branch has failed, or the search is slow.
    Trouble(&'a str),
}

/// Follows the study's log until it ends, its horizon has passed, the work is cancelled, or `tell` breaks.
pub fn follow(
    study: Study,
    (settings, options): (Settings, FollowOptions),
    tell: &mut dyn FnMut(Notice<'_>) -> ControlFlow<()>,
) -> Result<Followed, Error> {
    let [log] = study.logs() else {
        let help = "name one file, or - for standard input. Logs of several hosts can be merged into one pipe";
        return Err(Error::new("only one log can be followed").help(help));
    };
    if log.is_folder() {
        return Err(Error::new("a folder cannot be followed").help("name one file"));
    }
    let (path, name, allowance) = (log.path.clone(), log.file_name(), settings.allowance());
    let mut follower =
        Follower::within(study, Scenario::default(), settings)?.lateness(options.lateness);
    (follower.has_json, follower.lists_violations) = (options.has_json, options.lists_violations);
    let unreadable = |error| Error::unreadable(&name, error);
    let (tail, study, subject) =
        (Tail::open(&path).map_err(unreadable)?, follower.study.clone(), follower.subject.clone());
    let (heard, stopped, limit, error) = Default::default();
    let mut live = Live {
        follower,
        tail,
        options,
        allowance,
        tell,
        name: &name,
        is_unwanted: false,
        awaits_event: true,
        heard,
        stopped,
        limit,
        error,
    };

    let reading =
        StreamOptions { inputs: &subject.inputs, columns: study.group_by(), is_strict: false };
    let read = study.read_stream(subject.for_reading(), reading, &mut live);
    live.error.take().map_or(Ok(()), Err)?;
    let (table, reach) = read?;
    if let Some(now) = live.wall_time() {
        live.follower.raise(now);
    }
    live.follower.reach_to(reach);
    let (warnings, mut notes) = (subject.warnings(&study, &table)?, table.notes);
    if live.stopped.is_some() && live.limit.is_none() {
        notes.push(format!(
            "{name}: stopped while it may still grow; the answer is for the rows so far"
        ));
    }
    live.follower.conclude(live.limit, (warnings, notes))
}

struct Live<'a> {
    follower: Follower,
    tail: Tail,
    options: FollowOptions,
    allowance: Arc<Allowance>,
    tell: &'a mut dyn FnMut(Notice<'_>) -> ControlFlow<()>,
    name: &'a str,
    is_unwanted: bool,
    /// Whether no row has been of an event that the model or the rules name, and nothing has said so.
    awaits_event: bool,
    /// The time of the newest row, and when that came.
    heard: Option<(Watermark, Instant)>,
    /// When Ctrl-C was first seen.
    stopped: Option<Instant>,
    /// What has kept some of the log from being read.
    limit: Option<Limit>,
    error: Option<Error>,
}

impl Live<'_> {
    fn say(&mut self, notice: Notice<'_>) {
        self.is_unwanted |= (self.tell)(notice).is_break();
    }

    fn keep_error(&mut self, outcome: Result<(), Error>) {
        self.error = self.error.take().or(outcome.err());
    }

    /// Takes the searches as far as they can go, and tells what they have found.
    fn sound(&mut self) {
        match self.follower.alarms() {
            Ok(alarms) if alarms.is_empty() => {}
            Ok(alarms) => self.say(Notice::Alarms(&alarms)),
            Err(error) => self.keep_error(Err(error)),
        }
        self.follower.notices().iter().for_each(|it| self.say(Notice::Trouble(it)));
    }

    /// The watermark by the wall clock. The log's clock is taken to have run on since its newest row came.
    /// A row that is stamped now can begin earlier by its whole width.
    fn wall_time(&self) -> Option<Watermark> {
        let ((newest, since), (_, width)) = self.heard.zip(self.follower.newest)?;
        let passed = Duration::from_nanos(since.elapsed().as_nanos() as i64);
        Some(newest.shifted(passed - width - self.follower.lateness))
    }

    /// Time passes only as far as something waits for it, so that as few rows as can be are late.
    fn let_time_pass(&mut self) {
        while let Some((due, now)) = self.follower.next_due().zip(self.wall_time())
            && due <= now
            && !self.must_stop()
        {
            self.follower.raise(due);
            self.sound();
        }
    }

    fn must_stop(&self) -> bool {
        self.error.is_some() || self.is_unwanted || self.follower.is_over()
    }
}

impl Listener for Live<'_> {
    fn read(&mut self, bytes: &mut Vec<u8>) -> Fed {
        self.sound();
        if self.follower.newest.is_some() && std::mem::take(&mut self.awaits_event) {
            let events =
                Vec::from_iter(self.follower.subject.named.inputs().map(quoted)).join(" or ");
            self.say(Notice::Remarks(&[format!("{}: no row so far is {events}", self.name)], &[]));
        }
        let newest =
            self.follower.newest.map(|(newest, _)| newest).filter(|_| self.options.wall_clock);
        if newest != self.heard.map(|(known, _)| known) {
            self.heard = newest.map(|newest| (newest, Instant::now()));
        }
        while !self.must_stop() {
            let limit = self.allowance.overdue(Span::ZERO);
            let is_late = limit.is_some()
                && self.stopped.get_or_insert_with(Instant::now).elapsed() > LAST_ROWS;
            if is_late || limit == Some(Limit::Timeout) {
                self.limit = limit;
                break;
            }
            let is_due =
                self.follower.next_due().zip(self.wall_time()).is_some_and(|(due, now)| due <= now);
            match self.tail.read(bytes, if is_due { Span::ZERO } else { PATIENCE }) {
                Ok(Some(fed)) => return fed,
                Ok(None) if limit.is_some() => break,
                Ok(None) => self.let_time_pass(),
                Err(error) => self.error = Some(Error::unreadable(self.name, error)),
            }
        }
        Fed::Stop
    }

    fn begin(&mut self, frame: Scenario) {
        let begun = self.follower.begin(frame);
        self.keep_error(begun);
    }

    fn row(&mut self, row: Arrival, key: &str) {
        self.awaits_event &= !self.follower.subject.is_named(row.port);
        if self.error.is_some() {
            return;
        } else if let Err(error) = self.follower.take(&row, key) {
            self.say(Notice::LeftOut(error.cause()));
        }
        let kept_up = self.follower.keep_up();
        self.keep_error(kept_up);
    }

    fn pass(&mut self, watermark: Watermark, width: Duration) {
        self.follower.pass((watermark, width), None);
    }

    fn unreadable(&mut self, error: Diagnostic) {
        if self.follower.newest.is_none() && needs_time_flag(&error) {
            return self.keep_error(Err(error.into()));
        }
        let error = self.follower.leave_out(error.into());
        self.say(Notice::LeftOut(error.cause()));
    }

    fn remark(&mut self, notes: &[String], warnings: &[Warning]) {
        self.say(Notice::Remarks(notes, warnings));
    }
}
