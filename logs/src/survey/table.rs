//! Guesses which columns of a table hold its times, its kinds of event and its keys.

use std::borrow::Cow;
use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::habits::Habits;
use super::timing::Timing;
use super::{MOST_EVENTS, MOST_KEYS, SAMPLE, Survey, SurveyedEvent};
use crate::base::{Diagnostic, Options, Remarks, quoted};
use crate::columns::{Header, Heading, KIND_WORDS, Record, STANDARD, Unit, named_by_flag};
use crate::flags::Flags;
use crate::formats::{Content, Family, Format};
use crate::times::{Numeral, has_stamp};

const TIME_WORDS: [&str; 13] = [
    "time",
    "timestamp",
    "ts",
    "t",
    "datetime",
    "logged",
    "stamp",
    "epoch",
    "date",
    "earliest",
    "elapsed",
    "uptime",
    "seconds",
];

/// Words in the headings of keys.
const KEY_WORDS: [&str; 16] = [
    "case", "key", "request", "trace", "session", "job", "order", "device", "unit", "sensor", "id",
    "pid", "thread", "user", "host", "node",
];

/// The most different values in a column of kinds of event.
const MOST_KINDS: usize = 300;

/// Only so many columns are looked at.
const MOST_COLUMNS: usize = 200;

/// What the sample shows of one column.
struct Column<'a> {
    place: usize,
    heading: &'a Heading,
    /// Those that are not empty.
    cells: Vec<&'a str>,
    /// Each different cell, with its count, commonest first.
    values: Vec<(&'a str, usize)>,
}

/// One kind of event: the rows that have `value` in a column.
struct Kind<'a> {
    column: usize,
    value: &'a str,
}

/// The survey of a table, or nothing if the text is none.
pub(super) fn survey(
    content: &Content<'_>,
    file_name: &str,
    flags: &Flags<'_>,
    given: &Options,
) -> Result<Option<Survey>, Diagnostic> {
    let mut remarks = Remarks::default();
    let (header, mut format) = match content.open(file_name, flags, &mut remarks) {
        Err(_) if content.may_be_plain(flags) => return Ok(None),
        opened => opened?,
    };
    let (name, is_delimited) = (format.name, format.family == Family::Delimited);
    let sample = match sample(&mut format) {
        Ok(sample) if !is_delimited || is_table(&header, &sample) => sample,
        Err(error) if !is_delimited || is_table(&header, &[]) => return Err(error),
        _ => return Ok(None),
    };
    let headings = header.headings.iter().take(MOST_COLUMNS).enumerate();
    let mut columns: Vec<_> = headings.map(|(place, it)| Column::new(place, it, &sample)).collect();
    let mut survey = Survey { format: name, notes: remarks.notes, ..Survey::default() };
    survey.columns = header.headings.iter().map(|heading| heading.text.clone()).collect();
    survey.options.sheet.clone_from(&given.sheet);

    let named =
        flags.time.map(|name| named_by_flag(&header.headings, "--time", name)).transpose()?;
    let called = |name| header.headings.iter().position(|it| it.name == name);
    let end = called("end").or(called("duration")).filter(|_| called("port").is_none());
    let start = end.and(called("start")).filter(|_| called("time").is_none());
    let named = named.or(start).or(header.known.time);
    let (mut timing, [time, date]) = match times(&columns, &sample, named) {
        Some((timing, time, date)) => (Some(timing), [Some(time), date]),
        None => (None, [None; 2]),
    };
    let has_bounds = columns.iter().any(|it| matches!(&*it.heading.name, "uncertainty" | "latest"));
    columns.retain(|it| ![time, date].contains(&Some(it.place)) && !it.heading.text.is_empty());
    // A row with a start and an end is measured by itself, so its key must be its own.
    let is_own = |it: &&Column<'_>| Some(it.place) != end && it.values.len() == sample.len();
    let own_name = columns.iter().find(is_own).map(|it| it.heading.text.clone());
    let kinds = kinds(&columns, &mut survey);
    columns.retain(|column| kinds.iter().all(|kind| kind.column != column.place));
    let own_key = columns.iter().find(|column| Some(column.place) == header.known.key);
    let keys = own_key.map_or_else(|| keys(&columns, sample.len()), |key| vec![key]);

    let (mut habits, mut seen) =
        (Habits::default(), vec![HashSet::<Box<str>>::default(); keys.len()]);
    let group = keys.first();
    let mut see = |record: &Record<'_>| {
        survey.rows += 1;
        let stamp = time.map(|time| stamp(record, time, date));
        let time = timing.as_mut().zip(stamp).and_then(|(it, text)| it.see(&text, record.line));
        for (key, seen) in keys.iter().zip(&mut seen) {
            let cell = record.given(Some(key.place)).filter(|cell| !seen.contains(*cell));
            seen.extend(cell.map(Box::from));
        }
        for (place, event) in survey.events.iter_mut().enumerate() {
            if kinds.get(place).is_none_or(|kind| record.cell(kind.column) == kind.value) {
                event.count += 1;
                let key = group.map_or("", |key| record.cell(key.place));
                time.into_iter().for_each(|time| habits.see(key, place, time));
            }
        }
    };
    sample.iter().for_each(&mut see);
    let mut record = Record::default();
    while format.reader.read(&mut record)? {
        if is_row(&record) {
            see(&record);
        }
    }

    let text_of = |place: usize| header.headings[place].text.clone();
    survey.keys =
        keys.iter().zip(seen).map(|(key, seen)| (text_of(key.place), seen.len())).collect();
    survey.group_by = group.map(|key| text_of(key.place));
    if let Some(key) = group.filter(|key| key.rank_as_key().is_none()) {
        survey.notes.push(format!(
            "{} is taken as a key only because its values come back; if it is none, leave out \
             `--group-by`",
            key.heading.quoted()
        ));
    }
    let is_standard = |&place: &usize| matches!(&*header.headings[place].name, "time" | "earliest");
    let is_known = |&place: &usize| flags.time.is_none() && header.known.time == Some(place);
    survey.options.time = time.filter(|it| !is_standard(it) && !is_known(it)).map(text_of);
    survey.options.date = date.map(text_of);
    timing
        .iter_mut()
        .for_each(|timing| timing.has_bounds |= has_bounds || header.known.resolution.is_some());
    match timing.and_then(|timing| timing.report(time.map(text_of), &mut survey)) {
        Some(resolution) => {
            let (pair, limit) = habits.commonest(resolution);
            survey.suggest(pair, limit);
        }
        None if survey.rows == 0 => survey.notes.push("the table has no rows".into()),
        None => survey.notes.push(match named {
            Some(place) => format!("the column {} has no times in a known form; `check` reads others with `--date-format`", quoted(&text_of(place))),
            None => "no column seems to hold times; name one with `--time COLUMN`".into(),
        }),
    }
    header.known.spans.iter().for_each(|spans| survey.suggest_for_spans(spans));
    if let Some(end) = end.filter(|_| start.is_some() && survey.rule.is_some()) {
        let is_end = header.headings[end].name == "end";
        let options = &mut survey.options;
        *(if is_end { &mut options.end } else { &mut options.duration }) = Some(text_of(end));
        options.events.clear();
        (survey.rule, survey.group_by) = (Some("after start, end within 1 s".into()), own_name);
    }
    survey.events.sort_by_key(|event| Reverse(event.count));
    Ok(Some(survey))
}

fn sample<'a>(format: &mut Format<'a>) -> Result<Vec<Record<'a>>, Diagnostic> {
    let (mut sample, mut record) = (Vec::new(), Record::default());
    while sample.len() < SAMPLE && format.reader.read(&mut record)? {
        if is_row(&record) {
            let cells = record.cells.iter().take(MOST_COLUMNS).cloned().collect();
            sample.push(Record { cells, ..record });
        }
    }
    Ok(sample)
}

fn is_row(record: &Record<'_>) -> bool {
    let is_comment = record.cells.len() == 1 && record.cell(0).starts_with('#');
    !is_comment && record.cells.iter().any(|cell| !cell.is_empty())
}

/// Whether the header has names and no sentences or stamps, and most rows are as wide as it is.
fn is_table(header: &Header, sample: &[Record<'_>]) -> bool {
    let (headings, width) = (&header.headings, header.headings.len().min(MOST_COLUMNS));
    let is_name = |it: &Heading| it.text.split(' ').count() <= 8 && !has_stamp(&it.text);
    let names = headings.iter().filter(|it| !it.text.starts_with(|c: char| c.is_ascii_digit()));
    let fitting = sample.iter().filter(|record| record.cells.len().abs_diff(width) <= 1).count();
    headings.iter().all(is_name)
        && 2 * names.count() > headings.len()
        && 2 * fitting >= sample.len()
        && (width > 1 || headings[0].has_word(&TIME_WORDS))
}

/// The text of a row's time, with its date if that has a column of its own.
fn stamp<'a>(record: &'a Record<'_>, time: usize, date: Option<usize>) -> Cow<'a, str> {
    match record.given(date) {
        Some(date) => format!("{date} {}", record.cell(time)).into(),
        None => record.cell(time).into(),
    }
}

/// The reader of the times, their column, and the column of their dates if that is another.
fn times(
    columns: &[Column<'_>],
    sample: &[Record<'_>],
    named: Option<usize>,
) -> Option<(Timing, usize, Option<usize>)> {
    let mut candidates: Vec<_> =
        columns.iter().filter(|it| named.is_none_or(|own| own == it.place)).collect();
    candidates.retain(|it| 2 * it.cells.len() > sample.len() || named.is_some());
    candidates.sort_by_key(|it| (it.rank_as_time().unwrap_or(usize::MAX), it.place));
    candidates.into_iter().find_map(|column| {
        let unit = if let Unit::Known(unit) = column.heading.unit { Some(unit) } else { None };
        let (alone, first) = (Timing::guess(&column.cells, unit), *column.cells.first()?);
        if alone.as_ref().is_some_and(|timing| timing.reads_as_date(first)) {
            // A large number is a Unix time only if its column says so, or it counts up.
            let is_sure = Numeral::plain(first).is_none() || column.cells.is_sorted();
            let is_meant = is_sure || named.is_some() || column.rank_as_time().is_some();
            return is_meant.then_some((alone?, column.place, None));
        }
        let mut dates = columns.iter().filter(|it| {
            it.place != column.place && it.heading.has_word(&["date", "day", "datum"])
        });
        let dated = dates.find_map(|date| {
            let texts: Vec<_> =
                sample.iter().map(|it| stamp(it, column.place, Some(date.place))).collect();
            let texts: Vec<_> = texts.iter().map(|text| &**text).collect();
            let timing = Timing::guess(&texts, None).filter(|it| it.reads_as_date(texts[0]))?;
            Some((timing, column.place, Some(date.place)))
        });
        let is_meant = named.is_some() || column.rank_as_time().is_some() || first.contains(':');
        dated.or_else(|| Some((alone.filter(|_| is_meant)?, column.place, None)))
    })
}

/// Fills in the survey's events, with counts of 0. With no kinds, every row is the one event.
fn kinds<'a>(columns: &[Column<'a>], survey: &mut Survey) -> Vec<Kind<'a>> {
    let truths: Vec<_> = columns.iter().filter_map(|it| Some((it, it.truth()?))).collect();
    let candidates =
        columns.iter().filter(|it| it.truth().is_none() && it.values.len() <= MOST_KINDS);
    let named = candidates.clone().filter_map(|it| Some((it.rank_as_kind()?, it.place, it)));
    let named = named.min_by_key(|&(rank, place, _)| (rank, place)).map(|(.., column)| column);
    let worded = candidates.filter(|it| it.has_repeated_words() && it.rank_as_key().is_none());
    let worded = worded.filter(|_| truths.is_empty()).min_by_key(|it| it.values.len());
    let mut kinds = Vec::new();
    let mut add =
        |survey: &mut Survey, column: &Column<'a>, value, name: String, test: Option<String>| {
            let flag = test.map(|test| ("event", format!("{name}={test}")));
            survey.events.push(SurveyedEvent { name, count: 0, flag });
            kinds.push(Kind { column: column.place, value });
        };
    if let Some(column) = named.or(worded) {
        survey.event_column = Some(column.heading.text.clone());
        let values = column.values.iter().map(|(value, _)| *value).take(MOST_EVENTS);
        let is_port = column.heading.lower == "port"
            && values
                .clone()
                .all(|value| is_word(value) && survey.new_name(value) == value.to_lowercase());
        for value in values {
            if is_port {
                add(survey, column, value, value.to_owned(), None);
                continue;
            }
            let has_letter = value.starts_with(char::is_alphabetic);
            let name = survey.new_name(&if has_letter {
                value.into()
            } else {
                format!("{} {value}", column.heading.text)
            });
            // A text of the language cannot hold a quote or a line break.
            let test = match value.contains(['"', '\n']) {
                true => format!(
                    "~ \"^{}$\"",
                    regex::escape(value).replace('"', r"\x22").replace('\n', r"\n")
                ),
                false => format!("== \"{value}\""),
            };
            add(survey, column, value, name, Some(format!("{} {test}", column.in_condition())));
        }
    } else {
        for (column, value) in truths.into_iter().take(MOST_EVENTS) {
            let name = survey.new_name(&column.heading.text);
            add(survey, column, value, name, Some(column.in_condition()));
        }
    }
    if survey.events.is_empty() {
        let flag = Some(("event", "row=true".into()));
        survey.events.push(SurveyedEvent { name: "row".into(), count: 0, flag });
    }
    kinds
}

/// The columns whose values come back, as those of keys do, likeliest first.
fn keys<'c, 'a>(columns: &'c [Column<'a>], rows: usize) -> Vec<&'c Column<'a>> {
    let is_likely = |column: &&Column<'_>| {
        let is_id =
            |cell: &&str| Numeral::plain(cell).is_none_or(Numeral::is_integer) && cell.len() < 80;
        column.values.len() > 1
            && 10 * column.values.len() <= 9 * column.cells.len()
            && 2 * column.cells.len() > rows
            && column.cells.iter().all(is_id)
            && column.truth().is_none()
            && !STANDARD.contains(&&*column.heading.name)
    };
    let mut keys: Vec<_> = columns.iter().filter(is_likely).collect();
    keys.sort_by_key(|key| (key.rank_as_key().unwrap_or(usize::MAX), Reverse(key.values.len())));
    keys.truncate(MOST_KEYS);
    keys
}

fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

impl<'a> Column<'a> {
    fn new(place: usize, heading: &'a Heading, sample: &'a [Record<'_>]) -> Self {
        let cells: Vec<_> = sample.iter().filter_map(|record| record.given(Some(place))).collect();
        let mut counts = HashMap::<_, usize>::default();
        cells.iter().for_each(|&cell| *counts.entry(cell).or_default() += 1);
        let mut values: Vec<_> = counts.into_iter().collect();
        values.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
        Self { place, heading, cells, values }
    }

    /// The place of the first of these words that its heading has.
    fn rank_among(&self, words: &[&str]) -> Option<usize> {
        words
            .iter()
            .position(|word| self.heading.has_word(&[word]) || self.heading.is_one_of(&[word]))
    }

    fn rank_as_time(&self) -> Option<usize> {
        let has_unit = matches!(self.heading.unit, Unit::Known(_));
        let rank = self.rank_among(&TIME_WORDS).or(has_unit.then_some(TIME_WORDS.len()));
        if self.heading.name == "time" { Some(0) } else { rank.map(|rank| rank + 1) }
    }

    /// `port` is a network's in `src_port`, and `case:concept:name` is a key.
    fn rank_as_kind(&self) -> Option<usize> {
        let (is_port, is_event) = (self.heading.lower == "port", self.heading.lower == "event");
        let rank = self.rank_among(&KIND_WORDS).filter(|&rank| is_port || rank > 0);
        let is_of_key = self.rank_as_key().is_some_and(|rank| KEY_WORDS[rank] != "id");
        rank.filter(|_| is_port || (!is_of_key && self.values.len() > usize::from(!is_event)))
    }

    fn rank_as_key(&self) -> Option<usize> {
        self.rank_among(&KEY_WORDS)
    }

    fn has_repeated_words(&self) -> bool {
        (2..self.cells.len()).contains(&self.values.len())
            && self.values.iter().all(|(value, _)| value.starts_with(char::is_alphabetic))
            && !STANDARD.contains(&&*self.heading.name)
    }

    /// How it spells `true`, if it holds only truths.
    fn truth(&self) -> Option<&'a str> {
        let mut values = self.values.iter().map(|(value, _)| *value);
        let is_truth =
            |it: &str| it.eq_ignore_ascii_case("true") || it.eq_ignore_ascii_case("false");
        values.clone().all(is_truth).then(|| values.find(|it| it.eq_ignore_ascii_case("true")))?
    }

    /// Its name, as a condition writes it.
    fn in_condition(&self) -> String {
        let name = &self.heading.text;
        let is_plain = name.split('.').all(is_word) && !matches!(&**name, "true" | "false" | "not");
        if is_plain { name.clone() } else { format!("`{name}`") }
    }
}
