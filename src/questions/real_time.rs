//! Whether a deadline can be missed: in any schedule, in one, or in a run on the wall clock.

use std::path::Path;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::internal::{
    ExplorerInternals, Extreme, Measure, PolicyInternals, RealTimeSearches, RealTimeWarnings,
    SchedulabilityInternals, TaskSetQuestions, WallRunInternals, WarningInternals,
};
use ffdevs_engine::real_time::{Policy, Schedulability, Wall, WallRun};
use ffdevs_engine::{Duration, Explorer, ScenarioError, Seconds, Warning, Witness};
use ffdevs_models::Diagnostic;
use ffdevs_models::internal::{DiagnosticInternals, StudyInternals, TaskTable, quoted, read_tasks};
use ffdevs_models::study::Study;
use ffdevs_models::table::Options;

use crate::answer::{Answer, Concern, Grounds};
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::settings::Settings;
use crate::shell;

impl LoadedStudy {
    /// Whether a mandatory deadline can be missed in any schedule of the policy.
    pub fn schedulability(&self, policy: &Policy) -> Result<Answer<Schedulability>, Error> {
        self.schedules(policy, |explorer| match &self.tasks {
            Some(set) => explorer.schedulability_of(set, policy),
            None => explorer.schedulability(policy),
        })
    }

    /// The one schedule of a witness or, with none, of the midpoints and the worst costs.
    pub fn schedule(
        &self,
        policy: &Policy,
        witness: Option<&Witness>,
    ) -> Result<Answer<Schedulability>, Error> {
        self.schedules(policy, |explorer| explorer.schedule(policy, witness))
    }

    fn schedules(
        &self,
        policy: &Policy,
        search: impl FnOnce(&Explorer<'_>) -> Result<Schedulability, ScenarioError>,
    ) -> Result<Answer<Schedulability>, Error> {
        self.ask(|explorer| {
            let found = search(explorer)?;
            let grounds = grounds_of(&found).warned(explorer.real_time_warnings(policy, &found)?);
            Ok(self.answer(grounds, found, |it| it.value.to_json()))
        })
    }

    /// A run on the wall clock, to be set up and then given to [`run`](Self::run).
    pub fn wall(&self) -> Wall<'_> {
        let settings = self.settings.timing_each_search();
        settings.explorer((&self.model, self.scenario()), settings.allowance()).wall()
    }

    /// Makes the run that [`wall`](Self::wall) began.
    pub fn run(&self, wall: Wall<'_>, policy: &Policy) -> Result<Answer<WallRun>, Error> {
        let run = wall.run(policy).map_err(|error| Error::in_study(error, &self.study))?;
        let grounds =
            grounds_of(run.answer()).warned(self.wall_warnings()).warned(run.answer().untested());
        Ok(self.answer(grounds, run, |it| it.value.to_json(0, None)))
    }

    /// Says what the user gave that one run on the wall clock does not cover.
    fn ignored(&self, explorer: &Explorer<'_>) -> Option<String> {
        if self.study.logs().is_empty() {
            let mut of_logs = self.study.options().clone();
            (of_logs.until, of_logs.start) = (None, None);
            let flags = shell::typed(&of_logs).join(" ");
            return (!flags.is_empty()).then(|| {
                format!(
                    "the wall clock ignores {flags}: there is no log, and a live input comes exactly \
                     when it is read. --record keeps the inputs as a log, for the virtual clock"
                )
            });
        }
        // A scenario that is refused is refused by the run, too.
        let legend = explorer.legend().ok()?;
        let doubts = [
            (legend.rows.iter().any(|row| row.earliest < row.latest), "the rows' uncertainty"),
            (legend.clocks.iter().any(|clock| clock.least < clock.most), "the range of --offset"),
            (legend.clocks.iter().any(|clock| clock.drifts), "--drift"),
        ];
        let doubts: Vec<_> =
            doubts.into_iter().filter_map(|(is_so, it)| is_so.then_some(it)).collect();
        (!doubts.is_empty()).then(|| {
            format!(
                "the wall clock ignores {}: it makes one run, with each row at its midpoint. Only the \
                 virtual clock covers all that --uncertainty, --offset and the like allow",
                doubts.join(" and ")
            )
        })
    }
}

/// What the command and the Python package need of a [`LoadedStudy`] for real time.
#[ext(RealTimeStudy)]
pub impl LoadedStudy {
    /// The warnings about a run on the wall clock that are known before it starts: rows that the
    /// model never gets, and uncertainty that one run cannot cover.
    fn wall_warnings(&self) -> Vec<Warning> {
        let explorer = self.explorer();
        let ignored = self.ignored(&explorer).map(|it| Warning::new("ignored-by-wall-clock", it));
        explorer.unused_rows().into_iter().chain(ignored).collect()
    }

    /// Loads a study whose model is a table of tasks. Unless it has a horizon, it gets one that is a proof
    /// under this policy, if there is one in reach.
    fn of_tasks(
        study: &Study,
        path: &Path,
        policy: &Policy,
        settings: Settings,
    ) -> Result<LoadedStudy, Error> {
        let mut options = study.options().clone();
        if !study.logs().is_empty() || options.start.is_some() {
            return Err(Error::new("a table of tasks takes no log and no --start"));
        }
        let TaskTable { set, notes, warnings } =
            read_tasks(path, &options, policy.has_priorities())?;
        let until =
            options.until.take().unwrap_or_else(|| Seconds::from(set.horizon(policy)).to_string());
        let (set, name) =
            (Arc::new(set), path.file_name().unwrap_or_default().to_string_lossy().into_owned());
        let (tasks, mut horizon) = (Some(set.clone()), Options::default());
        let mut made = Study::of_made(path.to_owned(), Vec::new(), move || set.model(&name));
        horizon.until = Some(until);
        made.overrule(study.settings(), &horizon);
        let mut loaded = LoadedStudy { tasks, ..LoadedStudy::load(made, settings)? };
        let table = Arc::make_mut(&mut loaded.table);
        (table.notes, table.warnings) = (notes, warnings);
        Ok(loaded)
    }

    /// Times and costs at which a part has its longest response or, if no schedule quite has that, comes
    /// within a nanosecond of it.
    fn worst_case(&self, policy: &Policy, part: &str) -> Result<Witness, Error> {
        if self.model.describe(part).is_none() {
            let error = Diagnostic::new(format!("--worst: the model has no part {}", quoted(part)));
            return Err(error.suggesting(part, "parts", self.model.parts()).into());
        }
        let all = self.ask(|explorer| explorer.schedulability(policy))?;
        let own = all.tasks().iter().filter(|bounds| bounds.part() == part);
        let longest = own
            .filter_map(|it| Some((it.response()?, it.state())))
            .max_by_key(|(it, _)| (it.max, !it.max_open));
        let witness = match longest {
            _ if !all.extent().is_complete() => None,
            None => {
                return Err(Error::new(format_args!(
                    "--worst: no output task of {} finishes",
                    quoted(part)
                )));
            }
            Some((response, state)) => {
                let value =
                    response.max.whole_nanos() - Duration::from_nanos(response.max_open.into());
                let extreme = Extreme {
                    state: state.to_owned(),
                    measure: Measure::Response,
                    is_upper: true,
                    value,
                };
                self.ask(|explorer| explorer.reaching(policy, part, &extreme))?
            }
        };
        let cause =
            "--worst needs every schedule, and a limit or a failure has cut the search short";
        witness.ok_or_else(|| Error::new(cause).help("leave it out to see which"))
    }
}

/// Of several schedules, the search does not say whether all have a miss, so a miss counts as both.
fn grounds_of(found: &Schedulability) -> Grounds {
    let has_miss = found.is_schedulable() == Some(false);
    let is_known = found.is_schedulable().is_some();
    Grounds::of(found.extent()).needing(is_known).concerned([
        (Concern::Fails, has_miss),
        (Concern::Depends, has_miss && !found.is_of_only_schedule()),
        (Concern::Pending, found.is_pending() == Some(true)),
    ])
}
