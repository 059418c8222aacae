//! `--group-by`: a scenario for each key of a log.
//!
//! The rows stay in one list. A key's scenario is made from it only when its turn comes.
//!
//! All keys have one horizon. Suppose that one device stops logging while the others go on. If its
//! scenario ended at its own last row, the timeout that should catch its silence would lie past the
//! horizon, and the check would pass.

use std::sync::Arc;

use ffdevs_engine::internal::{Narrowing, ScenarioInternals, ScenarioNarrowing};
use ffdevs_engine::{Scenario, Time};
use foldhash::HashMap;

use super::Table;
use super::assembly::{self, Frame};
use super::causes::{self, Pairs};
use super::clock_names::ClockNames;
use super::clocks::Clocks;
use super::keys::{self, Key, KeyFacts, KeyedRows};
use super::whole_log::{Contradiction, Order, Solution, WholeLog};
use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, Remarks, Target, WarningKind,
};
use crate::flags::Flags;
use crate::rows::Rows;
use crate::times::Calendar;

/// The groups of one log. A group is known by the number of its key.
pub(super) struct Groups {
    file_name: String,
    columns: Vec<String>,
    rows: Rows,
    by_key: RowsByKey,
    causes: Pairs,
    clocks: Clocks,
    groups: Vec<Group>,
    /// The remarks about the whole file.
    remarks: Remarks,
    ports: Arc<[String]>,
}

struct Group {
    key: Key,
    /// Or why it is refused.
    frame: Result<Frame, Diagnostic>,
    calendar: Calendar,
    remarks: Option<Box<Remarks>>,
    narrowing: Option<Box<Narrowing>>,
}

/// The places of each key's rows, in file order.
struct RowsByKey {
    /// For each row, the number of its key.
    numbers: Vec<u32>,
    starts: Vec<usize>,
    places: Vec<usize>,
}

impl RowsByKey {
    fn new(numbers: Vec<u32>, keys: usize) -> Self {
        let (mut starts, mut places) = (vec![0; keys + 1], vec![0; numbers.len()]);
        numbers.iter().for_each(|&number| starts[number as usize] += 1);
        // Each start is first the end of its key's rows, and moves down as they are placed.
        (1..=keys).for_each(|key| starts[key] += starts[key - 1]);
        for (place, &number) in numbers.iter().enumerate().rev() {
            starts[number as usize] -= 1;
            places[starts[number as usize]] = place;
        }
        Self { numbers, starts, places }
    }

    fn of(&self, key: usize) -> &[usize] {
        &self.places[self.starts[key]..self.starts[key + 1]]
    }
}

impl Groups {
    /// A group for each set of values that the kept rows have in `columns`.
    ///
    /// A group need not have every clock that the flags name. Some group must, unless
    /// `is_one_of_many` says that the caller has looked for them in all its logs.
    pub(super) fn read(
        log: &Log,
        target: Target<'_>,
        columns: &[String],
        is_one_of_many: bool,
    ) -> Result<Self, Diagnostic> {
        let (file_name, flags) = (log.file_name(), &Flags::parse(&log.options, target)?);
        let KeyedRows { mut rows, numbers, keys, remarks } = keys::read(log, flags, columns)?;
        if keys.is_empty() {
            let error = Diagnostic::new("it has no rows to group").in_file(file_name);
            let reasons = remarks.warnings.iter().map(|it| it.message()).take(1);
            return Err(reasons.fold(error, Diagnostic::help));
        }
        if !is_one_of_many && keys.iter().any(|key| key.refusal.is_none()) {
            ClockNames::of([&rows], flags).check(flags)?;
        }
        let (causes, mut refusals) = causes::resolve(&rows, &numbers);
        let (by_key, mut frames) = (RowsByKey::new(numbers, keys.len()), HashMap::default());
        let groups = keys.into_iter().enumerate().map(|(number, facts)| {
            let KeyFacts { key, calendar, earliest_logged, has_other_times, remarks, refusal } =
                facts;
            let places = by_key.of(number);
            let moved = rows.count_from_midnight(places.iter().copied(), calendar, earliest_logged);
            let calendar = *moved.as_ref().unwrap_or(&calendar);
            let frame = match refusal.or(moved.err()).or_else(|| refusals.remove(&(number as u32)))
            {
                Some(refusal) => Err(refusal),
                None => {
                    let new = || Frame::new(calendar, flags, &flags.dialect);
                    frames.entry(calendar).or_insert_with(new).clone()
                }
            };
            let has_times_of_day = !places.is_empty() && !has_other_times;
            let frame = frame.map(|frame| frame.showing_times_of_day(has_times_of_day));
            Group { key, frame, calendar, remarks, narrowing: None }
        });
        let groups = groups.collect();
        rows.zone_name = flags.dialect.zone_name();
        let (ports, clocks) = (rows.ports.iter().cloned().collect(), Clocks::of(flags, &rows));
        let columns = columns.to_vec();
        let mut all =
            Self { file_name, columns, rows, by_key, causes, clocks, groups, remarks, ports };
        all.check_horizons(flags.until.is_some());
        all.bind()?;
        all.remarks = all.remarks.about(&all.file_name);
        Ok(all)
    }

    /// Warns if the groups cannot end at one time.
    fn check_horizons(&mut self, is_given: bool) {
        fn differ<T: PartialEq>(mut all: impl Iterator<Item = T>) -> bool {
            all.next().is_some_and(|first| all.any(|other| other != first))
        }
        let frames = self.groups.iter().filter_map(|group| group.frame.as_ref().ok());
        let calendars = self.groups.iter().map(|group| group.calendar);
        let calendars = calendars.chain(self.rows.unmatched.iter().map(|row| row.calendar));
        let message = if differ(frames.filter_map(|it| Some(it.calendar.absolute(it.until?)))) {
            "`--until` counts from each group's own first midnight, and these differ; give a date \
             to judge all groups up to one time"
        } else if !is_given
            && differ(calendars.filter(|it| *it != Calendar::Undecided).map(Calendar::kind))
        {
            "the groups have no horizon in common, since their times are not all numbers, all \
             dates, or all dates with zones; write them alike"
        } else {
            return;
        };
        self.remarks.warn(WarningKind::UNEVEN_HORIZON, message);
    }

    /// Gives each group the horizon of the whole log, and what the other groups' rows say of its times.
    fn bind(&mut self) -> Result<(), Diagnostic> {
        let Self { rows, by_key, causes, clocks, groups, remarks, .. } = self;
        let origins: Vec<_> = groups.iter().map(|it| it.calendar.absolute(Time::ZERO)).collect();
        let kinds: Vec<_> = groups.iter().map(|group| group.calendar.kind()).collect();
        let kind_of = |row: usize| kinds[by_key.numbers[row] as usize];
        if let Some(&(row, _)) = causes.iter().find(|&&(row, cause)| kind_of(row) != kind_of(cause))
        {
            return Err(rows
                .refusal(row, "`after` names a row whose time is of another kind")
                .help("write all times as numbers, as dates, or as dates with zones"));
        }
        let log = WholeLog::new(&rows.rows, (&by_key.numbers, &origins), causes, clocks);
        for kind in (0..Calendar::KINDS).filter(|kind| kinds.contains(kind)) {
            let places: Vec<_> = (0..rows.rows.len()).filter(|&row| kind_of(row) == kind).collect();
            let (mut solution, is_bad) = solve(&log, rows, by_key, &places, remarks)?;
            let unmatched = rows.unmatched.iter().filter(|row| row.calendar.kind() == kind);
            let horizon = log.horizon(places.into_iter(), unmatched, Some(&solution));
            for (key, group) in groups.iter_mut().enumerate().filter(|(key, _)| kinds[*key] == kind)
            {
                let Ok(frame) = &mut group.frame else { continue };
                if let Some(horizon) = horizon.filter(|_| frame.until.is_none()) {
                    frame.end_at(horizon);
                }
                let own = by_key.of(key);
                let (narrowing, is_exact) = if own.is_empty() || is_bad.get(key) == Some(&true) {
                    (Narrowing { drifted: log.drifts(own), ..Narrowing::default() }, true)
                } else {
                    log.narrowing(own, &mut solution)
                };
                group.narrowing = (narrowing != Narrowing::default()).then(|| narrowing.into());
                if !is_exact {
                    group.remarks.get_or_insert_default().warn(WarningKind::LOOSE_KEY, TOO_TANGLED);
                }
            }
        }
        Ok(())
    }

    /// The numbers of the keys, in the order of their values.
    pub(super) fn in_order(&self) -> Vec<usize> {
        keys::in_order(self.groups.iter().map(|group| &group.key))
    }

    /// `site=9 unit=a`.
    pub(super) fn name(&self, number: usize) -> String {
        self.groups[number].key.name(&self.columns)
    }

    pub(super) fn key(&self, number: usize) -> impl Iterator<Item = (&str, &str)> {
        self.groups[number].key.pairs(&self.columns)
    }

    /// A group's rows. The notes and warnings about the whole file come before its own.
    pub(super) fn table(&self, number: usize) -> Result<Table, Diagnostic> {
        let (group, places, rows) = (&self.groups[number], self.by_key.of(number), &self.rows.rows);
        let frame = group.frame.clone()?;
        let scenario = Scenario::new(places.iter().map(|&place| {
            let input = assembly::input(rows[place].clone());
            assembly::linked(input, place, rows, &self.causes, places)
        }));
        let scenario = scenario.placed(None, &self.rows.places[0]);
        let has = |clock: &str| places.iter().any(|&place| rows[place].clock() == Some(clock));
        let scenario =
            frame.around(self.clocks.add_to(scenario, has), self.rows.zone_name.as_ref());
        let scenario =
            group.narrowing.as_deref().cloned().into_iter().fold(scenario, Scenario::narrowed);
        let mut remarks = self.remarks.clone();
        if let Some(own) = group.remarks.as_deref() {
            remarks.append(own.clone().about(&format!(
                "{}, {}",
                self.file_name,
                self.name(number)
            )));
        }
        Ok(Table::new(scenario, remarks, self.ports.clone()))
    }
}

const TOO_TANGLED: &str = "not all that other keys' rows say of this key's times could be worked \
    out; `holds` and `fails` are true, but a `depends` may be one of those for the whole log";

/// Solves the bounds among these rows. If they contradict each other, it leaves out the keys that
/// contradict themselves, which the engine will refuse, and returns for each key whether it is one.
fn solve(
    log: &WholeLog<'_>,
    rows: &Rows,
    by_key: &RowsByKey,
    places: &[usize],
    remarks: &mut Remarks,
) -> Result<(Solution, Vec<bool>), Diagnostic> {
    if let Ok(solution) = log.solve(places, Order::AcrossKeys) {
        return Ok((solution, Vec::new()));
    }
    let keys = 0..by_key.starts.len() - 1;
    let is_bad: Vec<_> =
        keys.map(|key| log.solve(by_key.of(key), Order::AcrossKeys).is_err()).collect();
    let is_good = |row: &usize| !is_bad[by_key.numbers[*row] as usize];
    let places: Vec<_> = places.iter().copied().filter(is_good).collect();
    let solution = log.solve(&places, Order::AcrossKeys).or_else(|first| {
        // A log that is sorted by key has its order only within each.
        let solution = log.solve(&places, Order::WithinKeys).map_err(|contradiction| {
            let cause =
                format!("no choice of times puts {} in their order", lines(rows, &contradiction));
            let help =
                "the offsets are the same for all keys; widen `--offset`, or the uncertainty";
            let mend = log.mend(&places).map(|mend| format!(". {mend}")).unwrap_or_default();
            rows.refusal(contradiction.0[0], cause).help(format!("{help}{mend}"))
        })?;
        let message = format!(
            "{} cannot be in their source's order, so rows keep that only within each key; if that \
             is meant, give the key's column as `--source`",
            lines(rows, &first)
        );
        remarks.warn(WarningKind::LOOSE_KEY, message);
        Ok::<_, Diagnostic>(solution)
    })?;
    Ok((solution, is_bad))
}

/// `lines 3, 4, 9`.
fn lines(rows: &Rows, Contradiction(places): &Contradiction) -> String {
    const MOST: usize = 8;
    let mut lines: Vec<_> = places.iter().map(|&place| rows.rows[place].line).collect();
    lines.sort_unstable();
    lines.dedup();
    let names: Vec<_> = lines.iter().take(MOST).map(|&line| rows.places[0].name(line)).collect();
    let (nouns, shown): (Vec<_>, Vec<_>) = names.iter().filter_map(|it| it.split_once(' ')).unzip();
    format!(
        "{}s {}{}",
        nouns[0],
        shown.join(", "),
        if lines.len() > MOST { " and more" } else { "" }
    )
}
