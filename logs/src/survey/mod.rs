//! A first look at a log that comes with no flags: what it holds, and which flags would read it.
//!
//! Everything here is a guess that the user sees and can change. No answer rests on it.
//!
//! May import: `base`, `times`, `flags`, `columns`, `formats`.

mod capture;
mod habits;
mod plain;
mod spans;
mod table;
mod templates;
mod timing;

use ffdevs_engine::Duration;

use crate::base::{Diagnostic, DiagnosticInternals, Log, LogInternals, Options, Remarks, Target};
use crate::flags::Flags;
use crate::formats::{Capture, Content, Source};
use crate::times::NANOS_PER_SECOND;

/// How many rows or lines the guesses rest on. Counts and the span are of the whole log.
const SAMPLE: usize = 20_000;

/// How many kinds of event, and how many keys, are listed.
const MOST_EVENTS: usize = 8;
const MOST_KEYS: usize = 4;

/// What a log seems to hold.
#[derive(Default)]
pub struct Survey {
    /// Such as `CSV` or `plain text`.
    pub format: &'static str,
    /// How many rows it has, or lines that are not empty.
    pub rows: usize,
    /// The headings of a table.
    pub columns: Vec<String>,
    /// Its times, if any were found.
    pub times: Option<SurveyedTimes>,
    /// The columns that may be keys, likeliest first, each with its number of different values.
    pub keys: Vec<(String, usize)>,
    /// The column that tells kinds of event apart.
    pub event_column: Option<String>,
    /// The commonest kinds of event.
    pub events: Vec<SurveyedEvent>,
    /// The flags with which `rule` can be checked.
    pub options: Options,
    /// The key by which to check it.
    pub group_by: Option<String>,
    /// A rule about two events that often follow each other.
    pub rule: Option<String>,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
}

/// What the times of a log show.
pub struct SurveyedTimes {
    /// Their column. The stamps of plain text have none.
    pub column: Option<String>,
    /// `date`, `time of day`, a unit such as `ms`, or `Unix ms`.
    pub unit: String,
    /// The greatest usual step of which all their differences are multiples.
    pub resolution: Duration,
    /// The earliest and the latest, as they are written.
    pub ends: [String; 2],
    /// The time between those two.
    pub span: Duration,
}

/// One kind of event.
pub struct SurveyedEvent {
    /// What a rule calls it.
    pub name: String,
    /// How many rows or lines it has.
    pub count: usize,
    /// The flag that picks them, `match`, `event` or `edges`, and its value. A port needs none.
    pub flag: Option<(&'static str, String)>,
}

/// Looks at a log. Of its flags, only `--time` and `--sheet` count.
pub fn survey(log: &Log) -> Result<Survey, Diagnostic> {
    let Options { time, sheet, .. } = log.options.clone();
    let (given, file_name) = (Options { time, sheet, ..Options::default() }, log.file_name());
    let look = || {
        let (flags, mut remarks) = (&Flags::parse(&given, Target::default())?, Remarks::default());
        let source = Source::of(log)?;
        let content = Content::of(&source, flags, true, &mut remarks)?;
        if content.text().is_some_and(|text| text.trim().is_empty()) {
            return Err(Diagnostic::new("the file is empty"));
        }
        if let Some(capture) = Capture::of(&content) {
            return capture::survey(capture?);
        }
        let text = content.text().unwrap_or_default();
        let mut survey = match table::survey(&content, &file_name, flags, &given)? {
            Some(table) if content.sheet().is_some() => Survey { format: "xlsx", ..table },
            // A line of a stack trace, with its tab, can pass for a header.
            Some(table)
                if table.times.is_none()
                    && table.format.starts_with("CSV")
                    && given.time.is_none() =>
            {
                Some(plain::survey(text)).filter(|plain| plain.rule.is_some()).unwrap_or(table)
            }
            Some(table) => table,
            None => plain::survey(text),
        };
        survey.notes.splice(0..0, remarks.notes);
        Ok(survey)
    };
    look().map_err(|error| error.in_file(&file_name))
}

/// The duration in the greatest unit of which it is a whole number: `2 min`, `100 ms`.
fn whole(duration: Duration) -> String {
    let units = [
        ("h", 3_600 * NANOS_PER_SECOND),
        ("min", 60 * NANOS_PER_SECOND),
        ("s", NANOS_PER_SECOND),
        ("ms", 1_000_000),
        ("us", 1_000),
    ];
    let nanos = duration.as_nanos();
    let (unit, size) = units.into_iter().find(|(_, size)| nanos % size == 0).unwrap_or(("ns", 1));
    format!("{} {unit}", nanos / size)
}

impl Survey {
    /// Takes this rule, with the flags of the events that it names.
    fn suggest(&mut self, [first, second]: [usize; 2], limit: Duration) {
        let [after, then] = [first, second].map(|place| &self.events[place].name);
        let limit = whole(limit);
        self.rule = Some(format!("after {after}, {then} within {limit}"));
        for place in if first == second { vec![first] } else { vec![first, second] } {
            match self.events[place].flag.clone() {
                Some(("match", text)) => self.options.matches.push(text),
                Some((_, text)) => self.options.events.push(text),
                None => {}
            }
        }
    }

    /// A name that a rule can use and that no event has yet: `create_fine`, for `Create Fine`.
    fn new_name(&self, text: &str) -> String {
        const RULE_WORDS: &str =
            "after before within no for every to at most least in from some open or";
        let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let mut name = words.take(4).collect::<Vec<_>>().join("_").to_lowercase();
        if !name.starts_with(char::is_alphabetic) || RULE_WORDS.split(' ').any(|word| word == name)
        {
            name = format!("event_{name}").trim_end_matches('_').to_owned();
        }
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let mut names = [name.clone()].into_iter().chain(numbered);
        names.find(|name| self.events.iter().all(|it| it.name != *name)).expect("there is no end")
    }
}
