//! Puts a question, given by the name of its command, to one scenario or to many.
//!
//! May import: `control`, `flags`, `results`.

use std::path::Path;

use ffdevs::internal::{
    BatchInternals, Inspection, RealTimeStudy, StudyInternals, StudyKeys, is_task_table, lint,
    real_time::load_costs,
};
use ffdevs::{
    Batch, Claim, Detail, LoadedStudy, Settings, Study, Table, Witness, language, open_saved,
};
use pyo3::prelude::*;

use crate::control::{refusal, refused};
use crate::flags::Flags;
use crate::results::Results;

pub(crate) struct Question {
    pub(crate) name: String,
    pub(crate) study: Study,
    /// Whether keywords gave claims, and not only a study file.
    pub(crate) has_claims: bool,
    /// Whether the model is made of Python objects.
    pub(crate) has_objects: bool,
    pub(crate) flags: Flags,
    pub(crate) settings: Settings,
}

impl Question {
    pub(crate) fn has_many(&self) -> bool {
        let takes_many = matches!(&*self.name, "check" | "explore" | "accuracy");
        takes_many && self.study.has_many(self.flags.has("by"))
    }

    fn has_task_table(&self) -> bool {
        self.study.model().is_some_and(is_task_table)
    }

    pub(crate) fn ask_many(&self, batch: &Batch) -> PyResult<Table> {
        if self.flags.has("by") {
            return Err(refusal("`by` is for one scenario: pick a key with `where`, or one file"));
        }
        let claim = || Ok::<_, PyErr>(self.one_claim(|| batch.claims())?.map(|_| 0));
        let table = match (&*self.name, self.flags.all("measure")) {
            ("check", _) => at_least_one(batch.claims())
                .and(self.detail())
                .map(|detail| batch.check_own(detail))?,
            ("accuracy", _) => batch.accuracy(claim()?, self.flags.one("of")),
            (_, [from, to]) => batch.measure(from, to),
            _ => claim()?.map_or_else(|| batch.explore(), |rule| batch.explore_showing(rule)),
        };
        table.map_err(refused)
    }

    pub(crate) fn ask_one(&self) -> PyResult<Results> {
        let file = || self.study.model().ok_or_else(|| refusal("name a file"));
        match &*self.name {
            "show" => Ok(Results::Graph(open_saved(file()?, &self.settings).map_err(refused)?)),
            "lint" => {
                let found = lint(file()?, self.study.settings()).map_err(refused)?;
                let (json, text) = (found.to_json(), found.to_string());
                Ok(Results::Plain { json, text, has_warnings: found.warnings() > 0 })
            }
            "inspect" => {
                let [log] = self.study.logs() else { return Err(refusal("name one log")) };
                let found = Inspection::of_log(log.clone()).map_err(refused)?;
                let (json, text) = (found.to_json(), found.to_string());
                Ok(Results::Plain { json, text, has_warnings: false })
            }
            "clocks" => {
                // The offsets are the same for all keys, so the log is taken whole.
                let mut whole = self.study.clone();
                whole.overrule_keys(&[String::new()], Some(Path::new("")));
                let offsets = self.load(whole)?.clocks(self.flags.one("reference"));
                offsets.map(Results::of).map_err(refused)
            }
            "rt" if self.has_task_table() => {
                let (policy, settings) = (self.flags.policy(true)?, self.settings.clone());
                let loaded = LoadedStudy::of_tasks(&self.study, file()?, &policy, settings);
                self.put_to(&loaded.map_err(refused)?)
            }
            _ => self.put_to(&self.load(self.study.clone())?),
        }
    }

    pub(crate) fn load(&self, study: Study) -> PyResult<LoadedStudy> {
        LoadedStudy::load(study, self.settings.clone()).map_err(refused)
    }

    pub(crate) fn put_to(&self, study: &LoadedStudy) -> PyResult<Results> {
        let Self { name, flags, .. } = self;
        let claim = || self.one_claim(|| study.claims());
        let showing = || match claim()? {
            Some(Claim::Rule(rule)) => Ok::<_, PyErr>(study.showing(rule)),
            _ => Ok(study.clone()),
        };
        let witness = flags.one("witness").map(Witness::from_json).transpose();
        let witness = witness.map_err(|cause| refusal(format_args!("the witness: {cause}")))?;
        let most = |name, usual| flags.number(name, 1, usize::MAX).map(|it| it.unwrap_or(usual));
        let results = match (&**name, flags.all("measure")) {
            ("check", _) => {
                let (claims, detail) = (at_least_one(study.claims())?, self.detail()?);
                let answers = claims.iter().map(|claim| study.check(claim, detail));
                answers.collect::<Result<_, _>>().map(Results::Checks)
            }
            ("explore", [from, to]) => {
                let event = |text| language::event(text, study.model()).map_err(refused);
                study.measure(&event(from)?, &event(to)?).map(Results::of)
            }
            ("explore", _) if flags.choice("by", &[("outputs", ())])?.is_some() => {
                showing()?.by_outputs(most("max-groups", 100)?).map(Results::of)
            }
            ("explore", _) => showing()?.explore().map(Results::Graph),
            ("accuracy", _) => study.accuracy(claim()?.as_ref(), flags.one("of")).map(Results::of),
            ("at", _) => study.final_states().map(Results::of),
            ("timeline", _) => showing()?.timeline().map(Results::Timeline),
            ("explain", _) => study.explain(claim()?.as_ref()).map(Results::of),
            ("simulate", _) => showing()?.simulate(witness.as_ref()).map(Results::of),
            ("compare", _) => study.compare(most("max-trajectories", 10_000)?).map(Results::of),
            ("rt", _) => return self.schedule(study, witness.as_ref()),
            _ => return Err(refusal(format_args!("there is no question `{name}`"))),
        };
        results.map_err(refused)
    }

    fn schedule(&self, study: &LoadedStudy, witness: Option<&Witness>) -> PyResult<Results> {
        let mut policy = self.flags.policy(self.has_task_table())?;
        if let Some(path) = self.flags.one("costs") {
            policy = policy.costs(load_costs(path.as_ref(), study.model()).map_err(refused)?);
        }
        let worst = self.flags.one("worst").map(|part| study.worst_case(&policy, part));
        let worst = worst.transpose().map_err(refused)?;
        let witness = witness.or(worst.as_ref());
        let answer = match witness.is_some() || self.flags.has("single") {
            true => study.schedule(&policy, witness),
            false => study.schedulability(&policy),
        };
        Ok(Results::Schedule(Box::new((answer.map_err(refused)?, policy))))
    }

    /// The claim of a question that takes one or none. A study file's own count only if it has no
    /// model, and so nothing else to ask about.
    fn one_claim(
        &self,
        all: impl FnOnce() -> Result<Vec<Claim>, ffdevs::Error>,
    ) -> PyResult<Option<Claim>> {
        if !self.has_claims && self.study.model().is_some() {
            return Ok(None);
        }
        let mut all = all().map_err(refused)?;
        match all.len() {
            0 | 1 => Ok(all.pop()),
            count => Err(refusal(format_args!("this takes one claim, and {count} are given"))),
        }
    }

    pub(crate) fn detail(&self) -> PyResult<Detail> {
        let samples = self.flags.number("samples", 1, 100_000_000)?.unwrap_or(10_000) as u64;
        let seed = self.flags.parsed("seed", str::parse)?.unwrap_or(0);
        match (self.flags.has("each"), self.flags.has("likelihood")) {
            (true, true) => Err(refusal("`each` does not go with `likelihood`")),
            (true, false) => Ok(Detail::Episodes),
            (false, true) => Ok(Detail::Likelihood { samples, seed }),
            (false, false) => Ok(Detail::VerdictOnly),
        }
    }
}

fn at_least_one(claims: Result<Vec<Claim>, ffdevs::Error>) -> PyResult<Vec<Claim>> {
    let none =
        || refusal("there is nothing to check: give `rule`, `never`, `always` or `eventually`");
    Some(claims.map_err(refused)?).filter(|all| !all.is_empty()).ok_or_else(none)
}
