//! Models made of models, as the user writes them down.

use std::hash::Hash;
use std::sync::Arc;

use super::atomic::{Atomic, Ports};
use super::factory::Factory;
use super::outline::Outline;
use super::part::Part;

/// A model made of named parts, and of wires between their ports and its own.
///
/// Names are checked by [`Model::new`](crate::Model::new).
pub struct Coupled {
    pub(crate) ports: Ports,
    pub(crate) parts: Vec<(String, Component)>,
    pub(crate) wires: Vec<(String, String)>,
}

impl Coupled {
    /// A model with these ports, and no parts yet.
    pub fn new(ports: Ports) -> Self {
        Self { ports, parts: Vec::new(), wires: Vec::new() }
    }

    /// The same, with one more part: an [`Atomic`] or a `Coupled`.
    #[must_use]
    pub fn part(mut self, name: impl Into<String>, model: impl Into<Component>) -> Self {
        self.parts.push((name.into(), model.into()));
        self
    }

    /// The same, with one more wire. An end is `"part.port"`, or `"port"` for one of its own.
    #[must_use]
    pub fn wire(mut self, from: impl Into<String>, to: impl Into<String>) -> Self {
        self.wires.push((from.into(), to.into()));
        self
    }
}

/// An atomic or a coupled model. Both convert into it.
///
/// An atomic model is cloned at each branch, and branches merge where all parts are equal. So
/// its `Eq` must tell apart any two states that can behave differently.
pub struct Component(pub(crate) Kind);

impl Component {
    /// An atomic part that need not be `Clone`, `Eq` or `Send`, with these ports.
    ///
    /// A model that has one runs under [`Backend::Fork`](crate::Backend::Fork). `make` is called
    /// only in forked processes, perhaps in several, and must give the same first state each time.
    pub fn from_factory<T: Atomic + 'static>(
        ports: Ports,
        make: impl Fn() -> T + Send + Sync + 'static,
    ) -> Self {
        Self::from_outlined_factory(ports, Outline::default(), move || Ok(make()))
    }

    /// The same, with the names that questions may use of the part, and a way to fail.
    pub fn from_outlined_factory<T: Atomic + 'static>(
        ports: Ports,
        outline: Outline,
        make: impl Fn() -> Result<T, String> + Send + Sync + 'static,
    ) -> Self {
        let make = Arc::new(move || make().map(|part| Box::new(part) as Box<dyn Atomic>));
        Factory { ports, outline, make }.into()
    }
}

pub(crate) enum Kind {
    Atomic(Box<dyn Part>),
    Coupled(Coupled),
}

impl<T: Atomic + Clone + Eq + Hash + Send + Sync + 'static> From<T> for Component {
    fn from(model: T) -> Self {
        Self(Kind::Atomic(Box::new(model)))
    }
}

impl From<Coupled> for Component {
    fn from(model: Coupled) -> Self {
        Self(Kind::Coupled(model))
    }
}
