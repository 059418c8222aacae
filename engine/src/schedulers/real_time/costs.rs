//! Measured costs.

use std::collections::BTreeMap;

use ffdevs_intervals::Duration;

use crate::model::{CostRange, Function};

/// The prices of one part's functions, by the name of the state.
pub(super) type PartCosts = BTreeMap<String, [Option<CostRange>; 3]>;

/// The least and greatest time that each function has been seen to take, by part and state.
///
/// A measured worst case is no proof of one: another run may take longer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Costs(pub(super) BTreeMap<String, PartCosts>);

impl Costs {
    /// Takes in that a function has taken this long. A negative time counts as none.
    pub fn observe(&mut self, part: &str, state: &str, function: Function, time: Duration) {
        let time = time.max(Duration::ZERO);
        let known = &mut entry(entry(&mut self.0, part), state)[function as usize];
        let CostRange { least, most } = known.unwrap_or(CostRange { least: time, most: time });
        *known = Some(CostRange { least: least.min(time), most: most.max(time) });
    }

    /// Each part, state and function that has been seen, with its least and its greatest time.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str, Function, Duration, Duration)> {
        let states = self.0.iter().flat_map(|(part, part_costs)| {
            part_costs.iter().map(move |(state, prices)| (&**part, &**state, prices))
        });
        states.flat_map(|(part, state, prices)| {
            Function::ALL.into_iter().zip(prices).filter_map(move |(function, price)| {
                price.map(|price| (part, state, function, price.least, price.most))
            })
        })
    }
}

/// The entry for a key, made if need be. This runs between tasks on the wall clock, so it allocates
/// only for a new key.
fn entry<'a, T: Default>(map: &'a mut BTreeMap<String, T>, key: &str) -> &'a mut T {
    if !map.contains_key(key) {
        map.insert(key.to_owned(), T::default());
    }
    map.get_mut(key).expect("it is there now")
}
