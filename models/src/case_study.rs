//! The case study of the FF-DEVS paper (section 6): a pedestrian light, and two presses.
//!
//! May import: `examples`, `language`.

use ffdevs_engine::internal::{Chart, Focus, TimelineInternals};
use ffdevs_engine::{Duration, Explorer, Graph, Input, Interval, Scenario, Spell, Time, Timeline};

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
    /// Its timeline, which is one of the paper's figures.
    pub figure: Chart,
    /// The times at which the light can be either red or white.
    pub doubts: Vec<Interval>,
}

/// Explores the four scenarios.
pub fn cases() -> Vec<Case> {
    let light = examples::find("light")
        .and_then(|light| language::compile("light.devs", light.model(), &[]));
    let light = light.expect("the light is a ready model");
    let scenarios = [
        (1, "no-input", "No input", None),
        (2, "exact", "Presses at exactly 5 s and 71 s", Some(0)),
        (3, "half-second", "Presses at 5 s and 71 s, each ±0.5 s", Some(500)),
        (3, "one-second", "Presses at 5 s and 71 s, each ±1 s", Some(1000)),
    ];
    let cases = scenarios.map(|(number, name, title, millis)| {
        let press = |secs| {
            Some(Input::around(Time::from_secs(secs), Duration::from_millis(millis?), "button"))
        };
        let scenario = Scenario::new([5, 71].into_iter().filter_map(press)).until(HORIZON);
        let explorer = Explorer::new(&light, &scenario);
        let graph = explorer.explore().expect("the scenario fits the light");
        let timeline = explorer.timeline().expect("the scenario fits the light");
        let mut figure = timeline.chart(&Focus::default());
        figure.title = format!("Figure {number}. {title}");
        Case { name, title, graph, figure, doubts: doubts(&timeline) }
    });
    cases.into()
}

fn doubts(timeline: &Timeline) -> Vec<Interval> {
    let spells = timeline.parts().flat_map(|(_, spells)| spells);
    // In `called` the light is still red.
    let is_open =
        |spell: &&Spell| spell.states.len() > 1 && spell.states.iter().any(|it| it == "white");
    Interval::union(spells.filter(is_open).map(|spell| spell.time))
}
