//! Columns that were given a meaning for their names alone, and values that no column gives.
//!
//! In a scenario table, `source` means what the manual says. In a raw log it may be the name of a
//! program, and reading it would order rows that have no known order.

use super::log_reader::OpenLog;
use super::observed::Fact;
use crate::base::{Remarks, WarningKind, listed, quoted};
use crate::columns::{Columns, Heading};

pub(super) fn remark(log: &OpenLog<'_>, remarks: &mut Remarks) {
    let (columns, flags, facts) = (log.columns, log.reading.flags, log.observed.facts());
    let assumed = |column: Option<usize>, is_flagged: bool, filled| {
        let column = column.filter(|_| columns.is_raw && !is_flagged && facts.has(filled));
        column.map(|column| &columns.headings[column])
    };
    let remedies = |flag: &str, heading: &Heading| {
        let confirming = quoted(&format!("--{flag} {}", heading.text));
        format!("give {confirming} if that is meant, or else `--{flag} ''`")
    };
    if let Some(heading) = assumed(columns.source, flags.source.is_some(), Fact::SourceCell) {
        let message = format!(
            "the column {} is read as the rows' source, so rows that share one keep their file \
             order; {}",
            heading.quoted(),
            remedies("source", heading)
        );
        remarks.warn_if(facts.has(Fact::SharedSource), WarningKind::ASSUMED_COLUMN, message);
    }
    if let Some(heading) = assumed(columns.clock, facts.has(Fact::NamedClock), Fact::ClockCell) {
        let message = format!(
            "the column {} is read as the clock that stamped each row, and no `--offset` or \
             `--drift` names one of those clocks; `--clock ''` leaves it unread",
            heading.quoted()
        );
        remarks.warn(WarningKind::ASSUMED_COLUMN, message);
    }
    if let Some(heading) = assumed(columns.value, flags.value.is_some(), Fact::ValueCell) {
        let (column, remedies) = (heading.quoted(), remedies("value", heading));
        let message = format!("the column {column} is read as the messages' values; {remedies}");
        remarks.warn_if(facts.has(Fact::ValueRead), WarningKind::ASSUMED_COLUMN, message);
    }
    if columns.value.is_none() && flags.value.is_none() && columns.edges.is_empty() {
        warn_of_no_values(columns, &log.observed.read_ports(), remarks);
    }
}

fn warn_of_no_values(columns: &Columns<'_>, read_ports: &[&str], remarks: &mut Remarks) {
    if read_ports.is_empty() {
        return;
    }
    let unread = columns.unread().map(|(_, heading)| &heading.text);
    let unread = match listed(unread.filter(|text| !text.is_empty())) {
        none if none.is_empty() => none,
        some => format!(" (unread: {some})"),
    };
    let message = format!(
        "the model reads the value of {}, but no row gives one, so each is 1; name their column \
         with `--value COLUMN`{unread}, or give `--value ''` if 1 is meant",
        listed(read_ports)
    );
    remarks.warn(WarningKind::MISSING_VALUE, message);
}
