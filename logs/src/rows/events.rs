//! `--event`: the conditions that a row meets give its ports.

use ffdevs_engine::{Text, Value};

use super::selection::DistinctTexts;
use super::values::Values;
use crate::base::{
    Cells, Diagnostic, DiagnosticInternals, Interner, LineCount, Remarks, WarningKind, quoted,
};
use crate::columns::{Columns, Heading, Record};
use crate::flags::{Event, Flags};
use crate::times::Numbers;

/// Tests each row of one log against every `--event`.
pub(super) struct EventTests<'a> {
    tests: Vec<Test<'a>>,
    headings: &'a [Heading],
    numbers: Numbers,
    unmatched: LineCount,
    is_one_of_several: bool,
}

struct Test<'a> {
    event: &'a Event<'a>,
    port: Text,
    columns: &'a [usize],
    ever_held: bool,
    /// The rows that it could not judge, since a cell is empty.
    undecided: LineCount,
    /// What its first column held before the first match, for a message if none matches.
    others: DistinctTexts,
}

/// The cells of one record that one condition reads.
struct RecordCells<'a> {
    record: &'a Record<'a>,
    columns: &'a [usize],
    headings: &'a [Heading],
    numbers: &'a mut Numbers,
}

impl Cells for RecordCells<'_> {
    fn text(&self, place: usize) -> &str {
        self.record.cell(self.columns[place])
    }

    fn value(&mut self, place: usize) -> Result<Value, Diagnostic> {
        let heading = &self.headings[self.columns[place]];
        if heading.is_text {
            let cause = format!("{} holds hexadecimal text, and no numbers", heading.quoted());
            let example = quoted(&format!("{} == \"{}\"", heading.text, self.text(place)));
            return Err(
                Diagnostic::new(cause).help(format!("compare it with a text, as in {example}"))
            );
        }
        let mut values = Values { texts: &mut Interner::default(), numbers: self.numbers };
        values.read(self.record.at(self.columns[place]))
    }
}

impl<'a> EventTests<'a> {
    pub(super) fn new(columns: &'a Columns<'a>, flags: &'a Flags<'a>, delimiter: u8) -> Self {
        let tests = flags.events.iter().zip(&columns.events).map(|(event, columns)| Test {
            event,
            port: event.name.into(),
            columns,
            ever_held: false,
            undecided: LineCount::default(),
            others: DistinctTexts::default(),
        });
        Self {
            tests: tests.collect(),
            headings: columns.headings,
            numbers: Numbers::new(delimiter),
            unmatched: LineCount::default(),
            is_one_of_several: flags.is_one_of_several,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tests.is_empty()
    }

    /// Adds the port of each condition that the record meets to `ports`, which is empty.
    pub(super) fn test(
        &mut self,
        record: &Record<'_>,
        ports: &mut Vec<Text>,
    ) -> Result<(), Diagnostic> {
        for test in &mut self.tests {
            let mut cells = RecordCells {
                record,
                columns: test.columns,
                headings: self.headings,
                numbers: &mut self.numbers,
            };
            let holds = test.event.condition.holds(&mut cells);
            match holds.map_err(|error| error.about(&test.flag()))? {
                Some(true) => ports.push(test.port.clone()),
                Some(false) => {}
                None => test.undecided.add(record.line),
            }
            test.ever_held = test.ever_held || ports.last() == Some(&test.port);
            if let Some(&column) = test.columns.first().filter(|_| !test.ever_held) {
                test.others.add(record.cell(column));
            }
        }
        if ports.is_empty() {
            self.unmatched.add(record.line);
        }
        Ok(())
    }

    pub(super) fn finish(self, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        if let Some(rows) = self.unmatched.described_among("row", &remarks.places) {
            remarks
                .note(format!("no `--event` takes {rows}; their times count toward the horizon"));
        }
        for test in &self.tests {
            if let Some(rows) = test.undecided.described_among("row", &remarks.places) {
                remarks.note(format!("{} leaves out {rows} with an empty cell", test.flag()));
            }
            if !test.ever_held {
                let mut message =
                    format!("no row meets {}", quoted(&format!("--event {}", test.event.text)));
                if let Some(&column) = test.columns.first().filter(|_| !test.others.is_empty()) {
                    let column = self.headings[column].quoted();
                    message += &format!("; {column} holds {}", test.others.listed());
                }
                remarks.warn_if(!self.is_one_of_several, WarningKind::UNUSED_FLAG, message);
            }
        }
        self.numbers.finish(remarks)
    }
}

impl Test<'_> {
    fn flag(&self) -> String {
        quoted(&format!("--event {}", self.event.name))
    }
}
