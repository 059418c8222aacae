//! Between the oracle's terms and the product's.

use ffdevs_engine::real_time::{self, Schedulability};
use ffdevs_engine::{Duration, Model, Scenario, Seconds, Trajectory, Value, Witness};
use ffdevs_models::{language, table};

use super::Case;
use super::interpreter::{Choice, Label, Message, Mode};
use super::real_time::{Order, Policy, Task};

impl Case {
    /// What the product reads from this case's text.
    pub(crate) fn load(&self) -> (Model, Scenario) {
        let model = language::compile("case.devs", &self.devs(), &[]);
        let model = model.unwrap_or_else(|error| panic!("{error}\n{self}"));
        let mut options = table::Options::default();
        options.until = Some(self.until.to_string());
        options.start = self.start.map(|start| start.to_string());
        options.offsets = self
            .offsets
            .iter()
            .map(|(clock, least, most)| format!("{clock}={least}..{most}"))
            .collect();
        let table = table::parse("case.csv", self.csv().as_bytes(), &model, &options);
        (model, table.unwrap_or_else(|error| panic!("{error}\n{self}")).scenario)
    }
}

impl Choice {
    pub(crate) fn to_witness(&self) -> Witness {
        let seconds = |all: &[i128]| all.iter().copied().map(Seconds::from_attos).collect();
        let mut witness = Witness::default();
        witness.inputs = seconds(&self.inputs);
        witness.offsets.extend(
            self.offsets
                .iter()
                .map(|(clock, &offset)| (clock.clone(), Seconds::from_attos(offset))),
        );
        witness.delays.extend(self.delays.iter().map(|(part, all)| (part.clone(), seconds(all))));
        witness.costs.extend(self.costs.iter().map(|(part, all)| (part.clone(), seconds(all))));
        witness
    }
}

pub(crate) fn choice_of(witness: &Witness) -> Choice {
    let attos = |all: &[Seconds]| all.iter().map(|seconds| seconds.as_attos()).collect();
    let [delays, costs] = [&witness.delays, &witness.costs].map(|lengths| {
        let lengths = lengths.iter().filter(|(_, all)| !all.is_empty());
        lengths.map(|(part, all)| (part.clone(), attos(all))).collect()
    });
    Choice {
        inputs: attos(&witness.inputs),
        offsets: witness
            .offsets
            .iter()
            .map(|(clock, offset)| (clock.clone(), offset.as_attos()))
            .collect(),
        delays,
        costs,
    }
}

pub(crate) fn labels_of(trajectory: &Trajectory) -> Vec<Label> {
    let labels = trajectory.steps().map(|step| {
        let states = step.states().map(|(part, state)| {
            let n = state.get("n").and_then(|n| n.as_integer()).unwrap();
            (part.to_owned(), Mode { state: state.name()[1..].parse().unwrap(), n })
        });
        Label {
            inputs: step.inputs().collect(),
            timeouts: step.timeouts().map(str::to_owned).collect(),
            states: states.collect(),
            outputs: messages(step.outputs()),
        }
    });
    labels.collect()
}

impl Policy {
    /// The product's policy of the same meaning.
    pub(crate) fn load(self) -> real_time::Policy {
        let policy = match self.order {
            Order::Precise => real_time::Policy::precise(),
            Order::Imprecise { grace, skips_runs } => {
                let policy = real_time::Policy::imprecise().grace(Duration::from_secs(grace));
                if skips_runs { policy.skip_runs() } else { policy }
            }
            Order::Edf { avoids_inversion: true } => real_time::Policy::edf().avoid_inversion(),
            Order::Edf { avoids_inversion: false } => real_time::Policy::edf(),
        };
        if self.no_drift { policy.no_drift() } else { policy }
    }
}

pub(crate) fn tasks_of(answer: &Schedulability) -> Vec<Task> {
    let tasks = answer.schedule().unwrap().iter().map(|task| Task {
        part: task.part().to_owned(),
        state: task.state().name()[1..].parse().unwrap(),
        kind: task.kind().to_string(),
        is_optional: task.is_optional(),
        is_dropped: task.is_dropped(),
        release: task.release().as_attos(),
        start: task.start().as_attos(),
        finish: task.finish().as_attos(),
        deadline: task.deadline().map(Seconds::as_attos),
        outputs: messages(task.outputs()),
    });
    tasks.collect()
}

fn messages<'a>(outputs: impl Iterator<Item = (&'a str, &'a Value)>) -> Vec<Message> {
    outputs.map(|(port, value)| (port.parse().unwrap(), value.as_integer().unwrap())).collect()
}
