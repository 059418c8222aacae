//! Priorities, preemption and locks, against a plain simulator.

mod plain;
mod system;

use fastrand::Rng;
use ffdevs_engine::internal::{Extreme, Measure, RealTimeSearches};
use ffdevs_engine::real_time::{Bounds, Kind, Schedulability};
use ffdevs_engine::{Explorer, Interval, Seconds, Witness};

use self::plain::{Kernel, Task};
use self::system::System;
use super::brute_force::Met;
use super::compile;
use crate::oracle::{self, Attos, Choice, SECOND, choice_of};

const MEASURES: [Measure; 3] = [Measure::Response, Measure::Slack, Measure::Blocked];

impl Task {
    fn measure(&self, measure: Measure) -> Option<Attos> {
        match measure {
            _ if self.is_dropped || !self.has_output => None,
            Measure::Response => Some(self.finish - self.release),
            Measure::Slack => self.deadline.map(|deadline| deadline - self.finish),
            Measure::Blocked => Some(self.blocked),
        }
    }

    fn is_of(&self, bounds: &Bounds) -> bool {
        bounds.part() == format!("p{}", self.part) && bounds.state() == format!("s{}", self.state)
    }

    fn is_mandatory_miss(&self) -> bool {
        !self.is_optional && self.measure(Measure::Slack).is_some_and(|slack| slack < 0)
    }
}

fn interval(bounds: &Bounds, measure: Measure) -> Option<Interval> {
    match measure {
        Measure::Response => bounds.response(),
        Measure::Slack => bounds.slack(),
        Measure::Blocked => bounds.blocked(),
    }
}

/// The tasks of one schedule, as the plain simulator gives them.
fn tasks_of(answer: &Schedulability) -> Vec<Task> {
    let tasks = answer.schedule().unwrap().iter().map(|task| Task {
        part: task.part()[1..].parse().unwrap(),
        start: task.start().as_attos(),
        finish: task.finish().as_attos(),
        state: task.state().name()[1..].parse().unwrap(),
        has_output: task.kind() != Kind::Input,
        is_optional: task.is_optional(),
        is_dropped: task.is_dropped(),
        release: task.release().as_attos(),
        deadline: task.deadline().map(Seconds::as_attos),
        blocked: task.blocked().map_or(0, Seconds::as_attos),
        preemptions: task.slices().count() - 1,
    });
    tasks.collect()
}

/// The tasks at a witness's times, and whether they end in a deadlock.
fn replay(system: &System, witness: &Witness) -> (Vec<Task>, bool) {
    let (choice, longest) = (choice_of(witness), &mut |_, most| most);
    let fits = |(time, row): (&Attos, &[i64; 2])| {
        (row[0] as Attos * SECOND..=row[1] as Attos * SECOND).contains(time)
    };
    assert!(choice.inputs.iter().zip(&system.rows).all(fits), "{choice:?} for\n{system}");
    let kernel = Kernel::run(system, choice, longest);
    (kernel.tasks, kernel.is_deadlocked)
}

/// Calls `test` with each random system whose search is small, and the answer for all its schedules.
fn each_system(
    count: u64,
    mut test: impl FnMut(&System, &Explorer<'_>, &Schedulability, &mut Rng, &str),
) {
    for seed in oracle::seeds(count) {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng);
        let (model, scenario) = (compile(&system.to_string()), system.scenario());
        let explorer = Explorer::new(&model, &scenario).jobs(1);
        let all = explorer.clone().max_nodes(150).schedulability(&system.policy()).unwrap();
        let about = format!("seed {seed}:\n{system}\n{all}");
        assert!(all.extent().failures().is_empty(), "{:?} for {about}", all.extent().failures());
        if all.extent().is_complete() {
            test(&system, &explorer, &all, rng, &about);
        }
    }
}

#[test]
fn a_random_schedule_is_the_plain_simulators_and_lies_within_the_bounds() {
    let mut met = Met::default();
    each_system(100, |system, explorer, all, rng, about| {
        for _ in 0..6 {
            let quarters = &mut |least: Attos, most: Attos| {
                least + (most - least) * rng.i128(-1..=5).clamp(0, 4) / 4
            };
            let inputs = system
                .rows
                .iter()
                .map(|row| quarters(row[0] as Attos * SECOND, row[1] as Attos * SECOND));
            let choice = Choice { inputs: inputs.collect(), ..Choice::default() };
            let Kernel { choice, mut tasks, is_deadlocked, .. } =
                Kernel::run(system, choice, quarters);
            let one = explorer.schedule(&system.policy(), Some(&choice.to_witness())).unwrap();
            let mut found = tasks_of(&one);
            tasks.iter_mut().filter(|_| !system.has_locks()).for_each(|task| task.blocked = 0);
            [&mut found, &mut tasks].into_iter().for_each(|tasks| tasks.sort());
            assert_eq!(
                (&found, one.can_deadlock()),
                (&tasks, is_deadlocked),
                "{choice:?} for {about}"
            );

            let is_wrong = is_deadlocked || tasks.iter().any(Task::is_mandatory_miss);
            assert!(!is_wrong || all.is_schedulable() == Some(false), "{choice:?} for {about}");
            assert!(!is_deadlocked || all.can_deadlock(), "{choice:?} for {about}");
            for task in tasks.iter().filter(|task| task.has_output) {
                let bounds = all.tasks().iter().find(|it| task.is_of(it));
                let covers =
                    |bounds, measure| match (task.measure(measure), interval(bounds, measure)) {
                        (Some(value), Some(interval)) => {
                            interval.contains(Seconds::from_attos(value))
                        }
                        (value, _) => {
                            value.is_none() || (measure == Measure::Blocked && !system.has_locks())
                        }
                    };
                let is_covered = bounds.is_some_and(|it| {
                    (it.can_drop() || !task.is_dropped)
                        && MEASURES.iter().all(|&measure| covers(it, measure))
                });
                assert!(is_covered, "{task:?} at {choice:?} is outside the bounds of {about}");
            }
            met.note("a deadlock", is_deadlocked);
            met.note("a drop", tasks.iter().any(|task| task.is_dropped));
            met.note(
                "a preempted input task",
                tasks.iter().any(|it| !it.has_output && it.preemptions > 0),
            );
            met.note("two preemptions", tasks.iter().any(|task| task.preemptions > 1));
            met.note(
                &format!("blocked under {:?}", system.locking),
                tasks.iter().any(|it| it.blocked > 0),
            );
        }
    });
    met.assert_each_at_least(5);
}

#[test]
fn each_closed_bound_and_each_miss_has_a_witness_that_reaches_it() {
    let mut met = Met::default();
    each_system(60, |system, explorer, all, _, about| {
        if all.is_schedulable() == Some(false) {
            let (tasks, is_deadlocked) = replay(system, all.witness().unwrap());
            let is_shown = if all.can_deadlock() {
                is_deadlocked
            } else {
                tasks.iter().any(Task::is_mandatory_miss)
            };
            assert!(is_shown, "{:?} shows nothing for {about}", all.witness());
        }
        met.note("a miss", all.is_schedulable() == Some(false));
        for (bounds, measure) in
            all.tasks().iter().flat_map(|it| MEASURES.map(|measure| (it, measure)))
        {
            let Some(Interval { min, max, min_open, max_open, .. }) = interval(bounds, measure)
            else {
                continue;
            };
            for (end, is_open, is_upper) in [(min, min_open, false), (max, max_open, true)] {
                let extreme = Extreme {
                    state: bounds.state().to_owned(),
                    measure,
                    is_upper,
                    value: end.whole_nanos(),
                };
                let witness = explorer.reaching(&system.policy(), bounds.part(), &extreme).unwrap();
                assert_eq!(
                    witness.is_none(),
                    is_open,
                    "{extreme:?} of {} for {about}",
                    bounds.part()
                );
                let reaches = |task: &Task| {
                    task.is_of(bounds) && task.measure(measure) == Some(end.as_attos())
                };
                let tasks = witness.as_ref().map(|witness| replay(system, witness).0);
                assert!(
                    tasks.as_ref().is_none_or(|tasks| tasks.iter().any(reaches)),
                    "{witness:?} does not reach {extreme:?} of {} for {about}",
                    bounds.part()
                );
                let preempted =
                    |task: &Task| reaches(task) && (task.preemptions > 0 || task.blocked > 0);
                met.note("an open bound", is_open);
                met.note(
                    &format!("{measure:?} of a task that is held up"),
                    min < max && tasks.iter().flatten().any(preempted),
                );
            }
        }
    });
    met.assert_each_at_least(1);
}
