//! Finds the stamp in a line of plain text, in any of the usual forms.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

/// How many lines show where a log has its stamps.
pub(crate) const STAMP_SAMPLE: usize = 200;

/// The usual forms of a stamp with a day, up to its seconds. A part in braces is one of [`PARTS`].
const DATED: [&str; 5] = [
    // ISO 8601, log4j, Go, and nginx's error log.
    "[0-9]{4}[-/.][0-9]{2}[-/.][0-9]{2}[T ]{clock}",
    // The access logs of Apache and nginx.
    "[0-9]{2}/{month}/[0-9]{4}:{clock}",
    // Syslog and, with the weekday, C's `ctime` and Apache's error log.
    "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) )?{month} +[0-9]{1,2} {clock}",
    // Redis and Tomcat.
    "[0-9]{1,2}[- ]{month}[- ][0-9]{4} {clock}",
    "[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2}),? {clock}",
];

const PARTS: [(&str, &str); 4] = [
    ("{month}", "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"),
    ("{clock}", "[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:[.,][0-9]+)?"),
    ("{gap}", r"[ \t\x{a0}\x{202f}]*"),
    ("{end}", r"(?-u:\b)"),
];

/// What is a stamp only at the start of a line: a time of day, and the seconds in brackets that
/// `dmesg` and `candump` write.
const UNDATED: &str = r"^\[?({clock})|^[\[(] *([0-9]+\.[0-9]+)[\])]";

/// What may stand before a stamp that starts its line: a bracket, or syslog's priority and version.
const LEAD: &str = r"^(?:<[0-9]+>(?:1 )?|\[)?$";

/// The usual names of zones. They give no offset, since many stand for several: `IST`, `CST`.
const ZONE_NAMES: &str = concat!(
    "[CEMW]ES?T|MES?Z|(?:[ACEHMNP]|AK|A[CEW]|NZ)[SD]T|[BIJKS]ST|IDT|MS[KD]|SAST|[CEW]AT|",
    "(?:BR|CL|AM|PY)S?T|ART|HKT|SGT|PHT|PKT|ICT|MYT|TRT|WIB|WITA?|IR[SD]T|UTC?|GMT|utc|gmt|",
    "(?:Africa|America|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific|US)/[A-Za-z0-9_/+-]+"
);

/// What may follow the seconds, each tried at the start of the rest of the line.
struct Endings {
    milliseconds: Regex,
    half_of_day: Regex,
    offset: Regex,
    utc: Regex,
    /// After `UTC` and a space it is an offset, or the start of the message.
    signed_number: Regex,
    zone_name: Regex,
    year: Regex,
    /// What could belong to any stamp, but has no one meaning.
    unclear: Regex,
    /// The same, after a time of day, and after a day with no year.
    day: Regex,
    likely_year: Regex,
    /// Three digits that stand apart: milliseconds, or the start of the message.
    three_digits: Regex,
}

fn regex(form: &str) -> Regex {
    let form = PARTS.iter().fold(form.to_owned(), |form, (part, by)| form.replace(part, by));
    Regex::new(&form).expect("the form is a regular expression")
}

static REGEXES: LazyLock<[Regex; 3]> =
    LazyLock::new(|| [&format!(r"(?-u:\b)(?:{})", DATED.join("|")), UNDATED, LEAD].map(regex));

static ENDINGS: LazyLock<Endings> = LazyLock::new(|| {
    let ending = |forms: &[&str]| regex(&format!("^(?:{})", forms.join("|")));
    Endings {
        milliseconds: ending(&[":[0-9]{3}"]),
        half_of_day: ending(&["{gap}[AaPp][Mm]{end}", r"{gap}[AaPp]\.{gap}[Mm]{end}\.?"]),
        offset: ending(&[
            r"{gap}[\[(]?(?:UTC|GMT|utc|gmt)(?:[-+−][0-9]{1,2}| [-+−][01][0-9]{end})(?::?[0-9]{2})?{end}",
            r"{gap}[\[(]?(?:UTC |GMT )?[-+−][01][0-9]:?(?:00|30|45){end}",
            "[-+−][01][0-9]{end}",
        ]),
        utc: ending(&["{gap}(?:Z|UTC|GMT){end}", "z{end}"]),
        signed_number: ending(&[" [-+−][0-9]+"]),
        zone_name: ending(&[&[r"{gap}[\[(]?(?:", ZONE_NAMES, "){end}"].concat()]),
        year: ending(&[" [0-9]{4}{end}"]),
        unclear: ending(&[
            "[-+−:.'_]?[0-9]+",
            "[A-Za-z]{end}",
            "{gap}(?:[AP]M_|上午|下午|午前|午後|오전|오후)",
            " [-+−](?:0[0-9]|1[0-4]|[0-9]{1,2}:[0-9]{2})(?:[] ),]|: |$)",
        ]),
        day: ending(&[
            ",?{gap}[0-9]{1,4}(?:-[0-9]{1,2}-|/[0-9]{1,2}/)[0-9]{2,4}{end}",
            r",?{gap}(?:[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}|[0-9]{4}\.[0-9]{2}\.[0-9]{2}){end}",
            ",?{gap}(?:[0-9]{1,2}[-/ ]{month}|{month} +[0-9]{1,2}){end}",
        ]),
        likely_year: ending(&[" (?:19[7-9]|20[0-9])[0-9]{end}"]),
        three_digits: ending(&["[ ,][0-9]{3}(?:[] ),|]|: |$)"]),
    }
});

/// The stamp of a line.
pub(crate) struct FoundStamp<'a> {
    /// The stamp, in a form that the readers of times know.
    pub(crate) text: Cow<'a, str>,
    /// The rest of the line.
    pub(crate) rest: &'a str,
    /// The zone that the line names, if `text` leaves it out.
    pub(crate) unread_zone: Option<&'a str>,
    /// What follows the seconds, may change the time, and cannot be read. Then `text` is unsafe.
    pub(crate) unclear: Option<&'a str>,
}

/// Finds the stamps of one log.
#[derive(Clone, Copy)]
pub(crate) struct StampFinder {
    /// Whether a stamp must start its line. A date in the text of a stack trace is then none.
    must_lead: bool,
    /// Whether some line has the like of `15:00:01 050`, so that `15:00:01 950` is unclear too.
    has_spaced_fractions: bool,
}

impl StampFinder {
    /// The finder for a log that starts with these lines.
    pub(crate) fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let (mut count, mut leading, mut inner, mut has_spaced_fractions) = (0, 0, 0, false);
        for line in
            lines.filter(|it| it.starts_with(|c: char| !c.is_whitespace())).take(STAMP_SAMPLE)
        {
            count += 1;
            let Some((bytes, leads)) = first_stamp(line) else { continue };
            *(if leads { &mut leading } else { &mut inner }) += 1;
            let rest = &line[bytes.end..];
            has_spaced_fractions |= rest.starts_with(" 0") && ENDINGS.three_digits.is_match(rest);
        }
        Self { must_lead: leading >= inner || 2 * (leading + inner) < count, has_spaced_fractions }
    }

    /// The line's stamp, with all that belongs to it after its seconds.
    pub(crate) fn find(self, line: &str) -> Option<FoundStamp<'_>> {
        let (bytes, _) = first_stamp(line).filter(|(_, leads)| *leads || !self.must_lead)?;
        let (start, rest) = (&line[bytes.clone()], &line[bytes.end..]);
        let mut stamp = FoundStamp { text: start.into(), rest, unread_zone: None, unclear: None };
        if let Some((before, _)) = start.rsplit_once(':') {
            let has_fraction = start.len() > before.len() + ":00".len();
            let is_dated = before.contains([' ', 'T', '/']);
            stamp.read_clock(before, has_fraction, self.has_spaced_fractions);
            stamp.read_zone(is_dated);
            stamp.read_day(start, is_dated);
        }
        Some(stamp)
    }
}

impl<'a> FoundStamp<'a> {
    /// Takes this ending from the rest of the line, if it is there.
    fn take(&mut self, ending: &Regex) -> Option<&'a str> {
        let taken;
        (taken, self.rest) = self.rest.split_at(ending.find(self.rest)?.end());
        Some(taken.trim())
    }

    fn doubt(&mut self, ending: &Regex) {
        self.unclear = self.unclear.or_else(|| Some(ending.find(self.rest)?.as_str().trim()));
    }

    /// Reads further digits, and AM or PM. `to_minutes` is the stamp up to its minutes.
    fn read_clock(&mut self, to_minutes: &str, has_fraction: bool, has_spaced_fractions: bool) {
        let endings = &*ENDINGS;
        if has_fraction {
            // Zephyr writes microseconds as `01.250,125`.
            if self.rest.starts_with(',') {
                self.doubt(&endings.three_digits);
            }
        } else if has_spaced_fractions || self.rest.starts_with(" 0") {
            self.doubt(&endings.three_digits);
        }
        if !has_fraction && let Some(digits) = self.take(&endings.milliseconds) {
            self.text.to_mut().extend([".", &digits[1..]]);
        }
        let Some(half) = self.take(&endings.half_of_day) else { return };
        let hour = to_minutes.rsplit(|c: char| !c.is_ascii_digit()).nth(1);
        let fits = hour.and_then(|it| it.parse().ok()).is_some_and(|it: u8| (1..=12).contains(&it));
        // `pm-utils` and `am=3` are more likely the message.
        let is_in_word = half.ends_with('m') && self.rest.starts_with(['-', '.', '=', '/']);
        if !fits || is_in_word {
            self.unclear = Some(half);
        }
        self.text.to_mut().push_str(if half.starts_with(['P', 'p']) { " PM" } else { " AM" });
    }

    /// Reads an offset or `UTC`. A name is only noted, as is any zone of a time with no day.
    fn read_zone(&mut self, is_dated: bool) {
        let endings = &*ENDINGS;
        let before = self.rest;
        let mut zone = self.take(&endings.offset).or_else(|| self.take(&endings.utc));
        if matches!(zone, Some("UTC" | "GMT")) {
            self.doubt(&endings.signed_number);
        } else if zone.is_none() {
            let name = self.take(&endings.zone_name);
            zone = name.and_then(|_| self.take(&endings.offset));
            self.unread_zone = name.filter(|_| zone.is_none());
        }
        self.unread_zone = self.unread_zone.or(zone.filter(|_| !is_dated));
        self.unread_zone = self.unread_zone.map(|it| it.trim_start_matches(['(', '[']));
        let Some(zone) = zone.filter(|_| is_dated) else { return };
        let text = self.text.to_mut();
        text.extend(before.starts_with(char::is_whitespace).then_some(' '));
        let Some(sign) = zone.find(['+', '-', '−']) else { return text.push_str(zone) };
        let digits = zone[sign..].trim_start_matches(['+', '-', '−']);
        text.push(if zone[sign..].starts_with('+') { '+' } else { '-' });
        // The hour of `UTC+2` and `GMT+5:30` has one digit.
        text.extend((digits.bytes().filter(u8::is_ascii_digit).count() % 2 == 1).then_some('0'));
        text.push_str(digits);
    }

    /// Reads the year of `ctime`, and looks at what is left. `start` is the stamp up to its seconds.
    fn read_day(&mut self, start: &str, is_dated: bool) {
        let endings = &*ENDINGS;
        let words = start.split(' ').take_while(|it| it.starts_with(char::is_alphabetic)).count();
        match words {
            // A weekday and a month.
            2 => {
                if let Some(year) = self.take(&endings.year) {
                    self.text.to_mut().extend([" ", year]);
                    // Git writes the zone after the year.
                    if let Some(zone) = self.take(&endings.offset) {
                        self.unclear = Some(zone);
                    } else if let Some(name) = self.take(&endings.zone_name) {
                        self.unread_zone = Some(name.trim_start_matches(['(', '[']));
                    }
                }
            }
            1 => self.doubt(&endings.likely_year),
            _ if !is_dated => self.doubt(&endings.day),
            _ => {}
        }
        self.doubt(&endings.unclear);
    }
}

/// Whether there is a stamp anywhere in a text.
pub(crate) fn has_stamp(text: &str) -> bool {
    first_stamp(text).is_some()
}

/// The first stamp of a line, and whether it starts the line.
fn first_stamp(line: &str) -> Option<(Range<usize>, bool)> {
    let [dated, undated, lead] = &*REGEXES;
    let found = dated.find(line);
    if let Some(found) = found.filter(|it| it.start() == 0 || lead.is_match(&line[..it.start()])) {
        return Some((found.range(), true));
    }
    let bare = undated.captures(line).and_then(|groups| groups.get(1).or(groups.get(2)));
    bare.map(|bare| (bare.range(), true)).or(found.map(|found| (found.range(), false)))
}

/// Whether a line in which no stamp was found may be an entry of the log all the same: it has a
/// time somewhere, and is no line of a stack trace.
pub(crate) fn may_hide_stamp(line: &str) -> bool {
    static TIME: LazyLock<Regex> = LazyLock::new(|| regex(r"{clock}|\[ *[0-9]+\.[0-9]{6}\]"));
    static TRACE: LazyLock<Regex> = LazyLock::new(|| {
        regex(concat!(
            r#"^[ \t]+(?:at [A-Za-z_<]|File ")|^[ \t]*(?:Caused by: |Suppressed: |Exception in thread |"#,
            r"[A-Za-z0-9_.$]*Exception: |[A-Za-z0-9_.$]+Error: )"
        ))
    });
    TIME.is_match(line) && !TRACE.is_match(line)
}
