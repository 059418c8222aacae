//! A scenario, checked against its model and laid out for the step.

use std::sync::Arc;

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Bound;
use ffdevs_trees::internal::{Clock, Legend, PartId, RowId};

use super::error::ScenarioError;
use super::inputs::Scenario;
use super::lanes::Lanes;
use super::tied_order::TiedOrder;
use super::window::OpenEnd;
use super::{rows, stretch, ties};
use crate::model::{EventMatcher, Model, Wiring};

/// What a branch forgets once it has taken its last row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Forgets {
    /// How late it is.
    Date,
    /// That, and whenever the fewest timers run, how they stand to one another.
    Phases,
}

/// All that the branches of one search share.
#[derive(Clone)]
pub(crate) struct Plan<'a> {
    pub(crate) wiring: &'a Wiring,
    pub(crate) legend: Arc<Legend>,
    /// The rows with no uncertain offset, then those of each clock that has one. Each list is in
    /// order of earliest time, which keeps every source's order.
    pub(crate) rows_by_clock: Arc<[Vec<RowId>]>,
    /// Where the scenario has ties, all rows are here instead.
    pub(crate) tied: Option<Arc<TiedOrder>>,
    /// Where the search takes rows one at a time, they are here too.
    pub(crate) lanes: Option<Arc<Lanes>>,
    /// Where the rows are a window of a log that goes on.
    pub(crate) open_end: Option<OpenEnd>,
    pub(crate) forgets: Option<Forgets>,
    /// Whether encoded states share their exact timers. That pays only in a large model.
    pub(crate) shares_timers: bool,
    pub(crate) matcher: EventMatcher,
    /// Whether edges note each timer that restarts, so that times can be traced back.
    pub(crate) notes_timers: bool,
    /// Whether runs that reach the horizon are followed past it, to see what is pending.
    pub(crate) looks_ahead: bool,
    /// Whether some row's value or some parameter is an interval.
    pub(crate) has_measurements: bool,
    /// If not all, the parts whose uncertain amounts are followed from step to step. A branch that
    /// needs another's fails.
    pub(crate) follows: Option<Arc<[PartId]>>,
    /// Where one group is explored alone: for each part, whether it is left out.
    pub(crate) is_muted: Arc<[bool]>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(model: &'a Model, scenario: &Scenario) -> Result<Self, ScenarioError> {
        Self::with_ties(model, scenario, ties::Layout::Lean)
    }

    /// The legend of a scenario, as yet without its rows.
    pub(crate) fn names(model: &Model, scenario: &Scenario) -> Result<Legend, ScenarioError> {
        Ok(Legend {
            model: model.name().to_owned(),
            parts: model.paths.clone(),
            inputs: model.input_names.clone(),
            outputs: model.outputs().map(str::to_owned).collect(),
            clocks: clocks(scenario)?,
            day: scenario.day,
            places: scenario.places.clone(),
            time_zone: scenario.time_zone.clone(),
            has_times_of_day: scenario.has_times_of_day,
            ..Legend::default()
        })
    }

    pub(crate) fn with_ties(
        model: &'a Model,
        scenario: &Scenario,
        layout: ties::Layout,
    ) -> Result<Self, ScenarioError> {
        let mut legend = Self::names(model, scenario)?;
        rows::add(&mut legend, scenario)?;
        let mut rows_by_clock = vec![Vec::new(); legend.clocks.len() + 1];
        for (index, row) in legend.rows.iter().enumerate() {
            rows_by_clock[row.clock.map_or(0, |clock| clock as usize + 1)].push(RowId::new(index));
        }
        if let Some((clock, _)) =
            legend.clocks.iter().zip(&rows_by_clock[1..]).find(|(_, rows)| rows.is_empty())
        {
            return Err(ScenarioError::UnknownClock { clock: clock.name.clone() });
        }
        // These clocks have no rows here, so they come after that check.
        let others = scenario.narrowing.iter().flat_map(|narrowing| &narrowing.clocks);
        legend.clocks.extend(others.map(|&(ref name, [least, most])| Clock {
            least,
            most,
            ..exact_clock(name)
        }));
        let tied = if scenario.has_ties() {
            rows_by_clock = vec![Vec::new()];
            Some(Arc::new(ties::add(&mut legend, scenario, layout)?))
        } else {
            rows_by_clock
                .iter_mut()
                .for_each(|rows| rows.sort_by_key(|row| legend.rows[row.index()].earliest));
            stretch::settle_untied(&mut legend, scenario)?;
            None
        };
        Ok(Self { tied, ..Self::of_rows(model, legend.into(), rows_by_clock.into()) })
    }

    /// The plan of rows that have been checked and laid out, and have no ties.
    pub(super) fn of_rows(
        model: &'a Model,
        legend: Arc<Legend>,
        rows_by_clock: Arc<[Vec<RowId>]>,
    ) -> Self {
        Self {
            wiring: &model.wiring,
            // The tests against the second interpreter pad their models to just past this size.
            shares_timers: model.paths.len() > 16,
            legend,
            rows_by_clock,
            tied: None,
            lanes: None,
            open_end: None,
            forgets: None,
            matcher: EventMatcher::default(),
            notes_timers: false,
            looks_ahead: false,
            has_measurements: false,
            follows: None,
            is_muted: Arc::default(),
        }
    }

    /// The number of rows that its branches can take.
    pub(crate) fn row_count(&self) -> usize {
        match self.tied {
            Some(_) => self.legend.rows.len(),
            None => self.rows_by_clock.iter().map(Vec::len).sum(),
        }
    }

    pub(crate) fn mutes(&self, part: PartId) -> bool {
        self.is_muted.get(part.index()) == Some(&true)
    }
}

pub(super) fn in_range(
    nanos: i64,
    range: i64,
    what: impl FnOnce() -> String,
) -> Result<(), ScenarioError> {
    if (-range..=range).contains(&nanos) {
        Ok(())
    } else {
        Err(ScenarioError::OutOfRange { what: what() })
    }
}

/// A clock with no offset and no drift.
pub(super) fn exact_clock(name: &str) -> Clock {
    let (least, most) = (Duration::ZERO, Duration::ZERO);
    Clock { name: name.to_owned(), least, least_open: false, drifts: false, most }
}

pub(super) fn clocks(scenario: &Scenario) -> Result<Vec<Clock>, ScenarioError> {
    let mut clocks: Vec<Clock> = Vec::new();
    for &(ref name, least, most) in &scenario.offsets {
        let clock = name.to_string();
        if clocks.iter().any(|known| known.name == clock) {
            return Err(ScenarioError::RepeatedOffset { clock });
        }
        if least > most {
            return Err(ScenarioError::ReversedOffset { clock });
        }
        for end in [least, most] {
            in_range(end.as_nanos(), Bound::RANGE / 2, || format!("the offset of `{clock}`"))?;
        }
        clocks.push(Clock { least, most, ..exact_clock(name) });
    }
    for (place, (name, share)) in scenario.drifts.iter().enumerate() {
        if *share >= ties::BILLION
            || scenario.drifts[..place].iter().any(|(earlier, _)| earlier == name)
        {
            return Err(ScenarioError::BadDrift { clock: name.to_string() });
        }
        if clocks.iter().all(|known| *known.name != **name) {
            clocks.push(exact_clock(name));
        }
        clocks.iter_mut().for_each(|clock| clock.drifts |= *clock.name == **name && *share > 0);
    }
    Ok(clocks)
}
