//! Notices the events that a question names, as a step does them.

use ffdevs_trees::internal::{AmountInternals, PartId, RowId, Unit};
use ffdevs_trees::{Text, Value};

use super::atomic::Timer;
use super::context::{PortValue, TimeQueries};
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

/// One thing that a step did: a message passed one port, or a part entered or left a state.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sighting {
    /// The events of the matcher that it is, by their places, as bits.
    pub(crate) events: u64,
    /// Those that it may or may not be, since the message is uncertain, until the step
    /// [settles](EventMatcher::settle) them. `message` is then the place of that among the step's.
    perhaps: u64,
    message: u32,
    /// The row that brought the message, if one did.
    pub(crate) row: Option<RowId>,
}

/// The events to notice.
#[derive(Clone, Default)]
pub(crate) struct EventMatcher(pub(crate) Vec<ResolvedEvent>);

impl EventMatcher {
    /// The most events that a question can name, since a set of them is the bits of a word.
    pub(crate) const MOST_EVENTS: usize = 64;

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
        ((port, value), place): (&PortValue, usize),
        routes: &[Route],
        seen: &mut Vec<Sighting>,
        mismatch: &mut Option<KindMismatch>,
    ) {
        // The model's own ports face outward: it gets at its inputs, and sends from its outputs.
        let leaving = (sender, sender.map_or(EventKind::Got, |_| EventKind::Sent), *port);
        let arriving =
            |to: &Route| (to.part, to.part.map_or(EventKind::Sent, |_| EventKind::Got), to.port);
        for passage in std::iter::once(leaving).chain(routes.iter().map(arriving)) {
            let mut sighting = Sighting { message: place as u32, ..Sighting::default() };
            for (place, event) in self.0.iter().enumerate() {
                if (event.part, event.kind, event.port) == passage {
                    match event.is_met_by(value) {
                        Ok(Some(is_met)) => sighting.events |= u64::from(is_met) << place,
                        Ok(None) => sighting.perhaps |= 1 << place,
                        Err(cause) => _ = mismatch.get_or_insert((event.part, cause)),
                    }
                }
            }
            seen.extend((sighting.events | sighting.perhaps != 0).then_some(sighting));
        }
    }

    /// Half a transition has taken a part from the first of `names` through the others to `last`,
    /// which is then the only one.
    pub(crate) fn passed(
        &self,
        part: PartId,
        names: &mut Vec<String>,
        (last, timer): (&str, Timer),
        seen: &mut Vec<Sighting>,
    ) {
        if names[names.len() - 1] != last || (names.len() == 1 && timer == Timer::Restart) {
            names.push(last.to_owned());
        }
        names.windows(2).for_each(|pair| self.moved(part, Some(&pair[0]), &pair[1], seen));
        names.drain(..names.len() - 1);
    }

    /// A part enters a state, from another or the same or, at the start, from none.
    pub(crate) fn moved(
        &self,
        part: PartId,
        from: Option<&str>,
        to: &str,
        seen: &mut Vec<Sighting>,
    ) {
        let events = || (0..).zip(&self.0).filter(|(_, event)| event.part == Some(part));
        let left = events().filter(|(_, event)| {
            event.kind == EventKind::Left
                && from == Some(&event.name)
                && from != Some(to)
                && event.approach.as_deref() != Some(to)
        });
        let entered = events().filter(|(_, it)| it.kind == EventKind::Entered && it.name == to);
        let bit = |(place, _): (u32, _)| 1_u64 << place;
        let both = [left.map(bit).sum(), entered.map(bit).sum()].into_iter();
        seen.extend(
            both.filter(|&it| it != 0).map(|events| Sighting { events, ..Sighting::default() }),
        );
    }

    /// Decides each event in `seen` that an uncertain message leaves open. `part` is who asks.
    #[inline]
    pub(crate) fn settle(
        &self,
        seen: &mut Vec<Sighting>,
        messages: &[PortValue],
        (part, queries): (PartId, &mut dyn TimeQueries),
    ) -> Result<(), String> {
        for sighting in &mut *seen {
            while sighting.perhaps != 0 {
                let event = sighting.perhaps.trailing_zeros();
                let wanted =
                    self.0[event as usize].value.as_ref().expect("only a value can be open");
                let is_met =
                    are_equal(wanted, &messages[sighting.message as usize].1, part, queries)?;
                sighting.perhaps ^= 1 << event;
                sighting.events |= u64::from(is_met) << event;
            }
        }
        seen.retain(|sighting| sighting.events != 0);
        Ok(())
    }
}

impl ResolvedEvent {
    /// Whether a message with this value is the event, unless intervals leave that open.
    ///
    /// A value of another kind is an error, as in `==`: to pass over it would let a slip in the
    /// question, such as `"3"` for `3`, look like an event that never happens.
    fn is_met_by(&self, value: &Value) -> Result<Option<bool>, String> {
        let Some(wanted) = &self.value else { return Ok(Some(true)) };
        match matches(wanted, value) {
            Some(true) if [wanted, value].iter().any(|it| it.has_interval() || it.has_amount()) => {
                Ok(None)
            }
            Some(truth) => Ok(Some(truth)),
            None if self.has_known_kind && !are_of_one_kind(wanted, value) => Ok(Some(false)),
            None => Err(format!(
                "`{}` cannot be judged: the port carries {value}, a value of another kind",
                self.text
            )),
        }
    }
}

/// Whether a message that [can match](can_match) has the value that is wanted. It may split the run.
#[cold]
fn are_equal(
    wanted: &Value,
    value: &Value,
    part: PartId,
    queries: &mut dyn TimeQueries,
) -> Result<bool, &'static str> {
    const OPEN: &str = "an interval leaves it open whether a message has the value asked for";
    if wanted.has_interval() || value.has_interval() {
        return queries.split().ok_or(OPEN);
    } else if let Some((wanted, items)) = wanted.as_items().zip(value.as_items()) {
        let mut pairs = wanted.iter().zip(&**items).map(|(a, b)| are_equal(a, b, part, queries));
        return pairs.find(|equal| *equal != Ok(true)).unwrap_or(Ok(true));
    }
    let gap = wanted.to_amount().zip(value.to_amount()).map(|(wanted, value)| value - wanted);
    let Some(gap) = gap.filter(|gap| gap.as_constant().is_none()) else { return Ok(true) };
    Ok(!queries.weigh(part, &gap, true)? && queries.weigh(part, &gap, false)?)
}

/// Integers and reals are one kind here. What lists and tuples hold is not looked at.
pub(crate) fn are_of_one_kind(one: &Value, other: &Value) -> bool {
    let unit = |value: &Value| match value {
        Value::Integer(_) | Value::Real(_) | Value::Reals(_) => Some(Unit::Number),
        Value::Duration(_) | Value::Durations(_) => Some(Unit::Duration),
        Value::Amount(amount) => Some(amount.unit()),
        _ => None,
    };
    match (unit(one), unit(other)) {
        (None, None) => std::mem::discriminant(one) == std::mem::discriminant(other),
        (one, other) => one == other,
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
        (Value::Amount(_), _) | (_, Value::Amount(_)) => {
            let [wanted, value] = [wanted, value].map(|it| it.to_amount()?.as_constant().cloned());
            wanted.zip(value).is_none_or(|(wanted, value)| wanted == value)
        }
        _ if wanted.is_interval() || value.is_interval() => {
            wanted.preceding(value, false).and(value.preceding(wanted, false)).is_some()
        }
        _ => wanted == value,
    })
}
