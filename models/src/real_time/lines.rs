//! Live inputs, one on a line: `PORT`, `PORT VALUE`, or a JSON object with `port` and `value`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Read};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use ffdevs_engine::Value;
use ffdevs_engine::real_time::{Inlet, SendError};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, json_cause, parse_value, quoted};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

const LONGEST_LINE: usize = 64 << 10;

/// How far [`feed`] has come. Another thread can read this while `feed` waits for a line, which may
/// be for ever.
#[derive(Debug, Default)]
pub struct FeedProgress {
    done: AtomicUsize,
    bad: AtomicUsize,
    is_finished: AtomicBool,
    note: Option<fn(&str)>,
}

impl FeedProgress {
    /// Makes [`feed`] call `note` the first time that it ignores each JSON field, such as `time`.
    pub fn noting(note: fn(&str)) -> Self {
        Self { note: Some(note), ..Self::default() }
    }

    /// How many lines were bad.
    pub fn bad_lines(&self) -> usize {
        self.bad.load(Relaxed)
    }

    /// The number of the first line that has not been taken, unless the lines have ended.
    pub fn unread_from(&self) -> Option<usize> {
        (!self.is_finished.load(Relaxed)).then(|| self.done.load(Relaxed) + 1)
    }
}

/// Sends each line to `inlet` as it comes, until the lines or the run end. A bad line goes to
/// `complain`, and the rest go on. While the queue is full, nothing is read.
pub fn feed(
    name: &str,
    mut lines: impl BufRead,
    (inlet, progress): (&Inlet, &FeedProgress),
    mut complain: impl FnMut(Diagnostic),
) {
    let (mut line, mut ignored) = (Vec::new(), BTreeSet::new());
    for number in 1.. {
        let mut refuse = |error: Diagnostic| {
            progress.bad.fetch_add(1, Relaxed);
            complain(error.in_file(name).at_line(number));
        };
        let input = match read_line(&mut lines, &mut line) {
            Ok(0) => return progress.is_finished.store(true, Relaxed),
            Ok(_) => input(&line),
            Err(error) => return refuse(Diagnostic::new(format!("cannot read it: {error}"))),
        };
        if let (Ok(Some(_)), Some(note)) = (&input, progress.note) {
            for field in newly_ignored(&line, &mut ignored) {
                note(&format!(
                    "{name}, line {number}: the wall clock ignores the field {}, here and below. \
                     A live input has a port and a value, and its time is when it is read",
                    quoted(&field)
                ));
            }
        }
        match input.map(|input| input.map(|(port, value)| (inlet.send(&port, value), port))) {
            Ok(None | Some((Ok(()), _))) => {}
            Ok(Some((Err(SendError::UnknownPort(_)), port))) => {
                let error =
                    Diagnostic::new(format!("the model has no input port {}", quoted(&port)));
                refuse(match port.starts_with(|first: char| first.is_ascii_digit()) {
                    true => error
                        .help("a live line has no time. To replay a log, name it as the scenario"),
                    false => error,
                });
            }
            Ok(Some((Err(_), _))) => return,
            Err(error) => refuse(error),
        }
        progress.done.store(number, Relaxed);
    }
}

/// The fields of a good line that are not used, and are not yet among the `known`.
fn newly_ignored(line: &[u8], known: &mut BTreeSet<String>) -> Vec<String> {
    const MOST_NOTED: usize = 16;

    let object = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let fields: BTreeMap<String, IgnoredAny> = serde_json::from_slice(object).unwrap_or_default();
    let unused = fields.into_keys().filter(|field| field != "port" && field != "value");
    unused.filter(|field| known.len() < MOST_NOTED && known.insert(field.clone())).collect()
}

/// Of a line that is too long, only enough is kept to show that.
fn read_line(lines: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<usize> {
    line.clear();
    let length = lines.take(LONGEST_LINE as u64 + 1).read_until(b'\n', line)?;
    if length > LONGEST_LINE && !line.ends_with(b"\n") {
        lines.skip_until(b'\n')?;
    }
    Ok(length)
}

/// Other fields are ignored, so that the outputs of one run can be the inputs of another.
#[derive(Deserialize)]
struct Object<'a> {
    port: Option<String>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
    /// These mark lines of another run's output that are no inputs: a task's report has `event` and
    /// `release`, and the summary has `tasks`.
    event: Option<IgnoredAny>,
    release: Option<IgnoredAny>,
    tasks: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Length<'a> {
    #[serde(borrow)]
    seconds: &'a RawValue,
}

/// `None` for a line that is not meant as an input.
fn input(line: &[u8]) -> Result<Option<(String, Value)>, Diagnostic> {
    if line.len() > LONGEST_LINE {
        return Err(Diagnostic::new("the line is over the limit of 64 KiB"));
    }
    let line = str::from_utf8(line).map_err(|_| Diagnostic::new("the line is not UTF-8 text"))?;
    let line = line.trim_start_matches('\u{feff}').trim();
    if line.is_empty() || line.starts_with('#') {
        return Ok(None);
    }
    if !line.starts_with('{') {
        let (port, cell) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        return Ok(Some((port.to_owned(), parse_value(cell.trim())?)));
    }
    let malformed = |error| Diagnostic::new(format!("bad JSON: {}", json_cause(&error)));
    let Object { port, value, event, release, tasks } =
        serde_json::from_str(line).map_err(malformed)?;
    let is_report = tasks.is_some() || (event.is_some() && release.is_some());
    let Some(port) = port else {
        return if is_report { Ok(None) } else { Err(Diagnostic::new("it has no `port`")) };
    };
    let raw = value.map_or("", RawValue::get);
    let value = match raw.bytes().next() {
        Some(b'"') => serde_json::from_str::<String>(raw).map_err(malformed)?.into(),
        Some(b'[') => return Err(Diagnostic::new("an input's value cannot be a list")),
        Some(b'{') => {
            let seconds = serde_json::from_str::<Length<'_>>(raw).map_err(malformed)?.seconds.get();
            let refuse = |error| {
                Diagnostic::new(format!("cannot read the seconds {}: {error}", quoted(seconds)))
            };
            Value::Duration(seconds.parse().map_err(refuse)?)
        }
        _ => parse_value(raw)?,
    };
    Ok(Some((port, value)))
}
