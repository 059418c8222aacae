//! The wall clock beside a bare sleep-until loop. It wants a machine that is otherwise idle.

use std::time::{Duration, Instant};

use ffdevs_engine::real_time::{Policy, Task};
use ffdevs_engine::{Explorer, Scenario, Seconds, Time};
use ffdevs_models::language;

use crate::{measure, target};

/// The two loops take turns, so that both meet the same noise.
const ROUNDS: u32 = 10;

fn ticker(period: &str) -> String {
    format!("atomic Ticker {{ out tick  state on {{ after {period} -> on {{ tick ! 1 }} }} }}")
}

/// How late each output is after its millisecond, in microseconds.
fn ours(periods: u32) -> Vec<f64> {
    let model = language::compile("ticker.devs", &ticker("1 ms"), &[]).unwrap();
    let scenario = Scenario::default().until(Time::from_millis(periods.into()));
    let mut lateness = Vec::with_capacity(periods as usize);
    let observer = |task: &Task| {
        let beat = Seconds::from(Time::from_millis(lateness.len() as i64 + 1));
        assert_eq!(task.release(), beat);
        lateness.push((task.finish() - beat).as_attos() as f64 / 1e12);
    };
    Explorer::new(&model, &scenario)
        .wall()
        .observe(observer)
        .run(&Policy::edf().no_drift())
        .unwrap();
    assert_eq!(lateness.len(), periods as usize);
    lateness
}

fn bare(periods: u32) -> Vec<f64> {
    let start = Instant::now();
    let sleep = |period| {
        let beat = start + Duration::from_millis(1) * period;
        std::thread::sleep(beat.saturating_duration_since(Instant::now()));
        beat.elapsed().as_secs_f64() * 1e6
    };
    (1..=periods).map(sleep).collect()
}

fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values[values.len() * percent / 100]
}

fn idle() {
    let folder = measure::folder(&[("ticker.devs", &ticker("2 s"))]);
    let [brief, long] = [("asleep for 2 ms", 1000), ("asleep for 2 s", 1)].map(|(title, speed)| {
        let flags = format!("--policy edf --clock wall --json --until 2 --speed {speed}");
        let check = |lines: &mut dyn Iterator<Item = String>| assert_eq!(lines.count(), 2);
        measure::ffdevs(title, folder.path(), &format!("rt ticker.devs {flags}"), check)
    });
    let more = 1e3 * (long - brief);
    target::meets(&format!("idling takes {more:.1} ms of CPU"), "none, to 2 ms", more < 2.0);
}

pub(crate) fn run() {
    idle();

    let periods = measure::size(10_000, 100);
    let rounds = (0..ROUNDS).map(|_| (ours(periods / ROUNDS), bare(periods / ROUNDS)));
    let (scheduled, slept): (Vec<_>, Vec<_>) = rounds.unzip();
    for percent in [50, 99] {
        let [ours, bare] = [&scheduled, &slept].map(|it| percentile(&it.concat(), percent));
        let figure = format!(
            "percentile {percent} of lateness is {ours:.0} us, and {bare:.0} us in a bare loop"
        );
        target::meets(&figure, "at most 1.5 times", ours <= 1.5 * bare);
    }

    let lateness = ours(periods);
    let tenths: Vec<_> =
        lateness.chunks(lateness.len() / 10).map(|it| percentile(it, 50)).collect();
    let (first, last) = (tenths[0], tenths[9]);
    let figure =
        format!("over {periods} periods, median lateness goes from {first:.0} to {last:.0} us");
    target::meets(&figure, "no drift, to 100 us", last - first < 100.0);

    let overheads = ffdevs_models::internal::experiments::overheads(measure::size(10, 1));
    let most = overheads.into_iter().fold(0.0, f64::max);
    target::meets(&format!("the overhead test has at most {most:.3}%"), "under 1%", most < 1.0);
}
