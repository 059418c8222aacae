//! Checks a rule: its verdict, whether a deadline is pending, its margins, and the rows that it charges.

mod margins;
mod plot;
mod violations;

use ffdevs_intervals::{Duration, Interval};
use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Limit};

use self::margins::Cases;
pub use self::margins::{Case, Margins};
pub use self::plot::ExplorerPlots;
use self::violations::Charges;
pub use self::violations::Violation;
use super::check::{Check, Claim};
use super::explorer::{Examples, Explorer};
use super::pending::Pending;
use super::survey::{Question, Reaches};
use crate::monitor::{BoundRule, Scope};
use crate::scenario::Plan;
use crate::step::Finding;

/// The nodes that a search for the margins may take, unless each row is asked for. It must follow
/// every run to the horizon and tell its rows apart, where the verdict alone may need far less.
fn budget(rows: usize) -> usize {
    100_000 + 20 * rows
}

/// Where so many rows overlap, and each must be told from the others, no margins are sought.
const MOST_CROWD: usize = 10;

/// What a rule's monitor has reported.
pub(super) struct Gathered {
    pub(super) cases: Cases,
    pub(super) charges: Charges,
    pending: Pending,
}

impl Gathered {
    pub(super) fn new(limits: [Option<Duration>; 2]) -> Self {
        Self { cases: Cases::new(limits), charges: Charges::default(), pending: Pending::No }
    }

    pub(super) fn add(&mut self, legend: &Legend, finding: Finding) {
        match finding {
            Finding::Case(case) => self.cases.add(legend, case),
            Finding::Charged(row, case) => self.charges.charge(row, case.as_deref()),
            Finding::Cleared(row) => self.charges.clear(row),
            Finding::Pending(end) => {
                let known = if let Pending::Deadline(known) = self.pending { known } else { None };
                self.pending =
                    Pending::Deadline(known.into_iter().chain(end).reduce(Interval::hull));
            }
            _ => {}
        }
    }

    /// Gives the check of a rule its margins and what is pending, and returns the rest.
    pub(super) fn complete(self, check: &mut Check) -> Charges {
        let measures = check.extent.is_complete() && check.should_measure();
        check.pending = self.pending;
        check.margins = measures.then(|| self.cases.into_margins(&check.legend));
        self.charges
    }
}

/// The question of a search that gathers them.
struct Gathering<'a> {
    legend: &'a Legend,
    found: Gathered,
    examples: Examples,
}

impl Question for Gathering<'_> {
    fn finding(&mut self, finding: Finding) {
        self.found.add(self.legend, finding);
    }

    fn wants(&self, ending: &Ending) -> bool {
        let has_lines = || !self.found.charges.is_empty() || self.found.cases.break_limit();
        *ending == Ending::Settled && !(self.examples == Examples::OnlyForLines && has_lines())
    }
}

impl Explorer<'_> {
    /// The verdict on a rule. Its margins come from the same search, unless that grows too large.
    pub(super) fn check_rule(&self, plan: &Plan<'_>, claim: &Claim, rule: BoundRule) -> Check {
        let unmeasured = || self.check_unmeasured(plan, claim, rule);
        if rule.form.limits() == [None; 2] {
            return unmeasured();
        }
        // The search for margins may use up the time, where the verdict needs little.
        let first = self.must_try_every_subset(plan, rule).then(unmeasured);
        if first.is_none() || !plan.has_crowd_of(MOST_CROWD) {
            let mut limited = self.clone();
            limited.limits.nodes = self.limits.nodes.min(budget(plan.legend.rows.len()));
            let (check, _) = limited.follow_rule(plan, claim, (rule, Scope::Margins));
            // A failure may lie past the violations that settle the verdict.
            let is_final = !check.extent.has_failed && check.extent.limit != Some(Limit::Nodes);
            if check.extent.is_complete() || (is_final && first.is_none()) {
                return check;
            }
        }
        first.unwrap_or_else(unmeasured)
    }

    /// Whether a search that names rows must try every subset of several that overlap.
    fn must_try_every_subset(&self, plan: &Plan<'_>, rule: BoundRule) -> bool {
        plan.is_crowded() && self.lanes(plan, &rule.monitor(Scope::Margins)).is_none()
    }

    /// The verdict on a rule, and whether a deadline is pending. Each has a search that asks no more.
    pub(super) fn check_unmeasured(
        &self,
        plan: &Plan<'_>,
        mut claim: &Claim,
        rule: BoundRule,
    ) -> Check {
        let survey = self.observe_rule(plan, (rule, Scope::Verdict), &mut claim);
        let mut check = self.conclude(plan, claim, &[rule.part], survey);
        check.pending = Pending::No;
        if rule.form.deadline().is_some() {
            let question = &mut Reaches(Ending::Settled);
            let survey = self.observe_rule(plan, (rule, Scope::Pending), question);
            if survey.endings.contains(&Ending::Settled) {
                check.pending = Pending::Deadline(None);
            } else {
                check.extent.limit = check.extent.limit.or(survey.extent.limit);
            }
        }
        check
    }

    /// The verdict on a rule that charges only rows, and each row that it can charge.
    pub(super) fn charge_rows(
        &self,
        plan: &Plan<'_>,
        claim: &Claim,
        rule: BoundRule,
    ) -> (Check, Vec<Violation>) {
        let first = self
            .must_try_every_subset(plan, rule)
            .then(|| self.check_unmeasured(plan, claim, rule));
        let (mut check, mut charges) = self.follow_rule(plan, claim, (rule, Scope::Rows));
        if let Some(mut first) = first.filter(|_| !check.extent.is_complete()) {
            first.extent = check.extent;
            check = first;
        }
        let violations = charges.take(&plan.legend, check.extent.is_complete(), |_| true);
        (check, violations)
    }

    /// Follows every run to the horizon, under a scope that measures.
    fn follow_rule(
        &self,
        plan: &Plan<'_>,
        claim: &Claim,
        (rule, scope): (BoundRule, Scope),
    ) -> (Check, Charges) {
        let found = Gathered::new(rule.form.limits());
        let mut question = Gathering { legend: &plan.legend, found, examples: self.examples };
        let survey = self.observe_rule(plan, (rule, scope), &mut question);
        let mut check = self.conclude(plan, claim, &[rule.part], survey);
        let charges = question.found.complete(&mut check);
        (check, charges)
    }
}
