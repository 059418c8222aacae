//! Checks a rule on the one group of parts that its events come from.

use ffdevs_trees::internal::PartId;

use super::groups::{GroupSearches, Groups};
use crate::model::{EventKind, ResolvedEvent};
use crate::monitor::{BoundRule, Scope};
use crate::questions::explorer::Explorer;
use crate::questions::survey::{Question, Survey};
use crate::scenario::Plan;
use crate::time::choice;

impl Explorer<'_> {
    /// A survey of the runs under a rule's monitor.
    pub(crate) fn observe_rule(
        &self,
        plan: &Plan<'_>,
        (rule, scope): (BoundRule, Scope),
        question: &mut dyn Question,
    ) -> Survey {
        let monitor = &rule.monitor(scope);
        let mut apart = || {
            let mut named = vec![rule.part];
            for event in &plan.matcher.0 {
                named.extend(Some(parts_behind(plan, event)).filter(|it| !it.is_empty())?);
            }
            let groups = Groups::find(plan, &[named])?;
            let (own, mut searches) = (groups.of(rule.part), GroupSearches::new(self));
            // A failure in another group would end the rule's runs too, so those come first.
            for group in (0..groups.len()).filter(|&group| group != own) {
                searches.observe(&groups.plan(plan, group), &(), &mut ())?;
            }
            let survey = searches.observe(&groups.plan(plan, own), monitor, question)?;
            let example = survey.example.map(|run| {
                let mut witness = choice::midpoints(&plan.legend);
                run.witness().iter().for_each(|it| groups.adopt(plan, own, it, &mut witness));
                run.with_witness(witness)
            });
            Some(Survey { extent: searches.extent, example, ..survey })
        };
        let apart = (self.can_split(plan) && self.model.parts.len() > 1).then(&mut apart);
        apart.flatten().unwrap_or_else(|| self.observe(plan, monitor, question))
    }
}

/// The event's part or, at one of the model's own ports, the parts that are wired to that.
fn parts_behind(plan: &Plan<'_>, event: &ResolvedEvent) -> Vec<PartId> {
    match (event.part, event.kind) {
        (Some(part), _) => vec![part],
        (None, EventKind::Got) => {
            plan.wiring.routes(None, event.port).iter().filter_map(|route| route.part).collect()
        }
        (None, _) => {
            let feeds = plan.wiring.feeds(event.port);
            // A wire straight from an input ties the event to rows that no group need have.
            feeds.map(|(sender, _)| sender).collect::<Option<_>>().unwrap_or_default()
        }
    }
}
