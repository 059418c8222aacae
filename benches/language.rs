//! The same model in `.devs` and in Rust. Loading is left out of both.

use ffdevs_engine::{
    Atomic, Bag, Context, Delay, Duration, Explorer, Input, Model, Ports, Scenario, State, Text,
    Time, Timer,
};
use ffdevs_models::language;

use crate::devstone::{self, Level, Shape};
use crate::long_log::Log;
use crate::measure::{self, Cost};
use crate::{presses, target};

const STONES: &str = "
atomic Stone {
  in x
  out y
  var internals = 0
  var externals = 0
  var messages = 0
  state passive { on x -> active { externals = externals + 1; messages = messages + 1 } }
  state active {
    after 0 s -> passive { y ! messages; internals = internals + 1 }
    on x stay { messages = messages + 1 }
  }
}
atomic Seed {
  out y
  state active { after 0 s -> passive { y ! 0 } }
  state passive {}
}
";

/// What [`Level::model`] builds, as text.
fn stones(level: &Level, depth: i64) -> String {
    let (mut text, last) = (STONES.to_owned(), Level::last());
    for height in 1..=depth {
        text += &format!("coupled Level{height} {{ in x1, x2 out y1, y2\n");
        if height > 1 {
            text += &format!("part inner = Level{}\n", height - 1);
        }
        let level = if height > 1 { level } else { &last };
        text.extend(level.stones.iter().map(|name| format!("part {name} = Stone\n")));
        text.extend(level.wires.iter().map(|(from, to)| format!("{from} -> {to}\n")));
        text += "}\n";
    }
    text + &format!(
        "coupled DEVStone {{ out y part seed = Seed part inner = Level{depth}
           seed.y -> inner.x1 seed.y -> inner.x2 inner.y1 -> y }}"
    )
}

fn compare(rust: &Model, text: &str, work: impl Fn(&Model) -> Cost) {
    let devs = language::compile("model.devs", text, &[]).unwrap();
    let [rust, devs] = measure::best(|| [work(rust), work(&devs)]);
    rust.print("in Rust");
    target::within(devs.print("in .devs"), rust, 3.0);
}

/// DEVStone HI, where the end of each chain is wired to the output, so that the work shows.
pub(crate) fn run() {
    let side = measure::size(200, 20);
    let mut level = Level::new(Shape::Hi, side);
    level.wire(format!("s{}.y", side - 1), "y1");
    // The end of a chain of n stones sends 1, 2, … n.
    let expected = [Shape::Li, Shape::Hi].map(|shape| devstone::expected(shape, side, side)[0]);
    compare(&level.model(side), &stones(&level, side), |model| {
        let (outputs, cost) = devstone::single_run(model, Time::from_secs(1));
        assert!(cost.is_cut || outputs == expected, "{outputs:?}");
        cost
    });
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Light {
    Red,
    Called,
    White,
}

thread_local! {
    /// Made once, as the language makes its texts once.
    static COLORS: [Text; 2] = ["white".into(), "red".into()];
}

impl Atomic for Light {
    fn ports(&self) -> Ports {
        Ports::new().input("button").output("color")
    }
    fn state(&self) -> State {
        State::new(match self {
            Self::Red => "red",
            Self::Called => "called",
            Self::White => "white",
        })
    }
    fn time_advance(&self) -> Delay {
        Duration::from_secs(match self {
            Self::Red => 45,
            Self::Called => 5,
            Self::White => 15,
        })
        .into()
    }
    fn output(&self, context: &mut Context<'_>) {
        let color = COLORS.with(|colors| colors[usize::from(*self == Self::White)].clone());
        context.send(0, ffdevs_engine::Value::Text(color));
    }
    fn internal(&mut self, _: &mut Context<'_>) {
        *self = if *self == Self::White { Self::Red } else { Self::White };
    }
    fn external(&mut self, _: Bag<'_>, _: &mut Context<'_>) -> Timer {
        if *self == Self::Red {
            *self = Self::Called;
        }
        Timer::Restart
    }
    fn reads_elapsed(&self) -> bool {
        false
    }
}

/// Every trajectory of the pedestrian light, with its long log.
pub(crate) fn explore() {
    let (log, button) = (Log::long(), Text::from("button"));
    let inputs = presses::tenths(1).take(log.presses).map(|tenths| {
        let time = Time::from_secs(0) + Duration::from_millis(100 * tenths as i64);
        Input::around(time, Duration::from_millis(500), button.clone())
    });
    let scenario = Scenario::new(inputs).until(Time::from_secs(log.until() as i64));
    compare(&Model::new("Light", Light::Red).unwrap(), measure::ready("light"), |model| {
        let explorer = Explorer::new(model, &scenario).jobs(1).timeout(measure::timeout());
        let (graph, cost) = measure::call(|| explorer.explore().unwrap());
        let is_cut = graph.limit().is_some();
        assert!(is_cut || graph.count().to_string() == log.trajectories, "{}", graph.count());
        Cost { is_cut, ..cost }
    });
}
