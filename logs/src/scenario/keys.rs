//! `--group-by`: one pass over a log finds the key of each row.

use std::hash::BuildHasher;

use ffdevs_engine::{Text, Time};
use foldhash::HashSet;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::{span_links, unused_flags};
use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, MOST_LISTED, Remarks, WarningKind, counted,
    listed_up_to, quoted,
};
use crate::columns::Record;
use crate::flags::{Flags, LinePattern};
use crate::formats::{Format, Source};
use crate::rows::{LogReader, MOST_ROWS, OpenLog, RowReader, Rows, Selected, Series};
use crate::times::Calendar;

/// What stands between the values of a key. No text of a log has it, unless JSON escapes one.
pub const BETWEEN: char = '\0';

/// The cells of a row in the columns of `--group-by`.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key(Box<str>);

impl std::borrow::Borrow<str> for Key {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl Key {
    /// Each column, with its value.
    pub(super) fn pairs<'a>(
        &'a self,
        columns: &'a [String],
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        columns.iter().map(String::as_str).zip(self.0.splitn(columns.len(), BETWEEN))
    }

    /// `site=9 unit=a`.
    pub(super) fn name(&self, columns: &[String]) -> String {
        let mut name = String::with_capacity(self.0.len() + 24);
        for (place, (column, value)) in self.pairs(columns).enumerate() {
            name.extend([if place == 0 { "" } else { " " }, column, "=", value]);
        }
        name
    }

    /// What keys are sorted by. The length of a value comes first, so that 9 stands before 10.
    fn rank(&self) -> impl Iterator<Item = (usize, &str)> {
        self.0.split(BETWEEN).map(|value| (value.len(), value))
    }
}

/// The places of these keys, in the order of the keys.
pub(super) fn in_order<'a>(keys: impl Iterator<Item = &'a Key>) -> Vec<usize> {
    // The start of the first value settles most comparisons, with no look at the key itself.
    let start = |key: &Key| {
        let (length, value) = key.rank().next().unwrap_or_default();
        let bytes = std::array::from_fn(|place| value.as_bytes().get(place).copied().unwrap_or(0));
        (length, u64::from_be_bytes(bytes))
    };
    let mut keys: Vec<_> = keys.enumerate().map(|(place, key)| (start(key), key, place)).collect();
    keys.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.rank().cmp(b.1.rank())));
    keys.into_iter().map(|(.., place)| place).collect()
}

/// Numbers keys in the order in which they first come.
#[derive(Default)]
struct KeyNumbers {
    keys: Vec<Key>,
    /// Each number, with half of its key's hash. So the table stays small, and grows with no look
    /// at the keys.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
}

impl KeyNumbers {
    fn spread(half: u32) -> u64 {
        u64::from(half) << 32 | u64::from(half)
    }

    fn find(&self, key: &str) -> Option<u32> {
        let half = self.hasher.hash_one(key) as u32;
        let is_it = |it: &(u32, u32)| it.1 == half && *self.keys[it.0 as usize].0 == *key;
        self.table.find(Self::spread(half), is_it).map(|(number, _)| *number)
    }

    fn add(&mut self, key: &str) -> u32 {
        let entry = (self.keys.len() as u32, self.hasher.hash_one(key) as u32);
        self.table.insert_unique(Self::spread(entry.1), entry, |it| Self::spread(it.1));
        self.keys.push(Key(key.into()));
        entry.0
    }
}

/// The rows of a log, and their keys. A key's number is its place in `keys`.
pub(super) struct KeyedRows {
    pub(super) rows: Rows,
    /// For each row, the number of its key.
    pub(super) numbers: Vec<u32>,
    pub(super) keys: Vec<KeyFacts>,
    /// The remarks about the whole file.
    pub(super) remarks: Remarks,
}

/// What the rows of one key have shown.
pub(super) struct KeyFacts {
    pub(super) key: Key,
    pub(super) calendar: Calendar,
    pub(super) earliest_logged: Option<Time>,
    pub(super) has_other_times: bool,
    pub(super) remarks: Option<Box<Remarks>>,
    /// Why its first bad row could not be read. That refuses its own key alone.
    pub(super) refusal: Option<Diagnostic>,
}

pub(super) fn read(
    log: &Log,
    flags: &Flags<'_>,
    columns: &[String],
) -> Result<KeyedRows, Diagnostic> {
    let (file_name, mut remarks) = (&log.file_name(), Remarks::default());
    let source = Source::of(log).map_err(|error| error.in_file(file_name))?;
    let reading = LogReader { file_name, name: None, flags };
    let (mut read, facts) =
        reading.open(&source, columns, &mut remarks, |log, format, remarks| {
            warn_of_missing_groups(log, remarks);
            Sorter::new(log).sort(format, columns, remarks)
        })?;
    span_links::add(&mut read.rows, flags, &mut remarks);
    unused_flags::warn(&[(&log.options, facts)], &mut remarks);
    Ok(KeyedRows { remarks, ..read })
}

/// The lines of a pattern that lacks a key's group would be seen by no true key.
pub(super) fn warn_of_missing_groups(log: &OpenLog<'_>, remarks: &mut Remarks) {
    let patterns = &log.reading.flags.patterns;
    for heading in log.columns.groups.iter().map(|&column| &log.columns.headings[column]) {
        let has_it = |it: &&LinePattern<'_>| {
            it.regex.capture_names().any(|name| name == Some(&heading.text))
        };
        if patterns.iter().any(|it| has_it(&it))
            && let Some(pattern) = patterns.iter().find(|it| !has_it(it))
        {
            let (flag, column) = (quoted(&format!("--match {}", pattern.name)), heading.quoted());
            let message = format!(
                "{flag} has no group {column}, so its lines have an empty key, and no other key \
                 sees them; add the group"
            );
            remarks.warn(WarningKind::EMPTY_GROUP, message);
        }
    }
}

/// Gives each record to one reader, with the series of its key.
struct Sorter<'a> {
    log: OpenLog<'a>,
    reader: RowReader<'a>,
    /// A series with no rows, which each key starts from.
    blank: Series<'a>,
    known: KeyNumbers,
    series: Vec<(Series<'a>, Option<Diagnostic>)>,
    numbers: Vec<u32>,
    /// The keys of rows that `--where` drops, and of those that get no port.
    filtered: HashSet<Key>,
    portless: HashSet<Key>,
}

impl<'a> Sorter<'a> {
    fn new(log: &OpenLog<'a>) -> Self {
        let (known, series, numbers, filtered, portless) = Default::default();
        let (reader, blank) =
            (RowReader::new(log, Rows::default()), Series::new(log, Calendar::Undecided));
        Self { log: *log, reader, blank, known, series, numbers, filtered, portless }
    }

    fn sort(
        mut self,
        format: Format<'_>,
        columns: &[String],
        remarks: &mut Remarks,
    ) -> Result<KeyedRows, Diagnostic> {
        let (log, mut joined, mut unmatched) = (self.log, String::new(), self.blank.for_key(0));
        let ports = log.each_row(format, remarks, |record, choice| {
            let key = key_of(record, &log.columns.groups, &mut joined);
            let dropped = match choice {
                Selected::Kept(ports) => return self.keep(record, ports, key),
                Selected::FilteredOut => &mut self.filtered,
                Selected::OtherCode => &mut self.portless,
                Selected::NoEvent => {
                    self.reader.pass(record, &mut unmatched);
                    &mut self.portless
                }
            };
            // A dropped row whose key cells are all empty is not reported as a lost group.
            if !dropped.contains(key) && key.chars().any(|c| c != BETWEEN) {
                dropped.insert(Key(key.into()));
            }
            Ok(())
        })?;
        self.report_lost_keys(columns, remarks);
        let mut rows = self.reader.finish(remarks)?;
        rows.ports.extend(ports);
        let facts =
            self.series.into_iter().zip(self.known.keys).map(|((mut series, refusal), key)| {
                let mut own = Remarks::default();
                series.finish(&log, &mut own);
                KeyFacts {
                    key,
                    calendar: series.calendar(),
                    earliest_logged: series.earliest_logged,
                    has_other_times: series.has_other_times(),
                    remarks: (!own.is_empty()).then(|| own.into()),
                    refusal,
                }
            });
        let keys = facts.collect();
        Ok(KeyedRows { rows, numbers: self.numbers, keys, remarks: Remarks::default() })
    }

    fn keep(&mut self, record: &Record<'_>, ports: &[Text], key: &str) -> Result<(), Diagnostic> {
        if self.reader.count().max(self.series.len()) >= MOST_ROWS {
            return Err(Diagnostic::new(format!("`--group-by` takes at most {MOST_ROWS} rows")));
        }
        let number = self.known.find(key).unwrap_or_else(|| {
            let number = self.known.add(key);
            self.series.push((self.blank.for_key(number), None));
            number
        });
        let (series, refusal) = &mut self.series[number as usize];
        if let Err(error) = self.reader.read(record, ports, series) {
            let file_name = self.log.reading.file_name;
            let error = error.at_line(record.line as usize).among(&self.log.header.known.places);
            refusal.get_or_insert_with(|| error.in_file(file_name));
        }
        self.numbers.resize(self.reader.count(), number);
        Ok(())
    }

    /// Reports the keys whose rows were all dropped.
    fn report_lost_keys(&mut self, columns: &[String], remarks: &mut Remarks) {
        self.filtered
            .retain(|key| self.known.find(&key.0).is_none() && !self.portless.contains(key));
        self.portless.retain(|key| self.known.find(&key.0).is_none());
        if let Some(keys) = described(columns, &self.portless) {
            let has_events = !self.log.reading.flags.events.is_empty();
            let test =
                if has_events { "meets an `--event`" } else { "has a code that `--port` names" };
            let message = format!(
                "no row was kept of {keys}, since none {test}; such a group gets no answer"
            );
            remarks.warn(WarningKind::EMPTY_GROUP, message);
        }
        if let Some(keys) = described(columns, &self.filtered) {
            remarks.note(format!("`--where` leaves no row of {keys}"));
        }
    }
}

/// The text of a record's key. That of several columns is put together in `joined`.
pub(super) fn key_of<'a>(
    record: &'a Record<'_>,
    columns: &[usize],
    joined: &'a mut String,
) -> &'a str {
    if let [column] = *columns {
        return record.cell(column);
    }
    joined.clear();
    for &column in columns {
        joined.push_str(record.cell(column));
        joined.push(BETWEEN);
    }
    joined.pop();
    joined
}

/// ``2 groups (`key=c`, `key=d`)``, or nothing if there are none.
fn described(columns: &[String], keys: &HashSet<Key>) -> Option<String> {
    let groups = (!keys.is_empty()).then(|| counted(keys.len(), "group"))?;
    let keys: Vec<_> = keys.iter().collect();
    let names = in_order(keys.iter().copied()).into_iter().map(|place| keys[place].name(columns));
    Some(format!("{groups} ({})", listed_up_to(MOST_LISTED, names)))
}
