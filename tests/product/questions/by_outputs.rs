//! Trajectories grouped by their outputs.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs::Study;
use ffdevs_engine::{Explorer, Interval};

use super::{SPIN, solved};
use crate::command::{Folder, assert_has};
use crate::oracle::hull;
use crate::presses;

#[test]
fn groups_have_the_counts_and_the_times_of_brute_force() {
    let mut mixed = 0;
    for solved in solved(100) {
        let mut sequences = BTreeMap::<Vec<_>, (BTreeSet<_>, Vec<Vec<_>>)>::new();
        for run in &solved.runs {
            let sent = run
                .steps
                .iter()
                .flat_map(|step| step.label.outputs.iter().map(|message| (*message, step.time)));
            let (messages, times) = sent.unzip();
            let group = sequences.entry(messages).or_default();
            group.0.insert(run.labels());
            group.1.push(times);
        }
        let expected = sequences.into_iter().map(|(messages, (trajectories, runs))| {
            let times =
                (0..messages.len()).map(|place| hull(runs.iter().map(|times| times[place])));
            let times: Vec<_> = times.collect();
            (messages, trajectories.len() as u128, times)
        });
        let expected: Vec<_> = expected.collect();
        mixed += usize::from(expected.len() > 1 && expected.iter().any(|(_, count, _)| *count > 1));
        for explorer in solved.explorers() {
            let answer = explorer.by_outputs(usize::MAX).unwrap();
            let found = answer.groups().iter().map(|group| {
                let outputs = group.outputs.iter().map(|output| {
                    (
                        (output.port.parse::<char>().unwrap(), output.value.as_integer().unwrap()),
                        output.time,
                    )
                });
                let (messages, times): (Vec<_>, Vec<_>) = outputs.unzip();
                (messages, group.count.exact().unwrap(), times)
            });
            let mut found: Vec<_> = found.collect();
            found.sort_by(|one, other| one.0.cmp(&other.0));
            assert_eq!(found, expected, "{solved}");
            assert!(answer.is_complete());
        }
    }
    assert!(mixed > 8, "{mixed}");
}

#[test]
fn the_counts_of_the_groups_add_up_to_the_total() {
    let answer =
        Folder::new().run("explore four-generators.devs --until 1.9 --by outputs --json", 0).json();
    let count = |object: &serde_json::Value| {
        object["trajectories"].as_str().unwrap().parse::<u128>().unwrap()
    };
    assert_eq!(
        answer["groups"].as_array().unwrap().iter().map(count).sum::<u128>(),
        count(&answer)
    );
    assert_eq!(count(&answer), 75);
}

#[test]
fn groups_that_are_left_out_make_the_answer_incomplete() {
    let (folder, command) = (Folder::new(), "explore light.devs light.csv --until 90 --by outputs");
    let all =
        folder.run(&format!("{command} --json"), 0).json()["groups"].as_array().unwrap().len();
    folder.run(&format!("{command} --max-groups {all}"), 0);
    let printed = folder.run(&format!("{command} --max-groups {}", all - 1), 3);
    assert_has(&printed.out, &["INCOMPLETE", "there are more", "color ! \"white\""]);
    assert_has(&printed.err, &["--max-groups"]);
}

#[test]
fn trajectories_that_fail_have_a_group_of_their_own() {
    let folder = Folder::new();
    folder.write("spin.devs", SPIN);
    folder.write("spin.csv", "earliest,latest,port\n1,3,go\n");
    let answer = folder.run("explore spin.devs spin.csv --by outputs --json", 3).json();
    let complete =
        answer["groups"].as_array().unwrap().iter().map(|group| group["complete"].as_bool());
    assert_eq!(BTreeSet::from_iter(complete), [Some(false), Some(true)].into());
}

/// On a long log the graph is cut into legs, and many groups have one leg's outputs at several places.
#[test]
fn the_groups_of_a_long_log_are_those_of_its_listed_trajectories() {
    let mut groups = 0;
    for seed in 0..12 {
        let folder = Folder::new();
        let rows = presses::rows(40, seed, "button").replace(",0.5,", ",1,");
        folder.write("log.csv", format!("{}{rows}", presses::HEADER));
        let mut study = Study::open(&folder.path("light.devs")).unwrap();
        study.add_log(folder.path("log.csv"), &Default::default());
        let (model, table) = study.load().unwrap();
        let explorer = Explorer::new(&model, &table.scenario).jobs(1);
        let graph = explorer.explore().unwrap();
        if graph.count().exact().unwrap() > 3_000 {
            continue;
        }
        let mut expected = BTreeMap::<Vec<String>, (u128, Vec<Interval>)>::new();
        for run in graph.trajectories() {
            let sent = run.steps().flat_map(|step| {
                step.outputs().map(move |(_, value)| (value.to_string(), step.time()))
            });
            let (values, times): (_, Vec<_>) = sent.unzip();
            let (count, known) = expected.entry(values).or_insert((0, times.clone()));
            *count += 1;
            known.iter_mut().zip(times).for_each(|(known, time)| *known = known.hull(time));
        }
        let answer = explorer.by_outputs(usize::MAX).unwrap();
        let found = answer.groups().iter().map(|group| {
            let (values, times) =
                group.outputs.iter().map(|it| (it.value.to_string(), it.time)).unzip();
            (values, (group.count.exact().unwrap(), times))
        });
        assert_eq!(BTreeMap::from_iter(found), expected, "seed {seed}");
        groups += expected.len();
    }
    assert!(groups > 18, "{groups}");
}
