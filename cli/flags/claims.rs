//! The flags that give claims: `--rule`, `--never`, `--always` and `--eventually`.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use ffdevs::internal::{BatchInternals, ClaimKind, StudyInternals};
use ffdevs::{Batch, Claim, LoadedStudy};

use super::study::Study;
use crate::process::status::Refusal;

const FLAGS: [(ClaimKind, &str, &str, &str); 4] = [
    (
        ClaimKind::Rule,
        "rule",
        "RULE",
        "A timing rule: 'after start, done within 20 s'. It needs no model",
    ),
    (ClaimKind::Never, "never", "EXPR", "A property that should be true at no instant"),
    (ClaimKind::Always, "always", "EXPR", "A property that should be true at every instant"),
    (
        ClaimKind::Eventually,
        "eventually",
        "EXPR",
        "A property that should be true at some instant, by the horizon",
    ),
];

/// The claims, in the order in which they were typed. A derived parser would lose that order.
#[derive(Default)]
pub(crate) struct Claims(Vec<(ClaimKind, String)>);

impl Args for Claims {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(_, name, value, help)| {
            let flag = Arg::new(name).long(name).value_name(value).help(help);
            flag.action(ArgAction::Append).allow_hyphen_values(true)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Claims {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut claims = Vec::new();
        for (kind, name, ..) in FLAGS {
            let texts = matches.get_many::<String>(name).into_iter().flatten();
            let places = matches.indices_of(name).into_iter().flatten();
            claims.extend(places.zip(texts).map(|(place, text)| (place, (kind, text.clone()))));
        }
        claims.sort_by_key(|(place, _)| *place);
        Ok(Self(claims.into_iter().map(|(_, claim)| claim).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|claims| *self = claims)
    }
}

impl Claims {
    /// Makes these the study's claims. It must come before anything else reads the study.
    pub(crate) fn apply(&self, study: &Study) -> Result<(), Refusal> {
        study.resolved_with(&self.0).map(drop)
    }

    /// The claim for a question that takes one or none, out of `all` that the study has once these
    /// are applied. A study file's own count only if it has no model, and so nothing else to ask about.
    fn one_of(
        &self,
        study: &Study,
        all: impl FnOnce() -> Result<Vec<Claim>, ffdevs::Error>,
    ) -> Result<Option<Claim>, Refusal> {
        if self.0.is_empty() && study.resolved()?.model().is_some() {
            return Ok(None);
        }
        let mut all = all()?;
        if all.len() > 1 {
            let refusal =
                Refusal::new(format_args!("this takes one claim, and {} are given", all.len()));
            return Err(refusal.help("give one. `--rule NAME` picks a rule of a study by its name"));
        }
        Ok(all.pop())
    }

    /// The place of that claim among those of a batch.
    pub(crate) fn one_in(&self, flags: &Study, batch: &Batch) -> Result<Option<usize>, Refusal> {
        Ok(self.one_of(flags, || batch.claims())?.map(|_| 0))
    }

    /// That claim, for a study that has been read.
    pub(crate) fn one(&self, flags: &Study, study: &LoadedStudy) -> Result<Option<Claim>, Refusal> {
        self.one_of(flags, || study.claims())
    }
}

/// The flag of the commands that show runs.
#[derive(Args)]
pub(crate) struct ShownRule {
    /// Show this timing rule's monitor, as the part `rule`. It needs no model
    #[arg(long, value_name = "RULE", allow_hyphen_values = true)]
    rule: Option<String>,
}

impl ShownRule {
    pub(crate) fn claims(&self) -> Claims {
        Claims(Vec::from_iter(self.rule.clone().map(|text| (ClaimKind::Rule, text))))
    }

    /// The study that `load` reads, showing the rule.
    pub(crate) fn load(
        &self,
        flags: &Study,
        load: impl FnOnce() -> Result<LoadedStudy, Refusal>,
    ) -> Result<LoadedStudy, Refusal> {
        let claims = self.claims();
        claims.apply(flags)?;
        let study = load()?;
        Ok(match claims.one(flags, &study)? {
            Some(Claim::Rule(rule)) => study.showing(rule),
            _ => study,
        })
    }
}
