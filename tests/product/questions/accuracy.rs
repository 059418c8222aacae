//! The least uncertainty that leaves the outcome open.

use ffdevs_engine::{Duration, Explorer, Input, Scenario, Time, Verdict};
use serde_json::{Value, json};

use super::SPIN;
use super::check::Asked;
use crate::command::{Folder, assert_has};
use crate::oracle::{self, Case};

/// The case with so many seconds either way for each row, or for a clock.
fn widened(case: &Case, clock: Option<&'static str>, radius: i64) -> Case {
    let mut case = case.clone();
    case.offsets.extend(clock.map(|clock| (clock, -radius, radius)));
    for row in case.rows.iter_mut().filter(|_| clock.is_none()) {
        (row.earliest, row.latest) = (row.earliest - radius, row.latest + radius);
    }
    case
}

/// The same for the product, to the nanosecond.
fn scenario(case: &Case, clock: Option<&'static str>, radius: Duration) -> Scenario {
    let (secs, own) = (Time::from_secs, if clock.is_none() { radius } else { Duration::ZERO });
    let inputs = case.rows.iter().map(|row| {
        let input =
            Input::between(secs(row.earliest) - own, secs(row.latest) + own, row.port.to_string());
        let input = row.source.into_iter().fold(input.value(row.value), Input::source);
        row.clock.into_iter().fold(input, Input::clock)
    });
    let scenario = Scenario::new(inputs).start(secs(case.start.unwrap())).until(secs(case.until));
    clock.into_iter().fold(scenario, |scenario, clock| scenario.offset(clock, -radius, radius))
}

#[test]
fn the_threshold_agrees_with_brute_force_and_is_the_least_to_the_nanosecond() {
    let (mut positive, mut none, mut of_clocks) = (0, 0, 0);
    for seed in oracle::seeds(40) {
        let (mut case, mut rng) = (Case::random(seed), fastrand::Rng::with_seed(!seed));
        case.rows.truncate(2);
        case.rows.iter_mut().for_each(|row| row.latest = row.earliest);
        case.rows.sort_by_key(|row| row.earliest);
        (case.start, case.offsets) = (Some(0), Vec::new());
        let (clock, (model, given)) = (case.rows[0].stamped_by(), case.load());
        let radii = [0, 1, 2].map(|radius| widened(&case, clock, radius));
        let Ok(runs) = radii.iter().map(Case::every_run).collect::<Result<Vec<_>, _>>() else {
            continue;
        };
        for asked in [None, Some(Asked::random(&mut rng, &case, &model))] {
            let claim = asked.as_ref().map(|asked| &asked.claim);
            let about = format!("{claim:?} of {clock:?}, seed {seed}:\n{case}");
            let [answer, plain] = [true, false].map(|unions| {
                let explorer = Explorer::new(&model, &given).unions(unions).max_instant_steps(500);
                explorer.accuracy(claim, clock).unwrap()
            });
            assert_eq!(
                (answer.at_least(), answer.at_most()),
                (plain.at_least(), plain.at_most()),
                "{about}"
            );
            if !answer.is_complete() {
                assert!(answer.at_least() > Duration::from_secs(2), "{answer}{about}");
                continue;
            }
            for (radius, runs) in (0..).map(Duration::from_secs).zip(&runs) {
                let is_open = match &asked {
                    Some(asked) => asked.verdict(&case, runs) == Verdict::Depends,
                    None => oracle::trajectories(runs).len() > 1,
                };
                assert_eq!(
                    answer.threshold().is_some_and(|least| least <= radius),
                    is_open,
                    "{answer}{about}"
                );
            }
            let is_open = |radius| {
                let scenario = scenario(&case, clock, radius);
                let explorer = Explorer::new(&model, &scenario);
                match claim {
                    Some(claim) => explorer.check(claim).unwrap().verdict() == Verdict::Depends,
                    None => explorer.explore().unwrap().count().exact() != Some(1),
                }
            };
            let least = answer.threshold();
            assert!(least.is_none_or(is_open), "{answer}{about}");
            let below = least.unwrap_or(Duration::from_secs(1000)) - Duration::from_nanos(1);
            assert!(below < Duration::ZERO || !is_open(below), "{answer}{about}");
            positive += usize::from(least > Some(Duration::from_nanos(1)));
            none += usize::from(least.is_none());
            of_clocks += usize::from(least.is_some() && clock.is_some());
        }
    }
    assert!(positive > 8 && none > 5 && of_clocks > 4, "{positive}, {none}, {of_clocks}");
}

fn light(rows: &str, flags: &str, status: i32) -> Value {
    let folder = Folder::new();
    folder.write("rows.csv", rows);
    folder.run(&format!("accuracy light.devs rows.csv --json {flags}"), status).json()
}

#[test]
fn the_light_has_one_outcome_below_half_a_second() {
    let (folder, command) = (Folder::new(), "accuracy light.devs light.csv --until 120");
    assert_eq!(folder.run(&format!("{command} --json"), 0).json()["threshold"], 0.5);
    assert_has(
        &folder.run(command, 0).out,
        &["one outcome while every time is good to better than 0.5 s"],
    );
}

#[test]
fn an_offset_grows_about_its_own_midpoint() {
    let rows = "time,port,source\n40,button,door\n";
    assert_eq!(light(rows, "--until 55 --of door", 0)["threshold"], 5);
    assert_eq!(light(rows, "--until 55 --of door --offset door=1..3", 0)["threshold"], 3);
    let refused = Folder::new().run("accuracy light.devs light.csv --of door", 2);
    assert_has(&refused.err, &["door"]);
}

#[test]
fn uncertainties_that_leave_no_choice_of_times_are_passed_over() {
    let rows = "time,uncertainty,port\n12,3,button\n10,3,button\n";
    assert_eq!(light(rows, "--until 20 --ordered", 0)["threshold"], 1.000_000_001);
}

#[test]
fn the_default_start_and_horizon_move_with_the_rows() {
    let folder = Folder::new();
    folder.write(
        "log.csv",
        "time,uncertainty,port\n2024-05-13 15:00:00,1,button\n2024-05-13 15:00:30,1,button\n",
    );
    let printed = folder.run("accuracy light.devs log.csv", 0);
    assert_has(&printed.out, &["good to better than 2.5 s", "14:59:57.5 to 15:00:32.5"]);
    assert_eq!(printed.err, "");
    folder
        .write("exact.csv", "time,port\n2024-05-13 15:00:00,button\n2024-05-13 15:00:30,button\n");
    for (uncertainty, is_one) in [("2.499999999", true), ("2.5", false)] {
        let explore = format!("explore light.devs exact.csv --json --uncertainty {uncertainty}");
        assert_eq!(folder.run(&explore, 0).json()["trajectories"] == "1", is_one);
    }
}

#[test]
fn a_midpoint_on_a_half_nanosecond_gives_no_wrong_threshold() {
    let one = "earliest,latest,port\n44,44.000000001,button\n";
    assert_eq!(light(one, "--until 55", 0)["threshold"], 1);
    // They can tie at 1 s. Ends that are rounded to whole nanoseconds cannot show just that.
    let answer = light(
        "earliest,latest,port\n10,10.000000001,button\n12,12.000000001,button\n",
        "--until 30",
        3,
    );
    assert_eq!([&answer["at_least"], &answer["at_most"]], [&json!(1), &json!(1.000_000_001)]);
}

#[test]
fn an_incomplete_search_gives_bounds_and_no_threshold() {
    let folder = Folder::new();
    folder.write("spin.devs", SPIN.replace("state lost {}", "var n = 0"));
    folder.write("spin.csv", "time,port\n1,go\n");
    let command =
        "accuracy spin.devs spin.csv --until 5 --never Spin.n>0 --max-instant-steps 200 --json";
    let answer = folder.run(command, 3).json();
    assert_eq!((answer.get("threshold"), &answer["at_least"]), (None, &json!(1)));
    assert_eq!(answer["failures"][0]["parts"], json!(["Spin"]));
    for limit in ["--max-nodes 3", "--timeout 0s"] {
        let printed = folder.run(&format!("accuracy light.devs light.csv --until 120 {limit}"), 3);
        assert_has(&printed.out, &["INCOMPLETE", "at least 0 s"]);
    }
}
