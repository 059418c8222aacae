//! Every duration that a rule measures, for a report's plot. A check keeps only the closest few.

use easy_ext::ext;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::{Legend, Plot};

use super::margins::Cases;
use crate::monitor::{BoundClaim, Scope};
use crate::questions::check::Check;
use crate::questions::explorer::Explorer;
use crate::questions::survey::Question;
use crate::step::Finding;

/// The question of a search that keeps every case.
struct AllCases<'a> {
    legend: &'a Legend,
    cases: Cases,
    /// Whether a row was charged with nothing measured. The monitor does that with an overdue wait
    /// that it has no room to follow.
    has_unmeasured: bool,
}

impl Question for AllCases<'_> {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Case(case) => self.cases.add(self.legend, case),
            Finding::Charged(_, None) => self.has_unmeasured = true,
            _ => {}
        }
    }

    fn wants(&self, _: &Ending) -> bool {
        false
    }
}

/// What a report needs of an [`Explorer`] for a rule with a duration.
#[ext(ExplorerPlots)]
pub impl Explorer<'_> {
    /// The plot of all that a rule measures. There is none unless one more search finds every
    /// duration in full.
    fn plot_of_all(&self, check: &Check) -> Option<Plot> {
        let title = check.margins().filter(|_| !check.extent.is_enclosure())?.title();
        let (plan, BoundClaim::Rule(rule)) = self.plan_claim(&check.claim).ok()? else {
            return None;
        };
        let has_deadline = rule.form.deadline().is_some();
        // Where a wait has no row, nothing would tell that the monitor has dropped it.
        if has_deadline && !check.claim.charges_rows() {
            return None;
        }
        let (legend, cases) = (&*plan.legend, Cases::of_all(rule.form.limits()));
        let mut all = AllCases { legend, cases, has_unmeasured: false };
        let survey = self.observe_rule(&plan, (rule, Scope::Rows), &mut all);
        let is_whole = survey.extent.is_complete() && !(has_deadline && all.has_unmeasured);
        let caption = format!("Each duration that the rule measures has a bar, the {title} first.");
        is_whole.then(|| all.cases.into_margins(legend).plot(legend, caption))
    }
}
