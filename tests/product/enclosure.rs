//! The interval method never reports too little.

use std::collections::BTreeMap;

use fastrand::Rng;
use ffdevs_engine::internal::TrajectoryCover;
use ffdevs_engine::{
    Atomic, Bag, Claim, Context, Delay, Duration, Ending, Explorer, Input, Method, Model, Ports,
    Real, Scenario, Seconds, State, Time, Timer, Value, Verdict, Witness,
};
use ffdevs_models::language;

fn pick<'a>(rng: &mut Rng, texts: &[&'a str]) -> &'a str {
    texts[rng.usize(..texts.len())]
}

/// An expression of reals. `names` are those that can be read, of reals and of durations.
fn real(rng: &mut Rng, names: [&[&str]; 2], depth: u8) -> String {
    if depth == 0 {
        let pool = if rng.u8(..4) == 0 { &["2.0", "0.3", "-1.5"] } else { names[0] };
        return pick(rng, pool).to_owned();
    }
    let (a, b) = (real(rng, names, depth - 1), real(rng, names, 0));
    match rng.u8(..8) {
        0 => format!("{}({a})", pick(rng, &["abs", "abs", "sqrt", "exp", "ln", "-"])),
        1 => format!("{}({a}, {b})", pick(rng, &["min", "max"])),
        2 => format!("({} / 1 s)", duration(rng, names, depth - 1)),
        3 => a,
        _ => format!("({a} {} {b})", pick(rng, &["+", "-", "*", "+", "-", "*", "/", "%"])),
    }
}

fn duration(rng: &mut Rng, names: [&[&str]; 2], depth: u8) -> String {
    if depth == 0 {
        let pool = if rng.u8(..4) == 0 { &["1 s", "1500 ms"] } else { names[1] };
        return pick(rng, pool).to_owned();
    }
    let (a, b) = (duration(rng, names, depth - 1), duration(rng, names, 0));
    match rng.u8(..6) {
        0 => format!("{}({a}, {b})", pick(rng, &["min", "max"])),
        1 => format!("({a} {} {})", pick(rng, &["*", "*", "/"]), real(rng, names, 0)),
        2 => format!("abs({a} / -3)"),
        3 => a,
        _ => format!("({a} {} {b})", pick(rng, &["+", "+", "-", "%"])),
    }
}

/// A guard, a target and assignments.
fn rule(rng: &mut Rng, names: [&[&str]; 2], targets: &[&str]) -> [String; 3] {
    let side = [real, duration][rng.usize(..2)];
    let (depth, order) = (rng.u8(..2), pick(rng, &["<", "<=", ">", ">=", "==", "!="]));
    let guard = format!("if {} {order} {}", side(rng, names, depth), side(rng, names, 0));
    let actions = format!("x = {}; d = {}", real(rng, names, 2), duration(rng, names, 1));
    [guard, pick(rng, targets).to_owned(), actions]
}

fn model(rng: &mut Rng) -> String {
    let (timed, reacting): ([&[&str]; 2], [&[&str]; 2]) = (
        [&["x", "gain"], &["d", "lag"]],
        [&["x", "v", "v", "gain"], &["d", "elapsed", "elapsed", "lag"]],
    );
    let mut text = String::new();
    for name in ["A", "B"] {
        let kind =
            pick(rng, &["internal_first", "external_first", "internal_only", "external_only"]);
        text += &format!(
            "atomic {name}(gain = 1.1 ± 0.2, lag = 1 s ± 200 ms) {{ in i out o confluent {kind}
               var x = gain var d = 2 s\n"
        );
        for state in ["p", "q"] {
            text += &format!("state {state} {{\n");
            if rng.u8(..3) > 0 {
                let least = format!("min(max({}, 2 s), 3 s)", duration(rng, timed, 1));
                let delay = match rng.u8(..6) {
                    0 => format!("more than {least}"),
                    1 => format!("[{least}, 3 s]"),
                    2 => format!("2 s + d - {least}"),
                    _ => least,
                };
                let [guard, target, actions] = rule(rng, timed, &["-> p", "-> q"]);
                text += &format!(
                    "after {delay} {guard} {target} {{ o ! x; {actions} }} else -> q {{ o ! gain; d = 2 s }}\n"
                );
            }
            let [guard, target, actions] = rule(rng, reacting, &["-> p", "-> q", "stay"]);
            text += &format!("on i(v) {guard} {target} {{ {actions} }}\n}}\n");
        }
        text += "}\n";
    }
    text + "coupled C { in i out o part a = A part b = B i -> a.i a.o -> b.i b.o -> o }"
}

/// Half of all draws are at an end or the middle, where ties are.
fn share(rng: &mut Rng) -> f64 {
    if rng.bool() { f64::from(rng.u8(..3)) / 2.0 } else { rng.f64() }
}

fn millis(count: i64) -> Duration {
    Duration::from_millis(count)
}

#[test]
fn every_run_of_a_random_model_with_arithmetic_is_inside_the_enclosure() {
    let cases = std::env::var("FFDEVS_CASES").map_or(150, |cases| cases.parse().unwrap());
    let (mut runs, mut branched, mut failed) = (0, 0, 0);
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let text = model(rng);
        let model =
            language::compile("random.devs", &text, &[]).unwrap_or_else(|error| panic!("{error}"));
        let rows: Vec<_> = (0..rng.usize(1..4))
            .map(|_| (500 * rng.i64(1..8), 500 * rng.i64(0..3), f64::from(rng.i8(-2..6)) / 2.0))
            .collect();
        let inputs = rows.iter().map(|&(start, width, low)| {
            let start = Time::ZERO + millis(start);
            Input::between(start, start + millis(width), "i")
                .value(Real::new(low, low + 1.0).unwrap())
        });
        let scenario = Scenario::new(inputs).until(Time::ZERO + millis(4500));
        let explorer =
            Explorer::new(&model, &scenario).method(Method::Interval).jobs(1).max_nodes(400);
        let graph = explorer.explore().unwrap();
        let all: Vec<_> = graph.trajectories().take(500).collect();
        if graph.limit().is_some() || all.len() == 500 {
            continue;
        }
        branched += usize::from(all.len() > 1);
        for _ in 0..12 {
            let mut witness = Witness::default();
            for (number, &(start, width, low)) in (1..).zip(&rows) {
                let attos = i128::from(start) * 10_i128.pow(15)
                    + (width as f64 * share(rng) * 1e6) as i128 * 10_i128.pow(9);
                witness.inputs.push(Seconds::from_attos(attos));
                witness.values.insert(number, (low + share(rng)).into());
            }
            for part in ["a", "b"] {
                let lag = Duration::from_nanos(800_000_000 + (4e8 * share(rng)) as i64);
                witness.parameters.insert(format!("{part}.lag"), lag.into());
                witness
                    .parameters
                    .insert(format!("{part}.gain"), (0.9 + 0.4 * share(rng)).min(1.3).into());
            }
            let run = explorer.replay(&witness).unwrap();
            // A single run keeps the fractions of a nanosecond that the interval method cuts off.
            if run.has_amount() {
                continue;
            }
            // The start cannot branch: what may fail there ends the whole enclosure, and says so.
            let is_inside = all.iter().any(|it| it.covers(&run) || it.start().is_none());
            assert!(is_inside, "seed {seed}\n{text}\n{}\n{run}\n{graph}", witness.to_json());
            runs += 1;
            failed += usize::from(*run.ending() != Ending::Horizon);
        }
    }
    assert!(
        runs > 800 && branched > 40 && (20..runs / 2).contains(&failed),
        "{runs} {branched} {failed}"
    );
}

#[test]
fn the_enclosure_has_every_exact_trajectory_under_offset_drift_and_order() {
    let text = "atomic T(d = 1 s) { in i out o
          state idle { on i -> run }
          state run { after d -> idle { o ! 1 } on i if elapsed > 500 ms -> run } }
        coupled C { in a, b out o part x = T part y = T(d = 1500 ms) a -> x.i b -> y.i a -> y.i x.o -> o }";
    let model = language::compile("t.devs", text, &[]).unwrap();
    let mut added = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let inputs = (0..3).map(|row: usize| {
            let (port, time) =
                (pick(rng, &["a", "b"]), Time::ZERO + millis(2000 + 500 * row as i64));
            let input =
                Input::around(time, millis(250 * rng.i64(0..3)), port).clock(["k", "l", "k"][row]);
            if row > 0 && rng.u8(..3) == 0 { input.after(rng.usize(..row)) } else { input }
        });
        let scenario =
            Scenario::new(inputs.collect::<Vec<_>>()).offset("k", millis(-500), millis(500));
        let scenario = if rng.bool() { scenario.drift("k", 100_000_000) } else { scenario };
        let explorer = Explorer::new(&model, &scenario).jobs(1);
        let comparison = explorer.compare(usize::MAX).unwrap();
        let all: Vec<_> = comparison.enclosure().trajectories().collect();
        let possible = comparison.exact().trajectories().count();
        assert_eq!(all.len() - comparison.impossible(), possible, "seed {seed}");
        let confirmed =
            all.into_iter().filter(|it| explorer.confirm(it.clone()).witness().is_some());
        assert!((1..=possible).contains(&confirmed.count()), "seed {seed}");
        added += comparison.impossible();
    }
    assert!(added > 0);
}

#[test]
fn verdicts_of_the_interval_method_never_contradict_the_exact_ones() {
    let example = ffdevs_models::examples::find("two-timers").unwrap();
    let model = language::compile("two-timers", example.model(), &[]).unwrap();
    let rows = [Input::around(Time::ZERO + millis(5000), millis(1000), "approach")];
    let verdicts = |text, until| {
        let scenario = Scenario::new(rows.clone()).until(Time::ZERO + millis(until));
        let claim = Claim::Never(language::property(text, &model).unwrap());
        [Method::Exact, Method::Interval].map(|method| {
            Explorer::new(&model, &scenario).method(method).check(&claim).unwrap().verdict()
        })
    };
    assert_eq!(verdicts("train is over", 7000), [Verdict::Holds; 2]);
    assert_eq!(verdicts("train is over", 9000), [Verdict::Depends; 2]);
    assert_eq!(verdicts("train is over", 10_000), [Verdict::Fails; 2]);
    assert_eq!(
        verdicts("train is over and barrier is running", 12_000),
        [Verdict::Holds, Verdict::Unknown]
    );
}

#[test]
fn timers_that_a_timeout_starts_keep_their_distance_until_the_next_measurement() {
    let text = "atomic T(d = 1 s) { in i out o
          state idle { on i -> run } state run { after d -> idle { o ! 1 } } }
        coupled C { in go, other part relay = T part x = T(d = 3 s) part y = T(d = 4 s)
          go -> relay.i relay.o -> x.i relay.o -> y.i }";
    let model = language::compile("t.devs", text, &[]).unwrap();
    let rows = [(2000, 1000, "go"), (4500, 0, "other")]
        .map(|(time, by, port)| Input::around(Time::ZERO + millis(time), millis(by), port));
    let impossible = |rows: &[Input]| {
        let scenario = Scenario::new(rows.to_vec()).until(Time::ZERO + millis(10_000));
        Explorer::new(&model, &scenario).compare(usize::MAX).unwrap().impossible()
    };
    assert_eq!((impossible(&rows[..1]), impossible(&rows)), (0, 2));
}

/// Fills for as long as the valve is open, and drains at the same rate if it got above the mark.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tank {
    rate: Real,
    level: Real,
    phase: &'static str,
}

impl Atomic for Tank {
    fn ports(&self) -> Ports {
        Ports::new().input("valve")
    }

    fn state(&self) -> State {
        State::new(self.phase).with("level", self.level)
    }

    fn time_advance(&self) -> Delay {
        match self.phase {
            "draining" => Delay::seconds(self.level.checked_div(self.rate).unwrap()),
            _ => Delay::PASSIVE,
        }
    }

    fn internal(&mut self, _: &mut Context<'_>) {
        (self.phase, self.level) = ("shut", 0.0.into());
    }

    fn external(&mut self, _: Bag<'_>, context: &mut Context<'_>) -> Timer {
        self.phase = if self.phase == "filling" {
            self.level = self.rate * context.elapsed_seconds();
            if context.at_most(&mut self.level, &mut 10.0.into()) { "shut" } else { "draining" }
        } else {
            "filling"
        };
        Timer::Restart
    }
}

#[test]
fn a_rust_model_can_use_elapsed_as_a_number_but_not_under_the_exact_method() {
    let tank = |rate| Model::new("Tank", Tank { rate, level: 0.0.into(), phase: "shut" }).unwrap();
    let times = [(1000, 0), (6000, 500)];
    let inputs =
        times.map(|(time, by)| Input::around(Time::ZERO + millis(time), millis(by), "valve"));
    let scenario = Scenario::new(inputs).until(Time::ZERO + millis(20_000));
    let failure =
        Explorer::new(&tank(2.0.into()), &scenario).explore().unwrap().failures().next().unwrap();
    assert!(failure.to_string().contains("--method interval"), "{failure}");

    let rate = Real::new(2.0, 2.25).unwrap();
    let model = tank(rate)
        .measured(BTreeMap::from([("rate".to_owned(), Value::from(rate))]), move |given| {
            Ok(tank(given["rate"].as_real().unwrap()))
        });
    assert!(Explorer::new(&model, &scenario).explore().is_err());
    let explorer = Explorer::new(&model, &scenario).method(Method::Interval);
    let levels = explorer
        .explore()
        .unwrap()
        .trajectories()
        .map(|it| {
            let trajectory = explorer.confirm(it);
            assert!(trajectory.witness().unwrap().parameters.contains_key("rate"));
            trajectory.steps().nth(1).unwrap().states().next().unwrap().1.to_string()
        })
        .collect::<Vec<_>>();
    assert_eq!(levels, ["draining(level = (10.0, 12.375])", "shut(level = [9.0, 10.0])"]);
}
