//! The case study of the FF-DEVS paper (section 6): a pedestrian light, and two presses.

use ffdevs_engine::{Duration, Graph, Input, Interval, Scenario, Time, Trajectory, explore};

use crate::{examples, language};

/// What the case study is about.
pub const INTRODUCTION: &str = "\
A pedestrian light is red for 45 s, then white for 15 s. A press on red brings white 5 s later
(the state `called`), and a press on white restarts its 15 s.";

const HORIZON: Time = Time::from_secs(120);

/// One scenario, explored.
pub struct Case {
    /// A name for its files.
    pub name: &'static str,
    /// Its inputs, in words.
    pub title: &'static str,
    /// Its trajectories.
    pub graph: Graph,
    /// The times at which the light can be either red or white.
    pub doubts: Vec<Interval>,
}

/// Explores the four scenarios.
pub fn cases() -> Vec<Case> {
    let light = examples::find("light")
        .and_then(|light| language::compile("light.devs", light.model(), &[]));
    let light = light.expect("the light is a ready model");
    let scenarios = [
        ("no-input", "No input", None),
        ("exact", "Presses at exactly 5 s and 71 s", Some(0)),
        ("half-second", "Presses at 5 s and 71 s, each ±0.5 s", Some(500)),
        ("one-second", "Presses at 5 s and 71 s, each ±1 s", Some(1000)),
    ];
    let cases = scenarios.map(|(name, title, millis)| {
        let press = |secs| {
            Some(Input::around(Time::from_secs(secs), Duration::from_millis(millis?), "button"))
        };
        let scenario = Scenario::new([5, 71].into_iter().filter_map(press)).until(HORIZON);
        let graph = explore(&light, &scenario).expect("the scenario fits the light");
        Case { name, title, doubts: doubts(&graph), graph }
    });
    cases.into()
}

/// The stretches in which each colour can show: from the earliest that it comes on, until the
/// latest that it goes off.
fn colours(trajectory: &Trajectory) -> Vec<(bool, Interval)> {
    let mut shown = vec![(false, Interval::closed(Time::ZERO, HORIZON))];
    for step in trajectory.steps() {
        let is_white = step.states().any(|(_, state)| state.name() == "white");
        if let Some((_, last)) = shown.last_mut().filter(|(was_white, _)| *was_white != is_white) {
            let mut next = *last;
            (last.max, last.max_open) = (step.time().max, true);
            (next.min, next.min_open) = (step.time().min, step.time().min_open);
            shown.push((is_white, next));
        }
    }
    shown
}

fn doubts(graph: &Graph) -> Vec<Interval> {
    let (white, red): (Vec<_>, Vec<_>) = graph
        .trajectories()
        .flat_map(|trajectory| colours(&trajectory))
        .partition(|(is_white, _)| *is_white);
    let overlaps = white
        .iter()
        .flat_map(|(_, white)| red.iter().filter_map(|(_, red)| white.intersection(*red)));
    Interval::union(overlaps)
}
