//! Long runs, and times that are very large or very close.

use super::*;

#[test]
fn nothing_recurses_on_the_length_of_a_run() {
    const STEPS: i64 = 200_000;
    let work = || {
        let model = Ticker { cycle: 2, ..Ticker::new(secs(1), secs(1)) }.alone();
        let scenario = until(STEPS, [between(STEPS, STEPS + 1)]);
        let graph = Explorer::new(&model, &scenario).jobs(1).explore().unwrap();
        assert_eq!(graph.count().exact(), Some(2));
        let run = graph.trajectories().next().unwrap();
        assert_eq!(run.to_string().lines().count() as i64, STEPS + 1);
        assert!(graph.to_string().contains("2 trajectories from here"));
        assert!(graph.to_dot(View::Automatic).contains("more steps"));
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(work).unwrap().join().unwrap();
}

#[test]
fn an_answer_is_the_same_to_the_nanosecond_at_unix_times_and_at_the_ends_of_the_range() {
    let answer = |seconds: i64| {
        let (start, nanos) = (Time::from_secs(seconds), Duration::from_nanos);
        let model = Ticker::new(nanos(2), nanos(3)).alone();
        let rows = [(1, 3), (2, 4)]
            .map(|(low, high)| Input::between(start + nanos(low), start + nanos(high), "x"));
        let scenario = Scenario::new(rows).start(start).until(start + nanos(5));
        let explorer = Explorer::new(&model, &scenario);
        let steps = |run: &Trajectory| {
            run.steps()
                .map(|step| (step.inputs().collect(), step.timeouts().len()))
                .collect::<Vec<(Vec<_>, _)>>()
        };
        let graph = explorer.explore().unwrap();
        let runs = graph.trajectories().map(|run| {
            assert_eq!(steps(&explorer.replay(run.witness().unwrap()).unwrap()), steps(&run));
            let times = run.steps().map(Step::time).map(|mut time| {
                (time.min, time.max) = (time.min - start.into(), time.max - start.into());
                time
            });
            (steps(&run), times.collect::<Vec<_>>())
        });
        runs.collect::<Vec<_>>()
    };
    let at_zero = answer(0);
    assert!(at_zero.len() > 20);
    for seconds in [1_715_612_546, 4_600_000_000, -4_600_000_000] {
        assert_eq!(answer(seconds), at_zero, "at {seconds} s");
    }
}

#[test]
fn the_longest_delay_lies_beyond_every_horizon() {
    let (longest, scenario) =
        (Duration::from_nanos(i64::MAX), until(4_600_000_000, [between(1, 2)]));
    let never = explore(&Ticker::new(longest, longest).alone(), &scenario).unwrap();
    assert_eq!((never.count().exact(), never.is_complete()), (Some(1), true));

    let model = Ticker::new(secs(4_000_000_000), longest).alone();
    let perhaps = explore(&model, &scenario).unwrap();
    assert_eq!((perhaps.count().exact(), perhaps.is_complete()), (Some(2), true));
    for run in perhaps.trajectories() {
        let replayed = Explorer::new(&model, &scenario).replay(run.witness().unwrap()).unwrap();
        assert_eq!(replayed.steps().len(), run.steps().len());
    }
}

#[test]
fn the_steps_of_a_single_run_share_what_repeats() {
    let model = Ticker { cycle: 2, ..Ticker::new(secs(1), secs(1)) }.alone();
    let run = Explorer::new(&model, &until(10, [])).simulate().unwrap();
    let states: Vec<_> = run.steps().map(|step| step.states().next().unwrap().1).collect();
    assert!(states[0] != states[1] && std::ptr::eq(states[0], states[2]));

    let mut streamed = Vec::new();
    run.write_json(&mut streamed, str::to_owned).unwrap();
    assert_eq!(String::from_utf8(streamed).unwrap(), run.to_json() + "\n");
}
