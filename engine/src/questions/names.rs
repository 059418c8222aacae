//! Looks up the names in a question, and refuses those that the model does not have.

use std::sync::Arc;

use ffdevs_intervals::internal::Bound;
use ffdevs_trees::Value;
use ffdevs_trees::internal::PartId;

use crate::model::{Event, EventKind, EventMatcher, Model, ResolvedEvent, are_of_one_kind};
use crate::monitor::{BoundProperty, BoundRule, Property, Rule, RuleInternals};
use crate::scenario::{Plan, ScenarioError};

fn refuse<T>(cause: String) -> Result<T, ScenarioError> {
    Err(ScenarioError::Question { cause })
}

fn part(plan: &Plan<'_>, path: &str) -> Result<PartId, ScenarioError> {
    match plan.legend.parts.iter().position(|known| known == path) {
        Some(place) => Ok(PartId::new(place)),
        None => refuse(format!("the model has no atomic part `{path}`")),
    }
}

fn check_state(
    model: &Model,
    part: PartId,
    path: &str,
    state: &str,
    must_last: bool,
) -> Result<(), ScenarioError> {
    let outline = model.outline(part);
    if outline.states.is_some_and(|states| states.iter().all(|known| **known != *state)) {
        return refuse(format!("{path} has no state `{state}`"));
    }
    if must_last && outline.fleeting.iter().any(|fleeting| **fleeting == *state) {
        return refuse(format!(
            "the state `{state}` of {path} lasts no time, so it never holds: ask whether it is entered"
        ));
    }
    Ok(())
}

pub(super) fn matcher<'a>(
    model: &Model,
    plan: &Plan<'_>,
    events: impl IntoIterator<Item = &'a Event>,
) -> Result<EventMatcher, ScenarioError> {
    let watched = events.into_iter().map(|event| {
        let Event { part: path, kind, name, value } = event;
        let part = path.as_deref().map(|path| part(plan, path)).transpose()?;
        let owner = path.as_deref().unwrap_or("the model");
        let ports = part.map_or(plan.wiring.own_ports(), |part| plan.wiring.ports(part));
        let find = |names: &[std::borrow::Cow<'_, str>], side| match names
            .iter()
            .position(|known| known == name)
        {
            Some(place) => Ok(place as u32),
            None => refuse(format!("{owner} has no {side} port `{name}`")),
        };
        let port = match (kind, part) {
            (EventKind::Sent, _) => find(&ports.outputs, "output")?,
            (EventKind::Entered | EventKind::Left, Some(part)) => {
                check_state(model, part, owner, name, false).map(|()| 0)?
            }
            _ => find(&ports.inputs, "input")?,
        };
        let has_known_kind = value.as_ref().is_some_and(|value| {
            part.is_some_and(|part| {
                *kind == EventKind::Sent && sends_kind(model, part, name, value)
            }) || is_fed_a_mix(plan, part, value)
        });
        let approaches = part
            .filter(|_| *kind == EventKind::Left)
            .map(|it| model.outline(it).analysis.approaches);
        let approach = approaches.into_iter().flatten().find(|(state, _)| **state == **name);
        let approach = approach.map(|(_, shown)| shown);
        let (name, value, text) = (name.clone(), value.clone(), event.to_string());
        Ok(ResolvedEvent { part, kind: *kind, name, approach, port, value, has_known_kind, text })
    });
    let watched = watched.collect::<Result<Vec<_>, _>>()?;
    if watched.len() > EventMatcher::MOST_EVENTS {
        return refuse(format!("a claim can name at most {} events", EventMatcher::MOST_EVENTS));
    }
    Ok(EventMatcher(watched))
}

fn sends_kind(model: &Model, part: PartId, port: &str, value: &Value) -> bool {
    let sent = model.outline(part).analysis.sent;
    let mut samples = sent.iter().filter(|(name, _)| **name == *port).flat_map(|(_, all)| all);
    samples.any(|sample| are_of_one_kind(sample, value))
}

/// Whether the rows of one port that feeds the part have this value's kind and another, as a
/// sensor's log has numbers and `ERR`.
fn is_fed_a_mix(plan: &Plan<'_>, part: Option<PartId>, value: &Value) -> bool {
    let mut kinds = vec![[false; 2]; plan.wiring.own_ports().inputs.len()];
    for row in plan.legend.rows.iter() {
        kinds[row.port as usize][usize::from(are_of_one_kind(&row.value, value))] = true;
    }
    let feeds = |port| plan.wiring.routes(None, port).iter().any(|route| route.part == part);
    (0..).zip(kinds).any(|(port, seen)| seen == [true; 2] && (part.is_none() || feeds(port)))
}

/// Looks up a property's names, to look for the truth `wanted`. Its events become the plan's matcher.
pub(crate) fn bind<'a>(
    model: &Model,
    plan: &mut Plan<'_>,
    property: &'a Property,
    wanted: bool,
) -> Result<BoundProperty<'a>, ScenarioError> {
    let property =
        if plan.legend.parameters.is_empty() { property } else { property.with_unknowns(model) };
    plan.matcher = matcher(model, plan, &property.events)?;
    let parts =
        property.parts.iter().map(|path| part(plan, path)).collect::<Result<Vec<_>, _>>()?;
    for (path, state) in &property.states {
        check_state(model, part(plan, path)?, path, state, true)?;
    }
    Ok(BoundProperty { property, parts, wanted })
}

/// Looks up a rule's names. Its events become the plan's matcher, and its monitor the legend's last part.
pub(crate) fn bind_rule(
    model: &Model,
    plan: &mut Plan<'_>,
    rule: &Rule,
) -> Result<BoundRule, ScenarioError> {
    if rule.form().limits().iter().flatten().any(|limit| limit.as_nanos() > Bound::RANGE) {
        return Err(ScenarioError::OutOfRange { what: "the rule's duration".to_owned() });
    }
    plan.matcher = matcher(model, plan, rule.events())?;
    let parts = &mut Arc::make_mut(&mut plan.legend).parts;
    let name = if parts.iter().any(|part| part == "rule") { "the rule" } else { "rule" };
    *parts = parts.iter().cloned().chain([name.to_owned()]).collect();
    Ok(rule.bound(PartId::new(parts.len() - 1)))
}

/// The parts that each term speaks of, unless one speaks of the model's own ports.
pub(crate) fn parts_of(plan: &Plan<'_>, terms: &[Property]) -> Option<Vec<Vec<PartId>>> {
    let parts = terms.iter().map(|term| {
        let paths =
            term.parts.iter().map(Some).chain(term.events.iter().map(|event| event.part.as_ref()));
        paths.map(|path| part(plan, path?).ok()).collect()
    });
    parts.collect()
}
