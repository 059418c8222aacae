//! Each ready model does what its comment says, in its own scenario.

use std::collections::BTreeSet;

use ffdevs_engine::{Graph, Trajectory, explore};
use ffdevs_models::internal::ExampleInternals;
use ffdevs_models::table::{self, Options};
use ffdevs_models::{examples, language};

fn explored_with(name: &str, rows: &str) -> Graph {
    let example = examples::find(name).unwrap();
    let model = language::compile(name, example.model(), &[]).unwrap();
    let mut options = Options::default();
    options.until = Some(example.until().to_owned());
    let table = table::parse(name, rows.as_bytes(), &model, &options).unwrap();
    let graph = explore(&model, &table.scenario).unwrap();
    assert!(graph.is_complete(), "{name}");
    graph
}

fn explored(name: &str) -> Graph {
    explored_with(name, examples::find(name).unwrap().scenario())
}

/// What the trajectories come to, sorted and without repeats.
fn distinct(graph: &Graph, view: fn(&Trajectory) -> Vec<String>) -> Vec<String> {
    let views = graph.trajectories().map(|trajectory| view(&trajectory).join("; "));
    views.collect::<BTreeSet<_>>().into_iter().collect()
}

fn values(trajectory: &Trajectory) -> Vec<String> {
    trajectory.steps().flat_map(|step| step.outputs()).map(|(_, value)| value.to_string()).collect()
}

fn output_times(trajectory: &Trajectory) -> Vec<String> {
    let steps = trajectory.steps();
    steps.flat_map(|step| step.outputs().map(move |_| format!("{} s", step.time()))).collect()
}

fn timeout_times(trajectory: &Trajectory) -> Vec<String> {
    let steps = trajectory.steps().filter(|step| step.timeouts().len() > 0);
    steps.map(|step| format!("{} s", step.time())).collect()
}

fn states(trajectory: &Trajectory) -> Vec<String> {
    trajectory.steps().flat_map(|step| step.states()).map(|(_, state)| state.to_string()).collect()
}

#[test]
fn each_example_opens_with_a_comment_and_has_its_known_count() {
    let counts = examples::all()
        .iter()
        .filter(|example| !example.is_study() && !example.needs_intervals())
        .map(|example| {
            assert!(example.model().starts_with("# ") && !example.summary().contains('\n'));
            format!("{} {}", example.name(), explored(example.name()).count())
        });
    assert_eq!(
        counts.collect::<Vec<_>>(),
        [
            "light 3",
            "crosswalk 2",
            "thermostat 2",
            "microwave 3",
            "pump 3",
            "inversion 3",
            "deadlock 1",
            "offsets 1",
            "two-timers 1",
            "passive 2",
            "storage 3",
            "binary-counter 3",
            "n-ary-counter 3",
            "infinite-counter 3",
            "accumulator 3",
            "generator 3",
            "processor 3",
            "sigma-processor 3",
            "gpt 3",
            "schedule-preserving-light 3",
            "composed 3",
            "four-generators 75",
            "alternating-bit 41",
            "pipeline 93707",
            "syndevs-m 3",
            "syndevs-m-infinity 1",
        ]
    );
}

#[test]
fn an_unknown_example_is_refused_with_the_near_name() {
    assert!(examples::find("ligth").unwrap_err().to_string().contains("did you mean `light`?"));
}

#[test]
fn the_lights_second_press_comes_before_at_or_after_the_change_to_white() {
    assert_eq!(
        distinct(&explored("light"), states),
        [
            "called; white; red; called; white; red",
            "called; white; red; white; red",
            "called; white; red; white; white; red",
        ]
    );
}

#[test]
fn one_wait_at_the_crosswalk_may_be_overdue_and_one_must_be() {
    assert_eq!(
        distinct(&explored("crosswalk"), timeout_times),
        ["[159.5, 160.5] s; [259.5, 260.5] s", "[259.5, 260.5] s"]
    );
}

#[test]
fn the_passive_model_never_changes() {
    assert_eq!(distinct(&explored("passive"), states), ["passive", "passive; passive"]);
}

#[test]
fn storage_answers_with_the_old_value_or_the_new() {
    assert_eq!(distinct(&explored("storage"), values), ["7", "9"]);
}

#[test]
fn the_binary_counter_carries_at_every_second_pulse() {
    assert_eq!(
        distinct(&explored("binary-counter"), output_times),
        [
            "[1.5, 2.5] s; [4.75, 5.25] s",
            "[2.25, 2.5) s; [4.75, 5.25] s",
            "[2.25, 2.5] s; [4.75, 5.25] s"
        ]
    );
}

#[test]
fn the_n_ary_counter_carries_at_every_third_pulse() {
    assert_eq!(
        distinct(&explored("n-ary-counter"), output_times),
        [
            "[2.5, 3.5] s; [5.75, 6.25] s",
            "[3.25, 3.5) s; [5.75, 6.25] s",
            "[3.25, 3.5] s; [5.75, 6.25] s"
        ]
    );
}

#[test]
fn counters_lose_no_pulse_that_comes_with_others() {
    let seven = format!("time,port\n{}", "1,pulse\n".repeat(7));
    assert_eq!(distinct(&explored_with("binary-counter", &seven), values), ["1; 1; 1"]);
    assert_eq!(distinct(&explored_with("n-ary-counter", &seven), values), ["1; 1"]);
}

#[test]
fn the_infinite_counter_reports_each_pulse_in_one_answer_or_the_next() {
    assert_eq!(distinct(&explored("infinite-counter"), values), ["2; 1", "3; 0"]);
}

#[test]
fn the_accumulator_reports_each_number_in_one_sum_or_the_next() {
    assert_eq!(distinct(&explored("accumulator"), values), ["15; 20", "35; 0"]);
}

#[test]
fn the_generator_keeps_its_schedule_whenever_it_is_poked() {
    assert_eq!(distinct(&explored("generator"), output_times), ["2 s; 4 s; 6 s"]);
}

#[test]
fn the_processor_finishes_each_job_a_service_time_after_it_starts_it() {
    assert_eq!(
        distinct(&explored("processor"), output_times),
        [
            "(3.5, 4.5] s; (6.5, 7.5] s; [14.5, 15.5] s",
            "[3.5, 4.5) s; (6.5, 7.5] s; [14.5, 15.5] s",
            "[3.5, 4.5] s; [6.5, 7.5] s; [14.5, 15.5] s",
        ]
    );
}

#[test]
fn the_sigma_processor_has_the_trajectories_of_the_one_that_stays() {
    let without_sigma = |trajectory: &Trajectory| {
        let steps = trajectory.steps().map(|step| {
            let (_, state) = step.states().next().unwrap();
            let (queued, sent) = (state.get("queued").unwrap(), step.outputs().count());
            format!("{} {} {queued} {sent}", step.time(), state.name())
        });
        steps.collect()
    };
    let own = ["processor", "sigma-processor"].map(|it| examples::find(it).unwrap().scenario());
    let crowded = "time,uncertainty,port\n1,1,job\n2,1,job\n4,1,job\n4,0,job\n4,0,job";
    for rows in own.into_iter().chain([crowded]) {
        let [stays, restarts] = ["processor", "sigma-processor"].map(|it| explored_with(it, rows));
        assert_eq!(restarts.count(), stays.count(), "{rows}");
        assert_eq!(distinct(&restarts, without_sigma), distinct(&stays, without_sigma), "{rows}");
    }
}

#[test]
fn the_time_of_an_interruption_cancels_out_of_the_sigma_processors_ends() {
    assert_eq!(
        distinct(&explored("sigma-processor"), output_times),
        [
            "[3.5, 4.5] s; [6.5, 7.5] s; (11, 11.5] s; (14, 14.5] s",
            "[3.5, 4.5] s; [6.5, 7.5] s; [11, 11.5) s; (14, 14.5] s",
            "[3.5, 4.5] s; [6.5, 7.5] s; [11, 11.5] s; [14, 14.5] s",
        ]
    );
}

/// Started at `s`, it makes jobs at `s` + 3, 6, 9 and 12 s, and solves two, at `s` + 7 and 13 s.
#[test]
fn the_transducer_counts_one_result_or_two_with_an_exact_turnaround() {
    let graph = explored("gpt");
    assert_eq!(distinct(&graph, values), ["(4, 1, 4 s)", "(4, 2, 4 s)"]);
    assert_eq!(distinct(&graph, output_times), ["15 s"]);
}

/// The bell is due at start + 60 s + close - open, which is 80 ± 3 s. The door opens at 83 ± 1 s.
#[test]
fn the_microwave_is_opened_after_its_bell_or_with_at_most_a_second_left() {
    let graph = explored("microwave");
    assert_eq!(distinct(&graph, output_times), ["", "[77, 83] s", "[82, 83] s"]);
    assert_eq!(
        distinct(&graph, |trajectory| states(trajectory).pop().into_iter().collect()),
        ["ajar(left = 0 s)", "paused(left = (0 s, 1 s])"]
    );
}

/// Two runs make at most 4,804 s, so the third trips no sooner than 2,396 s after 17:59:59.
#[test]
fn the_pump_may_trip_in_the_last_second_of_its_third_run_and_begins_anew_at_midnight() {
    let graph = explored("pump");
    assert_eq!(distinct(&graph, output_times), ["", "[67195, 67196) s", "[67195, 67196] s"]);
    assert_eq!(
        distinct(&graph, |trajectory| states(trajectory).pop().into_iter().collect()),
        ["off(total = [5398 s, 5402 s])"]
    );
}

#[test]
fn a_run_of_the_pump_through_midnight_counts_for_the_new_day_from_then() {
    let rows = "time,uncertainty,port\n2025-06-02 23:00:00,1,start";
    assert_eq!(distinct(&explored_with("pump", rows), output_times), ["93600 s"]);
    let from_before =
        "time,uncertainty,port\n2025-06-02 00:00:00,1,start\n2025-06-02 01:59:58.5,1,stop";
    assert_eq!(distinct(&explored_with("pump", from_before), output_times), [""]);
}

/// The morning has 268 ± 2 min of driving, so up to 4 min are left if the break does not count.
#[test]
fn the_drivers_break_may_be_too_short_to_count() {
    let example = examples::find("driver").unwrap();
    let model = language::compile("driver", example.model(), &[]).unwrap();
    let (_, log) = example.files().into_iter().find(|(name, _)| name == "driver.csv").unwrap();
    let mut options = Options::default();
    options.ports = vec!["activity:DRIVING=drive,STOPPED=halt".to_owned()];
    (options.resolution, options.stamp) = (Some("1min".to_owned()), Some("floor".to_owned()));
    let table = table::parse("driver.csv", log.as_bytes(), &model, &options).unwrap();
    let graph = explore(&model, &table.scenario).unwrap();
    let breaches = |trajectory: &Trajectory| {
        let outputs = trajectory.steps().flat_map(|step| step.outputs());
        outputs.map(|(port, _)| port.to_owned()).collect()
    };
    assert_eq!(distinct(&graph, breaches), ["", "break_missed"]);
    // The limit is reached between 11:28 and 11:32.
    assert_eq!(distinct(&graph, output_times), ["", "(41280, 41520) s"]);
}

#[test]
fn the_thermostat_starts_at_the_second_reading_or_the_third() {
    assert_eq!(distinct(&explored("thermostat"), output_times), ["120 s; 240 s", "180 s; 240 s"]);
}

#[test]
fn a_press_never_moves_the_schedule_preserving_lights_times() {
    let graph = explored("schedule-preserving-light");
    assert_eq!(distinct(&graph, output_times), ["45 s; 60 s", "90 s; 105 s"]);
}

#[test]
fn the_composed_model_has_three_pieces() {
    let pieces = |trajectory: &Trajectory| {
        let times = trajectory.steps().map(|step| format!("{} s", step.time()));
        states(trajectory).into_iter().chain(times).collect()
    };
    assert_eq!(
        distinct(&explored("composed"), pieces),
        [
            "ready(piece = 1); ready(piece = 1); [0.5, 1] s",
            "ready(piece = 2); ready(piece = 1); (1, 2] s",
            "ready(piece = 2); ready(piece = 2); (2, 2.5] s",
        ]
    );
}

#[test]
fn three_of_the_four_generators_first_jobs_are_done_by_the_horizon() {
    assert_eq!(distinct(&explored("four-generators"), values), ["1; 1; 1"]);
}

#[test]
fn m_drops_an_input_that_is_replaced_within_five_nanoseconds() {
    assert_eq!(distinct(&explored("syndevs-m"), values), ["4; 8", "4; 9; 8"]);
}

#[test]
fn m_infinity_sends_n_messages_at_n_nanoseconds() {
    let times = (1..=4).flat_map(|n| vec![format!("0.00000000{n} s"); n]);
    let expected = times.collect::<Vec<_>>().join("; ");
    assert_eq!(distinct(&explored("syndevs-m-infinity"), output_times), [expected]);
}

#[test]
fn the_pipelines_uncertainties_add_up_and_its_jobs_keep_their_order() {
    let alone = explored_with("pipeline", "time,uncertainty,port\n0.1,0.01,job");
    assert_eq!(distinct(&alone, output_times), ["[4.59, 5.61] s"]);
    for trajectory in explored("pipeline").trajectories().take(20) {
        assert_eq!(values(&trajectory), ["\"first\"", "\"second\""]);
    }
}

#[test]
fn a_job_that_catches_up_in_the_pipeline_waits_its_turn() {
    let model = examples::find("pipeline").unwrap().model();
    let model = language::compile("pipeline", model, &["stages=3".into()]).unwrap();
    let mut options = Options::default();
    options.until = Some("1".to_owned());
    let rows = b"time,port,value\n0,job,1\n0.12,job,2";
    let table = table::parse("rows", &rows[..], &model, &options).unwrap();
    let graph = explore(&model, &table.scenario).unwrap();
    assert_eq!(distinct(&graph, values), ["1; 2"]);
    assert!(distinct(&graph, states).iter().any(|states| states.contains("queue = [1, 2]")));
}

#[test]
fn the_alternating_bit_delivers_each_message_once_and_in_order_whatever_is_lost() {
    let graph = explored("alternating-bit");
    assert_eq!(distinct(&graph, values), ["\"one\"; \"two\"; \"three\""]);
    let losses = distinct(&graph, |trajectory| {
        let states = trajectory.steps().flat_map(|step| step.states());
        let losers = states.filter(|(_, state)| state.get("lost") == Some(&1.into()));
        losers.map(|(part, _)| part.to_owned()).collect::<BTreeSet<_>>().into_iter().collect()
    });
    assert_eq!(losses, ["", "back", "back; there", "there"]);
}
