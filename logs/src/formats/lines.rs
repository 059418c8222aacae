//! Plain text, as records. Each `--match` that fits a line gives one, whose cells are the pattern's
//! named groups.

use std::borrow::Cow;

use regex::CaptureLocations;

use super::Format;
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind, quoted};
use crate::columns::{Header, Heading, MATCH_COLUMN, Record};
use crate::flags::{Flags, LinePattern};
use crate::times::StampFinder;

/// How many lines are searched for one to show beside a pattern that matches none.
const MOST_COMPARED: usize = 100_000;

/// The lines of a text. As for `grep`, a lone CR ends none, unless the text has no LF.
pub(crate) fn lines_of(text: &str) -> Box<dyn Iterator<Item = &str> + '_> {
    let lines = text.split_terminator(if text.contains('\n') { '\n' } else { '\r' });
    // Each file that was joined may have begun with a byte-order mark.
    Box::new(lines.map(|line| line.trim_end_matches('\r').trim_start_matches('\u{feff}')))
}

pub(crate) struct Lines<'a> {
    text: &'a str,
    rest: Box<dyn Iterator<Item = &'a str> + 'a>,
    /// The current line, and its number.
    current: &'a str,
    line: u32,
    matchers: Vec<Matcher<'a>>,
    /// How many of them have been tried on the current line, and whether one gave a record.
    tried: usize,
    has_record: bool,
    /// The number of columns, and the column of times. The first column is [`MATCH_COLUMN`].
    width: usize,
    time: usize,
    stamps: Option<StampFinder>,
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
    first_unstamped: Option<(u32, &'a str)>,
}

impl<'a> Lines<'a> {
    pub(super) fn open(
        text: &'a str,
        flags: &Flags<'a>,
    ) -> Result<(Header, Format<'a>), Diagnostic> {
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
            && let Some(first) = lines_of(text).find_map(|line| Some(&line[stamps.find(line)?]))
        {
            drop(flags.dialect.stamp(first));
        }
        let lines = Self {
            text,
            rest: lines_of(text),
            current: "",
            line: 0,
            tried: matchers.len(),
            matchers,
            has_record: false,
            width: names.len(),
            time,
            stamps,
            unmatched: LineCount::default(),
            is_one_of_several: flags.is_one_of_several,
        };
        Ok((Header::implied(names.into_iter()), Format::Lines(lines)))
    }

    pub(super) fn read(&mut self, record: &mut Record<'a>) -> bool {
        loop {
            while self.tried < self.matchers.len() {
                self.tried += 1;
                if self.fill(record) {
                    record.is_repeat = std::mem::replace(&mut self.has_record, true);
                    return true;
                }
            }
            if !self.has_record && !self.current.trim().is_empty() {
                self.unmatched.add(self.line);
            }
            let Some(next) = self.rest.next() else { return false };
            (self.current, self.line) = (next, self.line + 1);
            (self.tried, self.has_record) = (0, false);
        }
    }

    /// Fills `record`, if the pattern whose turn it is fits the current line.
    fn fill(&mut self, record: &mut Record<'a>) -> bool {
        let (matcher, line) = (&mut self.matchers[self.tried - 1], self.current);
        // Most lines do not match, and that is found much sooner without the groups.
        // Nobody sees the spaces at a line's end, so `$` may stand before them.
        let trimmed = Some(line.trim_end()).filter(|trimmed| trimmed.len() < line.len());
        let mut forms = [line].into_iter().chain(trimmed).filter(|form| !form.is_empty());
        let Some(line) = forms.find(|form| matcher.pattern.regex.is_match(form)) else {
            return false;
        };
        record.line = self.line;
        record.cells.clear();
        record.cells.resize(self.width, Cow::default());
        record.cells[0] = matcher.pattern.name.into();
        if matcher.needs_stamp {
            let Some(stamp) = self.stamps.and_then(|stamps| stamps.find(line)) else {
                matcher.unstamped.add(self.line);
                matcher.first_unstamped.get_or_insert((self.line, line));
                return false;
            };
            record.cells[self.time] = line[stamp].into();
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
        true
    }

    /// Counts the lines that were skipped, and refuses patterns that skip them all.
    pub(super) fn finish(self, remarks: &mut Remarks) -> Result<(), Diagnostic> {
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
        for matcher in &self.matchers {
            if !matcher.has_matched {
                let pattern = quoted(matcher.pattern.regex.as_str());
                let (cause, shown) = matcher.failure(self.text);
                let message = format!("{cause}; the pattern is {pattern}, and {shown}");
                remarks.warn_if(!self.is_one_of_several, WarningKind::UNUSED_FLAG, message);
            } else if let Some(lines) = matcher.unstamped.described("line") {
                remarks.note(format!("{} is not applied to {lines} with no stamp", matcher.flag()));
            }
        }
        Ok(())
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
        }
    }

    fn flag(&self) -> String {
        quoted(&format!("--match {}", self.pattern.name))
    }

    /// Why it gave no row, and a line of the log to compare it with.
    fn failure(&self, text: &str) -> (String, String) {
        let shown = |(number, line)| format!("line {number} is {}", quoted(line));
        if let Some(line) = self.first_unstamped {
            let cause = format!(
                "the lines that {} fits have no stamp in a usual form, so it needs a group `(?<time>…)`",
                self.flag()
            );
            return (cause, shown(line));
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
