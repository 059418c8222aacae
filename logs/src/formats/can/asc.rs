//! Vector's ASCII logs, which CANoe and CANalyzer write:
//!
//! ```text
//! base hex  timestamps absolute
//!    2.501000 1  1E3  Rx   d 2 11 AA
//!    2.502000 CANFD 1 Rx 1E3 Name 1 0 2 2 11 AA 102203 133 303000 …
//! ```

use std::borrow::Cow;

use ffdevs_engine::{Duration, Seconds};

use super::{Frame, Kind, Line, MOST_BYTES, Syntax, data, nanos, number, unreadable};
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind};
use crate::flags::Flags;

/// The bit among the flags of a `CANFD` line that marks a remote frame.
const REMOTE_FLAG: u32 = 0x10;

/// The line `base …` comes first, but for a date and comments.
pub(super) fn is_likely(text: &str) -> bool {
    let is_above =
        |line: &&str| line.is_empty() || line.starts_with("//") || line.starts_with("date ");
    let line = text.split(['\n', '\r']).map(str::trim).take(100).find(|line| !is_above(line));
    let words: Vec<_> = line.unwrap_or_default().split_ascii_whitespace().take(3).collect();
    // By itself, such a line could be the title of a table.
    let has_date = text.trim_start().starts_with("date ");
    matches!(words[..], ["base", "hex" | "dec", "timestamps"])
        || (has_date && matches!(words[..], ["base", "hex" | "dec", ..]))
}

#[derive(Default)]
pub(super) struct Asc {
    is_one_of_several: bool,
    is_decimal: bool,
    /// Whether each stamp counts from the event above it.
    is_relative: bool,
    /// The last event's time and stamp, in nanoseconds.
    time: i64,
    stamp: Option<i64>,
    /// How many stamps were greater than the one above, and whether any was less.
    growths: usize,
    has_smaller_stamp: bool,
    blocks: usize,
    later_blocks: LineCount,
    is_in_block: bool,
}

/// A frame's channel, id, data and kind.
type Parts<'a> = (&'a str, Cow<'a, str>, String, Kind);

fn is(word: &str, wanted: &str) -> bool {
    word.eq_ignore_ascii_case(wanted)
}

fn is_direction(word: &str) -> bool {
    is(word, "Rx") || is(word, "Tx")
}

impl Asc {
    pub(super) fn new(flags: &Flags<'_>) -> Self {
        Self { is_one_of_several: flags.is_one_of_several, ..Self::default() }
    }

    fn radix(&self) -> u32 {
        if self.is_decimal { 10 } else { 16 }
    }

    fn byte(&self, word: &str) -> Option<u8> {
        number(word, self.radix())?.try_into().ok()
    }

    /// An id in hexadecimal digits. An extended one keeps its `x`.
    fn id(word: &str, is_decimal: bool) -> Option<Cow<'_, str>> {
        let digits = word.strip_suffix(['x', 'X']).unwrap_or(word);
        let id = number(digits, if is_decimal { 10 } else { 16 })?;
        Some(if is_decimal {
            format!("{id:X}{}", &word[digits.len()..]).into()
        } else {
            word.into()
        })
    }

    /// What follows the direction of a classic frame: `d 2 11 AA`, or `r`.
    fn classic<'a>(&self, channel: &'a str, id: &'a str, words: &[&'a str]) -> Option<Parts<'a>> {
        // A frame that goes by its name in a database may give its id at the end, in decimal.
        let at_end = || Self::id(words.windows(3).find(|it| it[..2] == ["ID", "="])?[2], true);
        let id = Self::id(id, self.is_decimal).or_else(at_end).unwrap_or(id.into());
        match words {
            [kind, ..] if is(kind, "r") => Some((channel, id, String::new(), Kind::Remote)),
            [kind, code, bytes @ ..] if is(kind, "d") => {
                // A code above 8 means 8 bytes, though some programs write a longer frame's length.
                let code = number(code, self.radix()).or_else(|| number(code, 16))? as usize;
                let given = bytes
                    .iter()
                    .take(code.min(MOST_BYTES))
                    .take_while(|it| self.byte(it).is_some());
                let count = given.count().max(code.min(8));
                Some((channel, id, data(bytes, count, |it| self.byte(it))?, Kind::Data))
            }
            _ => None,
        }
    }

    /// What follows the id on a `CANFD` line: a name or none, two flags, a code, a length, the
    /// bytes, a duration, a count of bits and more flags.
    fn flexible<'a>(&self, channel: &'a str, id: &'a str, words: &[&'a str]) -> Option<Parts<'a>> {
        let words = if matches!(*words.first()?, "0" | "1") { words } else { &words[1..] };
        let ["0" | "1", "0" | "1", _, length, rest @ ..] = words else { return None };
        let length = number(length, 10)? as usize;
        let data = data(rest, length, |it| self.byte(it))?;
        let flags = rest.get(length + 2).and_then(|flags| number(flags, 16)).unwrap_or(0);
        let kind = if length == 0 && flags & REMOTE_FLAG != 0 { Kind::Remote } else { Kind::Data };
        Some((channel, Self::id(id, self.is_decimal)?, data, kind))
    }

    /// Reads what follows a stamp. It gives nothing for a damaged frame.
    fn event<'a>(&self, words: &[&'a str]) -> Option<Line<'a>> {
        let starts_data = |pair: &[&str]| is_direction(pair[0]) && is(pair[1], "d");
        let is_channel = |word: &str| number(word, 10).is_some();
        let (channel, id, data, kind) = match *words {
            ["Start", "of", "measurement"] => return Some(Line::Form),
            // A request to send is not yet on the bus.
            [_, _, "TxRq", ..] => return Some(Line::Other),
            ["CANFD", channel, _, error, ..] | [channel, error, ..]
                if is_channel(channel) && is(error, "ErrorFrame") =>
            {
                (channel, "".into(), String::new(), Kind::Error)
            }
            ["CANFD", channel, direction, id, ref rest @ ..] if is_direction(direction) => {
                self.flexible(channel, id, rest)?
            }
            [channel, id, direction, ref rest @ ..]
                if is_channel(channel) && is_direction(direction) =>
            {
                self.classic(channel, id, rest)?
            }
            [channel, id, ..] if is_channel(channel) && Self::id(id, false).is_some() => {
                return None;
            }
            [] | ["CANFD", ..] => return None,
            [channel] if is_channel(channel) => return None,
            ["CANXL", ..] => return Some(Line::Unknown),
            // It has a frame's words, but its start is damaged. J1939's messages repeat frames.
            [first, ..] if first != "J1939TP" && words.windows(2).any(starts_data) => {
                return Some(Line::Unknown);
            }
            _ => return Some(Line::Other),
        };
        let time = format!("{} s", Seconds::from(Duration::from_nanos(self.time))).into();
        Some(Line::Frame(Frame { time, channel, id, data, kind }))
    }

    /// Reads a line that has no stamp.
    fn form<'a>(&mut self, words: &[&str], line: u32) -> Result<Line<'a>, Diagnostic> {
        match *words {
            ["date" | "base", ..] if self.stamp.is_some() => {
                return Err(Diagnostic::new(
                    "a second log starts here, and its times count from another start",
                )
                .help("keep each log in a file of its own"));
            }
            ["base", base @ ("hex" | "dec"), ref rest @ ..] => {
                (self.is_decimal, self.is_relative) = (base == "dec", rest.contains(&"relative"));
            }
            [begin, block, ..] if is(begin, "Begin") && is(block, "Triggerblock") => {
                (self.blocks, self.is_in_block) = (self.blocks + 1, true);
                if self.blocks > 1 && self.is_relative {
                    return Err(Diagnostic::new(
                        "a second trigger block starts here, and relative stamps do not say when",
                    )
                    .help("export the log with absolute timestamps"));
                } else if self.blocks > 1 {
                    self.later_blocks.add(line);
                }
            }
            [end, block] if is(end, "End") && is(block, "Triggerblock") => self.is_in_block = false,
            ["date", ..] | [.., "internal", "events", "logged"] | ["//", "version", ..] => {}
            [first, ..] if first.starts_with("//") => return Ok(Line::Other),
            _ => return Ok(Line::Unknown),
        }
        Ok(Line::Form)
    }
}

impl Syntax for Asc {
    fn read<'a>(
        &mut self,
        text: &'a str,
        words: &[&'a str],
        line: u32,
    ) -> Result<Line<'a>, Diagnostic> {
        if !words[0].starts_with(|c: char| c.is_ascii_digit()) {
            return self.form(words, line);
        }
        let refuse = || unreadable(text, "2.501000 1 1E3 Rx d 2 11 AA");
        let stamp = nanos(words[0]).ok_or_else(refuse)?;
        let origin = if self.is_relative { self.time } else { 0 };
        self.time = origin.checked_add(stamp).ok_or_else(refuse)?;
        let above = self.stamp.replace(stamp).unwrap_or(stamp);
        self.has_smaller_stamp |= stamp < above;
        self.growths += usize::from(stamp > above);
        self.event(&words[1..]).ok_or_else(refuse)
    }

    fn finish(&self, remarks: &mut Remarks) {
        /// Gaps seldom grow so many times in a row by chance.
        const MANY: usize = 4;
        if self.is_decimal {
            remarks.note("the file is in decimal, but `can_id` and `data` are in hexadecimal");
        }
        if self.is_relative {
            let mut message =
                "the stamps are `relative`, so each is added to the time above it".to_owned();
            // Some programs write `relative` for times that count from the start.
            let only_grow = self.growths >= MANY && !self.has_smaller_stamp;
            if only_grow {
                message += ", yet they only grow; if they count from the start, write `absolute` in the header";
            }
            remarks.warn_if(only_grow, WarningKind::DOUBTFUL_TIME, message);
        }
        if let Some(blocks) = self.later_blocks.described("more trigger block") {
            let message = format!(
                "the log has {blocks}, and nothing was logged between blocks, so a gap may be no silence; keep each block in a file of its own"
            );
            remarks.warn(WarningKind::DROPPED_ROWS, message);
        }
        if self.is_in_block {
            remarks.note("there is no `End TriggerBlock`, so the log may be cut short");
        }
        if self.is_one_of_several {
            remarks.note("its times count from the start of its own measurement, and its `date` is not read; `--offset` says how it stands to the other logs");
        }
    }
}
