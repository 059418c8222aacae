//! Random rules and logs, held against every choice of times on a fine grid.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use ffdevs::internal::{ConditionInternals, ExplorerInternals, ExplorerSharing};
use ffdevs::{
    Claim, Coupled, Duration, Ending, Explorer, Input, Interval, Model, Ports, Scenario, Seconds,
    Time, Verdict, Witness, language,
};

use super::meaning::{Happening, Judged, PlainRule, TICKS};

/// It echoes an `a` a second later, and ignores those that come meanwhile. The idle part is a group
/// of its own, so that the rule is checked apart from it.
const ECHO: &str = "
atomic Echo {
  in a, b, c
  out echo
  state idle { on a -> busy }
  state busy { after DELAY -> idle { echo ! 1 } }
}
atomic Idle { state off {} }
coupled Both {
  in a, b, c
  out echo
  part Echo = Echo
  part other = Idle
  a -> Echo.a  b -> Echo.b  c -> Echo.c  Echo.echo -> echo
}";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Machine {
    None,
    /// Its timer goes with a row at the same time.
    Prompt,
    /// Its timer gives way to that row.
    Yielding,
}

#[derive(Clone, Debug)]
struct Row {
    port: &'static str,
    /// In seconds. The latest is left out if `is_open`.
    bounds: [i64; 2],
    is_open: bool,
    /// Whether it is from the source whose rows keep their order, and whose clock may be off.
    is_of_source: bool,
}

#[derive(Debug)]
struct Case {
    rows: Vec<Row>,
    offset: i64,
    until: i64,
    machine: Machine,
}

impl Case {
    fn random(dice: &mut Rng, machine: Machine) -> Self {
        let offset = i64::from(dice.u8(..3) == 0);
        let (mut unknowns, mut time) = (TICKS - 1 - offset, 1);
        let row = |place| {
            time += dice.i64(0..=2) * dice.i64(0..=1);
            let width = if unknowns > 0 { [0, 1, 1, 1, 2][dice.usize(..5)] } else { 0 };
            unknowns -= i64::from(width > 0);
            Row {
                port: ["a", "a", "b", "b", "c"][dice.usize(..5)],
                bounds: [time, time + width],
                is_open: width > 0 && dice.bool(),
                is_of_source: place == 0 || dice.bool(),
            }
        };
        let rows = (0..5).map(row).collect();
        Self { rows, offset, until: time + [0, 1, 1, 2, 5][dice.usize(..5)], machine }
    }

    fn model(&self) -> Model {
        let delay = if self.machine == Machine::Prompt { "1 s" } else { "more than 1 s" };
        match self.machine {
            Machine::None => {
                Model::new("log", Coupled::new(Ports::new().input("a").input("b").input("c")))
                    .unwrap()
            }
            _ => language::compile("echo.devs", &ECHO.replace("DELAY", delay), &[]).unwrap(),
        }
    }

    fn scenario(&self) -> Scenario {
        let inputs = self.rows.iter().map(|row| {
            let [earliest, latest] = row.bounds.map(Time::from_secs);
            let input = Input::between(earliest, latest, row.port);
            let input = if row.is_open { input.open_end() } else { input };
            if row.is_of_source { input.source("log") } else { input }
        });
        let offset = Duration::from_secs(self.offset);
        Scenario::new(inputs)
            .offset("log", Duration::ZERO, offset)
            .until(Time::from_secs(self.until))
    }

    /// The true time of each row and then the offset, for every choice on the grid.
    fn choices(&self) -> Vec<Vec<i64>> {
        let mut all = Vec::new();
        for offset in 0..=self.offset * TICKS {
            let mut choices = vec![(Vec::new(), i64::MIN)];
            for row in &self.rows {
                let shift = if row.is_of_source { offset } else { 0 };
                let times = row.bounds[0] * TICKS..=row.bounds[1] * TICKS - i64::from(row.is_open);
                let extend = |(so_far, last): (Vec<i64>, i64)| {
                    let allowed =
                        times.clone().filter(move |&time| !row.is_of_source || time >= last);
                    allowed.map(move |time| {
                        let last = if row.is_of_source { time } else { last };
                        ([&so_far[..], &[time + shift]].concat(), last)
                    })
                };
                choices = choices.into_iter().flat_map(extend).collect();
            }
            all.extend(choices.into_iter().map(|(times, _)| [times, vec![offset]].concat()));
        }
        all
    }

    /// The events up to the horizon. In a step the rows come
    /// first, then the outputs, then the transitions.
    fn run(&self, times: &[i64]) -> Vec<Happening> {
        let times = &times[..self.rows.len()];
        let (mut run, mut due, mut now) = (Vec::new(), None, i64::MIN);
        while let Some(time) = times.iter().copied().filter(|&it| it > now).chain(due).min() {
            if time > self.until * TICKS {
                break;
            }
            let rows = (1..).zip(&self.rows).filter(|(row, _)| times[row - 1] == time);
            let first = run.len();
            run.extend(rows.map(|(row, it)| Happening { name: it.port, time, row: Some(row) }));
            let has_a = run[first..].iter().any(|it| it.name == "a");
            let is_due = due == Some(time);
            let mut of_model = |name| run.push(Happening { name, time, row: None });
            if is_due {
                of_model("echo");
                due = None;
            }
            let is_heard =
                self.machine == Machine::Prompt || (self.machine == Machine::Yielding && !is_due);
            if has_a && due.is_none() && is_heard {
                of_model("Echo entered busy");
                due = Some(time + TICKS);
            }
            now = time;
        }
        run
    }

    fn judge(&self, rule: &PlainRule, times: &[i64]) -> (Judged, Vec<Happening>) {
        let run = self.run(times);
        (rule.judge(&run, self.until * TICKS), run)
    }
}

fn seconds(ticks: i64) -> Seconds {
    Duration::from_millis(ticks * 1_000 / TICKS).into()
}

fn witness(times: &[i64]) -> Witness {
    let mut witness = Witness::default();
    witness.inputs = times.iter().copied().map(seconds).collect();
    witness.offsets.extend(witness.inputs.pop().map(|offset| ("log".to_owned(), offset)));
    witness
}

/// Times on the grid that are in the same region as these: the same whole seconds, and fractions
/// in the same order.
fn on_grid(times: &[Seconds]) -> Option<Vec<i64>> {
    let second = Seconds::from(Duration::from_secs(1)).as_attos();
    let fractions: BTreeSet<_> = times.iter().map(|it| it.as_attos() % second).chain([0]).collect();
    let tick = |time: &Seconds| {
        let rank = fractions.range(..time.as_attos() % second).count() as i64;
        (time.as_attos() / second) as i64 * TICKS + rank
    };
    (fractions.len() <= TICKS as usize).then(|| times.iter().map(tick).collect())
}

/// The least interval with whole ends that holds some lengths on the grid.
fn hull(lengths: impl Iterator<Item = i64> + Clone) -> Option<Interval> {
    let (least, most) = (lengths.clone().min()?, lengths.max()?);
    let ends = [least / TICKS, (most + TICKS - 1) / TICKS].map(Duration::from_secs);
    Some(Interval::closed(ends[0], ends[1]).opened(least % TICKS != 0, most % TICKS != 0))
}

/// What all the choices of times give together.
#[derive(Default)]
struct Truth {
    violating: usize,
    is_pending: bool,
    /// For each row, or for the model, in how many choices it is charged.
    charged: BTreeMap<Option<usize>, usize>,
    measured: BTreeSet<([Option<usize>; 2], i64)>,
    choices: usize,
}

impl Truth {
    fn of(case: &Case, rule: &PlainRule) -> Self {
        let mut truth = Self::default();
        for times in case.choices() {
            let (judged, run) = case.judge(rule, &times);
            truth.choices += 1;
            truth.violating += usize::from(!judged.charged.is_empty());
            truth.is_pending |= judged.is_pending;
            truth.measured.extend(judged.measured);
            judged
                .charged
                .iter()
                .for_each(|&it| *truth.charged.entry(run[it].row).or_default() += 1);
        }
        truth
    }

    fn verdict(&self) -> Verdict {
        match self.violating {
            0 => Verdict::Holds,
            all if all == self.choices => Verdict::Fails,
            _ => Verdict::Depends,
        }
    }

    fn rows(&self) -> Vec<(Option<usize>, bool)> {
        self.charged.iter().map(|(row, count)| (*row, *count == self.choices)).collect()
    }
}

fn compare(seed: u64, machine: Machine) -> Verdict {
    let dice = &mut Rng::with_seed(seed);
    let names = ["a", "b", "c", "echo", "Echo entered busy"];
    let names = &names[..if machine == Machine::None { 3 } else { 5 }];
    let (case, plain) =
        (Case::random(dice, machine), PlainRule::random(dice, seed as usize, names));
    let (model, scenario, truth) = (case.model(), case.scenario(), Truth::of(&case, &plain));
    let rule = language::rule(&plain.text(), &model, &[]).unwrap();
    let (claim, about) = (Claim::Rule(rule.clone()), format!("seed {seed}: `{rule}` on {case:?}"));
    let explorer = Explorer::new(&model, &scenario).jobs(1);

    let each = explorer.episodes(&claim).unwrap();
    for check in [&explorer.check(&claim).unwrap(), each.check()] {
        assert_eq!(check.verdict(), truth.verdict(), "{about}");
        assert_eq!(check.is_pending(), Some(truth.is_pending), "{about}");
        assert_eq!(check.violation().is_some(), truth.violating > 0, "{about}");
        if let Some(witness) = check.violation().map(|run| run.witness().unwrap()) {
            explorer.replay(witness).expect(&about);
            let is_violation = |times: Vec<i64>| !case.judge(&plain, &times).0.charged.is_empty();
            assert!(on_grid(&witness.inputs).is_none_or(is_violation), "{about}: {witness:?}");
        }
        let measured = check.margins().and_then(|margins| margins.measured());
        assert_eq!(measured, hull(truth.measured.iter().map(|(_, length)| *length)), "{about}");
        for close in check.margins().into_iter().flat_map(|margins| margins.closest()) {
            let [first, second] = close.inputs().collect::<Vec<_>>()[..] else { continue };
            let own =
                truth.measured.iter().filter(|(rows, _)| *rows == [Some(first), Some(second)]);
            assert_eq!(Some(close.measured()), hull(own.map(|(_, length)| *length)), "{about}");
        }
    }
    let found: Vec<_> = each.violations().iter().map(|it| (it.input(), it.is_certain())).collect();
    if each.episodes().is_empty() {
        assert_eq!(found, truth.rows(), "{about}");
    } else {
        assert!(truth.violating > 0, "{about}");
    }

    // The search that ends at the first violation, which `explain` and `accuracy` use.
    let graph = explorer.settle(&claim).unwrap();
    let can_end = |ending| graph.trajectories().any(|run| *run.ending() == ending);
    let expected = [truth.violating > 0, truth.violating < truth.choices];
    assert_eq!([Ending::Settled, Ending::Horizon].map(can_end), expected, "{about}");
    let explanation = explorer.explain(Some(&claim)).unwrap();
    assert_eq!(
        explanation.branch_points().is_empty(),
        truth.verdict() != Verdict::Depends,
        "{about}"
    );

    // Single runs, which `simulate` and `--likelihood` use.
    let choices = case.choices();
    for times in dice.choose_multiple(&choices, 6) {
        let is_violation = !case.judge(&plain, times).0.charged.is_empty();
        let run = explorer.clone().showing(Some(&rule)).replay(&witness(times)).expect(&about);
        let mut states = run.start().into_iter().chain(run.steps()).flat_map(|step| step.states());
        let is_shown = states.any(|(part, state)| (part, state.name()) == ("rule", "violated"));
        assert_eq!(is_shown, is_violation, "{about} at {times:?}");
        // Where there is one point to decide it, the conditions there tell each run's outcome.
        let [point] = explanation.branch_points() else { continue };
        for way in point.alternatives().iter().filter(|way| way.condition().is_all_gaps()) {
            let is_met =
                way.condition().gaps().iter().all(|gap| gap.is_met(&witness(times).inputs));
            assert!(!is_met || way.violates() == Some(is_violation), "{about} at {times:?}");
        }
    }
    truth.verdict()
}

fn compare_many(machine: Machine, count: u64) {
    let seeds = crate::oracle::seeds(count);
    let verdicts: Vec<_> = seeds.map(|seed| compare(seed, machine)).collect();
    for verdict in [Verdict::Holds, Verdict::Depends, Verdict::Fails] {
        let count = verdicts.iter().filter(|it| **it == verdict).count();
        assert!(count * 12 > verdicts.len(), "only {count} cases give `{verdict}`");
    }
}

#[test]
fn rules_on_a_log_alone_agree_with_brute_force() {
    compare_many(Machine::None, 240);
}

#[test]
fn rules_on_a_models_events_agree_with_brute_force() {
    compare_many(Machine::Prompt, 180);
    compare_many(Machine::Yielding, 180);
}
