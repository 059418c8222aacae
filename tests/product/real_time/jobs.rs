//! Random sets of one-shot jobs under `edf`, against a plain scheduler run at every point of a grid.

use std::fmt::Write;

use ffdevs_engine::real_time::Policy;
use ffdevs_engine::{Explorer, Interval, Scenario, Time};

use super::compile;

/// With three uncertain times, every ordering of them has a point on a grid of quarters.
const UNCERTAIN: usize = 3;
const GRID: i64 = 4;

struct Job {
    /// The windows of its release and of its cost, in seconds.
    windows: [[i64; 2]; 2],
    deadline: i64,
    is_optional: bool,
}

fn generate(random: &mut fastrand::Rng) -> Vec<Job> {
    let job = |_| Job {
        windows: [[random.i64(0..5); 2], [random.i64(0..3); 2]],
        deadline: random.i64(3..12),
        is_optional: random.u8(0..3) == 0,
    };
    let mut jobs: Vec<_> = (0..4).map(job).collect();
    for _ in 0..UNCERTAIN {
        let window = &mut jobs[random.usize(0..4)].windows[usize::from(random.u8(0..3) == 0)];
        window[1] = window[0] + random.i64(1..3);
    }
    jobs
}

fn text(jobs: &[Job]) -> String {
    let mut text = String::new();
    for (index, Job { windows: [[a, b], [c, d]], deadline, is_optional }) in jobs.iter().enumerate()
    {
        let class = if *is_optional { "optional" } else { "" };
        let state = format!(
            "deadline {deadline} s  cost output [{c} s, {d} s]  after [{a} s, {b} s] -> done"
        );
        writeln!(
            text,
            "atomic J{index} {{ {class} state waiting {{ {state} }}  state done {{}} }}"
        )
        .unwrap();
    }
    let parts: Vec<_> = (0..jobs.len()).map(|index| format!("part j{index} = J{index}")).collect();
    format!("{text}coupled Jobs {{ {} }}", parts.join("  "))
}

/// Each job that is released, with its finish unless it is dropped. `times` are in steps of the grid.
fn run(jobs: &[Job], times: &[[i64; 2]], until: i64) -> Vec<(usize, Option<i64>)> {
    let mut left: Vec<_> = (0..jobs.len()).filter(|&job| times[job][0] <= until * GRID).collect();
    left.sort_by_key(|&job| (jobs[job].is_optional, jobs[job].deadline));
    let (mut now, mut dropped, mut fates) = (0, vec![false; jobs.len()], Vec::new());
    while let Some(soonest) = left.iter().map(|&job| times[job][0]).min() {
        now = now.max(soonest);
        let ready: Vec<_> = left.iter().copied().filter(|&job| times[job][0] <= now).collect();
        let mut ahead = now;
        for &job in &ready {
            let finish = ahead + jobs[job].windows[1][1] * GRID;
            dropped[job] |= jobs[job].is_optional && finish > jobs[job].deadline * GRID;
            ahead = if dropped[job] { ahead } else { finish };
        }
        now += if dropped[ready[0]] { 0 } else { times[ready[0]][1] };
        fates.push((ready[0], (!dropped[ready[0]]).then_some(now)));
        left.retain(|&job| job != ready[0]);
    }
    fates
}

fn grid(jobs: &[Job]) -> Vec<Vec<[i64; 2]>> {
    jobs.iter().fold(vec![Vec::new()], |points, job| {
        let [releases, costs] = job.windows.map(|[least, most]| least * GRID..=most * GRID);
        let own: Vec<_> =
            releases.flat_map(|it| costs.clone().map(move |cost| [it, cost])).collect();
        points
            .iter()
            .flat_map(|point| own.iter().map(move |it| [&point[..], &[*it]].concat()))
            .collect()
    })
}

/// An end that lies between two whole seconds stands for an open one.
fn hull(values: &[i64]) -> Option<Interval> {
    let (least, most) = (*values.iter().min()?, *values.iter().max()?);
    let ends = [least.div_euclid(GRID), -(-most).div_euclid(GRID)].map(Time::from_secs);
    Some(Interval::closed(ends[0], ends[1]).opened(least % GRID != 0, most % GRID != 0))
}

#[test]
fn bounds_drops_and_witnesses_are_those_of_brute_force() {
    let mut misses = 0;
    for seed in 0..300 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (jobs, until) = (generate(random), random.i64(3..9));
        let mut seen = vec![(false, Vec::new(), Vec::new()); jobs.len()];
        for times in grid(&jobs) {
            for (job, finish) in run(&jobs, &times, until) {
                seen[job].0 |= finish.is_none();
                seen[job].1.extend(finish.map(|finish| finish - times[job][0]));
                seen[job].2.extend(finish.map(|finish| jobs[job].deadline * GRID - finish));
            }
        }
        let expected = seen.iter().enumerate().filter(|(_, it)| it.0 || !it.1.is_empty());
        let expected: Vec<_> =
            expected.map(|(job, it)| (format!("j{job}"), it.0, hull(&it.1), hull(&it.2))).collect();

        let (text, scenario) = (text(&jobs), Scenario::default().until(Time::from_secs(until)));
        let model = compile(&text);
        let explorer =
            Explorer::new(&model, &scenario).unions(seed % 4 != 0).reductions(seed % 3 == 0);
        let answer = explorer.schedulability(&Policy::edf()).unwrap();
        let found = answer
            .tasks()
            .iter()
            .map(|it| (it.part().to_owned(), it.can_drop(), it.response(), it.slack()));
        assert_eq!(found.collect::<Vec<_>>(), expected, "until {until}\n{text}");
        assert_eq!(answer.is_schedulable(), Some(answer.witness().is_none()), "{text}");
        if let Some(witness) = answer.witness() {
            let replayed = explorer.schedule(&Policy::edf(), Some(witness)).unwrap();
            assert_eq!(replayed.is_schedulable(), Some(false), "until {until}\n{text}");
            misses += 1;
        }
    }
    assert!((30..270).contains(&misses), "{misses} of the sets miss a deadline");
}
