//! `at` and `timeline`.

use std::collections::BTreeSet;

use ffdevs_engine::Seconds;
use serde_json::json;

use super::{instants, solved};
use crate::command::Folder;
use crate::oracle::{Attos, Mode, SECOND};

#[test]
fn the_final_states_are_those_of_brute_force() {
    let mut open = 0;
    for solved in solved(80) {
        let last: Vec<_> =
            solved.runs.iter().map(|run| instants(&solved.case, run).pop().unwrap()).collect();
        for explorer in solved.explorers() {
            let answer = explorer.final_states().unwrap();
            assert!(answer.extent().is_complete(), "{solved}");
            for (part, states) in answer.parts() {
                let found = states.iter().map(|state| Mode {
                    state: state.name()[1..].parse().unwrap(),
                    n: state.get("n").unwrap().as_integer().unwrap(),
                });
                let expected: BTreeSet<_> = last.iter().map(|instant| instant.mode(part)).collect();
                assert_eq!(Vec::from_iter(found), Vec::from_iter(expected), "{part} for {solved}");
                open += usize::from(states.len() > 1);
            }
        }
    }
    assert!(open > 20, "{open}");
}

/// Constants are whole seconds, so what can hold at some time between two can at every time there.
#[test]
fn the_timeline_is_that_of_brute_force_at_and_between_whole_seconds() {
    for solved in solved(60) {
        let case = &solved.case;
        let runs: Vec<_> = solved.runs.iter().map(|run| instants(case, run)).collect();
        let timelines = solved.explorers().map(|explorer| explorer.timeline().unwrap());
        assert!(timelines[0].parts().eq(timelines[1].parts()), "{solved}");
        for (part, spells) in timelines[0].parts() {
            for time in
                (case.origin()..=Attos::from(case.until) * SECOND).step_by(SECOND as usize / 2)
            {
                let (from, to) = (time - time.rem_euclid(SECOND), time + time.rem_euclid(SECOND));
                let held = runs.iter().flat_map(|run| {
                    let first = run.partition_point(|instant| instant.time <= from) - 1;
                    run[first..]
                        .iter()
                        .take_while(|instant| instant.time <= from || instant.time < to)
                });
                let expected: BTreeSet<_> = held.map(|instant| instant.mode(part).state).collect();
                let expected: Vec<_> = expected.iter().map(|state| format!("s{state}")).collect();
                let found =
                    spells.iter().filter(|spell| spell.time.contains(Seconds::from_attos(time)));
                let found: Vec<_> = found.map(|spell| &spell.states).collect();
                assert_eq!(found, [&expected], "{part} at {time} for {solved}");
            }
        }
    }
}

#[test]
fn the_light_can_be_called_or_white_half_a_second_after_its_press() {
    let answer = Folder::new().run("at 71.5 light.devs light.csv --json", 0).json();
    let states = json!([{"state": "called", "vars": {}}, {"state": "white", "vars": {}}]);
    assert_eq!(answer["parts"]["Light"], states);
}

/// With many parts a node reports all their states at once, but for those that are symmetric.
#[test]
fn the_timeline_of_many_parts_is_that_of_the_plain_search() {
    let pipeline = include_str!("../../../benches/pipeline.devs").replace(
        "  job -> stage[1].job",
        "  for i in 1 to 2 { part twin[i] = Stage }
           for i in 1 to 2 { job -> twin[i].job }
           part apart = Watch
           job -> stage[1].job",
    );
    let folder = Folder::new();
    folder.write("model.devs", pipeline);
    folder.write("one.csv", "earliest,latest,port\n0,0.3,job\n");
    folder.write("two.csv", "earliest,latest,port\n0,0.1,job\n0.5,0.6,job\n");
    for study in [
        "one.csv --set stages=70 --until 9",
        "two.csv --set stages=14 --until 3",
        "one.csv --set stages=14 --until 3 --rule 'after job, job within 1 s'",
    ] {
        let parts = |flags| {
            let command = format!("ffdevs timeline model.devs {study} --json {flags}");
            folder.shell(&command, 0).json()["parts"].take()
        };
        assert_eq!(parts(""), parts("--no-reductions"), "{study}");
    }
}
