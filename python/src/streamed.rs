//! Checks a long log as a stream, and reads it whole only if a picture or a report is asked for.
//!
//! May import: `control`, `flags`, `results`, `questions`.

use std::sync::OnceLock;
use std::time::SystemTime;

use ffdevs::internal::{FileCheck, LogInternals, StudyInternals, check_file};
use ffdevs::{Answer, Checked, Detail, Limit, Study};
use pyo3::prelude::*;

use crate::control::{refusal, refused};
use crate::flags::Flags;
use crate::questions::Question;
use crate::results::Results;

/// Where the rows came from, for results that keep no study.
pub(crate) enum Streamed {
    /// They were pushed, and are gone.
    Pushed,
    /// They are in a log, which can be read again.
    Read { stamps: Vec<Stamp>, whole: OnceLock<Results> },
}

/// The length of a file and the time of its last change, if it is there.
type Stamp = Option<(u64, SystemTime)>;

fn stamps_of(study: &Study) -> Vec<Stamp> {
    let facts = study.paths().into_iter().map(|path| path.metadata().ok());
    facts.map(|it| it.and_then(|it| Some((it.len(), it.modified().ok()?)))).collect()
}

/// The results of a question about one scenario, if it is a check that a stream can answer.
pub(crate) fn check(question: &Question) -> PyResult<Option<(Results, Streamed)>> {
    let Question { name, study, settings, has_objects, .. } = question;
    // A pipe cannot be read again.
    let lasts = study.logs().iter().all(|log| {
        log.rows_in_memory().is_some() || (!log.is_standard_input() && log.path.is_file())
    });
    let is_plain_check = name == "check" && matches!(question.detail()?, Detail::VerdictOnly);
    if !is_plain_check || *has_objects || !lasts {
        return Ok(None);
    }
    let streamed = Streamed::Read { stamps: stamps_of(study), whole: OnceLock::new() };
    Ok(match check_file(study.clone(), settings, true).map_err(refused)? {
        FileCheck::Answered(answers) => Some((Results::Checks(answers), streamed)),
        FileCheck::Whole(_) => None,
    })
}

impl Streamed {
    /// A form of the question's results that needs their study.
    pub(crate) fn render(
        &self,
        (question, results): (&Question, &Results),
        place: Option<usize>,
        form: &str,
        flags: &Flags,
    ) -> PyResult<Option<Vec<u8>>> {
        let Self::Read { stamps, whole } = self else {
            let cause = "a picture, a report or a file of results cannot be made of rows that were \
                followed: keep the rows, and give them to `check`";
            return if flags.has("quick") { Ok(None) } else { Err(refusal(cause)) };
        };
        if let Some(whole) = whole.get() {
            return whole.render(place, form, flags);
        }
        let changed =
            || refusal("the log or the model has changed since the check: check it again");
        if *stamps != stamps_of(&question.study) {
            return Err(changed());
        }
        let again = question.put_to(&question.load(question.study.clone())?)?;
        if checks(&again).iter().any(|it| it.limit() == Some(Limit::Interrupted)) {
            return Ok(None);
        }
        // A table in memory has no stamp.
        let differ = |(old, new): (&Answer<Checked>, &Answer<Checked>)| {
            old.is_complete() && new.is_complete() && old.check().verdict() != new.check().verdict()
        };
        if checks(results).iter().zip(checks(&again)).any(differ) {
            return Err(changed());
        }
        whole.get_or_init(|| again).render(place, form, flags)
    }
}

fn checks(results: &Results) -> &[Answer<Checked>] {
    if let Results::Checks(all) = results { all } else { &[] }
}
