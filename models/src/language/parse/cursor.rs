//! A place in the tokens, and what to say when the next one does not fit.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use super::lexer::{self, Class, Token};
use crate::language::syntax::{Name, Source, Span};

const UNITS: [&str; 8] = ["ns", "us", "µs", "μs", "ms", "s", "min", "h"];

pub(super) struct Cursor<'a> {
    pub(super) source: &'a Source,
    tokens: Vec<Token>,
    /// The place of the next token.
    pub(super) next: usize,
    /// The file has a parameter, a variable or a message called `not`.
    pub(super) not_is_a_name: bool,
    /// The text is a property or an event, whose names are those of parts.
    pub(super) in_property: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self, Diagnostic> {
        Ok(Self::over(source, lexer::tokens(source, false)?))
    }

    pub(super) fn over(source: &'a Source, tokens: Vec<Token>) -> Self {
        let not_is_a_name = tokens.windows(2).any(|pair| {
            source.at(pair[0].span) == "not" && matches!(source.at(pair[1].span), "=" | ")")
        });
        Self { source, tokens, next: 0, not_is_a_name, in_property: false }
    }

    pub(super) fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn peek(&self) -> Token {
        self.token(0)
    }

    /// The text of a token to come. Quoted text keeps its quotes, so it never looks like a keyword.
    pub(super) fn ahead(&self, ahead: usize) -> &'a str {
        self.source.at(self.token(ahead).span)
    }

    pub(super) fn bytes_since(&self, position: usize) -> u64 {
        let tokens = self.tokens[position..self.next].iter();
        tokens.map(|token| u64::from(token.span.end - token.span.start)).sum()
    }

    pub(super) fn take(&mut self) -> Span {
        let token = self.peek();
        self.next += usize::from(token.class != Class::End);
        token.span
    }

    pub(super) fn accept(&mut self, text: &str) -> bool {
        let found = self.ahead(0) == text;
        self.next += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &'static str) -> Result<Span, Diagnostic> {
        let span = self.peek().span;
        self.one_of(&[text]).map(|_| span)
    }

    pub(super) fn one_of(&mut self, choices: &[&'static str]) -> Result<&'static str, Diagnostic> {
        if let Some(choice) = choices.iter().find(|choice| self.accept(choice)) {
            return Ok(choice);
        }
        let mut wanted = choices.iter().map(|choice| quoted(choice)).collect::<Vec<_>>().join(", ");
        if let Some(comma) = wanted.rfind(", ") {
            wanted.replace_range(comma..comma + 1, " or");
        }
        Err(self.unexpected_keyword(&wanted, choices))
    }

    pub(super) fn name(&mut self, wanted: &str) -> Result<Name<'a>, Diagnostic> {
        match self.peek().class {
            Class::Word => Ok(Name { text: self.ahead(0), span: self.take() }),
            _ => Err(self.unexpected(wanted)),
        }
    }

    /// What stands between the quotes of the next token.
    pub(super) fn quoted_name(&mut self, wanted: &str) -> Result<Name<'a>, Diagnostic> {
        match self.peek().class {
            Class::Text => Ok(Name { text: self.ahead(0).trim_matches('"'), span: self.take() }),
            _ => Err(self.unexpected(wanted)),
        }
    }

    /// Whether an action starts here. Semicolons are optional, so this is what tells a variable
    /// called `s` or `or` from a unit or an operator.
    pub(super) fn at_action(&self) -> bool {
        !self.in_property && self.peek().class == Class::Word && matches!(self.ahead(1), "=" | "!")
    }

    /// Whether the token just taken is a word.
    pub(super) fn follows_word(&self) -> bool {
        self.tokens[..self.next].last().is_some_and(|last| last.class == Class::Word)
    }

    /// The number just taken, if a word is next.
    fn number_before_word(&self) -> Option<Span> {
        let last = self.tokens[self.next.checked_sub(1)?];
        (last.class == Class::Number && self.peek().class == Class::Word).then_some(last.span)
    }

    /// Whether the unit of the number just taken is next.
    pub(super) fn at_unit(&self) -> bool {
        self.number_before_word().is_some_and(|number| number.line == self.peek().span.line)
            && UNITS.contains(&self.ahead(0))
            && !self.at_action()
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Token { class, span } = self.peek();
        let found = match class {
            Class::End if self.in_property => "nothing more".to_owned(),
            Class::End => "the end of the file".to_owned(),
            _ => quoted(self.ahead(0)),
        };
        let error = self.source.error(span, format!("expected {wanted}, found {found}"));
        match self.number_before_word() {
            Some(number) if number.line == span.line => {
                error.help("the units are ns, us, ms, s, min and h")
            }
            Some(_) if UNITS.contains(&self.ahead(0)) => {
                error.help("a unit stands on its number's line")
            }
            _ => error,
        }
    }

    /// Like `unexpected`, but suggests a keyword that the next word may be a misspelling of.
    pub(super) fn unexpected_keyword(&self, wanted: &str, keywords: &[&str]) -> Diagnostic {
        let error = self.unexpected(wanted);
        let found = self.ahead(0).to_lowercase();
        let is_near = |keyword: &&&str| {
            found.len() <= 2 * keyword.len()
                && strsim::osa_distance(&found, keyword) <= keyword.len() / 3
        };
        match keywords.iter().find(is_near) {
            Some(keyword) => error.help(format!("did you mean `{keyword}`?")),
            None => error,
        }
    }
}
