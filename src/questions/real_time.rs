//! Whether a deadline can be missed: in any schedule, in one, or in a run on the wall clock.

use ffdevs_engine::internal::{
    ExplorerInternals, RealTimeWarnings, SchedulabilityInternals, WallRunInternals,
    WarningInternals,
};
use ffdevs_engine::real_time::{Policy, Schedulability, Wall, WallRun};
use ffdevs_engine::{Explorer, ScenarioError, Warning, Witness};
use ffdevs_models::internal::StudyInternals;

use crate::answer::{Answer, Concern, Grounds};
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::shell;

impl LoadedStudy {
    /// Whether a mandatory deadline can be missed in any schedule of the policy.
    pub fn schedulability(&self, policy: &Policy) -> Result<Answer<Schedulability>, Error> {
        self.schedules(policy, |explorer| explorer.schedulability(policy))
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

    /// The warnings about a run on the wall clock that are known before it starts: rows that the
    /// model never gets, and uncertainty that one run cannot cover.
    pub fn wall_warnings(&self) -> Vec<Warning> {
        let explorer = self.explorer();
        let ignored = self.ignored(&explorer).map(|it| Warning::new("ignored-by-wall-clock", it));
        explorer.unused_rows().into_iter().chain(ignored).collect()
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

/// Of several schedules, the search does not say whether all have a miss, so a miss counts as both.
fn grounds_of(found: &Schedulability) -> Grounds {
    let has_miss = found.is_schedulable() == Some(false);
    Grounds::of(found.extent()).concerned([
        (Concern::Fails, has_miss),
        (Concern::Depends, has_miss && !found.is_of_only_schedule()),
        (Concern::Pending, found.is_pending() == Some(true)),
    ])
}
