//! One cell of the header: a column's name, and the unit of its numbers.

use crate::base::quoted;
use crate::times::unit_symbol;

/// A longer cell is a sentence, and is not searched for a unit.
const LONGEST: usize = 200;

/// What stands between a name and a unit of one letter: `time_h`, `time/s`.
const SEPARATORS: [char; 5] = ['_', '/', ' ', '-', '.'];

/// The words that a unit may follow with no separator, as in `timems` and `EPOCHMILLIS`.
const STEMS: [&str; 7] = ["timestamp", "time", "ts", "epoch", "unix", "uptime", "elapsed"];

/// Last words that may mean that the numbers are not seconds, but give no unit that is sure.
const HINTS: &str = "min minute h hour d day week weeks ps fs picos picoseconds cs centiseconds \
    tick ticks cycle cycles sample samples frame frames jiffies";

/// What a heading says about the bare numbers below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Unstated,
    /// A unit of time, by the symbol that durations are written with.
    Known(&'static str),
    /// A word that may be a unit: `ticks`, `day`, `time_100ms`. The numbers are taken as seconds.
    Hinted,
    /// Brackets with something else in them: `(weeks)`, `(%)`, `(UTC)`. Numbers are refused.
    Unknown,
}

pub(crate) struct Heading {
    /// As written.
    pub(crate) text: String,
    /// In lower case.
    pub(crate) lower: String,
    /// In lower case, and without the unit.
    pub(crate) name: String,
    pub(crate) unit: Unit,
    /// Whether its cells are texts even where they look like numbers, as the CAN id `1E3` does.
    pub(crate) is_text: bool,
}

impl Heading {
    pub(crate) fn new(text: &str) -> Self {
        let (name, unit) = bracketed(text).unwrap_or_else(|| worded(text));
        let (lower, name) = (text.to_lowercase(), name.trim().to_lowercase());
        Self { text: text.to_owned(), lower, name, unit, is_text: false }
    }

    pub(crate) fn quoted(&self) -> String {
        quoted(&self.text)
    }

    pub(crate) fn has_word(&self, wanted: &[&str]) -> bool {
        words(&self.text).iter().any(|word| wanted.contains(&&*word.text))
    }

    /// Whether its letters are one of these names, as those of `Time Zone` are `timezone`.
    pub(crate) fn is_one_of(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.lower.chars().filter(|c| c.is_alphanumeric()).eq(name.chars()))
    }
}

/// One word of a heading, in lower case.
struct Word {
    start: usize,
    end: usize,
    text: String,
}

/// Splits a heading into words. `timeInMs`, `time_in_ms` and `Time in ms` give the same three, and
/// `milliSeconds` gives one.
fn words(text: &str) -> Vec<Word> {
    let letters: Vec<_> = text.char_indices().take_while(|_| text.len() <= LONGEST).collect();
    let mut words: Vec<Word> = Vec::new();
    for (place, &(start, letter)) in letters.iter().enumerate() {
        if !letter.is_alphanumeric() {
            continue;
        }
        let is_lower = |place: usize| letters.get(place).is_some_and(|(_, c)| c.is_lowercase());
        let follows_capital = place > 0 && letters[place - 1].1.is_uppercase();
        let is_hump = letter.is_uppercase() && (!follows_capital || is_lower(place + 1));
        if is_hump || words.last().is_none_or(|word| word.end != start) {
            words.push(Word { start, end: start, text: String::new() });
        }
        let word = words.last_mut().expect("one has been started");
        word.end += letter.len_utf8();
        word.text.extend(letter.to_lowercase());
    }
    words.dedup_by(|next, word| {
        // `m/s` is a speed, and `mS` is not.
        let is_joined = unit_symbol(&next.text) == Some("s")
            && (next.text != "s" || next.start == word.end)
            && unit_symbol(&format!("{}{}", word.text, next.text)).is_some();
        if is_joined {
            word.text.push_str(&next.text);
            word.end = next.end;
        }
        is_joined
    });
    words
}

/// The name and the unit of a heading with brackets: `time (ms)`, `time [s]`, `uncertainty (± s)`,
/// `t (ms since boot)`.
fn bracketed(heading: &str) -> Option<(&str, Unit)> {
    let (name, inside) = heading.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let mut words = words(inside);
    words.retain(|word| !matches!(&*word.text, "in" | "unix" | "epoch" | "elapsed" | "utc"));
    let unit = match &words[..] {
        [word] if !inside.contains('/') => unit_symbol(&word.text),
        [word, next, ..] if starts_origin(next) => unit_symbol(&word.text),
        _ => None,
    };
    Some((name, unit.map_or(Unit::Unknown, Unit::Known)))
}

/// Whether what follows says what the unit counts from: `ms since boot`, `seconds of day`.
fn starts_origin(word: &Word) -> bool {
    matches!(&*word.text, "since" | "from" | "of")
}

/// The name and the unit of a heading with no brackets.
fn worded(heading: &str) -> (&str, Unit) {
    let words = words(heading);
    let Some((last, others)) = words.split_last() else { return (heading, Unit::Unstated) };
    let is_origin = others.last().is_some_and(starts_origin);
    let at_end = if is_origin { None } else { last_unit(heading, last, others) };
    match at_end {
        Some((name, unit)) if unit != Unit::Hinted => (name, unit),
        _ => {
            (heading, inner_unit(&words).or(at_end.map(|(_, unit)| unit)).unwrap_or(Unit::Unstated))
        }
    }
}

/// The name and the unit of a heading that ends in its unit: `time_ms`, `time in ms`,
/// `timestampMillis`, `timems`, `microseconds`.
fn last_unit<'a>(heading: &'a str, last: &Word, others: &[Word]) -> Option<(&'a str, Unit)> {
    let stem = STEMS.iter().find(|stem| last.text.starts_with(**stem) && heading.is_ascii());
    // `times` has no unit.
    let stem = stem.map(|stem| stem.len()).filter(|stem| last.text.len() > stem + 1);
    let (word, start) = (&last.text[stem.unwrap_or(0)..], last.start + stem.unwrap_or(0));
    let is_set_off = heading[..start].ends_with(SEPARATORS);
    let is_hint = HINTS.split(' ').any(|hint| hint == word);
    let unit = match unit_symbol(word) {
        // `t_min` is as likely a minimum as minutes, so the unit there is not known.
        _ if word == "min" && is_set_off => Unit::Unknown,
        Some(symbol) if !is_hint || (is_set_off && word.len() == 1) => Unit::Known(symbol),
        _ if is_hint => Unit::Hinted,
        _ => unit_symbol(word.trim_start_matches(|c: char| c.is_ascii_digit()))
            .map(|_| Unit::Hinted)?,
    };
    let end = others.last().filter(|word| word.text == "in").map_or(start, |word| word.start);
    let name = heading[..end].trim_end_matches(SEPARATORS);
    Some((if name.is_empty() { heading } else { name }, unit))
}

/// A unit that is not the last word: `ms_since_boot`, `time_millis_utc`, `nanoTime`.
fn inner_unit(words: &[Word]) -> Option<Unit> {
    words.windows(2).find_map(|pair| match (unit_symbol(&pair[0].text)?, &*pair[0].text) {
        (symbol, _) if starts_origin(&pair[1]) => Some(Unit::Known(symbol)),
        // `us_time` may be a country's, and PHP's `micro_time` is in seconds.
        (_, "us" | "ns" | "micro" | "minutes" | "hours" | "days") => Some(Unit::Hinted),
        (symbol @ ("ms" | "us" | "ns"), _) => Some(Unit::Known(symbol)),
        _ => None,
    })
}
