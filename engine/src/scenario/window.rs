//! The rows of a log that is read as it comes. A search needs only a *window* of them: those that
//! some branch has yet to take, or still measures from.

use std::sync::Arc;

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Duration, Seconds, Time};
use ffdevs_trees::internal::{Legend, Places, Row, RowId};
use ffdevs_trees::{Text, Value};
use foldhash::HashMap;

use super::error::ScenarioError;
use super::inputs::{Input, Scenario};
use super::plan::{self, Plan, in_range};
use super::rows::{ceiling, floor, too_early};
use super::stretch;
use crate::model::Model;

/// A promise that no row still to come can be before `time` nor, if it `is_open`, at that time.
/// The greater promises more.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[allow(missing_docs, reason = "the type's own words say what they are")]
pub struct Watermark {
    pub time: Time,
    pub is_open: bool,
}

impl Watermark {
    /// The one that promises nothing.
    pub const LEAST: Self = Self { time: Time::from_nanos(-Bound::RANGE), is_open: false };

    /// The least that rules out a row at this time.
    pub fn past(time: Time) -> Self {
        Self { time, is_open: true }
    }

    /// The same, so much later or earlier. It stays within the range of times.
    #[must_use]
    pub fn shifted(self, by: Duration) -> Self {
        let nanos = self.time.as_nanos().saturating_add(by.as_nanos());
        Self { time: Time::from_nanos(nanos.clamp(-Bound::RANGE, Bound::RANGE)), ..self }
    }
}

/// What a plan knows of the rows that it does not have yet.
#[derive(Clone, Copy)]
pub(crate) struct OpenEnd {
    /// In true time, whatever the clocks' offsets.
    pub(crate) watermark: Watermark,
    /// Whether rows with one exact time may be taken in several steps, in file order. A rule about
    /// rows alone cannot tell, and so need not wait to see whether more come at that time.
    pub(crate) splits_ties: bool,
}

/// One more row of a log. The fields are those of an [`Input`].
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "`Input` describes them")]
pub struct Arrival {
    pub earliest: Time,
    pub latest: Time,
    pub open: [bool; 2],
    /// Its place among the model's inputs.
    pub port: u32,
    pub value: Value,
    pub line: Option<u32>,
    pub source: Option<Text>,
    pub clock: Option<Text>,
    /// Whether it is of the same record as the row before, and so has that row's true time.
    pub is_twin: bool,
}

impl Arrival {
    /// An input for the port that `port_of` gives. It fails with what a window cannot hold.
    pub fn of(input: Input, port_of: impl Fn(&str) -> Option<u32>) -> Result<Self, String> {
        let Input { earliest, latest, open, port, value, line, source, clock, .. } = input;
        if !input.after.is_empty() {
            return Err("a link to another input, as `after` makes, cannot be followed".to_owned());
        }
        let port = port_of(&port).ok_or_else(|| format!("the model has no input port `{port}`"))?;
        Ok(Self { earliest, latest, open, port, value, line, source, clock, is_twin: false })
    }

    /// The greatest watermark that it keeps to, by its own clock.
    pub fn floor(&self) -> Watermark {
        Watermark { time: self.earliest, is_open: self.open[0] }
    }

    /// The clock that stamped it, which is its source if it names none.
    pub fn clock(&self) -> Option<&str> {
        self.clock.as_deref().or(self.source.as_deref())
    }
}

/// A scenario that has no rows and no length, for looking names up in.
pub(crate) fn without_rows(frame: &Scenario) -> Scenario {
    let (start, until) = (Some(Time::ZERO), Some(Time::ZERO));
    Scenario { start, until, offsets: Vec::new(), ..frame.clone() }
}

/// The last row of a source.
struct Tail {
    row: Option<RowId>,
    floor: (Time, i8),
    /// The latest true time of its last row, which none before it can pass.
    reach: Time,
    clock: Option<Text>,
    /// The line or the number of the row that gave `floor`, which may have left the window.
    highest: (Option<u32>, usize),
}

pub(crate) struct RowWindow {
    pub(crate) legend: Arc<Legend>,
    rows_by_clock: Arc<[Vec<RowId>]>,
    sources: HashMap<Text, Tail>,
    /// The last row that was kept of the current record.
    twin: Option<RowId>,
    /// The rows so far, those that were not kept included.
    count: usize,
    /// The latest true time of the rows that no entry of `sources` covers.
    reach: Option<Time>,
}

impl RowWindow {
    /// A window with no rows. `names` is a legend of [`without_rows`].
    pub(crate) fn new(names: &Legend, frame: &Scenario) -> Result<Self, ScenarioError> {
        let clocks = plan::clocks(frame)?;
        let rows_by_clock = vec![Vec::new(); clocks.len() + 1].into();
        let legend = Legend { clocks, numbers: Some(Vec::new()), ..names.clone() }.into();
        Ok(Self {
            legend,
            rows_by_clock,
            sources: HashMap::default(),
            twin: None,
            count: 0,
            reach: None,
        })
    }

    pub(crate) fn plan<'a>(&self, model: &'a Model) -> Plan<'a> {
        Plan::of_rows(model, self.legend.clone(), self.rows_by_clock.clone())
    }

    /// The number of the last row that was accepted.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The latest time that a row so far can have.
    pub(crate) fn reach(&self) -> Option<Time> {
        self.sources.values().map(|tail| tail.reach).chain(self.reach).max()
    }

    fn name(&self, (line, number): (Option<u32>, usize)) -> String {
        let places = self.legend.places.first().map_or(&Places::Lines, |(_, places)| places);
        line.map_or_else(|| format!("input {number}"), |line| places.name(line))
    }

    /// Checks the next row as a whole scenario would, and gives it with the bounds that its source
    /// leaves it. A row that is refused changes nothing.
    pub(crate) fn accept(
        &mut self,
        arrival: &Arrival,
        frame: &Scenario,
    ) -> Result<Row, ScenarioError> {
        let &Arrival { earliest, latest, open, port, line, .. } = arrival;
        let (clocks, own) = (&self.legend.clocks, (line, self.count + 1));
        let clock = arrival.clock().and_then(|name| clocks.iter().position(|it| it.name == name));
        let (value, clock) = (arrival.value.clone(), clock.map(|place| place as u32));
        let (file, previous, is_twin) = (None, None, false);
        let mut row =
            Row { earliest, latest, open, port, value, line, file, clock, previous, is_twin };
        let input = || self.name(own);
        if floor(&row) > ceiling(&row) {
            return Err(ScenarioError::ReversedInput { input: input() });
        }
        [earliest, latest]
            .iter()
            .try_for_each(|it| in_range(it.as_nanos(), Bound::RANGE, input))?;
        let [least, most] = self.offsets(&row);
        let (earliest, latest) = (earliest + least, latest + most);
        match frame.start {
            Some(start) if (latest, !open[1]) < (start, true) => {
                let [latest, start] = [latest, start].map(|it| self.legend.instant(it));
                return Err(ScenarioError::BeforeStart { input: input(), latest, start });
            }
            None if earliest < Time::ZERO && !frame.starts_with_rows => {
                return Err(ScenarioError::BeforeZero { input: input(), earliest });
            }
            _ => {}
        }
        match &arrival.source {
            Some(source) => self.follow_source(source, (arrival, latest), &mut row)?,
            None => self.reach = self.reach.max(Some(latest)),
        }
        self.count += 1;
        self.twin = self.twin.filter(|_| arrival.is_twin);
        Ok(row)
    }

    /// The least and the greatest offset of a row's clock.
    pub(crate) fn offsets(&self, row: &Row) -> [Duration; 2] {
        let clock = row.clock.map(|clock| &self.legend.clocks[clock as usize]);
        clock.map_or([Duration::ZERO; 2], |clock| [clock.least, clock.most])
    }

    fn follow_source(
        &mut self,
        source: &Text,
        (arrival, reach): (&Arrival, Time),
        row: &mut Row,
    ) -> Result<(), ScenarioError> {
        let own = (row.line, self.count + 1);
        let Some(tail) = self.sources.get(source) else {
            let tail = Tail {
                row: None,
                floor: floor(row),
                reach,
                clock: arrival.clock.clone(),
                highest: own,
            };
            self.sources.insert(source.clone(), tail);
            return Ok(());
        };
        let (earlier, name) = (|| self.name(tail.highest), || source.to_string());
        if tail.clock.as_deref().or(Some(source)) != arrival.clock() {
            let input = self.name(own);
            return Err(ScenarioError::TwoClocks { input, earlier: earlier(), name: name() });
        } else if tail.floor > ceiling(row) {
            let gap = Seconds::from(tail.floor.0) - row.latest.into();
            let input = too_early(&self.name(own), gap);
            return Err(ScenarioError::ImpossibleOrder { input, earlier: earlier(), name: name() });
        }
        let tail = self.sources.get_mut(source).expect("it was found");
        tail.reach = reach;
        if floor(row) >= tail.floor {
            (tail.floor, tail.highest) = (floor(row), own);
        }
        (row.earliest, row.open[0], row.previous) = (tail.floor.0, tail.floor.1 != 0, tail.row);
        Ok(())
    }

    /// Keeps the row that was accepted last.
    pub(crate) fn keep(&mut self, mut row: Row, source: Option<&Text>) {
        let Legend { rows, numbers, .. } = Arc::make_mut(&mut self.legend);
        let id = RowId::new(rows.len());
        if let Some(twin) = self.twin.replace(id).filter(|_| row.earliest < row.latest) {
            (row.previous, row.is_twin) = (Some(twin), true);
        }
        if let Some(tail) = source.and_then(|source| self.sources.get_mut(source)) {
            tail.row = Some(id);
        }
        let mut previous = row.previous;
        while let Some(earlier) = previous.map(|it| &mut rows[it.index()])
            && ceiling(earlier) > ceiling(&row)
        {
            (earlier.latest, earlier.open[1], previous) =
                (row.latest, row.open[1], earlier.previous);
        }
        // Every row that a branch has taken is before the watermark, so it keeps its place.
        let list =
            &mut Arc::make_mut(&mut self.rows_by_clock)[row.clock.map_or(0, |it| it as usize + 1)];
        let later = list.iter().rev().take_while(|it| rows[it.index()].earliest > row.earliest);
        list.insert(list.len() - later.count(), id);
        rows.push(row);
        numbers.get_or_insert_default().push(self.count);
    }

    /// The time at which the model would start, if no more rows came.
    pub(crate) fn likely_start(&self, frame: &Scenario) -> Option<Time> {
        let earliest = self.legend.rows.iter().map(|row| row.earliest + self.offsets(row)[0]);
        frame
            .start
            .or_else(|| if frame.starts_with_rows { earliest.min() } else { Some(Time::ZERO) })
    }

    /// Fixes the start for good. No row still to come can be before it.
    pub(crate) fn settle_start(
        &mut self,
        frame: &Scenario,
        until: Time,
    ) -> Result<(), ScenarioError> {
        let Scenario { start, starts_with_rows, starts_by_horizon, .. } = *frame;
        let until = Some(until);
        let frame =
            Scenario { start, until, starts_with_rows, starts_by_horizon, ..Scenario::default() };
        stretch::settle_untied(Arc::make_mut(&mut self.legend), &frame)
    }

    pub(crate) fn set_horizon(&mut self, until: Time) {
        Arc::make_mut(&mut self.legend).until = until;
    }

    /// The numbers that these rows will have, once the others are freed.
    pub(crate) fn renumbering(&self, is_kept: &[bool]) -> Renumbering {
        fn count_before(kept: impl Iterator<Item = bool>) -> Vec<u32> {
            let counts = kept.scan(0, |count, is_kept| {
                *count += u32::from(is_kept);
                Some(*count)
            });
            [0].into_iter().chain(counts).collect()
        }
        let lists = self.rows_by_clock.iter();
        let places = lists.map(|list| count_before(list.iter().map(|row| is_kept[row.index()])));
        Renumbering { rows: count_before(is_kept.iter().copied()), places: places.collect() }
    }

    pub(crate) fn free(&mut self, renumbering: &Renumbering) {
        let new = |row: RowId| renumbering.is_kept(row).then(|| renumbering.row(row));
        for list in Arc::make_mut(&mut self.rows_by_clock) {
            list.retain_mut(|row| new(*row).inspect(|new| *row = *new).is_some());
        }
        let Legend { rows, numbers, .. } = Arc::make_mut(&mut self.legend);
        rows.iter_mut().for_each(|row| row.previous = row.previous.and_then(new));
        renumbering.retain(rows);
        renumbering.retain(numbers.get_or_insert_default());
        self.twin = self.twin.and_then(new);
        // A source whose rows have all been taken says no more than the watermark does.
        self.sources.retain(|_, tail| {
            let had_row = tail.row.is_some();
            tail.row = tail.row.and_then(new);
            let is_needed = tail.row.is_some() || !had_row;
            self.reach = self.reach.max(Some(tail.reach).filter(|_| !is_needed));
            is_needed
        });
    }
}

/// What becomes of the numbers of rows, when others are freed.
pub(crate) struct Renumbering {
    /// For each old row, and one past the last: how many before it are kept.
    rows: Vec<u32>,
    /// The same for the places in each of [`Plan::rows_by_clock`].
    places: Vec<Vec<u32>>,
}

impl Renumbering {
    pub(crate) fn row(&self, row: RowId) -> RowId {
        RowId::new(self.rows[row.index()] as usize)
    }

    /// Of a list with an item for each row, keeps those of the rows that are left.
    pub(crate) fn retain<T>(&self, items: &mut Vec<T>) {
        let mut rows = (0..).map(RowId::new);
        items.retain(|_| rows.next().is_some_and(|row| self.is_kept(row)));
    }

    fn is_kept(&self, row: RowId) -> bool {
        self.rows[row.index()] < self.rows[row.index() + 1]
    }

    pub(crate) fn place(&self, clock: usize, place: u32) -> u32 {
        self.places[clock][place as usize]
    }
}
