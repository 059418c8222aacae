//! The event files of other DEVS tools, as records: CD++'s `.ev`, and Cadmium's input for one port.

use std::borrow::Cow;

use ffdevs_engine::{Duration, Model, Seconds};

use super::encoding::split_line;
use super::{Family, Format, Reader, Signature};
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind, quoted};
use crate::columns::{Header, Record};
use crate::times::{self, NANOS_PER_SECOND};

/// The fields of a Cadmium message that are columns of their own, for `--value` and `--where`.
const FIELDS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The nanoseconds in each field of `hh:mm:ss:ms`, and in the two that Cadmium can add.
const PLACES: [i64; 6] =
    [3_600 * NANOS_PER_SECOND, 60 * NANOS_PER_SECOND, NANOS_PER_SECOND, 1_000_000, 1_000, 1];

pub(super) const FORMAT: Signature<str> = Signature {
    is_likely: |text, flags| is_likely_cdpp(text) || flags.cadmium.is_some(),
    open: |text, flags, _| Ok(Events::open(text, flags.cadmium, flags.model)),
};

pub(super) fn has_cdpp_name(file_name: &str) -> bool {
    file_name
        .to_lowercase()
        .trim_end_matches(".gz")
        .trim_end_matches(".zstd")
        .trim_end_matches(".zst")
        .ends_with(".ev")
}

/// Whether the first event starts with `hh:mm:ss:ms` and a name, as no header does.
fn is_likely_cdpp(text: &str) -> bool {
    let first = text.split(['\n', '\r']).map(uncommented).find(|line| !line.is_empty());
    let (time, rest) = split_word(first.unwrap_or_default());
    time.matches(':').count() >= 3
        && time.bytes().all(|byte| byte == b':' || byte.is_ascii_digit())
        && rest.starts_with(char::is_alphabetic)
}

struct Events<'a> {
    rest: &'a str,
    line: u32,
    /// The port of a Cadmium file. Each line of a CD++ file names its own.
    port: Option<&'a str>,
    model: Option<&'a Model>,
    /// In a Cadmium file: the latest time so far, the rows that are before one above them, and
    /// the comments.
    latest: Option<Duration>,
    late: LineCount,
    comments: LineCount,
}

impl<'a> Events<'a> {
    fn open(
        text: &'a str,
        port: Option<&'a str>,
        model: Option<&'a Model>,
    ) -> (Header, Format<'a>) {
        let fields = FIELDS.into_iter().filter(|_| port.is_some());
        let header = Header::implied(["time", "port", "value"].into_iter().chain(fields));
        let (latest, late, comments) = Default::default();
        let events = Self { rest: text, line: 0, port, model, latest, late, comments };
        (header, Format { family: Family::Events, ..Format::new("CD++ events", events) })
    }

    fn fill(&mut self, record: &mut Record<'a>, line: &'a str) -> Result<(), Diagnostic> {
        let (time, rest) = split_word(line);
        record.cells.clear();
        record.cells.push(self.time(time)?);
        if let Some(port) = self.port {
            let time = times::duration(record.cell(0)).ok();
            if time.is_some() && time < self.latest {
                self.late.add(self.line);
            }
            self.latest = self.latest.max(time);
            let fields = rest.split_whitespace().take(FIELDS.len());
            record.cells.extend([port, rest].into_iter().chain(fields).map(Cow::from));
            return Ok(());
        }
        let (port, value) = split_word(rest);
        let is_tuple = value.starts_with('[') && value.ends_with(']');
        if value.is_empty() || (value.contains(char::is_whitespace) && !is_tuple) {
            return Err(Diagnostic::new("a CD++ event is a time, a port and a value")
                .help("write one on each line, such as `00:00:01:500 in 1`"));
        }
        // CD++ takes no notice of case.
        let inputs = self.model.into_iter().flat_map(Model::inputs);
        let mut alike = inputs.filter(|input| input.eq_ignore_ascii_case(port));
        let port = alike.next().filter(|_| alike.next().is_none()).unwrap_or(port);
        record.cells.extend([port.into(), value.into()]);
        Ok(())
    }

    /// The time in seconds. Each field is a whole number of its unit, however large.
    fn time(&self, text: &'a str) -> Result<Cow<'a, str>, Diagnostic> {
        let is_cadmium = self.port.is_some();
        if is_cadmium && !text.contains(':') {
            return Ok(text.into());
        }
        let places = &PLACES[..if is_cadmium { 6 } else { 4 }];
        let nanos = text.split(':').enumerate().try_fold(0_i64, |nanos, (place, field)| {
            let count = i64::from(field.parse::<u32>().ok()?);
            let unit = places.get(place).copied().or((count == 0).then_some(0))?;
            nanos.checked_add(count.checked_mul(unit)?)
        });
        let nanos = nanos.filter(|_| text.matches(':').count() >= 2).ok_or_else(|| {
            Diagnostic::new(format!("cannot use {} as a time", quoted(text)))
                .help("expected hh:mm:ss:ms in whole numbers, such as 00:01:11:500")
        })?;
        Ok(Seconds::from(Duration::from_nanos(nanos)).to_string().into())
    }
}

impl<'a> Reader<'a> for Events<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        while !self.rest.is_empty() {
            let (line, rest) = split_line(self.rest);
            (self.rest, self.line) = (rest, self.line + 1);
            let whole = line.trim();
            let line = if self.port.is_some() { cadmium_event(whole) } else { uncommented(whole) };
            if self.port.is_some() && line.len() < whole.len() {
                self.comments.add(self.line);
            }
            if !line.is_empty() {
                record.line = self.line;
                self.fill(record, line).map_err(|error| error.at_line(self.line as usize))?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Warns of what Cadmium itself would read differently.
    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        if let Some(rows) = self.late.described("row") {
            remarks.warn(
                WarningKind::CADMIUM_DIFFERS,
                format!(
                    "kept {rows} whose time goes back, but Cadmium itself drops such a row; remove \
                 it, or sort the file"
                ),
            );
        }
        if let Some(comments) = self.comments.described("comment") {
            remarks.warn(WarningKind::CADMIUM_DIFFERS, format!(
                "skipped {comments}, but Cadmium itself has no comments, and reads no event past \
                 one; remove them"
            ));
        }
        Ok(())
    }
}

/// A Cadmium line without its comment. A value may start with a comment's mark, as `#ff0000` does.
fn cadmium_event(line: &str) -> &str {
    let event = uncommented(line);
    let (word, rest) = split_word(line[event.len()..].trim_start());
    let lacks_value = !event.is_empty() && split_word(event).1.is_empty();
    if lacks_value && rest.is_empty() && word.contains(char::is_alphanumeric) {
        line
    } else {
        event
    }
}

/// A comment starts a line or follows white space, so `50%` and `a#1` are values.
fn uncommented(line: &str) -> &str {
    let starts_comment = |&(place, _): &(usize, char)| {
        (place == 0 || line[..place].ends_with(char::is_whitespace))
            && ["%", "#", "//"].iter().any(|mark| line[place..].starts_with(mark))
    };
    line[..line.char_indices().find(starts_comment).map_or(line.len(), |(place, _)| place)].trim()
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}
