//! XES, the event logs of process mining. Each event is a record, and each attribute a column.
//!
//! The attributes of an event's case (its `<trace>`) are the columns `case:…`.

mod items;

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::{Format, Opened, Reader, Signature};
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind, quoted};
use crate::columns::{Header, Record};
use crate::flags::Flags;
use items::{Item, Items};

const MOST_COLUMNS: usize = 10_000;

/// A case's values are copied to each of its events, unless they are slices of the file.
const MOST_COPIED_BYTES: usize = 1 << 16;

const TIME: &str = "time:timestamp";
const CASE_NAME: &str = "case:concept:name";

pub(super) const FORMAT: Signature<str> =
    Signature { is_likely: |text, _| items::is_likely(text), open };

/// The values of a case or an event, each with its column.
type Values<'a> = Vec<(usize, Cow<'a, str>)>;

struct Events<'a> {
    items: Items<'a>,
    columns: HashMap<String, usize>,
    /// Empty until [`Reader::restrict`] is called.
    is_used: Vec<bool>,
    /// The values of the cases that are still to come.
    cases: std::vec::IntoIter<Values<'a>>,
    /// Those of the case that is being read.
    case: Values<'a>,
    /// The cells that the last event filled. Most may stay empty.
    filled: Vec<usize>,
    empty_cases: LineCount,
    /// The cases that have the name of an earlier one.
    namesakes: LineCount,
}

/// Any event may bring a new attribute, and those of a case may follow its events. So the header
/// and the cases take a pass of their own.
fn open<'a>(text: &'a str, flags: &Flags<'a>, remarks: &mut Remarks) -> Opened<'a> {
    let (mut columns, mut names) = (HashMap::default(), Vec::new());
    let (mut cases, mut case_names) = (Vec::new(), HashSet::default());
    let (mut empty_cases, mut namesakes) = (LineCount::default(), LineCount::default());
    let (mut items, mut case, mut has_events) = (Items::new(text), Values::new(), false);
    while let Some(item) = items.next()? {
        match item {
            Item::Attribute { name, value, is_of_case } => {
                let column = columns.get(name).copied().unwrap_or_else(|| {
                    columns.insert(name.to_owned(), names.len());
                    names.push(name.to_owned());
                    names.len() - 1
                });
                if names.len() > MOST_COLUMNS {
                    let cause =
                        format!("a log may have at most {MOST_COLUMNS} different attributes");
                    return Err(items.refusal(cause));
                }
                case.extend(is_of_case.then_some((column, value)));
            }
            Item::CaseStart => has_events = false,
            Item::EventEnd { .. } => has_events = true,
            Item::CaseEnd { line } => {
                check_size(&case).map_err(|error| error.at_line(line as usize))?;
                let name = case.iter().find(|(column, _)| names[*column] == CASE_NAME);
                if !has_events {
                    empty_cases.add(line);
                } else if !case_names.insert(name.map(|(_, name)| name.clone())) {
                    namesakes.add(line);
                }
                case.shrink_to_fit();
                cases.push(std::mem::take(&mut case));
            }
        }
    }
    if names.is_empty() {
        return Err(Diagnostic::new("the XES log has no events, or none with an attribute"));
    }
    let mut header = Header::implied(names.iter().map(String::as_str));
    let time = columns.get(TIME).copied();
    match header.headings.iter().find(|it| matches!(&*it.name, "time" | "earliest")) {
        None => header.known.time = time,
        Some(other) if time.is_some() && flags.time.is_none() => {
            let message = format!(
                "the times are taken from {}, and not from `{TIME}`; `--time` says which is meant",
                other.quoted()
            );
            remarks.warn(WarningKind::ASSUMED_COLUMN, message);
        }
        Some(_) => {}
    }
    let events = Events {
        items: Items::new(text),
        columns,
        is_used: Vec::new(),
        cases: cases.into_iter(),
        case: Values::new(),
        filled: Vec::new(),
        empty_cases,
        namesakes,
    };
    Ok((header, Format::new("XES", events)))
}

fn check_size(case: &Values<'_>) -> Result<(), Diagnostic> {
    let copied = case.iter().filter(|(_, value)| matches!(value, Cow::Owned(_)));
    let size: usize = copied.map(|(_, value)| value.len()).sum();
    if size > MOST_COPIED_BYTES || case.len() > MOST_COLUMNS {
        return Err(Diagnostic::new("the attributes of this case are too many or too long"));
    }
    Ok(())
}

impl<'a> Events<'a> {
    fn is_used(&self, column: usize) -> bool {
        self.is_used.get(column) == Some(&true)
    }

    /// Two values for one cell are refused, but only if the cell is used.
    fn fill(
        &mut self,
        record: &mut Record<'a>,
        column: usize,
        value: Cow<'a, str>,
    ) -> Result<(), String> {
        let cell = &mut record.cells[column];
        if cell.is_empty() {
            *cell = value;
            self.filled.push(column);
        } else if *cell != value && self.is_used(column) {
            let name = self.columns.iter().find(|it| *it.1 == column).map_or("", |it| it.0);
            let (name, first, second) = (quoted(name), quoted(cell), quoted(&value));
            return Err(format!("the attribute {name} is there twice, as {first} and {second}"));
        }
        Ok(())
    }
}

impl<'a> Reader<'a> for Events<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        record.cells.resize(self.columns.len(), "".into());
        self.filled.drain(..).for_each(|column| record.cells[column] = "".into());
        while let Some(item) = self.items.next()? {
            match item {
                Item::Attribute { is_of_case: true, .. } => {}
                Item::Attribute { name, value, .. } => {
                    let column = self.columns[name];
                    self.fill(record, column, value).map_err(|cause| self.items.refusal(cause))?;
                }
                Item::CaseStart => self.case = self.cases.next().unwrap_or_default(),
                Item::CaseEnd { .. } => self.case.clear(),
                Item::EventEnd { line } => {
                    record.line = line;
                    for place in 0..self.case.len() {
                        let (column, value) = self.case[place].clone();
                        self.fill(record, column, value)
                            .map_err(|cause| Diagnostic::new(cause).at_line(line as usize))?;
                    }
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// All cells are still filled, since a column that is not used can raise a doubt.
    fn restrict(&mut self, is_used: &[bool]) -> Result<(), Diagnostic> {
        self.is_used = is_used.to_vec();
        Ok(())
    }

    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        if let Some(cases) = self.empty_cases.described("case") {
            remarks.note(format!("there is no event, and so no row, in {cases}"));
        }
        if self.columns.get(CASE_NAME).is_some_and(|&column| self.is_used(column))
            && let Some(cases) = self.namesakes.described("case")
        {
            let message = format!(
                "`{CASE_NAME}` does not tell {cases} from an earlier case; if they are different \
                 cases, give each a name of its own"
            );
            remarks.warn(WarningKind::LOOSE_KEY, message);
        }
        Ok(())
    }
}
