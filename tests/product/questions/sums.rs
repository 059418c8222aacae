//! Conditions, episodes and saved runs of models that compute with time, against single runs.

use std::collections::HashMap;

use fastrand::Rng;
use ffdevs_engine::{Claim, Explorer, Graph, Model, Scenario, Seconds, Step, Trajectory, Witness};
use ffdevs_models::{language, table};
use serde_json::{Value, json};

use super::surveyed_episodes::Tally;
use crate::command::{Folder, assert_has};

/// Adds up the time from each `a` to the next `b`.
const PUMP: &str = "atomic M(limit = 5 s) { in a, b  var total = 0 s
    state off { on a -> running }
    state running {
      on b if total + elapsed > limit -> worn { total = total + elapsed }
      on b -> off { total = total + elapsed }
    }
    state worn { on a -> running } }";

/// A timer that `b` pauses and `a` starts again.
const OVEN: &str = "atomic M(limit = 5 s) { in a, b  var total = 0 s
    state paused { on a -> cooking }
    state cooking {
      after limit - total -> done
      on b -> paused { total = total + elapsed }
    }
    state done { after 1 s -> paused { total = 0 s } } }";

/// Waits for a multiple of the time that it was idle.
const ECHO: &str = "atomic M(limit = 5 s) { in a, b  var total = 0 s
    state idle { on a -> waiting { total = elapsed * 3 / 2 + limit / 4 } }
    state waiting { after total -> idle  on b if elapsed * 2 < total -> early }
    state early { on a -> idle { total = total + elapsed } } }";

/// Mixes measured values with times.
const TANK: &str = "atomic M(limit = 5 s) { in a, b  var total = 0 s
    state low {
      on a(x) if total + x * 1 s > limit -> high
      on a(x) -> low { total = total + x * 1 s }
      on b -> low { total = total - elapsed / 2 }
    }
    state high { on b -> low { total = 0 s } } }";

/// Every number in a case and in its runs is a multiple of a power of a half, so floats are exact.
struct Case {
    model: Model,
    scenario: Scenario,
    /// The middle of each row's time, how far it can be from that, and the middle of its value.
    rows: Vec<[f64; 3]>,
    has_values: bool,
    has_parameter: bool,
    text: String,
}

impl Case {
    fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let source = [PUMP, OVEN, ECHO, TANK][seed as usize % 4];
        let (has_values, has_parameter) = (source == TANK, rng.u8(..3) == 0);
        let (mut log, mut rows, mut time) =
            ("time,uncertainty,port,value\n".to_owned(), vec![], 0.0);
        for port in ["a", "b"].into_iter().cycle().take(rng.usize(4..7)) {
            time += f64::from(rng.u8(1..4));
            let (spread, value) = ([0.0, 0.5, 0.5][rng.usize(..3)], f64::from(rng.u8(2..5)));
            let doubt = if has_values { " ± 1" } else { "" };
            log += &format!("{time},{spread},{port},{value}{doubt}\n");
            rows.push([time, spread, value]);
        }
        let settings = Vec::from_iter(has_parameter.then(|| "limit=5s±1s".to_owned()));
        let model = language::compile("m.devs", source, &settings).unwrap();
        let mut options = table::Options::default();
        options.until = Some((time + 2.0).to_string());
        options.start = rng.bool().then(|| "-1".to_owned());
        let scenario = table::parse("m.csv", log.as_bytes(), &model, &options).unwrap().scenario;
        let text = format!("seed {seed}\n{source}\n{log}{settings:?} {:?}", options.start);
        Self { model, scenario, rows, has_values, has_parameter, text }
    }

    fn explorer(&self) -> Explorer<'_> {
        Explorer::new(&self.model, &self.scenario).jobs(1)
    }

    /// Random witnesses, each with its run. They lie on a coarse grid, so that many are ties.
    fn runs(&self) -> Vec<(Value, Trajectory)> {
        let mut rng = Rng::with_seed(1);
        let mut near = |middle: f64, spread: f64| middle + spread * f64::from(rng.i8(-2..=2)) / 2.0;
        let run = |_| {
            let inputs = Vec::from_iter(self.rows.iter().map(|row| near(row[0], row[1])));
            let mut choice = json!({"inputs": inputs});
            for (number, row) in (1..).zip(&self.rows).filter(|_| self.has_values) {
                choice["values"][format!("{number}")] = json!(near(row[2], 1.0));
            }
            if self.has_parameter {
                choice["parameters"]["limit"]["seconds"] = json!(near(5.0, 1.0));
            }
            let witness = Witness::from_json(&choice.to_string()).unwrap();
            (choice, self.explorer().replay(&witness).unwrap())
        };
        (0..60).map(run).collect()
    }
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn number(number: &Value) -> f64 {
    number.as_f64().unwrap_or_else(|| {
        let (above, below) = number.as_str().unwrap().split_once('/').unwrap();
        above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
    })
}

/// Whether a witness meets the gaps and the sums of a condition, as JSON gives them.
fn meets(choice: &Value, condition: &Value) -> bool {
    let time =
        |row: &Value| row.as_u64().map_or(0.0, |it| number(&choice["inputs"][it as usize - 1]));
    let term = |term: &Value| match (term["parameter"].as_str(), term.get("value")) {
        (Some(name), _) => number(&choice["parameters"][name]["seconds"]),
        (_, Some(row)) => number(&choice["values"][row.to_string()]),
        _ => time(&term["input"]) - time(&term["minus"]),
    };
    let compares = |bound: &Value, excess: f64| {
        // A weight can be a third, which no float is.
        let sign = if excess.abs() < 1e-9 {
            '='
        } else if excess < 0.0 {
            '<'
        } else {
            '>'
        };
        let order = bound["is"].as_str().unwrap();
        if order == "!=" { sign != '=' } else { order.contains(sign) }
    };
    let total =
        |sum: &Value| items(&sum["terms"]).map(|it| number(&it["weight"]) * term(it)).sum::<f64>();
    items(&condition["gaps"]).all(|gap| compares(gap, term(gap) - number(&gap["seconds"])))
        && items(&condition["sums"]).all(|sum| compares(sum, total(sum) - number(&sum["limit"])))
}

/// Whether a condition's gaps and sums are all of it.
fn is_spelled_out(condition: &Value) -> bool {
    let text = condition["condition"].as_str().unwrap();
    !["timeout", "its way", "the step before", "in its state"].iter().any(|it| text.contains(it))
}

/// A run without its times and its variables.
fn shape(run: &Trajectory) -> Vec<(Vec<usize>, usize, String)> {
    let state = |step: Step<'_>| step.states().map(|it| it.1.name()).collect();
    run.steps().map(|step| (step.inputs().collect(), step.timeouts().len(), state(step))).collect()
}

#[test]
fn runs_that_meet_a_condition_take_its_branch() {
    let (mut with_sums, mut told_apart) = (0, 0);
    for case in (0..48).map(Case::random) {
        let answer = case.explorer().explain(None).unwrap();
        let (json, context) = (parsed(&answer.to_json()), format!("{answer:#}\n{}", case.text));
        let ways = || items(&json["branches"]).flat_map(|point| items(&point["ways"]));
        if !ways().all(is_spelled_out) {
            continue;
        }
        with_sums += ways().filter(|way| way.get("sums").is_some()).count();
        let mut shapes = HashMap::new();
        for (choice, run) in case.runs() {
            let met = Vec::from_iter(ways().map(|way| meets(&choice, way)));
            let known = shapes.entry(met).or_insert_with(|| shape(&run));
            assert_eq!(*known, shape(&run), "{choice}\n{context}");
            // Every run comes to the first point, and goes just the way whose condition it meets.
            let Some(first) = answer.branch_points().first() else { continue };
            let taken = items(&json["branches"][0]["ways"]).filter(|way| meets(&choice, way));
            let [way] = taken.collect::<Vec<_>>()[..] else { panic!("{choice}\n{context}") };
            let Some((state, _)) = way["outcome"].as_str().unwrap().split_once('(') else {
                continue;
            };
            let steps = run.steps().filter(|step| first.time().contains(step.time().min));
            let mut states = steps.flat_map(|step| step.states());
            assert!(states.any(|it| state.ends_with(it.1.name())), "{choice}\n{context}");
        }
        told_apart += shapes.len() - 1;
    }
    assert!(with_sums > 50 && told_apart > 50, "{with_sums} {told_apart}");
}

/// When violations begin in a run, of `M.total > limit` or, `with_event`, of that or `M entered worn`.
fn beginnings(run: &Trajectory, limit: f64, with_event: bool) -> Vec<f64> {
    let (run, mut goes_on) = (parsed(&run.to_json()), false);
    let instants = run["steps"].as_array().unwrap().chunk_by(|a, b| a["time"] == b["time"]);
    let begins = |steps: &&[Value]| {
        let total = &steps[steps.len() - 1]["states"]["M"]["vars"]["total"];
        let is_over = number(&total["seconds"]) > limit;
        let enters = |step: &Value| {
            step["states"]["M"]["state"] == "worn" && step["inputs"] != json!([]) && with_event
        };
        let went_on = std::mem::replace(&mut goes_on, is_over);
        (is_over || steps.iter().any(enters)) && !went_on
    };
    instants.filter(begins).map(|steps| number(&steps[0]["time"]["min"])).collect()
}

#[test]
fn episodes_of_an_amount_have_the_times_the_certainty_and_the_conditions_of_single_runs() {
    let (mut tally, mut sufficient) = (Tally::default(), 0);
    for (seed, case) in (0..48).map(|seed| (seed, Case::random(seed))) {
        // Rows that cannot tie alternate, so each step that ends in `worn` enters it.
        let with_event = seed % 8 == 0
            && case.rows.windows(2).all(|it| it[1][0] - it[0][0] > it[0][1] + it[1][1]);
        let limit = if with_event { 6.0 } else { 2.0 + (seed % 3) as f64 };
        let text =
            format!("M.total > {limit} s{}", if with_event { " or M entered worn" } else { "" });
        let claim = Claim::Never(language::property(&text, &case.model).unwrap());
        tally.compare(&case.explorer(), &claim, &case.text);
        let answer = case.explorer().episodes(&claim).unwrap();
        let (json, context) = (parsed(&answer.to_json()), format!("{answer}\n{}", case.text));
        for (choice, run) in case.runs() {
            let (begun, mut placed) = (beginnings(&run, limit, with_event), 0);
            for (episode, json) in answer.episodes().iter().zip(items(&json["episodes"])) {
                let is_in = |time: &&f64| {
                    episode.time().contains(time.to_string().parse::<Seconds>().unwrap())
                };
                let count = begun.iter().filter(is_in).count();
                placed += count;
                let is_met = items(&json["only_if"]).any(|it| meets(&choice, it));
                let suffices =
                    episode.conditions_suffice() && items(&json["only_if"]).all(is_spelled_out);
                sufficient += usize::from(suffices && is_met);
                let must = episode.is_certain() || (suffices && is_met);
                let may = episode.conditions().is_empty() || is_met;
                assert!(if count > 0 { may } else { !must }, "{choice}\n{context}");
            }
            assert_eq!(placed, begun.len(), "{choice}\n{context}");
        }
    }
    assert!(
        tally.certain > 5 && tally.episodes > tally.certain + 10 && sufficient > 100,
        "{tally:?} {sufficient}"
    );
}

#[test]
fn an_episode_that_an_event_begins_goes_on_where_the_amount_keeps_it_going() {
    let folder = Folder::new();
    folder.write("m.devs", PUMP);
    folder.write("m.csv", "time,uncertainty,port\n1,0,a\n8,1,b\n12,0,a\n");
    let line =
        "ffdevs check m.devs m.csv --until 20 --each --never 'M entered worn or M.total > 7 s'";
    assert_has(&folder.shell(line, 1).out, &["1 certain, 0 possible"]);
}

#[test]
fn a_saved_run_comes_back_with_the_same_tree_and_trajectories() {
    for case in (0..24).map(Case::random) {
        let (graph, mut file) = (case.explorer().explore().unwrap(), Vec::new());
        graph.save(&mut file).unwrap();
        let all = |graph: &Graph| {
            (
                graph.to_string(),
                Vec::from_iter(graph.trajectories().take(20).map(|it| it.to_json())),
            )
        };
        assert_eq!(all(&Graph::load(&file[..]).unwrap()), all(&graph), "{}", case.text);
    }
}

#[test]
fn sums_are_put_in_the_users_terms() {
    let folder = Folder::new();
    folder.write("pump.devs", PUMP);
    folder.write("oven.devs", OVEN);
    folder.write("m.csv", "time,uncertainty,port\n1,0.5,a\n3,0.5,b\n6,0.5,a\n9,0.5,b\n");
    let both = "if the time from line 2 to line 3 and the time from line 4 to line 5 add up to";
    let more = format!("{both} more than 5 s");
    for command in ["explore pump.devs", "explain pump.devs", "explain oven.devs"] {
        assert_has(&folder.run(&format!("{command} m.csv"), 0).out, &[&more]);
    }
    let with_parameter = format!("{both} at most the parameter limit");
    assert_has(&folder.run("explain pump.devs m.csv --set limit=5s±1s", 0).out, &[&with_parameter]);
    // Where a row's time has no partner, both ways still speak of the same stretches.
    folder.write("echo.devs", ECHO);
    folder.write("echo.csv", "time,uncertainty,port\n3,1,a\n6,0.5,b\n8,0,a\n");
    let text = folder.run("explore echo.devs echo.csv", 0).out;
    let ways = text.lines().filter_map(|line| Some(line.split_once(", where ")?.1));
    let sums = Vec::from_iter(ways.map(|it| it.replace("at least", "less than")));
    assert!(sums.len() == 2 && sums[0] == sums[1], "{text}");
    let pieces = ["decided by the value on line 3", "if the value on line 3 is below 20 "];
    assert_has(&folder.run("explain thermostat.devs thermostat.csv", 0).out, &pieces);
}

#[test]
fn a_long_sum_is_abridged_and_says_so() {
    let folder = Folder::new();
    folder.write("m.devs", PUMP);
    let pair = |it| format!("{},0.5,a\n{},0.5,b\n", 10 * it + 1, 10 * it + 5);
    folder.write(
        "m.csv",
        format!("time,uncertainty,port\n{}", String::from_iter((0..200).map(pair))),
    );
    let point =
        &folder.run("explain m.devs m.csv --set limit=999s --json", 0).json()["branches"][0];
    let (way, sum) = (&point["ways"][0], &point["ways"][0]["sums"][0]);
    let words = "the time from line 2 to line 3, the time from line 400 to line 401 and 198 more such times add up to";
    assert_has(way["condition"].as_str().unwrap(), &[words, "999 s"]);
    assert_eq!(items(&sum["terms"]).count() as f64 + number(&sum["more_terms"]), 200.0);
    assert_eq!(point["more_inputs"], true);
}

#[test]
fn a_sum_with_an_uncertain_delay_is_not_given_as_one_of_rows() {
    let folder = Folder::new();
    let model = "atomic M { in b  var total = 0 s
        state warm { after [1 s, 2 s] -> ready }
        state ready { on b if total + elapsed * 2 > 7 s -> hot  on b -> cold }
        state hot {}  state cold {} }";
    folder.write("m.devs", model);
    folder.write("m.csv", "time,uncertainty,port\n5,0.25,b\n");
    let pieces = [
        "line 2 and the delays of M",
        "the amounts that M compares send it its way 1 (to cold) at line 2",
    ];
    assert_has(&folder.run("explain m.devs m.csv", 0).out, &pieces);
    assert_has(&folder.run("explore m.devs m.csv", 0).out, &["if the times so far give M: hot"]);
    let each = folder.shell("ffdevs check m.devs m.csv --each --json --never 'M is hot'", 1).json();
    assert_eq!(each["episodes"][0]["only_if"], json!([]));
}

#[test]
fn exports_give_a_fraction_as_a_decimal() {
    let folder = Folder::new();
    let model = "atomic M { in a  out y  var d = 0 s
        state idle { on a -> wait { d = elapsed / 3 } }
        state wait { after d -> idle { y ! d } } }";
    folder.write("m.devs", model);
    folder.write("m.csv", "time,port\n1,a\n");
    for (format, piece) in [
        ("csv", "1,2,1.333333333333333333,1.333333333333333333,"),
        ("cdpp", "00:00:01:333 y 0.333333333333333333\n"),
        ("cadmium", "\n1.333333333333333333;1;M;y;"),
    ] {
        assert_has(
            &folder.run(&format!("simulate m.devs m.csv --until 9 --format {format}"), 0).out,
            &[piece],
        );
    }
}
