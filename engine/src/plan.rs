//! A scenario, checked against its model and laid out for the step.

use std::sync::Arc;

use ffdevs_intervals::zone::Bound;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::record::{Clock, Legend, Row, RowId};
use foldhash::{HashMap, HashMapExt};

use crate::model::Wiring;
use crate::{Input, Model, Scenario};

/// Why a scenario cannot be run. An input is named by its line, or else by its number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what the fields are")]
pub enum ScenarioError {
    #[error("{input}: the model has no input port `{port}`")]
    UnknownPort { input: String, port: String },
    #[error("{input}: its earliest time is after its latest")]
    ReversedInput { input: String },
    #[error("no input has the clock `{clock}`")]
    UnknownClock { clock: String },
    #[error("the clock `{clock}` is given two offsets")]
    RepeatedOffset { clock: String },
    #[error("the least offset of the clock `{clock}` is above its greatest")]
    ReversedOffset { clock: String },
    #[error("{input}: the source `{name}` has one clock, but {earlier} gives it another")]
    TwoClocks { input: String, earlier: String, name: String },
    #[error(
        "{input}: it follows {earlier} in the source `{name}`, but no choice of times puts it there or later"
    )]
    ImpossibleOrder { input: String, earlier: String, name: String },
    #[error("{input}: it can fall at {earliest}, before the model starts at 0")]
    BeforeZero { input: String, earliest: Time },
    #[error("{input}: it comes by {latest}, before the model starts at {start}")]
    BeforeStart { input: String, latest: String, start: String },
    #[error("there are no inputs, so the horizon must be given")]
    NoHorizon,
    #[error("the horizon, {until}, is before the start, {start}")]
    HorizonBeforeStart { until: String, start: String },
    #[error(
        "{what} is out of range: times lie within 146 years of 0 and of the start, and offsets within 73"
    )]
    OutOfRange { what: String },
    #[error("the witness does not fit: {cause}")]
    Witness { cause: String },
}

/// All that the branches of one exploration share.
pub(crate) struct Plan<'a> {
    pub(crate) wiring: &'a Wiring,
    pub(crate) legend: Arc<Legend>,
    /// The rows that hang on the origin, then those of each clock with an offset. Each lane is
    /// in order of earliest time, which keeps every source's order.
    pub(crate) lanes: Vec<Vec<RowId>>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(model: &'a Model, scenario: &Scenario) -> Result<Self, ScenarioError> {
        let mut legend = Legend {
            model: model.name().to_owned(),
            parts: model.parts().collect(),
            inputs: model.inputs().map(str::to_owned).collect(),
            outputs: model.outputs().map(str::to_owned).collect(),
            clocks: clocks(scenario)?,
            day: scenario.day,
            ..Legend::default()
        };
        add_rows(&mut legend, &scenario.inputs)?;
        let mut lanes = vec![Vec::new(); legend.clocks.len() + 1];
        for (index, row) in legend.rows.iter().enumerate() {
            lanes[row.clock.map_or(0, |clock| clock as usize + 1)].push(RowId::new(index));
        }
        if let Some((clock, _)) =
            legend.clocks.iter().zip(&lanes[1..]).find(|(_, lane)| lane.is_empty())
        {
            return Err(ScenarioError::UnknownClock { clock: clock.name.clone() });
        }
        for lane in &mut lanes {
            lane.sort_by_key(|row| legend.rows[row.index()].earliest);
        }
        set_stretch(&mut legend, scenario)?;
        Ok(Self { wiring: &model.wiring, legend: Arc::new(legend), lanes })
    }
}

fn in_range(nanos: i64, range: i64, what: impl FnOnce() -> String) -> Result<(), ScenarioError> {
    if (-range..=range).contains(&nanos) {
        Ok(())
    } else {
        Err(ScenarioError::OutOfRange { what: what() })
    }
}

fn clocks(scenario: &Scenario) -> Result<Vec<Clock>, ScenarioError> {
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
        clocks.push(Clock { name: clock, least, most });
    }
    Ok(clocks)
}

fn clock_of(input: &Input) -> Option<&str> {
    input.clock.as_deref().or(input.source.as_deref())
}

/// Resolves the names, and tightens each row's bounds by those of its source's other rows.
fn add_rows(legend: &mut Legend, inputs: &[Input]) -> Result<(), ScenarioError> {
    let ports: HashMap<_, _> = legend.inputs.iter().cloned().zip(0..).collect();
    let clocks: HashMap<_, _> =
        legend.clocks.iter().map(|clock| clock.name.clone()).zip(0..).collect();
    // For each source: its last row, and the row whose earliest time holds for those after it.
    let mut sources = HashMap::<&str, (RowId, RowId)>::new();
    legend.rows.reserve_exact(inputs.len());
    for (index, input) in inputs.iter().enumerate() {
        let (id, port) = (RowId::new(index), ports.get(&*input.port).copied());
        let Input { earliest, latest, line, .. } = *input;
        let clock = clock_of(input).and_then(|clock| clocks.get(clock)).copied();
        let value = input.value.clone();
        legend.rows.push(Row {
            earliest,
            latest,
            port: port.unwrap_or(0),
            value,
            line,
            clock,
            previous: None,
        });
        let named = || legend.row_name(id);
        if port.is_none() {
            return Err(ScenarioError::UnknownPort {
                input: named(),
                port: input.port.to_string(),
            });
        }
        if earliest > latest {
            return Err(ScenarioError::ReversedInput { input: named() });
        }
        for end in [earliest, latest] {
            in_range(end.as_nanos(), Bound::RANGE, named)?;
        }
        let Some(source) = input.source.as_deref() else { continue };
        let (last, floor) = sources.entry(source).or_insert((id, id));
        if clock_of(input) != clock_of(&inputs[last.index()]) {
            let (input, earlier, name) = (named(), legend.row_name(*last), source.to_owned());
            return Err(ScenarioError::TwoClocks { input, earlier, name });
        }
        if earliest >= inputs[floor.index()].earliest {
            *floor = id;
        }
        let earliest = inputs[floor.index()].earliest;
        if earliest > latest {
            let (input, earlier, name) = (named(), legend.row_name(*floor), source.to_owned());
            return Err(ScenarioError::ImpossibleOrder { input, earlier, name });
        }
        legend.rows[index].earliest = earliest;
        legend.rows[index].previous =
            Some(std::mem::replace(last, id)).filter(|&previous| previous != id);
    }
    for index in (0..inputs.len()).rev() {
        if let Row { previous: Some(previous), latest, .. } = legend.rows[index] {
            let previous = &mut legend.rows[previous.index()];
            previous.latest = previous.latest.min(latest);
        }
    }
    Ok(())
}

/// Settles the start and the horizon, and excludes offsets that put a row before the start.
fn set_stretch(legend: &mut Legend, scenario: &Scenario) -> Result<(), ScenarioError> {
    let offsets = |row: &Row| {
        let clock = row.clock.map(|clock| &legend.clocks[clock as usize]);
        clock.map_or((Duration::ZERO, Duration::ZERO), |clock| (clock.least, clock.most))
    };
    let rows = || legend.rows.iter().enumerate().map(|(index, row)| (row, RowId::new(index)));
    let first = rows().map(|(row, id)| (row.earliest + offsets(row).0, id)).min();
    let first_due = rows().map(|(row, id)| (row.latest + offsets(row).1, id)).min();
    let last = rows().map(|(row, id)| (row.latest + offsets(row).1, id)).max();
    let start = match (scenario.start, first) {
        (Some(start), _) => start,
        (None, Some((earliest, _))) if scenario.day.is_some() => earliest,
        (None, Some((earliest, row))) if earliest < Time::ZERO => {
            return Err(ScenarioError::BeforeZero { input: legend.row_name(row), earliest });
        }
        (None, _) => Time::ZERO,
    };
    let until = scenario.until.or(last.map(|(time, _)| time)).ok_or(ScenarioError::NoHorizon)?;
    (legend.start, legend.until) = (start, until);
    in_range(start.as_nanos(), Bound::RANGE, || "the start".to_owned())?;
    for (time, row) in last.map(|(time, row)| (time, Some(row))).into_iter().chain([(until, None)])
    {
        let what = || row.map_or_else(|| "the horizon".to_owned(), |row| legend.row_name(row));
        in_range(time.as_nanos(), Bound::RANGE, what)?;
        in_range(time.as_nanos() - start.as_nanos(), Bound::RANGE, what)?;
    }
    if let Some((latest, row)) = first_due.filter(|(latest, _)| *latest < start) {
        let (latest, start) = (legend.instant(latest), legend.instant(start));
        return Err(ScenarioError::BeforeStart { input: legend.row_name(row), latest, start });
    }
    if until < start {
        return Err(ScenarioError::HorizonBeforeStart {
            until: legend.instant(until),
            start: legend.instant(start),
        });
    }
    for row in &legend.rows {
        if let Some(clock) = row.clock.map(|clock| &mut legend.clocks[clock as usize]) {
            clock.least = clock.least.max(start - row.latest);
        }
    }
    Ok(())
}
