//! A claim whose names have been looked up, and the truth of a property in a network.

use std::cell::{Cell, RefCell};

use ffdevs_intervals::internal::Range;
use ffdevs_trees::internal::{FailureInternals, Legend, PartId};
use ffdevs_trees::{Amount, Failure, State};
use smallvec::SmallVec;

use super::branch::Branch;
use super::hits::PropertyMonitor;
use super::observed::Observed;
use super::property::Property;
use super::rule::{BoundRule, Scope};
use super::seam::Monitor;
use crate::model::Judge;

/// What a claim speaks of, bound to one plan.
pub(crate) enum BoundClaim<'a> {
    Property(BoundProperty<'a>),
    Rule(BoundRule),
}

impl<'a> BoundClaim<'a> {
    /// Its monitor, under which a run ends as soon as it settles the claim.
    pub(crate) fn until_settled(self) -> Box<dyn Monitor + 'a> {
        match self {
            Self::Property(property) => Box::new(PropertyMonitor::to_first_hit(property)),
            Self::Rule(rule) => Box::new(rule.monitor(Scope::Verdict)),
        }
    }

    /// Its monitor, under which a run goes on to the horizon, and edges note each violation.
    pub(crate) fn until_horizon(self) -> Box<dyn Monitor + 'a> {
        match self {
            Self::Property(property) => Box::new(PropertyMonitor::to_horizon(property)),
            Self::Rule(rule) => Box::new(rule.monitor(Scope::Shown)),
        }
    }
}

/// A property, bound to the parts of one model.
#[derive(Clone)]
pub(crate) struct BoundProperty<'a> {
    pub(crate) property: &'a Property,
    /// The parts whose states it reads. Its events are in the plan's
    /// [`EventMatcher`](crate::model::EventMatcher), in the same order.
    pub(crate) parts: Vec<PartId>,
    /// The truth that is looked for: `true` for never and eventually, `false` for always.
    pub(crate) wanted: bool,
}

impl BoundProperty<'_> {
    /// Whether the property has the wanted truth, where an instant ends that has had these
    /// `events`, as bits. Where the runs of the branch differ, they are split if `splits`, and
    /// otherwise the answer is `None`. So it is where intervals leave it open.
    #[inline]
    pub(super) fn hits(
        &self,
        (parts, events): (&dyn Observed, u64),
        branch: &mut dyn Branch,
        splits: bool,
    ) -> Result<Option<bool>, String> {
        let scales = Scales { branch: branch.into(), splits, trouble: Cell::new(None) };
        let mut owned = SmallVec::<[State; 4]>::new();
        for &part in &self.parts {
            let state = parts.state(part);
            owned.push(if state.has_amount() { scales.open(part, &state) } else { state });
        }
        let mut states = SmallVec::<[&State; 4]>::new();
        owned.iter().for_each(|state| states.push(state));
        let happened: SmallVec<[bool; 8]> =
            (0..self.property.events.len()).map(|place| events >> place & 1 == 1).collect();
        let truth = (self.property.test)(&states, &happened, &scales);
        match scales.trouble.get() {
            None => Ok(truth?.map(|truth| truth == self.wanted)),
            Some(trouble) => trouble.map_or(Ok(None), |cause| Err(cause.to_owned())),
        }
    }

    /// The failure of a branch in which it cannot be judged: for this cause or, with none, because
    /// it is open.
    pub(super) fn failure(&self, legend: &Legend, cause: Option<String>) -> Failure {
        let cause = cause.unwrap_or_else(|| "an interval leaves it open".to_owned());
        let parts = self.parts.iter().map(|part| legend.parts[part.index()].clone()).collect();
        Failure::new(parts, format!("the property cannot be judged: {cause}"))
    }
}

/// Compares amounts for a property.
struct Scales<'a> {
    branch: RefCell<&'a mut dyn Branch>,
    splits: bool,
    /// The first question that had no answer: because of this error or, with none, because it is open.
    /// The property's own answer then counts for nothing.
    trouble: Cell<Option<Option<&'static str>>>,
}

impl Scales<'_> {
    /// A part's state, in which each amount can be compared with those of other parts.
    #[inline(never)]
    fn open(&self, part: PartId, state: &State) -> State {
        state.map_amounts(&mut |amount| {
            let opened = self.branch.borrow_mut().open(part, amount);
            self.note(opened.map(Some)).unwrap_or_else(|| amount.clone()).into()
        })
    }

    fn note<T>(&self, answer: Result<Option<T>, &'static str>) -> Option<T> {
        if !matches!(answer, Ok(Some(_))) {
            self.trouble.set(self.trouble.get().or(Some(answer.as_ref().err().copied())));
        }
        answer.ok().flatten()
    }
}

impl Judge for Scales<'_> {
    fn weigh(&self, amount: &Amount, strict: bool) -> bool {
        self.note(self.branch.borrow_mut().weigh(amount, strict, self.splits)).unwrap_or(false)
    }

    fn range(&self, amount: &Amount) -> Option<Range> {
        self.note(self.branch.borrow().range(amount).map(Some))
    }
}
