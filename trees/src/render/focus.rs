//! The window of time and the parts that a picture is about.

use ffdevs_intervals::{Duration, Interval, Seconds};
use jiff::civil;

use crate::base::{Legend, PartId, words};

/// What a picture is narrowed to. The default is everything.
#[derive(Clone, Debug, Default)]
pub struct Focus {
    pub(crate) from: Option<Seconds>,
    pub(crate) to: Option<Seconds>,
    /// In order. With none, all are meant.
    pub(crate) parts: Vec<PartId>,
}

impl Focus {
    /// Times are read as answers write them. A coupled part or an array stands for all in it.
    pub fn read(
        legend: &Legend,
        from: Option<&str>,
        to: Option<&str>,
        names: &[String],
    ) -> Result<Self, String> {
        let time = |flag, text: Option<&str>| {
            let read = |text| instant(legend, text).map_err(|why| format!("{flag} {text}: {why}"));
            text.map(read).transpose()
        };
        let mut focus =
            Self { from: time("--from", from)?, to: time("--to", to)?, parts: Vec::new() };
        let window = focus.window(legend);
        if (from.is_some() || to.is_some()) && window.min >= window.max {
            return Err(format!("--from and --to leave nothing of the run {}", legend.stretch()));
        }
        for name in names {
            let is_meant = |path: &String| {
                path.strip_prefix(name)
                    .is_some_and(|it| it.is_empty() || it.starts_with(['.', '[']))
            };
            let before = focus.parts.len();
            let meant = legend.parts.iter().enumerate().filter(|(_, path)| is_meant(path));
            focus.parts.extend(meant.map(|(index, _)| PartId::new(index)));
            if focus.parts.len() == before {
                let parts = words::list(legend.parts.iter().cloned());
                return Err(format!("--part {name}: there is no such part. The model has {parts}"));
            }
        }
        focus.parts.sort_unstable();
        focus.parts.dedup();
        Ok(focus)
    }

    /// Whether a part is among those chosen.
    pub fn has(&self, part: PartId) -> bool {
        self.parts.is_empty() || self.parts.binary_search(&part).is_ok()
    }

    pub(crate) fn is_everything(&self) -> bool {
        self.from.is_none() && self.to.is_none() && self.parts.is_empty()
    }

    pub(crate) fn window(&self, legend: &Legend) -> Interval {
        let (start, until) = (Seconds::from(legend.start), Seconds::from(legend.until));
        Interval::closed(self.from.unwrap_or(start).max(start), self.to.unwrap_or(until).min(until))
    }

    /// A sentence that says what is left out, if anything is.
    pub(crate) fn caption(&self, legend: &Legend) -> Option<String> {
        let names = self.parts.iter().map(|part| legend.parts[part.index()].clone());
        let parts = if self.parts.is_empty() { "what happens".into() } else { words::list(names) };
        let end = |word, time: Option<Seconds>| {
            time.map(|time| format!(" {word} {}", legend.instant(time))).unwrap_or_default()
        };
        let (from, to) = (end("from", self.from), end("up to", self.to));
        (!self.is_everything()).then(|| format!("Shown: only {parts}{from}{to}."))
    }
}

fn instant(legend: &Legend, text: &str) -> Result<Seconds, String> {
    let time = text.parse::<civil::Time>().ok().filter(|_| text.contains(':'));
    let time_of_day = time.map(|time| time.duration_since(civil::Time::midnight()).as_nanos());
    let since_midnight = match (legend.day, text.parse::<civil::DateTime>()) {
        (Some(day), Ok(date)) => {
            let nanos = date.duration_since(civil::date(1970, 1, 1).into()).as_nanos();
            Some(nanos - i128::from(day) * 86_400_000_000_000)
        }
        (None, _) if time_of_day.is_none() => {
            return text.parse::<Duration>().map(Seconds::from).map_err(|error| error.to_string());
        }
        _ => time_of_day,
    };
    since_midnight
        .map(|nanos| Seconds::from_attos(nanos * Seconds::NANO))
        .ok_or_else(|| "expected a time such as 15:07:14, or 2024-05-13 15:07:14".to_owned())
}
