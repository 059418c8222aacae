//! Finds out whether a model is a set of one-shot jobs, by running each part's one task.

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Bound;
use ffdevs_trees::State;
use ffdevs_trees::internal::PartId;

use super::job::{Job, Set};
use super::ticks::{NEVER, Ticks, tick};
use crate::model::{Atomic, CostRange, Function, TimeQueries, sum};
use crate::schedulers::real_time::Rules;
use crate::step::Network;

/// No time of a set is longer, so that sums of ticks stay far from [`NEVER`]. It is over four years.
const LONGEST: Duration = Duration::from_nanos(NEVER / 8);

/// A job, and what it is in the model.
pub(super) struct Entry {
    pub(super) part: PartId,
    pub(super) state: State,
    pub(super) job: Job,
}

/// Notes whether a task compares `elapsed` or makes a free choice. Its outcome may then vary, so
/// the model is no job set.
struct QueryDetector {
    was_asked: bool,
}

impl TimeQueries for QueryDetector {
    fn within(&mut self, _: PartId, _: Duration, _: bool) -> Option<bool> {
        self.was_asked = true;
        None
    }

    fn choose(&mut self, _: PartId, _: usize) -> usize {
        self.was_asked = true;
        0
    }
}

/// The jobs in the order of `edf`. A model that can fail has none: the general search reports that.
pub(super) fn read(rules: &Rules<'_>, parts: Vec<Box<dyn Atomic>>) -> Option<Vec<Entry>> {
    let (legend, mut entries) = (&rules.plan.legend, Vec::new());
    let (mut work, mut last) = (Duration::ZERO, Duration::ZERO);
    let mut read_all = |network: &mut Network<dyn Atomic>| {
        for part in (0..legend.parts.len()).map(PartId::new) {
            let Some((entry, release, worst)) = read_part(rules, network, part)? else { continue };
            (work, last) = (sum(work, worst), last.max(release));
            entries.push(entry);
            require(entries.len() <= rules.instant_steps.min(Set::BITS as usize))?;
        }
        Ok(())
    };
    Network::new(parts).guarded(legend, &mut read_all).ok()?;
    let length = sum(work, last);
    let is_in_range =
        length <= LONGEST && legend.start.as_nanos() <= Bound::RANGE - length.as_nanos();
    entries.sort_by_key(|entry| (entry.job.is_optional, entry.job.deadline));
    (is_in_range && !entries.is_empty()).then_some(entries)
}

fn require(is_so: bool) -> Result<(), String> {
    if is_so { Ok(()) } else { Err("it is no set of jobs".to_owned()) }
}

/// The part's job, with its latest release and its worst cost, if it has one by the horizon.
fn read_part(
    rules: &Rules<'_>,
    network: &mut Network<dyn Atomic>,
    part: PartId,
) -> Result<Option<(Entry, Duration, Duration)>, String> {
    let (plan, model) = (&rules.plan, network.part(part));
    let horizon = plan.legend.until - plan.legend.start;
    let (state, deadline) = (model.state(), model.deadline().0?);
    let Some(window) = model.time_advance().0?.filter(|it| it.shortest <= horizon) else {
        return Ok(None);
    };
    require(model.jitter() == Duration::ZERO && model.locks().is_empty())?;
    let is_optional = rules.is_optional(model);
    let internal = rules.price(part, model, Function::Internal)?;
    let whole = rules.price(part, model, Function::Output)?.plus(internal);
    let latest = window.longest.min(horizon);
    require([latest, whole.most, deadline.unwrap_or_default()].iter().all(|&it| it <= LONGEST))?;

    let detector = &mut QueryDetector { was_asked: false };
    network.output(plan, part, detector)?;
    let sent = std::mem::take(&mut network.messages.port_values);
    let mut routes = sent.iter().flat_map(|(port, _)| plan.wiring.routes(Some(part), *port));
    require(routes.all(|route| route.part.is_none()))?;
    network.transition(plan, part, true, detector)?;
    let model = network.part(part);
    let (_, _, next) = (model.state(), model.deadline().0?, model.time_advance().0?);
    let is_last = next.is_none_or(|next| sum(window.shortest, next.shortest) > horizon);
    require(is_last && !detector.was_asked)?;

    let lengths = |price: CostRange| Ticks::new(tick(price.least), tick(price.most));
    let job = Job {
        release: Ticks::new(tick(window.shortest), tick(latest)),
        may_never_come: window.longest > horizon,
        cost: lengths(whole),
        cost_if_dropped: lengths(internal),
        deadline: deadline.map_or(NEVER, tick),
        is_optional,
    };
    Ok(Some((Entry { part, state, job }, latest, whole.most)))
}
