//! The library's follower, for rows whose cells Python has written as text.
//!
//! May import: `control`, `results`, `questions`.

use std::sync::Mutex;

use ffdevs::internal::{FollowerInternals, LimitInternals, StudyInternals, parse_span};
use ffdevs::{Alarm, Duration, Input, Time, Value};
use pyo3::prelude::*;

use crate::control::{lock, refusal, refused};
use crate::questions::Question;
use crate::results::Results;

#[pyclass(frozen)]
pub(crate) struct Follower {
    state: Mutex<State>,
    /// That of a row which gives none.
    uncertainty: Duration,
    /// Whether the study file gives a start or a horizon, which is then a number.
    has_own_bounds: bool,
}

/// The kind and the text of a value, or of an item of a tuple.
type Item = (String, String);

struct State {
    /// It is gone once the log has ended.
    follower: Option<ffdevs::Follower>,
    /// The alarms that became final at the end, until they are taken.
    last: Vec<Alarm>,
}

impl State {
    fn open(&mut self) -> PyResult<&mut ffdevs::Follower> {
        self.follower.as_mut().ok_or_else(finished)
    }
}

fn finished() -> PyErr {
    refusal("the follower has finished")
}

#[pymethods]
impl Follower {
    /// Has times count from the midnight that starts this day.
    fn date(&self, py: Python<'_>, day: i32, is_utc: bool) -> PyResult<()> {
        if self.has_own_bounds {
            return Err(refusal(
                "the study's `start` or `until` is no datetime: overrule it with one",
            ));
        }
        self.with(py, |it| {
            it.date(day, is_utc);
            Ok(())
        })
    }

    /// Takes a row: its time and uncertainty, its port and the items of its value, its key, and its
    /// source and clock.
    fn push(
        &self,
        py: Python<'_>,
        time: (String, Option<String>),
        message: (String, Vec<Item>),
        key: Vec<String>,
        origin: (Option<String>, Option<String>),
    ) -> PyResult<()> {
        self.with(py, |follower| {
            let input = self.input(time, message).map_err(|cause| follower.refuse_row(&cause))?;
            let input = origin.0.into_iter().fold(input, Input::source);
            let input = origin.1.into_iter().fold(input, Input::clock);
            follower.push_for(&Vec::from_iter(key.iter().map(String::as_str)), input)
        })
    }

    /// Counts a row that Python could not write, and raises the error that names it.
    fn refuse(&self, py: Python<'_>, cause: &str) -> PyResult<()> {
        self.with(py, |it| Err(it.refuse_row(cause)))
    }

    /// Raises an error if this text is no time.
    #[staticmethod]
    fn check_time(time: &str) -> PyResult<()> {
        instant(time).map(drop).map_err(refusal)
    }

    fn advance(&self, py: Python<'_>, time: &str) -> PyResult<()> {
        let time = instant(time).map_err(refusal)?;
        self.with(py, |it| {
            it.advance(time);
            Ok(())
        })
    }

    /// The JSON, the text and the key of each violation that has become final since the last call.
    fn alarms(&self, py: Python<'_>) -> PyResult<Vec<(String, String, Vec<String>)>> {
        py.detach(|| {
            let State { follower, last } = &mut *lock(&self.state);
            let alarms = match follower {
                Some(follower) => follower.alarms().map_err(refused)?,
                None => std::mem::take(last),
            };
            Ok(alarms.iter().map(|it| (it.to_json(), it.to_string(), it.key().to_vec())).collect())
        })
    }

    /// What the user should hear of since the last call, and the limit that has stopped a search.
    fn troubles(&self, py: Python<'_>) -> (Vec<String>, Option<&'static str>) {
        let troubles =
            py.detach(|| lock(&self.state).follower.as_mut().map(|it| (it.notices(), it.limit())));
        let (notices, limit) = troubles.unwrap_or_default();
        (notices, limit.map(|limit| limit.name()))
    }
}

impl Follower {
    pub(crate) fn of(question: &Question) -> PyResult<Self> {
        let Question { study, flags, settings, .. } = question;
        let options = study.options();
        let about_times = [
            ("resolution", options.resolution.is_some()),
            ("coverage", options.coverage.is_some()),
            ("stamp", options.stamp.is_some()),
            ("time-unit", options.time_unit.is_some()),
            ("ordered", options.ordered),
        ];
        if let Some((name, _)) = about_times.iter().find(|(_, is_given)| *is_given) {
            return Err(refusal(format_args!(
                "the study's `{name}` does not apply to pushed rows"
            )));
        }
        let uncertainty = options.uncertainty.as_deref().map(uncertainty).transpose();
        let uncertainty = uncertainty.map_err(refusal)?.unwrap_or_default();
        let has_own_bounds = [("start", &options.start), ("until", &options.until)]
            .iter()
            .any(|(name, bound)| bound.is_some() && !flags.has(name));
        let lateness = flags.parsed("lateness", lateness)?.unwrap_or_default();
        let follower = ffdevs::Follower::of_study(study.clone(), settings.clone());
        let follower = Some(follower.map_err(refused)?.lateness(lateness));
        Ok(Self { state: State { follower, last: Vec::new() }.into(), uncertainty, has_own_bounds })
    }

    pub(crate) fn finish(&self) -> PyResult<Results> {
        let mut state = lock(&self.state);
        let followed = state.follower.take().ok_or_else(finished)?.finish().map_err(refused)?;
        state.last = followed.alarms;
        Ok(match followed.table {
            Some(table) => Results::Table(Box::new((table, None))),
            None => Results::Checks(followed.answers),
        })
    }

    /// Does work without the GIL, if the log has not ended.
    fn with(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut ffdevs::Follower) -> Result<(), ffdevs::Error> + Send,
    ) -> PyResult<()> {
        py.detach(|| work(lock(&self.state).open()?).map_err(refused))
    }

    fn input(
        &self,
        (time, own): (String, Option<String>),
        (port, items): (String, Vec<Item>),
    ) -> Result<Input, String> {
        let (time, width) =
            (instant(&time)?, own.as_deref().map_or(Ok(self.uncertainty), uncertainty)?);
        let bounds = time.checked_sub(width).zip(time.checked_add(width));
        let (earliest, latest) = bounds.ok_or("the time and its uncertainty are too large")?;
        let value = match &*items {
            [item] => value(item)?,
            _ => Value::Tuple(items.iter().map(value).collect::<Result<_, _>>()?),
        };
        Ok(Input::between(earliest, latest, port).value(value))
    }
}

fn value((kind, text): &Item) -> Result<Value, String> {
    let value = match &**kind {
        "truth" => Some(Value::Bool(text == "true")),
        "integer" => text.parse().ok().map(Value::Integer),
        "real" => text.parse().ok().filter(|it: &f64| it.is_finite()).map(Value::Real),
        "duration" => text.parse().ok().map(Value::Duration),
        _ => Some(Value::Text(text.as_str().into())),
    };
    value.ok_or_else(|| format!("the value `{text}` does not fit in 64 bits"))
}

fn instant(text: &str) -> Result<Time, String> {
    text.parse().map_err(|cause| format!("cannot read the time `{text}`: {cause}"))
}

fn span(text: &str) -> Result<Duration, String> {
    // It was read as a `Duration`, so it fits in one.
    parse_span(text).map(|span| Duration::from_nanos(span.as_nanos() as i64))
}

fn uncertainty(text: &str) -> Result<Duration, String> {
    span(text.trim_start_matches('±'))
        .map_err(|cause| format!("cannot read the uncertainty `{text}`: {cause}"))
}

fn lateness(text: &str) -> Result<Duration, String> {
    let a_year = Duration::from_secs(365 * 86_400);
    Some(span(text)?).filter(|it| *it <= a_year).ok_or_else(|| "it is over a year".to_owned())
}
