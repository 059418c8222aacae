//! Parameters that are intervals, and the model for other values of them.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use ffdevs_trees::internal::{AmountInternals, Measurement};
use ffdevs_trees::{Amount, Value};

use super::flatten::Model;

pub(crate) type Parameters = BTreeMap<String, Value>;

type Rebuild = dyn Fn(&Parameters) -> Result<Model, String> + Send + Sync;

/// What is uncertain about a model itself.
#[derive(Default)]
pub(crate) struct Measured {
    /// Where it first computes with time, if that is known. Real time cannot run it then.
    pub(crate) computes: Option<String>,
    pub(crate) parameters: Parameters,
    pub(crate) rebuild: Option<Arc<Rebuild>>,
    /// Whether `rebuild` takes amounts.
    pub(crate) takes_amounts: bool,
    /// Whether each is named by the path of a part, as `first.gain` is, and used only inside that.
    pub(crate) are_by_path: bool,
    with_unknowns: OnceLock<Result<Box<Model>, String>>,
}

impl Model {
    /// The same, which says that these of its parameters are intervals, so that only the interval
    /// method explores it.
    ///
    /// `rebuild` makes the model for other values of them: one number each for a single run, whose
    /// witness has them under these names, or narrower intervals.
    #[must_use]
    pub fn measured(
        mut self,
        parameters: BTreeMap<String, Value>,
        rebuild: impl Fn(&BTreeMap<String, Value>) -> Result<Self, String> + Send + Sync + 'static,
    ) -> Self {
        let (computes, rebuild) = (self.measured.computes, Some(Arc::new(rebuild) as _));
        self.measured = Measured { computes, parameters, rebuild, ..Measured::default() };
        self
    }

    /// As [`measured`](Self::measured), for the exact method too. There, and in a single run,
    /// `rebuild` is given each parameter as an [`Amount`].
    #[must_use]
    pub fn measured_exactly(
        self,
        parameters: BTreeMap<String, Value>,
        rebuild: impl Fn(&BTreeMap<String, Value>) -> Result<Self, String> + Send + Sync + 'static,
    ) -> Self {
        let mut model = self.measured(parameters, rebuild);
        model.measured.takes_amounts = true;
        model
    }

    /// The model that the exact method explores: each measured parameter is an amount in it. The error
    /// says why there is none.
    pub(crate) fn with_unknowns(&self) -> Result<&Self, &str> {
        let Measured { parameters, rebuild, takes_amounts, with_unknowns, .. } = &self.measured;
        let Some(rebuild) = rebuild.as_ref().filter(|_| !parameters.is_empty()) else {
            return Ok(self);
        };
        let unknown = |(place, (name, value)): (usize, (&String, _))| {
            let refusal = || {
                format!("the parameter `{name}` is an interval that the exact method cannot take")
            };
            let unit = Measurement::of(value).filter(|_| *takes_amounts).ok_or_else(refusal)?.unit;
            Ok((name.clone(), Amount::parameter(unit, place).into()))
        };
        let build = || {
            let unknowns = parameters.iter().enumerate().map(unknown);
            rebuild(&unknowns.collect::<Result<_, String>>()?).map(Box::new)
        };
        with_unknowns.get_or_init(build).as_deref().map_err(String::as_str)
    }
}
