//! The overload model of the 2020 paper (section 5, Figures 9 to 12).

use ffdevs_engine::real_time::{Kind, Task};
use ffdevs_engine::{Input, Model, Scenario, Time};

use super::sweep::{Pair, Sweep, claim, compile, length, millis, policies, schedule};
use super::{Experiment, chart};

const MODEL: &str = include_str!("twenty-workers.devs");

fn workers(sending: &str, moving: &str) -> Model {
    compile(MODEL, &[format!("sending={sending}"), format!("moving={moving}")])
}

/// One input, after a second.
fn scenario(until: Time) -> Scenario {
    let time = Time::from_secs(1);
    Scenario::new([Input::between(time, time, "x")]).until(until)
}

/// Twenty workers, over run lengths and output costs.
pub fn overload(percent: i64) -> Experiment {
    let (model, short) = (workers("10ms", "5ms"), length(20, percent));
    let pairs = [20, 50, 70, 120, 180].map(|seconds| {
        let until = length(seconds, percent);
        Pair::run(until.to_string(), &model, &scenario(until))
    });
    let lengths = Sweep { axis: "run length", pairs: pairs.into() };
    let mut text = format!(
        "The 2020 overload model, with --no-drift. Its wiring is lost from the text, so the model is a\n\
         reconstruction. The values in its charts are lost too: we compare with what it says of them.\n\n\
         Figure 9: outputs cost 10 ms and internal transitions 5 ms (the paper prints seconds).\n\n{}{}",
        lengths.table(),
        lengths.lowers("dropping lowers the mandatory response", Pair::responses),
    );
    let mut panels = vec![lengths.responses("10 ms + 5 ms"), lengths.drops("10 ms + 5 ms")];

    for until in [short, length(50, percent)] {
        let pairs = ["0.1 ms", "1 ms", "10 ms", "100 ms"]
            .map(|cost| Pair::run(cost.to_owned(), &workers(cost, "0s"), &scenario(until)));
        let costs = Sweep { axis: "output cost", pairs: pairs.into() };
        text += &format!(
            "\nFigures 10 and 12: {until}, and internal transitions are free.\n\n{}{}{}",
            costs.table(),
            claim(
                "the dearer the output, the more the response falls",
                costs.rises(|pair| pair.responses()[0] - pair.responses()[1])
            ),
            costs.lowers("dropping lowers the utilisation", Pair::utilisations),
        );
        panels
            .extend([costs.responses(&until.to_string()), costs.utilisations(&until.to_string())]);
    }

    let [precise, imprecise] = policies().map(|policy| {
        let answer = schedule(&workers("10ms", "0s"), &scenario(short), &policy);
        let tasks = answer.schedule().into_iter().flatten();
        let mandatory = tasks.filter(|task| task.kind() != Kind::Input && !task.is_optional());
        mandatory.map(Task::response).max().map_or(0.0, millis)
    });
    text += &format!(
        "\nFigure 11: the peak mandatory response, with outputs of 10 ms.\n\n  \
         paper: about 70 ms under precise, and about 10 ms under imprecise.\n  \
         ours:  {precise} ms and {imprecise} ms. The peaks depend on how many tasks the lost wiring released together.\n"
    );
    let chart = chart::draw("The 2020 overload model (a reconstruction)", &panels);
    Experiment { name: "overload", model: MODEL, text, chart }
}
