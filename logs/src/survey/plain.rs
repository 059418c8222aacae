//! Guesses the stamps, the events and the key of a plain-text log.

use std::borrow::Cow;
use std::cmp::Reverse;

use foldhash::HashSet;
use regex::Regex;

use super::habits::Habits;
use super::templates::{self, Template};
use super::timing::Timing;
use super::{SAMPLE, Survey, SurveyedEvent};
use crate::formats::lines_of;
use crate::times::StampFinder;

/// Stamps that a pattern must name, since a line can hold the like by chance: Hadoop's, Android's,
/// a Unix time, and seconds at the start of the line.
const OTHER_STAMPS: [&str; 4] = [
    r"^(?<time>\d{6} \d{6})",
    r"^(?<time>\d\d-\d\d \d\d:\d\d:\d\d\.\d+)",
    r"\b(?<time>1\d{9}(?:\d{3}|\.\d+)?)\b",
    r"^\s*(?<time>\d+(?:\.\d+)?)\s",
];

enum Stamps {
    Usual(StampFinder),
    Other(Regex),
}

impl Stamps {
    /// The first form that many of the lines have. A stack trace can have more lines than the rest.
    fn of(sample: &[&str]) -> Option<Self> {
        let others = OTHER_STAMPS.iter().filter_map(|form| Regex::new(form).ok().map(Self::Other));
        let mut forms =
            [Self::Usual(StampFinder::of(sample.iter().copied()))].into_iter().chain(others);
        forms.find(|form| {
            let count = sample.iter().filter_map(|line| form.find(line)).count();
            count * if matches!(form, Self::Usual(_)) { 50 } else { 2 } >= sample.len()
        })
    }

    /// A line's stamp, and what follows it.
    fn find<'a>(&self, line: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
        match self {
            Self::Usual(finder) => finder.find(line).map(|it| (it.text, it.rest)),
            Self::Other(regex) => {
                regex.captures(line)?.get(1).map(|it| (it.as_str().into(), &line[it.end()..]))
            }
        }
    }
}

/// A line's stamp and what follows it. In a log with stamps, a line that has none gives nothing.
fn split<'a>(stamps: Option<&Stamps>, line: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
    stamps.map_or(Some((Cow::default(), line)), |stamps| stamps.find(line))
}

pub(super) fn survey(text: &str) -> Survey {
    let lines = || (1..).zip(lines_of(text)).filter(|(_, line)| !line.trim().is_empty());
    let sample: Vec<_> = lines().map(|(_, line)| line).take(SAMPLE).collect();
    let stamps = Stamps::of(&sample);
    let split = |line| split(stamps.as_ref(), line);
    let (times, rests): (Vec<_>, Vec<_>) = sample.iter().copied().filter_map(split).unzip();
    let times: Vec<_> = times.iter().map(|time| &**time).collect();
    let mut timing = stamps.as_ref().and_then(|_| Timing::guess(&times, None));
    let (templates, key) = templates::commonest(&rests);

    let mut survey = Survey { format: "plain text", ..Survey::default() };
    let lead = if let Some(Stamps::Other(regex)) = &stamps {
        format!("{regex}.*?")
    } else {
        String::new()
    };
    let mut patterns = Vec::new();
    for Template { words, pattern, has_key } in &templates {
        let Ok(regex) = Regex::new(&format!("{lead}{pattern}")) else { continue };
        let name = survey.new_name(&telling_words(words, &templates));
        let flag = Some(("match", format!("{name}={regex}")));
        survey.events.push(SurveyedEvent { name, count: 0, flag });
        patterns.push((regex, *has_key));
    }
    let key = key.filter(|_| patterns.iter().any(|(_, has_key)| *has_key));

    let (mut habits, mut values) = (Habits::default(), HashSet::default());
    for (number, line) in lines() {
        survey.rows += 1;
        let Some((stamp, _)) = split(line) else { continue };
        let mut time = timing.as_mut().and_then(|timing| timing.see(&stamp, number));
        for (place, (regex, _)) in patterns.iter().enumerate().filter(|(_, it)| it.0.is_match(line))
        {
            survey.events[place].count += 1;
            let value = match &key {
                Some(key) => regex.captures(line).and_then(|it| it.name(key)).map(|it| it.as_str()),
                None => Some(""),
            };
            values.extend(value);
            // A line that two patterns fit says nothing of what follows what.
            if let Some((value, time)) = value.and_then(|value| Some((value, time.take()?))) {
                habits.see(value, place, time);
            }
        }
    }
    survey.keys.extend(key.clone().map(|key| (key, values.len())));
    match timing.and_then(|timing| timing.report(None, &mut survey)) {
        Some(_) if patterns.is_empty() => {
            survey.notes.push("no line has words after its stamp".into())
        }
        Some(resolution) => {
            let (pair, limit) = habits.commonest(resolution);
            survey.group_by = key.filter(|_| pair.iter().all(|&place| patterns[place].1));
            survey.suggest(pair, limit);
        }
        None => survey.notes.push(
            "the lines have no stamp in a known form; give each pattern a group `(?<time>…)`, and \
             its form with `--date-format`"
                .into(),
        ),
    }
    survey.events.sort_by_key(|event| Reverse(event.count));
    survey
}

/// The first two of a template's words that most other templates lack.
fn telling_words(words: &str, all: &[Template]) -> String {
    let is_common = |word: &&str| {
        let having =
            all.iter().filter(|other| other.words.split(' ').any(|it| it == *word)).count();
        having > 1 && 2 * having > all.len()
    };
    words.split(' ').filter(|word| !is_common(word)).take(2).collect::<Vec<_>>().join(" ")
}
