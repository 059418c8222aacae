//! The search for sets of one-shot jobs, against the general one.

use std::fmt::Write;

use ffdevs_engine::real_time::{Policy, Schedulability};
use ffdevs_engine::{Explorer, Limit, Scenario, Time};

use super::compile;

/// Each job's states. A part is named for its place.
fn model(jobs: &[String], rest: &str) -> String {
    let (mut atomics, mut parts) = (String::new(), String::new());
    for (index, job) in jobs.iter().enumerate() {
        writeln!(atomics, "atomic J{index} {{ in x  out y  {job} }}").unwrap();
        write!(parts, "  part j{index} = J{index}").unwrap();
    }
    format!("{atomics}coupled Jobs {{ out y {parts}  j0.y -> y  {rest} }}")
}

/// In nanoseconds, so that many ends meet and some gaps hold no whole one.
fn random_job(random: &mut fastrand::Rng, scale: i64) -> String {
    let mut window = |firsts: std::ops::Range<i64>, widths: std::ops::Range<i64>| {
        let first = random.i64(firsts).max(0);
        format!("[{first} ns, {} ns]", first + random.i64(widths).max(0))
    };
    let (release, output, internal) =
        (window(0..scale, -1..scale), window(-1..5, 0..4), window(-4..2, -4..2));
    let deadline = format!("deadline {} ns", random.i64(0..scale + 16));
    format!(
        "{} state waiting {{ {}  cost output {output}, internal {internal}  after {release} -> done {{ y ! 1 }} }}
         state done {{ {} }}",
        if random.bool() { "optional" } else { "" },
        if random.u8(0..8) == 0 { "" } else { &deadline },
        if random.u8(0..8) == 0 { "after [1 s, 2 s] -> waiting" } else { "" },
    )
}

/// The answers with and without reductions, which must be the same.
fn both(text: &str, scenario: &Scenario, policy: &Policy) -> [Schedulability; 2] {
    let model = compile(text);
    let explorer = Explorer::new(&model, scenario).jobs(1);
    let [quick, general] =
        [true, false].map(|it| explorer.clone().reductions(it).schedulability(policy).unwrap());
    let verdict = |it: &Schedulability| (it.is_schedulable(), it.extent().is_complete());
    assert_eq!((quick.tasks(), verdict(&quick)), (general.tasks(), verdict(&general)), "{text}");
    assert_eq!(quick.witness().is_some(), quick.is_schedulable() == Some(false), "{text}");
    if let Some(witness) = quick.witness() {
        let replayed = explorer.schedule(policy, Some(witness)).expect(text);
        let used =
            replayed.witness().unwrap_or_else(|| panic!("{witness:?} misses nothing\n{text}"));
        let is_used = |(part, costs)| used.costs.get(part) == Some(costs);
        assert!(witness.costs.iter().all(is_used), "{witness:?}\n{text}");
    }
    [quick, general]
}

#[test]
fn random_sets_have_the_general_answer_and_a_witness_that_misses() {
    let (mut misses, mut nodes) = (0, [0, 0]);
    let seeds = crate::oracle::seeds(400);
    for seed in seeds.clone() {
        let random = &mut fastrand::Rng::with_seed(seed);
        let scale = random.i64(2..12);
        let jobs: Vec<_> = (0..random.usize(1..6)).map(|_| random_job(random, scale)).collect();
        let start = random.i64(-3..3) * 1_000_000_007;
        let scenario = Scenario::default()
            .start(Time::from_nanos(start))
            .until(Time::from_nanos(start + random.i64(0..3 * scale)));
        let policy = if seed % 8 == 0 { Policy::edf().no_drift() } else { Policy::edf() };
        let answers = both(&model(&jobs, ""), &scenario, &policy);
        misses += usize::from(answers[0].witness().is_some());
        nodes = [0, 1].map(|side| nodes[side] + answers[side].extent().nodes());
    }
    assert!(misses > seeds.count() / 8, "{misses} of the sets miss a deadline");
    assert_ne!(nodes[0], nodes[1], "the two searches differ");
}

#[test]
fn what_is_nearly_a_set_of_jobs_is_left_to_the_general_search() {
    let job = |end: &str, done: &str| {
        let waiting = "deadline 9 s  cost output [1 s, 2 s]  after [0 s, 2 s]";
        format!("cost input 4 s  state waiting {{ {waiting} -> {end} }}  state done {{ {done} }}")
    };
    let optional = "optional state waiting { deadline 4 s  cost output 2 s  after 1 s -> done }
                    state done {}";
    let cases = [
        (job("done { y ! 1 }", ""), "j0.y -> j1.x", Policy::edf()),
        (job("done", "after 20 s -> waiting"), "", Policy::edf()),
        (job("done { y ! 1 / 0 }", ""), "", Policy::edf()),
        (job("done", ""), "", Policy::edf().avoid_inversion()),
        (job("done", ""), "", Policy::imprecise()),
    ];
    for (first, wires, policy) in cases {
        let text = model(&[first, job("done", ""), optional.to_owned()], wires);
        let [quick, general] =
            both(&text, &Scenario::default().until(Time::from_secs(20)), &policy);
        assert_eq!(quick.to_json(), general.to_json(), "{text}");
    }
}

/// Each can come before any other, and be dropped.
fn tight_jobs(count: usize) -> String {
    let random = &mut fastrand::Rng::with_seed(1);
    let job = |_| {
        let (first, cost) = (random.u32(0..3000), random.u32(200..1000));
        let (last, least) = (first + random.u32(1500..3000), cost / 2);
        let deadline = last + random.u32(1000..2000);
        format!(
            "optional state waiting {{
               deadline {deadline} ms  cost output [{least} ms, {cost} ms]  after [{first} ms, {last} ms] -> done
             }}
             state done {{}}"
        )
    };
    model(&Vec::from_iter((0..count).map(job)), "")
}

#[test]
fn twelve_tight_optional_jobs_need_few_nodes() {
    let (model, scenario) =
        (compile(&tight_jobs(12)), Scenario::default().until(Time::from_secs(9)));
    let explorer = Explorer::new(&model, &scenario).max_nodes(10_000);
    let answer = explorer.schedulability(&Policy::edf()).unwrap();
    assert_eq!((answer.is_schedulable(), answer.tasks().len()), (Some(true), 12));
}

#[test]
fn a_limit_leaves_an_answer_that_says_so_and_has_only_what_can_happen() {
    let (model, scenario) =
        (compile(&tight_jobs(8)), Scenario::default().until(Time::from_secs(9)));
    let explorer = Explorer::new(&model, &scenario);
    let whole = explorer.schedulability(&Policy::edf()).unwrap();
    let limited = [
        (explorer.clone().max_nodes(100), Limit::Nodes),
        (explorer.clone().timeout(std::time::Duration::ZERO), Limit::Timeout),
    ];
    for (explorer, limit) in limited {
        let cut = explorer.schedulability(&Policy::edf()).unwrap();
        assert_eq!((cut.is_schedulable(), cut.extent().limit()), (None, Some(limit)));
        for task in cut.tasks() {
            let all = whole.tasks().iter().find(|it| it.part() == task.part()).unwrap();
            let hull = task.response().into_iter().fold(all.response().unwrap(), |a, b| a.hull(b));
            assert_eq!(Some(hull), all.response());
        }
    }
}

#[test]
fn many_jobs_with_one_order_need_few_nodes_on_both_sides_of_the_greatest_set() {
    for count in [64, 65] {
        let job = |index: usize| {
            let times = format!("deadline {} s  cost output [1 s, 3 s]  after 0 s", 2 * index + 3);
            format!("optional state waiting {{ {times} -> done }}  state done {{}}")
        };
        let text = model(&Vec::from_iter((0..count).map(job)), "");
        let [quick, _] =
            both(&text, &Scenario::default().until(Time::from_secs(1)), &Policy::edf());
        assert!(quick.extent().nodes() < 5000, "{quick:?}");
    }
}
