//! The timers of a single run, in which every time is a number.

use std::collections::BTreeMap;

use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::{AmountInternals, Legend, PartId};
use ffdevs_trees::{Amount, Value, Witness};

use super::agenda::Agenda;
use super::choice::by_name;
use crate::model::{Computed, FORGOTTEN, TimeQueries, UNCERTAIN, Window};
use crate::step::Timers;

/// Gives a run its uncertain delays and free choices. `earlier` is how many of the same kind the
/// part has had before.
pub(crate) trait Draws {
    fn delay(&mut self, part: PartId, earlier: usize, window: Interval) -> Seconds;
    fn choice(&mut self, part: PartId, earlier: usize, among: usize) -> usize;
}

pub(crate) struct ConcreteTimers<'a, D> {
    legend: &'a Legend,
    pub(crate) now: Seconds,
    /// For each part: whether it may ask for `elapsed`, when it entered its state (in attoseconds,
    /// and only if it may ask), and whether its timer yields. These are separate vectors of zeros,
    /// because pages that are never written then take no memory.
    reads_elapsed: Vec<bool>,
    entered: Vec<i128>,
    /// The times of entry that are no whole attoseconds.
    entered_finely: BTreeMap<PartId, Seconds>,
    yields: Vec<bool>,
    agenda: Agenda<Seconds>,
    /// The parts that the last step left due at once, in order. They never wait, so they skip the agenda.
    imminent: Vec<PartId>,
    draws: D,
    delays: BTreeMap<PartId, Vec<Seconds>>,
    choices: BTreeMap<PartId, Vec<usize>>,
    /// A delay or a choice that lies outside its bounds.
    pub(crate) mismatch: Option<String>,
}

impl<'a, D: Draws> ConcreteTimers<'a, D> {
    pub(crate) fn new(legend: &'a Legend, draws: D) -> Self {
        let (parts, now) = (legend.parts.len(), legend.start.into());
        Self {
            legend,
            now,
            reads_elapsed: vec![false; parts],
            entered: vec![0; parts],
            entered_finely: BTreeMap::new(),
            yields: vec![false; parts],
            agenda: Agenda::new(parts),
            imminent: Vec::new(),
            draws,
            delays: BTreeMap::new(),
            choices: BTreeMap::new(),
            mismatch: None,
        }
    }

    pub(crate) fn draw(&mut self, part: PartId, window: Interval) -> Seconds {
        let drawn = self.delays.entry(part).or_default();
        let length = self.draws.delay(part, drawn.len(), window);
        drawn.push(length);
        if !window.contains(length) {
            let (number, name) = (drawn.len(), &self.legend.parts[part.index()]);
            self.mismatch.get_or_insert(format!(
                "delay {number} of {name} is {length} s, outside its window of {window} s"
            ));
        }
        length
    }

    fn since_entry(&self, part: PartId) -> Option<Seconds> {
        let whole = || Seconds::from_attos(self.entered[part.index()]);
        let entered = || self.entered_finely.get(&part).copied().unwrap_or_else(whole);
        self.reads_elapsed[part.index()].then(|| self.now - entered())
    }

    /// When the next timer is due.
    pub(crate) fn next_time(&self) -> Option<Seconds> {
        if self.imminent.is_empty() { self.agenda.first() } else { Some(self.now) }
    }

    /// Lists the parts that are due now, in order.
    pub(crate) fn due(&mut self, has_rows: bool, due: &mut Vec<PartId>) {
        due.clear();
        std::mem::swap(due, &mut self.imminent);
        if self.agenda.first() != Some(self.now) {
            return;
        }
        self.agenda.visit(|time, part| {
            due.extend((time == self.now).then_some(part));
            time == self.now
        });
        due.sort_unstable();
        if has_rows || due.iter().any(|part| !self.yields[part.index()]) {
            due.retain(|part| !self.yields[part.index()]);
        }
    }

    /// Adds what was drawn to a witness.
    pub(crate) fn sign(self, witness: &mut Witness) {
        witness.delays = by_name(self.legend, self.delays);
        witness.choices = by_name(self.legend, self.choices);
    }
}

impl<D: Draws> TimeQueries for ConcreteTimers<'_, D> {
    fn within(&mut self, part: PartId, limit: Duration, strict: bool) -> Option<bool> {
        let (elapsed, limit) = (self.since_entry(part)?, Seconds::from(limit));
        Some(if strict { elapsed < limit } else { elapsed <= limit })
    }

    fn elapsed(&mut self, part: PartId) -> Result<(Duration, Duration), &'static str> {
        let elapsed = self.since_entry(part).ok_or(FORGOTTEN)?.whole_nanos();
        Ok((elapsed, elapsed))
    }

    fn clock(&mut self, part: Option<PartId>) -> Result<Amount, &'static str> {
        Ok(part.map_or(Some(self.now), |part| self.since_entry(part)).ok_or(FORGOTTEN)?.into())
    }

    fn choose(&mut self, part: PartId, among: usize) -> usize {
        let chosen = self.choices.entry(part).or_default();
        let answer = self.draws.choice(part, chosen.len(), among);
        chosen.push(answer);
        if answer >= among {
            let (number, name) = (chosen.len(), &self.legend.parts[part.index()]);
            self.mismatch.get_or_insert(format!(
                "choice {number} of {name} is {answer}, and must be below {among}"
            ));
        }
        answer.min(among - 1)
    }
}

impl<D: Draws> ConcreteTimers<'_, D> {
    #[inline(always)]
    fn enter(&mut self, part: PartId, time: Seconds, reads_elapsed: bool) {
        self.reads_elapsed[part.index()] = reads_elapsed;
        if reads_elapsed {
            self.entered[part.index()] = time.as_attos();
            if !(time.is_whole() && self.entered_finely.is_empty()) {
                self.entered_finely.insert(part, time);
            }
        }
    }

    /// Sets a part's timer to run out after this long.
    #[inline(always)]
    fn wind(&mut self, part: PartId, length: Seconds, yields: bool) {
        self.yields[part.index()] = yields;
        if length == Seconds::ZERO && !yields {
            self.imminent.push(part);
            self.agenda.set(part, None);
        } else {
            self.agenda.set(part, Some(self.now + length));
        }
    }
}

impl<D: Draws> Timers for ConcreteTimers<'_, D> {
    #[inline(always)]
    fn restart(&mut self, part: PartId, window: Option<Window>, reads_elapsed: bool) {
        self.enter(part, self.now, reads_elapsed);
        match window {
            Some(it) if it.shortest == it.longest => self.wind(part, it.shortest.into(), it.yields),
            Some(Window { shortest, longest, yields }) => {
                let length = self.draw(part, Interval::closed(shortest, longest));
                self.wind(part, length, yields);
            }
            None => self.agenda.set(part, None),
        }
    }

    fn restart_computed(
        &mut self,
        part: PartId,
        delay: &Computed,
        reads_elapsed: bool,
    ) -> Result<(), String> {
        let length = |end: &Amount| end.as_constant().map(Seconds::from_nanos).ok_or(UNCERTAIN);
        let [shortest, longest] = [length(&delay.shortest)?, length(&delay.longest)?];
        if shortest < Seconds::ZERO {
            return Err(Computed::NEGATIVE.to_owned());
        } else if longest < shortest {
            return Err(Computed::REVERSED.to_owned());
        }
        self.enter(part, self.now, reads_elapsed);
        let far = Seconds::from(Duration::from_nanos(i64::MAX));
        let window = Interval::closed(shortest.min(far), longest.min(far));
        let length = if shortest == longest { window.min } else { self.draw(part, window) };
        self.wind(part, length, delay.yields);
        Ok(())
    }

    fn backdate(&mut self, part: PartId, elapsed: &Value) -> Result<(), &'static str> {
        let elapsed = elapsed.to_amount().and_then(|it| it.as_constant().map(Seconds::from_nanos));
        self.enter(part, self.now - elapsed.ok_or(UNCERTAIN)?, true);
        Ok(())
    }

    fn hold(&mut self, part: PartId) {
        self.agenda.set(part, Some(self.now));
    }
}
