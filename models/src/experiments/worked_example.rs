//! The worked example of the 2016 paper (section 6.2).

use ffdevs_engine::internal::columns;
use ffdevs_engine::real_time::{Policy, Schedulability};
use ffdevs_engine::{Scenario, Time};

use super::Experiment;
use super::chart::{self, Panel};
use super::sweep::{compile, millis, schedule};

const MODEL: &str = include_str!("three-tasks.devs");

/// For each test in the paper: the time, the task, the last R that it prints, and what it does.
const PAPER: [(i64, &str, f64, &str); 4] = [
    (15, "C3", 2.0, "passes"),
    (15, "B3", 6.0, "passes"),
    (17, "A4", 2.0, "passes"),
    (17, "B3", 10.0, "fails"),
];

/// Our R and P for a task at a dispatch, in seconds.
fn figures(answer: &Schedulability, time: i64, part: &str) -> Option<[f64; 2]> {
    let task =
        answer.schedule()?.iter().find(|task| task.start() == Time::from_secs(time).into())?;
    let (.., response) = task.decision()?.responses().find(|(name, ..)| *name == part)?;
    Some([response, task.decision()?.period()?].map(|time| millis(time) / 1000.0))
}

/// Three tasks collide under `edf`.
pub fn worked_example() -> Experiment {
    let scenario = Scenario::default().until(Time::from_secs(30));
    let plain = schedule(&compile(MODEL, &[]), &scenario, &Policy::edf());
    let relaxed = compile(MODEL, &["A4.due=21s".to_owned()]);
    let inverted = schedule(&relaxed, &scenario, &Policy::edf().avoid_inversion());
    let ours =
        PAPER.map(|(time, part, ..)| figures(&plain, time, part).expect("the task is ready then"));
    let rows = PAPER.iter().zip(ours).map(|((time, part, printed, fate), [response, period])| {
        let verdict = if response <= period { "passes" } else { "fails" };
        [
            time.to_string(),
            part.to_string(),
            format!("{printed}, {fate}"),
            format!("{response}, {verdict}"),
            period.to_string(),
        ]
    });
    let text = format!(
        "The 2016 worked example. Its figure is lost from the text, so the model is a reconstruction.\n\n\
         {}\n{}\n\
         We differ in two sums. Equation 5 prints a floor and needs a ceiling, and the paper's 6 and 10\n\
         should be 4 and 6. The verdicts are the same. The paper discards B3; we drop its output, and\n\
         still run its transition.\n\n\
         With A4 due at 21 and --avoid-inversion, which the paper leaves to future work:\n\n{}",
        plain.schedule_table().unwrap_or_default(),
        columns(["at", "task", "R: paper", "ours", "P"], rows),
        inverted.schedule_table().unwrap_or_default(),
    );
    let groups = PAPER.iter().zip(ours);
    let groups = groups.map(|((time, part, ..), [_, p])| format!("{part} at {time}, P = {p}"));
    let series =
        vec![("paper", PAPER.map(|it| it.2).into()), ("ours", ours.map(|it| it[0]).into())];
    let axis = "task and dispatch; it passes if R is at most P";
    let responses = Panel::new("Response time R by equation 5 (s)", axis, groups.collect(), series);
    let decisions = plain.schedule().into_iter().flatten();
    let shares = decisions
        .filter_map(|task| Some((format!("at {}", task.start()), task.decision()?.utilisation()?)));
    let (groups, shares) = shares.unzip();
    let utilisations =
        Panel::new("Utilisation U by equations 1 to 3", "dispatch", groups, vec![("ours", shares)]);
    let chart =
        chart::draw("The 2016 worked example (a reconstruction)", &[responses, utilisations]);
    Experiment { name: "worked-example", model: MODEL, text, chart }
}
