//! `rt` against the oracle's scheduler, on random models under each policy.

use std::collections::BTreeMap;

use fastrand::Rng;
use ffdevs_engine::real_time::Schedulability;
use ffdevs_engine::{Explorer, Interval, Seconds};

use crate::oracle::{self, Case, Choice, Policy, Task, choice_of, hull, tasks_of};

/// What is said of one state's output tasks: whether one can be missed or dropped, and the bounds
/// on their response and their slack.
type Bounds = (bool, bool, Option<Interval>, Option<Interval>);

fn expected_bounds<'a>(
    tasks: impl Iterator<Item = &'a Task>,
) -> BTreeMap<(String, String), Bounds> {
    let mut states = BTreeMap::<_, Vec<_>>::new();
    for task in tasks.filter(|task| task.kind != "input") {
        states.entry((task.part.clone(), format!("s{}", task.state))).or_default().push(task);
    }
    let bounds = |tasks: Vec<&Task>| {
        let over_runs = |measure: fn(&Task) -> Option<i128>| {
            let values: Vec<_> =
                tasks.iter().filter(|task| !task.is_dropped).filter_map(|it| measure(it)).collect();
            (!values.is_empty()).then(|| hull(values))
        };
        (
            tasks.iter().any(|task| task.is_missed()),
            tasks.iter().any(|task| task.is_dropped),
            over_runs(|task| Some(task.finish - task.release)),
            over_runs(|task| Some(task.deadline? - task.finish)),
        )
    };
    states.into_iter().map(|(state, tasks)| (state, bounds(tasks))).collect()
}

fn found_bounds(answer: &Schedulability) -> BTreeMap<(String, String), Bounds> {
    let entries = answer.tasks().iter().map(|it| {
        let bounds = (it.can_miss(), it.can_drop(), it.response(), it.slack());
        ((it.part().to_owned(), it.state().to_owned()), bounds)
    });
    entries.collect()
}

fn has_mandatory_miss(tasks: &[Task]) -> bool {
    tasks.iter().any(|task| task.is_missed() && !task.is_optional)
}

/// Each random case under each policy, with a text that says how to run it by hand.
fn cases(count: u64) -> impl Iterator<Item = (Case, Policy, Rng, String)> {
    oracle::seeds(count).flat_map(|seed| {
        let (case, mut rng) = (Case::random_tasks(seed), Rng::with_seed(seed));
        let case = if seed % 4 == 3 { case.padded() } else { case };
        Policy::each(&mut rng).map(|policy| {
            let about = format!("seed {seed}:\n{case} --policy {}", policy.load());
            (case.clone(), policy, rng.fork(), about)
        })
    })
}

/// Counts how often each thing was met, so that a test can show that it was put to the test.
#[derive(Debug, Default)]
pub(super) struct Met(BTreeMap<String, usize>);

impl Met {
    pub(super) fn note(&mut self, thing: &str, is_met: bool) {
        *self.0.entry(thing.to_owned()).or_default() += usize::from(is_met);
    }

    pub(super) fn assert_each_at_least(&self, least: usize) {
        println!("{self:?}");
        assert!(!self.0.is_empty() && self.0.values().all(|&count| count >= least), "{self:?}");
    }
}

#[test]
fn the_bounds_over_all_schedules_are_those_of_brute_force() {
    let mut met = Met::default();
    for (case, policy, _, about) in cases(150) {
        let Ok(schedules) = case.every_schedule(policy) else { continue };
        let (model, scenario) = case.load();
        let answer = Explorer::new(&model, &scenario).jobs(1).schedulability(&policy.load());
        let answer = answer.unwrap_or_else(|error| panic!("{error}, for {about}"));
        assert!(answer.extent().is_complete(), "{answer:?} for {about}");
        assert_eq!(found_bounds(&answer), expected_bounds(schedules.iter().flatten()), "{about}");
        let misses = schedules.iter().filter(|tasks| has_mandatory_miss(tasks)).count();
        assert_eq!(answer.is_schedulable(), Some(misses == 0), "{about}");
        if misses > 0 {
            let choice = choice_of(answer.witness().unwrap());
            assert!(case.allows(&choice), "{choice:?} is impossible for {about}");
            let (_, tasks) = case.schedule_filling(policy, choice, |_, most| most).unwrap();
            assert!(
                has_mandatory_miss(&tasks),
                "{answer:?} has no miss at its witness for {about}"
            );
        }
        let (name, is_open) = (policy.load().to_string(), schedules.len() > 1);
        let name = name.split(' ').next().unwrap();
        let any = |holds: fn(&Task) -> bool| is_open && schedules.iter().flatten().any(holds);
        met.note(&format!("{name}: schedulable"), is_open && misses == 0);
        met.note(&format!("{name}: some schedules miss"), 0 < misses && misses < schedules.len());
        met.note("a drop", any(|task| task.is_dropped));
        met.note("a passed state", any(|task| task.kind == "passed"));
        met.note("a confluent task", any(|task| task.kind == "confluent"));
    }
    met.assert_each_at_least(3);
}

/// This needs no grid, so it also covers the cases that are too large for one.
#[test]
fn a_random_schedule_is_that_of_brute_force_and_lies_within_the_bounds() {
    let mut met = Met::default();
    for (case, policy, mut rng, about) in cases(150) {
        let (model, scenario) = case.load();
        let explorer = Explorer::new(&model, &scenario).jobs(1);
        let choices = case.choices(2);
        let schedules = (0..3).map_while(|_| {
            let choice = choices[rng.usize(..choices.len())].clone();
            let quarters = |least, most| least + (most - least) * rng.i128(0..=4) / 4;
            case.schedule_filling(policy, choice, quarters).ok()
        });
        let schedules: Vec<(Choice, _)> = schedules.collect();
        let all = explorer.clone().max_nodes(500).max_instant_steps(200);
        let all = all.schedulability(&policy.load()).unwrap();
        let bounds = found_bounds(&all);
        for (choice, tasks) in &schedules {
            let replayed = explorer.schedule(&policy.load(), Some(&choice.to_witness()));
            let replayed = replayed.unwrap_or_else(|error| panic!("{error}, for {about}"));
            assert_eq!(&tasks_of(&replayed), tasks, "{choice:?} for {about}");
            for task in tasks.iter().filter(|it| it.kind != "input" && all.extent().is_complete()) {
                let (can_miss, can_drop, response, _) =
                    bounds[&(task.part.clone(), format!("s{}", task.state))];
                let took = Seconds::from_attos(task.finish - task.release);
                let is_covered = match task.is_dropped {
                    true => can_drop,
                    false => {
                        response.is_some_and(|it| it.contains(took))
                            && (can_miss || !task.is_missed())
                    }
                };
                assert!(is_covered, "{task:?} is outside {all:?} for {about}");
            }
            for kind in ["input", "output", "confluent", "passed"] {
                met.note(kind, tasks.iter().any(|task| task.kind == kind));
            }
            met.note("several uncertain costs", choice.costs.values().flatten().count() > 3);
        }
    }
    met.assert_each_at_least(20);
}
