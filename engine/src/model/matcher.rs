//! Notices the events that a question names, as a step does them.

use ffdevs_trees::internal::PartId;
use ffdevs_trees::{Text, Value};

use super::atomic::Timer;
use super::context::PortValue;
use super::event::EventKind;
use super::flatten::Route;

/// An event whose names have been looked up.
#[derive(Clone)]
pub(crate) struct ResolvedEvent {
    pub(crate) part: Option<PartId>,
    pub(crate) kind: EventKind,
    /// The state, for an event that has one.
    pub(crate) name: String,
    /// What the part shows on its way to that state. To go there from the state is not to leave it.
    pub(crate) approach: Option<Text>,
    /// The place of the port, for an event that has one.
    pub(crate) port: u32,
    pub(crate) value: Option<Value>,
    /// Whether the port is known to carry values of that kind. A message of another kind is then
    /// just not this event, and no sign of a mistake in the question.
    pub(crate) has_known_kind: bool,
    /// The event as it was asked for.
    pub(crate) text: String,
}

/// The part whose message could not be compared with an event's value, and what to say of it.
pub(crate) type KindMismatch = (Option<PartId>, String);

/// The events to notice. Each sighting is reported as the event's place in this list.
#[derive(Clone, Default)]
pub(crate) struct EventMatcher(pub(crate) Vec<ResolvedEvent>);

impl EventMatcher {
    /// Whether the names of this part's states matter.
    #[inline]
    pub(crate) fn follows(&self, part: PartId) -> bool {
        self.0.iter().any(|event| {
            event.part == Some(part) && matches!(event.kind, EventKind::Entered | EventKind::Left)
        })
    }

    /// A message leaves a part or, with none, comes to the model, and takes these routes.
    pub(crate) fn message(
        &self,
        sender: Option<PartId>,
        (port, value): &PortValue,
        routes: &[Route],
        seen: &mut Vec<usize>,
        mismatch: &mut Option<KindMismatch>,
    ) {
        // The model's own ports face outward: it gets at its inputs, and sends from its outputs.
        let leaving = (sender, sender.map_or(EventKind::Got, |_| EventKind::Sent), *port);
        let arriving =
            |to: &Route| (to.part, to.part.map_or(EventKind::Sent, |_| EventKind::Got), to.port);
        for passage in std::iter::once(leaving).chain(routes.iter().map(arriving)) {
            for (place, event) in self.0.iter().enumerate() {
                if (event.part, event.kind, event.port) == passage {
                    match event.sighting(value) {
                        Ok(mark) => seen.extend(mark.map(|mark| place | mark)),
                        Err(cause) => _ = mismatch.get_or_insert((event.part, cause)),
                    }
                }
            }
        }
    }

    /// Half a transition has taken a part from the first of `names` through the others to `last`,
    /// which is then the only one.
    pub(crate) fn passed(
        &self,
        part: PartId,
        names: &mut Vec<String>,
        (last, timer): (&str, Timer),
        seen: &mut Vec<usize>,
    ) {
        if names[names.len() - 1] != last || (names.len() == 1 && timer == Timer::Restart) {
            names.push(last.to_owned());
        }
        names.windows(2).for_each(|pair| self.moved(part, Some(&pair[0]), &pair[1], seen));
        names.drain(..names.len() - 1);
    }

    /// A part enters a state, from another or the same or, at the start, from none.
    pub(crate) fn moved(&self, part: PartId, from: Option<&str>, to: &str, seen: &mut Vec<usize>) {
        let events = || (0..).zip(&self.0).filter(|(_, event)| event.part == Some(part));
        let left = events().filter(|(_, event)| {
            event.kind == EventKind::Left
                && from == Some(&event.name)
                && from != Some(to)
                && event.approach.as_deref() != Some(to)
        });
        let entered = events().filter(|(_, it)| it.kind == EventKind::Entered && it.name == to);
        seen.extend(left.chain(entered).map(|(place, _)| place));
    }
}

impl ResolvedEvent {
    /// `None` if a message with this value is not the event. Otherwise 0, or [`PERHAPS`] if
    /// intervals leave it open.
    ///
    /// A value of another kind is an error, as in `==`: to pass over it would let a slip in the
    /// question, such as `"3"` for `3`, look like an event that never happens.
    fn sighting(&self, value: &Value) -> Result<Option<usize>, String> {
        let Some(wanted) = &self.value else { return Ok(Some(0)) };
        match matches(wanted, value) {
            Some(true) if wanted.has_interval() || value.has_interval() => Ok(Some(PERHAPS)),
            Some(truth) => Ok(truth.then_some(0)),
            None if self.has_known_kind && !are_of_one_kind(wanted, value) => Ok(None),
            None => Err(format!(
                "`{}` cannot be judged: the port carries {value}, a value of another kind",
                self.text
            )),
        }
    }
}

/// Marks a sighting that intervals leave open.
const PERHAPS: usize = 1 << (usize::BITS - 1);

/// Asks `split` whether each event in `seen` that is marked [`PERHAPS`] has happened, and keeps it
/// if so.
#[inline]
pub(crate) fn settle(
    seen: &mut Vec<usize>,
    mut split: impl FnMut() -> Option<bool>,
) -> Result<(), String> {
    let mut is_open = false;
    seen.retain_mut(|place| {
        let answer = if *place & PERHAPS == 0 { Some(true) } else { split() };
        *place &= !PERHAPS;
        is_open |= answer.is_none();
        answer == Some(true)
    });
    if is_open {
        return Err(
            "an interval leaves it open whether a message has the value asked for".to_owned()
        );
    }
    Ok(())
}

/// Integers and reals are one kind here. What lists and tuples hold is not looked at.
pub(crate) fn are_of_one_kind(one: &Value, other: &Value) -> bool {
    use Value::{Duration, Durations, Integer, Real, Reals};
    match (one, other) {
        (Integer(_) | Real(_) | Reals(_), Integer(_) | Real(_) | Reals(_))
        | (Duration(_) | Durations(_), Duration(_) | Durations(_)) => true,
        _ => std::mem::discriminant(one) == std::mem::discriminant(other),
    }
}

/// Whether a message with this value can be the one that is wanted.
pub(crate) fn can_match(wanted: &Value, value: &Value) -> bool {
    matches(wanted, value) == Some(true)
}

/// Whether the two can be equal, unless their kinds cannot be compared.
fn matches(wanted: &Value, value: &Value) -> Option<bool> {
    Some(match (wanted, value) {
        _ if !are_of_one_kind(wanted, value) => return None,
        (Value::Integer(integer), Value::Real(real))
        | (Value::Real(real), Value::Integer(integer)) => *integer as f64 == *real,
        (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b)) => {
            let mut pairs = a.iter().zip(b.iter()).map(|(a, b)| matches(a, b));
            a.len() == b.len() && pairs.find(|equal| *equal != Some(true)).unwrap_or(Some(true))?
        }
        _ if wanted.is_interval() || value.is_interval() => {
            wanted.preceding(value, false).and(value.preceding(wanted, false)).is_some()
        }
        _ => wanted == value,
    })
}
