//! The filters and the parameters that an answer rests on, as a report lists them.

use ffdevs_engine::Model;
use ffdevs_models::internal::{KeyParameters, LogInternals, StudyInternals};
use ffdevs_models::study::Study;

use crate::shell::typed;

/// Lines of a report: whom each is about, if not all, and what it says.
type Lines = Vec<(String, String)>;

/// The parameters of so many parts are looked up.
const MOST_PARTS: usize = 1_000;
/// The most parts that one line names.
const MOST_NAMED: usize = 4;

/// How the logs were read: first the flags that hold for all of them, and then each one's own.
pub(super) fn filters(study: &Study) -> Lines {
    let flags: Vec<_> = study.logs().iter().map(|log| typed(&log.options)).collect();
    let Some(first) = flags.first() else { return plain("none: no log was read") };
    let common: Vec<_> =
        first.iter().filter(|flag| flags.iter().all(|all| all.contains(flag))).cloned().collect();
    let own = study.logs().iter().zip(&flags).map(|(log, all)| {
        (log.file_name(), all.iter().filter(|flag| !common.contains(flag)).cloned().collect())
    });
    let all = if flags.len() > 1 { "every log" } else { "" };
    let lines = std::iter::once((all.to_owned(), common.clone())).chain(own);
    let lines = lines.filter(|(_, flags)| !flags.is_empty());
    or_else(lines.map(|(name, flags)| (name, flags.join(" "))).collect(), "none")
}

/// What was set from outside the model, and then the parts' parameters as they were in force.
/// Parts with equal parameters share a line.
pub(super) fn parameters(study: &Study, model: &Model) -> Lines {
    let mut lines = Lines::new();
    if !study.settings().is_empty() {
        lines.push(("set for this run".to_owned(), study.settings().join(", ")));
    }
    if model.parts().len() > MOST_PARTS {
        let cut =
            format!("Only the first {MOST_PARTS} of {} parts are listed.", model.parts().len());
        lines.extend(plain(&cut));
    }
    let mut groups = Vec::<(Vec<String>, String)>::new();
    for part in model.parts().take(MOST_PARTS) {
        let parameters = model.describe(&part).into_iter().flat_map(|it| it.outline.parameters);
        let said: Vec<_> = parameters.map(|(name, value)| format!("{name} = {value}")).collect();
        let said = said.join(", ");
        match groups.iter_mut().find(|(_, known)| *known == said) {
            Some((parts, _)) => parts.push(part),
            None if said.is_empty() => {}
            None => groups.push((vec![part], said)),
        }
    }
    lines.extend(groups.into_iter().map(
        |(parts, said)| match parts.split_at_checked(MOST_NAMED) {
            Some((named, rest @ [_, ..])) => {
                (format!("{} and {} more", named.join(", "), rest.len()), said)
            }
            _ => (parts.join(", "), said),
        },
    ));
    or_else(lines, "none was set, and no atomic part has any")
}

/// The same where a table gives each key its own, so that no part has one value for all.
pub(super) fn parameters_of_keys(study: &Study, table: &KeyParameters) -> Lines {
    let own = format!("{}, from {}", table.names().join(", "), table.file());
    let set = [("set for this run".to_owned(), study.settings().join(", "))];
    let set = set.into_iter().filter(|(_, settings)| !settings.is_empty());
    set.chain([("for each key".to_owned(), own)]).collect()
}

/// One line that is about no log or part.
pub(super) fn plain(text: &str) -> Lines {
    vec![(String::new(), text.to_owned())]
}

fn or_else(lines: Lines, text: &str) -> Lines {
    if lines.is_empty() { plain(text) } else { lines }
}
