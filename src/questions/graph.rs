//! Every trajectory: explored, or opened from a saved run, and grouped by outputs.

use std::fs::File;
use std::path::Path;

use ffdevs_engine::internal::{
    GraphInternals, GraphJson, by_outputs_within, load_within, past_horizon,
};
use ffdevs_engine::{ByOutputs, Graph, LoadError, Trajectory};

use crate::answer::{Answer, Grounds};
use crate::error::Error;
use crate::loaded::LoadedStudy;
use crate::settings::Settings;

impl LoadedStudy {
    /// Every trajectory that some choice of times produces, and no other.
    pub fn explore(&self) -> Result<Answer<Graph>, Error> {
        self.ask(|explorer| {
            let graph = explorer.explore()?;
            let failures = graph.failures().map(|failure| explorer.confirm(failure));
            let grounds = Grounds::new(graph.limit(), failures).warned(explorer.warnings(None)?);
            Ok(self.answer(grounds, graph, json))
        })
    }

    /// The trajectories grouped by their sequence of outputs, as far as the first `most` groups.
    pub fn by_outputs(&self, most: usize) -> Result<Answer<ByOutputs>, Error> {
        self.ask(|explorer| {
            let groups = explorer.by_outputs(most)?;
            let grounds = grounds_of(&groups).warned(explorer.warnings(None)?);
            Ok(self.answer(grounds, groups, |it| it.value.to_json()))
        })
    }
}

/// Opens a run that [`Graph::save`] has written. `-` is standard input.
///
/// # Errors
///
/// If the file cannot be read, is no saved run, is damaged, or comes from a later release.
pub fn open_saved(path: &Path, settings: &Settings) -> Result<Answer<Graph>, Error> {
    let allowance = settings.allowance();
    let graph = allowance.reading(|| match path.to_str() {
        Some("-") => load_within(std::io::stdin().lock(), allowance.clone()),
        _ => load_within(File::open(path)?, allowance.clone()),
    });
    let graph = graph.map_err(|cause| {
        let error = Error::new(format_args!("cannot read {}: {cause}", path.display()));
        match cause {
            LoadError::Io(_) => error,
            LoadError::NotSaved => error.help("`ffdevs explore --save FILE` writes one"),
            LoadError::Newer(_) => error.help("install a later ffdevs"),
            _ => error.help("copy it again, or explore again with --save"),
        }
    })?;
    let grounds =
        Grounds::new(graph.limit(), graph.failures()).warned(past_horizon(graph.legend()));
    Ok(Answer { value: graph.into(), study: None, grounds, json })
}

impl Answer<Graph> {
    /// Each trajectory, in order. Under the interval method, a run is sought for each: one that has
    /// no witness may be impossible.
    pub fn trajectories(&self) -> impl Iterator<Item = Trajectory> {
        self.value.trajectories().map(self.confirmer())
    }

    /// Its trajectories grouped by their sequence of outputs, as far as the first `most` groups. It
    /// is `None` for an enclosure, since groups need the exact method.
    pub fn by_outputs(&self, most: usize, settings: &Settings) -> Option<Answer<ByOutputs>> {
        let groups = by_outputs_within(self, most, settings.allowance())?;
        let Grounds { warnings, notes, .. } = self.grounds.clone();
        let grounds = Grounds { warnings, notes, ..grounds_of(&groups) };
        Some(Answer { value: groups.into(), study: None, grounds, json: |it| it.value.to_json() })
    }

    /// Looks for a witness of a trajectory of an enclosure. A saved run has no model to do that with.
    fn confirmer(&self) -> impl Fn(Trajectory) -> Trajectory {
        let explorer = self.study.as_deref().map(LoadedStudy::explorer);
        move |trajectory| explorer.iter().fold(trajectory, |it, explorer| explorer.confirm(it))
    }
}

fn json(answer: &Answer<Graph>) -> String {
    answer.value.to_json_with(answer.value.failures().map(answer.confirmer()))
}

fn grounds_of(groups: &ByOutputs) -> Grounds {
    Grounds::new(groups.limit(), groups.failures().iter().cloned()).needing(!groups.has_more())
}
