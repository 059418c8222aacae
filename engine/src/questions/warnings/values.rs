//! Messages that a claim names, and that their port cannot send.

use ffdevs_trees::internal::{PartId, WarningInternals};
use ffdevs_trees::{Value, Warning};

use super::listed;
use crate::model::{EventKind, Model, ResolvedEvent, can_match};
use crate::scenario::Plan;

pub(super) fn never_sent(model: &Model, plan: &Plan<'_>) -> Vec<Warning> {
    let sent = plan.matcher.0.iter().filter(|watched| watched.kind == EventKind::Sent);
    let reasons = sent.filter_map(|watched| Some((watched, why_not(model, plan, watched)?)));
    let warning = |(watched, why): (&ResolvedEvent, String)| {
        Warning::new("value-never-sent", format!("the claim names `{}`, but {why}", watched.text))
    };
    reasons.map(warning).collect()
}

fn why_not(model: &Model, plan: &Plan<'_>, watched: &ResolvedEvent) -> Option<String> {
    let Some(sent) = constants(model, plan, watched) else {
        // The port may pass on what rows bring, and those may be spelled another way.
        let wanted = watched.value.as_ref()?.as_text()?;
        let texts = || plan.legend.rows.iter().filter_map(|row| row.value.as_text());
        let near = texts().find(|text| text.eq_ignore_ascii_case(wanted))?;
        let is_slip = texts().all(|text| text != wanted);
        return is_slip.then(|| format!("the rows spell that value {}", Value::from(near)));
    };
    if sent.is_empty() {
        return Some("no rule sends from that port".to_owned());
    }
    let wanted = watched.value.as_ref()?;
    let is_possible = sent.iter().any(|value| can_match(wanted, value));
    let values = listed(sent.iter().map(Value::to_string));
    (!is_possible).then(|| format!("that port only ever sends {values}"))
}

/// All that the event's port can send, if that is only constants.
fn constants(model: &Model, plan: &Plan<'_>, watched: &ResolvedEvent) -> Option<Vec<Value>> {
    let of_part = |part: PartId, port: u32| {
        let (name, all) = (
            &plan.wiring.ports(part).outputs[port as usize],
            model.outline(part).analysis.constants,
        );
        all.into_iter().find(|(known, _)| **known == **name).map(|(_, sent)| sent)
    };
    if let Some(part) = watched.part {
        return of_part(part, watched.port);
    }
    let mut sent = Vec::new();
    for (sender, port) in plan.wiring.feeds(watched.port) {
        let mut more = of_part(sender?, port)?;
        more.retain(|it| !sent.contains(it));
        sent.extend(more);
    }
    Some(sent)
}
