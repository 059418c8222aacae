//! One run: at the midpoints, or at a witness's times.

use std::mem::ManuallyDrop;

use ffdevs_engine::internal::ExplorerInternals;
use ffdevs_engine::{Ending, Limit, Trajectory, Witness};

use crate::answer::{Answer, Grounds};
use crate::error::Error;
use crate::loaded::LoadedStudy;

/// The most steps that the command prints of a run that a timeout or Ctrl-C has stopped.
const MOST_STEPS: usize = 5_000;

impl LoadedStudy {
    /// The one run at a witness's times or, with none, with every time at its midpoint.
    pub fn simulate(&self, witness: Option<&Witness>) -> Result<Answer<Trajectory>, Error> {
        self.ask(|explorer| {
            let mut run = witness.map_or_else(|| explorer.simulate(), |it| explorer.replay(it))?;
            let mut notes = witness.map_or_else(Vec::new, |given| missing_delays(given, &run));
            let limit = if let Ending::Cut(limit) = run.ending() { Some(*limit) } else { None };
            let (is_late, steps) =
                (matches!(limit, Some(Limit::Timeout | Limit::Interrupted)), run.steps().len());
            // The command must end within a second, and could neither print nor free all the steps.
            if is_late && steps > MOST_STEPS && self.settings.allowance().ends_process {
                notes.push(format!("only the first {MOST_STEPS} of {steps} steps are given"));
                run = ManuallyDrop::new(run).first_steps(MOST_STEPS);
            }
            let failure = matches!(run.ending(), Ending::Failed(_)).then(|| run.clone());
            let grounds = Grounds::new(limit, failure.into_iter()).warned(explorer.unused_rows());
            Ok(self.answer(Grounds { notes, ..grounds }, run, |it| it.value.to_json()))
        })
    }
}

/// A note for each part that has used more uncertain delays than the witness gives.
fn missing_delays(given: &Witness, run: &Trajectory) -> Vec<String> {
    let used = run.witness().into_iter().flat_map(|witness| &witness.delays);
    let notes = used.filter_map(|(part, used)| {
        let (given, used) = (given.delays.get(part).map_or(0, Vec::len), used.len());
        (given < used).then(|| {
            format!("the witness has {given} of the {used} delays of {part}; the rest are at their longest")
        })
    });
    notes.collect()
}
