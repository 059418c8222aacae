//! Whether a verdict is pending, against the verdict at a later horizon.

use fastrand::Rng;
use ffdevs_engine::real_time::Policy;
use ffdevs_engine::{Explorer, Method, Scenario, Time, Verdict};
use serde_json::Value;

use super::check::Asked;
use super::reductions::independent;
use crate::oracle::{self, Case};

/// The same model with only the rows that surely come by the horizon, unless one may or may not.
fn cut_off(case: &Case) -> Option<Scenario> {
    let mut kept = Case { offsets: Vec::new(), ..case.clone() };
    kept.rows.retain(|row| row.latest <= case.until);
    let is_clear =
        case.rows.iter().all(|row| row.latest <= case.until || row.earliest > case.until);
    (is_clear && case.offsets.is_empty()).then(|| kept.load().1)
}

/// A horizon by which what is pending has come, or one well past the case's own.
fn later(json: &str, case: &Case) -> Time {
    let answer: Value = serde_json::from_str(json).unwrap();
    Time::from_secs(answer["pending_at"]["max"].as_i64().unwrap_or(case.until + 12))
}

#[test]
fn a_verdict_is_pending_just_if_a_later_horizon_changes_it() {
    // For a verdict that depends and one that does not: how many were not pending, and were.
    let (mut seen, mut unsettled) = ([[0; 2]; 2], 0);
    for seed in oracle::seeds(150) {
        let case = if seed % 3 == 0 { independent(seed) } else { Case::random(seed) };
        let case = if seed % 5 == 0 { case.padded() } else { case };
        let (Some(rows), (model, scenario)) = (cut_off(&case), case.load()) else { continue };
        let explorer = |scenario| {
            Explorer::new(&model, scenario).jobs(1).max_instant_steps(200).max_nodes(1500)
        };
        let mut rng = Rng::with_seed(seed);
        for turn in 0..8 {
            let claim = Asked::random(&mut rng, &case, &model).claim;
            let Ok(check) = explorer(&scenario).unions(turn != 0).check(&claim) else { continue };
            let Some(is_pending) = check.is_pending() else {
                unsettled += usize::from(check.extent().is_complete());
                continue;
            };
            let longer = rows.clone().until(later(&check.to_json(), &case));
            let plain = Explorer::new(&model, &longer).jobs(1).reductions(false);
            let then = plain.max_instant_steps(200).max_nodes(1500).check(&claim).unwrap();
            if then.verdict() != Verdict::Unknown {
                let about = format!("{claim} for seed {seed}:\n{case}\n{check:?}\n{then:?}");
                assert_eq!(then.verdict() != check.verdict(), is_pending, "{about}");
                seen[usize::from(check.verdict() == Verdict::Depends)][usize::from(is_pending)] +=
                    1;
            }
            // An enclosure may see too much ahead, and never too little.
            let loose =
                explorer(&scenario).method(Method::Interval).refine(0).check(&claim).unwrap();
            let is_missed = is_pending && loose.is_pending() == Some(false);
            assert!(!is_missed, "{claim} for seed {seed}:\n{case}\n{loose:?}");
        }
    }
    let settled: usize = seen.iter().flatten().sum();
    assert!(seen.iter().flatten().all(|&count| count >= 3), "{seen:?}");
    assert!(unsettled < settled / 4, "{unsettled} unsettled, and {seen:?}");
}

#[test]
fn a_miss_is_pending_just_if_a_later_horizon_has_one() {
    let mut seen = [0; 2];
    for seed in oracle::seeds(150) {
        let case = Case::random_tasks(seed);
        let (Some(rows), (model, scenario)) = (cut_off(&case), case.load()) else { continue };
        let policy = [Policy::precise, Policy::imprecise, Policy::edf][seed as usize % 3]();
        let ask = |scenario: &Scenario| {
            let explorer = Explorer::new(&model, scenario).jobs(1).max_instant_steps(200);
            explorer.max_nodes(3000).schedulability(&policy).unwrap()
        };
        let answer = ask(&scenario);
        let (Some(true), Some(is_pending)) = (answer.is_schedulable(), answer.is_pending()) else {
            continue;
        };
        // A task can be released after its deadline.
        let horizon = later(&answer.to_json(), &case) + ffdevs_engine::Duration::from_secs(10);
        if let Some(is_schedulable) = ask(&rows.until(horizon)).is_schedulable() {
            assert_eq!(!is_schedulable, is_pending, "seed {seed}:\n{case} {policy}\n{answer:?}");
            seen[usize::from(is_pending)] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count >= 3), "{seen:?}");
}
