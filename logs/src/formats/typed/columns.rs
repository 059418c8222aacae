//! The header of a table whose columns have types, and which of its columns must be read.

use crate::base::{Diagnostic, DiagnosticInternals, Meaning, Remarks, quoted};
use crate::columns::{DATE_WORDS, Header, Heading, Places, UNIT_COLUMNS, ZONE_COLUMNS};
use crate::flags::Flags;

pub(crate) struct Column {
    pub(crate) heading: Heading,
    /// Its place among the table's own columns, and what its values mean. A list or a map has none.
    pub(crate) values: Option<(usize, Meaning)>,
    pub(crate) is_read: bool,
}

impl Column {
    pub(crate) fn new(name: &str, values: Option<(usize, Meaning)>) -> Self {
        Self { heading: Heading::new(name.trim()), values, is_read: values.is_some() }
    }

    fn is_timestamp(&self) -> bool {
        matches!(self.values, Some((_, Meaning::Timestamp { .. })))
    }

    /// Whether it can raise a doubt though it is not used, by giving what the times lack: a zone,
    /// or a unit or a date unless they are timestamps.
    fn may_raise_doubt(&self, uses_timestamps: bool) -> bool {
        let is_of_dates = self.is_timestamp()
            || matches!(self.values, Some((_, Meaning::Date)))
            || self.heading.has_word(&DATE_WORDS);
        self.heading.is_one_of(&ZONE_COLUMNS)
            || !uses_timestamps && (is_of_dates || self.heading.is_one_of(&UNIT_COLUMNS))
    }
}

/// Where no name says which column has the times, the only column of timestamps has them.
pub(crate) fn header(columns: &[Column], flags: &Flags<'_>, remarks: &mut Remarks) -> Header {
    let mut header = Header::implied(columns.iter().map(|column| &*column.heading.text));
    header.known.places = Places::Records;
    let stamped = Vec::from_iter((0..columns.len()).filter(|&it| columns[it].is_timestamp()));
    let is_named = columns.iter().any(|it| match (&*it.heading.name, flags.end) {
        ("time" | "earliest", _) | ("start", Some(_)) => true,
        (name, Some(end)) => it.is_timestamp() && name.eq_ignore_ascii_case(end.column),
        _ => false,
    });
    if let ([only], false, None) = (&stamped[..], is_named, flags.time) {
        header.known.time = Some(*only);
        let name = columns[*only].heading.quoted();
        remarks.note(format!("the times are in {name}, the only column of timestamps"));
    }
    header
}

/// Leaves unread the columns that are not used and can raise no doubt.
pub(crate) fn restrict(columns: &mut [Column], is_used: &[bool]) -> Result<(), Diagnostic> {
    let mut used = columns.iter().zip(is_used).filter(|it| *it.1).map(|it| it.0);
    if let Some(list) = used.clone().find(|column| column.values.is_none()) {
        let name = list.heading.quoted();
        let cause = format!("the column {name} holds lists or maps, which cannot be read");
        let unset = quoted(&format!("--{} ''", list.heading.lower));
        let help = match &*list.heading.lower {
            "value" | "source" | "clock" | "id" | "after" => format!("{unset} leaves it out"),
            _ => "write the file with a column for the item that matters".into(),
        };
        return Err(Diagnostic::new(cause).help(help));
    }
    let uses_timestamps = used.any(Column::is_timestamp);
    for (column, is_used) in columns.iter_mut().zip(is_used) {
        column.is_read &= *is_used || column.may_raise_doubt(uses_timestamps);
    }
    Ok(())
}
