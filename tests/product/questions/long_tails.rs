//! Models that run on long after their last row: the search that forgets the date, against the plain one.

use std::fmt::Write;

use fastrand::Rng;
use ffdevs_engine::{Check, Claim, Explorer, Input, Model, Scenario, Time, Verdict};
use ffdevs_models::language;

use super::check::Asked;
use crate::oracle::{self, Case};

/// Generators whose phases slip slowly, so that what they can do together often shows only late. With
/// `spins`, a queue of two sends the processor into a loop in which no time passes.
fn generators(periods: &[(i64, i64)], service: i64, spins: bool) -> Model {
    let spin = if spins { "on job if queued == 1 -> spinning" } else { "" };
    let mut text = format!(
        "atomic Generator(least = 1 s, most = 1 s) {{
           in reset
           out job
           state running {{ after [least, most] -> running {{ job ! 1 }}  on reset -> running }}
         }}
         atomic Processor {{
           in job
           var queued = 0
           state idle {{ on job -> busy }}
           state busy {{
             after {service} s if queued > 0 -> busy {{ queued = queued - 1 }} else -> idle
             {spin}
             on job if elapsed == 1 s -> jolted
             on job stay {{ queued = queued + 1 }}
           }}
           state jolted {{ after 0 s -> busy }}
           state spinning {{ after 0 s -> jolted_again }}
           state jolted_again {{ after 0 s -> spinning }}
         }}
         coupled Plant {{
           in reset
           part processor = Processor
           reset -> g0.reset\n"
    );
    for (number, (least, most)) in periods.iter().enumerate() {
        writeln!(text, "part g{number} = Generator(least = {least} s, most = {most} s)").unwrap();
        writeln!(text, "g{number}.job -> processor.job").unwrap();
    }
    language::compile("plant.devs", &(text + "}"), &[]).unwrap()
}

fn never(model: &Model, property: &str) -> Claim {
    Claim::Never(language::property(property, model).unwrap())
}

/// Compares the two answers, and says whether ours took far fewer nodes.
fn is_cut_short(explorer: &Explorer<'_>, claim: &Claim, context: &str) -> bool {
    let [ours, theirs] =
        [true, false].map(|reduces| explorer.clone().reductions(reduces).check(claim).unwrap());
    if theirs.extent().limit().is_some() {
        let is_open = ours.extent().limit().is_some();
        assert!(is_open || ours.is_violated() || !theirs.is_violated(), "{claim}\n{context}");
        return false;
    }
    let facts = |it: &Check| (it.verdict(), it.extent().is_complete(), it.violation().is_some());
    assert_eq!(facts(&ours), facts(&theirs), "{claim}\n{context}");
    let both = ours.is_pending().zip(theirs.is_pending());
    assert!(both.is_none_or(|(ours, theirs)| ours == theirs), "{claim}\n{context}");
    2 * ours.extent().nodes() < theirs.extent().nodes()
}

#[test]
fn phases_that_slip_give_the_answers_of_the_plain_search() {
    let mut cut_short = 0;
    for seed in oracle::seeds(8) {
        let rng = &mut Rng::with_seed(seed);
        let period = |_| {
            let least = [30, 31, 45, 60][rng.usize(..4)];
            // With a window among three, the plain search would not get far.
            (least, least + i64::from(seed % 4 == 0 && rng.bool()))
        };
        let periods: Vec<_> = (0..2 + seed % 2).map(period).collect();
        let model = generators(&periods, rng.i64(2..9), rng.u8(..4) == 0);
        let (reset, until) = (rng.i64(1..30), rng.i64(30_000..60_000));
        let reset = Input::between(Time::from_secs(reset), Time::from_secs(reset + 1), "reset");
        let scenario = Scenario::new([reset]).until(Time::from_secs(until));
        let explorer =
            Explorer::new(&model, &scenario).jobs(1).max_instant_steps(2_000).max_nodes(12_000);
        let property = ["processor.queued > 0", "processor.queued > 2", "processor entered jolted"];
        for property in property.map(|it| language::property(it, &model).unwrap()) {
            let claim = [Claim::Never, Claim::Eventually][rng.usize(..2)](property);
            cut_short += usize::from(is_cut_short(&explorer, &claim, &format!("seed {seed}")));
        }
    }
    println!("{cut_short} cut short");
    assert!(cut_short > 1, "{cut_short}");
}

#[test]
fn random_models_with_a_far_horizon_give_the_answers_of_the_plain_search() {
    let mut cut_short = 0;
    for seed in oracle::seeds(30) {
        let (case, rng) = (Case { until: 2_000, ..Case::random(seed) }, &mut Rng::with_seed(seed));
        let (model, scenario) = case.load();
        let explorer =
            Explorer::new(&model, &scenario).jobs(1).max_instant_steps(200).max_nodes(8_000);
        for Asked { claim, .. } in (0..3).map(|_| Asked::random(rng, &case, &model)) {
            cut_short +=
                usize::from(is_cut_short(&explorer, &claim, &format!("seed {seed}\n{case}")));
        }
    }
    println!("{cut_short} cut short");
    assert!(cut_short > 3, "{cut_short}");
}

#[test]
fn a_year_of_three_generators_takes_few_nodes_and_a_late_meeting_is_still_found() {
    let model = generators(&[(100, 101), (130, 131), (170, 171)], 20, false);
    let year = Scenario::new([]).until(Time::from_secs(365 * 86_400));
    let explorer = Explorer::new(&model, &year).max_nodes(20_000);
    let check = explorer.check(&never(&model, "processor.queued > 3")).unwrap();
    assert_eq!((check.verdict(), check.is_pending()), (Verdict::Holds, Some(false)));

    // The second comes 1 s later each time, and is 1 s from the first after 97 rounds.
    let model = generators(&[(100, 100), (101, 101)], 2, false);
    let reset = Scenario::new([Input::between(Time::from_secs(98), Time::from_secs(98), "reset")]);
    for (until, verdict) in [(9_000, Verdict::Holds), (1_000_000, Verdict::Fails)] {
        let scenario = reset.clone().until(Time::from_secs(until));
        let check =
            Explorer::new(&model, &scenario).check(&never(&model, "processor entered jolted"));
        assert_eq!(check.unwrap().verdict(), verdict);
    }
}
