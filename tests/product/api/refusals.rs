//! Scenarios and witnesses that cannot be run.

use super::*;

#[test]
fn a_scenario_that_no_choice_of_times_fits_or_that_holds_a_slip_is_refused() {
    let logged = |earliest, latest| between(earliest, latest).source("log");
    let one = |input| Scenario::new([input]);
    for (scenario, message) in [
        (
            one(Input::between(Time::ZERO, Time::ZERO, "z").line(7)),
            "line 7: the model has no input port `z`",
        ),
        (one(between(2, 1)), "input 1: no time lies between"),
        (one(between(1, 2)).offset("gps", secs(0), secs(1)), "no input has the clock `gps`"),
        (one(logged(1, 2)).offset("log", secs(1), secs(0)), "is above its greatest"),
        (
            one(logged(1, 2)).offset("log", secs(0), secs(1)).offset("log", secs(0), secs(1)),
            "two offsets",
        ),
        (Scenario::new([logged(1, 2), logged(3, 4).clock("gps")]), "has one clock"),
        (
            until(1, [logged(5, 6), logged(0, 9), logged(3, 4)]),
            "input 3 (1 s too early): it follows input 1",
        ),
        (one(between(-1, 1)), "before the model starts at 0"),
        (one(logged(1, 2)).offset("log", secs(-2), secs(0)), "before the model starts at 0"),
        (one(between(1, 2)).start(Time::from_secs(3)), "before the model starts at 3 s"),
        (Scenario::new([]), "the horizon must be given"),
        (until(-1, []), "is before the start"),
        (Scenario::new([]).until(Time::from_nanos(i64::MAX)), "out of range"),
        (until(4_000_000_000, []).start(Time::from_secs(-4_000_000_000)), "out of range"),
    ] {
        let error = explore(&recorder(), &scenario).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert_eq!(simulate(&recorder(), &scenario).unwrap_err(), error);
    }
}

#[test]
fn a_witness_that_is_no_choice_of_times_for_the_scenario_is_refused() {
    let model = Ticker::new(secs(3), secs(4)).alone();
    let rows = [between(1, 3), between(2, 4)].map(|row| row.source("log"));
    let scenario = until(5, rows).offset("log", secs(-1), secs(1)).start(Time::from_secs(1));
    let replay = |inputs: &str, offsets: &str, delays: &str| {
        let json = format!(
            r#"{{"inputs": [{inputs}], "offsets": {{{offsets}}}, "delays": {{{delays}}}}}"#
        );
        Explorer::new(&model, &scenario).replay(&Witness::from_json(&json).unwrap())
    };
    let (level, ticks) = (r#""log": 0"#, r#""Ticker": [3.5, 3]"#);
    assert_eq!(replay("2, 2", level, ticks).unwrap().steps().len(), 2);
    for (inputs, offsets, delays) in [
        ("2", level, ticks),
        ("2, 2, 2", level, ticks),
        ("2, 4.000000000000000001", level, ticks),
        ("3, 2", level, ticks),
        ("0.5, 2", r#""log": -1"#, ticks),
        ("1.5, 3", r#""log": 1"#, ticks),
        ("3, 4", r#""log": 2"#, ticks),
        ("2, 2", level, r#""Ticker": [2]"#),
        ("2, 2", level, r#""Tocker": [3]"#),
    ] {
        let answer = replay(inputs, offsets, delays);
        assert!(
            matches!(answer, Err(ScenarioError::Witness { .. })),
            "{inputs} {offsets} {delays}: {answer:?}"
        );
    }
}
