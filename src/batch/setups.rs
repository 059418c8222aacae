//! The model and the claims for each set of parameters that keys have.

use std::sync::{Arc, OnceLock};

use ffdevs_engine::internal::WarningInternals;
use ffdevs_engine::{Claim, Model, Warning};
use ffdevs_models::Diagnostic;
use ffdevs_models::internal::{
    KeyParameters, ParameterRow, StudyClaims, StudyInternals, StudyKeys,
};
use ffdevs_models::study::Study;

use super::remarks::first_few;
use crate::error::Error;

/// What a scenario runs with.
pub(crate) struct Setup {
    pub(crate) model: Arc<Model>,
    /// A question that takes no claim is not refused for one.
    pub(crate) claims: Result<Vec<Claim>, Diagnostic>,
    /// The key's own parameters, for people: `least = 9ms, most = 11ms`.
    pub(crate) values: Option<Arc<str>>,
}

type Built = Result<Arc<Setup>, Diagnostic>;

/// The first result that is no error, or else the first of all.
fn first_success<T>(
    mut results: impl Iterator<Item = Result<T, Error>>,
) -> Option<Result<T, Error>> {
    let first = results.next()?;
    Some(first.or_else(|error| results.find_map(Result::ok).ok_or(error)))
}

pub(crate) struct Setups {
    study: Arc<Study>,
    /// That of a study with no table.
    common: Arc<Setup>,
    pub(crate) table: Option<KeyParameters>,
    /// For each set of the table's values that may be needed again: its setup, once that is built.
    shared: Vec<Option<OnceLock<Built>>>,
    pub(crate) notes: Vec<String>,
}

impl Setups {
    /// It refuses a table with a column that is no parameter.
    pub(crate) fn new(study: &Arc<Study>, model: &Arc<Model>) -> Result<Self, Error> {
        let table = study.key_parameters()?;
        let mut uses = vec![0_usize; table.as_ref().map_or(0, |table| table.sets().len())];
        table.iter().flat_map(KeyParameters::rows).for_each(|row| uses[row.set] += 1);
        let has_folder = study.has_folder();
        let shared = uses.into_iter().map(|uses| (uses > 1 || has_folder).then(OnceLock::new));
        let claims = study.claims_given(model, study.settings());
        let all = Self {
            study: study.clone(),
            common: Setup { model: model.clone(), claims, values: None }.into(),
            notes: table.iter().flat_map(|table| table.notes(study.settings())).collect(),
            table,
            shared: shared.collect(),
        };
        if let Some(table) = &all.table {
            // One row that can be used shows that the column is a parameter.
            for name in table.names().iter() {
                first_success(table.rows_with(name).map(|row| all.of_row(Some(row))))
                    .transpose()?;
            }
        }
        Ok(all)
    }

    /// The table's row for the key with these values, if there is a table.
    pub(crate) fn row(&self, key: &[String]) -> Result<Option<ParameterRow>, Error> {
        Ok(self.table.as_ref().map(|table| table.row(key)).transpose()?)
    }

    pub(crate) fn of_row(&self, row: Option<ParameterRow>) -> Result<Arc<Setup>, Error> {
        let Some((row, table)) = row.zip(self.table.as_ref()) else {
            return Ok(self.common.clone());
        };
        let build = || self.build(&table.sets()[row.set]);
        let setup = match &self.shared[row.set] {
            Some(shared) => shared.get_or_init(build).clone(),
            None => build(),
        };
        setup.map_err(|error| self.placed(error, Some(row)))
    }

    fn build(&self, own: &[String]) -> Built {
        let settings = self.study.settings_with(own);
        let model = self.study.load_model(&settings)?;
        let model = model.map_or_else(|| self.common.model.clone(), Arc::new);
        let claims = self.study.claims_given(&model, &settings);
        let values: Vec<_> = own.iter().map(|setting| setting.replacen('=', " = ", 1)).collect();
        let values = (!values.is_empty()).then(|| values.join(", ").into());
        Ok(Setup { model, claims, values }.into())
    }

    /// The error, said of the table's row if it came with one.
    pub(crate) fn placed(&self, error: Diagnostic, row: Option<ParameterRow>) -> Error {
        match row.zip(self.table.as_ref()) {
            Some((row, table)) => {
                Error::from(error).within(format_args!("{}, line {}", table.file(), row.line))
            }
            None => error.into(),
        }
    }

    /// The claims with the parameters of the first row that fits them. The other rows' errors are
    /// left to their own keys.
    pub(crate) fn sample_claims(&self) -> Result<Vec<Claim>, Error> {
        let claims =
            |row| self.of_row(row)?.claims.clone().map_err(|error| self.placed(error, row));
        let rows = self.table.iter().flat_map(KeyParameters::rows);
        first_success(rows.map(|row| claims(Some(row)))).unwrap_or_else(|| claims(None))
    }

    /// A warning if the table has rows whose places are not among these.
    pub(super) fn unused(&self, used: impl Iterator<Item = usize>) -> Option<Warning> {
        let table = self.table.as_ref()?;
        let mut is_used = vec![false; table.rows().len()];
        used.for_each(|place| is_used[place] = true);
        let unused: Vec<_> = table.rows().filter(|row| !is_used[row.place]).collect();
        let names = unused.iter().map(|row| format!("{} (line {})", table.key_of(*row), row.line));
        let message = format!(
            "{}: no row of the log has {}, so nothing was judged there",
            table.file(),
            first_few(names, unused.len())
        );
        (!unused.is_empty()).then(|| Warning::new("parameters-for-no-key", message))
    }
}
