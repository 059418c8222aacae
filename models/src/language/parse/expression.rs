//! Expressions, by precedence climbing.

use ffdevs_engine::{Duration, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, Measurement, quoted};

use super::cursor::Cursor;
use super::lexer::Class;
use crate::language::syntax::{Expression, Form, Infix, Span, Spread, Window};
use crate::language::values::{Comparison, Connective, Function, NAMED, Operator};

/// Every pass over an expression recurses, and must fit the 2 MB stack of a thread.
const DEEPEST: u32 = 250;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Whole,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
}

impl<'a> Cursor<'a> {
    pub(super) fn expression(&mut self) -> Result<Expression<'a>, Diagnostic> {
        self.tighter_than(Level::Whole, 0)
    }

    /// `nesting` counts the brackets and the operators that wait for this expression.
    fn tighter_than(&mut self, floor: Level, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        if nesting > DEEPEST {
            return Err(self.too_deep(self.peek().span));
        }
        let mut left = self.operand(floor, nesting)?;
        while let Some((infix, level)) = self.infix().filter(|(_, level)| *level > floor) {
            let at = self.take();
            let right = self.tighter_than(level, nesting + 1)?;
            let (span, below) = (left.span.to(right.span), left.depth.max(right.depth));
            left = self.node(Form::Infix(infix, at, Box::new([left, right])), span, below)?;
        }
        Ok(left)
    }

    fn infix(&self) -> Option<(Infix, Level)> {
        let compare = |comparison| (Infix::Compare(comparison), Level::Comparison);
        Some(match self.ahead(0) {
            _ if self.at_action() => return None,
            "or" => (Infix::Connect(Connective::Or), Level::Or),
            "and" => (Infix::Connect(Connective::And), Level::And),
            "==" => compare(Comparison::Equal),
            "!=" => compare(Comparison::Unequal),
            "<" => compare(Comparison::Less),
            "<=" => compare(Comparison::AtMost),
            ">" => compare(Comparison::Greater),
            ">=" => compare(Comparison::AtLeast),
            "~" => (Infix::Match, Level::Comparison),
            "+" => (Infix::Calculate(Operator::Add), Level::Sum),
            "-" => (Infix::Calculate(Operator::Subtract), Level::Sum),
            "*" => (Infix::Calculate(Operator::Multiply), Level::Product),
            "/" => (Infix::Calculate(Operator::Divide), Level::Product),
            "%" => (Infix::Calculate(Operator::Remainder), Level::Product),
            _ => return None,
        })
    }

    fn operand(&mut self, floor: Level, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let (form, floor): (fn(_) -> _, _) = match self.ahead(0) {
            _ if self.at_part() => return self.indexed(nesting),
            // A number takes its own sign, since the least 64-bit integer cannot be written as a
            // negated positive one.
            "-" if self.token(1).class != Class::Number => (Form::Negate, Level::Product),
            "not" if floor <= Level::Not && self.starts_operand(1) => (Form::Not, Level::Not),
            "any" | "all" if self.in_property && self.starts_operand(1) && self.ahead(1) != "[" => {
                return self.quantified(nesting);
            }
            _ => return self.indexed(nesting),
        };
        let start = self.take();
        let inner = self.tighter_than(floor, nesting + 1)?;
        let (span, below) = (start.to(inner.span), inner.depth);
        self.node(form(Box::new(inner)), span, below)
    }

    /// `any` or `all`, which binds as tightly as `not`.
    fn quantified(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let connective = if self.ahead(0) == "any" { Connective::Or } else { Connective::And };
        let word = self.take();
        let inner = self.tighter_than(Level::Not, nesting + 1)?;
        let (span, below) = (word.to(inner.span), inner.depth);
        self.node(Form::Quantified(connective, word, Box::new(inner)), span, below)
    }

    fn starts_operand(&self, ahead: usize) -> bool {
        matches!(self.token(ahead).class, Class::Word | Class::Number | Class::Text)
            || matches!(self.ahead(ahead), "(" | "-")
            || (self.ahead(ahead) == "[" && !self.not_is_a_name)
    }

    /// The window `middle ± 5 ms` or `middle ± 10%`, from the sign on.
    pub(super) fn plus_minus(&mut self, middle: Expression<'a>) -> Result<Window<'a>, Diagnostic> {
        let (sign, start) = (self.take(), self.next);
        let share = self.tighter_than(Level::Product, 0)?;
        let is_share = self.ahead(0) == "%";
        let is_within =
            matches!(share.form, Form::Literal(Value::Integer(0..=100) | Value::Real(0.0..=100.0)));
        let spread = if is_share && is_within { Spread::Share } else { Spread::Amount };
        let (amount, end) = if is_share {
            (share, self.take())
        } else {
            self.next = start;
            let amount = self.expression()?;
            let end = amount.span;
            (amount, end)
        };
        let span = middle.span.to(end);
        let join = |left: Expression<'a>, operator, right: Expression<'a>| {
            let below = left.depth.max(right.depth);
            let form = Form::Infix(Infix::Calculate(operator), sign, Box::new([left, right]));
            self.node(form, span, below)
        };
        let amount = if is_share {
            let hundred = Expression { form: Form::Literal(100.into()), span: end, depth: 0 };
            join(join(middle.clone(), Operator::Multiply, amount)?, Operator::Divide, hundred)?
        } else {
            amount
        };
        let shortest = join(middle.clone(), Operator::Subtract, amount.clone())?;
        Ok(Window { shortest, longest: Some(join(middle, Operator::Add, amount)?), spread, span })
    }

    /// A parameter's value, which may go on as `20.3 ± 0.5` or `3 s ± 100 ms`.
    pub(super) fn measured(
        &mut self,
        centre: Expression<'a>,
    ) -> Result<Expression<'a>, Diagnostic> {
        if !matches!(self.ahead(0), "±" | "+/-") {
            return Ok(centre);
        }
        self.take();
        let radius = self.expression()?;
        let span = centre.span.to(radius.span);
        let written = Measurement::Around(self.source.at(centre.span), self.source.at(radius.span));
        let value = match (&centre.form, &radius.form) {
            (Form::Literal(Value::Duration(_)), Form::Literal(Value::Duration(_))) => {
                written.durations()
            }
            (Form::Literal(a), Form::Literal(b)) if a.as_real().and(b.as_real()).is_some() => {
                written.reals()
            }
            _ => Err("write two numbers, or two durations".to_owned()),
        };
        let value =
            value.map_err(|why| self.source.error(span, format!("this is no interval: {why}")))?;
        Ok(Expression { form: Form::Literal(value), span, depth: 0 })
    }

    /// An operand with no operator before it, and any indices after it.
    fn indexed(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let is_call = self.peek().class == Class::Word && self.ahead(1) == "(";
        let mut whole = match self.ahead(0) {
            "(" => self.bracketed(nesting),
            "[" => self.list(nesting),
            _ if self.at_part() => self.about_part(nesting),
            name if is_call && name != "not" => self.call(nesting),
            _ => self.leaf(nesting),
        };
        while self.ahead(0) == "[" {
            whole = Ok(self.index(whole?, nesting)?);
        }
        whole
    }

    fn index(&mut self, whole: Expression<'a>, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        self.take();
        let index = self.tighter_than(Level::Whole, nesting + 1)?;
        let span = whole.span.to(self.expect("]")?);
        self.applied(Function::Index, vec![whole, index], span)
    }

    /// Expressions with commas between, from an opening bracket to `close`.
    fn sequence(
        &mut self,
        close: &'static str,
        nesting: u32,
    ) -> Result<(Vec<Expression<'a>>, Span), Diagnostic> {
        let (open, mut items) = (self.take(), Vec::new());
        while self.ahead(0) != close {
            items.push(self.tighter_than(Level::Whole, nesting + 1)?);
            if !self.accept(",") {
                break;
            }
        }
        Ok((items, open.to(self.expect(close)?)))
    }

    fn list(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let (items, span) = self.sequence("]", nesting)?;
        self.applied(Function::List, items, span)
    }

    /// One expression in round brackets, or a tuple.
    pub(super) fn bracketed(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let (mut items, span) = self.sequence(")", nesting)?;
        match items.len() {
            0 => Err(self.source.error(span, "expected a value between these brackets")),
            1 => Ok(Expression { span, ..items.remove(0) }),
            _ => self.applied(Function::Tuple, items, span),
        }
    }

    fn call(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let (name, start) = (self.ahead(0), self.take());
        let Some((_, function, takes)) = NAMED.iter().find(|(known, ..)| *known == name) else {
            let error = self.source.error(start, format!("there is no function {}", quoted(name)));
            return Err(error.suggesting(name, "functions", NAMED.map(|(name, ..)| name)));
        };
        let (arguments, span) = self.sequence(")", nesting)?;
        if arguments.len() != takes.len() {
            let cause = format!("this function is called as `{name}({})`", takes.join(", "));
            return Err(self.source.error(start.to(span), cause));
        }
        self.applied(*function, arguments, start.to(span))
    }

    fn applied(
        &self,
        function: Function,
        arguments: Vec<Expression<'a>>,
        span: Span,
    ) -> Result<Expression<'a>, Diagnostic> {
        let below = arguments.iter().map(|argument| argument.depth).max().unwrap_or(0);
        self.node(Form::Call(function, arguments), span, below)
    }

    fn about_part(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let fact = self.fact(nesting)?;
        let (span, below) = (fact.span, fact.value.as_ref().map_or(0, |value| value.depth));
        self.node(Form::Fact(Box::new(fact)), span, below)
    }

    fn leaf(&mut self, nesting: u32) -> Result<Expression<'a>, Diagnostic> {
        let form = match (self.peek().class, self.ahead(0)) {
            (Class::Number, _) | (_, "-") => return self.number(),
            (Class::Text, text) => Form::Literal(text[1..text.len() - 1].into()),
            (_, "true") => Form::Literal(true.into()),
            (_, "false") => Form::Literal(false.into()),
            (_, "not") if !self.not_is_a_name => {
                let error = self.source.error(self.peek().span, "`not` cannot stand here");
                return Err(error.help("put it in brackets with what it denies: `a == (not b)`"));
            }
            (Class::Word, _) if self.in_property => return self.about_part(nesting),
            (Class::Word, name) => Form::Name(name),
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expression { form, span: self.take(), depth: 0 })
    }

    fn number(&mut self) -> Result<Expression<'a>, Diagnostic> {
        let start = self.peek().span;
        let sign = if self.accept("-") { "-" } else { "" };
        let digits = self.ahead(0);
        let number = format!("{sign}{digits}");
        let mut span = start.to(self.take());
        let value = if self.at_unit() {
            let duration = format!("{number} {}", self.ahead(0)).parse::<Duration>();
            span = span.to(self.take());
            duration.map(Value::from).map_err(|error| format!("this is no duration: {error}"))
        } else if digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let integer = number.parse().map(Value::Integer);
            integer.map_err(|_| "this integer is too large for 64 bits".to_owned())
        } else {
            let real = number.parse().ok().filter(|real: &f64| real.is_finite());
            real.map(Value::Real).ok_or_else(|| "this real is too large for 64 bits".to_owned())
        };
        let value = value.map_err(|cause| self.source.error(span, cause))?;
        Ok(Expression { form: Form::Literal(value), span, depth: 0 })
    }

    fn node(&self, form: Form<'a>, span: Span, below: u32) -> Result<Expression<'a>, Diagnostic> {
        if below == DEEPEST {
            return Err(self.too_deep(span));
        }
        Ok(Expression { form, span, depth: below + 1 })
    }

    fn too_deep(&self, span: Span) -> Diagnostic {
        let cause = format!("this expression is more than {DEEPEST} operators or brackets deep");
        self.source
            .error(span, cause)
            .help("work it out in steps, or group a long chain in brackets")
    }
}
