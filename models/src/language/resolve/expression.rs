//! Resolves the names in an expression, and refuses a mix of kinds that can never work.

use std::cell::Cell;

use ffdevs_engine::Value;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use crate::language::program::{Expression, Formula, Interface, Known, Names, Operation};
use crate::language::syntax::{self, Form, Infix, Name, Source, Span};
use crate::language::values::{Comparison, Function, Kind, Kinds, operator};

/// Where an expression stands, which decides the names that it can use.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    /// A parameter's default, which can use the parameters before it.
    Default,
    /// The first value of the variable with this index. It can use the parameters, and the
    /// variables above it.
    FirstValue(usize),
    /// A priority or a jitter, which can use only the parameters.
    Fixed,
    /// A timeout, a deadline or a cost.
    Body(&'a ElapsedUse),
    /// A condition on a log's row. Its variables are columns.
    Row,
    /// The inside of a coupled model has its parameters, and the counters of the loops around.
    Network(&'a [Name<'a>]),
    Reaction {
        message: &'a [Name<'a>],
        elapsed: &'a ElapsedUse,
    },
    /// A property. It has facts such as `Light is white` in place of names, and this function looks
    /// them up.
    Property(&'a dyn Fn(&syntax::Fact<'_>) -> Result<Resolved, Diagnostic>),
}

/// What a model does with `elapsed` and `now`.
#[derive(Default)]
pub(super) struct ElapsedUse {
    pub(super) is_read: Cell<bool>,
    /// The first place where either is a number: `now`, or `elapsed` more than compared.
    pub(super) as_number: Cell<Option<Span>>,
}

#[derive(Clone, Copy)]
pub(super) struct Resolver<'a> {
    pub(super) source: &'a Source,
    pub(super) own: &'a Interface<'a>,
    pub(super) variables: Option<&'a Names<'a>>,
    pub(super) site: Site<'a>,
}

pub(super) struct Resolved {
    pub(super) expression: Expression,
    pub(super) kinds: Kinds,
    pub(super) known: Known,
}

impl Resolved {
    pub(super) fn operation(operation: Operation, at: Span, kinds: Kinds, known: Known) -> Self {
        let expression =
            Expression::Operation { operation: Box::new(operation), line: at.line, text: None };
        Self { expression, kinds, known }
    }

    /// The same, which a message can name as it is written.
    fn written(mut self, source: &Source, span: Span) -> Self {
        /// Each operator of a long expression would otherwise hold most of it.
        const MOST_CHARACTERS: usize = 200;
        if let Expression::Operation { text, .. } = &mut self.expression {
            let start: String = source.at(span).chars().take(MOST_CHARACTERS).collect();
            *text = Some(Vec::from_iter(start.split_whitespace()).join(" ").into());
        }
        self
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn for_defaults(source: &'a Source, own: &'a Interface<'a>) -> Self {
        Self { source, own, variables: None, site: Site::Default }
    }

    pub(super) fn formula(
        &self,
        written: &syntax::Expression<'_>,
    ) -> Result<(Formula, Kinds), Diagnostic> {
        let Resolved { expression, kinds, known } = self.resolve(written)?;
        Ok((Formula { expression, span: written.span, known }, kinds))
    }

    pub(super) fn guard(&self, written: &syntax::Expression<'_>) -> Result<Formula, Diagnostic> {
        let (formula, kinds) = self.formula(written)?;
        self.require_condition(kinds, written.span)?;
        Ok(formula)
    }

    /// Refuses what cannot be a duration. `noun` is what it is called: "delay".
    pub(super) fn require_duration(
        &self,
        noun: &str,
        kinds: Kinds,
        written: &syntax::Expression<'_>,
    ) -> Result<(), Diagnostic> {
        if kinds.contains(Kind::Duration) {
            return Ok(());
        }
        if !kinds.is_number() {
            let cause = format!("a {noun} must be a duration, not {kinds}");
            return Err(self.source.error(written.span, cause));
        }
        let help = match written.form {
            Form::Literal(ref number) => format!("write `{number} s`, or ns, us, ms, min or h"),
            Form::Name(name) => format!("give the default of {} a unit, such as `s`", quoted(name)),
            _ => "multiply it by a duration, such as `1 s`".to_owned(),
        };
        Err(self.source.error(written.span, format!("this {noun} has no unit")).help(help))
    }

    fn require_condition(&self, kinds: Kinds, span: Span) -> Result<(), Diagnostic> {
        if kinds.contains(Kind::Bool) {
            return Ok(());
        }
        let cause = format!("a condition must be true or false, not {kinds}");
        Err(self.source.error(span, cause).help("compare it with something, as in `n > 0`"))
    }

    fn resolve(&self, written: &syntax::Expression<'_>) -> Result<Resolved, Diagnostic> {
        match &written.form {
            Form::Literal(value) => Ok(Resolved {
                expression: Expression::Literal(value.clone()),
                kinds: Kind::of(value).into(),
                known: Known::AsWritten,
            }),
            Form::Name(name) => self.name(name, written.span),
            Form::Fact(fact) => match self.site {
                Site::Property(look_up) => look_up(fact),
                _ => {
                    let error = self.source.error(written.span, "this must be a plain value");
                    Err(error.help("write the value itself, with text in double quotes"))
                }
            },
            Form::Quantified(_, word, _) => {
                Err(self.source.error(*word, "`any` and `all` can stand only in a property"))
            }
            Form::Call(function, arguments) => self.call(*function, arguments, written.span),
            Form::Not(inner) => self.not(self.resolve(inner)?, inner.span),
            Form::Negate(inner) => self.negate(self.resolve(inner)?, written.span),
            Form::Infix(infix, at, sides) => match (infix, &**sides) {
                (Infix::Compare(comparison), [left, limit]) if self.is_elapsed(left) => {
                    self.compare_elapsed(*comparison, *at, limit)
                }
                (Infix::Compare(comparison), [limit, right]) if self.is_elapsed(right) => {
                    self.compare_elapsed(comparison.mirrored(), *at, limit)
                }
                (_, [left, right]) => {
                    self.infix(*infix, *at, sides, [self.resolve(left)?, self.resolve(right)?])
                }
            },
        }
    }

    fn call(
        &self,
        function: Function,
        written: &[syntax::Expression<'_>],
        span: Span,
    ) -> Result<Resolved, Diagnostic> {
        let (mut arguments, mut known) = (Vec::new(), Known::AsWritten);
        for (place, written) in written.iter().enumerate() {
            let (argument, wanted) = (self.resolve(written)?, function.takes(place));
            if !argument.kinds.meets(wanted) {
                let cause = format!("{wanted} is needed here, not {}", argument.kinds);
                return Err(self.source.error(written.span, cause));
            }
            known = known.max(argument.known);
            arguments.push(argument.expression);
        }
        Ok(Resolved::operation(Operation::Call(function, arguments), span, function.gives(), known)
            .written(self.source, span))
    }

    fn not(&self, inner: Resolved, span: Span) -> Result<Resolved, Diagnostic> {
        self.require_condition(inner.kinds, span)?;
        let operation = Operation::Not(inner.expression);
        Ok(Resolved::operation(operation, span, Kind::Bool.into(), inner.known))
    }

    fn negate(&self, inner: Resolved, span: Span) -> Result<Resolved, Diagnostic> {
        let kinds = inner.kinds.through(inner.kinds, |value, _| operator::negate(value).ok());
        let refusal = || self.source.error(span, format!("`-` cannot take {}", inner.kinds));
        let kinds = kinds.ok_or_else(refusal)?;
        Ok(Resolved::operation(Operation::Negate(inner.expression), span, kinds, inner.known))
    }

    fn infix(
        &self,
        infix: Infix,
        at: Span,
        written: &[syntax::Expression<'_>; 2],
        [left, right]: [Resolved; 2],
    ) -> Result<Resolved, Diagnostic> {
        let (a, b, known) = (left.kinds, right.kinds, left.known.max(right.known));
        let (left, right) = (left.expression, right.expression);
        let (operation, kinds) = match infix {
            Infix::Connect(connective) => {
                self.require_condition(a, written[0].span)?;
                self.require_condition(b, written[1].span)?;
                (Operation::Connect(connective, left, right), Some(Kind::Bool.into()))
            }
            Infix::Compare(comparison) => (
                Operation::Compare(comparison, left, right),
                a.through(b, |a, b| comparison.apply(a, b).ok().map(Value::Bool)),
            ),
            Infix::Match => {
                let error = self.source.error(at, "the result of `~` cannot be computed with");
                return Err(error.help("join it to other tests with `and`, `or` and `not`"));
            }
            Infix::Calculate(operator) => (
                Operation::Calculate(operator, left, right),
                a.through(b, |a, b| operator.apply(a, b).ok()),
            ),
        };
        let kinds = kinds.ok_or_else(|| self.mismatch(infix, at, written, [a, b]))?;
        let resolved = Resolved::operation(operation, at, kinds, known);
        Ok(resolved.written(self.source, written[0].span.to(written[1].span)))
    }

    fn mismatch(
        &self,
        infix: Infix,
        at: Span,
        [left, right]: &[syntax::Expression<'_>; 2],
        [a, b]: [Kinds; 2],
    ) -> Diagnostic {
        let symbol = self.source.at(at);
        let cause = match infix {
            Infix::Compare(_) => format!("`{symbol}` cannot compare {a} with {b}"),
            _ => format!("`{symbol}` cannot take {a} and {b}"),
        };
        let error = self.source.error(left.span.to(right.span), cause);
        let duration = Kinds::from(Kind::Duration);
        if matches!((infix, &left.form), (Infix::Compare(_), Form::Infix(Infix::Compare(_), ..))) {
            error.help("comparisons do not chain: write `a < b and b < c`")
        } else if (a == duration && b.is_number()) || (a.is_number() && b == duration) {
            error.help("give the number a unit, such as `s`, or multiply it by `1 s`")
        } else if symbol == "+" && [a, b].contains(&Kind::List.into()) {
            error.help("`+` joins two lists: add one value with `list + [value]`")
        } else {
            error
        }
    }

    fn is_elapsed(&self, written: &syntax::Expression<'_>) -> bool {
        matches!((self.site, &written.form), (Site::Reaction { .. }, Form::Name("elapsed")))
    }

    fn compare_elapsed(
        &self,
        comparison: Comparison,
        at: Span,
        written: &syntax::Expression<'_>,
    ) -> Result<Resolved, Diagnostic> {
        let limit = self.resolve(written)?;
        self.require_duration("limit on `elapsed`", limit.kinds, written)?;
        if let Site::Reaction { elapsed, .. } = self.site {
            elapsed.is_read.set(true);
        }
        let operation = Operation::CompareElapsed(comparison, limit.expression);
        Ok(Resolved::operation(operation, at, Kind::Bool.into(), Known::WhileRunning))
    }

    fn name(&self, name: &str, span: Span) -> Result<Resolved, Diagnostic> {
        let refuse = |cause: &str, help| Err(self.source.error(span, cause).help(help));
        let changing =
            |expression| Ok(Resolved { expression, kinds: Kinds::ANY, known: Known::WhileRunning });
        let parameter = |place, kind: Kind| {
            let (expression, kinds) = (Expression::Parameter(place), kind.into());
            Ok(Resolved { expression, kinds, known: Known::OnceBound })
        };
        let variable = self.variables.and_then(|variables| variables.place(name));
        let local = self.locals().iter().position(|local| local.text == name);
        let operation =
            |operation, kinds| Ok(Resolved::operation(operation, span, kinds, Known::WhileRunning));
        if let Some(place) = local {
            return match self.site {
                Site::Reaction { message: [_], .. } => changing(Expression::Message),
                Site::Reaction { message, .. } => {
                    operation(Operation::Field { place, length: message.len() }, Kinds::ANY)
                }
                _ => parameter(self.own.defaults.len() + place, Kind::Integer),
            };
        }
        match (self.site, self.own.parameters.place(name), variable) {
            (Site::Reaction { elapsed, .. }, ..) if name == "elapsed" => {
                elapsed.is_read.set(true);
                elapsed.as_number.set(elapsed.as_number.get().or(Some(span)));
                operation(Operation::Elapsed, Kind::Duration.into())
            }
            _ if name == "elapsed" => refuse(
                "`elapsed` has a meaning only in a reaction (`on …`)",
                "keep it in a variable there, or use `now`",
            ),
            (Site::Default, place, _) if place.is_none_or(|it| it >= self.own.defaults.len()) => {
                let name = quoted(name);
                let cause =
                    format!("a default can use only earlier parameters, and {name} is none");
                refuse(&cause, "text stands in double quotes")
            }
            (_, Some(place), _) => parameter(place, Kind::of(&self.own.defaults[place])),
            (Site::FirstValue(own), _, Some(place)) if place >= own => refuse(
                &format!("the variable {} has no value yet", quoted(name)),
                "a first value can use the parameters, and the variables above it",
            ),
            (Site::Fixed, _, Some(_)) => refuse(
                &format!(
                    "{} is a variable, and a priority or a jitter cannot change",
                    quoted(name)
                ),
                "use a parameter, or another state",
            ),
            (_, _, Some(place)) => changing(Expression::Variable(place)),
            (Site::Reaction { elapsed, .. } | Site::Body(elapsed), None, None) if name == "now" => {
                elapsed.as_number.set(elapsed.as_number.get().or(Some(span)));
                operation(Operation::Now, Kind::Duration.into())
            }
            (Site::FirstValue(_) | Site::Network(_), None, None) if name == "now" => refuse(
                "`now` has a meaning only in a state",
                "to note when the model starts, begin in a state with `after 0 s`",
            ),
            (_, None, None) => Err(self.unknown(name, span)),
        }
    }

    /// The names of a message or of loops' counters.
    fn locals(&self) -> &'a [Name<'a>] {
        match self.site {
            Site::Reaction { message: names, .. } | Site::Network(names) => names,
            _ => &[],
        }
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let (owner, unknown) = (quoted(self.own.name.text), quoted(name));
        let error =
            self.source.error(span, format!("{owner} has no parameter or variable {unknown}"));
        let elapsed = match self.site {
            Site::Reaction { message: [], .. } if self.own.inputs.place(name).is_some() => {
                return error
                    .help(format!("to use a message's value, name it: `on {name}(value)`"));
            }
            Site::Reaction { .. } => Some("elapsed"),
            _ => None,
        };
        let variables = self.variables.into_iter().flat_map(Names::iter);
        let locals = self.locals().iter().map(|name| name.text);
        let known = self.own.parameters.iter().chain(variables).chain(locals).chain(elapsed);
        match name.to_lowercase().as_str() {
            truth @ ("true" | "false") => error.help(format!("did you mean `{truth}`?")),
            _ => error.suggesting(name, "names to use here", known),
        }
    }
}
