//! `check` on a long file, which is a stream that ends. One thread reads it while another searches.
//!
//! The answer is that of the whole file. Wherever that cannot be made sure, as when a row is far out of
//! order, the attempt is dropped, and the file is read whole.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::sync_channel;
use std::time::Duration as Span;

use ffdevs_engine::internal::{
    Allowance, Arrival, Concluded, ExplorerSharing, ExplorerStreams, Purpose, Stream, StreamPlan,
    Watermark,
};
use ffdevs_engine::{Claim, Duration, Explorer, Limit, Scenario, Time};
use ffdevs_models::Diagnostic;
use ffdevs_models::internal::{
    DiagnosticInternals, Fed, Listener, LogInternals, MOST_BYTES, StreamOptions, StudyInternals,
    StudyKeys,
};
use ffdevs_models::study::Study;
use ffdevs_models::table::{Log, Table};
use flate2::read::MultiGzDecoder;

use super::spool::Spool;
use super::subject::Subject;
use crate::answer::Answer;
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::questions::{Checked, Streamed};
use crate::settings::Settings;

/// A shorter file is read whole, which takes no more memory than the program itself.
const SHORTEST: u64 = 256 << 10;
const FEWEST_ROWS: usize = 16_384;

const PIECE: u64 = 64 << 10;

/// Rows are handed to the search so many at a time. It stays that far behind, so rows can be as far out of order.
const BATCH: usize = 1_024;

/// What has come of checking a file as a stream.
pub enum FileCheck {
    /// The answer for each claim.
    Answered(Vec<Answer<Checked>>),
    /// This study must be loaded whole. If its log was a pipe, it now has a copy of that.
    Whole(Box<Study>),
}

/// Checks a study's claims in memory that does not grow with its log, if that can be done. With
/// `needs_witness`, a second pass reads the log whole if a claim is violated.
pub fn check_file(
    mut study: Study,
    settings: &Settings,
    needs_witness: bool,
) -> Result<FileCheck, Error> {
    let may_stream = Source::may_be_long(&study, settings);
    let subject = may_stream.then(|| Subject::of(&study).ok()).flatten();
    let Some((mut source, subject)) =
        subject.and_then(|it| Some((Source::open(&study.logs()[0])?, it)))
    else {
        return Ok(FileCheck::Whole(study.into()));
    };
    let (allowance, name) = (settings.allowance(), study.logs()[0].file_name());
    let unreadable = |error| Error::unreadable(&name, error);
    let start = allowance.reading(|| source.start()).map_err(unreadable)?;
    let is_short = start.len() < SHORTEST as usize && !matches!(source, Source::Memory);
    let streamed = if is_short {
        Err(None)
    } else {
        pass((&study, &subject), (settings, &allowance), (&start, &mut source))
    };

    let is_too_large = source.length() > MOST_BYTES;
    let lacks_witness =
        |it: &Answer<Checked>| needs_witness && it.check().is_violated() && it.limit().is_none();
    match streamed {
        Ok(answers) if is_too_large || !answers.iter().any(lacks_witness) => {
            return Ok(FileCheck::Answered(answers));
        }
        Err(Some(error)) if is_too_large => {
            return Err(error.help("a file of over 1 GiB cannot be read whole"));
        }
        _ => {}
    }
    if let Source::Pipe(spool) = source {
        study.keep_copy(allowance.reading(|| spool.into_bytes()).map_err(unreadable)?);
    }
    let Ok(answers) = streamed else { return Ok(FileCheck::Whole(study.into())) };
    let whole = LoadedStudy::load(study, settings.clone())?;
    let complete = |answer: Answer<Checked>| {
        if !lacks_witness(&answer) {
            return Ok(answer);
        }
        let check = whole.ask(|explorer| explorer.with_whole_violation(answer.check().clone()))?;
        Ok(Answer {
            grounds: answer.grounds,
            ..Answer::of_stream(check, Vec::new(), Streamed::Once)
        })
    };
    answers.into_iter().map(complete).collect::<Result<_, _>>().map(FileCheck::Answered)
}

enum Source {
    File(File, u64),
    Pipe(Spool),
    /// A table that a program holds.
    Memory,
}

impl Source {
    /// Whether the study has one scenario, from one log that is not known to be short.
    fn may_be_long(study: &Study, settings: &Settings) -> bool {
        let [log] = study.logs() else { return false };
        let is_long = match log.rows_in_memory() {
            Some(rows) => rows >= FEWEST_ROWS,
            None => {
                log.is_standard_input()
                    || log.path.metadata().is_ok_and(|it| !it.is_file() || it.len() >= SHORTEST)
            }
        };
        // A limit on nodes is for the searches of a whole scenario, with their reductions.
        is_long
            && !study.has_many(false)
            && study.set_from().is_none()
            && settings.max_nodes.is_none()
    }

    fn open(log: &Log) -> Option<Self> {
        if log.rows_in_memory().is_some() {
            return Some(Self::Memory);
        } else if log.is_standard_input() {
            return Some(Self::Pipe(Spool::new(Box::new(io::stdin()))));
        }
        let file = File::open(&log.path).ok()?;
        let facts = file.metadata().ok()?;
        Some(if facts.is_file() {
            Self::File(file, facts.len())
        } else {
            Self::Pipe(Spool::new(Box::new(file)))
        })
    }

    fn reader(&mut self) -> Box<dyn Read + Send + '_> {
        match self {
            Self::File(file, _) => Box::new(file),
            Self::Pipe(spool) => Box::new(spool),
            Self::Memory => Box::new(io::empty()),
        }
    }

    /// Its first bytes, which are enough to tell whether it is short.
    fn start(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader().take(SHORTEST).read_to_end(&mut bytes).map(|_| bytes)
    }

    fn length(&self) -> u64 {
        match self {
            Self::File(_, length) => *length,
            Self::Pipe(spool) => spool.length,
            Self::Memory => 0,
        }
    }
}

/// What the reader hands to the search.
enum Handed {
    Frame(Scenario),
    Rows(Vec<Arrival>),
}

/// One pass over the log. It fails with the reason, if it knows one.
fn pass(
    (study, subject): (&Study, &Subject),
    (settings, allowance): (&Settings, &Arc<Allowance>),
    (start, source): (&[u8], &mut Source),
) -> Result<Vec<Answer<Checked>>, Option<Error>> {
    let (claims, blank) = (subject.claims(study)?, Scenario::default());
    let explorer = settings.explorer((&subject.model, &blank), allowance.clone());
    let mut search = Search {
        study,
        subject,
        claims,
        explorer,
        streams: Vec::new(),
        watermark: Watermark::LEAST,
        failure: None,
    };
    search.begin(blank.clone())?;

    let bytes = start.chain(source.reader());
    let bytes: Box<dyn Read + Send> = if start.starts_with(b"\x1f\x8b") {
        Box::new(MultiGzDecoder::new(bytes))
    } else {
        Box::new(bytes)
    };
    let is_stopped = &AtomicBool::new(false);
    let read = |hand: &mut dyn FnMut(Handed)| {
        let (rows, error) = (Vec::with_capacity(BATCH), None);
        let mut reader = Reader { bytes, rows, hand, is_stopped, allowance, is_cut: false, error };
        let options = StreamOptions { inputs: &subject.inputs, columns: &[], is_strict: true };
        let read = study.read_stream(subject.for_reading(), options, &mut reader);
        (reader.hand)(Handed::Rows(reader.rows));
        (reader.error.map_or(read, |error| Err(unreadable(error))), reader.is_cut)
    };
    let has_two_threads = search.explorer.threads() > 1;
    let mut take = |handed| is_stopped.store(!search.take(handed), Ordering::Relaxed);
    let (read, is_cut) = if has_two_threads {
        let (sender, receiver) = sync_channel(2);
        std::thread::scope(|scope| {
            let reader = scope.spawn(move || read(&mut |handed| drop(sender.send(handed))));
            receiver.into_iter().for_each(&mut take);
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    } else {
        read(&mut take)
    };
    search.failure.take().map_or(Ok(()), Err)?;
    let (table, reach) = read.map_err(Error::from)?;
    search.finish(&table, reach, allowance.overdue(Span::ZERO).filter(|_| is_cut))
}

fn unreadable(error: io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read the file: {error}"))
}

struct Reader<'a> {
    bytes: Box<dyn Read + Send + 'a>,
    rows: Vec<Arrival>,
    hand: &'a mut dyn FnMut(Handed),
    is_stopped: &'a AtomicBool,
    allowance: &'a Allowance,
    /// Whether it has stopped before the end.
    is_cut: bool,
    error: Option<io::Error>,
}

impl Listener for Reader<'_> {
    fn read(&mut self, bytes: &mut Vec<u8>) -> Fed {
        self.is_cut =
            self.is_stopped.load(Ordering::Relaxed) || self.allowance.overdue(Span::ZERO).is_some();
        if self.is_cut {
            return Fed::Stop;
        }
        match (&mut self.bytes).take(PIECE).read_to_end(bytes) {
            Ok(0) => Fed::End,
            Ok(_) => Fed::More,
            Err(error) => {
                self.error = Some(error);
                Fed::Stop
            }
        }
    }

    fn begin(&mut self, frame: Scenario) {
        (self.hand)(Handed::Frame(frame));
    }

    fn row(&mut self, row: Arrival, _: &str) {
        if self.rows.len() == BATCH {
            (self.hand)(Handed::Rows(std::mem::replace(&mut self.rows, Vec::with_capacity(BATCH))));
        }
        self.rows.push(row);
    }

    fn pass(&mut self, _: Watermark, _: Duration) {}

    fn is_done(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }
}

struct Search<'a> {
    study: &'a Study,
    subject: &'a Subject,
    claims: Vec<Claim>,
    explorer: Explorer<'a>,
    streams: Vec<(StreamPlan, Stream)>,
    watermark: Watermark,
    /// Why the file must be read whole, once it must.
    failure: Option<Option<Error>>,
}

impl Search<'_> {
    fn begin(&mut self, frame: Scenario) -> Result<(), Error> {
        let frame = self.subject.framed(frame);
        let explorer = self.explorer.of(&self.subject.model, &frame);
        let stream = |claim| {
            let plan = StreamPlan::new(&explorer, claim, Purpose::Verdict, Span::ZERO)?;
            Stream::new(&plan).map(|stream| (plan, stream))
        };
        let streams = self.claims.iter().map(stream).collect::<Result<_, _>>();
        self.streams = streams.map_err(|error| Error::in_study(error, self.study))?;
        Ok(())
    }

    /// Says whether it wants more.
    fn take(&mut self, handed: Handed) -> bool {
        if self.failure.is_none() && self.limit().is_none() {
            self.failure = match handed {
                Handed::Frame(frame) => self.begin(frame).map_err(Some),
                Handed::Rows(rows) => self.search(&rows),
            }
            .err();
        }
        self.failure.is_none() && self.limit().is_none()
    }

    fn limit(&self) -> Option<Limit> {
        self.streams.iter().find_map(|(plan, _)| plan.limit())
    }

    fn search(&mut self, rows: &[Arrival]) -> Result<(), Option<Error>> {
        let Some(first) = rows.iter().min_by_key(|row| row.floor()) else { return Ok(()) };
        if first.floor() < self.watermark {
            let (file, line) = (self.study.logs()[0].file_name(), first.line.unwrap_or_default());
            return Err(Some(Error::new(format_args!(
                "{file}, line {line}: the row is far out of order"
            ))));
        }
        self.watermark = first.floor();
        let refuse = |error| Error::in_study(error, self.study);
        for (plan, stream) in &mut self.streams {
            rows.iter().try_for_each(|row| stream.push(plan, row)).map_err(refuse)?;
            stream
                .advance((plan, &self.explorer), self.watermark, &mut Vec::new())
                .map_err(refuse)?;
            if stream.has_given_up() || plan.limit() == Some(Limit::Memory) {
                return Err(None);
            }
        }
        Ok(())
    }

    fn finish(
        self,
        table: &Table,
        reach: Option<Time>,
        limit: Option<Limit>,
    ) -> Result<Vec<Answer<Checked>>, Option<Error>> {
        let (limit, warnings) = (self.limit().or(limit), self.subject.warnings(self.study, table)?);
        let answer = |(plan, stream): (StreamPlan, Stream)| {
            let end = (stream.reach().max(reach), limit);
            let ended = stream.finish((&plan, &self.explorer), end, &mut Vec::new());
            let ended = ended.map_err(|error| Error::in_study(error, self.study))?;
            let Concluded { check, warnings: own, .. } =
                ended.filter(|it| !it.may_lack_warning).ok_or(None)?;
            let mut answer = Answer::of_stream(check, own, Streamed::Once);
            answer.grounds.preface(&warnings, &table.notes);
            Ok(answer)
        };
        Some(self.streams)
            .filter(|it| !it.is_empty())
            .ok_or(None)?
            .into_iter()
            .map(answer)
            .collect()
    }
}
