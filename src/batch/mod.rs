//! One question for many scenarios: each file of a folder, or each group of a log's rows.
//!
//! May import: `error`, `settings`, `loaded`, `answer`, `questions`.

mod table;
mod workers;

use std::sync::Arc;
use std::time::Duration;

use ffdevs_engine::internal::ExplorerSharing;
use ffdevs_engine::{Claim, Model, Scenario};
use ffdevs_models::internal::{LogInternals, Member, StudyClaims, StudyInternals};
use ffdevs_models::study::Study;

pub use self::table::{Row, Summary, Table};
use crate::answer::Answer;
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::questions::Detail;
use crate::settings::Settings;

/// A model, and many scenarios to run it in. They share one horizon for each log, and run side by side.
pub struct Batch {
    study: Arc<Study>,
    model: Arc<Model>,
    group_by: Vec<String>,
    settings: Settings,
}

impl Batch {
    /// Reads the model. There is a scenario for each file, if the study's log is a folder, and for
    /// each set of values that rows have in the columns `group_by`.
    ///
    /// # Errors
    ///
    /// As [`language::load`].
    pub fn load(study: Study, group_by: &[String], settings: Settings) -> Result<Self, Error> {
        let model = study
            .load_model(study.settings())?
            .ok_or_else(|| Error::new("keys need a model"))?
            .into();
        Ok(Self { study: study.into(), model, group_by: group_by.to_vec(), settings })
    }

    /// The model. [`language::property`] reads a property of it.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Counts each scenario's trajectories.
    ///
    /// # Errors
    ///
    /// If the scenarios cannot be told apart. One that is refused only gets a row that says so.
    pub fn explore(&self) -> Result<Table, Error> {
        self.ask(|study| Ok(vec![Summary::of_graph(study.explore()?)]))
    }

    /// Checks each claim in each scenario.
    ///
    /// # Errors
    ///
    /// As [`explore`](Self::explore).
    pub fn check(&self, claims: &[Claim], detail: Detail) -> Result<Table, Error> {
        self.ask(|study| {
            claims.iter().map(|it| study.check(it, detail).map(Summary::of_check)).collect()
        })
    }

    fn ask(
        &self,
        question: impl Fn(&LoadedStudy) -> Result<Vec<Answer<Summary>>, Error> + Sync,
    ) -> Result<Table, Error> {
        let split = || self.study.split(Some(&self.model), None, &self.group_by);
        let members = self.settings.allowance().reading(split)?;
        let settings = self.settings.timing_each_search();
        let allowance = settings.allowance();
        let threads =
            settings.explorer((&self.model, &Scenario::default()), allowance.clone()).threads();
        let interrupt = || allowance.overdue(Duration::ZERO);
        // Each scenario has one thread, and its share of the memory is whatever the others leave.
        let answer = |member: &mut Member, has_company: bool| {
            let table = match interrupt().map_or_else(|| Ok(member.load(&self.model)), Err) {
                Ok(Ok(table)) => table.into(),
                Ok(Err(refusal)) => return (Vec::new(), Err(refusal.into())),
                Err(limit) => return (Vec::new(), Ok(vec![Summary::not_run(limit)])),
            };
            let (study, model, mut settings) =
                (self.study.clone(), self.model.clone(), settings.clone());
            if has_company {
                (settings.jobs, settings.watcher) = (Some(1), None);
            }
            let study = LoadedStudy { study, model, table, settings, shown: None };
            let answers = question(&study).map_err(|error| error.in_file(&member.log.file_name()));
            (study.notes().to_vec(), answers)
        };
        // A folder's files are read to find their groups, so after an interrupt they are left out.
        let is_listed_first = self.group_by.is_empty() || !self.study.has_folder();
        let members = members.take_while(|_| is_listed_first || interrupt().is_none());
        let rows = workers::answer_all(members, threads, answer).into_iter();
        let rows =
            rows.map(|(scenario, (notes, answers))| Row { scenario, notes, answers }).collect();
        Ok(Table { rows, limit: interrupt() })
    }
}
