//! The cells of a table of tasks: lengths of time, windows of costs, and priorities.

use ffdevs_engine::Duration;

use super::headings::{Column, Columns};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, quoted};
use crate::columns::{Header, Record, Unit};
use crate::times::{Notation, Numbers, Numeral, notation, unit_symbol};

/// No sum of a few such times is out of range.
const LONGEST: Duration = Duration::from_secs(3_653 * 86_400);

pub(super) struct Cells<'a> {
    header: &'a Header,
    columns: &'a Columns,
    /// That of `--time-unit`.
    usual_unit: Option<&'static str>,
    numbers: Numbers,
    /// The first number whose unit nothing gives, with its line, and whether any other has a unit.
    bare: Option<(String, u32)>,
    has_units: bool,
}

impl<'a> Cells<'a> {
    pub(super) fn new(header: &'a Header, columns: &'a Columns, unit: Option<&str>) -> Self {
        let (usual_unit, numbers) = (unit.and_then(unit_symbol), Numbers::new(header.delimiter));
        Self { header, columns, usual_unit, numbers, bare: None, has_units: false }
    }

    /// Refuses a row with more cells than there are headings, since those before them may have shifted.
    pub(super) fn check_width(&self, record: &Record<'_>) -> Result<(), Diagnostic> {
        if record.cells.iter().skip(self.header.headings.len()).all(|cell| cell.is_empty()) {
            return Ok(());
        }
        let help = "put a cell that has a comma in double quotes, or write a window as `1..3 ms`";
        Err(Diagnostic::new("this row has more cells than the header").help(help))
    }

    fn given<'r>(&self, record: &'r Record<'_>, column: Column) -> Option<&'r str> {
        let cell = record.given(self.columns.get(column).map(|(place, _)| place));
        cell.filter(|cell| !matches!(*cell, "-" | "–" | "—"))
    }

    pub(super) fn has_period(&self, record: &Record<'_>) -> bool {
        self.given(record, Column::Period).and_then(Numeral::plain).is_some()
    }

    pub(super) fn needed<'r>(
        &self,
        record: &'r Record<'_>,
        column: Column,
    ) -> Result<&'r str, Diagnostic> {
        let lacking = || Diagnostic::new(format!("this task has no {}", column.name()));
        self.given(record, column).ok_or_else(lacking)
    }

    pub(super) fn length(
        &mut self,
        record: &Record<'_>,
        column: Column,
    ) -> Result<Option<Duration>, Diagnostic> {
        self.given(record, column).map(|text| self.read(text, column, record.line)).transpose()
    }

    /// The unit of a column's bare numbers, if its heading or the flag gives one.
    fn unit(&self, column: Column) -> Result<Option<&'static str>, Diagnostic> {
        match self.columns.get(column) {
            Some((_, Unit::Known(unit))) => Ok(Some(unit)),
            Some((place, Unit::Hinted | Unit::Unknown)) => {
                let heading = self.header.headings[place].quoted();
                let error = Diagnostic::new(format!("the unit of {heading} is not known"));
                Err(error.help("give times, with their unit in the heading, as in `period (ms)`"))
            }
            _ => Ok(self.usual_unit),
        }
    }

    fn read(&mut self, text: &str, column: Column, line: u32) -> Result<Duration, Diagnostic> {
        let refuse = |cause: &dyn std::fmt::Display| {
            Diagnostic::new(format!("cannot read the {} {}: {cause}", column.name(), quoted(text)))
        };
        let numeral =
            Numeral::plain(text).ok_or_else(|| refuse(&"expected a number, such as `2.5 ms`"))?;
        self.numbers.see(numeral, column as usize, line);
        let unit = if numeral.unit.is_empty() { self.unit(column)? } else { Some("") };
        let length =
            self.numbers.duration(numeral, unit.unwrap_or("")).map_err(|error| refuse(&error))?;
        match unit {
            _ if length < Duration::ZERO => return Err(refuse(&"it is negative")),
            _ if length > LONGEST => return Err(refuse(&"it is over ten years")),
            _ if length == Duration::ZERO => {}
            Some(_) => self.has_units = true,
            None => drop(self.bare.get_or_insert_with(|| (text.to_owned(), line))),
        }
        Ok(length)
    }

    /// The least and the worst cost: `2`, `1..3 ms`, `[1, 3]`, `2 ± 1`, or from two columns.
    pub(super) fn cost(&mut self, record: &Record<'_>) -> Result<[Duration; 2], Diagnostic> {
        let (text, line) = (self.needed(record, Column::Cost)?, record.line);
        let bracketed = range(text).unwrap_or_else(|| text.to_owned());
        let ends = if notation::is_likely(&bracketed) {
            let refuse = || Diagnostic::new(format!("cannot read the cost {}", quoted(text)));
            match Notation::split(&bracketed, self.unit(Column::Cost).ok().flatten()) {
                Ok(Notation::Between { ends: [least, most], open: [false, false] }) => {
                    [self.read(&least, Column::Cost, line)?, self.read(&most, Column::Cost, line)?]
                }
                Ok(Notation::Around { centre, radius }) => {
                    let centre = self.read(&centre, Column::Cost, line)?;
                    let radius = self.read(&radius, Column::Cost, line)?;
                    [(centre - radius).max(Duration::ZERO), centre + radius]
                }
                _ => {
                    return Err(
                        refuse().help("write a window as `1..3 ms`, `[1, 3] ms` or `2 ms ± 1 ms`")
                    );
                }
            }
        } else {
            [self.read(text, Column::Cost, line)?; 2]
        };
        match (self.length(record, Column::LeastCost)?, ends) {
            (Some(_), [least, most]) if least < most => {
                Err(Diagnostic::new("the cost is a window, and there is a least cost too"))
            }
            (given, [least, most]) if given.unwrap_or(least) > most => {
                Err(Diagnostic::new("the least cost is above the worst"))
            }
            (given, [least, most]) => Ok([given.unwrap_or(least), most]),
        }
    }

    /// It is 0 where the table has no such column.
    pub(super) fn priority(&self, record: &Record<'_>) -> Result<i64, Diagnostic> {
        if !self.columns.has(Column::Priority) {
            return Ok(0);
        }
        let text = self.needed(record, Column::Priority)?;
        let whole = text.strip_suffix(".0").unwrap_or(text).replace('−', "-");
        whole.parse().map_err(|_| {
            Diagnostic::new(format!("the priority {} is no whole number", quoted(text)))
        })
    }

    /// Refuses what is ambiguous in the table as a whole.
    pub(super) fn finish(self, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        match self.bare {
            Some((text, line)) if self.has_units => {
                let error = Diagnostic::new(format!(
                    "{} has no unit, and other times have one",
                    quoted(&text)
                ));
                let help = "write one in the cell or in the heading, or give `--time-unit`";
                return Err(error.at_line(line as usize).help(help));
            }
            Some(_) => remarks.note(
                "the times have no unit, and are taken as seconds; `--time-unit` gives another",
            ),
            None => {}
        }
        self.numbers.finish(remarks)
    }
}

/// `1..3 ms` or `1-3 ms` as `[1; 3] ms`. A unit on each end stays with it.
fn range(text: &str) -> Option<String> {
    let dashes = ["..", "–", "-"].iter().filter_map(|dash| text.split_once(dash));
    let mut ends = dashes.filter_map(|(least, most)| {
        let (least, most) = (least.trim(), most.trim());
        // In `1e-3` the dash is an exponent's.
        let first = Numeral::plain(least).filter(|it| !it.unit.eq_ignore_ascii_case("e"))?;
        let unit = Numeral::plain(most)?.unit;
        Some((least, if first.unit.is_empty() { unit } else { "" }, most))
    });
    ends.next().map(|(least, unit, most)| format!("[{least}{unit}; {most}]"))
}
