//! Which rows are kept, and the port of each: `--where`, `--where-any`, `--port`, `--event` and the
//! `port` column.
//!
//! Cells are compared as text, since `04` and `4`, or `1.1` and `1.10`, can be different codes.
//! A row that is dropped for its spelling alone gets a warning.

use ffdevs_engine::{Model, Text};
use foldhash::HashSet;

use super::events::EventTests;
use super::values::is_spreadsheet_error;
use crate::base::{
    Diagnostic, DiagnosticInternals, Interner, LineCount, Remarks, WarningKind, counted, listed,
    quoted,
};
use crate::columns::{Columns, Heading, Record};
use crate::flags::{Flags, no_such_port};

/// Whether a row is kept, or which flag drops it.
pub(crate) enum Selected<'a> {
    /// The row is kept, and is an input for each of these ports. A sample for `--edges` has none:
    /// its ports come from the signals that change.
    Kept(&'a [Text]),
    FilteredOut,
    OtherCode,
    /// It meets no `--event`. Its time still shows that the log went on.
    NoEvent,
}

pub(crate) struct Selection<'a> {
    model: Option<&'a Model>,
    headings: &'a [Heading],
    filters: Vec<CellTest<'a>>,
    /// Those of `--where-any`.
    alternatives: Vec<CellTest<'a>>,
    events: EventTests<'a>,
    /// The ports of the last row that was kept.
    chosen: Vec<Text>,
    /// Each code of `--port`, with its port.
    codes: Vec<(CellTest<'a>, Text)>,
    port_column: Option<usize>,
    only_port: Option<Text>,
    /// The model's ports or, with no model, those that rows have had.
    ports: Interner,
    /// The rows that passed the filters and had none of the codes, and the codes that they had.
    skipped: usize,
    other_codes: DistinctTexts,
    /// The rows dropped for their spelling.
    misspelt: LineCount,
    /// The rows dropped where `--where` found nothing to compare: they may be cut short.
    blank: LineCount,
    /// The rows dropped where a spreadsheet left an error in place of the cell to compare.
    lost: LineCount,
}

/// Tests whether a column holds a given text.
struct CellTest<'a> {
    column: usize,
    wanted: &'a str,
    /// `wanted`, without the zeros that do not change a number.
    plain: &'a str,
    ever_held: bool,
    /// The other texts that the column had before the first match, for a message if none matches.
    others: DistinctTexts,
}

impl<'a> Selection<'a> {
    pub(crate) fn new(columns: &'a Columns<'a>, flags: &'a Flags<'a>, delimiter: u8) -> Self {
        let model = flags.model;
        let mut ports = Interner::default();
        for port in model.into_iter().flat_map(Model::inputs) {
            ports.intern(port);
        }
        let filters = columns.routing.filters.iter().zip(&columns.filters);
        let alternatives = columns.routing.alternatives.iter().zip(&columns.alternatives);
        let codes = columns
            .routing
            .codes
            .iter()
            .zip(&columns.codes)
            .map(|(code, &column)| (CellTest::new(column, code.code), ports.intern(code.port)));
        Self {
            model,
            headings: columns.headings,
            filters: filters.map(|(filter, &column)| CellTest::new(column, filter.value)).collect(),
            alternatives: alternatives
                .map(|(it, &column)| CellTest::new(column, it.value))
                .collect(),
            events: EventTests::new(columns, flags, delimiter),
            chosen: Vec::new(),
            codes: codes.collect(),
            port_column: columns.port,
            only_port: columns.only_port.map(|port| ports.intern(port)),
            ports,
            skipped: 0,
            other_codes: DistinctTexts::default(),
            misspelt: LineCount::default(),
            blank: LineCount::default(),
            lost: LineCount::default(),
        }
    }

    pub(crate) fn choose(&mut self, record: &Record<'_>) -> Result<Selected<'_>, Diagnostic> {
        if !self.passes_filters(record) {
            self.count_doubt(record);
            return Ok(Selected::FilteredOut);
        }
        self.chosen.clear();
        if let Some(column) = self.port_column {
            let port = self.named_port(record.cell(column))?;
            self.chosen.push(port);
        } else if !self.events.is_empty() {
            self.events.test(record, &mut self.chosen)?;
            if self.chosen.is_empty() {
                return Ok(Selected::NoEvent);
            }
        } else if self.codes.is_empty() {
            self.chosen.extend(self.only_port.clone());
        } else if let Some(port) = self.coded_port(record)? {
            self.chosen.push(port);
        } else {
            self.count_doubt(record);
            return Ok(Selected::OtherCode);
        }
        Ok(Selected::Kept(&self.chosen))
    }

    fn passes_filters(&mut self, record: &Record<'_>) -> bool {
        // Every alternative is tried, so that each learns whether it ever holds.
        self.filters.iter_mut().all(|filter| filter.keeps(record))
            && (self.alternatives.iter_mut().map(|it| it.keeps(record)))
                .reduce(|one, other| one || other)
                .unwrap_or(true)
    }

    fn named_port(&mut self, name: &str) -> Result<Text, Diagnostic> {
        const NO_PORT: &str = "the row has no port";
        match self.model {
            None if name.is_empty() => Err(Diagnostic::new(NO_PORT)),
            None => Ok(self.ports.intern(name)),
            Some(model) => self.ports.get(name).ok_or_else(|| {
                let cause =
                    if name.is_empty() { NO_PORT.into() } else { no_such_port(name, model) };
                Diagnostic::new(cause).suggesting(name, "input ports", model.inputs())
            }),
        }
    }

    /// The model's ports or, with no model, those that rows have had.
    pub(crate) fn ports(&self) -> Vec<String> {
        self.ports.sorted()
    }

    fn coded_port(&mut self, record: &Record<'_>) -> Result<Option<Text>, Diagnostic> {
        let mut found: Option<&Text> = None;
        for (test, port) in &mut self.codes {
            if test.holds(record)
                && let Some(other) = found.replace(port).filter(|other| **other != *port)
            {
                let (other, port) = (quoted(other), quoted(port));
                let cause = format!("`--port` gives this row two ports, {other} and {port}");
                return Err(Diagnostic::new(cause));
            }
        }
        let found = found.cloned();
        if found.is_none() {
            self.skipped += 1;
            for same_column in self.codes.chunk_by(|a, b| a.0.column == b.0.column) {
                self.other_codes.add(record.cell(same_column[0].0.column));
            }
        }
        Ok(found)
    }

    /// Counts a dropped row that the user may have meant to keep.
    fn count_doubt(&mut self, record: &Record<'_>) {
        let nearly = |test: &CellTest<'_>| test.nearly_holds(record);
        let is_blank = |test: &CellTest<'_>| record.cell(test.column).is_empty();
        let may_hold =
            |test: &CellTest<'_>| is_spreadsheet_error(record.cell(test.column)) || nearly(test);
        let would_keep = |holds: &dyn Fn(&CellTest<'_>) -> bool| {
            self.filters.iter().all(holds)
                && (self.alternatives.is_empty() || self.alternatives.iter().any(holds))
                && (self.codes.is_empty() || self.codes.iter().any(|(test, _)| holds(test)))
        };
        if would_keep(&may_hold) {
            let count = if would_keep(&nearly) { &mut self.misspelt } else { &mut self.lost };
            count.add(record.line);
        } else if !self.filters.iter().all(nearly)
            && self.filters.iter().all(|filter| is_blank(filter) || nearly(filter))
        {
            self.blank.add(record.line);
        }
    }

    /// Reports the dropped rows, and refuses flags that drop them all.
    pub(crate) fn finish(self, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        let heading = |test: &CellTest<'_>| &self.headings[test.column];
        let among = |filtered| if filtered { "in the rows that `--where` leaves, " } else { "" };
        let failed = self.filters.iter().enumerate().find(|(_, filter)| !filter.ever_held);
        if let Some((place, filter)) = failed.filter(|(_, filter)| !filter.others.is_empty()) {
            let flag = quoted(&format!("--where {}={}", heading(filter).text, filter.wanted));
            let (among, column) = (among(place > 0), heading(filter).quoted());
            return Err(Diagnostic::new(format!("{flag} keeps no row"))
                .help(format!("{among}{column} holds {}", filter.others.listed())));
        }
        let is_filtered = !self.filters.is_empty();
        for test in self.alternatives.iter().filter(|it| !it.ever_held && !it.others.is_empty()) {
            let flag = quoted(&format!("--where-any {}={}", heading(test).text, test.wanted));
            let (among, column) = (among(is_filtered), heading(test).quoted());
            let held = format!("{among}{column} holds {}", test.others.listed());
            if self.alternatives.iter().all(|test| !test.ever_held) {
                return Err(Diagnostic::new("`--where-any` keeps no row").help(held));
            }
            remarks.warn(WarningKind::UNUSED_FLAG, format!("{flag} keeps no row; {held}"));
        }
        let among = among(is_filtered || !self.alternatives.is_empty());
        let unseen = || self.codes.iter().map(|(test, _)| test).filter(|test| !test.ever_held);
        if self.skipped > 0 {
            let others = self.other_codes.listed();
            if unseen().count() == self.codes.len() {
                return Err(Diagnostic::new("`--port` keeps no row: none has one of its codes")
                    .help(format!("{among}the codes are {others}")));
            }
            let rows = counted(self.skipped, "row");
            remarks.note(format!("skipped {rows} with other codes than `--port` names: {others}"));
        }
        for test in unseen() {
            let (column, code) = (heading(test).quoted(), quoted(test.wanted));
            let absence = format!("{among}{column} never holds the code {code}");
            // With no skipped row, the code cannot be a misspelling of one in the log, so a note is
            // enough.
            if self.skipped == 0 {
                remarks.note(absence);
            } else {
                let remedy = "correct it in `--port`, or leave it out";
                remarks.warn(WarningKind::UNUSED_FLAG, format!("{absence}; {remedy}"));
            }
        }
        if let Some(rows) = self.misspelt.described_among("row", &remarks.places) {
            remarks.warn(
                WarningKind::DROPPED_ROWS,
                format!(
                    "skipped {rows} that `--where` and `--port` would keep but for case or zeros: \
                 they compare text, so `4` is not `04` or `4.0`; `--port` can name both spellings"
                ),
            );
        }
        if let Some(rows) = self.lost.described_among("row", &remarks.places) {
            remarks.warn(WarningKind::DROPPED_ROWS, format!(
                "skipped {rows} with a spreadsheet's error in a column that `--where` or `--port` \
                 tests; mend those cells"
            ));
        }
        if let Some(rows) = self.blank.described_among("row", &remarks.places) {
            remarks.note(format!("skipped {rows} with nothing in a column that `--where` tests"));
        }
        self.events.finish(remarks)
    }
}

impl<'a> CellTest<'a> {
    fn new(column: usize, wanted: &'a str) -> Self {
        Self {
            column,
            wanted,
            plain: without_zeros(wanted),
            ever_held: false,
            others: DistinctTexts::default(),
        }
    }

    fn holds(&mut self, record: &Record<'_>) -> bool {
        let holds = record.cell(self.column) == self.wanted;
        self.ever_held |= holds;
        holds
    }

    /// The same for a filter, which remembers what else its column held.
    fn keeps(&mut self, record: &Record<'_>) -> bool {
        let holds = self.holds(record);
        if !self.ever_held {
            self.others.add(record.cell(self.column));
        }
        holds
    }

    fn nearly_holds(&self, record: &Record<'_>) -> bool {
        without_zeros(record.cell(self.column)).eq_ignore_ascii_case(self.plain)
    }
}

/// The cell without the zeros that do not change a number: `04` and `4.0` both give `4`.
pub(crate) fn without_zeros(cell: &str) -> &str {
    let mut digits = cell.trim_start_matches(['+', '0']);
    if digits.bytes().any(|byte| byte == b'.' || byte == b',') {
        digits = digits.trim_end_matches('0').trim_end_matches(['.', ',']);
    }
    if digits.is_empty() && !cell.is_empty() { "0" } else { digits }
}

/// Some of the distinct texts of a column, to show in a message.
#[derive(Default)]
pub(super) struct DistinctTexts(HashSet<String>);

impl DistinctTexts {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn add(&mut self, cell: &str) {
        const MOST_KEPT: usize = 256;
        if self.0.len() < MOST_KEPT && !self.0.contains(cell) {
            self.0.insert(cell.to_owned());
        }
    }

    /// Shortest first, which puts numbers in order.
    pub(super) fn listed(&self) -> String {
        let mut texts: Vec<_> = self.0.iter().collect();
        texts.sort_by_key(|text| (text.len(), *text));
        listed(texts)
    }
}
