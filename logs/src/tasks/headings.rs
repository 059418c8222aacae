//! Which column of a table of tasks holds what.

use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind};
use crate::columns::{Header, Heading, Unit};

pub(super) const EXAMPLE: &str = "a table of tasks starts with `name,period,cost`, and may have `deadline`, `priority`, `jitter` and `offset`";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Name,
    Period,
    Cost,
    LeastCost,
    Deadline,
    Priority,
    Jitter,
    Offset,
}

/// Each column, in order, with the letters of the headings that stand for it. The first is its usual name.
const COLUMNS: [(Column, &[&str]); 8] = [
    (Column::Name, &["name", "task", "taskname"]),
    (Column::Period, &["period", "t", "ti"]),
    (Column::Cost, &["cost", "wcet", "c", "ci", "costmax", "maxcost", "executiontime"]),
    (Column::LeastCost, &["bcet", "costmin", "mincost"]),
    (Column::Deadline, &["deadline", "d", "di", "relativedeadline"]),
    (Column::Priority, &["priority", "prio"]),
    (Column::Jitter, &["jitter", "j", "ji", "releasejitter"]),
    (Column::Offset, &["offset", "o", "phase"]),
];

impl Column {
    pub(super) fn name(self) -> &'static str {
        COLUMNS[self as usize].1[0]
    }

    /// What a heading stands for, and its unit. In `cost_min` the last word is no unit.
    fn of(heading: &Heading) -> Option<(Self, Unit)> {
        let name = String::from_iter(heading.name.chars().filter(|c| c.is_alphanumeric()));
        let whole = COLUMNS
            .iter()
            .find(|(_, names)| heading.is_one_of(names) && !heading.text.contains(['(', '[']));
        let with_unit = || COLUMNS.iter().find(|(_, names)| names.contains(&&*name));
        whole
            .map(|it| (it.0, Unit::Unstated))
            .or_else(|| with_unit().map(|it| (it.0, heading.unit)))
    }
}

/// How many of a period and a cost these headings offer.
pub(super) fn needed(headings: &[Heading]) -> usize {
    let has =
        |wanted: &&Column| headings.iter().filter_map(Column::of).any(|(it, _)| it == **wanted);
    [Column::Period, Column::Cost].iter().filter(has).count()
}

/// The place and the unit of each [`Column`] that a table has.
pub(super) struct Columns([Option<(usize, Unit)>; 8]);

impl Columns {
    pub(super) fn of(header: &Header, remarks: &mut Remarks) -> Result<Self, Diagnostic> {
        let (mut columns, mut unread) = (Self([None; 8]), Vec::new());
        for (place, heading) in header.headings.iter().enumerate() {
            let Some((column, unit)) = Column::of(heading) else {
                unread.extend((!heading.text.is_empty()).then(|| heading.quoted()));
                continue;
            };
            if let Some((other, _)) = columns.0[column as usize].replace((place, unit)) {
                let (one, other) = (header.headings[other].quoted(), heading.quoted());
                return Err(Diagnostic::new(format!(
                    "both {one} and {other} are the {}",
                    column.name()
                )));
            }
        }
        if let Some(lacking) =
            [Column::Period, Column::Cost, Column::Name].iter().find(|it| !columns.has(**it))
        {
            let error = Diagnostic::new(format!("there is no column `{}`", lacking.name()));
            return Err(
                error.help(format!("{EXAMPLE}; if this is a log, name a .devs file before it"))
            );
        } else if !unread.is_empty() {
            let message =
                format!("the answer takes no account of {}; {EXAMPLE}", unread.join(", "));
            remarks.warn(WarningKind::UNREAD_COLUMN, message);
        }
        Ok(columns)
    }

    pub(super) fn get(&self, column: Column) -> Option<(usize, Unit)> {
        self.0[column as usize]
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.get(column).is_some()
    }
}
