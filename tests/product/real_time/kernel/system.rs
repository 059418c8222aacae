//! Random systems of parts with priorities, locks, jitter and messages, and their `.devs` text.

use std::fmt;

use fastrand::Rng;
use ffdevs_engine::real_time::{Locking, Policy};
use ffdevs_engine::{Duration, Input, Scenario, Time};

/// The least and the greatest of some whole seconds.
pub(super) type Window = [i64; 2];

pub(super) struct State {
    pub(super) after: Option<Window>,
    pub(super) jitter: i64,
    pub(super) cost: Window,
    pub(super) deadline: Option<i64>,
    pub(super) priority: i64,
    pub(super) locks: Vec<usize>,
    pub(super) is_optional: bool,
    pub(super) sends: bool,
    pub(super) next: usize,
    /// The state that a message leads to, unless it is ignored.
    pub(super) on_message: Option<usize>,
}

pub(super) struct Part {
    pub(super) states: Vec<State>,
    pub(super) input_cost: Window,
    /// The part that hears it.
    pub(super) hearer: usize,
}

/// Its rows all go to the first part.
pub(super) struct System {
    pub(super) parts: Vec<Part>,
    pub(super) rows: Vec<Window>,
    pub(super) until: i64,
    pub(super) by_deadline: bool,
    pub(super) preempts: bool,
    pub(super) drifts: bool,
    pub(super) switch_cost: i64,
    pub(super) locking: Locking,
}

fn window(rng: &mut Rng, least: std::ops::RangeInclusive<i64>, odds: u8) -> Window {
    let least = rng.i64(least);
    [least, least + if rng.u8(..odds) == 0 { rng.i64(1..=3) } else { 0 }]
}

impl Part {
    /// Its first state takes time, so that it cannot loop in one instant.
    fn random(rng: &mut Rng, hearer: usize, has_locks: bool) -> Self {
        let (count, priority) = (rng.usize(1..=3), rng.i64(0..4));
        let mut states = Vec::<State>::new();
        for place in 0..count {
            let goes_on = place > 0 && rng.u8(..3) > 0;
            let after = if goes_on { [0, 0] } else { window(rng, 2..=7, 4) };
            let kept = states.last().filter(|_| goes_on && rng.u8(..4) > 0);
            let mut locks = kept.map(|state| state.locks.clone()).unwrap_or_default();
            let more = rng.usize(..2);
            locks.extend((has_locks && rng.u8(..4) > 0 && !locks.contains(&more)).then_some(more));
            states.push(State {
                after: Some(after),
                jitter: if after[0] == after[1] && rng.u8(..8) == 0 { rng.i64(1..=2) } else { 0 },
                cost: window(rng, 0..=3, 3),
                deadline: (rng.u8(..4) > 0).then(|| after[1] + rng.i64(2..=14)),
                priority: if rng.u8(..6) == 0 { rng.i64(0..4) } else { priority },
                locks,
                is_optional: rng.u8(..8) == 0,
                sends: rng.u8(..5) == 0,
                next: place + 1,
                on_message: (rng.u8(..3) == 0).then(|| rng.usize(..count)),
            });
        }
        states[count - 1].next = if rng.u8(..3) == 0 { 0 } else { count };
        let (after, deadline, jitter, cost, locks, is_optional, sends, next) = Default::default();
        let on_message = rng.bool().then_some(0);
        states.push(State {
            after,
            jitter,
            cost,
            deadline,
            priority,
            locks,
            is_optional,
            sends,
            next,
            on_message,
        });
        Self { states, input_cost: window(rng, 1..=1, 4), hearer }
    }

    /// Makes it take one lock and then, still holding that, the other.
    fn nest_locks(&mut self, first: usize) {
        if let [outer, inner, _, ..] = &mut self.states[..] {
            (outer.locks, outer.cost) = (vec![first], outer.cost.map(|cost| cost + 1));
            (inner.locks, inner.after, inner.jitter) = (vec![first, 1 - first], Some([0, 0]), 0);
        }
    }
}

impl System {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let (count, has_locks, by_deadline) = (rng.usize(2..=4), rng.u8(..3) > 0, rng.u8(..3) == 0);
        let parts = (0..count).map(|place| Part::random(rng, (place + 1) % count, has_locks));
        let mut parts = Vec::from_iter(parts);
        if has_locks && rng.bool() {
            parts.iter_mut().enumerate().for_each(|(place, part)| part.nest_locks(place % 2));
        }
        let preempts = by_deadline || rng.u8(..6) > 0;
        let lockings = [Locking::Plain, Locking::Inherit, Locking::Ceiling];
        Self {
            parts,
            rows: (0..rng.usize(..3)).map(|_| window(rng, 0..=12, 2)).collect(),
            until: rng.i64(8..=14),
            by_deadline,
            preempts,
            drifts: rng.bool(),
            switch_cost: (preempts && rng.u8(..6) == 0).into(),
            locking: lockings[rng.usize(..if by_deadline { 2 } else { 3 })],
        }
    }

    pub(super) fn has_locks(&self) -> bool {
        self.parts.iter().flat_map(|part| &part.states).any(|state| !state.locks.is_empty())
    }

    pub(super) fn policy(&self) -> Policy {
        let policy = if self.by_deadline { Policy::edf() } else { Policy::fixed() };
        let policy = policy.locks(self.locking).switch_cost(Duration::from_secs(self.switch_cost));
        let policy = if self.preempts { policy.preempt() } else { policy };
        if self.drifts { policy } else { policy.no_drift() }
    }

    pub(super) fn scenario(&self) -> Scenario {
        let rows = self
            .rows
            .iter()
            .map(|row| Input::between(Time::from_secs(row[0]), Time::from_secs(row[1]), "x"));
        Scenario::new(rows).until(Time::from_secs(self.until))
    }
}

fn written([least, most]: Window) -> String {
    if least == most { format!("{least} s") } else { format!("[{least} s, {most} s]") }
}

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, part) in self.parts.iter().enumerate() {
            writeln!(
                out,
                "atomic P{place} {{\n  in i  out o  cost input {}",
                written(part.input_cost)
            )?;
            for (place, state) in part.states.iter().enumerate() {
                let class = if state.is_optional { "optional " } else { "" };
                write!(out, "  {class}state s{place} {{ priority {}", state.priority)?;
                if let Some(after) = state.after {
                    let sent = if state.sends { " { o ! 1 }" } else { "" };
                    write!(out, "  after {} -> s{}{sent}", written(after), state.next)?;
                    write!(out, "  cost output {}", written(state.cost))?;
                }
                if state.jitter > 0 {
                    write!(out, "  jitter {} s", state.jitter)?;
                }
                state.deadline.iter().try_for_each(|due| write!(out, "  deadline {due} s"))?;
                state.locks.iter().try_for_each(|lock| write!(out, "  holds l{lock}"))?;
                state.on_message.iter().try_for_each(|next| write!(out, "  on i -> s{next}"))?;
                writeln!(out, " }}")?;
            }
            writeln!(out, "}}")?;
        }
        writeln!(out, "coupled All {{\n  in x")?;
        for (place, Part { hearer, .. }) in self.parts.iter().enumerate() {
            writeln!(out, "  part p{place} = P{place}  p{place}.o -> p{hearer}.i")?;
        }
        writeln!(
            out,
            "  x -> p0.i\n}}\n# {:?} --until {} --policy {}",
            self.rows,
            self.until,
            self.policy()
        )
    }
}
