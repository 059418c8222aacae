//! JSON Lines, or one array of objects, as records. Each field is a column.
//!
//! Numbers stay as they were written, so a Unix time in nanoseconds loses no digit.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::encoding::line_breaks;
use super::{Format, Opened, Reader, Signature};
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::{Header, Record};

const MOST_COLUMNS: usize = 10_000;

/// An inner object that is nested this deep, or whose dotted name is this long, stays one cell.
const DEEPEST: usize = 8;
const LONGEST_PATH: usize = 500;

pub(super) const FORMAT: Signature<str> =
    Signature { is_likely: |text, _| is_likely(text), open: |text, _, _| Objects::open(text) };

fn is_likely(text: &str) -> bool {
    let text = text.trim_start();
    let inside = text.strip_prefix('[').unwrap_or(text).trim_start().strip_prefix('{');
    inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
}

struct Objects<'a> {
    objects: std::vec::IntoIter<(u32, &'a str)>,
    columns: HashMap<String, usize>,
    /// The cells that the last object filled. Most may stay empty.
    filled: Vec<usize>,
}

impl<'a> Objects<'a> {
    /// Any object may bring a new field, so the header takes a pass of its own.
    fn open(text: &'a str) -> Opened<'a> {
        let objects = split(text)?;
        let (mut columns, mut names) = (HashMap::default(), Vec::new());
        for &(line, object) in &objects {
            let mut add = |name: &str, _| {
                if !columns.contains_key(name) {
                    columns.insert(name.to_owned(), names.len());
                    names.push(name.to_owned());
                }
                if names.len() > MOST_COLUMNS {
                    let cause = format!("a log may have at most {MOST_COLUMNS} different fields");
                    return Err(Diagnostic::new(cause));
                }
                Ok(())
            };
            flatten(object, "", 0, &mut add).map_err(|error| error.at_line(line as usize))?;
        }
        let header = Header::implied(names.iter().map(String::as_str));
        let objects = objects.into_iter();
        Ok((header, Format::new("JSON", Self { objects, columns, filled: Vec::new() })))
    }
}

impl<'a> Reader<'a> for Objects<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        let Some((line, object)) = self.objects.next() else { return Ok(false) };
        record.line = line;
        record.cells.resize(self.columns.len(), "".into());
        self.filled.drain(..).for_each(|column| record.cells[column] = "".into());
        let mut fill = |name: &str, value| {
            let column = self.columns[name];
            if !record.cells[column].is_empty() {
                return Err(Diagnostic::new(format!("the field {} is there twice", quoted(name))));
            }
            record.cells[column] = cell(value)?;
            self.filled.push(column);
            Ok(())
        };
        flatten(object, "", 0, &mut fill).map_err(|error| error.at_line(line as usize))?;
        Ok(true)
    }
}

/// Each object, with the line that it starts on.
fn split(text: &str) -> Result<Vec<(u32, &str)>, Diagnostic> {
    let malformed = |error: serde_json::Error| bad_json(&error).at_line(error.line());
    let values: Vec<&RawValue> = if text.trim_start().starts_with('[') {
        serde_json::from_str(text).map_err(malformed)?
    } else {
        let values = serde_json::Deserializer::from_str(text).into_iter();
        values.collect::<Result<_, _>>().map_err(malformed)?
    };
    let (mut line, mut counted) = (1, 0);
    let placed = values.into_iter().map(|value| {
        let start = value.get().as_ptr().addr() - text.as_ptr().addr();
        line += line_breaks(&text.as_bytes()[counted..start]);
        counted = start;
        (line, value.get())
    });
    Ok(placed.collect())
}

/// What is wrong, without serde_json's line and column, which are not those of the file.
pub fn json_cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned()
}

fn bad_json(error: &serde_json::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read the JSON: {}", json_cause(error)))
        .help("each row is an object, such as {\"time\": 5, \"port\": \"button\"}")
}

/// Visits each field, and those of inner objects as `outer.inner`.
fn flatten<'a>(
    object: &'a str,
    prefix: &str,
    depth: usize,
    visit: &mut impl FnMut(&str, &'a str) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let Fields(fields) = serde_json::from_str(object).map_err(|error| bad_json(&error))?;
    for (name, value) in fields {
        let path = if depth == 0 { name } else { format!("{prefix}.{name}").into() };
        let opens = value.starts_with('{') && depth < DEEPEST && path.len() < LONGEST_PATH;
        if opens && seconds(value).is_none() {
            flatten(value, &path, depth + 1, visit)?;
        } else {
            visit(&path, value)?;
        }
    }
    Ok(())
}

/// The number in `{"seconds": 1.5}`, which is how our own answers write a duration.
fn seconds(value: &str) -> Option<&str> {
    match &serde_json::from_str::<Fields<'_>>(value).ok()?.0[..] {
        [(name, number)] if name == "seconds" && number.parse::<f64>().is_ok() => Some(number),
        _ => None,
    }
}

fn cell(value: &str) -> Result<Cow<'_, str>, Diagnostic> {
    Ok(match value.as_bytes()[0] {
        b'n' => "".into(),
        b'"' => match string(value).map_err(|error| bad_json(&error))? {
            Cow::Borrowed(text) => text.trim().into(),
            Cow::Owned(text) => text.trim().to_owned().into(),
        },
        b'[' => value.replace('"', "").into(),
        b'{' => seconds(value).map_or(value.into(), |number| format!("{number} s").into()),
        _ => value.into(),
    })
}

fn string(written: &str) -> serde_json::Result<Cow<'_, str>> {
    if written.contains('\\') {
        serde_json::from_str(written).map(Cow::Owned)
    } else {
        Ok(written[1..written.len() - 1].into())
    }
}

/// An object's fields as written. A map would drop one of two with the same name.
struct Fields<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Deserialize<'a> for Fields<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((name, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((string(name.get()).map_err(serde::de::Error::custom)?, value.get()));
        }
        Ok(self)
    }
}
