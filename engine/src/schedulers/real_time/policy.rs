//! Which task goes first, and which outputs are dropped.

use std::fmt;

use ffdevs_intervals::Duration;

use super::costs::Costs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Precise,
    Imprecise,
    Edf,
    Fixed,
}

/// What happens while a task waits for a lock that another part holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Locking {
    /// The holder keeps its own rank, so any task between the two can delay both.
    #[default]
    Plain,
    /// The holder runs in the place of the task that waits for it.
    Inherit,
    /// From the moment that it takes a lock, the holder runs at the highest priority of any task that
    /// uses that lock. It needs [`Policy::fixed`].
    Ceiling,
}

/// The scheduler's rules. Input tasks go first under all but [`fixed`](Self::fixed), and ties go by declaration.
///
/// It displays as the command's flags. An option that is not its policy's is refused when it is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct Policy {
    pub(crate) order: Order,
    pub(super) grace: Duration,
    pub(super) skips_runs: bool,
    pub(crate) avoids_inversion: bool,
    pub(super) drifts: bool,
    pub(super) costs: Costs,
    pub(crate) preempts: bool,
    pub(crate) switch_cost: Duration,
    pub(super) locking: Locking,
}

impl Policy {
    fn new(order: Order) -> Self {
        let (grace, skips_runs, avoids_inversion, costs) = Default::default();
        let (drifts, (preempts, switch_cost, locking)) = (true, Default::default());
        Self {
            order,
            grace,
            skips_runs,
            avoids_inversion,
            drifts,
            costs,
            preempts,
            switch_cost,
            locking,
        }
    }

    /// Output tasks go by release, and every state counts as mandatory (RT-DEVS).
    pub fn precise() -> Self {
        Self::new(Order::Precise)
    }

    /// Mandatory tasks go first, then by release. An optional output is dropped if it cannot start
    /// at its release.
    pub fn imprecise() -> Self {
        Self::new(Order::Imprecise)
    }

    /// Mandatory tasks go first, then by earliest deadline. An optional output is dropped if it
    /// would be late at the worst costs.
    pub fn edf() -> Self {
        Self::new(Order::Edf)
    }

    /// Tasks go by [priority](crate::Atomic::priority), the highest first, and then by release. An
    /// optional output is dropped if, when its turn comes, its worst cost would make it late.
    pub fn fixed() -> Self {
        Self::new(Order::Fixed)
    }

    /// With [`fixed`](Self::fixed) or [`edf`](Self::edf): a task that ranks higher than the one that
    /// runs takes the processor at once.
    pub fn preempt(self) -> Self {
        Self { preempts: true, ..self }
    }

    /// With [`preempt`](Self::preempt): a task has so much more work each time it starts or resumes.
    pub fn switch_cost(self, switch_cost: Duration) -> Self {
        Self { switch_cost, ..self }
    }

    /// What happens while a task waits for a [lock](crate::Atomic::locks).
    pub fn locks(self, locking: Locking) -> Self {
        Self { locking, ..self }
    }

    /// With [`imprecise`](Self::imprecise): an optional output may start this long after its release.
    pub fn grace(self, grace: Duration) -> Self {
        Self { grace, ..self }
    }

    /// With [`imprecise`](Self::imprecise): a dropped task also passes the optional states after it
    /// that are overdue.
    pub fn skip_runs(self) -> Self {
        Self { skips_runs: true, ..self }
    }

    /// With [`edf`](Self::edf): an optional task with an earlier deadline goes before the mandatory
    /// ones, if they all stay in time.
    pub fn avoid_inversion(self) -> Self {
        Self { avoids_inversion: true, ..self }
    }

    /// A state counts as entered at the release of the task that enters it, not at its finish, so
    /// that a periodic part keeps its beat.
    pub fn no_drift(self) -> Self {
        Self { drifts: false, ..self }
    }

    /// These costs stand in for the declared ones. A function that they leave out keeps its own.
    pub fn costs(self, costs: Costs) -> Self {
        Self { costs, ..self }
    }

    pub(super) fn mismatch(&self) -> Option<&'static str> {
        if self.grace < Duration::ZERO {
            Some("the grace is negative")
        } else if self.order != Order::Imprecise && self.grace != Duration::ZERO {
            Some("only the policy `imprecise` has a grace")
        } else if self.order != Order::Imprecise && self.skips_runs {
            Some("only the policy `imprecise` skips runs")
        } else if self.order != Order::Edf && self.avoids_inversion {
            Some("only the policy `edf` avoids inversion")
        } else if self.preempts && !matches!(self.order, Order::Fixed | Order::Edf) {
            Some("only the policies `fixed` and `edf` preempt")
        } else if self.preempts && self.avoids_inversion {
            Some("inversion is avoided only on a processor that does not preempt")
        } else if self.switch_cost < Duration::ZERO {
            Some("the cost of a switch is negative")
        } else if self.switch_cost > Duration::ZERO && !self.preempts {
            Some("only a processor that preempts has a cost for a switch")
        } else if self.order != Order::Fixed && self.locking == Locking::Ceiling {
            Some("only the policy `fixed` has the priorities that a ceiling needs")
        } else {
            None
        }
    }
}

/// What the other ffdevs crates need of a [`Policy`].
#[easy_ext::ext(PolicyInternals)]
pub impl Policy {
    /// Whether priorities bear on it.
    fn has_priorities(&self) -> bool {
        self.order == Order::Fixed
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(["precise", "imprecise", "edf", "fixed"][self.order as usize])?;
        out.write_str(if self.preempts { " --preempt" } else { "" })?;
        for (flag, length) in [("grace", self.grace), ("switch-cost", self.switch_cost)] {
            if length != Duration::ZERO {
                write!(out, " --{flag} {}", length.to_string().replace(' ', ""))?;
            }
        }
        let switches = [
            (self.skips_runs, " --skip-runs"),
            (self.avoids_inversion, " --avoid-inversion"),
            (self.locking == Locking::Inherit, " --locks inherit"),
            (self.locking == Locking::Ceiling, " --locks ceiling"),
            (!self.drifts, " --no-drift"),
        ];
        switches.iter().filter(|(is_on, _)| *is_on).try_for_each(|(_, flag)| out.write_str(flag))
    }
}
