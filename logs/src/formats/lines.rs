//! Plain text, as records. Each `--match` that fits a line gives one, whose cells are the pattern's
//! named groups.

use std::borrow::Cow;

use regex::CaptureLocations;

use super::{Family, Format, Opened, Piece, Reader, Signature};
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind, quoted};
use crate::columns::{Header, Heading, MATCH_COLUMN, Record};
use crate::flags::{Flags, LinePattern};
use crate::times::{FoundStamp, STAMP_SAMPLE, StampFinder, may_hide_stamp};

/// How many lines are searched for one to show beside a pattern that matches none.
const MOST_COMPARED: usize = 100_000;

/// How many lines at the end of a log are searched for its last stamp.
const MOST_AT_END: usize = 1_000;

/// The lines of a text. As for `grep`, a lone CR ends none, unless the text has no LF.
pub(crate) fn lines_of(text: &str) -> Box<dyn DoubleEndedIterator<Item = &str> + '_> {
    Box::new(text.split_terminator(line_break(text)).map(bare))
}

fn line_break(text: &str) -> char {
    if text.contains('\r') && !text.contains('\n') { '\r' } else { '\n' }
}

/// Each file that was joined may have begun with a byte-order mark.
fn bare(line: &str) -> &str {
    line.trim_end_matches('\r').trim_start_matches('\u{feff}')
}

struct Lines<'a> {
    /// The log or, where that is read in pieces, its start.
    text: &'a str,
    unread: Piece<'a>,
    line_break: char,
    /// Where it is read in pieces: its first lines, while they are too few to tell where its stamps are,
    /// and the last stamp so far.
    sample: Option<String>,
    last_stamp: Option<Option<String>>,
    matchers: Vec<Matcher<'a>>,
    /// How many of them have been tried on the first unread line, and whether one gave a record.
    tried: usize,
    has_record: bool,
    /// Whether one fits it, but its stamp seems to be out of place.
    is_dropped: bool,
    /// The number of columns, and the column of times. The first column is [`MATCH_COLUMN`].
    width: usize,
    time: usize,
    stamps: Option<StampFinder>,
    zones: UnreadZones,
    unmatched: LineCount,
    is_one_of_several: bool,
}

struct Matcher<'a> {
    pattern: LinePattern<'a>,
    /// The index of each named group, with its column.
    groups: Vec<(usize, usize)>,
    locations: CaptureLocations,
    /// Whether no group gives the time, so that it is the line's stamp.
    needs_stamp: bool,
    has_matched: bool,
    /// The lines that fit the pattern but have no stamp, and the text of the first.
    unstamped: LineCount,
    first_unstamped: Option<(u32, String)>,
    /// The lines that fit it and have a time, but not where or as the log has its stamps.
    dropped: LineCount,
}

/// The zones that stamps name, but that give their times no offset.
struct UnreadZones {
    /// The first, and the first that may have another offset, each with its line.
    first: Option<(String, u32)>,
    other: Option<(String, u32)>,
    /// Whether `--timezone` is given, and whether it is a name, which knows of summer time.
    has_flag: bool,
    knows_seasons: bool,
}

impl UnreadZones {
    fn see(&mut self, name: &str, line: u32) {
        let (first, _) = self.first.get_or_insert_with(|| (name.to_owned(), line));
        // `CET` and `CEST`, or `EST` and `EDT`.
        fn place(name: &str) -> Option<&str> {
            name.strip_suffix(['T', 'Z']).map(|it| it.trim_end_matches(['S', 'D']))
        }
        let is_season = self.knows_seasons && place(name).is_some() && place(name) == place(first);
        if name != first && !is_season {
            self.other.get_or_insert_with(|| (name.to_owned(), line));
        }
    }

    fn finish(&self, is_one_of_several: bool, remarks: &mut Remarks) {
        let Some((first, line)) = &self.first else { return };
        let (first, remedy) =
            (quoted(first), "give `--timezone`, with a name such as Europe/Berlin");
        if let Some((other, other_line)) = &self.other {
            let message = format!(
                "the zone is {first} on line {line} and {} on line {other_line}, but neither is \
                 read, so the time between such lines may be wrong; {remedy}, or write the stamps \
                 with dates and offsets",
                quoted(other)
            );
            remarks.warn(WarningKind::DOUBTFUL_TIME, message);
        } else if !self.has_flag {
            let message = format!(
                "the stamps' zone, {first}, is not read; to compare them with other times, {remedy}"
            );
            remarks.warn_if(is_one_of_several, WarningKind::DOUBTFUL_TIME, message);
        }
    }
}

pub(super) const FORMAT: Signature<str> = Signature {
    is_likely: |_, flags| !flags.patterns.is_empty(),
    open: |text, flags, _| Lines::open(text, flags),
};

impl<'a> Lines<'a> {
    fn open(text: &'a str, flags: &Flags<'a>) -> Opened<'a> {
        let mut names = vec![MATCH_COLUMN];
        for name in flags.patterns.iter().flat_map(|it| it.regex.capture_names().flatten()) {
            if name.eq_ignore_ascii_case(MATCH_COLUMN) {
                let cause = format!("a group of `--match` cannot be called {}", quoted(name));
                return Err(Diagnostic::new(cause).help("that column holds the pattern's name"));
            }
            names.extend((!names.contains(&name)).then_some(name));
        }
        let wanted = flags.time.unwrap_or("time").to_lowercase();
        let is_time =
            |name: &&str| name.to_lowercase() == wanted || Heading::new(name).name == wanted;
        let time = names.iter().position(is_time).unwrap_or_else(|| {
            names.push("time");
            names.len() - 1
        });
        let matchers = flags.patterns.iter().map(|it| Matcher::new(it.clone(), &names, time));
        let matchers: Vec<_> = matchers.collect();
        let needs_stamps =
            matchers.iter().any(|it| it.needs_stamp) || flags.dialect.years.is_given();
        let stamps = needs_stamps.then(|| StampFinder::of(lines_of(text)));
        // `--year` is that of the log's first stamp, whether or not a pattern matches its line.
        if let Some(stamps) = stamps.filter(|_| flags.dialect.years.is_given())
            && let Some(first) = lines_of(text).find_map(|line| stamps.find(line))
        {
            drop(flags.dialect.stamp(&first.text));
        }
        let lines = Self {
            text,
            unread: Piece::new(text, 1),
            line_break: line_break(text),
            sample: stamps.map(|_| String::new()),
            last_stamp: None,
            tried: 0,
            matchers,
            has_record: false,
            is_dropped: false,
            width: names.len(),
            time,
            stamps,
            zones: UnreadZones {
                first: None,
                other: None,
                has_flag: flags.dialect.has_zone(),
                knows_seasons: flags.dialect.zone_name().is_some(),
            },
            unmatched: LineCount::default(),
            is_one_of_several: flags.is_one_of_several,
        };
        let format = Format { family: Family::PlainText, ..Format::new("plain text", lines) };
        Ok((Header::implied(names.into_iter()), format))
    }

    /// Fills `record`, if the pattern whose turn it is fits this line.
    fn fill<'t>(
        &mut self,
        (line, number): (&'t str, u32),
        record: &mut Record<'t>,
    ) -> Result<bool, Diagnostic>
    where
        'a: 't,
    {
        let matcher = &mut self.matchers[self.tried - 1];
        // Most lines do not match, and that is found much sooner without the groups.
        // Nobody sees the spaces at a line's end, so `$` may stand before them.
        let trimmed = Some(line.trim_end()).filter(|trimmed| trimmed.len() < line.len());
        let mut forms = [line].into_iter().chain(trimmed).filter(|form| !form.is_empty());
        let Some(line) = forms.find(|form| matcher.pattern.regex.is_match(form)) else {
            return Ok(false);
        };
        record.line = number;
        record.cells.clear();
        record.cells.resize(self.width, Cow::default());
        record.cells[0] = matcher.pattern.name.into();
        if matcher.needs_stamp {
            let Some(stamp) = self.stamps.and_then(|stamps| stamps.find(line)) else {
                if may_hide_stamp(line) {
                    matcher.dropped.add(number);
                    self.is_dropped = true;
                } else {
                    matcher.unstamped.add(number);
                }
                matcher.first_unstamped.get_or_insert_with(|| (number, line.to_owned()));
                return Ok(false);
            };
            let FoundStamp { text, unread_zone, unclear, .. } = stamp;
            if let Some(unclear) = unclear {
                let cause = format!(
                    "it is unclear whether {} belongs to the stamp, and what it means",
                    quoted(unclear)
                );
                let help = format!(
                    "the line is {}\ngive {} a group `(?<time>…)` that takes the whole stamp, and \
                     its form with `--date-format`",
                    quoted(line),
                    matcher.flag()
                );
                return Err(Diagnostic::new(cause).at_line(number as usize).help(help));
            }
            if let Some(name) = unread_zone {
                self.zones.see(name, number);
            }
            record.cells[self.time] = text;
        }
        if !matcher.groups.is_empty() {
            matcher.pattern.regex.captures_read(&mut matcher.locations, line);
        }
        for &(group, column) in &matcher.groups {
            if let Some((start, end)) = matcher.locations.get(group) {
                record.cells[column] = line[start..end].trim().into();
            }
        }
        matcher.has_matched = true;
        Ok(true)
    }

    /// The last stamp of some lines, whether or not a pattern fits its line.
    fn last_stamp_in<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        let stamps = self.stamps.unwrap_or_else(|| StampFinder::of(lines_of(self.text)));
        let last = lines_of(text).rev().take(MOST_AT_END).find_map(|it| stamps.find(it))?;
        // A `time` group may count other seconds than those that start the line.
        let is_comparable =
            last.text.contains(':') || self.matchers.iter().any(|it| it.needs_stamp);
        (is_comparable && last.unclear.is_none()).then_some(last.text)
    }
}

impl<'a> Reader<'a> for Lines<'a> {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        let mut piece = self.unread;
        self.read_in(&mut piece, record).inspect(|_| self.unread = piece)
    }

    fn unread(&self) -> Option<Piece<'a>> {
        Some(self.unread)
    }

    fn preview(&mut self, piece: &str) {
        if let Some(mut sample) = self.sample.take() {
            sample.push_str(piece);
            self.stamps = Some(StampFinder::of(lines_of(&sample)));
            self.sample = Some(sample).filter(|it| lines_of(it).count() < 2 * STAMP_SAMPLE);
        }
        let last = self.last_stamp_in(piece).map(Cow::into_owned);
        self.last_stamp = Some(last.or(self.last_stamp.take().flatten()));
    }

    fn read_in<'t>(
        &mut self,
        piece: &mut Piece<'t>,
        record: &mut Record<'t>,
    ) -> Result<bool, Diagnostic>
    where
        'a: 't,
    {
        while !piece.rest.is_empty() {
            let (line, rest) = piece.rest.split_once(self.line_break).unwrap_or((piece.rest, ""));
            let (line, mut outcome) = (bare(line), Ok(false));
            while self.tried < self.matchers.len() && matches!(outcome, Ok(false)) {
                self.tried += 1;
                outcome = self.fill((line, piece.line), record);
            }
            if let Ok(true) = outcome {
                record.is_repeat = std::mem::replace(&mut self.has_record, true);
                return outcome;
            }
            let is_unmatched = !self.has_record && !self.is_dropped && !line.trim().is_empty();
            (self.tried, self.has_record, self.is_dropped) = (0, false, false);
            outcome?;
            if is_unmatched {
                self.unmatched.add(piece.line);
            }
            *piece = Piece::new(rest, piece.line.wrapping_add(1));
        }
        Ok(false)
    }

    /// Counts the lines that were skipped, and refuses patterns that skip them all.
    fn finish(self: Box<Self>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        if !self.is_one_of_several && self.matchers.iter().all(|it| !it.has_matched) {
            let unstamped = self.matchers.iter().find(|it| it.first_unstamped.is_some());
            let matcher = unstamped.unwrap_or(&self.matchers[0]);
            let pattern = quoted(matcher.pattern.regex.as_str());
            let (cause, shown) = matcher.failure(self.text);
            let cause = if self.matchers.len() > 1 {
                format!("no `--match` gives a row: {cause}")
            } else {
                cause
            };
            return Err(Diagnostic::new(cause).help(format!("the pattern is {pattern}\n{shown}")));
        }
        if let Some(lines) = self.unmatched.described("line") {
            remarks.note(format!("skipped {lines} that no `--match` fits"));
        }
        self.zones.finish(self.is_one_of_several, remarks);
        for matcher in &self.matchers {
            if let Some(lines) = matcher.dropped.described("line") {
                let message = format!(
                    "{} fits {lines} whose time is not where or as the log has its stamps, so the \
                     answer leaves that out; give the pattern a group `(?<time>…)`, or narrow it",
                    matcher.flag()
                );
                remarks.warn(WarningKind::DROPPED_ROWS, message);
            } else if !matcher.has_matched {
                let pattern = quoted(matcher.pattern.regex.as_str());
                let (cause, shown) = matcher.failure(self.text);
                let message = format!("{cause}; the pattern is {pattern}, and {shown}");
                remarks.warn_if(!self.is_one_of_several, WarningKind::UNUSED_FLAG, message);
                continue;
            }
            if let Some(lines) = matcher.unstamped.described("line") {
                remarks.note(format!("{} is not applied to {lines} with no stamp", matcher.flag()));
            }
        }
        Ok(())
    }

    fn last_stamp(&self) -> Option<Cow<'a, str>> {
        self.last_stamp
            .clone()
            .map_or_else(|| self.last_stamp_in(self.text), |it| it.map(Cow::Owned))
    }
}

impl<'a> Matcher<'a> {
    fn new(pattern: LinePattern<'a>, columns: &[&str], time: usize) -> Self {
        let column = |name: &str| columns.iter().position(|column| *column == name);
        let groups = pattern.regex.capture_names().enumerate();
        let groups: Vec<_> = groups.filter_map(|(it, name)| Some((it, column(name?)?))).collect();
        let gives_time =
            |&(_, column): &(usize, usize)| column == time || columns[column] == "earliest";
        Self {
            needs_stamp: !groups.iter().any(gives_time),
            groups,
            locations: pattern.regex.capture_locations(),
            pattern,
            has_matched: false,
            unstamped: LineCount::default(),
            first_unstamped: None,
            dropped: LineCount::default(),
        }
    }

    fn flag(&self) -> String {
        quoted(&format!("--match {}", self.pattern.name))
    }

    /// Why it gave no row, and a line of the log to compare it with.
    fn failure(&self, text: &str) -> (String, String) {
        let shown = |(number, line)| format!("line {number} is {}", quoted(line));
        if let Some((number, line)) = &self.first_unstamped {
            let cause = format!(
                "the lines that {} fits have no stamp in a usual form and place, so it needs a group `(?<time>…)`",
                self.flag()
            );
            return (cause, shown((*number, &**line)));
        }
        let nearest = nearest_line(self.pattern.regex.as_str(), text);
        (format!("{} fits no line", self.flag()), nearest.map_or("the log is empty".into(), shown))
    }
}

/// The first of the lines that have the most words of the pattern, with its number.
fn nearest_line<'a>(pattern: &str, text: &'a str) -> Option<(u32, &'a str)> {
    let pattern = pattern.to_lowercase();
    let words = pattern.split(|c: char| !c.is_alphabetic() && c != '\\' && c != '<');
    // `<name` is a group's, and the first letter after a backslash is an escape's.
    let words = words.filter(|word| !word.starts_with('<')).flat_map(|word| {
        word.split('\\').enumerate().filter_map(|(place, it)| it.get(usize::from(place > 0)..))
    });
    let words: Vec<_> = words.filter(|word| word.len() > 2).collect();
    let lines = (1..).zip(lines_of(text)).filter(|(_, line)| !line.trim().is_empty());
    lines.take(MOST_COMPARED).min_by_key(|(_, line)| {
        let line = line.to_lowercase();
        words.iter().filter(|word| !line.contains(**word)).count()
    })
}
