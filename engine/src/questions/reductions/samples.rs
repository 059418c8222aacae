//! A few single runs of a log whose rows crowd. One that violates a claim and one that meets it
//! settle the verdict, and spare a search.

use ffdevs_intervals::Seconds;
use ffdevs_trees::internal::{Legend, RowId, roundest};
use ffdevs_trees::{Ending, Witness};

use crate::monitor::Monitor;
use crate::questions::explorer::Explorer;
use crate::questions::survey::{Question, Survey};
use crate::scenario::{Lanes, Plan};
use crate::schedulers::Run;
use crate::time::choice;

/// So many lanes each get a run in which they go first.
const MOST_TURNS: usize = 4;

/// The choice of times that puts each row of the lanes in its bounds where `share` says. That is
/// given its lane, its place among the lane's rows with the same bounds, and their number. It returns
/// which of how many equal parts of the bounds the row lies in.
fn spread(
    legend: &Legend,
    lanes: &Lanes,
    share: impl Fn(usize, usize, usize) -> (usize, usize),
) -> Option<Witness> {
    let mut times = choice::midpoints(legend);
    let offsets: Vec<_> = legend.clocks.iter().map(|clock| times.offsets[&clock.name]).collect();
    let bounds = |row: &RowId| legend.bounds(&legend.rows[row.index()], &offsets);
    for (number, lane) in lanes.lanes.iter().enumerate() {
        for crowd in lane.rows.chunk_by(|one, other| bounds(one) == bounds(other)) {
            let (least, most) =
                (bounds(&crowd[0]).min.as_attos(), bounds(&crowd[0]).max.as_attos());
            for (place, row) in crowd.iter().enumerate() {
                let (part, parts) = share(number, place, crowd.len());
                let width = (most - least) / parts as i128;
                let first = least + width * part as i128;
                times.inputs[row.index()] =
                    Seconds::from_attos(roundest(first + width / 4, first + width / 4 * 3));
            }
        }
    }
    // Rows of one source whose bounds overlap may have been put out of order.
    choice::checked(legend, &times).ok()
}

impl Explorer<'_> {
    /// How some runs end: that at the midpoints, one with the lanes mixed evenly, and some in which
    /// one lane goes before the next. `None` if one fails.
    pub(super) fn sample(
        &self,
        plan: &Plan<'_>,
        lanes: &Lanes,
        monitor: &dyn Monitor,
        question: &dyn Question,
    ) -> Option<Survey> {
        let (legend, count, guard) = (&*plan.legend, lanes.lanes.len(), self.guard());
        let mixed = std::iter::once_with(|| spread(legend, lanes, |_, place, rows| (place, rows)));
        let in_turn = (0..2 * count.min(MOST_TURNS)).map(|turn| {
            let rank =
                |lane| (if turn % 2 == 0 { lane } else { count - 1 - lane } + turn / 2) % count;
            spread(legend, lanes, |lane, place, rows| (rank(lane) * rows + place, count * rows))
        });
        let choices =
            std::iter::once(choice::midpoints(legend)).chain(mixed.chain(in_turn).flatten());

        let mut survey = Survey::default();
        survey.continuations.is_partial = true;
        // A single run has all the parts, so it says nothing of one group alone.
        for times in choices.take_while(|_| plan.is_muted.is_empty()) {
            let run = || {
                let draws = choice::Given(legend, None);
                Run::new(plan, &guard, self.parts(), times.clone(), draws).watched_by(Some(monitor))
            };
            let mut first = run();
            let ending = match first.finish().ok()? {
                Ending::Failed(_) => return None,
                Ending::Cut(_) => break,
                ending => ending,
            };
            survey.continuations.can_stay_quiet |= ending == Ending::Horizon && !first.has_timer();
            if !survey.endings.contains(&ending) {
                if question.wants(&ending) {
                    survey.example = survey.example.or_else(|| run().into_trajectory().ok());
                }
                survey.endings.push(ending);
            }
            if question.is_settled(&mut survey.endings.iter()) {
                break;
            }
        }
        Some(survey)
    }
}
