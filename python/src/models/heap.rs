//! The frozen attributes of all the components of a model.
//!
//! xDEVS passes messages by reference, so two parts can hold one object, and each sees what the
//! other does to it. Components that share an object are frozen together, as an *island*. A step
//! thaws only the islands that it touches.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ffdevs::Amount;
use ffdevs::internal::AmountInternals;
use foldhash::HashSet;
use pyo3::prelude::*;

use super::codec::Frozen;

#[derive(Clone)]
struct Island {
    /// The places of its components, in order.
    members: Vec<usize>,
    state: Frozen,
    /// These are carried along, and never tell two states apart.
    statistics: Option<Frozen>,
}

impl PartialEq for Island {
    fn eq(&self, other: &Self) -> bool {
        (&self.members, &self.state) == (&other.members, &other.state)
    }
}

impl Eq for Island {}

impl Hash for Island {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.state.hash(hasher);
    }
}

/// An island as Python has it.
type Fields = (Vec<usize>, Frozen, Option<Frozen>);

/// Its islands are in order of their first members.
#[pyclass(frozen, eq, from_py_object)]
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Heap(Vec<Arc<Island>>);

#[pymethods]
impl Heap {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// The island of a component.
    fn island(&self, component: usize) -> Option<Fields> {
        // Most components are an island of their own, and so the first member of one.
        let before = &self.0[..self.0.partition_point(|island| island.members[0] <= component)];
        let island = before.iter().rfind(|it| it.members.binary_search(&component).is_ok())?;
        Some((island.members.clone(), island.state.clone(), island.statistics.clone()))
    }

    /// The same, with these islands in the place of those that their members were in.
    fn replaced(&self, islands: Vec<Fields>) -> Self {
        let members: HashSet<_> = islands.iter().flat_map(|new| new.0.iter().copied()).collect();
        let is_new = |old: &Island| members.contains(&old.members[0]);
        let mut all: Vec<_> = self.0.iter().filter(|old| !is_new(old)).cloned().collect();
        let new = islands.into_iter();
        all.extend(
            new.map(|(members, state, statistics)| Island { members, state, statistics }.into()),
        );
        all.sort_by_key(|island| island.members[0]);
        Self(all)
    }
}

impl Heap {
    pub(super) fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        for island in &mut self.0 {
            if island.state.amounts.iter().any(|amount| amount.as_constant().is_none()) {
                Arc::make_mut(island).state.amounts.iter_mut().for_each(&mut *visit);
            }
        }
    }
}
