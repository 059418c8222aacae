//! One study, the question that is put to it, and then its results.
//!
//! May import: `control`, `flags`, `models`, `tables`, `results`, `questions`, `follower`, `streamed`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use ffdevs::internal::{
    BatchInternals, BatchShares, LogInternals, Share, StudyClaims, StudyInternals, StudyKeys,
};
use ffdevs::{Batch, LoadedStudy, Settings, Study};
use pyo3::prelude::*;

use crate::control::{Control, refusal, refused};
use crate::flags::{self, Flags};
use crate::follower::Follower;
use crate::models::{Blueprint, made_model};
use crate::questions::Question;
use crate::results::{Facts, Outline, Results};
use crate::streamed::{self, Streamed};
use crate::tables::Table;

#[derive(FromPyObject)]
enum LogSource {
    Table(Table),
    File(PathBuf),
}

#[pyclass(frozen)]
pub(crate) struct Session {
    question: Question,
    control: Control,
    results: OnceLock<Results>,
    /// It is set if the rows were checked as they came, so that the results keep no study.
    streamed: OnceLock<Streamed>,
}

#[pymethods]
impl Session {
    #[new]
    fn new(
        question: String,
        model: Option<Bound<'_, PyAny>>,
        logs: Vec<(LogSource, Flags)>,
        claims: Vec<(String, String)>,
        flags: Flags,
        control: Control,
    ) -> PyResult<Self> {
        let model = model.map(|it| it.extract::<PathBuf>().map_err(|_| it));
        let has_objects = matches!(model, Some(Err(_)));
        let mut study = match model {
            None => Study::default(),
            Some(Ok(path)) if question == "show" => Study::of_file(&path),
            Some(Ok(path)) => Study::open(&path).map_err(refused)?,
            Some(Err(blueprint)) => made_model(blueprint.extract::<Blueprint>()?, &control),
        };
        let has_claims = !claims.is_empty();
        study.replace_claims(&flags::claims(claims));
        let mut own_flags = Vec::new();
        for (source, own) in logs {
            own_flags.push(own.options());
            match source {
                LogSource::File(path) => study.add_log(path, &Default::default()),
                LogSource::Table(Table { name, frame }) => study.add_frame(&name, frame),
            }
        }
        study.overrule(flags.all("set"), &flags.options());
        study.overrule_last_logs(&own_flags);
        study.overrule_keys(flags.all("group-by"), flags.one("set-from").map(Path::new));
        let (mut settings, watching) = (flags.settings()?, control.clone());
        settings.cancel = control.handle();
        settings.on_progress(move |status| watching.hear_search(status));
        let question = Question { name: question, study, has_claims, has_objects, flags, settings };
        Ok(Self { question, control, results: OnceLock::new(), streamed: OnceLock::new() })
    }

    /// Whether the question is put to many scenarios.
    fn has_many(&self) -> bool {
        self.question.has_many()
    }

    /// The names of the logs in the study's folder, if it has one.
    fn files(&self) -> PyResult<Option<Vec<OsString>>> {
        let folder = self.question.study.logs().iter().find(|log| log.is_folder());
        folder.map(|folder| folder.listed().map_err(refused)).transpose()
    }

    /// The JSON of one run of the first scenario, if that is complete.
    fn trial(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.control.run(py, || {
            let Question { study, settings, .. } = &self.question;
            let loaded = match self.has_many() {
                true => self.batch(settings)?.first(),
                false => LoadedStudy::load(study.clone(), settings.clone()).ok(),
            };
            let run = loaded.and_then(|it| it.simulate(None).ok());
            Ok(run.filter(|run| run.is_complete()).map(|run| run.to_json()))
        })
    }

    fn ask(&self, py: Python<'_>) -> PyResult<()> {
        self.keep(py, || {
            if !self.has_many() {
                let Some((results, streamed)) = streamed::check(&self.question)? else {
                    return self.question.ask_one();
                };
                self.streamed.get_or_init(|| streamed);
                return Ok(results);
            }
            let batch = self.batch(&self.question.settings)?;
            Ok(Results::Table(Box::new((self.question.ask_many(&batch)?, Some(batch)))))
        })
    }

    /// The answers for these files of the folder or, with none, for one of `count` batches of keys.
    fn ask_share(
        &self,
        py: Python<'_>,
        files: Option<Vec<OsString>>,
        place: usize,
        count: usize,
    ) -> PyResult<Vec<u8>> {
        self.control.run(py, || {
            let share = files.map_or(Share::Keys { place, count }, Share::Files);
            let batch = self.batch(&self.question.settings)?.only(share);
            batch.packed(self.question.ask_many(&batch)?).map_err(refused)
        })
    }

    /// Takes the answers of all the shares, in order, for its results.
    fn join(&self, py: Python<'_>, shares: Vec<Vec<u8>>) -> PyResult<()> {
        self.keep(py, || {
            let batch = self.batch(&self.question.settings)?;
            Ok(Results::Table(Box::new((batch.joined(&shares).map_err(refused)?, Some(batch)))))
        })
    }

    /// A follower of the study, whose logs are not read.
    fn follow(&self, py: Python<'_>) -> PyResult<Follower> {
        self.control.run(py, || Follower::of(&self.question))
    }

    /// Ends the follower's log, and takes its answers for its results.
    fn conclude(&self, py: Python<'_>, follower: &Follower) -> PyResult<()> {
        self.streamed.get_or_init(|| Streamed::Pushed);
        self.keep(py, || follower.finish())
    }

    /// The facts of each answer. Its place in this list is what the other methods take.
    fn facts(&self) -> PyResult<Vec<Facts>> {
        Ok(self.results()?.facts())
    }

    fn table(&self) -> PyResult<Option<Outline>> {
        Ok(self.results()?.table())
    }

    /// One answer or all, as `json`, `text`, `html` or another of [`Results::render`]'s forms.
    fn render(
        &self,
        py: Python<'_>,
        place: Option<usize>,
        form: &str,
        flags: Flags,
    ) -> PyResult<Option<Vec<u8>>> {
        self.control.run(py, || match self.streamed.get() {
            Some(streamed) if !matches!(form, "json" | "text") => {
                streamed.render((&self.question, self.results()?), place, form, &flags)
            }
            _ => self.results()?.render(place, form, &flags),
        })
    }

    /// The JSON and the text of `count` trajectories, after the first `skipped`.
    fn listing(
        &self,
        py: Python<'_>,
        skipped: usize,
        count: usize,
    ) -> PyResult<Vec<(String, String)>> {
        self.control.run(py, || self.results()?.listing(skipped, count))
    }

    /// The files that no output may replace.
    fn inputs(&self) -> PyResult<Vec<PathBuf>> {
        let study = &self.question.study;
        // Results that keep no study do not know what the model imports.
        let model = self.streamed.get().and_then(|_| study.load_model(study.settings()).ok()?);
        let own = model.as_ref().map_or_else(|| study.paths(), |model| study.files(model));
        Ok(own.into_iter().map(PathBuf::from).chain(self.results()?.inputs()).collect())
    }
}

impl Session {
    fn batch(&self, settings: &Settings) -> PyResult<Batch> {
        let batch = Batch::load(self.question.study.clone(), &[], settings.clone());
        let control = self.control.clone();
        Ok(batch.map_err(refused)?.watched(Arc::new(move |answered| control.hear_batch(answered))))
    }

    fn keep(&self, py: Python<'_>, ask: impl FnOnce() -> PyResult<Results> + Send) -> PyResult<()> {
        let results = self.control.run(py, ask)?;
        self.results.set(results).map_err(|_| refusal("the question has been asked already"))
    }

    fn results(&self) -> PyResult<&Results> {
        self.results.get().ok_or_else(|| refusal("the question has not been asked"))
    }
}
