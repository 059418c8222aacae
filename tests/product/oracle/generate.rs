//! Random cases. Constants are few and small, so that ties are common.

use fastrand::Rng;

use super::case::*;

impl Case {
    /// The same seed gives the same case. Some choice of times always fits its scenario.
    pub(crate) fn random(seed: u64) -> Self {
        let mut dice = Dice { rng: Rng::with_seed(seed), windows: false };
        dice.windows = dice.percent(35);
        let parts = dice.pick([1, 1, 2, 2, 3, 3, 4]);
        let model = dice.model(parts, 2);
        loop {
            let case = dice.scenario(model.clone());
            if case.is_feasible() {
                return case;
            }
        }
    }
}

struct Dice {
    rng: Rng,
    /// Whether delays may be uncertain. Then fewer rows are, to keep the grid small.
    windows: bool,
}

impl Dice {
    fn percent(&mut self, chance: u8) -> bool {
        self.rng.u8(..100) < chance
    }

    fn pick<T: Copy, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.rng.usize(..N)]
    }

    fn model(&mut self, atomics: usize, depth: usize) -> Model {
        if atomics == 1 && (depth == 0 || self.percent(85)) {
            return Model::Atomic(self.atomic());
        }
        let (mut parts, mut left) = (Vec::new(), atomics);
        while left > 0 {
            let size = if depth > 0 && left > 1 && self.percent(30) { 2 } else { 1 };
            parts.push(self.model(size, depth.saturating_sub(1)));
            left -= size;
        }
        let mut wires = Vec::new();
        for port in ['a', 'a', 'b'] {
            wires.push((
                End(None, port),
                End(Some(self.rng.usize(..parts.len())), self.pick(INPUTS)),
            ));
        }
        for sender in 0..parts.len() {
            // The sender's own place stands for the way out.
            for receiver in 0..parts.len() {
                let from = End(Some(sender), self.pick(OUTPUTS));
                if receiver == sender {
                    wires.push((from, End(None, self.pick(OUTPUTS))));
                } else if self.percent(60) {
                    wires.push((from, End(Some(receiver), self.pick(INPUTS))));
                }
            }
        }
        if wires[0] == wires[1] {
            wires.remove(0);
        }
        self.rng.shuffle(&mut wires);
        Model::Coupled { parts, wires }
    }

    fn atomic(&mut self) -> Atomic {
        use Confluent::*;
        let count = self.rng.usize(2..=4);
        Atomic {
            confluent: self.pick([
                InternalFirst,
                InternalFirst,
                ExternalFirst,
                InternalOnly,
                ExternalOnly,
            ]),
            states: (0..count).map(|index| self.state(index, count)).collect(),
        }
    }

    fn state(&mut self, index: usize, count: usize) -> State {
        let timeout = self.percent(75).then(|| {
            let least = self.pick([0, 1, 1, 2, 2, 3, 4]);
            let delay = match self.rng.u8(..10) {
                0..3 if self.windows => Delay::Window(least, least + 1),
                3..5 => Delay::MoreThan(least),
                5 => Delay::PlusN(least),
                _ => Delay::Exact(least),
            };
            let guarded =
                self.percent(30).then_some(Guard::Compare(Term::N, ">", Term::Constant(0)));
            let rules = guarded.map(Some).into_iter().chain([None]).map(|guard| {
                // A state of no duration that leads to itself would only ever be a loop.
                let ahead = self.rng.usize(usize::from(least == 0)..count);
                Rule { guard, target: Some((index + ahead) % count), actions: self.sends() }
            });
            (delay, rules.collect())
        });
        let reactions = (0..self.rng.usize(1..=3)).map(|_| {
            let rule = Rule {
                guard: self.percent(50).then(|| self.guard(2)),
                target: self.percent(70).then(|| self.rng.usize(..count)),
                actions: Vec::from_iter(self.pick([
                    None,
                    Some(Action::Add(Term::V)),
                    Some(Action::Set(Term::V)),
                ])),
            };
            (self.pick(INPUTS), rule)
        });
        State { timeout, reactions: reactions.collect(), budget: Budget::default() }
    }

    fn sends(&mut self) -> Vec<Action> {
        let one = Term::Constant(1);
        let actions = (0..self.pick([0, 1, 1, 2, 3])).map(|_| match self.percent(25) {
            true => Action::Add(one),
            false => Action::Send(self.pick(OUTPUTS), self.pick([Term::N, one, Term::Constant(2)])),
        });
        actions.collect()
    }

    fn guard(&mut self, depth: usize) -> Guard {
        let relation = self.pick(["<", "<=", "==", "!=", ">=", ">"]);
        match self.rng.u8(..if depth == 0 { 6 } else { 9 }) {
            0..4 => Guard::Elapsed(relation, self.pick([0, 1, 1, 2, 2, 3, 4])),
            4..6 => Guard::Compare(self.pick([Term::N, Term::V]), relation, Term::Constant(1)),
            6 => Guard::Not(Box::new(self.guard(depth - 1))),
            7 => Guard::And(Box::new([self.guard(depth - 1), self.guard(depth - 1)])),
            _ => Guard::Or(Box::new([self.guard(depth - 1), self.guard(depth - 1)])),
        }
    }

    fn scenario(&mut self, model: Model) -> Case {
        let (labelled, mut unknowns) = (self.percent(50), if self.windows { 2 } else { 3 });
        let mut offsets = Vec::new();
        for clock in ["log", "gps"] {
            if labelled && self.percent(40) {
                let (least, most) = self.pick([(-1, 1), (0, 1), (-1, 0), (1, 2), (1, 1)]);
                offsets.push((clock, least, most));
                unknowns -= i64::from(least < most);
            }
        }
        let rows = (0..self.rng.usize(1..=5)).map(|_| {
            let width = if unknowns > 0 { self.pick([0, 1, 1, 2]) } else { 0 };
            unknowns -= width.min(1);
            let (log, gps) = (Some("log"), Some("gps"));
            let labels = [(log, None), (log, None), (None, log), (Some("van"), gps), (None, None)];
            let (source, clock) = if labelled { self.pick(labels) } else { (None, None) };
            let (earliest, port, value) =
                (self.rng.i64(0..=5), self.pick(INPUTS), self.rng.i64(1..=2));
            Row { earliest, latest: earliest + width, port, value, source, clock }
        });
        let mut rows: Vec<_> = rows.collect();
        if labelled && self.percent(70) {
            rows.sort_by_key(|row| row.earliest);
        }
        offsets.retain(|(clock, ..)| rows.iter().any(|row| row.stamped_by() == Some(clock)));
        let is_early =
            offsets.iter().any(|offset| offset.1 < 0) && rows.iter().any(|row| row.earliest == 0);
        let start = (is_early || self.percent(20)).then(|| self.rng.i64(-1..=2));
        let until = self.rng.i64(3..=if self.windows { 6 } else { 10 });
        Case { model, rows, offsets, start, until, is_padded: false }
    }
}
