//! Opens a log by its first lines, and then reads each piece as it comes.

use std::borrow::Cow;

use super::handing::{Course, Handing};
use super::text::{LONGEST_RECORD, Text};
use super::{Fed, Listener, StreamOptions};
use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, Remarks, WarningKind, quoted,
};
use crate::columns::{Columns, DATE_WORDS, Header, Record};
use crate::formats::{Format, Source, fields_in, object_with, read_only_whole};
use crate::rows::{Facts, LogReader, OpenLog, Sieve};
use crate::scenario::keys;
use crate::times::Calendar;

/// The lines that are waited for before a log whose columns cannot be found is refused. Those of a
/// table may be below a title.
const MOST_AWAITED: usize = 20;

/// The lines that a file's header is looked for in, as in a whole file.
const HEAD: usize = 1_000;

/// A record that is still open after so many lines of a log that is followed is taken to be damaged.
const MOST_LINES_OF_RECORD: usize = 100;

/// A log that is being read, and all that outlasts one opening of it.
pub(super) struct Stream<'a> {
    reading: &'a LogReader<'a>,
    options: StreamOptions<'a>,
    listener: &'a mut dyn Listener,
    pub(super) text: Text,
    pub(super) course: Course,
    /// The fields of JSON Lines, as far as they are known.
    fields: Option<Vec<String>>,
    pub(super) ports: Vec<String>,
}

/// How the reading of an opened log has ended.
#[derive(PartialEq, Eq)]
enum Ended {
    AtEnd,
    /// An object has a new field that matters, so the log must be opened again with that column.
    AtField,
}

impl<'a> Stream<'a> {
    pub(super) fn new(
        reading: &'a LogReader<'a>,
        options: StreamOptions<'a>,
        listener: &'a mut dyn Listener,
    ) -> Self {
        let (course, text) = (Course::new(reading.flags, &options), Text::default());
        Self { reading, options, listener, text, course, fields: None, ports: Vec::new() }
    }

    pub(super) fn read(&mut self, log: &Log) -> Result<(Remarks, Facts), Diagnostic> {
        let (reading, columns) = (self.reading, self.options.columns);
        if log.rows_in_memory().is_some() {
            let mut remarks = Remarks::default();
            let (_, facts) = reading.open(
                &Source::of(log)?,
                columns,
                &mut remarks,
                |log, format, remarks| self.read_opened(log, format, remarks),
            )?;
            return Ok((remarks, facts));
        }
        self.read_head()?;
        let mut earlier = Remarks::default();
        loop {
            if self.fields.is_none() && reading.flags.patterns.is_empty() {
                self.fields = fields_in(self.text.piece().rest).map(|it| self.with_named(it));
            }
            let lines = self.text.piece().rest;
            let head = self.fields.as_deref().map_or_else(|| lines.to_owned(), object_with);
            let (source, mut remarks, mut is_open) =
                (Source::Bytes(Cow::Borrowed(head.as_bytes())), Remarks::default(), false);
            let read = reading.open(&source, columns, &mut remarks, |log, format, remarks| {
                is_open = true;
                self.read_opened(log, format, remarks)
            });
            match read {
                Ok((Ended::AtEnd, facts)) => {
                    remarks.warnings.retain(|it| !earlier.warnings.contains(it));
                    earlier.append(remarks);
                    return Ok((earlier, facts));
                }
                Ok((Ended::AtField, _)) => earlier.warnings.extend(remarks.warnings),
                Err(error) if is_open || self.course.frame.is_some() => return Err(error),
                Err(error) => self.await_header(error)?,
            }
        }
    }

    /// Reads the first line or, from a file, as many as its header can be among.
    fn read_head(&mut self) -> Result<(), Diagnostic> {
        let is_strict = self.options.is_strict;
        let mut start = Vec::new();
        while self.text.end.is_none()
            && self.text.piece().rest.trim().lines().count() < if is_strict { HEAD } else { 1 }
        {
            self.text.fetch(self.listener);
            start.clear();
            start.extend(
                self.text.piece().rest.bytes().chain(self.text.bytes.iter().copied()).take(1 << 17),
            );
            if let Some(what) = read_only_whole(&start, self.reading.file_name, self.reading.flags)
            {
                let help =
                    "CSV, JSON Lines, `candump` and plain text can be; check any other file whole";
                return Err(Diagnostic::new(format!("{what} cannot be followed")).help(help));
            }
            self.text.decode(is_strict)?;
            if self.text.end == Some(Fed::Anew) {
                self.text.start_anew();
            }
        }
        Ok(())
    }

    /// Waits for another line, which may be the header, or else gives the error back.
    fn await_header(&mut self, error: Diagnostic) -> Result<(), Diagnostic> {
        let count = |text: &Text| text.piece().rest.lines().count();
        let before = count(&self.text);
        if self.options.is_strict || self.text.end.is_some() || before >= MOST_AWAITED {
            return Err(error);
        }
        let note = format!("{}; waiting for a later line to mend that", error.in_a_line());
        self.listener.remark(&[note], &[]);
        self.fields = None;
        while self.text.end.is_none() && count(&self.text) == before {
            self.text.fetch(self.listener);
            self.text.decode(false)?;
        }
        if self.text.end == Some(Fed::Anew) {
            self.text.start_anew();
            self.read_head()?;
        }
        Ok(())
    }

    /// The first objects of a log that is followed need not have every field that the flags name.
    fn with_named(&mut self, mut fields: Vec<String>) -> Vec<String> {
        let flags = self.reading.flags;
        let filters = flags
            .filters
            .iter()
            .chain(flags.alternatives)
            .filter_map(|it| Some(it.split_once('=')?.0));
        let named = flags
            .events
            .iter()
            .flat_map(|event| event.condition.columns())
            .chain(self.options.columns);
        let named = named
            .map(String::as_str)
            .chain(filters)
            .chain(flags.value.into_iter().flat_map(|it| it.split(',')))
            .chain(flags.source);
        for name in named.map(str::trim).filter(|name| !name.is_empty() && !self.options.is_strict)
        {
            if fields.iter().all(|known| !known.eq_ignore_ascii_case(name)) {
                let note = format!(
                    "{}: no object so far has the field {}",
                    self.reading.file_name,
                    quoted(name)
                );
                self.listener.remark(&[note], &[]);
                fields.push(name.to_owned());
            }
        }
        fields
    }

    fn read_opened(
        &mut self,
        log: &OpenLog<'_>,
        mut format: Format<'_>,
        remarks: &mut Remarks,
    ) -> Result<Ended, Diagnostic> {
        keys::warn_of_missing_groups(log, remarks);
        let (mut sieve, mut handing) =
            (Sieve::new(log, &mut format)?, Handing::new(log, &self.course));
        let ended = match format.reader.unread() {
            Some(below) => {
                if self.fields.is_none() {
                    self.text.leave((below.rest.len(), below.line));
                }
                self.read_pieces((log, remarks), &mut format, &mut sieve, &mut handing)?
            }
            None => {
                let mut record = Record::default();
                while !self.listener.is_done() && format.reader.read(&mut record)? {
                    self.hand_on(&mut record, &mut sieve, &mut handing)?;
                }
                Ended::AtEnd
            }
        };
        if self.options.is_strict
            && (ended == Ended::AtField || handing.has_other_frame(&self.course))
        {
            return Err(Diagnostic::new("its first rows do not tell how to read the rest"));
        } else if ended == Ended::AtEnd && self.course.frame.is_none() {
            let settings = (self.reading.flags, &log.header.known.places);
            self.course.begin((Calendar::Undecided, false), settings, self.listener)?;
        }
        handing.reader.end_with(format.reader.last_stamp().map(Cow::into_owned));
        // What a flag has not found so far, it may still find.
        let mut own = Remarks { places: remarks.places.clone(), ..Remarks::default() };
        match sieve.finish(format, &mut own) {
            Ok(ports) => self.ports.extend(ports),
            Err(error) if ended == Ended::AtEnd => return Err(error),
            Err(_) => {}
        }
        own.warnings.retain(|it| ended == Ended::AtEnd || !WarningKind::UNUSED_FLAG.is_of(it));
        remarks.append(own);
        handing.finish(&mut self.course, remarks).map(|()| ended)
    }

    #[inline]
    fn hand_on(
        &mut self,
        record: &mut Record<'_>,
        sieve: &mut Sieve<'_>,
        handing: &mut Handing<'_>,
    ) -> Result<(), Diagnostic> {
        let Self { listener, course, options, reading, .. } = self;
        let taken =
            sieve.sift(record, |record, choice| handing.take((record, choice), course, *listener));
        taken.or_else(|error| leave_out(error, (options, reading), *listener))?;
        handing.refusal.take().map_or(Ok(()), Err)
    }

    fn read_pieces(
        &mut self,
        (log, remarks): (&OpenLog<'_>, &Remarks),
        format: &mut Format<'_>,
        sieve: &mut Sieve<'_>,
        handing: &mut Handing<'_>,
    ) -> Result<Ended, Diagnostic> {
        let mut doubts = None;
        loop {
            let mut text = std::mem::take(&mut self.text);
            let read = self.read_piece((&text, log), format, sieve, handing);
            let ended = read.map(|(rest, ended)| {
                text.leave(rest);
                ended
            });
            self.text = text;
            if let Some(ended) = ended? {
                return Ok(ended);
            }
            let found = log.observed.doubts.borrow().clone();
            if doubts.replace(found.len()) != Some(found.len()) {
                let mut so_far = remarks.clone();
                found.into_iter().for_each(|(doubt, line)| {
                    doubt.report(&log.header.headings, line, &mut so_far)
                });
                let Remarks { notes, warnings, .. } = so_far.about(self.reading.file_name);
                self.listener.remark(&notes, &warnings);
            }
            let settings = (&self.options, self.reading);
            match self.text.end {
                Some(Fed::Anew) if self.text.bytes.iter().any(|byte| byte.is_ascii_graphic()) => {
                    let error = Diagnostic::new(
                        "the file was rotated or truncated before this line was ended",
                    );
                    leave_out(error.at_line(self.text.next_line()), settings, self.listener)?;
                }
                Some(Fed::Anew) | None => {}
                Some(_) => return Ok(Ended::AtEnd),
            }
            if self.text.end.is_some() {
                self.text.start_anew();
            }
            self.text.fetch(self.listener);
            self.text
                .decode(self.options.is_strict)
                .or_else(|it| leave_out(it, settings, self.listener))?;
        }
    }

    /// Reads all the whole records of the text, and gives the length and the first line of what is left.
    fn read_piece(
        &mut self,
        (text, log): (&Text, &OpenLog<'_>),
        format: &mut Format<'_>,
        sieve: &mut Sieve<'_>,
        handing: &mut Handing<'_>,
    ) -> Result<((usize, u32), Option<Ended>), Diagnostic> {
        let (mut piece, mut record) = (text.piece(), Record::default());
        let mut known = format.reader.fields().len();
        format.reader.preview(piece.rest);
        loop {
            let before = piece;
            let read = format.reader.read_in(&mut piece, &mut record);
            if known > 0 && format.reader.fields().len() > known {
                let fields = format.reader.fields();
                if self.matter(log, &fields[known..]) {
                    self.fields = Some(fields.to_vec());
                    return Ok(((before.rest.len(), before.line), Some(Ended::AtField)));
                }
                known = fields.len();
            }
            match read {
                Ok(true) => self.hand_on(&mut record, sieve, handing)?,
                Ok(false) => break,
                Err(error) => {
                    let is_short = piece.rest.lines().nth(MOST_LINES_OF_RECORD).is_none();
                    let can_wait = text.end.is_none() && piece.rest.len() < LONGEST_RECORD;
                    if piece.is_cut && can_wait && (is_short || self.options.is_strict) {
                        break;
                    }
                    let error = if self.options.is_strict {
                        error
                    } else {
                        error.at_line(piece.line as usize)
                    };
                    leave_out(error, (&self.options, self.reading), self.listener)?;
                    piece.skip_line();
                }
            }
        }
        Ok(((piece.rest.len(), piece.line), None))
    }

    /// Whether columns with these names would have been read, or remarked on.
    fn matter(&self, log: &OpenLog<'_>, fields: &[String]) -> bool {
        let (old, flags) = (&log.header.headings, self.reading.flags);
        let header = Header::implied(
            old.iter().map(|it| &*it.text).chain(fields.iter().map(String::as_str)),
        );
        let [mut before, mut after] = [Remarks::default(), Remarks::default()];
        let _ = Columns::resolve(log.header, flags, self.options.columns, &mut before);
        let Ok(columns) = Columns::resolve(&header, flags, self.options.columns, &mut after) else {
            return true;
        };
        let is_read = |place| columns.uses(place) && columns.id != Some(place);
        (old.len()..header.headings.len())
            .any(|it| is_read(it) || header.headings[it].has_word(&DATE_WORDS))
            || (before.notes, before.warnings) != (after.notes, after.warnings)
    }
}

/// Reports a record that cannot be read, or else fails with it.
fn leave_out(
    error: Diagnostic,
    (options, reading): (&StreamOptions<'_>, &LogReader<'_>),
    listener: &mut dyn Listener,
) -> Result<(), Diagnostic> {
    if options.is_strict {
        return Err(error);
    }
    listener.unreadable(error.in_file(reading.file_name));
    Ok(())
}
