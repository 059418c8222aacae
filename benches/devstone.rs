//! DEVStone, with the structure and the work that xDEVS gives it, beside xDEVS.

use std::cell::Cell;

use ffdevs_engine::{
    Atomic, Bag, Context, Coupled, Delay, Duration, Ending, Explorer, Model, Ports, Scenario,
    State, Time, Timer,
};
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::RootCoordinator;

use crate::measure::{self, Cost};
use crate::target;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Li,
    Hi,
    Ho,
    HoMod,
}

/// Internal transitions, external transitions, and messages received.
type Counts = [i64; 3];

thread_local! {
    /// The counts of the stones that have been dropped. A run keeps no states to read them from.
    static DROPPED: Cell<Counts> = const { Cell::new([0; 3]) };
}

/// Answers each bag at once, with the number of messages so far.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Stone {
    is_active: bool,
    counts: Counts,
}

impl Atomic for Stone {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new(if self.is_active { "active" } else { "passive" })
    }
    fn time_advance(&self) -> Delay {
        if self.is_active { Duration::ZERO.into() } else { Delay::PASSIVE }
    }
    fn output(&self, context: &mut Context<'_>) {
        context.send(0, self.counts[2]);
    }
    fn internal(&mut self, _: &mut Context<'_>) {
        self.counts[0] += 1;
        self.is_active = false;
    }
    fn external(&mut self, bag: Bag<'_>, _: &mut Context<'_>) -> Timer {
        self.counts[1] += 1;
        self.counts[2] += bag.iter().len() as i64;
        self.is_active = true;
        Timer::Restart
    }
    fn reads_elapsed(&self) -> bool {
        false
    }
}

impl Drop for Stone {
    fn drop(&mut self) {
        let sums = DROPPED.get();
        DROPPED.set([0, 1, 2].map(|kind| sums[kind] + self.counts[kind]));
    }
}

/// One level of the hierarchy, with the ports `x1`, `x2`, `y1` and `y2`. All but the last hold the
/// next as `inner`.
#[derive(Default)]
pub(crate) struct Level {
    pub(crate) stones: Vec<String>,
    pub(crate) wires: Vec<(String, String)>,
}

impl Level {
    pub(crate) fn wire(&mut self, from: impl Into<String>, to: impl Into<String>) {
        self.wires.push((from.into(), to.into()));
    }

    pub(crate) fn last() -> Self {
        let mut level = Self { stones: vec!["stone".to_owned()], ..Self::default() };
        level.wire("x1", "stone.x");
        level.wire("stone.y", "y1");
        level
    }

    pub(crate) fn new(shape: Shape, width: i64) -> Self {
        let mut level = Self::default();
        level.wire("x1", "inner.x1");
        level.wire("inner.y1", "y1");
        if shape == Shape::HoMod {
            level.add_triangle(width);
            return level;
        }
        if shape == Shape::Ho {
            level.wire("x1", "inner.x2");
        }
        for i in 1..width {
            level.stones.push(format!("s{i}"));
            level.wire(if shape == Shape::Ho { "x2" } else { "x1" }, format!("s{i}.x"));
            if shape != Shape::Li && i > 1 {
                level.wire(format!("s{}.y", i - 1), format!("s{i}.x"));
            }
            if shape == Shape::Ho {
                level.wire(format!("s{i}.y"), "y2");
            }
        }
        level
    }

    /// Two full rows, of which the second feeds all of the first, and then ever shorter ones.
    fn add_triangle(&mut self, width: i64) {
        for row in 1..=width {
            for i in 1..width - (row - 2).max(0) {
                let stone = format!("s{row}_{i}");
                if row == 1 || i == 1 {
                    self.wire("x2", format!("{stone}.x"));
                }
                let output = format!("{stone}.y");
                match row {
                    1 => self.wire(output, "inner.x2"),
                    2 => (1..width).for_each(|to| self.wire(&output, format!("s1_{to}.x"))),
                    _ => self.wire(output, format!("s{}_{}.x", row - 1, i + 1)),
                }
                self.stones.push(stone);
            }
        }
    }

    fn around(&self, inner: Option<Coupled>) -> Coupled {
        let mut model =
            Coupled::new(Ports::new().input("x1").input("x2").output("y1").output("y2"));
        if let Some(inner) = inner {
            model = model.part("inner", inner);
        }
        let model =
            self.stones.iter().fold(model, |model, name| model.part(name, Stone::default()));
        self.wires.iter().fold(model, |model, (from, to)| model.wire(from, to))
    }

    /// So many levels, and a seed that sends them one message at the start.
    pub(crate) fn model(&self, depth: i64) -> Model {
        let levels =
            (1..depth).fold(Self::last().around(None), |inner, _| self.around(Some(inner)));
        let top = Coupled::new(Ports::new().output("y"))
            .part("seed", Stone { is_active: true, counts: [0; 3] })
            .part("inner", levels)
            .wire("seed.y", "inner.x1")
            .wire("seed.y", "inner.x2");
        let is_tapped = self.wires.iter().any(|(from, to)| to == "y1" && from != "inner.y1");
        Model::new("DEVStone", if is_tapped { top.wire("inner.y1", "y") } else { top }).unwrap()
    }
}

/// The counts that the structure implies, without the seed's one transition.
pub(crate) fn expected(shape: Shape, width: i64, depth: i64) -> Counts {
    let (row, triangle) = (width - 1, (width - 1) * width / 2);
    match shape {
        Shape::Li => [row * (depth - 1) + 1; 3],
        Shape::Hi | Shape::Ho => [triangle * (depth - 1) + 1; 3],
        Shape::HoMod => {
            // The steps in which a level's second input is fed.
            let feeds = |level: i64| 1 + level * row;
            let transitions =
                (0..depth - 1).map(|level| feeds(level) * triangle + row * (feeds(level) + row));
            let inner: i64 = (1..depth - 1).map(feeds).sum();
            let messages =
                2 * row + 2 * inner * row * row + (inner + 1) * (row * row + triangle - row);
            let transitions = 1 + transitions.sum::<i64>();
            [transitions, transitions, 1 + messages]
        }
    }
}

/// One run that keeps no steps. It gives the number of the model's outputs, and their sum.
pub(crate) fn single_run(model: &Model, until: Time) -> ([i64; 2], Cost) {
    let (scenario, mut count, mut sum) = (Scenario::default().until(until), 0, 0);
    let explorer = Explorer::new(model, &scenario).jobs(1).timeout(measure::timeout());
    let (ending, cost) = measure::call(|| {
        explorer.run(|_, _, value| {
            let ffdevs_engine::Value::Integer(value) = value else { panic!("{value} was sent") };
            (count, sum) = (count + 1, sum + value);
        })
    });
    let ending = ending.unwrap();
    assert!(matches!(ending, Ending::Horizon | Ending::Cut(_)), "{ending:?}");
    ([count, sum], Cost { is_cut: ending != Ending::Horizon, ..cost })
}

pub(crate) fn run(shape: Shape) {
    let side = if shape == Shape::HoMod { measure::size(40, 6) } else { measure::size(400, 20) };
    let [set_up, ours] = measure::best(|| {
        let (model, set_up) = measure::call(|| Level::new(shape, side).model(side));
        DROPPED.take();
        let (_, cost) = single_run(&model, Time::from_secs(1));
        let [internal, external, messages] = DROPPED.take();
        if !cost.is_cut {
            assert_eq!([internal - 1, external, messages], expected(shape, side, side));
        }
        [set_up, cost]
    });
    set_up.print(&format!("ffdevs, set-up of {side} x {side}"));
    ours.print(&format!("ffdevs, {} internal transitions", expected(shape, side, side)[0]));

    // xDEVS shows its counts only to its own tests, which hold them to the same numbers.
    let create = match shape {
        Shape::Li => LI::create,
        Shape::Hi => HI::create,
        Shape::Ho => HO::create,
        Shape::HoMod => HOmod::create,
    };
    let [set_up, peer] = measure::best(|| {
        let side = side as usize;
        let (mut root, set_up) = measure::call(|| RootCoordinator::new(create(side, side, 0, 0)));
        [set_up, measure::call(|| root.simulate(f64::INFINITY)).1]
    });
    set_up.print("xDEVS, set-up");
    target::faster(ours, peer.print("xDEVS, run"), 2.0);
}
