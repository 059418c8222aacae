//! By how much a scenario's bounds contradict each other, where no choice of times meets them.

use ffdevs_intervals::internal::{Bound, Weight};
use ffdevs_intervals::{Duration, Seconds};
use ffdevs_trees::internal::{Legend, Tie, Ties, Unknown};

use super::inputs::Scenario;
use super::plan::exact_clock;
use super::rows::clock_of;
use super::ties;

/// The most clocks whose offset is tried as the cause. Each try solves the whole system.
const MOST_CLOCKS: usize = 6;

/// The clock whose offset alone would mend the scenario, and how far it would have to go:
/// ``the clock `b` (it needs an offset of at least 0.3 s, which is 0.2 s past its bound)``.
pub(super) fn short_offset(legend: &Legend, scenario: &Scenario) -> Option<String> {
    // A clock that the user has doubted is the likeliest cause, and then that of a row with a cause.
    let doubted = legend.clocks.iter().map(|clock| &*clock.name);
    let tied = scenario.inputs.iter().filter(|input| !input.after.is_empty());
    let causes = tied.clone().flat_map(|input| &input.after).map(|&it| &scenario.inputs[it]);
    let mut tried = Vec::new();
    for name in doubted.chain(tied.chain(causes).filter_map(clock_of)) {
        if tried.len() < MOST_CLOCKS && !tried.contains(&name) {
            tried.push(name);
        }
    }
    tried.into_iter().find_map(|name| needed_offset(legend.clone(), scenario, name))
}

fn needed_offset(mut legend: Legend, scenario: &Scenario, name: &str) -> Option<String> {
    let place = legend.clocks.iter().position(|clock| clock.name == name).unwrap_or_else(|| {
        legend.clocks.push(exact_clock(name));
        legend.clocks.len() - 1
    });
    for (row, input) in legend.rows.iter_mut().zip(&scenario.inputs) {
        if clock_of(input) == Some(name) {
            row.clock = Some(place as u32);
        }
    }
    let mut system = system(&legend, scenario)?;
    let unknown = place + 1;
    ties::own_bounds(&mut system)[place].iter_mut().for_each(|tie| tie.2 = Bound::NONE);
    let (needed, clock) = (system.ranges().ok()?[unknown], &legend.clocks[place]);
    // Each side as a bound from above: on the offset's negative, or on the offset.
    let sides = [
        (needed.below, -clock.most.as_nanos(), -1, ["at least", "more than"]),
        (needed.above, clock.least.as_nanos(), 1, ["at most", "less than"]),
    ];
    let (bound, allowed, sign, words) =
        sides.into_iter().find(|(bound, allowed, ..)| *bound < Bound::new(*allowed, false))?;
    let (word, offset) = (words[usize::from(bound.is_strict())], seconds(sign * bound.nanos()));
    let past = match allowed.saturating_sub(bound.nanos()) {
        0 => String::new(),
        _ if allowed == 0 => String::new(),
        gap => format!(", which is {} s past its bound", seconds(gap)),
    };
    Some(format!("the clock `{name}` (it needs an offset of {word} {offset} s{past})"))
}

/// How much wider every row would have to be, each way. That is the least amount, in whole
/// nanoseconds, unless the log is so long that the search for it stops a little above.
pub(super) fn missing_uncertainty(legend: &Legend, scenario: &Scenario) -> Option<Seconds> {
    /// The unknowns that may be eliminated, over all tries.
    const EFFORT: usize = 4_000_000;
    const FEWEST_TRIES: usize = 12;

    let system = system(legend, scenario)?;
    let is_enough = |nanos| {
        let mut wider = system.clone();
        for bounds in ties::own_bounds(&mut wider) {
            if matches!(system.unknowns[bounds[1].0 as usize], Unknown::Time { .. }) {
                bounds.iter_mut().for_each(|Tie(.., bound)| *bound = bound.shifted(nanos));
            }
        }
        wider.is_solvable()
    };
    let (mut too_little, mut enough) = (0, Bound::RANGE / 2);
    is_enough(enough).then_some(())?;
    for _ in 0..FEWEST_TRIES.max(EFFORT / system.unknowns.len()) {
        // The geometric mean finds the order of magnitude in a few tries.
        let mean = (i128::from(too_little.max(1)) * i128::from(enough)).isqrt() as i64;
        let middle = mean.max(too_little + 1);
        if middle >= enough {
            break;
        }
        *(if is_enough(middle) { &mut enough } else { &mut too_little }) = middle;
    }
    Some(seconds(enough))
}

/// All that the rows must meet, a start that the user gave included.
fn system(legend: &Legend, scenario: &Scenario) -> Option<Ties> {
    let mut system = ties::system(legend, scenario).ok()?;
    let start =
        scenario.start.filter(|start| start.as_nanos().unsigned_abs() <= Bound::RANGE as u64);
    start.into_iter().for_each(|start| ties::add_start(&mut system, start));
    Some(system)
}

fn seconds(nanos: i64) -> Seconds {
    Duration::from_nanos(nanos).into()
}
