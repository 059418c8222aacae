//! Cuts text into tokens. It knows no keywords and no units: what a word is depends on its place.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals};

use crate::language::syntax::{Source, Span};

/// The longer come first, so that `->` is not read as `-`.
const SYMBOLS: [&str; 25] = [
    "+/-", "±", "->", "==", "!=", "<=", ">=", "{", "}", "(", ")", "[", "]", ",", ".", ";", "=",
    "!", "<", ">", "+", "-", "*", "/", "%",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Word,
    Number,
    /// With its quotes.
    Text,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) class: Class,
    pub(super) span: Span,
}

/// The tokens of a file. The last is [`Class::End`], and stands just after the one before it.
///
/// A condition on a log's columns also has `~`, and names in backquotes, which are words.
pub(super) fn tokens(source: &Source, is_condition: bool) -> Result<Vec<Token>, Diagnostic> {
    let mut tokens = Vec::new();
    let (mut start, mut line) = (0, 1);
    while let Some(first) = source.text[start..].chars().next() {
        let rest = &source.text[start..];
        let span = move |length| Span { start: start as u32, end: (start + length) as u32, line };
        let (class, length) = match first {
            '#' => (None, length_while(rest, |next| next != '\n')),
            '"' => match text_length(rest) {
                Ok(length) => (Some(Class::Text), length),
                Err(length) => return Err(unclosed_text(source, span(length))),
            },
            '~' if is_condition => (Some(Class::Symbol), 1),
            '`' if is_condition => match rest[1..].find('`') {
                Some(length) => (Some(Class::Word), length + 2),
                None => return Err(source.error(span(1), "this name has no closing backquote")),
            },
            '0'..='9' => (Some(Class::Number), number_length(rest)),
            // Files that were joined have a byte order mark in the middle.
            _ if first.is_whitespace() || first == '\u{feff}' => (None, first.len_utf8()),
            _ if first.is_alphabetic() || first == '_' => {
                (Some(Class::Word), length_while(rest, continues_word))
            }
            '/' if rest[1..].starts_with(['/', '*']) => {
                return Err(source.error(span(2), "a comment starts with `#`"));
            }
            _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Some(Class::Symbol), symbol.len()),
                None => return Err(stray(source, span(first.len_utf8()), first)),
            },
        };
        tokens.extend(class.map(|class| Token { class, span: span(length) }));
        line += u32::from(first == '\n');
        start += length;
    }
    let last = tokens.last().map_or(Span { start: 0, end: 0, line: 1 }, |token| token.span);
    tokens.push(Token { class: Class::End, span: Span { start: last.end, ..last } });
    Ok(tokens)
}

fn length_while(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|next| !wanted(next)).unwrap_or(text.len())
}

fn continues_word(next: char) -> bool {
    // Combining accents, and the marks of the scripts from Devanagari to Lao, are no letters.
    next.is_alphanumeric() || matches!(next, '_' | '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}')
}

/// The length of the quoted text that `rest` starts with, or else of what is left of its line.
fn text_length(rest: &str) -> Result<usize, usize> {
    let end = 1 + length_while(&rest[1..], |next| next != '"' && next != '\n');
    if rest[end..].starts_with('"') { Ok(end + 1) } else { Err(end) }
}

fn number_length(rest: &str) -> usize {
    let digits = |from: usize| length_while(&rest[from..], |next| next.is_ascii_digit());
    let mut end = digits(0);
    for leads in [&["."][..], &["e", "e-", "e+", "E", "E-", "E+"]] {
        let fits = |lead: &&&str| rest[end..].starts_with(**lead) && digits(end + lead.len()) > 0;
        if let Some(lead) = leads.iter().find(fits) {
            end += lead.len() + digits(end + lead.len());
        }
    }
    end
}

fn unclosed_text(source: &Source, span: Span) -> Diagnostic {
    let help = if source.at(span).contains(['“', '”']) {
        "a curly quote does not end it: write a straight one, `\"`"
    } else {
        "end it with `\"` on the same line"
    };
    source.error(span, "this text has no closing quote").help(help)
}

fn stray(source: &Source, span: Span, found: char) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(found));
    let help = match found {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            let error = source.error(span, format!("`{found}` is a curly quote"));
            return error.help("text stands between straight double quotes: \"white\"");
        }
        '\'' | '`' => "text stands between double quotes: \"white\"",
        '−' | '–' | '—' | '‐' | '‑' => "write a plain hyphen, `-`",
        '→' => "write `->`",
        '≤' => "write `<=`",
        '≥' => "write `>=`",
        '≠' => "write `!=`",
        '×' => "write `*`",
        '&' => "write `and`",
        '|' => "write `or`",
        _ if found.escape_debug().len() > 2 || found.is_control() => {
            let cause = format!("there is an invisible character here, {code}");
            return source.error(span, cause).help("delete it");
        }
        _ => "delete it, or start a comment with `#`",
    };
    source.error(span, format!("`{found}` ({code}) has no meaning in a model")).help(help)
}
