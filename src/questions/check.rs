//! Whether a claim holds, and on request its episodes or the likelihood of a violation.

use std::fmt;

use ffdevs_engine::internal::{Announcement, ExplorerEpisodes, Json};
use ffdevs_engine::{
    Check, Claim, Episodes, Explorer, Likelihood, Trajectory, Verdict, Warning, Witness,
};

use crate::answer::{Answer, Concern, Grounds, joined};
use crate::error::Error;
use crate::loaded::LoadedStudy;

/// What [`LoadedStudy::check`] finds beside the verdict.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Detail {
    /// Only a run that violates the claim, if there is one.
    #[default]
    VerdictOnly,
    /// Each stretch of time in which a violation can begin. A claim of eventually has none. For a
    /// rule, each row that it can charge with a violation.
    Episodes,
    /// An estimate of the share of choices that violate the claim, if times are uniform in their bounds.
    Likelihood {
        /// The number of random runs.
        samples: u64,
        /// The same seed gives the same estimate.
        seed: u64,
    },
}

/// A claim that has been checked. It displays as `ffdevs check` prints it.
#[derive(Debug)]
pub struct Checked {
    check: Check,
    episodes: Option<Box<Episodes>>,
    likelihood: Option<Likelihood>,
    /// How a log was read that was not read whole.
    streamed: Option<Streamed>,
}

/// How a log was checked as it came.
#[derive(Debug)]
pub(crate) enum Streamed {
    /// It is a file, which a second pass can read for a whole witness.
    Once,
    /// It was followed. These are its violations, if they were asked for in the answer too.
    Followed(Option<Vec<Announcement>>),
}

impl LoadedStudy {
    /// Whether a claim is true for every, some or no choice of times.
    pub fn check(&self, claim: &Claim, detail: Detail) -> Result<Answer<Checked>, Error> {
        let allowance = self.settings.allowance();
        let explorer = self.settings.explorer((&self.model, self.scenario()), allowance.clone());
        let refuse = |error| Error::in_study(error, &self.study);
        let (mut episodes, mut likelihood) = (None, None);
        match detail {
            // An estimate is of most use where the search cannot finish. So it comes first, and has half the time.
            Detail::Likelihood { samples, seed } => {
                let half = allowance.time_left().map(|left| left / 2);
                let explorer = half.into_iter().fold(explorer.clone(), Explorer::timeout);
                likelihood = Some(explorer.likelihood(claim, samples, seed));
            }
            Detail::Episodes if !matches!(claim, Claim::Eventually(_)) => {
                episodes = Some(Box::new(explorer.episodes(claim).map_err(refuse)?));
            }
            _ => {}
        }
        let (check, warnings) = match &episodes {
            Some(all) => (all.check().clone(), explorer.warnings(Some(claim)).map_err(refuse)?),
            None => explorer.check_and_warn(claim).map_err(refuse)?,
        };
        let likelihood = likelihood
            .transpose()
            .map_err(|error| refuse(error).help("leave out --likelihood for the verdict alone"))?;

        // A random run can meet a violation that an incomplete search did not get to.
        let is_sampled = likelihood.as_ref().is_some_and(|it| it.violations() > 0);
        let grounds = grounds(&check, is_sampled)
            .needing(likelihood.as_ref().is_none_or(Likelihood::is_complete))
            .warned(warnings);
        Ok(self.answer(grounds, Checked { check, episodes, likelihood, streamed: None }, to_json))
    }
}

/// `is_sampled` says that a random run has violated the claim.
fn grounds(check: &Check, is_sampled: bool) -> Grounds {
    let (verdict, is_violated) = (check.verdict(), check.is_violated() || is_sampled);
    Grounds::of(check.extent()).needing(verdict != Verdict::Unknown).concerned([
        (Concern::Fails, is_violated && verdict != Verdict::Depends),
        (Concern::Depends, is_violated && verdict != Verdict::Fails),
        (Concern::Pending, check.is_pending() == Some(true)),
    ])
}

fn to_json(answer: &Answer<Checked>) -> String {
    match (&answer.episodes, &answer.likelihood, &answer.streamed) {
        (Some(episodes), ..) => episodes.to_json(),
        (_, Some(likelihood), _) => likelihood.to_json(&answer.check),
        (.., Some(Streamed::Followed(Some(all)))) => {
            let write = |json: &mut Json| {
                json.key("violations").objects(all, |json, it| it.write_violation(json))
            };
            joined(&answer.check.to_json(), &Json::line(write))
        }
        _ => answer.check.to_json(),
    }
}

impl Answer<Checked> {
    /// The answer about a log that was checked as it came. It keeps no study.
    pub(crate) fn of_stream(check: Check, warnings: Vec<Warning>, streamed: Streamed) -> Self {
        let grounds = grounds(&check, false).warned(warnings);
        let value = Checked { check, episodes: None, likelihood: None, streamed: Some(streamed) };
        Self { value: value.into(), study: None, grounds, json: to_json }
    }
}

impl Checked {
    /// The verdict, and a run that violates the claim.
    pub fn check(&self) -> &Check {
        &self.check
    }

    /// The episodes, if they were asked for and the claim can have any.
    pub fn episodes(&self) -> Option<&Episodes> {
        self.episodes.as_deref()
    }

    /// The estimate, if it was asked for.
    pub fn likelihood(&self) -> Option<&Likelihood> {
        self.likelihood.as_ref()
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(episodes) = &self.episodes {
            return write!(out, "{episodes}");
        }
        write!(out, "{}", self.check)?;
        if let Some(violation) = self.check.violation() {
            let line = match self.streamed {
                Some(Streamed::Once) if violation.is_excerpt() => long_witness("simulate"),
                _ => witness_of(violation, "simulate"),
            };
            writeln!(out, "\n{line}")?;
        }
        self.likelihood.iter().try_for_each(|likelihood| write!(out, "\n{likelihood}"))
    }
}

/// What stands for the witness of a trajectory that has none.
pub const UNCONFIRMED: &str = "witness: none found, so it may be impossible";

/// A witness of more characters is not printed as text.
pub const LONGEST_WITNESS: usize = 400;

/// A witness or, if that is long, how to get it and which command replays it.
pub fn witness_line(witness: Option<&Witness>, replayer: &str) -> String {
    match witness.map(Witness::to_json) {
        None => UNCONFIRMED.to_owned(),
        Some(witness) if witness.len() <= LONGEST_WITNESS => format!("witness: {witness}"),
        _ => long_witness(replayer),
    }
}

fn long_witness(replayer: &str) -> String {
    format!("witness: --json gives it, and `{replayer} --witness` replays it")
}

/// The same for a run, which may be only a stretch of one.
pub fn witness_of(run: &Trajectory, replayer: &str) -> String {
    match run.is_excerpt() {
        true => "witness: this run covers only the stretch around it; a check of the finished log gives a whole one".to_owned(),
        false => witness_line(run.witness(), replayer),
    }
}
