//! Starts the searches of each new key, and takes them on as far as the watermark.

use std::sync::Arc;

use ffdevs_engine::internal::{
    Announcement, Purpose, ScenarioInternals, Stream, StreamPlan, Watermark,
};
use ffdevs_engine::{Claim, Model, Scenario, Time};

use super::Follower;
use crate::error::Error;
use crate::stream::alarm::Alarm;
use crate::stream::keys::{Key, Prepared};

/// The searches are taken on after so many rows, even if nobody asks for alarms.
const ROWS_PER_ROUND: usize = 32;

/// How long the searches may go on after an interrupt or a timeout, to give the answer so far.
const GRACE: std::time::Duration = std::time::Duration::from_secs(2);

const CROWDED: &str = "many rows overlap in time, and each order of them is searched, so alarms may lag. \
    --ordered, --group-by or less uncertainty make that quicker";

impl Follower {
    pub(super) fn prepare(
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
    pub(in crate::stream) fn begin(&mut self, frame: Scenario) -> Result<(), Error> {
        self.frame = self.subject.framed(frame);
        self.slot_of_lone_key().map(drop)
    }

    pub(super) fn slot_of_lone_key(&mut self) -> Result<Option<usize>, Error> {
        self.columns.is_empty().then(|| self.slot("")).transpose()
    }

    /// The slot of a key. If the key is new, this starts its searches.
    pub(super) fn slot(&mut self, text: &str) -> Result<usize, Error> {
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

    /// Takes the searches on, if many rows have come since they last were.
    pub(in crate::stream) fn keep_up(&mut self) -> Result<(), Error> {
        if self.rows_since_round >= ROWS_PER_ROUND { self.catch_up() } else { Ok(()) }
    }

    /// Takes each search that is due as far as the watermark, and forgets keys if too many are at rest.
    pub(super) fn catch_up(&mut self) -> Result<(), Error> {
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
                self.add_alarms((&text, plan), &mut found);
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

    /// Moves what a search of the key `text` has found into the alarms.
    pub(super) fn add_alarms(
        &mut self,
        (text, plan): (&str, &StreamPlan),
        found: &mut Vec<Announcement>,
    ) {
        for found in found.drain(..) {
            let (claim, columns) = (plan.claim().clone(), self.columns.clone());
            self.alarms.push(Alarm { claim, columns, key: self.values(text), found });
        }
    }
}
