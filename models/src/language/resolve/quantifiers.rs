//! Writes out `any` and `all`, which range over an array of parts.
//!
//! `any worker[i] is busy` becomes `worker[1] is busy or worker[2] is busy or …`. The rest of the
//! checker, and the engine, then see just what a user could have typed.

use std::collections::BTreeSet;

use ffdevs_engine::{Model, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use crate::language::syntax::{Expression, Fact, Form, Infix, Source, Span};
use crate::language::values::Connective;

/// The most operators and operands that a property may grow by.
const MOST_NODES: usize = 200_000;

/// The same property, with no `any` or `all` and no counter left in it.
pub(super) fn written_out<'a>(
    source: &Source,
    model: &Model,
    written: &Expression<'a>,
) -> Result<Expression<'a>, Diagnostic> {
    Writer { source, model, counters: Vec::new(), room: MOST_NODES }.write_out(written)
}

struct Writer<'s> {
    source: &'s Source,
    model: &'s Model,
    /// The counters of the `any` and `all` around, with their present values.
    counters: Vec<(String, i64)>,
    room: usize,
}

/// A place where a counter that has no value yet is an index.
struct Use {
    counter: String,
    /// The part's path, as far as its last index: `net.worker[i]`.
    path: String,
    span: Span,
    /// Whether it is inside a further `any` or `all`.
    is_nested: bool,
}

impl Writer<'_> {
    fn write_out<'a>(&mut self, written: &Expression<'a>) -> Result<Expression<'a>, Diagnostic> {
        if !self.counters.is_empty() {
            let cause = "this `any` or `all` ranges over too many parts";
            self.room =
                self.room.checked_sub(1).ok_or_else(|| self.source.error(written.span, cause))?;
        }
        let form = match &written.form {
            Form::Quantified(connective, word, inner) => {
                let counters = self.own_counters(*word, inner)?;
                let whole = self.range_over(&counters, (*connective, *word), inner)?;
                return Ok(Expression { span: written.span, ..whole });
            }
            Form::Fact(fact) => self.fact(fact)?,
            Form::Not(inner) => Form::Not(self.write_out(inner)?.into()),
            Form::Negate(inner) => Form::Negate(self.write_out(inner)?.into()),
            Form::Infix(infix, at, sides) => {
                let sides = [self.write_out(&sides[0])?, self.write_out(&sides[1])?];
                Form::Infix(*infix, *at, sides.into())
            }
            Form::Call(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.write_out(argument));
                Form::Call(*function, arguments.collect::<Result<_, _>>()?)
            }
            Form::Literal(_) | Form::Name(_) => written.form.clone(),
        };
        Ok(Expression { form, span: written.span, depth: written.depth })
    }

    fn fact<'a>(&mut self, fact: &Fact<'a>) -> Result<Form<'a>, Diagnostic> {
        if let ([(name, _)], None, None) = (&fact.path[..], fact.verb, &fact.value)
            && let Some(value) = self.value_of(name)
        {
            return Ok(Form::Literal(Value::Integer(value)));
        }
        let mut path = Vec::new();
        for (step, span) in &fact.path {
            let step = self.with_values(step);
            if let Some(counter) = counters(&step).next() {
                let cause = format!("no `any` or `all` ranges over {} here", quoted(counter));
                let help = "put one before it, with brackets around all that it covers: \
                    `any(worker[i] is busy and worker[i].queued > 2)`";
                return Err(self.source.error(*span, cause).help(help));
            }
            path.push((step, *span));
        }
        let value = fact.value.as_ref().map(|value| self.write_out(value)).transpose()?;
        Ok(Form::Fact(Box::new(Fact { path, value, verb: fact.verb, span: fact.span })))
    }

    /// The counters that one `any` or `all` ranges over: those that stand outside any further one.
    /// If there are none, as in `any all cell[i][j] is on`, it takes the first.
    fn own_counters(&self, word: Span, inner: &Expression<'_>) -> Result<Vec<String>, Diagnostic> {
        let (uses, mut own) = (self.uses(inner), Vec::new());
        let outer: Vec<_> = uses.iter().filter(|it| !it.is_nested).collect();
        for found in if outer.is_empty() { Vec::from_iter(uses.first()) } else { outer } {
            own.extend((!own.contains(&found.counter)).then(|| found.counter.clone()));
        }
        if own.is_empty() {
            let cause = format!("this `{}` has nothing to range over", self.source.at(word));
            let help = "give an array of parts a name as its index: `any worker[i] is busy`";
            return Err(self.source.error(word.to(inner.span), cause).help(help));
        }
        Ok(own)
    }

    fn range_over<'a>(
        &mut self,
        counters: &[String],
        joint: (Connective, Span),
        inner: &Expression<'a>,
    ) -> Result<Expression<'a>, Diagnostic> {
        let Some((counter, others)) = counters.split_first() else { return self.write_out(inner) };
        let mut terms = Vec::new();
        for value in self.range(counter, inner)? {
            self.counters.push((counter.clone(), value));
            terms.push(self.range_over(others, joint, inner)?);
            self.counters.pop();
        }
        Ok(joined(terms, joint))
    }

    /// The values of a counter. All arrays that it indexes must agree, so that no part is left out.
    fn range(&self, counter: &str, inner: &Expression<'_>) -> Result<BTreeSet<i64>, Diagnostic> {
        let mut uses = self.uses(inner).into_iter().filter(|it| it.counter == counter);
        let values = |found: &Use| -> BTreeSet<_> {
            self.model.parts().filter_map(|part| index_in(&part, &found.path, counter)).collect()
        };
        let first = uses.next().expect("the counter was found there");
        let range = values(&first);
        if range.is_empty() {
            let cause = format!("there is no part such as {}", quoted(&first.path));
            let error = self.source.error(first.span, cause);
            return Err(error.suggesting(&first.path, "parts", self.model.parts()));
        }
        if let Some(other) = uses.find(|it| it.path != first.path && values(it) != range) {
            let [one, two] = [&first.path, &other.path].map(|path| quoted(path));
            let cause = format!("{one} and {two} do not have the same indices");
            return Err(self.source.error(other.span, cause).help("give each its own counter"));
        }
        Ok(range)
    }

    /// In the order of the text.
    fn uses(&self, whole: &Expression<'_>) -> Vec<Use> {
        let (mut open, mut uses) = (vec![(whole, false)], Vec::new());
        while let Some((next, is_nested)) = open.pop() {
            match &next.form {
                Form::Quantified(_, _, inner) => open.push((inner, true)),
                Form::Not(inner) | Form::Negate(inner) => open.push((inner, is_nested)),
                Form::Infix(_, _, sides) => open.extend(sides.iter().rev().zip([is_nested; 2])),
                Form::Call(_, all) => open.extend(all.iter().rev().map(|it| (it, is_nested))),
                Form::Fact(fact) => {
                    let steps = fact.path.iter().map(|(step, _)| self.with_values(step));
                    let (path, span) = (steps.collect::<Vec<_>>().join("."), fact.span);
                    let path = &path[..path.rfind(']').map_or(0, |last| last + 1)];
                    uses.extend(counters(path).map(|counter| Use {
                        counter: counter.to_owned(),
                        path: path.to_owned(),
                        span,
                        is_nested,
                    }));
                    open.extend(fact.value.iter().map(|value| (value, is_nested)));
                }
                Form::Literal(_) | Form::Name(_) => {}
            }
        }
        uses
    }

    fn value_of(&self, name: &str) -> Option<i64> {
        self.counters.iter().find(|(known, _)| known == name).map(|(_, value)| *value)
    }

    /// A name with indices, in which each counter that has a value is replaced by it.
    fn with_values(&self, step: &str) -> String {
        self.counters.iter().fold(step.to_owned(), |step, (counter, value)| {
            step.replace(&format!("[{counter}]"), &format!("[{value}]"))
        })
    }
}

/// The pieces of a path. Every second one is an index.
fn pieces(path: &str) -> impl Iterator<Item = &str> {
    path.split(['[', ']'])
}

fn is_counter(index: &str) -> bool {
    !index.starts_with(|c: char| c.is_ascii_digit())
}

fn counters(path: &str) -> impl Iterator<Item = &str> {
    pieces(path).skip(1).step_by(2).filter(|index| is_counter(index))
}

/// What `counter` stands for, if the part's path starts as `pattern` does.
fn index_in(part: &str, pattern: &str, counter: &str) -> Option<i64> {
    let (mut actual, mut found) = (pieces(part), None);
    for (place, wanted) in pieces(pattern.trim_end_matches(']')).enumerate() {
        let piece = actual.next()?;
        let fits = match place % 2 == 1 && is_counter(wanted) {
            true => wanted != counter || *found.get_or_insert(piece) == piece,
            false => piece == wanted,
        };
        fits.then_some(())?;
    }
    found?.parse().ok()
}

/// The terms, of which there is at least one, as a balanced tree: later passes recurse over it.
fn joined(mut terms: Vec<Expression<'_>>, joint: (Connective, Span)) -> Expression<'_> {
    if terms.len() == 1 {
        return terms.remove(0);
    }
    let second = terms.split_off(terms.len() / 2);
    let sides = [joined(terms, joint), joined(second, joint)];
    let (span, depth) = (sides[0].span, sides[0].depth.max(sides[1].depth) + 1);
    Expression { form: Form::Infix(Infix::Connect(joint.0), joint.1, sides.into()), span, depth }
}
