//! Notices the events that a question names, as a step does them.

use ffdevs_trees::Value;
use ffdevs_trees::record::PartId;

use crate::property::Deed;

/// An event whose names have been looked up.
#[derive(Clone)]
pub(crate) struct Watched {
    pub(crate) part: Option<PartId>,
    pub(crate) deed: Deed,
    /// The state, for an event that has one.
    pub(crate) name: String,
    /// The place of the port, for an event that has one.
    pub(crate) port: u32,
    pub(crate) value: Option<Value>,
}

/// The events to notice. Each sighting is reported as the event's place in this list.
#[derive(Clone, Default)]
pub(crate) struct Spy(pub(crate) Vec<Watched>);

impl Spy {
    /// Whether the names of this part's states matter.
    #[inline]
    pub(crate) fn follows(&self, part: PartId) -> bool {
        self.0.iter().any(|watched| {
            watched.part == Some(part) && matches!(watched.deed, Deed::Entered | Deed::Left)
        })
    }

    /// A message leaves or reaches a part or, with none, the model.
    #[inline]
    pub(crate) fn message(
        &self,
        part: Option<PartId>,
        deed: Deed,
        port: u32,
        value: &Value,
        seen: &mut Vec<usize>,
    ) {
        if !self.0.is_empty() {
            let known = seen.len();
            self.notice(part, deed, seen, |watched| {
                watched.port == port
                    && watched.value.as_ref().is_none_or(|wanted| matches(wanted, value))
            });
            for place in &mut seen[known..] {
                let wanted = self.0[*place].value.as_ref();
                if wanted.is_some_and(|wanted| wanted.has_interval() || value.has_interval()) {
                    *place |= PERHAPS;
                }
            }
        }
    }

    /// A part enters a state, from another or the same or, at the start, from none.
    pub(crate) fn moved(&self, part: PartId, from: Option<&str>, to: &str, seen: &mut Vec<usize>) {
        self.notice(Some(part), Deed::Left, seen, |watched| {
            from == Some(&watched.name) && from != Some(to)
        });
        self.notice(Some(part), Deed::Entered, seen, |watched| watched.name == to);
    }

    fn notice(
        &self,
        part: Option<PartId>,
        deed: Deed,
        seen: &mut Vec<usize>,
        fits: impl Fn(&Watched) -> bool,
    ) {
        let fitting =
            self.0.iter().enumerate().filter(|(_, watched)| {
                watched.part == part && watched.deed == deed && fits(watched)
            });
        seen.extend(fitting.map(|(place, _)| place));
    }
}

/// Marks a sighting that intervals leave open.
const PERHAPS: usize = 1 << (usize::BITS - 1);

/// Lets `split` say of each such sighting whether it is one.
#[inline]
pub(crate) fn settle(seen: &mut Vec<usize>, mut split: impl FnMut() -> Option<bool>) {
    seen.retain_mut(|place| {
        let is_sure = *place & PERHAPS == 0;
        *place &= !PERHAPS;
        is_sure || split().expect("a single run cannot look for a value that is an interval")
    });
}

/// Whether the two can be equal.
fn matches(wanted: &Value, value: &Value) -> bool {
    match (wanted, value) {
        (Value::Integer(integer), Value::Real(real))
        | (Value::Real(real), Value::Integer(integer)) => *integer as f64 == *real,
        (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| matches(a, b))
        }
        _ if wanted.is_interval() || value.is_interval() => {
            wanted.preceding(value, false).and(value.preceding(wanted, false)).is_some()
        }
        _ => wanted == value,
    }
}
