//! Between the oracle's terms and the product's.

use ffdevs_engine::{Model, Scenario, Seconds, Trajectory, Witness};
use ffdevs_models::{language, table};

use super::Case;
use super::interpreter::{Choice, Label, Mode};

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
        witness
    }
}

pub(crate) fn choice_of(witness: &Witness) -> Choice {
    let attos = |all: &[Seconds]| all.iter().map(|seconds| seconds.as_attos()).collect();
    let delays = witness.delays.iter().filter(|(_, all)| !all.is_empty());
    Choice {
        inputs: attos(&witness.inputs),
        offsets: witness
            .offsets
            .iter()
            .map(|(clock, offset)| (clock.clone(), offset.as_attos()))
            .collect(),
        delays: delays.map(|(part, all)| (part.clone(), attos(all))).collect(),
    }
}

pub(crate) fn labels_of(trajectory: &Trajectory) -> Vec<Label> {
    let labels = trajectory.steps().map(|step| {
        let states = step.states().map(|(part, state)| {
            let n = state.get("n").and_then(|n| n.as_integer()).unwrap();
            (part.to_owned(), Mode { state: state.name()[1..].parse().unwrap(), n })
        });
        let outputs = step
            .outputs()
            .map(|(port, value)| (port.parse().unwrap(), value.as_integer().unwrap()));
        Label {
            inputs: step.inputs().collect(),
            timeouts: step.timeouts().map(str::to_owned).collect(),
            states: states.collect(),
            outputs: outputs.collect(),
        }
    });
    labels.collect()
}
