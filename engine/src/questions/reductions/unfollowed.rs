//! Leaves out the amounts that nothing needs.
//!
//! A transducer adds up turnaround times, and nothing that happens hangs on its total. To follow that
//! would still keep apart all the nodes in which it differs. So a search first follows no uncertain
//! amount from one step to the next. A branch that compares one, or waits for one, fails. The search
//! is then made again, and follows the amounts of that part too. One with no such failure is exact.

use ffdevs_trees::Ending;
use ffdevs_trees::internal::PartId;

use crate::questions::explorer::Explorer;
use crate::questions::survey::{Question, Survey};
use crate::scenario::Plan;
use crate::time::UNFOLLOWED;

/// After so many searches, the next follows everything.
const MOST_TRIES: usize = 3;

/// The parts that needed an amount which was not followed, if that is why a run ended.
pub(in crate::questions) fn needs_unfollowed(ending: &Ending) -> Option<&[String]> {
    let Ending::Failed(failure) = ending else { return None };
    failure.cause.contains(UNFOLLOWED).then_some(&failure.parts)
}

impl Explorer<'_> {
    /// What `search` finds, in a plan that follows the amounts of as few parts as will do.
    pub(in crate::questions) fn following_few(
        &self,
        plan: &Plan<'_>,
        question: &mut dyn Question,
        search: &dyn Fn(&Plan<'_>, &mut dyn Question) -> Survey,
    ) -> Survey {
        let has_amounts = plan.has_measurements || self.model.measured.computes.is_some();
        // In shared memory, no amount is one part's own.
        let has_amounts = has_amounts && !plan.wiring.shares_memory;
        let applies =
            has_amounts && self.reduces && !plan.legend.is_enclosure() && !question.shows_values();
        let mut followed = Vec::new();
        for _ in (0..MOST_TRIES).take_while(|_| applies) {
            let survey =
                search(&Plan { follows: Some(followed[..].into()), ..plan.clone() }, question);
            if !survey.extent.has_failed {
                return survey;
            }
            // Any other failure is shown with its run, and so with all values.
            let names = survey.endings.iter().filter_map(needs_unfollowed).flatten();
            let places =
                names.filter_map(|name| plan.legend.parts.iter().position(|it| it == name));
            let more =
                Vec::from_iter(places.map(PartId::new).filter(|part| !followed.contains(part)));
            if more.is_empty() {
                break;
            }
            followed.extend(more);
        }
        search(plan, question)
    }
}
