//! What `candump` of can-utils writes, to a log or to the screen:
//!
//! ```text
//! (1715612546.123456) can0 1E3#11AA
//!  (1715612546.123456)  can0  1E3   [2]  11 AA
//! ```

use std::borrow::Cow;

use foldhash::HashMap;

use super::{Frame, Kind, Line, MOST_BYTES, MOST_WORDS, Syntax, data, nanos, number, unreadable};
use crate::base::{Diagnostic, DiagnosticInternals, LineCount, Remarks, WarningKind};
use crate::flags::Flags;
use crate::times::LIKELY_UNIX;

/// The bit of an id that marks an error frame.
const ERROR_FLAG: u32 = 0x2000_0000;

/// So many lines of comments, or of the shell, may come before the first frame.
const MOST_ABOVE: usize = 10;

pub(super) fn is_likely(text: &str) -> bool {
    let is_preamble =
        |line: &&str| line.starts_with(['#', '$']) || line.starts_with("Enabling Logfile");
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let Some(line) = lines.take(MOST_ABOVE).find(|line| !is_preamble(line)) else { return false };
    let words: Vec<_> = line.split_ascii_whitespace().take(MOST_WORDS).collect();
    let is_id = |word: &str| word.split_once('#').is_some_and(|(id, _)| kind_of(id).is_some());
    match split_stamp(&words) {
        Some((_, [_, frame, ..])) if is_id(frame) => true,
        Some((_, [_, rest @ ..])) => screen_start(rest).is_some(),
        _ => !words[0].contains([',', ';', '|']) && on_screen(&words[1..]).is_some(),
    }
}

/// The words of the stamp, which are two for a date, and the words after it.
fn split_stamp<'w, 'a>(words: &'w [&'a str]) -> Option<(&'w [&'a str], &'w [&'a str])> {
    let last = words.iter().take(2).position(|word| word.ends_with(')'))?;
    let starts_with_digit = words[0].strip_prefix('(')?.starts_with(|c: char| c.is_ascii_digit());
    starts_with_digit.then(|| words.split_at(last + 1))
}

/// An id has three digits, or eight if it is extended or that of an error.
fn kind_of(id: &str) -> Option<Kind> {
    let bits = number(id, 16).filter(|_| matches!(id.len(), 3 | 8))?;
    Some(if bits & ERROR_FLAG == 0 { Kind::Data } else { Kind::Error })
}

/// `1E3#11AA`, `1E3#R`, or `1E3##111AA` in CAN FD, whose first digit holds flags.
fn in_log<'a>(words: &[&'a str]) -> Option<(&'a str, String, Kind)> {
    let ([frame] | [frame, "R" | "T" | "r" | "t"]) = words else { return None };
    let (id, rest) = frame.split_once('#')?;
    let kind = kind_of(id)?;
    let digits = match rest.strip_prefix('#') {
        Some(flagged) => flagged.strip_prefix(|flags: char| flags.is_ascii_hexdigit())?,
        // A code of length above 8 may follow the bytes, as in `_F`.
        None => rest.rsplit_once('_').filter(|(_, code)| code.len() == 1).map_or(rest, |it| it.0),
    };
    if digits.strip_prefix(['R', 'r']).is_some_and(|length| length.len() <= 1) {
        return Some((id, String::new(), Kind::Remote));
    }
    let data = digits.replace('.', "").to_ascii_uppercase();
    let is_whole = data.len() % 2 == 0 && data.len() <= 2 * MOST_BYTES;
    (is_whole && data.bytes().all(|digit| digit.is_ascii_hexdigit())).then_some((id, data, kind))
}

/// The id of a frame on the screen, its length, and the words after those.
fn screen_start<'w, 'a>(words: &'w [&'a str]) -> Option<(&'a str, usize, &'w [&'a str])> {
    // `candump -x` puts the direction and two flags first.
    let (["RX" | "TX", _, _, words @ ..] | words) = words;
    let [id, length, rest @ ..] = words else { return None };
    let length = match length.strip_prefix('{') {
        Some(code) => number(code.strip_suffix('}')?, 16)?.min(8),
        None => number(length.strip_prefix('[')?.strip_suffix(']')?, 10)?,
    };
    kind_of(id).map(|_| (*id, length as usize, rest))
}

/// `1E3 [2] 11 AA`, or `1E3 [2] remote request`.
fn on_screen<'a>(words: &[&'a str]) -> Option<(&'a str, String, Kind)> {
    let (id, length, rest) = screen_start(words)?;
    if rest == ["remote", "request"] {
        return Some((id, String::new(), Kind::Remote));
    }
    // `candump -i` writes bits.
    let byte = |word: &str| match word.len() {
        2 => number(word, 16)?.try_into().ok(),
        8 => number(word, 2)?.try_into().ok(),
        _ => None,
    };
    let data = data(rest, length, byte)?;
    let is_remark = |word: &&str| *word == "ERRORFRAME" || word.starts_with('\'');
    rest.get(length).is_none_or(is_remark).then_some((id, data, kind_of(id)?))
}

#[derive(Default)]
pub(super) struct Candump {
    /// Whether `--unix` is given. Unix times then stay numbers, which it reads.
    has_unix_flag: bool,
    /// Each channel's last stamp on the screen, if that is too small for a Unix time.
    small_stamps: HashMap<String, i64>,
    drops: LineCount,
}

impl Candump {
    pub(super) fn new(flags: &Flags<'_>) -> Self {
        Self { has_unix_flag: flags.dialect.unix.is_some(), ..Self::default() }
    }

    /// `-tz` counts from the first frame and `-td` from the last, and both look alike.
    fn check_order(&mut self, channel: &str, nanos: i64) -> Result<(), Diagnostic> {
        if self.small_stamps.insert(channel.to_owned(), nanos) > Some(nanos) {
            return Err(Diagnostic::new("the time goes back, so the stamps may be the gaps between frames, as `candump -td` writes them")
                .help("record with `candump -l`, `-ta` or `-tz`"));
        }
        Ok(())
    }

    fn time(&self, seconds: &str, nanos: i64) -> Cow<'static, str> {
        let is_date = nanos >= LIKELY_UNIX.as_nanos() && !self.has_unix_flag;
        match jiff::Timestamp::from_nanosecond(nanos.into()).ok().filter(|_| is_date) {
            Some(date) => date.to_string().into(),
            None => format!("{seconds} s").into(),
        }
    }
}

impl Syntax for Candump {
    fn read<'a>(
        &mut self,
        text: &'a str,
        words: &[&'a str],
        line: u32,
    ) -> Result<Line<'a>, Diagnostic> {
        let refuse = || unreadable(text, "(1715612546.123456) can0 1E3#11AA");
        let Some((stamp, [channel, rest @ ..])) = split_stamp(words) else {
            if words[0].starts_with('(') {
                return Err(refuse());
            } else if on_screen(&words[1..]).is_some() {
                return Err(Diagnostic::new("this frame of `candump` has no time")
                    .help("record with `candump -l` or `candump -ta`"));
            } else if words[0] == "DROPCOUNT:" {
                self.drops.add(line);
                return Ok(Line::Form);
            }
            // `candump -e` explains an error frame on indented lines.
            return Ok(if text.starts_with(['\t', '#', '$']) {
                Line::Other
            } else {
                Line::Unknown
            });
        };
        let logged = in_log(rest);
        let is_on_screen = logged.is_none();
        let (id, data, kind) = logged.or_else(|| on_screen(rest)).ok_or_else(refuse)?;
        let time = if let [day, time] = stamp {
            format!("{} {}", &day[1..], time.trim_end_matches(')')).into()
        } else {
            let seconds = stamp[0].trim_matches(['(', ')']);
            let nanos = nanos(seconds).ok_or_else(refuse)?;
            if is_on_screen && nanos < LIKELY_UNIX.as_nanos() {
                self.check_order(channel, nanos)?;
            }
            self.time(seconds, nanos)
        };
        Ok(Line::Frame(Frame { time, channel, id: id.into(), data, kind }))
    }

    fn finish(&self, remarks: &mut Remarks) {
        if !self.small_stamps.is_empty() {
            remarks.note(
                "the stamps are read as `candump -tz` writes them, and not as the gaps of `-td`",
            );
        }
        if let Some(lines) = self.drops.described("time") {
            let message = format!(
                "`candump` says {lines} that it lost frames, so a gap may be no silence; give it a larger buffer with `-r`"
            );
            remarks.warn(WarningKind::DROPPED_ROWS, message);
        }
    }
}
