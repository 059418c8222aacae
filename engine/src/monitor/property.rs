//! What a user asks about: conditions on the parts, and on the events of an instant.

use std::fmt;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_trees::State;

use crate::model::Event;

type Test = dyn Fn(&[&State], &[bool]) -> Result<Option<bool>, String> + Send + Sync;

type Reread = dyn Fn(&crate::model::Model) -> Option<Property> + Send + Sync;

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
    /// instant did it. An error fails the branch, as one in the model does.
    pub fn new(
        text: impl Into<String>,
        parts: impl IntoIterator<Item = impl Into<String>>,
        events: impl IntoIterator<Item = Event>,
        test: impl Fn(&[&State], &[bool]) -> Result<bool, String> + Send + Sync + 'static,
    ) -> Self {
        Self::enclosing(text, parts, events, move |states, happened| {
            test(states, happened).map(Some)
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
        let (parts, events) =
            (parts.into_iter().map(Into::into).collect(), events.into_iter().collect());
        Self {
            text: text.into(),
            parts,
            events,
            test: Arc::new(test),
            states: Vec::new(),
            terms: None,
            reread: None,
        }
    }

    /// The part's state has this name.
    pub fn is(part: &str, state: &str) -> Self {
        let name = state.to_owned();
        let test = move |states: &[&State], _: &[bool]| Ok(states[0].name() == name);
        Self {
            states: vec![(part.to_owned(), state.to_owned())],
            ..Self::new(format!("{part} is {state}"), [part], [], test)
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
        let test = move |mut states: &[&State], mut happened: &[bool]| {
            let mut otherwise = Some(!decisive);
            for (test, parts, events) in &tests {
                match test(&states[..*parts], &happened[..*events])? {
                    Some(truth) if truth == decisive => return Ok(Some(decisive)),
                    truth => otherwise = truth.and(otherwise),
                }
                (states, happened) = (&states[*parts..], &happened[*events..]);
            }
            Ok(otherwise)
        };
        let parts = terms.iter().flat_map(|term| &term.parts);
        let events = terms.iter().flat_map(|term| term.events.clone());
        let whole = Self::enclosing(text.join(word), parts, events, test);
        let states = terms.iter().flat_map(|term| term.states.clone()).collect();
        Self { states, terms: Some((junction, terms)), ..whole }
    }

    /// A step of the instant did this.
    pub fn happened(event: Event) -> Self {
        Self::new(event.to_string(), [""; 0], [event], |_, happened| Ok(happened[0]))
    }
}

/// What the other ffdevs crates need of a [`Property`].
#[ext(PropertyInternals)]
pub impl Property {
    /// The same, which reads a measured parameter. `reread` makes it for the model in which that
    /// is narrower, or one number.
    fn measured(
        self,
        reread: impl Fn(&crate::model::Model) -> Option<Property> + Send + Sync + 'static,
    ) -> Self {
        Self { reread: Some(Arc::new(reread)), ..self }
    }
}

impl fmt::Debug for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Property").field(&self.text).finish()
    }
}
