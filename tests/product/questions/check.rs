//! Verdicts and witnesses.

use fastrand::Rng;
use ffdevs_engine::{Claim, Explorer, Input, Property, Scenario, Time, Verdict, Witness};
use ffdevs_models::language;

use super::{Instant, SPIN, instants, solved};
use crate::command::{Folder, assert_has};
use crate::oracle::{Case, Run, choice_of};

enum Formula {
    Is(String, usize),
    Above(String, i64),
    Entered(String, usize),
    Sent(String, char, Option<i64>),
    Not(Box<Formula>),
    Joined(&'static str, Box<[Formula; 2]>),
}

impl Formula {
    fn random(rng: &mut Rng, parts: &[String], depth: u8) -> Self {
        let part = rng.choice(parts).unwrap().clone();
        match rng.u8(..if depth == 0 { 5 } else { 8 }) {
            0 => Self::Is(part, rng.usize(..3)),
            1 => Self::Above(part, rng.i64(0..2)),
            2 | 3 => Self::Entered(part, rng.usize(..3)),
            4 => Self::Sent(part, rng.char('y'..='z'), rng.bool().then(|| rng.i64(0..3))),
            5 => Self::Not(Self::random(rng, parts, depth - 1).into()),
            pick => {
                let both = [(); 2].map(|()| Self::random(rng, parts, depth - 1));
                Self::Joined(if pick == 6 { "and" } else { "or" }, both.into())
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Is(part, state) => format!("{part} is s{state}"),
            Self::Above(part, n) => format!("{part}.n > {n}"),
            Self::Entered(part, state) => format!("{part} entered s{state}"),
            Self::Sent(part, port, None) => format!("{part} sent {port}"),
            Self::Sent(part, port, Some(value)) => format!("{part} sent {port}({value})"),
            Self::Not(inner) => format!("not ({})", inner.text()),
            Self::Joined(word, both) => format!("({}) {word} ({})", both[0].text(), both[1].text()),
        }
    }

    fn holds(&self, instant: &Instant<'_>) -> bool {
        let mut steps = instant.steps.iter();
        match self {
            Self::Is(part, state) => instant.mode(part).state == *state,
            Self::Above(part, n) => instant.mode(part).n > *n,
            Self::Entered(part, state) => {
                steps.any(|step| step.visited.contains(&(part.clone(), *state)))
            }
            Self::Sent(part, port, value) => {
                steps.flat_map(|step| &step.sent).any(|(sender, message)| {
                    sender == part && *message == (*port, value.unwrap_or(message.1))
                })
            }
            Self::Not(inner) => !inner.holds(instant),
            Self::Joined("and", both) => both.iter().all(|inner| inner.holds(instant)),
            Self::Joined(_, both) => both.iter().any(|inner| inner.holds(instant)),
        }
    }
}

/// A claim, as the product and as brute force have it.
pub(super) struct Asked {
    pub(super) claim: Claim,
    formula: Formula,
}

impl Asked {
    pub(super) fn random(rng: &mut Rng, case: &Case, model: &ffdevs_engine::Model) -> Self {
        loop {
            let formula = Formula::random(rng, &case.parts(), 2);
            match language::property(&formula.text(), model) {
                Ok(property) => {
                    let kind = [Claim::Never, Claim::Always, Claim::Eventually][rng.usize(..3)];
                    return Self { claim: kind(property), formula };
                }
                Err(error) => {
                    let error = error.to_string();
                    assert!(
                        error.contains("no state") || error.contains("lasts no time"),
                        "{error}"
                    );
                }
            }
        }
    }

    /// Whether an instant goes against a claim of never or always.
    pub(super) fn is_bad(&self, instant: &Instant<'_>) -> bool {
        self.formula.holds(instant) == matches!(self.claim, Claim::Never(_))
    }

    pub(super) fn is_violated(&self, case: &Case, run: &Run) -> bool {
        let mut truths =
            instants(case, run).into_iter().map(|instant| self.formula.holds(&instant));
        match self.claim {
            Claim::Never(_) => truths.any(|truth| truth),
            Claim::Always(_) => truths.any(|truth| !truth),
            _ => truths.all(|truth| !truth),
        }
    }

    pub(super) fn verdict(&self, case: &Case, runs: &[Run]) -> Verdict {
        match runs.iter().filter(|run| self.is_violated(case, run)).count() {
            0 => Verdict::Holds,
            count if count == runs.len() => Verdict::Fails,
            _ => Verdict::Depends,
        }
    }
}

#[test]
fn verdicts_are_those_of_brute_force_and_witnesses_violate() {
    let mut verdicts = Vec::new();
    for solved in solved(80) {
        let (case, mut rng) = (&solved.case, solved.rng());
        // Few random claims depend on the times, so those that do are put first.
        let some: Vec<_> = (0..8).map(|_| rng.choice(&solved.runs).unwrap().clone()).collect();
        let mut claims: Vec<_> =
            (0..20).map(|_| Asked::random(&mut rng, case, &solved.model)).collect();
        claims.sort_by_cached_key(|asked| asked.verdict(case, &some) != Verdict::Depends);
        for asked in &claims[..4] {
            let (claim, expected) = (&asked.claim, asked.verdict(case, &solved.runs));
            verdicts.push(expected);
            for explorer in solved.explorers() {
                let check = explorer.check(claim).unwrap();
                assert_eq!(check.verdict(), expected, "{claim} for {solved}");
                assert_eq!(check.violation().is_some(), expected != Verdict::Holds);
                let Some(violation) = check.violation() else { continue };
                let choice = choice_of(violation.witness().unwrap());
                assert!(case.allows(&choice), "{check:?} for {solved}");
                let run = case
                    .run(&choice)
                    .unwrap_or_else(|halt| panic!("{halt:?}: {check:?} for {solved}"));
                assert!(asked.is_violated(case, &run), "{check:?} for {solved}");
            }
        }
    }
    for verdict in [Verdict::Holds, Verdict::Depends, Verdict::Fails] {
        let count = verdicts.iter().filter(|&&found| found == verdict).count();
        assert!(count * 20 > verdicts.len(), "{verdict}: {count} of {}", verdicts.len());
    }
}

#[test]
fn a_loop_that_takes_no_time_is_never_taken_for_holding() {
    let model = language::compile("spin.devs", SPIN, &[]).unwrap();
    let scenario = Scenario::new([Input::between(Time::from_secs(1), Time::from_secs(3), "go")]);
    for unions in [true, false] {
        let explorer = Explorer::new(&model, &scenario).unions(unions).max_instant_steps(500);
        let check = explorer.check(&Claim::Never(Property::is("Spin", "lost"))).unwrap();
        assert_eq!(check.verdict(), Verdict::Unknown);
        assert_has(&check.to_json(), &["\"complete\": false", "without end"]);
        assert_has(
            &explorer.final_states().unwrap().to_json(),
            &["\"complete\": false", "without end", "done"],
        );
        assert!(!explorer.timeline().unwrap().extent().is_complete());
    }
}

#[test]
fn a_violation_beyond_what_is_recorded_still_has_a_witness() {
    let folder = Folder::new();
    let model = "
        atomic Clock {
          in stop
          var ticks = 0
          state running { after 1 s -> running { ticks = ticks + 1 }  on stop -> stopped }
          state stopped {}
        }";
    folder.write("clock.devs", model);
    folder.write("clock.csv", "earliest,latest,port\n20999.5,21001.5,stop\n");
    for flag in ["", "--no-unions"] {
        let answer = folder
            .run(&format!("check clock.devs clock.csv --never Clock.ticks>21000 --json {flag}"), 1);
        assert_eq!(answer.json()["verdict"], "depends");
        assert!(answer.json()["nodes"].as_u64().unwrap() > 20_000);
        assert!(
            Witness::from_json(&answer.out).unwrap().inputs[0] >= Time::from_secs(21_001).into()
        );
    }
}

#[test]
fn the_four_generators_are_checked_in_few_nodes() {
    let answer = Folder::new()
        .run("check four-generators.devs --never processor.queued>50 --until 3.5 --json", 0);
    assert_eq!(answer.json()["verdict"], "holds");
    assert!(answer.json()["nodes"].as_u64().unwrap() < 2_500, "{}", answer.out);
}
