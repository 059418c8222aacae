//! Random cases for the real-time mode, and random policies.

use fastrand::Rng;

use super::case::*;
use super::real_time::{Order, Policy};

impl Case {
    /// By the seed, in turn: any model; periodic tasks that feed a server; and tasks that no wire
    /// joins. Each state has costs, and may have a deadline or be optional.
    pub(crate) fn random_tasks(seed: u64) -> Self {
        let (mut case, mut rng) = (Self::random(seed), Rng::with_seed(!seed));
        if !seed.is_multiple_of(3) {
            let has_server = seed % 3 == 1;
            case.model = task_set(&mut rng, has_server);
            case.rows.truncate(if has_server { 2 } else { 0 });
            (case.offsets, case.start, case.until) = (Vec::new(), None, rng.i64(5..=9));
            case.rows.iter_mut().for_each(|row| row.source = None);
        }
        // Each task of uncertain cost is one more dimension of the grid.
        let mut uncertain = rng.u8(..=2);
        add_budgets(&mut case.model, &mut rng, &mut uncertain);
        case
    }
}

impl Policy {
    /// Each of the three policies, with random options.
    pub(crate) fn each(rng: &mut Rng) -> [Self; 3] {
        let imprecise = Order::Imprecise { grace: rng.i64(-1..=1).max(0), skips_runs: rng.bool() };
        [Order::Precise, imprecise, Order::Edf { avoids_inversion: rng.bool() }]
            .map(|order| Self { order, no_drift: rng.bool() })
    }
}

fn task_set(rng: &mut Rng, has_server: bool) -> Model {
    let count = rng.usize(2..=4);
    let is_periodic = has_server || rng.bool();
    let mut parts: Vec<_> = (0..count).map(|_| task(rng, is_periodic)).collect();
    let mut wires = Vec::new();
    if has_server {
        let server = Some(count);
        wires.extend(INPUTS.map(|port| (End(None, port), End(server, port))));
        wires.extend((0..count).map(|task| (End(Some(task), 'y'), End(server, INPUTS[task % 2]))));
        wires.push((End(server, 'y'), End(None, 'y')));
        parts.push(self::server(rng));
    }
    Model::Coupled { parts, wires }
}

fn timeout(delay: Delay, target: usize) -> Option<(Delay, Vec<Rule>)> {
    let actions = vec![Action::Send('y', Term::N)];
    Some((delay, vec![Rule { guard: None, target: Some(target), actions }]))
}

/// A ring of states or, if it is not periodic, one job with an uncertain release.
fn task(rng: &mut Rng, is_periodic: bool) -> Model {
    let length = if is_periodic { rng.usize(1..=3) } else { 2 };
    let states = (0..length).map(|place| {
        let least = rng.i64(1..=3);
        let timeout = match is_periodic {
            true => timeout(Delay::Exact(least), (place + 1) % length),
            false if place > 0 => None,
            false if rng.bool() => timeout(Delay::Window(least, least + 1), 1),
            false => timeout(Delay::Exact(least), 1),
        };
        State { timeout, reactions: Vec::new(), budget: Budget::default() }
    });
    Model::Atomic(Atomic { confluent: Confluent::InternalFirst, states: states.collect() })
}

/// It answers `a` after a delay, and `b` calls that off if it is handled soon enough.
fn server(rng: &mut Rng) -> Model {
    let rule =
        |guard, target| Rule { guard, target, actions: vec![Action::Add(Term::Constant(1))] };
    let soon = Guard::Elapsed(["<", "<="][rng.usize(..2)], rng.i64(1..=3));
    let delay = [Delay::Exact, Delay::MoreThan][rng.usize(..2)](rng.i64(0..=2));
    let states = [
        (None, vec![('a', rule(None, Some(1)))]),
        (timeout(delay, 0), vec![('b', rule(Some(soon), Some(0))), ('a', rule(None, None))]),
    ];
    let states =
        states.map(|(timeout, reactions)| State { timeout, reactions, budget: Budget::default() });
    Model::Atomic(Atomic { confluent: Confluent::ALL[rng.usize(..4)], states: states.into() })
}

fn add_budgets(model: &mut Model, rng: &mut Rng, uncertain: &mut u8) {
    let states = match model {
        Model::Atomic(atomic) => &mut atomic.states,
        Model::Coupled { parts, .. } => {
            return parts.iter_mut().for_each(|part| add_budgets(part, rng, uncertain));
        }
    };
    for State { timeout, budget, .. } in states {
        let [input, output, internal] = [30, 75, 20].map(|percent| {
            let least = if rng.u8(..100) < percent { 1 + i64::from(rng.u8(..4) == 0) } else { 0 };
            let is_uncertain = *uncertain > 0 && rng.u8(..200) < percent;
            *uncertain -= u8::from(is_uncertain);
            (least, least + i64::from(is_uncertain))
        });
        let delay = timeout.as_ref().map(|(delay, _)| delay.longest(0));
        let deadline = delay.filter(|_| rng.u8(..5) > 0).map(|delay| delay + rng.i64(1..=5));
        let is_optional = delay.is_some() && rng.bool();
        *budget = Budget { is_optional, deadline, input, output, internal };
    }
}
