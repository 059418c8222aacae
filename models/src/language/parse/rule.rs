//! Rules: a line of words that fits one of twelve forms.
//!
//! A rule's events can be any text that a log has for a port, such as `job-start` or `0x1A4`. So
//! a rule is cut into words at spaces and commas, and not into the language's tokens.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals};

use super::fact::is_verb;
use crate::language::syntax::{Shape, Source, Span, WrittenRule};

/// Each form, with a rule that has it. `A`, `B` and `C` stand for events, `D` for a duration, and
/// `N` for a count.
const FORMS: [(Shape, &str, &str); 12] = [
    (Shape::Response, "after A, B within D", "after request, reply within 2 s"),
    (Shape::Absence, "after A, no B for D", "after clock, no data for 5 ns"),
    (Shape::Absence, "after A, no B", "after close, no write"),
    (Shape::Precedence, "before B, A within D", "before write, renew within 10 s"),
    (Shape::Precedence, "before B, A", "before pay, approve"),
    (Shape::Period, "A every D1 to D2", "frame every 9 ms to 11 ms"),
    (Shape::Rate, "at most N A in D", "at most 100 request in 1 min"),
    (Shape::Shortest, "from A to B, at least D", "from yellow to red, at least 3 s"),
    (Shape::Longest, "from A to B, at most D", "from open to shut, at most 2 min"),
    (Shape::Exclusion, "from A to B, no C", "from red to green, no car"),
    (Shape::Existence, "from A to B, some C", "from connect to close, some login"),
    (Shape::Concurrency, "at most N open from A to B", "at most 8 open from take to release"),
];

/// No form needs nearly so many words, and the work of fitting one grows with them.
const MOST_WORDS: usize = 64;

pub(crate) fn parse_rule(source: &Source) -> Result<WrittenRule, Diagnostic> {
    let whole = Span { start: 0, end: source.text.len() as u32, line: 1 };
    let words = words(source, whole)?;
    let fit = |&(shape, form, _): &(Shape, &'static str, &str)| {
        let mut slots = Vec::new();
        let fits = words.len() <= MOST_WORDS && fit(source, &terms(form), &words, &mut slots);
        fits.then_some((shape, slots))
    };
    let (shape, slots) =
        FORMS.iter().find_map(fit).ok_or_else(|| no_form(source, whole, &words))?;
    let mut rule =
        WrittenRule { shape, events: Default::default(), durations: Vec::new(), count: None };
    for (slot, span) in slots {
        match slot {
            b'D' => rule.durations.push(span),
            b'N' => rule.count = Some(span),
            role => rule.events[usize::from(role - b'A')] = alternatives(source, span)?,
        }
    }
    Ok(rule)
}

/// The words and commas of a stretch of text. What stands in brackets or quotes belongs to one word.
fn words(source: &Source, within: Span) -> Result<Vec<Span>, Diagnostic> {
    let (mut words, mut open) = (Vec::<Span>::new(), Vec::<(char, Span)>::new());
    let (mut is_in_word, mut is_escaped) = (false, false);
    for (place, c) in source.at(within).char_indices() {
        let start = within.start + place as u32;
        let span = Span { start, end: start + c.len_utf8() as u32, ..within };
        let is_break = open.is_empty() && (c == ',' || c.is_whitespace());
        match (open.last().map(|(opener, _)| *opener), c) {
            (Some('"'), _) if std::mem::take(&mut is_escaped) => {}
            (Some('"'), '\\') => is_escaped = true,
            (Some('"'), '"') | (Some('('), ')') => drop(open.pop()),
            (Some('"'), _) => {}
            (_, '"' | '(') => open.push((c, span)),
            (_, ')') => return Err(source.error(span, "this `)` closes nothing")),
            _ => {}
        }
        match words.last_mut() {
            Some(word) if is_in_word && !is_break => word.end = span.end,
            _ if !is_break || c == ',' => words.push(span),
            _ => {}
        }
        is_in_word = !is_break;
    }
    open.pop().map_or(Ok(words), |(c, span)| {
        Err(source.error(span, format!("this `{c}` is never closed")))
    })
}

/// A form's words and commas.
fn terms(form: &str) -> Vec<&str> {
    let words = form.split(' ').map(|word| word.split_at(word.find(',').unwrap_or(word.len())));
    words.flat_map(|(word, comma)| [word, comma]).filter(|term| !term.is_empty()).collect()
}

fn is_slot(term: &str) -> bool {
    term.starts_with(|c: char| c.is_ascii_uppercase())
}

/// Whether the words fit the terms. If so, `slots` gets the letter and the text of each slot.
fn fit(source: &Source, terms: &[&str], words: &[Span], slots: &mut Vec<(u8, Span)>) -> bool {
    let Some((term, later)) = terms.split_first() else { return words.is_empty() };
    if !is_slot(term) {
        return words.first().is_some_and(|word| source.at(*word).eq_ignore_ascii_case(term))
            && fit(source, later, &words[1..], slots);
    }
    let slot = term.as_bytes()[0];
    (1..=words.len().min(3)).any(|length| {
        let (taken, rest) = words.split_at(length);
        let can_be = match *taken {
            [word] => source.at(word) != ",",
            [number, unit] => {
                slot == b'D'
                    && is_number(source.at(number))
                    && source.at(unit).chars().all(char::is_alphabetic)
            }
            _ => slot <= b'C' && is_verb(source.at(taken[1])),
        };
        slots.push((slot, taken[0].to(taken[length - 1])));
        (can_be && fit(source, later, rest, slots)) || slots.pop().is_none()
    })
}

/// Whether the text starts as a number does, and so is no parameter's name.
pub(crate) fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}

/// The events of `(send or pay)`, or else the one event.
fn alternatives(source: &Source, span: Span) -> Result<Vec<Span>, Diagnostic> {
    let text = source.at(span);
    if !(text.starts_with('(') && text.ends_with(')')) {
        return Ok(vec![span]);
    }
    let words = words(source, Span { start: span.start + 1, end: span.end - 1, ..span })?;
    let events = words.split(|word| source.at(*word) == "or").map(|event| match *event {
        [name] if source.at(name) != "," => Ok(name),
        [part, verb, name] if is_verb(source.at(verb)) => Ok(part.to(name)),
        _ => {
            let error = source.error(span, "expected events with `or` between them");
            Err(error.help("write `(send or pay)`. A name with spaces stands in double quotes"))
        }
    });
    events.collect()
}

/// Refuses a rule, and shows the form whose own words it has most of, in their order.
fn no_form(source: &Source, whole: Span, words: &[Span]) -> Diagnostic {
    let texts: Vec<_> =
        words.iter().take(MOST_WORDS).map(|it| source.at(*it).to_lowercase()).collect();
    // Each of a form's words that is found counts twice as much as one that is not.
    let score = |(_, form, _): &&(Shape, &str, &str)| {
        let (mut rest, mut found, mut missing) = (&texts[..], 0, 0);
        for term in terms(form).into_iter().filter(|term| !is_slot(term)) {
            let is_near = |word: &String| {
                word.len() <= 2 * term.len() && strsim::osa_distance(word, term) <= term.len() / 3
            };
            match rest.iter().position(is_near) {
                Some(place) => (rest, found) = (&rest[place + 1..], found + 1),
                None => missing += 1,
            }
        }
        (found > 0).then_some(2 * found - missing)
    };
    let error = source.error(whole, "this has none of the forms of a rule");
    // Of equals the last is taken, so the list is reversed.
    match FORMS.iter().rev().max_by_key(score).filter(|nearest| score(nearest).is_some()) {
        Some((_, form, example)) => error.help(format!(
            "the nearest is `{form}`, as in `{example}`.\n\
             Several events are written `(a or b)`, and a name with spaces stands in double quotes"
        )),
        None => {
            let forms = FORMS.map(|(_, form, example)| format!("\n{form:28}{example}"));
            error.help(format!("the forms are{}", forms.concat()))
        }
    }
}
