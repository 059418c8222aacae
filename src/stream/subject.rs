//! The model that a stream runs, which must be known before any row is.

use std::sync::Arc;

use ffdevs_engine::internal::ScenarioInternals;
use ffdevs_engine::{Claim, Coupled, Model, Ports, Scenario, Warning};
use ffdevs_models::internal::{StudyClaims, StudyInternals, StudyKeys, TableInternals};
use ffdevs_models::study::Study;
use ffdevs_models::table::Table;

use crate::error::Error;

/// With no model, the port of all the events that no rule names.
const OTHER: &str = "another event";

pub(super) struct Subject {
    /// The study's model or, if it has none, one with the ports for its rules.
    pub(super) named: Arc<Model>,
    /// What runs. With no model, it has one more port.
    pub(super) model: Arc<Model>,
    pub(super) inputs: Vec<String>,
    pub(super) has_model: bool,
}

impl Subject {
    pub(super) fn of_model(model: Model) -> Self {
        let (inputs, model) = (model.inputs().map(str::to_owned).collect(), Arc::new(model));
        Self { named: model.clone(), model, inputs, has_model: true }
    }

    pub(super) fn of(study: &Study) -> Result<Self, Error> {
        // Rules alone need no log, since rows can be pushed.
        let has_files = study.model().is_some() || !study.logs().is_empty();
        if has_files && let Some(model) = study.load_model(study.settings())? {
            return Ok(Self::of_model(model));
        }
        let named = study.model_for_rules()?;
        let ports = named.inputs().filter(|it| *it != OTHER).chain([OTHER]);
        let ports = ports.map(str::to_owned).fold(Ports::new(), Ports::input);
        let model = Model::new(named.name(), Coupled::new(ports)).map_err(Error::new)?;
        Ok(Self { named: named.into(), has_model: false, ..Self::of_model(model) })
    }

    /// The model that a log is read for, if there is one.
    pub(super) fn for_reading(&self) -> Option<&Model> {
        self.has_model.then_some(&*self.model)
    }

    pub(super) fn port(&self, name: &str) -> Option<u32> {
        let other = (!self.has_model).then(|| self.inputs.len() - 1);
        self.inputs.iter().position(|it| it == name).or(other).map(|place| place as u32)
    }

    /// Whether the model or a rule names the port with this place.
    pub(super) fn is_named(&self, port: u32) -> bool {
        self.has_model || (port as usize) < self.inputs.len() - 1
    }

    /// With no model, a scenario starts with its rows.
    pub(super) fn framed(&self, frame: Scenario) -> Scenario {
        if self.has_model { frame } else { frame.starting_with_rows() }
    }

    pub(super) fn claims(&self, study: &Study) -> Result<Vec<Claim>, Error> {
        Ok(study.claims_given(&self.named, study.settings())?)
    }

    /// All that an answer says of the model, and of the log that gave this table.
    pub(super) fn warnings(&self, study: &Study, table: &Table) -> Result<Vec<Warning>, Error> {
        let of_ports =
            if self.has_model { Vec::new() } else { study.model_of_ports(table.ports())?.1 };
        Ok([study.model_warnings(), &table.warnings, &of_ports].concat())
    }
}
