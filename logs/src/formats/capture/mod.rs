//! Captures of signals: VCD, FST and sigrok's `.sr`.
//!
//! Each format gives a [`Capture`]: its signals, its clock, and a [`Source`] of changes. A capture
//! can have millions of signals, so its header has only the time and those that `--edges` names,
//! under the names that were typed. So no other signal is decoded, and none is taken for a column
//! such as `clock` or `value`.

mod clock;
#[cfg(feature = "fst")]
mod fst;
mod levels;
mod signals;
mod sigrok;
mod timeline;
mod vcd;

use ffdevs_engine::Duration;

use super::{Content, Format, Opened, Reader, Signature};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, refusal};
use crate::columns::{Header, Heading, Known, Places, Record, Unit};
use crate::flags::{Flags, Routing};
use clock::Clock;
use signals::Signals;
use timeline::Source;
pub(crate) use timeline::Timeline;

pub(super) const VCD: Signature<str> = Signature {
    is_likely: |text, _| vcd::is_likely(text),
    open: |text, flags, remarks| vcd::open(text)?.into_records(flags, remarks),
};

pub(super) const FST: Signature<[u8]> = Signature {
    is_likely: |bytes, _| is_likely_fst(bytes),
    open: |bytes, flags, remarks| open_fst(bytes)?.into_records(flags, remarks),
};

pub(super) const SIGROK: Signature<[u8]> = Signature {
    is_likely: |bytes, _| sigrok::is_likely(bytes),
    open: |bytes, flags, remarks| sigrok::open(bytes)?.into_records(flags, remarks),
};

/// An FST file starts with a header block of 329 bytes, or with a block that wraps it all in gzip.
fn is_likely_fst(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0\0\0\0\0\0\0\x01\x49")
        || (bytes.starts_with(b"\xfe\0") && bytes.get(17..19) == Some(b"\x1f\x8b"))
}

#[cfg(feature = "fst")]
use fst::open as open_fst;

#[cfg(not(feature = "fst"))]
fn open_fst(_: &[u8]) -> Result<Capture<'_>, Diagnostic> {
    Err(Diagnostic::new("the file is in FST, and this ffdevs was built without the feature `fst`")
        .help("build it with that feature, or convert the file with GTKWave's `fst2vcd`"))
}

/// A capture whose declarations have been read.
pub(crate) struct Capture<'a> {
    /// What people call its format.
    pub(crate) name: &'static str,
    pub(crate) signals: Signals,
    pub(crate) clock: Clock,
    places: Places,
    /// Whether the file asks viewers to shift its times.
    has_time_zero: bool,
    source: Box<dyn Source + 'a>,
}

impl<'a> Capture<'a> {
    /// The capture that this content is, if it is one.
    pub(crate) fn of(content: &'a Content<'_>) -> Option<Result<Self, Diagnostic>> {
        match content {
            Content::Text(text, _) => vcd::is_likely(text).then(|| vcd::open(text)),
            Content::Binary(bytes, _) if is_likely_fst(bytes) => Some(open_fst(bytes)),
            Content::Binary(bytes, _) => sigrok::is_likely(bytes).then(|| sigrok::open(bytes)),
            Content::Frame(_) => None,
        }
    }

    /// The changes of the signals with these ids, which all differ.
    pub(crate) fn follow(mut self, ids: &[usize]) -> Result<Timeline<'a>, Diagnostic> {
        self.source.select(ids);
        Timeline::new(self.source, self.clock, ids.len())
    }

    fn into_records(self, flags: &Flags<'a>, remarks: &mut Remarks) -> Opened<'a> {
        self.check_flags(flags)?;
        let routing = Routing::parse(flags, &|name| self.signals.has(name))?;
        let (mut header, mut ids, mut columns) =
            (Header::implied(["time"].into_iter()), vec![], vec![]);
        for name in routing.edges.iter().map(|route| route.column) {
            if header.headings[1..].iter().any(|heading| heading.text == name) {
                continue;
            }
            // The end of `data[7:0]` or `wait_ms` is no unit.
            let plain =
                Heading { name: name.to_lowercase(), unit: Unit::Unstated, ..Heading::new(name) };
            header.headings.push(plain);
            let id = self.signals.find(name)?;
            ids.extend((!ids.contains(&id)).then_some(id));
            columns.extend(ids.iter().position(|&other| other == id));
        }
        header.known = Known {
            places: self.places.clone(),
            has_own_names: true,
            resolution: self.clock.resolution(),
            is_watched_to_end: true,
            ..Known::default()
        };
        remarks.notes.extend(self.clock.note().filter(|_| flags.resolution.is_none()));
        if self.has_time_zero {
            remarks.note("times are as the file writes them; its `$timezero` is not added");
        }
        let (name, has_start) = (self.name, flags.start.is_some());
        let period = self.clock.period().filter(|_| flags.resolution.is_none()).unwrap_or_default();
        let records =
            Records { timeline: self.follow(&ids)?, columns, period, has_start, is_done: false };
        Ok((header, Format::new(name, records)))
    }

    fn check_flags(&self, flags: &Flags<'_>) -> Result<(), Diagnostic> {
        if flags.edges.is_empty() {
            let cause = format!("a {} capture needs `--edges` to name its signals", self.name);
            return Err(Diagnostic::new(cause).help(format!(
                "{}; give `--edges SIGNAL:0=fall,1=rise`, or ask `ffdevs inspect` for a command",
                self.signals.listed()
            )));
        }
        // With samples left out, a change that came meanwhile would be an edge at the wrong time.
        let filters = [("--where", flags.filters), ("--where-any", flags.alternatives)];
        match filters.into_iter().find(|(_, texts)| !texts.is_empty()) {
            Some((flag, texts)) => Err(refusal(flag, &texts[0], "a capture has no rows to drop")
                .help("give that signal to `--edges` too, and name its edges in the rule")),
            None => Ok(()),
        }
    }
}

/// A record for each change, and a last one with no change for the end of the capture.
struct Records<'a> {
    timeline: Timeline<'a>,
    /// For each column after the time, its signal's place among those that are followed.
    columns: Vec<usize>,
    /// The resolution that the file gives, if no flag replaces it.
    period: Duration,
    has_start: bool,
    is_done: bool,
}

impl<'a> Reader<'a> for Records<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        if self.is_done {
            return Ok(false);
        }
        record.cells.resize(self.columns.len() + 1, "".into());
        let (stamp, place) = match self.timeline.next()? {
            Some(change) => {
                let cells = record.cells[1..].iter_mut().zip(&self.columns);
                for (cell, _) in cells.filter(|(_, signal)| **signal == change.signal) {
                    self.timeline.level(change.signal).clone_into(cell.to_mut());
                }
                (change.stamp, change.place)
            }
            None => {
                self.is_done = true;
                let (nanos, place) = self.timeline.end();
                ([nanos; 2], place)
            }
        };
        record.cells[0] = format!("{} ns", stamp[1]).into();
        // Rounding must not put an edge before the first sample of all, which is at 0.
        let earliest = stamp[0].max(self.period.as_nanos()).min(stamp[1]);
        (record.line, record.slack) = (place, Duration::from_nanos(stamp[1] - earliest));
        Ok(true)
    }

    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        let start = Duration::from_nanos(self.timeline.start());
        if start > Duration::ZERO && !self.has_start {
            remarks.note(format!(
                "the signals have no level before {start}; `--start` leaves that time out"
            ));
        }
        self.timeline.remark(remarks);
        Ok(())
    }
}
