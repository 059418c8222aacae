//! Searches a log in which many rows overlap, a row at a time.
//!
//! That gives just the runs of the plain search, unless rows stand for each other and can tie with
//! rows of another lane. Then a *wide* search has all runs that can happen, and perhaps more. What it
//! finds must be borne out by real runs: a few single ones, or else those of a *narrow* search. If it is
//! not, the plain search decides.

use std::sync::Arc;

use ffdevs_trees::internal::PartId;
use ffdevs_trees::{Ending, Trajectory};

use crate::limits::LimitGuard;
use crate::model::EventKind;
use crate::monitor::{Continuations, Grain, Monitor};
use crate::questions::explorer::Explorer;
use crate::questions::survey::{Question, Reduced, Survey};
use crate::scenario::{Bags, Heard, Lanes, Plan};
use crate::schedulers::{Devs, Run};
use crate::step::Finding;
use crate::time::choice;

/// The most findings of a wide search that are kept, to be borne out.
const MOST_UNPROVEN: usize = 100_000;

/// Keeps from a question what a wide search finds, since that may not be true.
struct Unproven<'a> {
    question: &'a dyn Question,
    findings: Vec<Finding>,
}

impl Question for Unproven<'_> {
    fn finding(&mut self, finding: Finding) {
        if !self.question.knows(&finding) && self.findings.len() < MOST_UNPROVEN {
            self.findings.push(finding);
        }
    }

    fn is_repeated(&self) -> bool {
        self.question.is_repeated()
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        self.question.is_settled(endings)
    }
}

/// Where fewer rows overlap, the plain search is still quick.
const SMALL_CROWD: usize = 8;

pub(super) fn in_lanes<'a>(plan: &Plan<'a>, lanes: Lanes) -> Plan<'a> {
    Plan { lanes: Some(Arc::new(lanes)), ..plan.clone() }
}

/// A survey of only some runs. Those that it has not seen may go on in other ways past the horizon.
fn in_part(mut survey: Survey) -> Survey {
    (survey.continuations.is_partial, survey.continuations.must_hit) = (true, false);
    survey
}

impl Explorer<'_> {
    /// The plan's rows in lanes, if they crowd, and neither the model nor the monitor can tell
    /// that they are taken one at a time.
    pub(crate) fn lanes(&self, plan: &Plan<'_>, monitor: &dyn Monitor) -> Option<Lanes> {
        let (grain, events) = (monitor.grain(), &plan.matcher.0);
        // In a step all rows come before any transition, and one at a time they do not.
        let is_of_rows = || events.iter().all(|it| it.part.is_none() && it.kind == EventKind::Got);
        let is_blind = grain == Grain::Instants || (grain != Grain::Steps && is_of_rows());
        if !(is_blind && self.can_reduce(plan) && plan.is_crowded()) {
            return None;
        }
        let (mut heard, mut receivers) = (Vec::new(), Vec::new());
        let has_values = events.iter().any(|event| event.value.is_some());
        let mut has_rows = vec![false; plan.legend.inputs.len()];
        for row in plan.rows_by_clock.iter().flatten() {
            has_rows[plan.legend.rows[row.index()].port as usize] = true;
        }
        for (port, has_rows) in (0..).zip(has_rows) {
            let routes = if has_rows { plan.wiring.routes(None, port) } else { &[] };
            let mut reads_value = has_values;
            for route in routes {
                let Some(part) = route.part else {
                    reads_value = true;
                    continue;
                };
                let analysis =
                    Some(self.model.outline(part).analysis).filter(|it| it.splits_bags)?;
                reads_value |= analysis.reading.contains(&(route.port as usize));
                receivers.push(part);
            }
            // Any row makes an instant, at which a property is judged.
            let is_heard = grain == Grain::Instants
                || !routes.is_empty()
                || events.iter().any(|it| it.port == port);
            heard.push(match (is_heard, reads_value) {
                (false, _) => Heard::Nothing,
                (true, false) => Heard::Arrival,
                (true, true) => Heard::Value,
            });
        }
        receivers.sort_unstable();
        // A bag has the rows before the parts' messages, which here would come first.
        let is_receiver = |part: PartId| receivers.binary_search(&part).is_ok();
        let mut wires = plan.wiring.senders().filter(|(sender, ..)| sender.is_some());
        if wires.any(|(.., routes)| routes.iter().filter_map(|route| route.part).any(is_receiver)) {
            return None;
        }
        plan.lanes(&heard, receivers).filter(|lanes| grain != Grain::Rows || !lanes.swaps_rows)
    }

    /// `None` if the plain search must answer. What `question` has been told by then is still true.
    pub(crate) fn observe_serially(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Option<Survey> {
        let lanes = self.lanes(plan, monitor)?;
        if !lanes.blur_ties() {
            return self.real_runs(plan, &in_lanes(plan, lanes), monitor, question);
        }
        let survey = self.observe_wide_and_narrow(plan, &lanes, monitor, question)?;
        // Some runs alone cannot show that all others must hit, past the horizon. The plain search can.
        let Continuations { is_partial, can_stay_quiet, .. } = survey.continuations;
        let is_open =
            plan.looks_ahead && is_partial && !can_stay_quiet && survey.extent.limit.is_none();
        (!is_open || plan.has_crowd_of(SMALL_CROWD)).then_some(survey)
    }

    /// A survey where rows stand for each other and can tie with rows of another lane.
    fn observe_wide_and_narrow(
        &self,
        plan: &Plan<'_>,
        lanes: &Lanes,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Option<Survey> {
        let with = |bags| in_lanes(plan, Lanes { bags, ..lanes.clone() });
        let sampled = self.sample(plan, lanes, monitor, question)?;
        if question.is_settled(&mut sampled.endings.iter()) {
            return Some(sampled);
        }

        // Say every single run has violated a claim. One run that meets it would then give `depends`, with
        // no wide search. So the narrow search comes first: if no run meets the claim, it ends early.
        let narrow_search = |question: &mut dyn Question| {
            self.real_runs(plan, &with(Bags::WhereTiesMatter), monitor, question)
        };
        let mut narrow = None;
        if sampled.endings == [Ending::Settled]
            && question.is_settled(&mut [Ending::Settled, Ending::Horizon].iter())
        {
            let found = narrow.insert(narrow_search(question)?);
            if question.is_settled(&mut found.endings.iter()) {
                return narrow.map(in_part);
            }
        }

        let (serial, mut unproven) =
            (&with(Bags::InAnyOrder), Unproven { question, findings: Vec::new() });
        let devs = || Devs::new(serial, monitor).for_unions(self.unions);
        let (wide, _) = self.pass(serial, &devs, &mut Reduced::new(&mut unproven), 0);
        let Unproven { findings, .. } = unproven;
        if wide.extent.has_failed || findings.len() == MOST_UNPROVEN {
            return None;
        }
        let has_endings = |real: &Survey| wide.endings.iter().all(|it| real.endings.contains(it));
        if wide.extent.limit.is_some() {
            return Some(Survey { extent: wide.extent, ..sampled });
        } else if has_endings(&sampled) && findings.is_empty() && wide.continuations.hit.is_none() {
            return Some(Survey { example: sampled.example, ..wide });
        }

        let mut narrow = narrow.or_else(|| narrow_search(question))?;
        narrow.extent.nodes += wide.extent.nodes;
        if narrow.continuations != wide.continuations
            || question.is_settled(&mut wide.endings.iter())
        {
            narrow = in_part(narrow);
        }
        let is_borne_out = has_endings(&narrow) && findings.iter().all(|it| question.knows(it));
        (is_borne_out || narrow.extent.limit.is_some()).then_some(narrow)
    }

    /// A survey under a `serial` plan whose runs can all happen. `None` if a branch fails.
    fn real_runs(
        &self,
        plan: &Plan<'_>,
        serial: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Option<Survey> {
        let devs = || Devs::new(serial, monitor).for_unions(self.unions);
        let mut survey = Some(self.survey(serial, &devs, &mut Reduced::new(question)))
            .filter(|it| !it.extent.has_failed)?;
        if let Some(run) = survey.example.take() {
            survey.example =
                Some(self.in_whole_steps(plan, monitor, with_plain_times(serial, run))?);
        }
        Some(survey)
    }

    /// A run of the serial search as it truly goes, with a step for each bag.
    fn in_whole_steps(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        serial: Trajectory,
    ) -> Option<Trajectory> {
        let (witness, guard) = (serial.witness()?, LimitGuard::new(self.limits.for_witness()));
        let draws = choice::Given(&plan.legend, Some(witness));
        let run = Run::new(plan, &guard, self.parts(), witness.clone(), draws);
        let run = run.watched_by(Some(monitor)).into_trajectory().ok()?;
        match run.ending() {
            Ending::Cut(_) => Some(serial),
            ending => (ending == serial.ending()).then(|| run.with_witness(witness.clone())),
        }
    }
}

/// The run, with each row that its search has left out at the middle of its bounds.
fn with_plain_times(plan: &Plan<'_>, run: Trajectory) -> Trajectory {
    let (Some(mut witness), Some(lanes)) = (run.witness().cloned(), &plan.lanes) else {
        return run;
    };
    let (legend, searched) = (&*plan.legend, witness.inputs.clone());
    let offsets: Vec<_> = legend.clocks.iter().map(|clock| witness.offsets[&clock.name]).collect();
    for row in plan.rows_by_clock.iter().flatten() {
        let bounds = legend.bounds(&legend.rows[row.index()], &offsets);
        witness.inputs[row.index()] = bounds.min.midpoint(bounds.max);
    }
    for row in lanes.lanes.iter().flat_map(|lane| &lane.rows) {
        witness.inputs[row.index()] = searched[row.index()];
    }
    run.with_witness(witness)
}
