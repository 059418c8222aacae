//! Checks the condition of an `--event`, whose names are the columns of a log.
//!
//! A cell has no kind of its own, so the test decides how it is read. Beside text in quotes it is
//! compared as it is written, and anywhere else it is a value.

use ffdevs_engine::Value;
use ffdevs_logs::internal::{Condition, Diagnostic, DiagnosticInternals, compile_pattern};

use super::expression::{Resolver, Site};
use crate::language::parse::parse_condition;
use crate::language::program::{Interface, Names, RowCondition, Test};
use crate::language::syntax::{Expression, Form, Infix, Name, Source};
use crate::language::values::{Comparison, Function};

pub(crate) fn read_condition(text: &str) -> Result<Box<dyn Condition>, Diagnostic> {
    let source = &Source::new("the condition", text)?;
    let mut checker = Checker { source, columns: Vec::new() };
    let test = checker.test(&parse_condition(source)?)?;
    Ok(Box::new(RowCondition { columns: checker.columns, test }))
}

struct Checker<'a> {
    source: &'a Source,
    columns: Vec<String>,
}

impl Checker<'_> {
    fn test(&mut self, written: &Expression<'_>) -> Result<Test, Diagnostic> {
        Ok(match &written.form {
            Form::Name(name) => Test::IsTrue(self.column(name)),
            Form::Not(inner) => Test::Not(self.test(inner)?.into()),
            Form::Infix(Infix::Connect(connective), _, sides) => {
                Test::Connect(*connective, [self.test(&sides[0])?, self.test(&sides[1])?].into())
            }
            Form::Infix(Infix::Match, _, sides) => self.matches(sides)?,
            _ => match self.of_texts(written) {
                Some(test) => test,
                None => self.computed(written)?,
            },
        })
    }

    /// The place of a column. Its name may be in backquotes.
    fn column(&mut self, name: &str) -> usize {
        let name = name.trim_matches('`');
        self.columns.iter().position(|known| known == name).unwrap_or_else(|| {
            self.columns.push(name.to_owned());
            self.columns.len() - 1
        })
    }

    fn matches(&mut self, [column, pattern]: &[Expression<'_>; 2]) -> Result<Test, Diagnostic> {
        let (Form::Name(name), Some(text)) = (&column.form, text_of(pattern)) else {
            let span = column.span.to(pattern.span);
            let error =
                self.source.error(span, "`~` takes a column, and a pattern in double quotes");
            return Err(error.help("write it as in `Message ~ \"timed out\"`"));
        };
        let regex =
            compile_pattern(&text).map_err(|cause| self.source.error(pattern.span, cause))?;
        Ok(Test::Matches(self.column(name), regex))
    }

    /// `Level == "error"`, `Level != "info"` or `contains(["a", "b"], Level)`, if it is one of those.
    fn of_texts(&mut self, written: &Expression<'_>) -> Option<Test> {
        let (column, texts, is_denied) = match &written.form {
            Form::Infix(
                Infix::Compare(how @ (Comparison::Equal | Comparison::Unequal)),
                _,
                sides,
            ) => {
                let side = usize::from(text_of(&sides[0]).is_some());
                (&sides[side], vec![text_of(&sides[1 - side])?], *how == Comparison::Unequal)
            }
            Form::Call(Function::Contains, arguments) => {
                let Form::Call(Function::List, items) = &arguments[0].form else { return None };
                (&arguments[1], items.iter().map(text_of).collect::<Option<_>>()?, false)
            }
            _ => return None,
        };
        let Form::Name(name) = column.form else { return None };
        let test = Test::IsOneOf(self.column(name), texts);
        Some(if is_denied { Test::Not(test.into()) } else { test })
    }

    /// Resolves an expression as a model's, with a variable for each column.
    fn computed(&mut self, written: &Expression<'_>) -> Result<Test, Diagnostic> {
        let (mut written, mut names) = (written.clone(), Vec::<Name<'_>>::new());
        rename(&mut written, &mut names);
        let columns = names.iter().map(|name| self.column(name.text)).collect();
        let variables = &Names::new(self.source, "column", names)?;
        let (source, own) = (self.source, &Interface::default());
        let resolver = Resolver { source, own, variables: Some(variables), site: Site::Row };
        Ok(Test::Computed(resolver.guard(&written)?.expression, columns))
    }
}

/// How a column called `elapsed` is spelled for the resolver, to which the bare word is a model's.
const ELAPSED: &str = "`elapsed`";

/// Adds each name that is not yet in `names`, and spells `elapsed` as a column.
fn rename<'a>(written: &mut Expression<'a>, names: &mut Vec<Name<'a>>) {
    match &mut written.form {
        Form::Name(text) => {
            if *text == "elapsed" {
                *text = ELAPSED;
            }
            if names.iter().all(|name| name.text != *text) {
                names.push(Name { text, span: written.span });
            }
        }
        Form::Not(inner) | Form::Negate(inner) => rename(inner, names),
        Form::Infix(_, _, sides) => sides.iter_mut().for_each(|side| rename(side, names)),
        Form::Call(_, arguments) => arguments.iter_mut().for_each(|it| rename(it, names)),
        _ => {}
    }
}

fn text_of(written: &Expression<'_>) -> Option<String> {
    if let Form::Literal(Value::Text(text)) = &written.form { Some(text.to_string()) } else { None }
}
