//! What is refused before anything runs.

use ffdevs_intervals::Time;
use ffdevs_trees::internal::Ties;

/// Why a scenario, or a question about it, cannot be run. An input is named by its line, or else by its number.
/// Where bounds contradict each other, the name is followed by how far they do: `line 3 (0.3 s too early)`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what the fields are")]
pub enum ScenarioError {
    #[error("{input}: the model has no input port `{port}`")]
    UnknownPort { input: String, port: String },
    #[error("{input}: no time lies between its earliest and its latest")]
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
    #[error("the drift of the clock `{clock}` is given twice, or is not below 100%")]
    BadDrift { clock: String },
    #[error("{input}: it is to come after input {index}, counted from 0, and there is none")]
    UnknownInput { input: String, index: usize },
    /// A second line of `input` names one impossible cycle, and the least that mends the scenario.
    #[error("{}", impossible_ties(input))]
    ImpossibleTies { input: String },
    #[error(
        "{input}: more than {} inputs and clocks are tied to later ones at this point",
        Ties::MOST_NEIGHBOURS
    )]
    TooManyTies { input: String },
    #[error("{cause}")]
    Question { cause: String },
    #[error("the clone back end cannot run {part}: its state is outside what can be copied")]
    NeedsFork { part: String },
    #[error("the fork back end cannot run: {cause}")]
    CannotFork { cause: String },
    #[error(
        "only the exact method can answer this: it needs each path to be a run, and an enclosure has paths that are not"
    )]
    NeedsExact,
    #[error("{cause}: choose the interval method (`--method interval`)")]
    NeedsInterval { cause: String },
    #[error("{input}: its value is an interval, which neither real time nor a likelihood takes")]
    MeasuredInput { input: String },
    #[error("the witness does not fit: {cause}")]
    Witness { cause: String },
}

fn impossible_ties(input: &str) -> String {
    const CAUSE: &str =
        "no choice of times puts it and the inputs that it is tied to in their order";
    match input.rsplit_once('\n') {
        Some((input, cycle)) => format!("{input}: {CAUSE}. {cycle}"),
        None => format!("{input}: {CAUSE}"),
    }
}
