//! A header among the rows, as in logs that were joined, and in InfluxDB's answers.
//!
//! The rows below it may have their columns in another order. Their cells are put back in the
//! order of the first header, so that the rest of the reader knows of one table only.

use foldhash::HashMap;

use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks};
use crate::columns::{Columns, Header, Heading, Record, STANDARD};
use crate::times;

/// A header below the first.
pub(super) struct Section {
    pub(super) headings: Vec<Heading>,
    /// For each column of the first header, its index in this one.
    pub(super) places: Vec<Option<usize>>,
}

pub(super) struct Sections<'a> {
    first: &'a Header,
    columns: &'a Columns<'a>,
    /// The columns of the times and of the ports or codes, in the first header.
    time: usize,
    port: Option<usize>,
    current: Option<Section>,
    headers: LineCount,
}

impl<'a> Sections<'a> {
    pub(super) fn new(first: &'a Header, columns: &'a Columns<'a>) -> Self {
        let time = columns.time.or(columns.earliest).expect("a table has times");
        let port = columns.port.or(columns.codes.first().copied());
        Self { first, columns, time, port, current: None, headers: LineCount::default() }
    }

    /// The section that starts here, if the record is a header.
    pub(super) fn start(&mut self, record: &Record<'_>) -> Result<Option<&Section>, Diagnostic> {
        let Some(headings) = self.headings(record) else { return Ok(None) };
        let mut named = HashMap::default();
        for (place, heading) in headings.iter().enumerate() {
            named.entry(&heading.lower).or_insert(place);
        }
        let places = self.first.headings.iter().enumerate().map(|(place, old)| {
            let stays = headings.get(place).is_some_and(|new| new.lower == old.lower);
            if stays { Some(place) } else { named.get(&old.lower).copied() }
        });
        let section = Section { places: places.collect(), headings };
        self.check(&section)?;
        self.headers.add(record.line);
        Ok(Some(self.current.insert(section)))
    }

    /// Puts the cells of a row in the order of the first header.
    pub(super) fn reorder(&self, record: &mut Record<'_>) {
        if let Some(Section { places, .. }) = &self.current {
            let cell = |place: &Option<usize>| record.cells.get((*place)?).cloned();
            record.cells = places.iter().map(|place| cell(place).unwrap_or_default()).collect();
        }
    }

    fn cell<'r>(&self, record: &'r Record<'_>, column: usize) -> &'r str {
        let place = self.current.as_ref().map_or(Some(column), |section| section.places[column]);
        place.map_or("", |place| record.cell(place))
    }

    /// The record as a header, if it is one. Most rows are ruled out at once, since their time
    /// starts with a digit.
    fn headings(&self, record: &Record<'_>) -> Option<Vec<Heading>> {
        let (time, old) = (self.cell(record, self.time), &self.first.headings);
        let is_comment = record.cell(0).starts_with('#') && !old[0].text.starts_with('#');
        if time.as_bytes().first().is_some_and(u8::is_ascii_digit)
            || (is_comment && !self.first.is_comment)
        {
            return None;
        }
        let texts = record.cells.iter().enumerate().map(|(place, cell)| match place {
            0 if is_comment => cell[1..].trim(),
            // Each file that was joined may have begun with a byte-order mark.
            0 => cell.strip_prefix('\u{feff}').map_or(&**cell, |cell| cell.trim_matches('"')),
            _ => cell,
        });
        let repeats_port = !time.contains(|c: char| c.is_ascii_digit())
            && self.port.is_some_and(|port| self.cell(record, port) == old[port].text);
        let Heading { text: time_text, name: time_name, .. } = &old[self.time];
        let may_name_time = |text: &str| {
            let start = text.get(..time_name.len());
            text == time_text || start.is_some_and(|start| start.eq_ignore_ascii_case(time_name))
        };
        if (!repeats_port && !texts.clone().any(may_name_time)) || is_time(time) {
            return None;
        }
        let headings: Vec<_> = texts.map(Heading::new).collect();
        let is_there = |name: &str| !name.is_empty() && headings.iter().any(|new| new.name == name);
        let has_another = || old.iter().any(|old| old.name != *time_name && is_there(&old.name));
        (repeats_port || (is_there(time_name) && has_another())).then_some(headings)
    }

    /// Refuses a header whose rows would mean something else in a file of their own.
    fn check(&self, Section { headings, places }: &Section) -> Result<(), Diagnostic> {
        let old = &self.first.headings;
        let read = || old.iter().enumerate().filter(|(place, _)| self.columns.uses(*place));
        let added = headings.iter().find(|new| {
            (STANDARD.contains(&&*new.name) || read().any(|(_, old)| old.name == new.name))
                && old.iter().all(|old| old.lower != new.lower)
        });
        let cause = match added {
            Some(new) => format!("has the column {}, which the first lacks", new.quoted()),
            None if places[self.time].is_none() => format!("lacks {}", old[self.time].quoted()),
            None => return Ok(()),
        };
        Err(Diagnostic::new(format!("this line is a second header, and it {cause}"))
            .help("save each table as a file of its own, and give them all"))
    }

    pub(super) fn finish(self, remarks: &mut Remarks) {
        if let Some(headers) = self.headers.described("header") {
            remarks
                .note(format!("found {headers} among the rows; each names the columns below it"));
        }
    }
}

/// Whether a cell that starts with no digit is a time all the same: `-2`, `[1, 2]`, `May 13, 2024`.
fn is_time(cell: &str) -> bool {
    times::stamp(cell, None).is_ok()
        || cell.trim_start_matches(['[', '(', '-', '+']).starts_with(|c: char| c.is_ascii_digit())
}
