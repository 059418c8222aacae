//! Properties and events: expressions about the parts of a model.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals};

use super::cursor::Cursor;
use super::lexer::Class;
use crate::language::syntax::{Expression, Fact, Source, Span, Verb};

const VERBS: [(&str, Verb); 5] = [
    ("is", Verb::Is),
    ("entered", Verb::Entered),
    ("left", Verb::Left),
    ("sent", Verb::Sent),
    ("got", Verb::Got),
];

pub(super) fn is_verb(word: &str) -> bool {
    VERBS.iter().any(|(verb, _)| *verb == word)
}

pub(crate) fn parse_property(source: &Source) -> Result<Expression<'_>, Diagnostic> {
    whole(source, "an operator, `is`, `entered`, `left`, `sent` or `got`", Cursor::expression)
}

pub(crate) fn parse_event(source: &Source) -> Result<Fact<'_>, Diagnostic> {
    whole(source, "`entered`, `left`, `sent` or `got`", |cursor| cursor.fact(0))
}

fn whole<'a, T>(
    source: &'a Source,
    wanted: &str,
    read: impl FnOnce(&mut Cursor<'a>) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let mut cursor = Cursor::new(source)?;
    cursor.in_property = true;
    let result = read(&mut cursor)?;
    match (cursor.peek().class, cursor.ahead(0)) {
        (Class::End, _) => Ok(result),
        (_, "=") => {
            Err(source.error(cursor.peek().span, "`=` does not compare").help("write `==`"))
        }
        _ => Err(cursor.unexpected_keyword(wanted, &VERBS.map(|(word, _)| word))),
    }
}

impl<'a> Cursor<'a> {
    pub(crate) fn fact(&mut self, nesting: u32) -> Result<Fact<'a>, Diagnostic> {
        let mut path = vec![self.step("a part or a port")?];
        while self.accept(".") {
            path.push(self.step("a part, a variable or a parameter")?);
        }
        let mut span = path[0].1.to(path[path.len() - 1].1);
        let mut verb = None;
        if let Some(found) = self.verb(0) {
            self.take();
            let is_message = matches!(found, Verb::Sent | Verb::Got);
            let name = self.name(if is_message { "a port" } else { "a state" })?;
            (verb, span) = (Some((found, name)), span.to(name.span));
        }
        let mut value = None;
        if matches!(verb, None | Some((Verb::Sent, _))) && self.ahead(0) == "(" {
            let written = self.bracketed(nesting)?;
            span = span.to(written.span);
            value = Some(written);
        }
        Ok(Fact { path, verb, value, span })
    }

    fn verb(&self, ahead: usize) -> Option<Verb> {
        VERBS.iter().find(|(word, _)| *word == self.ahead(ahead)).map(|(_, verb)| *verb)
    }

    /// Reads one name of a dotted path. In `stage[2].queue[0]`, `[2]` belongs to the name, since a
    /// dot or a verb follows it, and `[0]` indexes a list.
    fn step(&mut self, wanted: &str) -> Result<(String, Span), Diagnostic> {
        let name = self.name(wanted)?;
        let (mut indices, mut ahead) = (String::new(), 0);
        while let ("[", Some(index), "]") =
            (self.ahead(ahead), self.part_index(ahead + 1), self.ahead(ahead + 2))
        {
            indices.push_str(&format!("[{index}]"));
            ahead += 3;
        }
        if self.ahead(ahead) != "." && self.verb(ahead).is_none() {
            return Ok((name.text.to_owned(), name.span));
        }
        let span = (0..ahead).fold(name.span, |span, _| span.to(self.take()));
        Ok((format!("{}{indices}", name.text), span))
    }

    /// A token to come, if it can be a part's index: a number, or the counter of an `any` or `all`.
    fn part_index(&self, ahead: usize) -> Option<String> {
        match self.token(ahead).class {
            Class::Word => Some(self.ahead(ahead).to_owned()),
            _ => self.ahead(ahead).parse::<u64>().ok().map(|number| number.to_string()),
        }
    }

    /// Whether the word that is next must be a part's name, whatever else it could mean.
    pub(crate) fn at_part(&self) -> bool {
        let is_operator = |ahead| matches!(self.ahead(ahead), "and" | "or");
        let has_verb = self.verb(1).is_some()
            && self.token(2).class == Class::Word
            && (self.token(3).class != Class::Word || is_operator(3));
        self.in_property && self.peek().class == Class::Word && (self.ahead(1) == "." || has_verb)
    }
}
