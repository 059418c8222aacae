//! An answer as a page of HTML, a timeline and a tree, with the further searches that those need.
//!
//! May import: `error`, `settings`, `shell`, `loaded`, `answer`, `questions`, `batch`.

mod extras;
mod inputs;
mod key_views;
mod keys;
mod provenance;
mod quotes;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use easy_ext::ext;
use ffdevs_engine::internal::{
    self as engine, Chart, CheckInternals, EpisodesInternals, ExplorerEpisodes, ExplorerInternals,
    Finding, Focus, GraphInternals, Legend, RealTimePictures, SchedulabilityInternals,
    TimelineInternals, Tree,
};
use ffdevs_engine::real_time::{Policy, Schedulability};
use ffdevs_engine::{Check, Claim, Explorer, Graph, ScenarioError, Timeline, View};
use ffdevs_models::internal::StudyInternals;

use self::extras::SpareTime;
pub use self::keys::TableAsPage;
use self::quotes::Quotes;
use crate::answer::{Answer, Grounds};
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::questions::Checked;

/// What a [`Report`] shows. By default that is everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// Draw nothing before this time, which is written as answers write it.
    pub from: Option<String>,
    /// Draw nothing after this time.
    pub to: Option<String>,
    /// Draw only these parts, and all within them. With none, all are drawn.
    pub parts: Vec<String>,
    /// Leave out the timeline or the schedule, and spare its searches.
    pub no_timeline: bool,
    /// Leave out the tree, and spare its search.
    pub no_tree: bool,
    /// The command line that the page says it was made by.
    pub command: Option<String>,
    /// A command line that lacks only `--witness FILE` to replay a run.
    pub replay: Option<String>,
    /// Files that were read beside the study's, whose checksums the page gives too.
    pub other_files: Vec<PathBuf>,
}

impl ReportOptions {
    /// Tells, before any search, whether the times and the parts fit a study.
    ///
    /// # Errors
    ///
    /// If they do not, or the study's scenario cannot be run.
    pub fn check(&self, study: &LoadedStudy) -> Result<(), Error> {
        self.focus(&*study.ask(|explorer| explorer.legend())?).map(drop)
    }

    fn focus(&self, legend: &Legend) -> Result<Focus, Error> {
        Focus::read(legend, self.from.as_deref(), self.to.as_deref(), &self.parts)
            .map_err(Error::new)
    }
}

/// One or more answers, with their pictures. Each way to make one gives an [`Error`] if the options
/// do not [fit](ReportOptions::check).
pub struct Report {
    options: ReportOptions,
    study: Option<LoadedStudy>,
    legend: Arc<Legend>,
    focus: Focus,
    grounds: Grounds,
    /// With none, the finding is that of the tree.
    findings: Vec<Finding>,
    chart: Option<Chart>,
    /// The trajectories, and the check whose violations are marked in them.
    tree: Option<(Arc<Graph>, Option<Check>)>,
    cut_short: Vec<&'static str>,
}

impl Report {
    /// The tree of all trajectories and, unless they come from a saved run, the timeline.
    pub fn of_graph(answer: &Answer<Graph>, options: &ReportOptions) -> Result<Self, Error> {
        let mut report = Self::new(answer, answer.legend(), options)?;
        report.tree = Some((answer.value.clone(), None));
        answer.study.iter().try_for_each(|study| study.ask(|it| report.add_timeline(it)))?;
        Ok(report)
    }

    /// The timeline alone.
    pub fn of_timeline(answer: &Answer<Timeline>, options: &ReportOptions) -> Result<Self, Error> {
        let mut report = Self::new(answer, answer.legend(), options)?;
        report.chart = (!options.no_timeline).then(|| answer.chart(&report.focus));
        report.findings.push(answer.finding());
        Ok(report)
    }

    /// The verdicts on claims about one study, with their episodes on the timeline. The tree is that
    /// of the first claim that is violated. There must be at least one answer, and none from a
    /// [`Follower`](crate::Follower), which keeps no rows.
    ///
    /// Unless the options leave out the timeline or the tree, it takes up to 10 s more to find what
    /// would settle each verdict that depends, and every duration that a rule measures.
    pub fn of_checks(answers: &[Answer<Checked>], options: &ReportOptions) -> Result<Self, Error> {
        let shown = answers.iter().find(|it| it.check().is_violated()).or(answers.first());
        let shown = shown.ok_or_else(|| Error::new("there is no answer to report"))?;
        let mut report = Self::new(&answers[0], shown.check().legend(), options)?;
        report.grounds =
            answers.iter().fold(report.grounds, |all, it| all.warned(it.warnings().to_vec()));
        let mut study = shown.study.as_deref().cloned().ok_or_else(|| {
            Error::new("a report cannot be made of rows that were followed")
                .help("keep the rows, and check them with `LoadedStudy::check`")
        })?;
        if let Claim::Rule(rule) = shown.check().claim() {
            study = study.showing(rule.clone());
        }
        let started = Instant::now();
        study.ask(|explorer| {
            report.add_timeline(explorer)?;
            answers.iter().try_for_each(|it| report.add_check(explorer, it, answers.len() == 1))?;
            if !options.no_tree {
                let graph = explorer.settle(shown.check().claim())?;
                report.cut_short.extend((!graph.is_complete()).then_some("the tree"));
                report.tree = Some((graph.into(), Some(shown.check().clone())));
            }
            Ok(())
        })?;
        if !options.no_timeline && !options.no_tree {
            let time = SpareTime::new(&study.settings, started);
            for (place, (finding, answer)) in report.findings.iter_mut().zip(answers).enumerate() {
                let share = time.left() / (answers.len() - place) as u32;
                answer.study.iter().for_each(|study| extras::add(finding, study, answer, share));
            }
        }
        Ok(report)
    }

    /// The tasks of one schedule: the answer's own, or its witness's, or that of the midpoints and
    /// the worst costs. `policy` is the one that the answer came from.
    pub fn of_schedule(
        answer: &Answer<Schedulability>,
        policy: &Policy,
        options: &ReportOptions,
    ) -> Result<Self, Error> {
        let mut report = Self::new(answer, answer.legend(), options)?;
        let study = answer.study.as_ref().expect("a schedule keeps its study");
        let shown = study.ask(|explorer| explorer.illustrate(policy, answer))?;
        report.chart = (!options.no_timeline).then(|| shown.chart(&report.focus));
        report.findings.push(shown.finding());
        report.cut_short.extend((!shown.extent().is_complete()).then_some("the schedule"));
        Ok(report)
    }

    fn new<T>(
        answer: &Answer<T>,
        legend: &Arc<Legend>,
        options: &ReportOptions,
    ) -> Result<Self, Error> {
        Ok(Self {
            options: options.clone(),
            study: answer.study.as_deref().cloned(),
            legend: legend.clone(),
            focus: options.focus(legend)?,
            grounds: answer.grounds.clone(),
            findings: Vec::new(),
            chart: None,
            tree: None,
            cut_short: Vec::new(),
        })
    }

    fn add_timeline(&mut self, explorer: &Explorer<'_>) -> Result<(), ScenarioError> {
        if !self.options.no_timeline {
            let timeline = explorer.timeline()?;
            self.cut_short.extend((!timeline.extent().is_complete()).then_some("the timeline"));
            self.chart = Some(timeline.chart(&self.focus));
        }
        Ok(())
    }

    /// Adds a verdict, and puts its episodes on the timeline. The claim is not checked again for them.
    fn add_check(
        &mut self,
        explorer: &Explorer<'_>,
        checked: &Checked,
        is_alone: bool,
    ) -> Result<(), ScenarioError> {
        let check = checked.check();
        let lacks =
            check.can_have_episodes() && self.chart.is_some() && checked.episodes().is_none();
        let found = lacks.then(|| explorer.episodes_of(check.clone())).transpose()?;
        let is_cut = found.as_ref().is_some_and(|it| !it.check().extent().is_complete());
        self.cut_short.extend(is_cut.then_some("the episodes"));
        let episodes = checked.episodes().or(found.as_ref());
        if let Some((episodes, chart)) = episodes.zip(self.chart.as_mut()) {
            episodes.add_to(chart, is_alone);
        }
        let mut finding = episodes.map_or_else(|| check.finding(), |it| it.finding());
        extras::add_likelihood(&mut finding, checked);
        self.findings.push(finding);
        Ok(())
    }

    /// The parts of it whose own search reached a limit or a failure, such as `the timeline`. The
    /// page and the pictures say so too.
    pub fn cut_short(&self) -> &[&'static str] {
        &self.cut_short
    }

    /// One page that needs no network. It reads the study's files again, for their checksums and
    /// for the lines that it quotes.
    pub fn to_html(&self) -> String {
        let tree = self.tree();
        let of_tree = self.findings.is_empty().then(|| tree.as_ref().map(Tree::finding));
        let logs = self.study.as_ref().map_or(&[][..], |it| it.study.logs());
        let quotes = Quotes::new(logs, &self.legend);
        engine::Report {
            quoter: &|row| quotes.line(row),
            legend: &self.legend,
            findings: of_tree.as_ref().map_or(&self.findings, Option::as_slice),
            chart: self.chart.as_ref(),
            tree: tree.as_ref().filter(|_| !self.options.no_tree),
            warnings: &self.grounds.warnings,
            notes: &self.grounds.notes,
            provenance: provenance::of(self.study.as_ref(), &self.options),
        }
        .to_html()
    }

    /// The timeline or the schedule as SVG, if it has one.
    pub fn to_svg(&self) -> Option<String> {
        self.chart.as_ref().map(Chart::to_svg)
    }

    /// The tree in Graphviz's DOT language, if it has one.
    pub fn to_dot(&self, view: View) -> Option<String> {
        self.tree().filter(|_| !self.options.no_tree).map(|tree| tree.to_dot(view))
    }

    fn tree(&self) -> Option<Tree<'_>> {
        self.tree.as_ref().map(|(graph, check)| match check {
            Some(check) => check.tree(graph, self.focus.clone()),
            None => Tree::new(graph, self.focus.clone()),
        })
    }
}

/// What the command and the Python package need of a [`Report`].
#[ext(ReportInternals)]
pub impl Report {
    /// Leaves out a tree that is too wide to draw at once, for a caller who has no time left. It
    /// says whether the tree is so wide.
    fn leave_out_wide_tree(&mut self) -> bool {
        let is_wide = self.tree().is_some_and(|tree| tree.is_slow_to_show());
        self.options.no_tree |= is_wide;
        is_wide
    }
}
