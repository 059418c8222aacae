//! Checks a claim a group at a time, where its property is an `or` or an `and` of terms.

use ffdevs_intervals::{Interval, Seconds, Time};
use ffdevs_trees::{Ending, Trajectory};

use super::groups::{GroupSearches, Groups};
use crate::monitor::{
    Continuations, HitTimes, Junction, Monitor, Property, PropertyMonitor, far_horizon,
};
use crate::questions::check::Claim;
use crate::questions::explorer::Explorer;
use crate::questions::names;
use crate::questions::survey::{Question, Survey};
use crate::scenario::Plan;
use crate::step::Finding;
use crate::time::choice;

/// What is asked of one group.
#[derive(Default)]
struct GroupQuestion {
    /// The ending to show a run for.
    wanted: Option<Ending>,
    /// The times at which its terms can miss, and can hit.
    times: [Vec<Interval>; 2],
    /// Whether its terms could hit at an instant at which only another group takes a step. The
    /// groups then cannot be checked apart.
    hangs_on_others: bool,
}

impl Question for GroupQuestion {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Hits(hits, time) => self.times[usize::from(hits)].push(time),
            Finding::HitsBetweenInstants => self.hangs_on_others = true,
            _ => {}
        }
    }

    fn wants(&self, ending: &Ending) -> bool {
        self.wanted.as_ref() == Some(ending)
    }
}

/// A claim, cut up by group.
struct Pieces<'a, 'e> {
    explorer: &'a Explorer<'e>,
    plan: &'a Plan<'e>,
    claim: &'a Claim,
    groups: Groups,
    /// Each group's terms, if it has any.
    properties: Vec<Option<Property>>,
}

impl<'e> Explorer<'e> {
    /// How runs end where each ends at its first hit, or `None` if the whole model must be searched.
    pub(crate) fn check_apart(&self, plan: &Plan<'e>, claim: &Claim) -> Option<Survey> {
        // A measured parameter that the property reads can be of any group.
        let property = claim.property().filter(|property| property.reread.is_none())?;
        let (junction, terms) = match &property.terms {
            Some((junction, terms)) => (*junction, &terms[..]),
            None => (Junction::Any, std::slice::from_ref(property)),
        };
        let bundles = self.can_split(plan).then(|| names::parts_of(plan, terms))??;
        let cut = |groups: Groups| {
            let mut by_group = vec![Vec::new(); groups.len()];
            terms.iter().zip(&bundles).for_each(|(term, parts)| {
                by_group[parts.first().map_or(0, |&part| groups.of(part))].push(term.clone())
            });
            let properties = by_group
                .into_iter()
                .map(|terms| (!terms.is_empty()).then(|| Property::join(junction, terms)))
                .collect();
            Pieces { explorer: self, plan, claim, groups, properties }
        };
        let pieces = cut(Groups::find(plan, &bundles)?);
        if (junction == Junction::Any) == claim.hits_when()
            || pieces.properties.iter().flatten().count() == 1
        {
            return pieces.where_any_hits();
        }
        let by_times = property.events.is_empty().then(|| pieces.where_all_hit()).flatten();
        by_times.or_else(|| cut(Groups::find(plan, &[bundles.concat()])?).where_any_hits())
    }
}

impl Pieces<'_, '_> {
    /// Searches each group, those with terms first, and gives `hear` what was found in those.
    fn searches(
        &self,
        by_times: bool,
        mut wanted: Option<Ending>,
        mut hear: impl FnMut(usize, GroupQuestion, Survey),
    ) -> Option<Survey> {
        let mut searches = GroupSearches::new(self.explorer);
        for (group, property) in self.properties.iter().enumerate() {
            let Some(property) = property else { continue };
            let mut plan = self.groups.plan(self.plan, group);
            let (model, hits_when) = (self.explorer.model, self.claim.hits_when());
            let property = names::bind(model, &mut plan, property, hits_when).ok()?;
            let mut question = GroupQuestion { wanted: wanted.clone(), ..GroupQuestion::default() };
            let monitor: &dyn Monitor = match by_times {
                true => &HitTimes(property),
                false => &PropertyMonitor::to_first_hit(property),
            };
            let survey = searches.observe(&plan, monitor, &mut question)?;
            if question.hangs_on_others {
                return None;
            }
            // One hit is enough, but a run with none needs a run of every group.
            wanted.take_if(|wanted| *wanted == Ending::Settled && survey.example.is_some());
            hear(group, question, survey);
        }
        for group in (0..self.groups.len()).filter(|&group| self.properties[group].is_none()) {
            let plan = self.groups.plan(self.plan, group);
            searches.observe(&plan, &(), &mut GroupQuestion::default())?;
        }
        Some(Survey { extent: searches.extent, ..Survey::default() })
    }

    /// The whole hits as soon as one group's terms do.
    fn where_any_hits(&self) -> Option<Survey> {
        let (mut can_hit, mut can_miss, mut is_shown) = (false, true, true);
        let (mut witness, mut example) = (choice::midpoints(&self.plan.legend), None);
        let violating = self.claim.violating();
        // With no group yet, nothing can hit.
        let mut continuations = Continuations { can_stay_quiet: true, ..Continuations::default() };
        let survey = self.searches(false, Some(violating.clone()), |group, _, survey| {
            continuations = continuations.beside(survey.continuations);
            can_hit |= survey.endings.contains(&Ending::Settled);
            can_miss &= survey.endings.contains(&Ending::Horizon);
            is_shown &= survey.example.is_some() || violating == Ending::Settled;
            if let Some(run) = survey.example {
                if let Some(theirs) = run.witness() {
                    self.groups.adopt(self.plan, group, theirs, &mut witness);
                }
                example.get_or_insert(run);
            }
        })?;
        let endings = [(can_hit, Ending::Settled), (can_miss, Ending::Horizon)];
        let endings = endings.into_iter().filter_map(|(is_found, end)| is_found.then_some(end));
        let example = example.filter(|_| is_shown).map(|run| run.with_witness(witness));
        Some(Survey { endings: endings.collect(), continuations, example, ..survey })
    }

    /// The whole hits at a time at which all groups' terms do. That settles it where they never
    /// can at once, or where at some time they must.
    fn where_all_hit(&self) -> Option<Survey> {
        let whole = Interval::closed(self.plan.legend.start, self.plan.legend.until);
        let later = Interval::closed(self.plan.legend.until, far_horizon(&self.plan.legend));
        let (mut possible, mut later, mut misses) =
            (vec![whole], vec![later.opened(true, false)], Vec::new());
        let mut is_partial = false;
        let survey =
            self.searches(true, None, |_, GroupQuestion { times: [miss, hit], .. }, survey| {
                let hit = Interval::union(hit);
                (possible, later) = (common(&possible, &hit), common(&later, &hit));
                misses.extend(miss);
                is_partial |= survey.continuations.is_partial || survey.continuations.has_cycle;
            })?;
        if survey.extent.limit.is_some() {
            return Some(survey);
        }
        let (ending, until) = match possible[..] {
            [] => (Ending::Horizon, self.plan.legend.until),
            _ => (Ending::Settled, first_outside(whole, &Interval::union(misses))?),
        };
        // Every run ends so, and any will do as an example.
        let example = (ending == self.claim.violating()).then(|| self.run_until(until)).flatten();
        let hit = later.first().map(|time| Interval::closed(time.min, time.min));
        let continuations = Continuations { hit, is_partial, ..Continuations::default() };
        Some(Survey { endings: vec![ending], example, continuations, ..survey })
    }

    fn run_until(&self, until: Time) -> Option<Trajectory> {
        let scenario = self.explorer.scenario.clone().until(until);
        let mut explorer = self.explorer.for_witness();
        (explorer.scenario, explorer.limits.nodes) = (&scenario, usize::MAX);
        explorer.simulate().ok().filter(|run| *run.ending() == Ending::Horizon)
    }
}

/// The times in both lists, each of which is in order and disjoint.
fn common<'a>(mut ours: &'a [Interval], mut theirs: &'a [Interval]) -> Vec<Interval> {
    let mut both = Vec::new();
    while let Some((one, other)) = ours.first().zip(theirs.first()) {
        both.extend(one.intersection(*other));
        let done = if (one.max, !one.max_open) < (other.max, !other.max_open) {
            &mut ours
        } else {
            &mut theirs
        };
        *done = &done[1..];
    }
    both
}

/// The first whole nanosecond of `whole` that lies in none of the intervals, which are in order.
fn first_outside(whole: Interval, intervals: &[Interval]) -> Option<Time> {
    let mut time = whole.min;
    for interval in intervals {
        if interval.contains(time) {
            time = interval.max
                + Seconds::from_attos(if interval.max_open { 0 } else { Seconds::NANO });
        }
    }
    whole.contains(time).then(|| Time::from_nanos((time.as_attos() / Seconds::NANO) as i64))
}
