//! The overhead test of the 2020 paper (section 5.1, Figures 13 to 15), on the wall clock.

use ffdevs_engine::internal::columns;
use ffdevs_engine::real_time::{Kind, Policy, Task};
use ffdevs_engine::{Duration, Explorer};

use super::Experiment;
use super::chart::{self, Panel, round};
use super::sweep::{by_policy, claim, compile, length, millis, periodic};

const MODEL: &str = include_str!("levels.devs");
const WIDTHS: [usize; 5] = [4, 6, 8, 10, 12];

/// The overhead in percent, and the mean response of the output tasks in milliseconds.
fn measure(width: usize, policy: &Policy, percent: i64) -> [f64; 2] {
    let model = compile(MODEL, &[format!("width={width}")]);
    let scenario = periodic("x", Duration::from_secs(2), length(40, percent));
    let mut responses = Vec::new();
    let observer = |task: &Task| {
        responses.extend((task.kind() != Kind::Input).then(|| millis(task.response())))
    };
    let wall = Explorer::new(&model, &scenario).wall().spend_costs().observe(observer);
    let run = wall.run(policy).expect("the scenario fits the model");
    [100.0 * run.overhead(), responses.iter().sum::<f64>() / responses.len().max(1) as f64]
}

fn runs(percent: i64) -> [[[f64; 2]; 2]; 5] {
    let policies = [Policy::precise(), Policy::imprecise()];
    WIDTHS.map(|width| policies.each_ref().map(|policy| measure(width, policy, percent)))
}

/// The overhead of each of its runs, in percent.
pub fn overheads(percent: i64) -> Vec<f64> {
    runs(percent).as_flattened().iter().map(|[overhead, _]| *overhead).collect()
}

/// Four levels of 4 to 12 parts, whose functions each take 10 ms of real time.
pub fn overhead(percent: i64) -> Experiment {
    let runs = runs(percent);
    let [overheads, responses] =
        [0, 1].map(|measure| runs.map(|pair| pair.map(|run| run[measure])));
    let rows = (0..WIDTHS.len()).map(|run| {
        let [precise, imprecise] = overheads[run].map(|it| format!("{it:.3}%"));
        let [slower, quicker] = responses[run].map(|it| format!("{} ms", round(it)));
        [WIDTHS[run].to_string(), precise, imprecise, slower, quicker]
    });
    let lowers =
        |pairs: [[f64; 2]; 5]| pairs.iter().all(|[precise, imprecise]| imprecise < precise);
    let gains = responses.map(|[precise, imprecise]| precise - imprecise);
    let text = format!(
        "The 2020 overhead test, on the wall clock, for {}. The paper's figure of the model and its input\n\
         period are lost from the text, so this is a reconstruction, with an input every 2 s. The overhead is\n\
         equation 2: the share of the waking time that is spent outside the model's functions.\n\n{}{}{}{}{}\n\
         The values in the paper's charts are lost too. Its engine passes messages down the hierarchy. Ours is\n\
         flat, and pays about the same for each task whatever the size, and whether or not it is dropped.\n",
        length(40, percent),
        columns(
            ["parts a level", "overhead: precise", "imprecise", "response: precise", "imprecise"],
            rows
        ),
        claim("dropping lowers the response", lowers(responses)),
        claim("it does so more in larger models", gains.is_sorted()),
        claim("dropping lowers the overhead", lowers(overheads)),
        claim("larger models have less overhead", overheads.map(|pair| -pair[0]).is_sorted()),
    );
    let panel = |title: &str, pairs: [[f64; 2]; 5]| {
        let groups = WIDTHS.map(|width| width.to_string()).into();
        Panel::new(title, "parts a level", groups, by_policy(pairs))
    };
    let panels =
        [panel("Overhead (%)", overheads), panel("Mean response of output tasks (ms)", responses)];
    let chart = chart::draw("The 2020 overhead test (a reconstruction)", &panels);
    Experiment { name: "overhead", model: MODEL, text, chart }
}
