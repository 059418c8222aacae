//! Gathers the states that differ only in the values of uncertain amounts.
//!
//! Each node reports the values that its own runs give. Those overlap, and how they are cut up is
//! an accident of the search. So an answer has them joined.

use ffdevs_intervals::internal::Range;
use ffdevs_trees::internal::AmountInternals;
use ffdevs_trees::{Amount, State, Value};
use foldhash::{HashMap, HashSet};

/// A part's possible states, in no order.
///
/// Where one duration or real of a state is uncertain, each stretch of its values is a state. Where
/// several are, there is one state, with the least interval for each.
pub(super) fn gathered(states: HashSet<State>) -> Vec<State> {
    if !states.iter().any(State::has_amount) {
        return Vec::from_iter(states);
    }
    let mut alike = HashMap::<State, Vec<(State, Vec<Amount>)>>::default();
    for state in states {
        let mut amounts = Vec::new();
        let shape = rewritten(&state, &mut |_, amount| {
            amounts.push(amount.clone());
            Some(Amount::constant(amount.unit(), 0.into()))
        });
        alike.entry(shape).or_default().push((state, amounts));
    }
    alike.into_values().flat_map(joined).collect()
}

/// Joins states that differ only in their durations and reals, which come with each.
fn joined(states: Vec<(State, Vec<Amount>)>) -> Vec<State> {
    let is_uncertain = |&place: &usize| states.iter().any(|it| it.1[place].as_constant().is_none());
    let uncertain = Vec::from_iter((0..states[0].1.len()).filter(is_uncertain));
    let mut alike = HashMap::<State, Vec<Vec<Range>>>::default();
    for (state, amounts) in &states {
        let blank = |place, amount: &Amount| {
            uncertain.contains(&place).then(|| Amount::constant(amount.unit(), 0.into()))
        };
        let ranges = uncertain.iter().filter_map(|&place| amounts[place].range());
        alike.entry(rewritten(state, &mut { blank })).or_default().push(ranges.collect());
    }
    let hull =
        |ours: Vec<Range>, theirs| ours.iter().zip(&theirs).map(|(a, b)| a.hull(b)).collect();
    let mut all = Vec::new();
    for (state, found) in alike {
        let found = match uncertain.len() {
            1 => Range::union(found.concat()).into_iter().map(|range| vec![range]).collect(),
            _ => Vec::from_iter(found.into_iter().reduce(hull)),
        };
        all.extend(found.into_iter().map(|ranges| {
            rewritten(&state, &mut |place, amount| {
                let range = ranges.get(uncertain.binary_search(&place).ok()?)?;
                Some(Amount::within(amount.unit(), range.clone()))
            })
        }));
    }
    all
}

/// The same state, with what `rewrite` gives in the place of each duration and each real, in lists
/// too. It is told how many came before, and `None` changes nothing.
fn rewritten(state: &State, rewrite: &mut dyn FnMut(usize, &Amount) -> Option<Amount>) -> State {
    fn visit(value: &Value, rewrite: &mut dyn FnMut(&Amount) -> Option<Amount>) -> Value {
        match value {
            Value::List(items) => Value::List(items.iter().map(|it| visit(it, rewrite)).collect()),
            Value::Tuple(items) => {
                Value::Tuple(items.iter().map(|it| visit(it, rewrite)).collect())
            }
            Value::Integer(_) => value.clone(),
            _ => value
                .to_amount()
                .and_then(|it| rewrite(&it))
                .map_or_else(|| value.clone(), |it| it.shown()),
        }
    }
    let mut places = 0..;
    state.variables().fold(State::new(state.name()), |state, (name, value)| {
        state.with(name, visit(value, &mut |amount| rewrite(places.next()?, amount)))
    })
}
