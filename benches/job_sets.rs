//! Every schedule of twelve one-shot jobs: some named sets, and many random ones.

use std::fmt::Write;

use ffdevs_engine::real_time::Policy;
use ffdevs_engine::{Explorer, Scenario, Time};
use ffdevs_models::language;

use crate::measure::{self, Cost};
use crate::real_time::schedules;

/// Of a set of jobs whose outputs cost up to 10 ms. Times are in microseconds.
#[derive(Clone, Copy)]
struct Shape {
    /// Each window of release begins by `spread`, and lasts from half of `jitter` to all of it.
    spread: u64,
    jitter: u64,
    optional: usize,
    /// Each deadline is from once to twice this after the latest release.
    slack: u64,
    /// The least cost, as a percentage of the greatest.
    least: u64,
    /// The most that a transition can cost. A drop does not save that.
    internal: u64,
}

impl Shape {
    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(!seed);
        let mut pick = |choices: &[u64]| choices[random.usize(..choices.len())];
        Self {
            spread: 1000 * pick(&[0, 5, 30, 60]),
            jitter: 1000 * pick(&[3, 10, 30, 60, 100]),
            optional: pick(&[0, 4, 6, 9, 12, 12]) as usize,
            slack: 1000 * pick(&[3, 10, 20, 30, 60]),
            least: pick(&[0, 10, 50, 80, 98, 100]),
            internal: pick(&[0, 0, 100, 1000, 3000]),
        }
    }

    fn text(self, count: usize, seed: u64) -> String {
        let Self { spread, jitter, optional, slack, least, internal } = self;
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut atomics, mut parts) = (String::new(), String::new());
        let window = |most: u64| format!("[{} us, {most} us]", most * least / 100);
        for job in 0..count {
            let (release, output) = (random.u64(0..=spread), window(random.u64(2000..=10_000)));
            let latest = release + random.u64(jitter / 2..=jitter);
            let deadline = latest + random.u64(slack..=slack * 2);
            let internal =
                window(if internal > 0 { random.u64(internal / 2..=internal) } else { 0 });
            let class = if job < optional { "optional" } else { "" };
            writeln!(
                atomics,
                "atomic J{job} {{
                   cost output {output}, internal {internal}
                   {class} state waiting {{ deadline {deadline} us  after [{release} us, {latest} us] -> done }}
                   state done {{}}
                 }}"
            )
            .unwrap();
            write!(parts, " part j{job} = J{job}").unwrap();
        }
        format!("{atomics}coupled Jobs {{{parts} }}")
    }
}

fn jobs() -> usize {
    measure::size(12, 5)
}

pub(crate) fn named() {
    let shapes = [
        ("releases far apart", 100, 10, 0, 120),
        ("releases overlap", 30, 30, 0, 120),
        ("the same, with misses", 30, 30, 0, 10),
        ("all releases overlap", 5, 100, 0, 120),
        ("4 optional, releases overlap", 30, 30, 4, 60),
        ("6 optional and tight, releases overlap", 30, 30, 6, 10),
        ("all optional, releases overlap", 30, 30, 12, 120),
        ("all optional and tight, releases apart", 100, 10, 12, 10),
        ("all optional and tight, releases overlap", 30, 30, 12, 10),
    ];
    for (name, spread, jitter, optional, slack) in shapes {
        let [spread, jitter, slack] = [spread, jitter, slack].map(|millis| millis * 1000);
        let model =
            Shape { spread, jitter, optional, slack, least: 50, internal: 0 }.text(jobs(), 1);
        let (ours, tasks) = schedules(name, &model, "--until 1", jobs());
        let flags = "--until 1 --no-reductions";
        let (general, expected) = schedules("  by the general search", &model, flags, jobs());
        assert!(ours.is_cut || general.is_cut || tasks == expected, "the two answers differ");
    }
}

pub(crate) fn random() {
    let scenario = Scenario::default().until(Time::from_secs(1));
    let text = |seed| Shape::random(seed).text(jobs(), seed);
    let solve = |seed| {
        let model = language::compile("jobs.devs", &text(seed), &[]).unwrap();
        let explorer = Explorer::new(&model, &scenario).timeout(measure::timeout());
        let (answer, cost) = measure::call(|| explorer.schedulability(&Policy::edf()).unwrap());
        let is_cut = !answer.extent().is_complete();
        assert!(is_cut || answer.tasks().len() == jobs());
        if let Some(witness) = answer.witness() {
            let replayed = explorer.schedule(&Policy::edf(), Some(witness)).unwrap();
            assert_eq!(replayed.is_schedulable(), Some(false));
        }
        (Cost { is_cut, ..cost }, seed)
    };
    let mut costs: Vec<_> = (0..measure::size(5000, 20)).map(solve).collect();
    costs.sort_by(|one, other| one.0.wall.total_cmp(&other.0.wall));
    for (name, share) in [("median", 50), ("99th percentile", 99), ("slowest", 100)] {
        let (cost, _) = costs[(costs.len() - 1) * share / 100];
        cost.print(&format!("{} random sets, once each: {name}", costs.len()));
    }
    for &(_, seed) in costs.iter().rev().take(3) {
        let title = format!("the set of seed {seed}, as a command");
        schedules(&title, &text(seed), "--until 1", jobs());
    }
}
