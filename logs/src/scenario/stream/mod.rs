//! Reads a log as it comes, and keeps none of its rows.
//!
//! The first lines give the format and the columns, as those of a whole file do. Each later piece
//! goes through the same readers. CSV, JSON Lines, plain text and `candump` can be read so.

mod handing;
mod text;

use std::borrow::Cow;

use ffdevs_engine::internal::{Arrival, ScenarioInternals, Watermark};
use ffdevs_engine::{Duration, Scenario, Time, Warning};

use self::handing::{Course, Handing};
use self::text::{LONGEST_RECORD, Text};
use super::assembly::Frame;
use super::clocks::Clocks;
use super::{Table, keys, unused_flags};
use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, Options, Remarks, Target, quoted,
};
use crate::columns::{Columns, DATE_WORDS, Header, Places, Record};
use crate::flags::{EVERY_CLOCK, Flags};
use crate::formats::{Format, Source, fields_in, object_with, read_only_whole};
use crate::rows::{Facts, LogReader, OpenLog, Rows, Sieve};
use crate::times::Calendar;

/// The lines that are waited for before a log whose columns cannot be found is refused. Those of a
/// table may be below a title.
const MOST_AWAITED: usize = 20;

/// The lines that a file's header is looked for in, as in a whole file.
const HEAD: usize = 1_000;

/// A record that is still open after so many lines of a log that is followed is taken to be damaged.
const MOST_LINES_OF_RECORD: usize = 100;

/// What a read has brought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fed {
    /// More bytes.
    More,
    /// None. The next are those of a new file.
    Anew,
    /// None, and the log is over.
    End,
    /// None, and no more are wanted. A last line that is half written is left out.
    Stop,
}

/// Brings the bytes of a log, and hears what they hold.
pub trait Listener {
    /// Waits for more bytes, and appends them. All before them have been dealt with.
    fn read(&mut self, bytes: &mut Vec<u8>) -> Fed;

    /// The scenario that the rows belong to, which has none itself. It comes once, before the first.
    fn begin(&mut self, frame: Scenario);

    /// The next row. The values of its key have [`BETWEEN`](super::BETWEEN) between them.
    fn row(&mut self, row: Arrival, key: &str);

    /// A record that is no row shows that the log has come so far. Its time can be later by `width`.
    fn pass(&mut self, watermark: Watermark, width: Duration);

    /// Whether it wants no more rows. A table in memory is never [read](Self::read), and asks this.
    fn is_done(&self) -> bool {
        false
    }

    /// A record cannot be read, and is left out.
    fn unreadable(&mut self, _error: Diagnostic) {}

    /// Some of the notes and warnings of the log, as soon as they are known. They may come again.
    fn remark(&mut self, _notes: &[String], _warnings: &[Warning]) {}
}

/// How to read a log as it comes.
#[derive(Clone, Copy)]
pub struct StreamOptions<'a> {
    /// The names of the ports that rows are given by their places. The last is for any other name.
    pub inputs: &'a [String],
    /// The columns of `--group-by`.
    pub columns: &'a [String],
    /// Whether to fail wherever the whole file might give anything else: at a bad record, for one.
    pub is_strict: bool,
}

/// Reads a log to its end. It gives a table with no rows, and the latest time that a record which is no row can have.
pub fn read_as_it_comes(
    (log, target): (&Log, Target<'_>),
    options: StreamOptions<'_>,
    listener: &mut dyn Listener,
) -> Result<(Table, Option<Time>), Diagnostic> {
    let (file_name, flags) = (&log.file_name(), &Flags::parse(&log.options, target)?);
    refuse_flags(flags)?;
    let reading = &LogReader { file_name, name: None, flags };
    let (course, text) = (Course::new(flags, &options), Text::default());
    let mut stream =
        Stream { reading, options, listener, text, course, fields: None, ports: Vec::new() };
    let (mut remarks, facts) = stream.read(log).map_err(|error| error.in_file(file_name))?;
    unused_flags::warn(&[(&log.options, facts)], &mut remarks);
    if stream.course.remark_on_clocks(&mut remarks) && options.is_strict {
        return Err(Diagnostic::new("a clock has no row"));
    } else if stream.text.has_other_encoding {
        remarks.note("some lines are not in UTF-8, and were read as Windows-1252");
    }
    stream.ports.sort();
    stream.ports.dedup();
    Ok((
        Table::new(Scenario::default(), remarks.about(file_name), stream.ports.into()),
        stream.course.reach,
    ))
}

/// The scenario that the flags give rows which are in no file, and whose times are no dates.
pub fn frame_of(options: &Options, target: Target<'_>) -> Result<Scenario, Diagnostic> {
    let flags = &Flags::parse(options, target)?;
    refuse_flags(flags)?;
    frame(
        &Clocks::of(flags, &Rows::default()),
        (Calendar::Undecided, false),
        (flags, &Places::Lines),
    )
}

/// The scenario that rows belong to, whose times count by this calendar and may be times of day.
fn frame(
    clocks: &Clocks,
    (calendar, has_times_of_day): (Calendar, bool),
    (flags, places): (&Flags<'_>, &Places),
) -> Result<Scenario, Diagnostic> {
    let frame = Frame::new(calendar, flags, &flags.dialect)?.showing_times_of_day(has_times_of_day);
    let scenario = clocks.add_to(Scenario::default().placed(None, places), |_| true);
    Ok(frame.around(scenario, flags.dialect.zone_name().as_ref()))
}

fn refuse_flags(flags: &Flags<'_>) -> Result<(), Diagnostic> {
    let (what, why) = match flags.end {
        _ if !flags.drifts.is_empty() => {
            ("--drift", "each row then has an offset of its own, which later rows narrow")
        }
        _ if flags.offsets.iter().any(|(clock, _)| *clock == EVERY_CLOCK) => {
            ("--offset *", "name each clock")
        }
        Some(end) => (end.flag(), "such a record gives two rows, and one of them is out of order"),
        None => return Ok(()),
    };
    Err(Diagnostic::new(format!("{} cannot be followed: {why}", quoted(what))))
}

struct Stream<'a> {
    reading: &'a LogReader<'a>,
    options: StreamOptions<'a>,
    listener: &'a mut dyn Listener,
    text: Text,
    course: Course,
    /// The fields of JSON Lines, as far as they are known.
    fields: Option<Vec<String>>,
    ports: Vec<String>,
}

/// How the reading of an opened log has ended.
#[derive(PartialEq, Eq)]
enum Ended {
    AtEnd,
    /// An object has a new field that matters, so the log must be opened again with that column.
    AtField,
}

impl Stream<'_> {
    fn read(&mut self, log: &Log) -> Result<(Remarks, Facts), Diagnostic> {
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
        own.warnings.retain(|it| ended == Ended::AtEnd || it.kind() != "unused-flag");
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
