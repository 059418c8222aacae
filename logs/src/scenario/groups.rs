//! `--group-by`: one pass over a log gives a scenario for each group of its rows.

use std::sync::Arc;

use ffdevs_engine::{Coupled, Model, Ports, Scenario};
use foldhash::{HashMap, HashSet};

use super::assembly::{self, Assembled};
use super::clock_names::ClockNames;
use super::horizon::{Horizons, LastRow};
use super::unused_flags;
use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, MOST_LISTED, Remarks, Target, WarningKind, counted,
    listed_up_to,
};
use crate::flags::Flags;
use crate::formats::{Format, encoding};
use crate::rows::{LogReader, MOST_ROWS, OpenLog, RowReader, Rows, Selected};

/// The cells of a row in the columns of `--group-by`.
type Key = Vec<String>;

/// The rows of one group. A bad cell refuses its own group alone.
pub(super) struct Group {
    name: String,
    /// The rows that could be read, even if the group is refused for another row.
    pub(super) rows: Rows,
    pub(super) remarks: Result<Remarks, Diagnostic>,
}

/// A group for each set of values that the kept rows have in `columns`, with a name such as `site=9`.
///
/// A group need not have every clock that the flags name. Some group must, unless
/// `is_one_of_many` says that the caller has looked for them in all its logs.
pub(crate) fn groups(
    log: &Log,
    target: Target<'_>,
    columns: &[String],
    is_one_of_many: bool,
) -> Result<Vec<(String, MemberRows)>, Diagnostic> {
    let (file_name, flags) = (&log.file_name(), &Flags::parse(&log.options, target)?);
    let (groups, mut shared, ports) = read(log, flags, columns)?;
    if groups.is_empty() {
        return Err(Diagnostic::new("it has no rows to group").in_file(file_name));
    }
    if !is_one_of_many && groups.iter().any(|group| group.remarks.is_ok()) {
        ClockNames::of(groups.iter().map(|group| &group.rows), flags).check(flags)?;
    }
    let groups = groups.into_iter().map(|Group { name, rows, remarks }| {
        let last = LastRow::of(&rows, flags);
        let assembled = remarks.and_then(|remarks| {
            let remarks = remarks.about(&format!("{file_name}, {name}"));
            Ok((assembly::scenario(rows, flags, &flags.dialect)?, remarks))
        });
        (name, last, assembled)
    });
    let groups: Vec<_> = groups.collect();
    let assembled = groups.iter().map(|(_, last, it)| (*last, it.as_ref().ok().map(|it| &it.0)));
    let inputs = ports.iter().cloned().fold(Ports::new(), Ports::input);
    let model = Model::new("log", Coupled::new(inputs)).expect("the ports differ");
    let horizons = horizons(assembled, &model, flags, &mut shared);
    let shared = Arc::new(shared.about(file_name));
    let groups = groups.into_iter().map(|(name, _, assembled)| match assembled {
        Ok((Assembled { scenario, calendar, .. }, remarks)) => {
            let until = horizons.as_ref().and_then(|horizons| horizons.on(calendar));
            let scenario = until.into_iter().fold(scenario, Scenario::until);
            (name, MemberRows::Read(scenario, remarks, shared.clone(), ports.clone()))
        }
        Err(error) => (name, MemberRows::Refused(error)),
    });
    Ok(groups.collect())
}

/// The horizon that all groups share, unless `--until` gives it.
fn horizons<'a>(
    groups: impl Iterator<Item = (Option<LastRow>, Option<&'a Assembled>)>,
    model: &Model,
    flags: &Flags<'_>,
    remarks: &mut Remarks,
) -> Option<Horizons> {
    if flags.until.is_some() {
        let end = |it: &Assembled| it.until.map(|until| it.calendar.absolute(until));
        let mut ends = groups.filter_map(|(_, assembled)| end(assembled?));
        if ends.next().is_some_and(|first| ends.any(|other| other != first)) {
            remarks.warn(
                WarningKind::UNEVEN_HORIZON,
                "`--until` counts from each group's own first midnight, and these differ; give a \
                 date to judge all groups up to one time",
            );
        }
        return None;
    }
    let lasts = groups.filter_map(|(last, it)| Some((last?, it.map(|it| &it.scenario))));
    let horizons = Horizons::of(lasts.collect(), model, flags);
    if !horizons.are_of_one_kind() {
        remarks.warn(
            WarningKind::UNEVEN_HORIZON,
            "the groups have no horizon in common, since their times are not all numbers, all \
             dates, or all dates with zones; write them alike",
        );
    }
    Some(horizons)
}

/// The groups in order of name, and the remarks about the whole file.
pub(super) fn read(
    log: &Log,
    flags: &Flags<'_>,
    columns: &[String],
) -> Result<(Vec<Group>, Remarks, Arc<[String]>), Diagnostic> {
    let (file_name, mut shared) = (&log.file_name(), Remarks::default());
    let bytes = encoding::read(log).map_err(|error| error.in_file(file_name))?;
    let reading = LogReader { file_name, name: None, flags };
    let mut ports = Vec::new();
    let (groups, facts) = reading.open(&bytes, columns, &mut shared, |log, format, remarks| {
        let readers = sort_rows(log, format, columns, &mut ports, remarks)?.into_iter();
        let groups = in_order(readers.collect()).map(|(key, (reader, refusal))| {
            let mut remarks = Remarks::default();
            let (rows, outcome) = reader.finish(&mut remarks);
            let outcome = refusal.map_or(outcome, Err).map_err(|it| it.in_file(file_name));
            Group { name: name(columns, &key), rows, remarks: outcome.map(|()| remarks) }
        });
        Ok(groups.collect())
    })?;
    unused_flags::warn(&[(&log.options, facts)], &mut shared);
    ports.sort();
    ports.dedup();
    Ok((groups, shared, ports.into()))
}

/// A group's reader, and why it could not read a row, if there was such a row.
type Reader<'a> = (RowReader<'a>, Option<Diagnostic>);

/// Gives each row to the reader of its key, and reports the keys whose rows were all dropped.
fn sort_rows<'a>(
    log: &OpenLog<'a>,
    format: Format<'_>,
    columns: &[String],
    ports: &mut Vec<String>,
    remarks: &mut Remarks,
) -> Result<HashMap<Key, Reader<'a>>, Diagnostic> {
    let (mut readers, mut count) = (HashMap::<Key, Reader<'a>>::default(), 0);
    let (mut uncoded, mut filtered) = (HashSet::default(), HashSet::default());
    let mut key = vec![String::new(); columns.len()];
    *ports = log.each_row(format, remarks, |record, choice| {
        for (value, &column) in key.iter_mut().zip(&log.columns.groups) {
            record.cell(column).clone_into(value);
        }
        let dropped = match choice {
            Selected::OtherCode => &mut uncoded,
            Selected::FilteredOut => &mut filtered,
            Selected::Kept(port) => {
                count += 1;
                if count > MOST_ROWS {
                    let cause = format!("`--group-by` takes at most {MOST_ROWS} rows");
                    return Err(Diagnostic::new(cause));
                }
                let (reader, refusal) = match readers.get_mut(&key) {
                    Some(reader) => reader,
                    None => readers
                        .entry(key.clone())
                        .or_insert((RowReader::new(log, Rows::default()), None)),
                };
                if let Err(error) = reader.read(record, port) {
                    refusal.get_or_insert(error.at_line(record.line as usize));
                }
                return Ok(());
            }
        };
        // A dropped row whose key cells are all empty is not reported as a lost group.
        if !dropped.contains(&key) && key.iter().any(|value| !value.is_empty()) {
            dropped.insert(key.clone());
        }
        Ok(())
    })?;
    filtered.retain(|key| !readers.contains_key(key) && !uncoded.contains(key));
    uncoded.retain(|key| !readers.contains_key(key));
    if let Some(keys) = described(columns, uncoded) {
        let message = format!(
            "no row was kept of {keys}, since none has a code that `--port` names; such a group \
             gets no answer"
        );
        remarks.warn(WarningKind::EMPTY_GROUP, message);
    }
    if let Some(keys) = described(columns, filtered) {
        remarks.note(format!("`--where` leaves no row of {keys}"));
    }
    Ok(readers)
}

/// ``2 groups (`key=c`, `key=d`)``, or nothing if there are none.
fn described(columns: &[String], keys: HashSet<Key>) -> Option<String> {
    let groups = (!keys.is_empty()).then(|| counted(keys.len(), "group"))?;
    let keys = in_order(keys.into_iter().map(|key| (key, ())).collect());
    let names = keys.map(|(key, ())| name(columns, &key));
    Some(format!("{groups} ({})", listed_up_to(MOST_LISTED, names)))
}

fn in_order<T>(mut keyed: Vec<(Key, T)>) -> impl ExactSizeIterator<Item = (Key, T)> {
    // The length comes first so that 9 stands before 10.
    keyed.sort_by_cached_key(|(key, _)| {
        key.iter().map(|value| (value.len(), value.clone())).collect::<Vec<_>>()
    });
    keyed.into_iter()
}

fn name(columns: &[String], key: &Key) -> String {
    let pairs = columns.iter().zip(key).map(|(column, value)| format!("{column}={value}"));
    pairs.collect::<Vec<_>>().join(" ")
}

/// The rows of one of many scenarios.
pub(super) enum MemberRows {
    /// A whole file, which the thread that runs its scenario will read.
    Unread {
        is_in_folder: bool,
    },
    /// A group, which was read with the others: its scenario, its own remarks, and those about the
    /// whole file.
    Read(Scenario, Remarks, Arc<Remarks>, Arc<[String]>),
    Refused(Diagnostic),
}
