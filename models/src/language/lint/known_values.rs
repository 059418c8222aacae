//! What is known of a part's variables without a run, and what follows for its expressions.

use std::borrow::Cow;

use Operation::{CompareElapsed, Elapsed, Field, Shown};
use ffdevs_engine::{Duration, Value};

use crate::language::program::{Action, Expression, Operation, Rule, Scope, Window};
use crate::language::values::{Comparison, Connective};

/// A set of variables, by their places. Those past the 64th are in none.
pub(super) type Mask = u64;

pub(super) fn bit(variable: usize) -> Mask {
    if variable < Mask::BITS as usize { 1 << variable } else { 0 }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct KnownValues {
    /// The value of each variable. An unknown one is stored as `false`, so that it cannot make two
    /// equal sets differ.
    values: Vec<Value>,
    known: Mask,
}

impl KnownValues {
    pub(super) fn new(variables: &[Value], tracked: Mask) -> Self {
        let values = variables.iter().take(Mask::BITS as usize).cloned().collect();
        Self { values, known: Mask::MAX }.only(tracked)
    }

    pub(super) fn only(mut self, kept: Mask) -> Self {
        self.known &= kept;
        for (place, value) in self.values.iter_mut().enumerate() {
            if self.known & bit(place) == 0 {
                *value = false.into();
            }
        }
        self
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (usize, &Value)> {
        self.values.iter().enumerate().filter(|(place, _)| self.known & bit(*place) != 0)
    }

    /// What is known once a rule's actions have run.
    pub(super) fn after(&self, rule: &Rule, parameters: &[Value], tracked: Mask) -> Self {
        let mut next = self.clone();
        for action in &rule.actions {
            let Action::Assign { variable, value } = action else { continue };
            match next.value(value, parameters).filter(|_| tracked & bit(*variable) != 0) {
                Some(value) => {
                    (next.values[*variable], next.known) = (value, next.known | bit(*variable));
                }
                None => next.known &= !bit(*variable),
            }
        }
        next.only(tracked)
    }

    pub(super) fn bounds(&self, window: &Window, parameters: &[Value]) -> Option<[Duration; 2]> {
        let mut ends = [&window.shortest].into_iter().chain(&window.longest);
        let are_known = ends.all(|end| self.is_known(&end.expression));
        are_known.then(|| self.scope(parameters).bounds(window).ok().map(Into::into))?
    }

    /// Whether a condition holds, if that is sure. `elapsed` is at most `longest`.
    pub(super) fn truth(
        &self,
        condition: &Expression,
        parameters: &[Value],
        longest: Option<Duration>,
    ) -> Option<bool> {
        let truth = |inner| self.truth(inner, parameters, longest);
        match condition.operation() {
            Some(Operation::Not(inner)) => truth(inner).map(|holds| !holds),
            Some(Operation::Connect(connective, left, right)) => {
                let (sides, decisive) =
                    ([truth(left), truth(right)], *connective == Connective::Or);
                if sides.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    sides[0].and(sides[1])
                }
            }
            Some(Operation::CompareElapsed(comparison, limit)) => {
                let Value::Duration(limit) = self.value(limit, parameters)? else { return None };
                throughout(*comparison, limit, longest)
            }
            _ => match self.value(condition, parameters)? {
                Value::Bool(holds) => Some(holds),
                _ => None,
            },
        }
    }

    fn scope<'a>(&'a self, parameters: &'a [Value]) -> Scope<'a> {
        Scope { parameters, variables: &self.values, ..Scope::default() }
    }

    /// An expression that fails counts as unknown, which can only make more seem possible.
    fn value(&self, expression: &Expression, parameters: &[Value]) -> Option<Value> {
        let value = || self.scope(parameters).value(expression).ok().map(Cow::into_owned);
        self.is_known(expression).then(value)?
    }

    /// Whether the expression needs only literals, parameters and known variables.
    fn is_known(&self, expression: &Expression) -> bool {
        !expression.contains(&|inner| match (inner, inner.operation()) {
            (Expression::Variable(place), _) => self.known & bit(*place) == 0,
            (Expression::Message, _) => true,
            (_, it) => matches!(it, Some(CompareElapsed(..) | Elapsed | Field { .. } | Shown(_))),
        })
    }
}

/// The result of comparing `elapsed` with `limit`, if it is the same for every `elapsed` from 0 to
/// `longest`.
fn throughout(comparison: Comparison, limit: Duration, longest: Option<Duration>) -> Option<bool> {
    let sides = [
        (-1, limit > Duration::ZERO),
        (0, limit >= Duration::ZERO && longest.is_none_or(|longest| limit <= longest)),
        (1, longest.is_none_or(|longest| limit < longest)),
    ];
    let possible = sides.into_iter().filter(|(_, is_possible)| *is_possible);
    let mut answers = possible.map(|(side, _)| comparison.holds(side, 0));
    answers.next().filter(|first| answers.all(|answer| answer == *first))
}
