//! Measured inputs, as the user writes them down.

use easy_ext::ext;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{Places, TimeZone};
use ffdevs_trees::{Text, Value};

use super::narrowing::Narrowing;

/// One measured input: a message whose true time lies between two bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub(crate) earliest: Time,
    pub(crate) latest: Time,
    pub(crate) port: Text,
    pub(crate) value: Value,
    pub(crate) source: Option<Text>,
    pub(crate) clock: Option<Text>,
    pub(crate) line: Option<u32>,
    pub(crate) file: Option<Text>,
    pub(crate) open: [bool; 2],
    pub(crate) after: Box<[usize]>,
    /// The index of an earlier input whose error it shares.
    pub(crate) twin: Option<u32>,
}

impl Input {
    /// A message with the value 1, at any time from `earliest` to `latest`.
    pub fn between(earliest: Time, latest: Time, port: impl Into<Text>) -> Self {
        let (port, value) = (port.into(), Value::Integer(1));
        let (source, clock, line, file, open, after) = Default::default();
        Self { earliest, latest, port, value, source, clock, line, file, open, after, twin: None }
    }

    /// A message with the value 1, within `uncertainty` of `time` either way.
    pub fn around(time: Time, uncertainty: Duration, port: impl Into<Text>) -> Self {
        Self::between(time - uncertainty, time + uncertainty, port)
    }

    /// The same, with this value.
    #[must_use]
    pub fn value(self, value: impl Into<Value>) -> Self {
        Self { value: value.into(), ..self }
    }

    /// The same, from this source. A source's inputs keep their order, though they may tie,
    /// and have one clock.
    #[must_use]
    pub fn source(self, source: impl Into<Text>) -> Self {
        Self { source: Some(source.into()), ..self }
    }

    /// The same, stamped by this clock. Without one, the source is the clock.
    #[must_use]
    pub fn clock(self, clock: impl Into<Text>) -> Self {
        Self { clock: Some(clock.into()), ..self }
    }

    /// The same, with the line of the file that it came from, for messages and pictures.
    #[must_use]
    pub fn line(self, line: u32) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The same, with the file that its line is in, for a scenario that has several.
    #[must_use]
    pub fn file(self, file: impl Into<Text>) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    /// The same, strictly after its earliest time.
    #[must_use]
    pub fn open_start(self) -> Self {
        Self { open: [true, self.open[1]], ..self }
    }

    /// The same, strictly before its latest time.
    #[must_use]
    pub fn open_end(self) -> Self {
        Self { open: [self.open[0], true], ..self }
    }

    /// The same, no earlier than the scenario's input at this index (from 0), whatever their clocks.
    #[must_use]
    pub fn after(self, index: usize) -> Self {
        Self { after: [&*self.after, &[index]].concat().into(), ..self }
    }
}

/// Measured inputs, the offsets of their clocks, and the stretch of time to cover.
///
/// It is checked against the model when it is run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scenario {
    pub(crate) inputs: Vec<Input>,
    pub(crate) offsets: Vec<(Text, Duration, Duration)>,
    pub(crate) drifts: Vec<(Text, u64)>,
    pub(crate) narrowing: Option<Box<Narrowing>>,
    pub(crate) start: Option<Time>,
    pub(crate) until: Option<Time>,
    /// Whether the default start is the earliest time that a row can have, and not 0.
    pub(crate) starts_with_rows: bool,
    /// Whether that default is the horizon, where all rows come later.
    pub(crate) starts_by_horizon: bool,
    /// Whether `until` is the end of a log that has more rows than these, and was not asked for.
    pub(crate) ends_with_log: bool,
    pub(crate) day: Option<i32>,
    pub(crate) time_zone: Option<TimeZone>,
    pub(crate) has_times_of_day: bool,
    pub(crate) places: Vec<(Option<Text>, Places)>,
}

impl Scenario {
    /// These inputs. Answers number them from 1, in this order.
    pub fn new(inputs: impl IntoIterator<Item = Input>) -> Self {
        Self { inputs: inputs.into_iter().collect(), ..Self::default() }
    }

    /// The same, where this clock's inputs truly came later than stamped by one unknown amount
    /// from `least` to `most`.
    #[must_use]
    pub fn offset(mut self, clock: impl Into<Text>, least: Duration, most: Duration) -> Self {
        self.offsets.push((clock.into(), least, most));
        self
    }

    /// The same, where this clock's offset can change from one of its inputs to the next by this
    /// share of their logged gap, rounded up to a nanosecond. The clock's [`offset`](Self::offset),
    /// or 0 without one, is then that of its earliest input.
    #[must_use]
    pub fn drift(mut self, clock: impl Into<Text>, parts_per_billion: u64) -> Self {
        self.drifts.push((clock.into(), parts_per_billion));
        self
    }

    /// The same, with the model starting at `time`. Choices that put an input before it are
    /// excluded. Without this it starts at 0, and an input that can fall before 0 is refused.
    #[must_use]
    pub fn start(self, time: Time) -> Self {
        Self { start: Some(time), ..self }
    }

    /// The same, with this horizon. Without one it is the latest time that an input can have.
    #[must_use]
    pub fn until(self, time: Time) -> Self {
        Self { until: Some(time), ..self }
    }

    /// The same, where time 0 is the midnight that starts this day, counted from 1970-01-01.
    ///
    /// Text then shows the time of day, and the model starts by default at the earliest time
    /// that an input can have.
    #[must_use]
    pub fn dated(self, day: i32) -> Self {
        Self { day: Some(day), starts_with_rows: true, ..self }
    }

    /// The number of inputs.
    pub fn len(&self) -> usize {
        self.inputs.len()
    }

    /// Whether it has no inputs.
    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty()
    }
}

/// What the other ffdevs crates need of a [`Scenario`].
#[ext(ScenarioInternals)]
pub impl Scenario {
    /// The same, where that midnight is in a zone so many seconds ahead of UTC. Answers name it.
    fn time_zone(self, offset: i32, name: Option<String>) -> Self {
        Self { time_zone: Some(TimeZone { offset, name }), ..self }
    }

    /// The same, where the "lines" of the inputs from this file count other places.
    fn placed(mut self, file: Option<Text>, places: &Places) -> Self {
        self.places.extend((*places != Places::Lines).then(|| (file, places.clone())));
        self
    }

    /// The same, where the default start is the earliest time that a row can have.
    fn starting_with_rows(self) -> Self {
        Self { starts_with_rows: true, ..self }
    }

    /// The same, where the default start is no later than the horizon. One key of a log may begin
    /// after the horizon of all, and that is no slip.
    fn starting_by_horizon(self) -> Self {
        Self { starts_by_horizon: true, ..self }
    }

    /// The same, whose horizon is by default that of a log which has more rows than these.
    fn ending_with_log(self) -> Self {
        Self { ends_with_log: true, ..self }
    }

    /// The same, with these inputs in the place of its own. Tests hold a stream against it.
    fn with_inputs(self, inputs: Vec<Input>) -> Self {
        Self { inputs, ..self }
    }

    /// The horizon, if it was given.
    fn horizon(&self) -> Option<Time> {
        self.until
    }

    /// How much earlier than its stamp a row can truly be, by the clocks' offsets. It is not positive.
    fn earliest_offset(&self) -> Duration {
        self.offsets.iter().map(|(_, least, _)| *least).fold(Duration::ZERO, Duration::min)
    }

    /// The same, where text shows times of day, as a log without dates gave them.
    fn times_of_day(self) -> Self {
        Self { has_times_of_day: true, ..self }
    }
}
