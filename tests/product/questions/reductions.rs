//! Independent groups, twins and rows that crowd, against the plain search on models made to have them.

use fastrand::Rng;
use ffdevs_engine::{Claim, Explorer};

use super::check::Asked;
use crate::oracle::{self, Case, Confluent, End, Model, Row, choice_of};

/// Two models with a port each, which nothing ties unless their rows share a source or a clock.
pub(super) fn independent(seed: u64) -> Case {
    let (mut case, other) = (Case::random(seed), Case::random(!seed));
    let wires = [(0, 'a'), (1, 'b')]
        .into_iter()
        .flat_map(|(part, port)| ['a', 'b'].map(|to| (End(None, port), End(Some(part), to))));
    case.model = Model::Coupled { parts: vec![case.model, other.model], wires: wires.collect() };
    case
}

/// Equal parts with uncertain delays that hear the same rows, and send to one more.
fn twins(seed: u64) -> Case {
    let mut atomics =
        (1000 * seed..).map(Case::random).filter(|case| matches!(case.model, Model::Atomic(_)));
    let (sink, mut case) =
        (atomics.next().unwrap(), atomics.find(|case| case.devs().contains('[')).unwrap());
    let count = 2 + seed as usize % 2;
    let wires = (0..count).map(Some).flat_map(|twin| {
        [
            (End(None, 'a'), End(twin, 'a')),
            (End(twin, 'y'), End(Some(count), 'a')),
            (End(twin, 'z'), End(Some(count), 'b')),
        ]
    });
    let parts = std::iter::repeat_n(case.model, count).chain([sink.model]).collect();
    case.model = Model::Coupled { parts, wires: wires.collect() };
    case.until = case.until.min(5);
    case
}

/// Several rows on each of two stamps, for a model whose parts take them as they would one at a time.
pub(super) fn crowded(seed: u64) -> Case {
    let dice = &mut Rng::with_seed(seed);
    let mut cases =
        (1000 * seed..).map(Case::random).filter(|it| matches!(it.model, Model::Atomic(_)));
    let (mut case, behind) = (cases.next().unwrap(), cases.next().unwrap());
    if let Model::Atomic(atomic) = &mut case.model {
        atomic.confluent = Confluent::InternalFirst;
    }
    if dice.bool() {
        let inputs = ['a', 'b'].map(|port| (End(None, port), End(Some(0), port)));
        let onward =
            [('y', 'a'), ('z', 'b')].map(|(from, to)| (End(Some(0), from), End(Some(1), to)));
        case.model = Model::Coupled {
            parts: vec![case.model, behind.model],
            wires: [inputs, onward].concat(),
        };
    }
    let (first, width) = (dice.i64(0..=2), dice.i64(1..=2));
    let ports = [&['a'][..], &['a', 'b'], &['a', 'b']][dice.usize(..3)];
    let sources =
        [&[None][..], &[None], &[Some("log")], &[Some("log"), Some("van"), None]][dice.usize(..4)];
    let row = |place| {
        let earliest =
            first + if place < 4 { 0 } else { width - dice.i64(0..=1) * i64::from(place == 4) };
        let (port, source) = (*dice.choice(ports).unwrap(), *dice.choice(sources).unwrap());
        Row {
            earliest,
            latest: earliest + width,
            port,
            value: dice.i64(1..=2),
            source,
            clock: None,
        }
    };
    case.rows = (0..6).map(row).collect();
    let has_offset = dice.u8(..4) == 0 && case.rows.iter().any(|row| row.source == Some("log"));
    case.offsets = Vec::from_iter(has_offset.then_some(("log", 0, 1)));
    (case.start, case.until) = (None, first + dice.i64(1..=5));
    case
}

/// Compares all answers, and counts the cases in which the reduced search was another one.
fn compare(cases: impl Iterator<Item = (u64, Case)>, rewrite: impl Fn(String) -> String) -> usize {
    let mut reduced = 0;
    for (seed, case) in cases {
        let scenario = case.load().1;
        let model =
            ffdevs_models::language::compile("case.devs", &rewrite(case.devs()), &[]).unwrap();
        let explorer =
            Explorer::new(&model, &scenario).jobs(1).max_instant_steps(200).max_nodes(1500);
        let (plain, context) = (explorer.clone().reductions(false), format!("seed {seed}\n{case}"));
        let (ours, theirs) = (explorer.final_states().unwrap(), plain.final_states().unwrap());
        if !theirs.extent().is_complete() {
            assert!(theirs.extent().limit().is_some() || !ours.extent().is_complete(), "{context}");
            continue;
        }
        reduced += usize::from(ours.extent().nodes() != theirs.extent().nodes());
        assert_eq!(ours.to_string(), theirs.to_string(), "{context}");
        assert_eq!(
            explorer.timeline().unwrap().to_string(),
            plain.timeline().unwrap().to_string(),
            "{context}"
        );
        let mut rng = Rng::with_seed(seed);
        for _ in 0..10 {
            let asked = Asked::random(&mut rng, &case, &model);
            let claim: &Claim = &asked.claim;
            let (ours, theirs) = (explorer.check(claim).unwrap(), plain.check(claim).unwrap());
            if theirs.extent().is_complete() {
                assert_eq!(ours.verdict(), theirs.verdict(), "{claim}\n{context}");
                assert_eq!(
                    ours.violation().is_some(),
                    theirs.violation().is_some(),
                    "{claim}\n{context}"
                );
            }
            let both = ours.is_pending().zip(theirs.is_pending());
            assert!(both.is_none_or(|(ours, theirs)| ours == theirs), "{claim}\n{context}");
            if let Some(choice) = ours.violation().map(|run| choice_of(run.witness().unwrap())) {
                let run = case.run(&choice).unwrap();
                assert!(
                    case.allows(&choice) && asked.is_violated(&case, &run),
                    "{claim}\n{choice:?}\n{context}"
                );
            }
        }
    }
    reduced
}

#[test]
fn independent_groups_give_the_answers_of_the_plain_search() {
    let reduced = compare(oracle::seeds(60).map(|seed| (seed, independent(seed))), |text| text);
    assert!(reduced > 20, "{reduced}");
}

#[test]
fn rows_taken_one_at_a_time_give_the_answers_of_the_plain_search() {
    // In the last, a row that ties with a timeout changes the next state's delay.
    let seeds = oracle::seeds(40).chain([679]);
    let reduced = compare(seeds.map(|seed| (seed, crowded(seed))), |text| text);
    assert!(reduced > 10, "{reduced}");
}

#[test]
fn twins_give_the_answers_of_the_plain_search() {
    // The oracle writes a definition for each part, and twins must be of one.
    let share_definition = |text: String| {
        let kinds: Vec<_> = text
            .lines()
            .filter_map(|line| Some(line.trim().strip_prefix("part ")?.split_once(" = ")?.1))
            .collect();
        kinds[1..kinds.len() - 1].iter().fold(text.clone(), |text, kind| {
            text.replace(&format!(" = {kind}\n"), &format!(" = {}\n", kinds[0]))
        })
    };
    let reduced = compare(oracle::seeds(60).map(|seed| (seed, twins(seed))), share_definition);
    assert!(reduced > 10, "{reduced}");
}
