//! One question for many scenarios: each file of a folder, or each key of a log's rows.
//!
//! A [`Batch`] runs each scenario as a study of its own, and keeps a [`Summary`] of each answer.
//! The [`Table`] of those is shown as text, JSON, JUnit XML and CSV. A log that is followed fills
//! one in `endless`, and the tables of several processes are joined in `shares`.
//!
//! May import: `error`, `settings`, `loaded`, `answer`, `questions`.

mod closest;
mod endless;
mod junit;
mod remarks;
mod run;
mod setups;
mod shares;
mod summary;
mod table;
mod text;
mod totals;
mod violations;
mod workers;

use std::path::PathBuf;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::{Claim, Model};
use ffdevs_models::internal::{Share, StudyClaims, StudyInternals, StudyKeys};
use ffdevs_models::language;
use ffdevs_models::study::Study;

pub(crate) use self::endless::EndlessTable;
pub use self::junit::TableAsJunit;
pub use self::remarks::TableRemarks;
use self::run::Question;
pub(crate) use self::setups::Setups;
pub use self::shares::BatchShares;
pub(crate) use self::summary::Standing;
pub use self::summary::Summary;
use self::table::{Heading, Kind};
pub use self::table::{Row, Table, TableOfChecks};
pub use self::text::TableLines;
pub(crate) use self::totals::grouped;
pub use self::violations::TableAsCsv;
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::questions::Detail;
use crate::settings::Settings;

/// A study, and the many scenarios to ask about. They share one horizon for each log, and run side by side.
pub struct Batch {
    pub(crate) study: Arc<Study>,
    /// The study's model or, if it has none, one that has only the ports for its rules.
    model: Arc<Model>,
    /// With no model, the one port that its rules name, if they name just one.
    lone_port: Option<String>,
    pub(crate) setups: Setups,
    settings: Settings,
    keeps_json: bool,
    /// The scenarios that it answers for, if not all.
    share: Option<Share>,
    watcher: Option<Watcher>,
}

/// It is told how many scenarios have been answered, after each.
type Watcher = Arc<dyn Fn(usize) + Send + Sync>;

impl Batch {
    /// Reads the model, if the study has one, and its table of `set-from`. There is a scenario for
    /// each file, if the study's log is a folder, and for each *key*: a set of values that rows have
    /// in the columns `group_by`. With no such columns, those of the study count.
    ///
    /// # Errors
    ///
    /// As [`language::load`], and if the table cannot be read or has a column that is no parameter.
    pub fn load(mut study: Study, group_by: &[String], settings: Settings) -> Result<Self, Error> {
        study.overrule_keys(group_by, None);
        let study = Arc::new(study);
        let model = study.load_model(study.settings())?;
        let model = Arc::new(model.map_or_else(|| study.model_for_rules(), Ok)?);
        let setups = settings.allowance().reading(|| Setups::new(&study, &model))?;
        let lone_port = study.lone_port();
        Ok(Self {
            study,
            model,
            lone_port,
            setups,
            settings,
            keeps_json: true,
            share: None,
            watcher: None,
        })
    }

    /// The model, with no key's parameters. [`language::property`] reads a property of it.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Counts each scenario's trajectories.
    ///
    /// # Errors
    ///
    /// If the scenarios cannot be told apart. One that is refused only gets a row that says so.
    pub fn explore(&self) -> Result<Table, Error> {
        self.ask(Kind::Explore, vec![Heading::default()], Question::Explore(None))
    }

    /// Checks each of these claims in each scenario.
    ///
    /// # Errors
    ///
    /// As [`explore`](Self::explore), and if the study has `set-from`: a claim that has been read
    /// cannot take each key's parameters.
    pub fn check(&self, claims: &[Claim], detail: Detail) -> Result<Table, Error> {
        if self.study.set_from().is_some() {
            let error = Error::new("with `set-from`, the claims must be those of the study");
            return Err(error.help("use `Batch::check_own`"));
        }
        let headings = claims.iter().map(Heading::of).collect();
        self.ask(Kind::Check, headings, Question::Check(Some(claims), detail))
    }

    /// Checks each of the study's own claims in each scenario, with that key's parameters.
    ///
    /// # Errors
    ///
    /// As [`explore`](Self::explore) and [`Study::claims`].
    pub fn check_own(&self, detail: Detail) -> Result<Table, Error> {
        self.ask(Kind::Check, self.headings()?, Question::Check(None, detail))
    }

    /// The least and greatest delay in each scenario, between two events as [`language::event`] reads them.
    ///
    /// # Errors
    ///
    /// As [`explore`](Self::explore), and if the study's model has no such event.
    pub fn measure(&self, from: &str, to: &str) -> Result<Table, Error> {
        for event in [from, to].into_iter().filter(|_| self.study.model().is_some()) {
            language::event(event, &self.model)?;
        }
        let heading = Heading { text: format!("from `{from}` to the next `{to}`"), name: None };
        self.ask(Kind::Measure, vec![heading], Question::Measure(from, to))
    }

    /// [`LoadedStudy::accuracy`](crate::LoadedStudy::accuracy) for each scenario. `claim` is the
    /// place of one of the study's own claims, from 0.
    ///
    /// # Errors
    ///
    /// As [`check_own`](Self::check_own), and if the study has no such claim.
    pub fn accuracy(&self, claim: Option<usize>, clock: Option<&str>) -> Result<Table, Error> {
        let heading = claim.map(|place| self.heading(place)).transpose()?.unwrap_or_default();
        self.ask(Kind::Accuracy, vec![heading], Question::Accuracy(claim, clock))
    }

    /// One for each of the study's claims. A claim that no key could use is refused here, just once.
    fn headings(&self) -> Result<Vec<Heading>, Error> {
        Ok(Heading::all(&self.study, &self.claims()?))
    }

    fn heading(&self, place: usize) -> Result<Heading, Error> {
        let missing = || Error::new(format_args!("the study has no claim {place}"));
        self.headings()?.into_iter().nth(place).ok_or_else(missing)
    }
}

/// What the command and the Python package need of a [`Batch`].
#[ext(BatchInternals)]
pub impl Batch {
    /// The study's claims, with the parameters of one key.
    fn claims(&self) -> Result<Vec<Claim>, Error> {
        self.setups.sample_claims()
    }

    /// As [`Batch::explore`], with the monitor of the study's rule that has this place.
    fn explore_showing(&self, rule: usize) -> Result<Table, Error> {
        self.ask(Kind::Explore, vec![self.heading(rule)?], Question::Explore(Some(rule)))
    }

    /// The same, whose tables are never asked for their JSON. That spares making it.
    fn without_json(self) -> Batch {
        Batch { keeps_json: false, ..self }
    }

    /// The same, which tells `watcher` how many scenarios it has answered, after each.
    fn watched(self, watcher: Watcher) -> Batch {
        Batch { watcher: Some(watcher), ..self }
    }

    /// Its first scenario that can be read.
    fn first(&self) -> Option<LoadedStudy> {
        let mut worker = self.worker(Question::Explore(None), self.settings.clone(), 0);
        self.members().ok()?.find_map(|it| Some(worker.load(&it, &mut Row::new(&it)).ok()?.0))
    }

    /// The files that it reads, apart from those in a folder.
    fn files(&self) -> Vec<PathBuf> {
        self.study.files(&self.model).into_iter().map(PathBuf::from).collect()
    }
}
