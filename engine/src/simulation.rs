//! One run, with every time a number: those of a witness, or the midpoints.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::record::{Event, Legend, PartId, RowId};
use ffdevs_trees::{Ending, Limit, Trajectory, Witness};

use crate::agenda::Agenda;
use crate::atomic::Window;
use crate::context::Stopwatch;
use crate::limits::Watch;
use crate::network::{Network, Timers};
use crate::plan::Plan;
use crate::{Atomic, ScenarioError, choice};

/// The timers of a single run.
struct Clockwork<'a> {
    legend: &'a Legend,
    now: Seconds,
    /// For each part: when it entered its state, unless it will never ask, and whether it yields.
    entered: Vec<Option<Seconds>>,
    yields: Vec<bool>,
    agenda: Agenda<Seconds>,
    given: Option<&'a Witness>,
    drawn: BTreeMap<PartId, Vec<Seconds>>,
    /// A delay of the witness that lies outside its window.
    misfit: Option<String>,
}

impl Clockwork<'_> {
    fn draw(&mut self, part: PartId, window: Interval) -> Seconds {
        let (name, drawn) = (&self.legend.parts[part.index()], self.drawn.entry(part).or_default());
        let length = match self.given {
            // A witness of a branch that was cut short says nothing of what follows.
            Some(witness) => witness
                .delays
                .get(name)
                .and_then(|given| given.get(drawn.len()))
                .map_or(window.max, |&length| length),
            None => window.min.midpoint(window.max),
        };
        drawn.push(length);
        if !window.contains(length) {
            let number = drawn.len();
            self.misfit.get_or_insert(format!(
                "delay {number} of {name} is {length} s, outside its window of {window} s"
            ));
        }
        length
    }

    /// Lists the parts that are due now, in order.
    fn due(&self, has_rows: bool, due: &mut Vec<PartId>) {
        due.clear();
        self.agenda.visit(|time, part| {
            due.extend((time == self.now).then_some(part));
            time == self.now
        });
        due.sort_unstable();
        if has_rows || due.iter().any(|part| !self.yields[part.index()]) {
            due.retain(|part| !self.yields[part.index()]);
        }
    }
}

impl Stopwatch for Clockwork<'_> {
    fn within(&mut self, part: PartId, limit: Duration, strict: bool) -> Option<bool> {
        let (elapsed, limit) = (self.now - self.entered[part.index()]?, Seconds::from(limit));
        Some(if strict { elapsed < limit } else { elapsed <= limit })
    }
}

impl Timers for Clockwork<'_> {
    fn restart(&mut self, part: PartId, window: Option<Window>, reads_elapsed: bool) {
        let length = window.map(|Window { shortest, longest, yields }| {
            self.yields[part.index()] = yields;
            if shortest == longest {
                shortest.into()
            } else {
                self.draw(part, Interval::closed(shortest, longest))
            }
        });
        self.entered[part.index()] = reads_elapsed.then_some(self.now);
        self.agenda.set(part, length.map(|length| self.now + length));
    }

    fn hold(&mut self, _: PartId) {}
}

pub(crate) fn run<P: ?Sized + Atomic>(
    plan: &Plan<'_>,
    parts: Vec<Box<P>>,
    given: Option<&Witness>,
    watch: &Watch,
) -> Result<Trajectory, ScenarioError> {
    let legend = &*plan.legend;
    let misfit = |cause| ScenarioError::Witness { cause };
    let mut witness = given
        .map_or_else(|| Ok(choice::midpoints(legend)), |given| choice::checked(legend, given))
        .map_err(misfit)?;
    let mut pending: Vec<_> =
        witness.inputs.iter().enumerate().map(|(row, &time)| (time, RowId::new(row))).collect();
    pending.sort();
    let mut pending = pending.into_iter().peekable();
    let mut clockwork = Clockwork {
        legend,
        now: legend.start.into(),
        entered: vec![None; parts.len()],
        yields: vec![false; parts.len()],
        agenda: Agenda::new(parts.len()),
        given,
        drawn: BTreeMap::new(),
        misfit: None,
    };
    let mut network = Network::new(parts);
    let (mut events, mut rows, mut due) = (Vec::new(), Vec::new(), Vec::new());
    let (mut stall, mut drivers) = (0, BTreeSet::new());
    let ending = loop {
        let done = network.guarded(legend, |network| {
            if events.is_empty() {
                network.start(&mut clockwork)
            } else {
                network.step(plan, &rows, &due, &mut clockwork)
            }?;
            network.show_states(|_, model| model.state());
            Ok(())
        });
        clockwork.misfit.take().map_or(Ok(()), |cause| Err(misfit(cause)))?;
        if let Err(failure) = done {
            break Ending::Failed(failure);
        }
        let time = Interval::closed(clockwork.now, clockwork.now);
        events.push(Event {
            time,
            rows: std::mem::take(&mut rows),
            effect: std::mem::take(&mut network.effect),
        });

        let next = [clockwork.agenda.first(), pending.peek().map(|(time, _)| *time)]
            .into_iter()
            .flatten()
            .min();
        let Some(next) = next.filter(|&next| next <= legend.until.into()) else {
            break Ending::Horizon;
        };
        if events.len() >= watch.limits.nodes {
            break Ending::Cut(Limit::Nodes);
        }
        if let Some(limit) = watch.look() {
            break Ending::Cut(limit);
        }
        stall = if next == clockwork.now { stall + 1 } else { 0 };
        clockwork.now = next;
        rows.extend(
            std::iter::from_fn(|| pending.next_if(|(time, _)| *time == next)).map(|(_, row)| row),
        );
        clockwork.due(!rows.is_empty(), &mut due);
        if stall <= watch.limits.instant_steps / 2 {
            drivers.clear();
        }
        drivers.extend(&due);
        if stall > watch.limits.instant_steps {
            break Ending::Failed(watch.limits.stalled(legend, &drivers));
        }
    };
    let last = Event {
        time: Interval::closed(clockwork.now, clockwork.now),
        rows,
        effect: network.effect,
    };
    witness.delays = clockwork
        .drawn
        .into_iter()
        .map(|(part, lengths)| (legend.parts[part.index()].clone(), lengths))
        .collect();
    Ok(Trajectory::new(plan.legend.clone(), events, last, ending, witness))
}
