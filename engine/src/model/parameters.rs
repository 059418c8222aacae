//! Parameters that are intervals, and whatever else puts a model beyond the exact method.

use std::collections::BTreeMap;
use std::sync::Arc;

use ffdevs_trees::Value;

use super::flatten::Model;

pub(crate) type Parameters = BTreeMap<String, Value>;

type Rebuild = dyn Fn(&Parameters) -> Result<Model, String> + Send + Sync;

/// What puts a model beyond the exact method.
#[derive(Default)]
pub(crate) struct Measured {
    /// The reason, with its place.
    pub(crate) cause: Option<String>,
    pub(crate) parameters: Parameters,
    pub(crate) rebuild: Option<Arc<Rebuild>>,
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
        let cause = |name| {
            format!("the parameter `{name}` is an interval, and the exact method takes none")
        };
        self.measured.cause = self.measured.cause.or(parameters.keys().next().map(cause));
        self.measured.parameters = parameters;
        self.measured.rebuild = Some(Arc::new(rebuild));
        self
    }
}
