//! Reads a log as it comes, and keeps none of its rows.
//!
//! The first lines give the format and the columns, as those of a whole file do. Each later piece
//! goes through the same readers. CSV, JSON Lines, plain text and `candump` can be read so.

mod handing;
mod reader;
mod text;

use ffdevs_engine::internal::{Arrival, ScenarioInternals, Watermark};
use ffdevs_engine::{Duration, Scenario, Time, Warning};

use self::reader::Stream;
use super::assembly::Frame;
use super::clocks::Clocks;
use super::{Table, unused_flags};
use crate::base::{Diagnostic, DiagnosticInternals, Log, LogInternals, Options, Target, quoted};
use crate::columns::Places;
use crate::flags::{EVERY_CLOCK, Flags};
use crate::rows::{LogReader, Rows};
use crate::times::Calendar;

/// What a read has brought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fed {
    /// More bytes.
    More,
    /// No bytes. The log was rotated or truncated, so the next are those of a new file.
    Anew,
    /// No bytes, and the log is over.
    End,
    /// No bytes, and no more are wanted. A last line that is half written is left out.
    Stop,
}

/// Brings the bytes of a log, and hears what they hold.
pub trait Listener {
    /// Waits for more bytes, and appends them. All before them have been dealt with.
    fn read(&mut self, bytes: &mut Vec<u8>) -> Fed;

    /// Takes the scenario that the rows belong to, with no rows in it. This is called once, before
    /// the first row.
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

/// Reads a log to its end. It gives a table with no rows, and the latest time that a record which
/// is no row can have.
pub fn read_as_it_comes(
    (log, target): (&Log, Target<'_>),
    options: StreamOptions<'_>,
    listener: &mut dyn Listener,
) -> Result<(Table, Option<Time>), Diagnostic> {
    let (file_name, flags) = (&log.file_name(), &Flags::parse(&log.options, target)?);
    refuse_flags(flags)?;
    let reading = &LogReader { file_name, name: None, flags };
    let mut stream = Stream::new(reading, options, listener);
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
