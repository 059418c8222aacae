//! The robot controller of the 2011 paper (section 4, Figures 10 to 13).

use ffdevs_engine::{Duration, Time};

use super::sweep::{Pair, Sweep, claim, compile, length, periodic};
use super::{Experiment, chart};

const MODEL: &str = include_str!("robot.devs");

/// `step` is the duration of each state, and `period` that of the inputs in milliseconds.
fn pair(name: String, step: &str, period: i64, until: Time) -> Pair {
    let model = compile(MODEL, &[format!("step={step}")]);
    let scenario = periodic("sonar", Duration::from_millis(period), until);
    Pair::run(name, &model, &scenario)
}

/// Twenty controllers, under light, medium and heavy loads.
pub fn robot(percent: i64) -> Experiment {
    let until = length(20, percent);
    let steps = |period, steps: &[&str]| Sweep {
        axis: "state duration",
        pairs: steps.iter().map(|&step| pair(step.to_owned(), step, period, until)).collect(),
    };
    let mut text = "The 2011 robot controller, with --no-drift. Its diagram, its durations and its costs are lost from\n\
         the text, so the model is a reconstruction. The values in its charts are lost too: we compare with\n\
         what it says of them.\n"
        .to_owned();
    let mut panels = Vec::new();

    for period in [1100, 500, 100, 1] {
        let sweep = steps(period, &["40 ms", "20 ms", "10 ms"]);
        let holds =
            sweep.rises(|pair| pair.dropped() as f64) && sweep.rises(|pair| pair.utilisations()[1]);
        let paper = claim("tighter states raise the drops and the utilisation together", holds);
        text += &format!(
            "\nFigure 10: an input every {period} ms, for {until}.\n\n{}{paper}",
            sweep.table()
        );
        if period == 100 {
            panels.extend([
                sweep.drops("input every 100 ms"),
                sweep.utilisations("input every 100 ms"),
            ]);
        }
    }

    let lengths = [5, 10, 20].map(|seconds| length(seconds, percent));
    let pairs = lengths.map(|until| pair(until.to_string(), "0.8 ms", 2, until));
    let heavy = Sweep { axis: "run length", pairs: pairs.into() };
    let paper =
        heavy.lowers("under heavy load, dropping lowers the mandatory response", Pair::responses);
    text += &format!(
        "\nFigure 11: an input every 2 ms, and states of 0.8 ms.\n\n{}{paper}",
        heavy.table()
    );

    let medium = steps(50, &["20 ms", "10 ms", "5 ms", "2 ms"]);
    text += &format!(
        "\nFigure 12: an input every 50 ms, for {until}.\n\n{}{}{}",
        medium.table(),
        medium.lowers("under medium load, dropping lowers the response", Pair::responses),
        claim("the response rises with the drops", medium.rises(|pair| pair.responses()[1])),
    );

    let full = steps(2, &["1 ms", "0.9 ms", "0.8 ms"]);
    text += &format!(
        "\nFigure 13: an input every 2 ms, for {until}.\n\n{}{}{}",
        full.table(),
        claim(
            "under precise the processor is almost full",
            full.pairs.iter().all(|it| it.utilisations()[0] > 85.0)
        ),
        full.lowers("dropping lowers the utilisation", Pair::utilisations),
    );
    panels.extend([
        heavy.responses("input every 2 ms"),
        medium.responses("input every 50 ms"),
        full.drops("input every 2 ms"),
        full.utilisations("input every 2 ms"),
    ]);
    let chart = chart::draw("The 2011 robot controller (a reconstruction)", &panels);
    Experiment { name: "robot", model: MODEL, text, chart }
}
