//! Ends the searches of one key, or of the whole log, and gives their answers.

use ffdevs_engine::internal::{Announcement, Stream, StreamPlan};
use ffdevs_engine::{Limit, Scenario, Time, Warning};

use super::{Followed, Follower};
use crate::answer::{Answer, Grounds};
use crate::error::Error;
use crate::questions::{Checked, Streamed};
use crate::stream::alarm::key_name;
use crate::stream::keys::Key;

impl Follower {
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
            self.add_alarms((&text, plan), &mut found);
            let streamed = Streamed::Followed(self.lists_violations.then_some(listed));
            Ok(Answer::of_stream(ended.check, ended.warnings, streamed))
        };
        streams.into_iter().zip(&prepared.plans).map(answer).collect()
    }

    /// Ends a key, and enters it in the table.
    pub(super) fn enter(&mut self, key: Key, end: (Option<Time>, Option<Limit>)) {
        let (values, parameters) = (self.values(&key.text), key.prepared.values.clone());
        let answers = self.answers(key, end);
        self.table.add(
            (key_name(&self.columns, &values), values, parameters),
            answers,
            self.has_json,
        );
    }

    /// Ends the log, which has these warnings and notes. `limit` is what has kept the rest of it from being read.
    pub(in crate::stream) fn conclude(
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
}
