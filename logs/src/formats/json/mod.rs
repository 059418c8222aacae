//! JSON Lines, or one array of objects, as records. Each field is a column.
//!
//! Numbers stay as they were written, so a Unix time in nanoseconds loses no digit.

mod layout;

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use self::layout::Layouts;
use super::encoding::line_breaks;
use super::{Format, Opened, Piece, Reader, Signature};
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

#[derive(Default)]
struct Objects<'a> {
    /// The text of the objects: the items of an array, the last first, or else all the lines.
    unread: Vec<Piece<'a>>,
    columns: HashMap<String, usize>,
    names: Vec<String>,
    layouts: Layouts,
    /// The cells that the last object filled. Most may stay empty.
    filled: Vec<usize>,
}

impl<'a> Objects<'a> {
    /// Any object may bring a new field, so the header takes a pass of its own.
    fn open(text: &'a str) -> Opened<'a> {
        let unread = if text.trim_start().starts_with('[') {
            items(text)?
        } else {
            vec![Piece::new(text, 1)]
        };
        let (mut objects, mut record) =
            (Self { unread: unread.clone(), ..Self::default() }, Record::default());
        while objects.read(&mut record)? {}
        let header = Header::implied(objects.names.iter().map(String::as_str));
        Ok((header, Format::new("JSON", Self { unread, ..objects })))
    }

    fn column(&mut self, name: &str) -> Result<usize, Diagnostic> {
        if let Some(&column) = self.columns.get(name) {
            return Ok(column);
        } else if self.names.len() == MOST_COLUMNS {
            let cause = format!("a log may have at most {MOST_COLUMNS} different fields");
            return Err(Diagnostic::new(cause));
        }
        self.columns.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        Ok(self.names.len() - 1)
    }

    fn empty(&mut self, record: &mut Record<'_>) {
        if record.cells.len() != self.names.len() {
            record.cells.resize(self.names.len(), "".into());
        }
        self.filled.iter().for_each(|&column| record.cells[column] = "".into());
        self.filled.clear();
    }

    /// Reads an object of any form, and learns its layout.
    fn read_any<'t>(&mut self, object: &'t str, record: &mut Record<'t>) -> Result<(), Diagnostic> {
        let mut values = Vec::new();
        flatten(object, "", 0, &mut |name, value| {
            let column = self.column(name)?;
            record.cells.resize(self.names.len(), "".into());
            if !record.cells[column].is_empty() {
                return Err(Diagnostic::new(format!("the field {} is there twice", quoted(name))));
            }
            record.cells[column] = cell(value)?;
            self.filled.push(column);
            values.push((column, value));
            Ok(())
        })?;
        // With a number in it, such a field makes its object a duration.
        if values.iter().all(|(column, _)| !self.names[*column].ends_with(".seconds")) {
            self.layouts.learn(object, &values);
        }
        Ok(())
    }
}

impl<'a> Reader<'a> for Objects<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        while let Some(mut piece) = self.unread.pop() {
            if self.read_in(&mut piece, record)? {
                self.unread.push(piece);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn unread(&self) -> Option<Piece<'a>> {
        self.unread.last().copied()
    }

    fn read_in<'t>(
        &mut self,
        piece: &mut Piece<'t>,
        record: &mut Record<'t>,
    ) -> Result<bool, Diagnostic>
    where
        'a: 't,
    {
        skip_space(piece);
        if piece.rest.is_empty() {
            return Ok(false);
        }
        record.line = piece.line;
        self.empty(record);
        if let Some(length) = self.layouts.read(piece.rest, &mut record.cells, &mut self.filled) {
            piece.rest = &piece.rest[length..];
            return Ok(true);
        }
        let first = serde_json::Deserializer::from_str(piece.rest).into_iter::<&RawValue>().next();
        let object = first.expect("the text is not blank").map_err(|error| {
            piece.is_cut = error.is_eof();
            bad_json(&error).at_line(piece.line as usize + error.line() - 1)
        })?;
        self.read_any(object.get(), record).map_err(|error| error.at_line(piece.line as usize))?;
        let (read, rest) = piece.rest.split_at(object.get().len());
        *piece = Piece::new(rest, piece.line.wrapping_add(line_breaks(read.as_bytes())));
        Ok(true)
    }

    fn fields(&self) -> &[String] {
        &self.names
    }
}

#[inline]
fn skip_space(piece: &mut Piece<'_>) {
    let bytes = piece.rest.as_bytes();
    if bytes.starts_with(b"\n{") {
        return *piece = Piece::new(&piece.rest[1..], piece.line.wrapping_add(1));
    }
    let length =
        bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).count();
    *piece =
        Piece::new(&piece.rest[length..], piece.line.wrapping_add(line_breaks(&bytes[..length])));
}

/// The fields of the objects among these lines, if they seem to be JSON Lines. Bad lines are passed over.
pub(crate) fn fields_in(text: &str) -> Option<Vec<String>> {
    let (mut objects, mut record) = (Objects::default(), Record::default());
    let mut piece = Some(Piece::new(text, 1)).filter(|_| is_likely(text))?;
    loop {
        match objects.read_in(&mut piece, &mut record) {
            Ok(true) => {}
            Ok(false) => return Some(objects.names),
            Err(_) => piece.skip_line(),
        }
    }
}

/// An object that has these fields, all empty.
pub(crate) fn object_with(fields: &[String]) -> String {
    let members = fields.iter().map(|name| format!("{}: null", serde_json::Value::from(&**name)));
    format!("{{{}}}", Vec::from_iter(members).join(", "))
}

/// The items of an array, the last first.
fn items(text: &str) -> Result<Vec<Piece<'_>>, Diagnostic> {
    let values: Vec<&RawValue> =
        serde_json::from_str(text).map_err(|error| bad_json(&error).at_line(error.line()))?;
    let (mut line, mut counted) = (1, 0);
    let placed = values.into_iter().map(|value| {
        let start = value.get().as_ptr().addr() - text.as_ptr().addr();
        line += line_breaks(&text.as_bytes()[counted..start]);
        counted = start;
        Piece::new(value.get(), line)
    });
    Ok(Vec::from_iter(placed).into_iter().rev().collect())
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
