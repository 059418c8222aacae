//! The reasons why an atomic model is not in the FF-DEVS class.
//!
//! That class asks for a DEVS model whose external transition is piecewise constant in `elapsed`.

use ffdevs_logs::internal::quoted;

use super::reach::{Reach, Situation};
use crate::language::program::Interface;

/// Why a model is outside the FF-DEVS class, though the exact method can still run it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    KeepsTimer,
    KeepsElapsed,
    UncertainDelay,
    FreeChoice,
    GivesWay,
}

/// The reasons that one situation gives, each with its sentence.
pub(super) fn reasons(
    reach: &Reach<'_>,
    interface: &Interface<'_>,
    situation: &Situation<'_>,
) -> Vec<(Reason, String)> {
    let state = &reach.program.states[situation.state];
    let mut found = Vec::new();
    let mut add =
        |reason, text: &str| found.push((reason, format!("in {}, {text}", quoted(&state.name))));
    let is_timed = state.timeout.is_some() && !situation.never_lasts();
    match situation.keeping.first().map(|port| quoted(interface.inputs.at(*port).text)) {
        Some(port) if is_timed => {
            add(Reason::KeepsTimer, &format!("a message at {port} can leave the timer running"));
        }
        Some(port) if state.timeout.is_none() && state.reads_elapsed => {
            add(Reason::KeepsElapsed, &format!("a message at {port} can leave `elapsed` running"));
        }
        None if is_timed && reach.inputs == 0 => add(
            Reason::KeepsTimer,
            "no message can move the timer, which puts the paper's generator outside its class",
        ),
        _ => {}
    }
    if let Some(timeout) = &state.timeout {
        let is_point = situation.delay.is_some_and(|[shortest, longest]| shortest == longest);
        if timeout.window.longest.is_some() && !is_point {
            add(Reason::UncertainDelay, "the delay is uncertain");
        }
        if timeout.yields {
            add(Reason::GivesWay, "the timer gives way to all else at its time");
        }
    }
    let reactions = reach.program.reactions(situation.state).chain(&state.confluent);
    let reactions = reactions.map(|reaction| &reaction.choice);
    let mut choices = state.timeout.iter().flat_map(|timeout| &timeout.choices).chain(reactions);
    if choices.any(|choice| choice.len() > 1) {
        add(Reason::FreeChoice, "there is a free choice between rules");
    }
    found
}
