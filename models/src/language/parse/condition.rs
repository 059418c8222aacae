//! The condition of an `--event`: an expression whose names are the columns of a log.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use super::cursor::Cursor;
use super::lexer::{self, Class, Token};
use crate::language::syntax::{Expression, Source};

pub(crate) fn parse_condition(source: &Source) -> Result<Expression<'_>, Diagnostic> {
    let mut cursor = Cursor::over(source, with_paths(source, lexer::tokens(source, true)?));
    let condition = cursor.expression()?;
    // The `or` of `a or b = 1` is not taken, since a model would have an action there.
    let is_stopped = matches!(cursor.ahead(1), "=" | "!") && cursor.peek().class == Class::Word;
    let next = cursor.token(is_stopped.into());
    let refuse = |cause: &str, help: &str| Err(source.error(next.span, cause).help(help));
    match (next.class, source.at(next.span)) {
        (Class::End, _) => Ok(condition),
        (_, "=") => refuse("`=` does not compare", "write `==`"),
        (_, "!") => refuse("`!` does not deny", "write `not`, as in `not Message ~ \"ok\"`"),
        (Class::Word, word) if cursor.follows_word() => refuse(
            &format!("expected an operator, found {}", quoted(word)),
            "a column whose name has spaces stands in backquotes, and text in double quotes",
        ),
        _ => Err(cursor.unexpected("an operator")),
    }
}

/// Makes one word of each path, such as `event.kind`, which is how a JSON log names inner fields.
fn with_paths(source: &Source, tokens: Vec<Token>) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::new();
    for token in tokens {
        if let [.., word, dot] = joined[..]
            && (word.class, source.at(dot.span), token.class) == (Class::Word, ".", Class::Word)
            && (word.span.end, dot.span.end) == (dot.span.start, token.span.start)
        {
            joined.truncate(joined.len() - 2);
            joined.push(Token { span: word.span.to(token.span), ..word });
        } else {
            joined.push(token);
        }
    }
    joined
}
