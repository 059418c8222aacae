//! Small random models that compute with times and measured values, and random runs of them.

use std::fmt::Write;

use fastrand::Rng;
use ffdevs_engine::{
    Amount, Duration, Input, Model, Real, Scenario, Seconds, Time, Trajectory, Value, Witness,
};
use ffdevs_models::language;

/// Times and values are drawn in twelfths, so that runs meet ends, ties, halves and thirds.
const PARTS: i64 = 12;

/// Whether a property is true of the first part, given its state's name, `d` and `x`.
type Test = fn(&str, Seconds, f64) -> bool;

fn millis(millis: i64) -> Seconds {
    Duration::from_millis(millis).into()
}

const PROPERTIES: [(&str, Test); 7] = [
    ("first.d > 2 s", |_, d, _| d > millis(2_000)),
    ("first.d + 1 s == 3 s", |_, d, _| d == millis(2_000)),
    ("2 * first.d >= 5 s or first.x > 2.5", |_, d, x| d >= millis(2_500) || x > 2.5),
    ("first is s1 and first.d < 1.5 s", |state, d, _| state == "s1" && d < millis(1_500)),
    ("first.d < 3 s and first.d > 0 s", |_, d, _| d < millis(3_000) && d > millis(0)),
    ("first.d > 1 s and first is s0", |state, d, _| d > millis(1_000) && state == "s0"),
    ("first is s1", |state, _, _| state == "s1"),
];

pub(crate) struct Case {
    pub(crate) text: String,
    pub(crate) model: Model,
    pub(crate) scenario: Scenario,
    /// A property that compares amounts.
    pub(crate) property: &'static str,
    test: Test,
    /// Each row's earliest time and width, and the lower end of its value if that is measured.
    rows: Vec<(i64, i64, Option<i64>)>,
    is_ordered: bool,
    has_offset: bool,
    has_parameter: bool,
}

fn pick<'a>(rng: &mut Rng, among: &[&'a str]) -> &'a str {
    among[rng.usize(..among.len())]
}

/// `d` is never negative, `x` is a number, and `queue` holds times.
fn atomic(rng: &mut Rng, name: &str) -> String {
    let states = rng.usize(2..=3);
    let mut text = format!(
        "atomic {name}(p = 1 s) {{\n  in a, b, c\n  out y\n  var d = {} s\n  var x = 0.0\n  var queue = []\n",
        rng.u8(..3)
    );
    for state in 0..states {
        writeln!(text, "  state s{state} {{").unwrap();
        let target = |rng: &mut Rng| format!("-> s{}", rng.usize(..states));
        if rng.u8(..4) > 0 {
            let delays = [
                "d + 1 s",
                "d + p",
                "d / 3 + 1 s",
                "3 s",
                "[1 s, 2 s]",
                "[d + 1 s, 2 * d + 1 s]",
                "more than d + 1 s",
                "max(5 s - now, 2 s)",
            ];
            let rule =
                ["TO", "TO { y ! d }", "TO { y ! now; d = 1 s }", "if d > p TO else TO { y ! p }"];
            let rule = pick(rng, &rule).replacen("TO", &target(rng), 1).replace("TO", &target(rng));
            writeln!(text, "    after {} {rule}", pick(rng, &delays)).unwrap();
        }
        let timed = [
            "TO { d = d + elapsed }",
            "TO { d = elapsed }",
            "stay { d = elapsed / 2 }",
            "if elapsed <= d TO { d = d - elapsed }",
            "if d + elapsed < 3 s TO",
            "if 3 * elapsed == d + 2 s TO",
            "TO { d = now % 3 s }",
            "stay { queue = queue + [now] }",
            "if elapsed > p TO",
            "if len(queue) > 0 TO { d = d + now - queue[0]; queue = rest(queue) }",
        ];
        let measured = [
            "stay { x = x + v }",
            "if x + v > 2 TO",
            "if v * 1 s < elapsed TO { x = v }",
            "TO { d = abs(v - x) * 1 s }",
        ];
        let heard = ["TO { d = t }", "if t > elapsed + 1 s TO", "stay { d = min(d, t) }"];
        for (port, rules) in
            [("a", &timed[..]), ("a", &timed), ("b(v)", &measured), ("c(t)", &heard)]
        {
            writeln!(text, "    on {port} {}", pick(rng, rules).replace("TO", &target(rng)))
                .unwrap();
        }
        text.push_str("  }\n");
    }
    text + "}\n"
}

impl Case {
    pub(crate) fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (is_ordered, has_offset, has_parameter) =
            (rng.bool(), rng.u8(..4) == 0, rng.u8(..4) == 0);
        let mut text = atomic(rng, "First");
        let mut inside = "part first = First(p = p)  a -> first.a  b -> first.b".to_owned();
        if rng.bool() {
            text += &atomic(rng, "Second");
            inside += "  part second = Second(p = p)  second.y -> y";
            inside += pick(rng, &["", "  first.y -> second.c", "  first.y -> second.c"]);
            inside += pick(rng, &["", "  a -> second.a", "  b -> second.b"]);
        }
        let default = if has_parameter { "1.5 s ± 0.5 s" } else { "1 s" };
        writeln!(text, "coupled Top(p = {default}) {{ in a, b  out y  {inside} }}").unwrap();
        let model = language::compile("random.devs", &text, &[]).unwrap();

        let mut starts = Vec::from_iter((0..rng.usize(2..=3)).map(|_| rng.i64(1..6)));
        starts.sort_unstable();
        let (mut inputs, mut rows) = (Vec::new(), Vec::new());
        for start in starts {
            let (width, low) = (rng.i64(0..3), (rng.u8(..3) == 0).then(|| rng.i64(0..3)));
            let port = if low.is_some() { "b" } else { "a" };
            let mut input =
                Input::between(Time::from_secs(start), Time::from_secs(start + width), port);
            if let Some(low) = low {
                input = input.value(Real::new(low as f64, low as f64 + 1.0).unwrap());
            }
            inputs.push(if is_ordered { input.source("log") } else { input.clock("log") });
            rows.push((start, width, low));
        }
        let mut scenario = Scenario::new(inputs).until(Time::from_secs(rng.i64(5..8)));
        if has_offset {
            scenario = scenario.offset("log", Duration::ZERO, Duration::from_secs(1));
        }
        let (property, test) = PROPERTIES[rng.usize(..PROPERTIES.len())];
        writeln!(
            text,
            "# seed {seed}: {rows:?}, ordered {is_ordered}, offset {has_offset}, {property}"
        )
        .unwrap();
        Self { text, model, scenario, property, test, rows, is_ordered, has_offset, has_parameter }
    }

    /// Whether the property is true at the end of some instant of a single run.
    pub(crate) fn is_violated_by(&self, run: &Trajectory) -> bool {
        let steps = Vec::from_iter(run.start().into_iter().chain(run.steps()));
        let instants = steps.chunk_by(|one, next| one.time() == next.time());
        let states = instants.filter_map(|steps| {
            steps.iter().flat_map(|step| step.states()).filter(|it| it.0 == "first").last()
        });
        states.into_iter().any(|(_, state)| {
            let d = state.get("d").and_then(Value::to_amount).and_then(|it| it.interval());
            let x = state.get("x").and_then(Value::as_real);
            (self.test)(state.name(), d.unwrap().min, x.unwrap().low())
        })
    }

    /// One choice of the times and values. It gives no delays, so each has its greatest length.
    pub(crate) fn draw(&self, rng: &mut Rng) -> Option<Witness> {
        let mut twelfths = |low: i64, width: i64| {
            let step = [1, 4, 6, 12][rng.usize(..4)];
            low * PARTS + step * rng.i64(0..=width * PARTS / step)
        };
        let seconds = |twelfths: i64| format!("{twelfths}/{PARTS}").parse::<Seconds>().unwrap();
        let (mut witness, offset) = (Witness::default(), twelfths(0, self.has_offset.into()));
        witness.offsets.insert("log".to_owned(), seconds(offset));
        for (number, &(start, width, low)) in (1..).zip(&self.rows) {
            witness.inputs.push(seconds(twelfths(start, width) + offset));
            let value = low.map(|low| Amount::number(twelfths(low, 1) as f64) / PARTS);
            witness.values.extend(value.map(|value| (number, Value::from(value))));
        }
        if self.has_parameter {
            let value = Amount::from(seconds(twelfths(1, 1)));
            witness.parameters.insert("p".to_owned(), value.into());
        }
        (!self.is_ordered || witness.inputs.is_sorted()).then_some(witness)
    }
}
