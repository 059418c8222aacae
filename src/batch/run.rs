//! Puts one question to each scenario of a batch.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ffdevs_engine::internal::{Examples, ExplorerSharing, GraphInternals, ScenarioInternals};
use ffdevs_engine::{Claim, Model, Scenario, Warning};
use ffdevs_models::internal::{
    LogInternals, Member, Members, ParameterRow, StudyClaims, StudyInternals, TableInternals,
};
use ffdevs_models::language;

use super::closest::Closest;
use super::setups::Setup;
use super::summary::Summary;
use super::table::{Heading, Kind, Row, Table};
use super::{Batch, workers};
use crate::answer::Answer;
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::questions::Detail;
use crate::settings::Settings;

/// A number is the place of one of the study's own claims.
#[derive(Clone, Copy)]
pub(super) enum Question<'a> {
    Explore(Option<usize>),
    /// With no claims, the study's own.
    Check(Option<&'a [Claim]>, Detail),
    Measure(&'a str, &'a str),
    Accuracy(Option<usize>, Option<&'a str>),
}

impl Batch {
    pub(super) fn members(&self) -> Result<Members<'_>, Error> {
        let Self { study, lone_port, share, .. } = self;
        let model = study.model().map(|_| &*self.model);
        let split = || study.split(model, lone_port.as_deref(), study.group_by(), share.as_ref());
        Ok(self.settings.allowance().reading(split)?)
    }

    pub(super) fn worker<'a>(
        &'a self,
        question: Question<'a>,
        settings: Settings,
        claims: usize,
    ) -> Worker<'a> {
        Worker { batch: self, question, settings, of_ports: None, closest: Closest::new(claims) }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The scenarios of a table that have these names, each with the claims that were checked in it.
    /// It gives none if the logs cannot be read twice or the claims were not the study's own, and it
    /// stops looking once it `is_late`.
    pub(crate) fn load_again(
        &self,
        table: &Table,
        names: &[&str],
        is_late: &dyn Fn() -> bool,
    ) -> BTreeMap<String, (LoadedStudy, Vec<Claim>)> {
        let texts = |all: &[Heading]| all.iter().map(Heading::to_string).collect::<Vec<_>>();
        let is_check = table.kind == Kind::Check;
        let is_own =
            !is_check || self.headings().is_ok_and(|it| texts(&it) == texts(&table.headings));
        let can = is_own
            && table.limit.is_none()
            && self.study.logs().iter().all(|it| it.can_be_read_again());
        let members = can.then(|| self.members().ok()).flatten().into_iter().flatten();
        let settings = self.settings.timing_each_search().sharing_one_allowance();
        let mut worker = self.worker(Question::Explore(None), settings, 0);
        let wanted = members.take_while(|_| !is_late()).filter(|it| names.contains(&&*it.name));
        let load = |member: Member| {
            let (study, setup, _) = worker.load(&member, &mut Row::new(&member)).ok()?;
            let claims = if is_check { setup.claims.as_deref().ok()?.to_vec() } else { Vec::new() };
            Some((member.name, (study, claims)))
        };
        wanted.filter_map(load).collect()
    }

    /// Gives every answer a warning, if the table of `set-from` has a row that no key has used.
    pub(super) fn warn_of_unused(&self, rows: &mut [Row]) {
        if let Some(warning) = self.setups.unused(rows.iter().filter_map(|row| row.parameters_row))
        {
            let answers = rows.iter_mut().flat_map(|row| row.answers.iter_mut().flatten());
            answers.for_each(|answer| answer.grounds.warnings.push(warning.clone()));
        }
    }

    pub(super) fn ask(
        &self,
        kind: Kind,
        headings: Vec<Heading>,
        question: Question<'_>,
    ) -> Result<Table, Error> {
        let (study, members) = (&self.study, self.members()?);
        let settings = self.settings.timing_each_search().sharing_one_allowance();
        let allowance = settings.allowance();
        let scenario = Scenario::default();
        let explorer = settings.explorer((&self.model, &scenario), allowance.clone());
        let interrupt = || allowance.overdue(Duration::ZERO);
        // A folder's files are read to find their keys, so after an interrupt they are left out.
        let is_listed_first = study.group_by().is_empty() || !study.has_folder();
        let members = members.take_while(|_| is_listed_first || interrupt().is_none());
        let examples = match (kind, self.keeps_json) {
            (Kind::Check, true) => Examples::FoundAgain,
            (Kind::Check, false) => Examples::OnlyForLines,
            _ => Examples::Recorded,
        };
        let hire = |is_only_scenario: bool| {
            let mut settings = settings.clone();
            // Each scenario has one thread, and its share of the memory is whatever the others leave.
            if !is_only_scenario {
                settings.watcher = None;
                settings.examples = examples;
                settings.jobs = if explorer.forks() { settings.jobs } else { Some(1) };
            }
            self.worker(question, settings, headings.len())
        };
        let answered = AtomicUsize::new(0);
        let answer = |worker: &mut Worker<'_>, place, member| {
            let mut row = Row::new(&member);
            row.answers = match interrupt() {
                Some(limit) => Ok(headings.iter().map(|_| Summary::not_run(limit)).collect()),
                None => worker.answer(place, &member, &mut row),
            };
            row.scenario = member.name;
            self.watcher.iter().for_each(|tell| tell(answered.fetch_add(1, Ordering::Relaxed) + 1));
            row
        };
        let (mut rows, workers) = workers::answer_all(members, explorer.threads(), hire, answer);
        let closest = workers.into_iter().map(|worker| worker.closest);
        let closest = closest.fold(Closest::new(headings.len()), Closest::merged);
        if self.share.is_none() && interrupt().is_none() {
            self.warn_of_unused(&mut rows);
        }
        let key_columns = study.group_by().to_vec();
        Ok(Table {
            rows,
            limit: interrupt(),
            kind,
            headings,
            key_columns,
            closest,
            unlisted: Vec::new(),
        })
    }
}

/// What one thread keeps from one scenario to the next.
pub(super) struct Worker<'a> {
    batch: &'a Batch,
    question: Question<'a>,
    settings: Settings,
    of_ports: Option<ModelOfPorts>,
    closest: Closest,
}

/// What stands for the model of a study that has none. All the keys of one file have the same.
struct ModelOfPorts {
    ports: Arc<[String]>,
    model: Arc<Model>,
    warnings: Vec<Warning>,
}

impl Worker<'_> {
    /// A scenario's study, what it runs with, and its row in the table of parameters. It fills in
    /// the rest of its `row`.
    pub(super) fn load(
        &mut self,
        member: &Member,
        row: &mut Row,
    ) -> Result<(LoadedStudy, Arc<Setup>, Option<ParameterRow>), Error> {
        let Batch { study, setups, .. } = self.batch;
        // A file that could not be read has no key, and its own error says more.
        let parameters = if row.key.is_empty() { None } else { setups.row(&row.key)? };
        row.parameters_row = parameters.map(|it| it.place);
        let mut table = member.load_for(study.model().map(|_| self.batch.model()))?;
        let setup = setups.of_row(parameters)?;
        table.notes.extend_from_slice(&setups.notes);
        row.notes.clone_from(&table.notes);
        row.values.clone_from(&setup.values);
        let model = if study.model().is_some() {
            setup.model.clone()
        } else {
            let ModelOfPorts { model, warnings, .. } = self.model_of(table.ports())?;
            table.warnings.extend_from_slice(warnings);
            table.scenario = table.scenario.starting_with_rows();
            model.clone()
        };
        if !row.key.is_empty() {
            table.scenario = table.scenario.starting_by_horizon();
        }
        let (study, table, settings) = (study.clone(), table.into(), self.settings.clone());
        Ok((
            LoadedStudy { study, model, table, settings, shown: None, tasks: None },
            setup,
            parameters,
        ))
    }

    /// The answers for the scenario that has this place.
    fn answer(
        &mut self,
        place: usize,
        member: &Member,
        row: &mut Row,
    ) -> Result<Vec<Answer<Summary>>, Error> {
        let Batch { setups, keeps_json, .. } = self.batch;
        let (study, setup, parameters) = self.load(member, row)?;
        let own = || setup.claims.as_deref().map_err(|it| setups.placed(it.clone(), parameters));
        let in_file = |error: Error| error.in_file(&member.log.file_name());
        let answer = match self.question {
            Question::Check(claims, detail) => {
                let claims = claims.map_or_else(own, Ok)?;
                let mut answers = Vec::with_capacity(claims.len());
                for claim in claims {
                    answers.push(study.check(claim, detail).map_err(in_file)?);
                }
                self.closest.add(place, &answers);
                // This list is kept for every key, so it must have no room to spare.
                let mut kept = Vec::with_capacity(answers.len());
                let summary = |it: Answer<_>| Summary::of_check(&it, *keeps_json).on(it.grounds);
                kept.extend(answers.into_iter().map(summary));
                return Ok(kept);
            }
            Question::Explore(shown) => {
                let study = match shown.map(|place| own().map(|all| &all[place])).transpose()? {
                    Some(Claim::Rule(rule)) => study.showing(rule.clone()),
                    _ => study,
                };
                let answer = study.explore().map_err(in_file)?;
                self.closest.note_legend(place, answer.legend());
                Summary::of_graph(&answer, *keeps_json).on(answer.grounds)
            }
            Question::Measure(from, to) => {
                let event = |text| language::event(text, study.model());
                let answer = study.measure(&event(from)?, &event(to)?).map_err(in_file)?;
                Summary::of_delays(&answer, *keeps_json).on(answer.grounds)
            }
            Question::Accuracy(claim, clock) => {
                let claim = claim.map(|place| own().map(|all| &all[place])).transpose()?;
                let answer = study.accuracy(claim, clock).map_err(in_file)?;
                Summary::of_accuracy(&answer, *keeps_json).on(answer.grounds)
            }
        };
        Ok(vec![answer])
    }

    fn model_of(&mut self, ports: &Arc<[String]>) -> Result<&ModelOfPorts, Error> {
        let known = match self.of_ports.take().filter(|it| Arc::ptr_eq(&it.ports, ports)) {
            Some(known) => known,
            None => {
                let (model, warnings) = self.batch.study.model_of_ports(ports)?;
                ModelOfPorts { ports: ports.clone(), model: model.into(), warnings }
            }
        };
        Ok(self.of_ports.insert(known))
    }
}
