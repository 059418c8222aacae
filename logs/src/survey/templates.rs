//! The templates of a plain-text log: its messages, without the words that have digits.
//!
//! `sshd[24200]: Failed password from 10.0.0.7` has the *message* `Failed password from 10.0.0.7`,
//! and the *variables* `24200` and `10.0.0.7`. A variable whose values come back in other templates
//! is likely a key.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::MOST_EVENTS;

/// The bytes of a line that are searched for variables.
const LONGEST_LINE: usize = 500;

/// How many words of a message make its template.
const MOST_WORDS: usize = 8;

/// What a variable is made of.
const VARIABLE: &str = r"[\w.-]+";

/// The groups that a reader gives a meaning for their names.
const TAKEN_NAMES: &str = "time match id after value source clock date uncertainty earliest latest";

/// One of the commonest templates.
pub(super) struct Template {
    /// The words of its message.
    pub(super) words: String,
    /// It matches the part of a line that follows the stamp.
    pub(super) pattern: String,
    pub(super) has_key: bool,
}

/// A line, after its stamp.
struct Line<'a> {
    text: &'a str,
    message: Range<usize>,
    variables: Vec<Range<usize>>,
}

/// How a variable is known in any template: by its own start, as `blk_` in `blk_123`, or else by
/// the word before it, as `job ` in `job 17`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Label<'a> {
    Start(&'a str),
    After(&'a str),
}

/// The commonest templates of these lines, and the name of the group that holds their likeliest key.
pub(super) fn commonest(texts: &[&str]) -> (Vec<Template>, Option<String>) {
    let lines: Vec<_> = texts.iter().map(|text| Line::new(text)).collect();
    // For each template: its first line, and its count.
    let mut templates = HashMap::<String, (usize, usize)>::default();
    // For each value of each label: the template that it was first in, and whether another has it.
    let mut labels = HashMap::<Label<'_>, HashMap<&str, (usize, bool)>>::default();
    for (place, line) in lines.iter().enumerate() {
        let (template, count) = templates.entry(line.pattern(None)).or_insert((place, 0));
        *count += 1;
        for (label, bytes) in line.labelled() {
            let values = labels.entry(label).or_default();
            let (first, is_shared) = values.entry(&line.text[bytes]).or_insert((*template, false));
            *is_shared |= first != template;
        }
    }
    let scored = labels.iter().map(|(label, values)| {
        (values.values().filter(|(_, is_shared)| *is_shared).count(), Reverse(*label))
    });
    let key = scored.max().filter(|(shared, _)| *shared > 1).map(|(_, Reverse(label))| label);

    let mut templates: Vec<_> = templates.into_values().collect();
    templates.sort_unstable_by_key(|&(first, count)| (Reverse(count), first));
    let templates = templates.into_iter().map(|(first, _)| &lines[first]);
    let templates =
        templates.filter(|line| !line.words().is_empty()).take(MOST_EVENTS).map(|line| {
            let own = line.labelled().find(|(label, _)| Some(*label) == key);
            Template { words: line.words(), has_key: own.is_some(), pattern: line.pattern(own) }
        });
    (templates.collect(), key.map(Label::name))
}

impl<'a> Line<'a> {
    fn new(text: &'a str) -> Self {
        let text = text[..text.floor_char_boundary(LONGEST_LINE)].trim_end();
        let is_part = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
        let words = text.split(|c| !is_part(c)).map(|word| word.trim_end_matches(['.', '-']));
        let variables = words.filter(|word| word.contains(|c: char| c.is_ascii_digit()));
        let variables = variables.map(|word| place_in(text, word));
        let start = message_start(text);
        let words = text[start..].split(|c| !is_part(c)).filter(|word| is_plain(word));
        let last = words.take(MOST_WORDS).enumerate().last().filter(|it| it.0 + 1 == MOST_WORDS);
        let end = last.map_or(text.len(), |(_, word)| place_in(text, word).end);
        Self { text, message: start..end, variables: variables.collect() }
    }

    fn labelled(&self) -> impl Iterator<Item = (Label<'a>, Range<usize>)> {
        let text = self.text;
        self.variables.iter().filter_map(move |bytes| {
            let (before, value) = (&text[..bytes.start], &text[bytes.clone()]);
            let letters = value.find(|c: char| !c.is_ascii_alphabetic())?;
            if letters > 1 && value[letters..].starts_with(['_', '-']) {
                return Some((Label::Start(&value[..=letters]), bytes.clone()));
            }
            let word_end = before.trim_end_matches(|c: char| !c.is_alphanumeric());
            let rest = word_end.trim_end_matches(|c: char| c.is_alphabetic() || c == '_');
            let is_word = word_end.len() > rest.len() && !rest.ends_with(char::is_numeric);
            (is_word && before.len() - word_end.len() <= 3)
                .then(|| (Label::After(&before[rest.len()..]), bytes.clone()))
        })
    }

    /// The pieces of its message: each text, and the variable after it.
    fn pieces(&self) -> impl Iterator<Item = (&'a str, Option<&Range<usize>>)> {
        let Range { mut start, end } = self.message;
        let inside = self.variables.iter().filter(move |it| it.start >= start && it.end <= end);
        inside.map(Some).chain([None]).map(move |variable| {
            let text = &self.text[start..variable.map_or(end, |it| it.start)];
            start = variable.map_or(end, |it| it.end);
            (text, variable)
        })
    }

    fn words(&self) -> String {
        let words = self.pieces().flat_map(|(text, _)| text.split(|c: char| !c.is_alphabetic()));
        words.filter(|word| word.len() > 1).collect::<Vec<_>>().join(" ")
    }

    /// A pattern for its template, with a group for the key if it has one.
    fn pattern(&self, key: Option<(Label<'_>, Range<usize>)>) -> String {
        let (mut pattern, mut has_group) = (String::new(), false);
        for (text, variable) in self.pieces() {
            pattern += &escaped(text);
            match key.as_ref().filter(|(_, bytes)| Some(bytes) == variable) {
                Some((label, _)) => (pattern, has_group) = (pattern + &label.group(), true),
                None => pattern.extend(variable.map(|_| VARIABLE)),
            }
        }
        match key.filter(|_| !has_group) {
            Some((label, bytes)) if bytes.start < self.message.start => {
                format!("{}.*{pattern}", label.pattern())
            }
            Some((label, _)) => format!("{pattern}.*?{}", label.pattern()),
            None => pattern,
        }
    }
}

/// Where the message starts: after the host, the level, the thread and the logger. Those end in a
/// colon or a bracket, and have hardly a plain word outside of brackets.
fn message_start(text: &str) -> usize {
    let (mut start, mut depth, mut words) = (0, 0, 0);
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        words += usize::from(depth <= 0 && is_plain(word) && word.contains(char::is_lowercase));
        if words > usize::from(start == 0) {
            break;
        }
        depth += word.matches('[').count() as isize - word.matches(']').count() as isize;
        let end = place_in(text, word).end;
        if depth <= 0 && word.ends_with([':', ']']) && end < text.len() {
            (start, words) = (end, 0);
        }
    }
    text.len() - text[start..].trim_start_matches([' ', ')', ',', '|', '-']).len()
}

fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.chars().all(char::is_alphabetic)
}

/// The bytes of a text that one of its slices has.
fn place_in(text: &str, slice: &str) -> Range<usize> {
    let start = slice.as_ptr().addr() - text.as_ptr().addr();
    start..start + slice.len()
}

impl Label<'_> {
    fn name(self) -> String {
        let (Self::Start(text) | Self::After(text)) = self;
        let name = text.trim_matches(|c: char| !c.is_alphabetic()).to_lowercase();
        let is_free = name.len() > 2
            && name.is_ascii()
            && !TAKEN_NAMES.split(' ').any(|it| name.starts_with(it));
        if is_free { name } else { "key".into() }
    }

    fn group(self) -> String {
        let start = if let Self::Start(start) = self { start } else { "" };
        format!("(?<{}>{start}{VARIABLE})", self.name())
    }

    /// The group, with what stands before it.
    fn pattern(self) -> String {
        let before = if let Self::After(before) = self { before } else { "" };
        escaped(before) + &self.group()
    }
}

/// A pattern for the text. Unlike `regex::escape`, it leaves `-`, `#`, `&` and `~` as they are.
fn escaped(text: &str) -> String {
    let mut pattern = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            _ if c.is_control() || (!c.is_ascii() && !c.is_alphanumeric()) => {
                pattern += &format!(r"\x{{{:x}}}", u32::from(c));
            }
            '\\' | '.' | '+' | '*' | '?' | '(' | ')' | '|' | '[' | ']' | '{' | '}' | '^' | '$' => {
                pattern.extend(['\\', c])
            }
            _ => pattern.push(c),
        }
    }
    pattern
}
