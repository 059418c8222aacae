//! Estimates against chances that are known exactly.

use ffdevs_engine::{
    Claim, Duration, Explorer, Input, Likelihood, Scenario, ScenarioError, Time, Verdict,
};
use ffdevs_models::language;

use super::check::Asked;
use super::{SPIN, solved};
use crate::command::{Folder, assert_has};

const SAMPLES: u64 = 4_000;

/// Counts the messages that come by a deadline.
const GATE: &str = "
    atomic Gate(limit = 1 s) {
      in go
      var count = 0
      state open { after limit -> shut  on go stay { count = count + 1 } }
      state shut {}
    }";

fn row(earliest: i64, latest: i64) -> Input {
    Input::between(Time::from_secs(earliest), Time::from_secs(latest), "go")
}

fn estimate(
    model: &str,
    scenario: &Scenario,
    never: &str,
    samples: u64,
) -> Result<Likelihood, ScenarioError> {
    let model = language::compile("model.devs", model, &[]).unwrap();
    let claim = Claim::Never(language::property(never, &model).unwrap());
    Explorer::new(&model, scenario).max_instant_steps(50).likelihood(&claim, samples, 0)
}

/// Four standard errors leave the test to the sampler, and not to the luck of one seed.
#[track_caller]
fn assert_chance(model: &str, scenario: &Scenario, never: &str, chance: f64) {
    let found = estimate(model, scenario, never, SAMPLES).unwrap();
    let error = (chance * (1.0 - chance) / SAMPLES as f64).sqrt();
    assert!(
        found.is_complete() && (found.estimate().unwrap() - chance).abs() < 4.0 * error,
        "{found}"
    );
}

#[test]
fn the_second_press_comes_before_white_one_time_in_eight_for_any_number_of_threads() {
    let folder = Folder::new();
    folder.write(
        "light.devs",
        folder
            .read("light.devs")
            .replacen("on button -> called", "on button -> called { calls = calls + 1 }", 1)
            .replace("out color", "out color  var calls = 0"),
    );
    let ask = |flags: &str| {
        let command = format!(
            "check light.devs light.csv --until 120 --never Light.calls>1 --likelihood {flags}"
        );
        folder.run(&command, 1)
    };
    let answer = ask("--json --jobs 1").json();
    assert_eq!(answer["verdict"], "depends");
    let [low, high] = ["low", "high"].map(|end| answer["likelihood"][end].as_f64().unwrap());
    assert!(low < 0.125 && 0.125 < high && high - low < 0.014, "{answer}");
    assert_eq!(ask("--json --jobs 5").json(), answer);
    assert_ne!(
        ask("--json --seed 1").json()["likelihood"]["violations"],
        answer["likelihood"]["violations"]
    );
    assert_has(
        &ask("--samples 50").out,
        &["depends on how", "Estimate", "of 50 random runs", "uniform"],
    );
}

#[test]
fn rows_on_one_stamp_are_order_statistics() {
    let scenario = Scenario::new(vec![row(0, 4).source("log"); 11]);
    assert_chance(
        GATE,
        &scenario,
        "Gate.count > 1",
        1.0 - 0.75_f64.powi(11) - 11.0 * 0.25 * 0.75_f64.powi(10),
    );
}

#[test]
fn the_median_of_a_thousand_rows_on_one_stamp_is_as_often_early_as_late() {
    let found = estimate(
        GATE,
        &Scenario::new(vec![row(0, 2).source("log"); 1001]),
        "Gate.count > 500",
        200,
    );
    assert!((70..130).contains(&found.unwrap().violations()));
}

#[test]
fn rows_that_overlap_in_part_are_uniform_given_their_order() {
    // Of the volume of 6 that is in order, 3.5 has the first row below 1.
    let rows = [row(0, 2), row(1, 3), row(2, 4)];
    let ordered = Scenario::new(rows.clone().map(|row| row.source("log")));
    let [first, second, third] = rows;
    for scenario in [ordered, Scenario::new([first, second.after(0), third.after(1)])] {
        assert_chance(GATE, &scenario, "Gate.count > 0", 3.5 / 6.0);
    }
}

#[test]
fn an_offset_is_weighed_by_the_room_that_it_leaves_after_the_start() {
    // The sum of the two has a triangle over [-2, 2] for its density.
    let scenario = Scenario::new([row(-1, 1).clock("log")]).start(Time::ZERO);
    let second = Duration::from_secs(1);
    assert_chance(GATE, &scenario.offset("log", -second, second), "Gate.count > 0", 0.75);
}

#[test]
fn drift_and_delays_are_uniform() {
    let drifting =
        Scenario::new([row(0, 0).clock("log"), row(2, 2).clock("log")]).drift("log", 750_000_000);
    assert_chance(GATE, &drifting, "Gate.count > 1", 0.5 / 3.0);
    let model = GATE.replace("after limit", "after [0 s, 4 s]");
    assert_chance(&model, &Scenario::new([row(3, 3)]), "Gate.count > 0", 0.25);
}

/// So many rows, each after the one before.
fn linked(row: &Input, count: usize) -> impl Iterator<Item = Input> {
    (0..count).map(|index| index.checked_sub(1).into_iter().fold(row.clone(), Input::after))
}

/// The runs of a chain are not independent, so this allows twice as much as [`assert_chance`].
#[track_caller]
fn assert_chance_by_chains(scenario: &Scenario, never: &str, chance: f64) {
    let found = estimate(GATE, scenario, never, SAMPLES).unwrap();
    let (error, (low, high)) =
        ((chance * (1.0 - chance) / SAMPLES as f64).sqrt(), found.interval());
    assert!(found.is_complete() && found.chains() == Some(SAMPLES / 16), "{found}");
    assert!((found.estimate().unwrap() - chance).abs() < 8.0 * error, "{chance}: {found}");
    assert!(low < chance && chance < high && high - low > 12.0 * error, "{chance}: {found}");
    assert_has(&found.to_string(), &["not independent", "Markov chains"]);
}

#[test]
fn links_that_chance_seldom_meets_are_sampled_by_chains_as_order_statistics() {
    let scenario = Scenario::new(linked(&row(0, 4), 14));
    let (none, one) = (0.75_f64.powi(14), 14.0 * 0.25 * 0.75_f64.powi(13));
    assert_chance_by_chains(&scenario, "Gate.count > 0", 1.0 - none);
    assert_chance_by_chains(&scenario, "Gate.count > 1", 1.0 - none - one);
}

#[test]
fn a_chain_weighs_an_offset_by_the_room_that_it_leaves_for_the_links() {
    // With an offset of x, the first row is at 1.05 s + x, and 12 rows must fit before 3 s.
    let last = row(3, 3).after(11);
    let first =
        Input::between(Time::from_nanos(1_050_000_000), Time::from_nanos(1_050_000_000), "go");
    let of_log = row(2, 3).clock("log");
    let rows = linked(&of_log, 12).chain([last, first.clock("log")]);
    let tenth = Duration::from_nanos(100_000_000);
    let scenario = Scenario::new(rows).offset("log", -tenth, Duration::from_secs(1));
    // All of the room is there below x = 0, and (1 − x)¹² of it above.
    assert_chance_by_chains(&scenario, "Gate.count > 0", 0.05 / (0.1 + 1.0 / 13.0));
}

#[test]
fn a_chain_draws_drift_uniformly() {
    let drifting = [row(0, 0).clock("log"), row(2, 2).clock("log")];
    let scenario = Scenario::new(linked(&row(5, 6), 12).chain(drifting)).drift("log", 750_000_000);
    assert_chance_by_chains(&scenario, "Gate.count > 1", 0.5 / 3.0);
}

#[test]
fn the_verdict_is_given_where_there_can_be_no_estimate() {
    // Each row is after the other, so the two can move only together.
    let folder = Folder::new();
    folder.write("gate.devs", GATE);
    folder.write("rows.csv", "earliest,latest,port,id,after\n0,2,go,a,b\n0,2,go,b,a\n");
    let asked = folder.run("check gate.devs rows.csv --never Gate.count>0 --likelihood", 1);
    assert_has(&asked.out, &["depends on how", "INCOMPLETE: there is no estimate"]);
}

#[test]
fn runs_that_fail_are_counted_apart_and_widen_the_interval() {
    let found = estimate(SPIN, &Scenario::new([row(1, 3)]), "Spin is lost", 400).unwrap();
    assert!(found.violations() == 0 && (150..250).contains(&found.unfinished()), "{found}");
    assert!(found.interval().0 == 0.0 && found.interval().1 > 0.4 && !found.is_complete());
    assert_has(&found.to_string(), &["INCOMPLETE", "without end"]);
}

#[test]
fn no_random_run_contradicts_a_verdict() {
    for solved in solved(40) {
        let asked = Asked::random(&mut solved.rng(), &solved.case, &solved.model);
        let found = solved.explorers()[0].likelihood(&asked.claim, 20, solved.seed).unwrap();
        let expected = match asked.verdict(&solved.case, &solved.runs) {
            Verdict::Holds => 0..=0,
            Verdict::Fails => 20..=20,
            _ => 0..=20,
        };
        assert!(
            found.is_complete() && expected.contains(&found.violations()),
            "{} for {solved}",
            asked.claim
        );
    }
}
