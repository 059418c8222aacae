//! Finds the stamp in a line of plain text, in any of the usual forms.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

/// How many lines show where a log has its stamps.
const SAMPLE: usize = 200;

/// The usual forms of a stamp with a day. A part in braces is one of [`PARTS`].
const DATED: [&str; 6] = [
    // ISO 8601, log4j, Go, and nginx's error log.
    "[0-9]{4}[-/.][0-9]{2}[-/.][0-9]{2}[T ]{clock}{zone}?",
    // The access logs of Apache and nginx.
    "[0-9]{2}/{month}/[0-9]{4}:{clock}{zone}?",
    // C's `ctime`, and Apache's error log.
    "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) {month} +[0-9]{1,2} {clock}{zone}? [0-9]{4}",
    // Syslog.
    "{month} +[0-9]{1,2} {clock}",
    // Redis and Tomcat.
    "[0-9]{1,2}[- ]{month}[- ][0-9]{4} {clock}{zone}?",
    "[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2}),? {clock}(?: [AP]M)?{zone}?",
];

const PARTS: [(&str, &str); 3] = [
    ("{month}", "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"),
    ("{clock}", "[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:[.,][0-9]+)?"),
    ("{zone}", r"(?:(?: ?(?:Z|UTC|GMT|[+-][01][0-9]:?(?:00|30|45))|[+-][01][0-9])(?-u:\b))"),
];

/// What is a stamp only at the start of a line: a time of day, and the seconds in brackets that
/// `dmesg` and `candump` write.
const UNDATED: &str = r"^\[?({clock}(?: [AP]M)?)|^[\[(] *([0-9]+\.[0-9]+)[\])]";

/// What may stand before a stamp that starts its line: a bracket, or syslog's priority and version.
const LEAD: &str = r"^(?:<[0-9]+>(?:1 )?|\[)?$";

static REGEXES: LazyLock<[Regex; 3]> = LazyLock::new(|| {
    [&format!(r"(?-u:\b)(?:{})", DATED.join("|")), UNDATED, LEAD].map(|form| {
        let form = PARTS.iter().fold(form.to_owned(), |form, (part, by)| form.replace(part, by));
        Regex::new(&form).expect("the form is a regular expression")
    })
});

/// Finds the stamps of one log.
#[derive(Clone, Copy)]
pub(crate) struct StampFinder {
    /// Whether a stamp must start its line. A date in the text of a stack trace is then none.
    must_lead: bool,
}

impl StampFinder {
    /// The finder for a log that starts with these lines.
    pub(crate) fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let (mut count, mut leading, mut inner) = (0, 0, 0);
        for line in lines.filter(|it| it.starts_with(|c: char| !c.is_whitespace())).take(SAMPLE) {
            count += 1;
            match first_stamp(line) {
                Some((_, true)) => leading += 1,
                Some((_, false)) => inner += 1,
                None => {}
            }
        }
        Self { must_lead: leading >= inner || 2 * (leading + inner) < count }
    }

    /// The bytes of the line that are its stamp.
    pub(crate) fn find(self, line: &str) -> Option<Range<usize>> {
        first_stamp(line).filter(|(_, leads)| *leads || !self.must_lead).map(|(bytes, _)| bytes)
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
