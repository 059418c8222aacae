//! Random models and rules on random logs, whose rows are pushed a few at a time.

use fastrand::Rng;
use ffdevs::internal::ExplorerEpisodes;
use ffdevs::{
    Alarm, Check, Claim, Coupled, Duration, Explorer, Follower, Input, Interval, Model, Ports,
    Real, Scenario, Settings, Time, Violation, language,
};

use crate::oracle::{self, Case};

pub(super) const RULES: [&str; 15] = [
    "after A, B within 3 s",
    "after A, A within 4 s",
    "after A, no B for 2 s",
    "after A, no A for 2 s",
    "after A, no B",
    "before B, A within 4 s",
    "before B, A",
    "A every 2 s to 6 s",
    "at most 2 A in 5 s",
    "from A to B, at least 2 s",
    "from A to B, at most 4 s",
    "from A to B, no C",
    "from A to B, some C",
    "at most 2 open from A to B",
    "after (A or C), B within 6 s",
];

const LATENESS: i64 = 3;

fn rule(rng: &mut Rng, model: &Model, [a, b, c]: [&str; 3]) -> Claim {
    let text = RULES[rng.usize(..RULES.len())].replace('A', a).replace('B', b).replace('C', c);
    Claim::Rule(language::rule(&text, model, &[]).unwrap())
}

/// A frame, and rows that come almost in order. A few are later than [`LATENESS`] allows.
fn log(rng: &mut Rng, ports: &[&str], count: usize) -> (Scenario, Vec<Input>) {
    let (widest, has_sources, has_offset) = (rng.i64(0..=2), rng.u8(..3) == 0, rng.u8(..5) == 0);
    let (least_gap, mut now) = (i64::from(widest > 1), 2);
    let row = |line: usize| {
        now += [least_gap, 1, 1, 2, 3, 4, 7][rng.usize(..7)];
        let (back, width) =
            (if rng.u8(..12) == 0 { rng.i64(1..6) } else { 0 }, rng.i64(0..=widest));
        let earliest = (now - back).max(2);
        let [earliest, latest] = [earliest, earliest + width].map(Time::from_secs);
        let input = Input::between(earliest, latest, ports[rng.usize(..ports.len())]);
        let input = match rng.u8(..6) {
            0 if width > 0 => input.open_start(),
            1 | 2 if width > 0 => input.open_end(),
            _ => input,
        };
        let (input, name) =
            (input.value(rng.i64(0..3)).line(line as u32 + 2), ["x", "y"][line % 2]);
        if has_sources && back == 0 { input.source(name) } else { input.clock(name) }
    };
    let rows = (0..count).map(row).collect();
    let mut frame = Scenario::default();
    if has_offset {
        frame = frame.offset("x", Duration::from_secs(-1), Duration::from_secs(rng.i64(0..=1)));
    }
    (
        if rng.u8(..4) == 0 { frame.until(Time::from_secs(now + rng.i64(-5..10))) } else { frame },
        rows,
    )
}

/// What a follower has found, and the scenario of the rows that it has taken.
struct Followed {
    alarms: Vec<Alarm>,
    /// How many of them came before the end.
    early: usize,
    check: Check,
    warnings: Vec<String>,
    taken: Vec<Input>,
}

fn follow(
    rng: &mut Rng,
    model: Model,
    claim: &Claim,
    (frame, rows): (&Scenario, &[Input]),
) -> Followed {
    let follower = Follower::new(model, vec![claim.clone()], frame.clone(), Settings::default());
    let mut follower = follower.unwrap().lateness(Duration::from_secs(LATENESS));
    let (mut alarms, mut taken, every) = (Vec::new(), Vec::new(), [1, 3, 50][rng.usize(..3)]);
    for row in rows {
        match follower.push(row.clone()) {
            Ok(()) => taken.push(row.clone()),
            Err(error) => assert!(error.to_string().contains("too late"), "{error}"),
        }
        if rng.u8(..every) == 0 {
            alarms.extend(follower.alarms().unwrap());
        }
    }
    let (early, ended) = (alarms.len(), follower.finish().unwrap());
    alarms.extend(ended.alarms);
    let warnings = ended.answers[0].warnings().iter();
    assert_eq!(warnings.clone().any(|it| it.kind() == "late-rows"), taken.len() < rows.len());
    let warnings = warnings.filter(|it| it.kind() != "late-rows").map(|it| it.message().to_owned());
    Followed {
        alarms,
        early,
        check: ended.answers[0].check().clone(),
        warnings: warnings.collect(),
        taken,
    }
}

fn facts<'a>(all: impl Iterator<Item = &'a Violation>) -> Vec<(Option<usize>, bool, Interval)> {
    let mut all = Vec::from_iter(all.map(|it| (it.input(), it.is_certain(), it.time())));
    all.sort_by_key(|(input, _, time)| (*input, time.min));
    all
}

/// Holds a follower against the whole scenario. It gives the alarms before the end, unless the search of
/// the whole is too long or a branch fails.
fn compare(
    seed: u64,
    make: &dyn Fn() -> Model,
    claim: &Claim,
    log: (Scenario, Vec<Input>),
) -> Option<usize> {
    let (rng, model, (frame, rows)) = (&mut Rng::with_seed(seed), make(), log);
    let with = |rows: &[Input]| {
        ffdevs::internal::ScenarioInternals::with_inputs(frame.clone(), rows.to_vec())
    };
    let all = with(&rows);
    // This search follows every run to the horizon, as a follower does.
    let first = Explorer::new(&model, &all).jobs(1).max_nodes(1_500).max_instant_steps(200);
    first.reductions(false).timeline().ok().filter(|it| it.extent().is_complete())?;

    let ours = follow(rng, make(), claim, (&frame, &rows));
    let scenario = with(&ours.taken);
    let explorer = Explorer::new(&model, &scenario).jobs(1).max_nodes(8_000);
    let (check, warnings) = explorer.check_and_warn(claim).unwrap();
    check.extent().is_complete().then_some(())?;
    let about = format!("seed {seed}: {claim}");
    assert_eq!(ours.check.verdict(), check.verdict(), "{about}");
    if let Some((ours, theirs)) = ours.check.is_pending().zip(check.is_pending()) {
        assert_eq!(ours, theirs, "{about}");
    }
    assert_eq!(ours.check.violation().is_some(), check.violation().is_some(), "{about}");
    // The runs of a claim of eventually end at their hit, so a follower does not see what comes after.
    if !matches!(claim, Claim::Eventually(_)) {
        assert_eq!(
            ours.warnings,
            Vec::from_iter(warnings.iter().map(|it| it.message())),
            "{about}"
        );
    }
    let margins = |check: &Check| {
        let of_case = |it: &ffdevs::Case| (Vec::from_iter(it.inputs()), it.measured());
        check.margins().map(|it| {
            (it.measured(), it.unanswered(), Vec::from_iter(it.closest().iter().map(of_case)))
        })
    };
    if check.margins().is_some() {
        assert_eq!(margins(&ours.check), margins(&check), "{about}");
    }
    if !matches!(claim, Claim::Eventually(_)) {
        let whole = explorer.episodes(claim).ok().filter(|it| it.check().extent().is_complete())?;
        let found = facts(ours.alarms.iter().map(Alarm::violation));
        assert_eq!(found, facts(whole.violations().iter()), "{about}");
        assert!(ours.alarms.iter().all(|alarm| alarm.run().is_some()), "{about}");
    }
    Some(ours.early)
}

/// Most cases must have been compared, and many alarms must have come before the end of their log.
#[track_caller]
fn assert_covered(outcomes: impl Iterator<Item = Option<usize>>) {
    let outcomes = Vec::from_iter(outcomes);
    let early = Vec::from_iter(outcomes.iter().flatten());
    assert!(3 * early.len() > outcomes.len(), "{} of {}", early.len(), outcomes.len());
    assert!(4 * early.iter().filter(|it| ***it > 0).count() > early.len(), "{early:?}");
}

#[test]
fn rules_about_rows_give_the_verdicts_and_violations_of_the_whole_log() {
    let make =
        || Model::new("log", Coupled::new(Ports::new().input("a").input("b").input("c"))).unwrap();
    assert_covered(oracle::seeds(100).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        compare(
            seed,
            &make,
            &rule(rng, &make(), ["a", "b", "c"]),
            log(rng, &["a", "a", "b", "b", "c"], 110),
        )
    }));
}

#[test]
fn claims_about_models_give_the_verdicts_and_violations_of_the_whole_log() {
    assert_covered(oracle::seeds(120).map(|seed| {
        let (rng, case) = (&mut Rng::with_seed(seed), Case::random(seed));
        let case = if seed % 7 == 0 { case.padded() } else { case };
        let make = || language::compile("case.devs", &case.devs(), &[]).unwrap();
        let (model, part) = (make(), case.parts().swap_remove(0));
        let (is, enters) = (format!("{part} is s1"), format!("{part} entered s0"));
        let properties = [&is, &enters, "y", &format!("{is} and a"), &format!("{part}.n > 1")];
        let property =
            language::property(properties[rng.usize(..properties.len())], &model).ok()?;
        let claim = match rng.u8(..8) {
            0 => Claim::Always(property),
            1 => Claim::Eventually(property),
            2 => rule(rng, &model, ["a", &enters, "b"]),
            3 => rule(rng, &model, ["y", "a", "z"]),
            _ => Claim::Never(property),
        };
        Explorer::new(&model, &Scenario::default().until(Time::ZERO)).check(&claim).ok()?;
        let count = [10, 45, 90][rng.usize(..3)];
        compare(seed, &make, &claim, log(rng, &["a", "b"], count))
    }));
}

#[test]
fn models_that_compute_with_time_and_measured_values_can_be_followed() {
    const TIMER: &str = "atomic Timer { in a, b  var used = 0 s
      state idle { on a(v) if v > 1.5 -> running { used = 0 s } }
      state running { after 4 s - used -> rung  on b -> paused { used = used + elapsed } }
      state paused { on a -> running }
      state rung { after 1 s -> idle } }";
    let make = || language::compile("timer.devs", TIMER, &[]).unwrap();
    assert_covered(oracle::seeds(16).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let (frame, rows) = log(rng, &["a", "b"], 40);
        let measured = |row: Input| {
            if rng.u8(..3) == 0 { row.value(Real::new(1.0, 2.0).unwrap()) } else { row }
        };
        let rows = rows.into_iter().map(measured).collect();
        let text = ["Timer is rung", "Timer.used > 2 s"][seed as usize % 2];
        compare(
            seed,
            &make,
            &Claim::Never(language::property(text, &make()).unwrap()),
            (frame, rows),
        )
    }));
}
