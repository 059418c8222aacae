//! What a user asks about: conditions on the parts, and on the events of an instant.

use std::fmt;
use std::sync::{Arc, OnceLock};

use easy_ext::ext;
use ffdevs_trees::internal::AmountInternals;
use ffdevs_trees::{Amount, State};

use crate::model::{Event, Judge, Model};

type Test = dyn Fn(&[&State], &[bool], &dyn Judge) -> Result<Option<bool>, String> + Send + Sync;

type Reread = dyn Fn(&Model) -> Option<Property> + Send + Sync;

/// A condition on the model. It is judged at the start, and whenever all the steps of one instant
/// are over.
#[derive(Clone)]
pub struct Property {
    pub(crate) text: String,
    pub(crate) parts: Vec<String>,
    pub(crate) events: Vec<Event>,
    pub(crate) test: Arc<Test>,
    /// The parts and states that it names, to be checked against the parts' outlines.
    pub(crate) states: Vec<(String, String)>,
    /// What it is made of, where that is known.
    pub(crate) terms: Option<(Junction, Vec<Property>)>,
    /// See [`Property::measured`].
    pub(crate) reread: Option<Arc<Reread>>,
    with_unknowns: Arc<OnceLock<Option<Property>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Junction {
    Any,
    All,
}

impl Property {
    /// A condition on some parts and events, which answers call `text`.
    ///
    /// `test` is given the state of each of `parts`, and for each of `events` whether a step of the
    /// instant did it. An error fails the branch, as one in the model does. To compare variables
    /// that the model computes from uncertain times, use [`comparing`](Self::comparing).
    pub fn new(
        text: impl Into<String>,
        parts: impl IntoIterator<Item = impl Into<String>>,
        events: impl IntoIterator<Item = Event>,
        test: impl Fn(&[&State], &[bool]) -> Result<bool, String> + Send + Sync + 'static,
    ) -> Self {
        Self::judging(text, parts, events, move |states, happened, judge| {
            if !states.iter().any(|state| state.has_amount()) {
                return test(states, happened).map(Some);
            }
            // A test that reads an uncertain variable would take it for no duration at all. That
            // shows when it is also given each end of the variable's values.
            let [low, high, whole] = [Some(0), Some(1), None]
                .map(|end| with_shown(states, judge, end, |states| test(states, happened)));
            let whole = whole?;
            Ok((low? == whole && high? == whole).then_some(whole))
        })
    }

    /// The same, for variables that are [`Amount`]s: `test` compares them through a [`Judge`].
    pub fn comparing(
        text: impl Into<String>,
        parts: impl IntoIterator<Item = impl Into<String>>,
        events: impl IntoIterator<Item = Event>,
        test: impl Fn(&[&State], &[bool], &dyn Judge) -> Result<bool, String> + Send + Sync + 'static,
    ) -> Self {
        Self::judging(text, parts, events, move |states, happened, judge| {
            test(states, happened, judge).map(Some)
        })
    }

    /// The same, for variables that can be intervals: `test` gives `None` where they leave it
    /// open, and the interval method then follows both answers.
    pub fn enclosing(
        text: impl Into<String>,
        parts: impl IntoIterator<Item = impl Into<String>>,
        events: impl IntoIterator<Item = Event>,
        test: impl Fn(&[&State], &[bool]) -> Result<Option<bool>, String> + Send + Sync + 'static,
    ) -> Self {
        Self::judging(text, parts, events, move |states, happened, judge| {
            with_shown(states, judge, None, |states| test(states, happened))
        })
    }

    /// The property that the exact method judges, on the model in which measured parameters are amounts.
    pub(crate) fn with_unknowns(&self, model: &Model) -> &Self {
        let Some(reread) = &self.reread else { return self };
        self.with_unknowns
            .get_or_init(|| reread(model.with_unknowns().ok()?))
            .as_ref()
            .unwrap_or(self)
    }

    /// The part's state has this name.
    pub fn is(part: &str, state: &str) -> Self {
        let name = state.to_owned();
        let test = move |states: &[&State], _: &[bool], _: &dyn Judge| Ok(states[0].name() == name);
        Self {
            states: vec![(part.to_owned(), state.to_owned())],
            ..Self::comparing(format!("{part} is {state}"), [part], [], test)
        }
    }

    /// One of the terms is true. Terms about independent parts can then be checked apart.
    pub fn any(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Junction::Any, terms.into_iter().collect())
    }

    /// All the terms are true. Terms about independent parts can then be checked apart.
    pub fn all(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Junction::All, terms.into_iter().collect())
    }

    /// The same, which answers call `text`.
    #[must_use]
    pub fn called(self, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..self }
    }

    pub(crate) fn join(junction: Junction, terms: Vec<Self>) -> Self {
        let (word, decisive) =
            if junction == Junction::Any { (" or ", true) } else { (" and ", false) };
        let text: Vec<_> = terms.iter().map(|term| format!("({})", term.text)).collect();
        let tests: Vec<_> = terms
            .iter()
            .map(|term| (term.test.clone(), term.parts.len(), term.events.len()))
            .collect();
        let test = move |mut states: &[&State], mut happened: &[bool], judge: &dyn Judge| {
            let mut otherwise = Some(!decisive);
            for (test, parts, events) in &tests {
                match test(&states[..*parts], &happened[..*events], judge)? {
                    Some(truth) if truth == decisive => return Ok(Some(decisive)),
                    truth => otherwise = truth.and(otherwise),
                }
                (states, happened) = (&states[*parts..], &happened[*events..]);
            }
            Ok(otherwise)
        };
        let parts = terms.iter().flat_map(|term| &term.parts);
        let events = terms.iter().flat_map(|term| term.events.clone());
        let whole = Self::judging(text.join(word), parts, events, test);
        let states = terms.iter().flat_map(|term| term.states.clone()).collect();
        Self { states, terms: Some((junction, terms)), ..whole }
    }

    /// A step of the instant did this.
    pub fn happened(event: Event) -> Self {
        Self::new(event.to_string(), [""; 0], [event], |_, happened| Ok(happened[0]))
    }
}

/// Calls `test` on the states as answers show them or, given `end`, with each amount at its lower (0)
/// or its upper (1) end.
fn with_shown<T>(
    states: &[&State],
    judge: &dyn Judge,
    end: Option<usize>,
    test: impl FnOnce(&[&State]) -> T,
) -> T {
    if !states.iter().any(|state| state.has_amount()) {
        return test(states);
    }
    let mut shown = |amount: &Amount| {
        let Some(range) = amount.range().or_else(|| judge.range(amount)) else {
            return amount.into();
        };
        let at = end.map(|end| [&range.low, &range.high][end].value.clone());
        let known = at
            .map_or(Amount::within(amount.unit(), range), |it| Amount::constant(amount.unit(), it));
        known.cut().unwrap_or(known.into())
    };
    let states = Vec::from_iter(states.iter().map(|state| state.map_amounts(&mut shown)));
    test(&Vec::from_iter(&states))
}

/// What the other ffdevs crates need of a [`Property`].
#[ext(PropertyInternals)]
pub impl Property {
    /// A property whose test compares amounts through a judge, and gives `None` where intervals
    /// leave it open.
    fn judging(
        text: impl Into<String>,
        parts: impl IntoIterator<Item = impl Into<String>>,
        events: impl IntoIterator<Item = Event>,
        test: impl Fn(&[&State], &[bool], &dyn Judge) -> Result<Option<bool>, String>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let (parts, events) =
            (parts.into_iter().map(Into::into).collect(), events.into_iter().collect());
        let (states, terms, reread, with_unknowns) = Default::default();
        let (text, test) = (text.into(), Arc::new(test));
        Self { text, parts, events, test, states, terms, reread, with_unknowns }
    }

    /// The same, which reads a measured parameter. `reread` makes it for the model in which that
    /// is narrower, or one number.
    fn measured(self, reread: impl Fn(&Model) -> Option<Property> + Send + Sync + 'static) -> Self {
        Self { reread: Some(Arc::new(reread)), ..self }
    }
}

impl fmt::Debug for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Property").field(&self.text).finish()
    }
}
