//! A bound on a sum of stretches of time, measured values and parameters, as data and in words.

use ffdevs_intervals::internal::Rational;
use ffdevs_intervals::{Duration, Time};

use super::condition::Orders;
use super::traced::{Folded, Item, Linear, Source, is_exact};
use crate::base::{Amount, AmountInternals, Json, Legend, RowId, Unit, Value, for_people, words};

/// The most items of one side that are all named.
const MOST_NAMED: usize = 4;

/// How some weighted items, added up, compare with a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    /// The last has a positive weight, and the smallest weight is ±1. A row's time that has no
    /// partner counts from the start.
    items: Vec<(Item, Rational)>,
    folded: Option<(Folded, Rational)>,
    /// In billionths.
    limit: Rational,
    pub(super) orders: Orders,
}

impl Sum {
    /// That a form compares so with 0, unless it is a constant.
    pub(super) fn new(legend: &Legend, linear: &Linear, mut orders: Orders) -> Option<Self> {
        let (mut items, mut limit) = (linear.items(legend), -linear.constant());
        // The two answers to one comparison have opposite forms, and must get the same items.
        let mut folded = linear.folded.clone();
        if items.first().is_some_and(|(_, weight)| weight.sign().is_lt()) {
            let weights =
                items.iter_mut().map(|it| &mut it.1).chain(folded.iter_mut().map(|it| &mut it.1));
            weights.chain([&mut limit]).for_each(|number| *number = -&*number);
            orders = orders.reversed();
        }
        for (item, weight) in &mut items {
            let Item::Single(Source::Time(row)) = *item else { continue };
            let anchor = match exact_neighbour(legend, row, weight.sign().is_gt()) {
                Some((other, time)) if weight.sign().is_gt() => {
                    *item = Item::Stretch(other, row);
                    time
                }
                Some((other, time)) => {
                    *item = Item::Stretch(row, other);
                    time
                }
                None => legend.start,
            };
            limit = &limit - &(&*weight * &anchor.as_nanos().into());
            if matches!(*item, Item::Stretch(from, _) if from == row) {
                *weight = -&*weight;
            }
        }
        items.sort_by_key(|(item, _)| match *item {
            Item::Stretch(_, row) | Item::Single(Source::Time(row) | Source::Value(row)) => {
                Some((legend.rows[row.index()].earliest, row))
            }
            Item::Single(Source::Parameter(_)) => None,
        });
        let weights = || folded.iter().map(|it| &it.1).chain(items.iter().map(|it| &it.1));
        let (least, is_reversed) =
            (weights().map(Rational::abs).min()?, weights().next_back()?.sign().is_lt());
        let scale = if is_reversed { -&least } else { least };
        Some(Self {
            items: items.iter().map(|(item, weight)| (*item, weight / &scale)).collect(),
            folded: folded.as_ref().map(|(folded, weight)| (*folded, weight / &scale)),
            limit: &limit / &scale,
            orders: if is_reversed { orders.reversed() } else { orders },
        })
    }

    /// Whether the two differ in no more than their orders.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (&self.items, &self.folded, &self.limit) == (&other.items, &other.folded, &other.limit)
    }

    /// A number if any item is one. Its times then count in seconds.
    fn unit(&self, legend: &Legend) -> Unit {
        let first = self.folded.iter().map(|(folded, _)| folded.first);
        let mut items = first.chain(self.items.iter().map(|(item, _)| *item));
        let is_number = items.any(|item| matches!(measured(legend, item), Some(Value::Reals(_))));
        if is_number { Unit::Number } else { Unit::Duration }
    }

    /// The names of the items whose weights are positive, or of the others.
    fn side(&self, legend: &Legend, is_positive: bool) -> Vec<String> {
        let is_here = |weight: &Rational| weight.sign().is_gt() == is_positive;
        let folded = self.folded.as_ref().filter(|(_, weight)| is_here(weight));
        let first = folded.map(|(folded, weight)| (folded.first, weight));
        let own = self.items.iter().map(|(item, weight)| (*item, weight));
        let items = Vec::from_iter(first.into_iter().chain(own.filter(|it| is_here(it.1))));
        let count = items.len() + folded.map_or(0, |(folded, _)| folded.count - 1);
        let unit = self.unit(legend);
        let name = |&(item, weight): &(Item, &Rational)| match weight.abs() {
            weight if weight == Rational::ONE => name(legend, item, unit),
            weight => format!("{} × {}", for_people(&weight), name(legend, item, unit)),
        };
        if count == items.len() && count <= MOST_NAMED {
            return items.iter().map(name).collect();
        }
        let mut names = vec![name(&items[0])];
        names.extend(items[1..].last().map(name));
        let are_alike = items.iter().all(|it| it.1 == items[0].1 && it.0.is_like(items[0].0));
        let noun = match items[0].0 {
            Item::Stretch(..) if are_alike => "such times",
            Item::Single(Source::Value(_)) if are_alike => "values",
            _ => "terms",
        };
        names.push(format!("{} more {noun}", count - names.len()));
        names
    }

    /// `the time from line 2 to line 3 and the time from line 5 to line 6 add up to more than 5 s`.
    pub(super) fn in_words(&self, legend: &Legend) -> String {
        let (left, right, unit) =
            (self.side(legend, true), self.side(legend, false), self.unit(legend));
        let [below, above] = match (unit, left.len()) {
            (Unit::Number, 1) => ["below", "above"],
            _ => ["less than", "more than"],
        };
        let order =
            self.orders.pick([below, "exactly", "at most", above, "other than", "at least"]);
        let amount = |billionths: Rational| match unit {
            Unit::Duration => Amount::constant(unit, billionths).to_string(),
            Unit::Number => for_people(&(&billionths / &Rational::BILLION)),
        };
        let limit = match (right.join(" plus "), self.limit.sign()) {
            (others, _) if others.is_empty() => amount(self.limit.clone()),
            (others, sign) if sign.is_eq() => others,
            (others, sign) => {
                let word = if sign.is_gt() { "plus" } else { "minus" };
                format!("{others} {word} {}", amount(self.limit.abs()))
            }
        };
        let verb = if left.len() == 1 { "is" } else { "add up to" };
        format!("{} {verb} {order} {limit}", words::list(left))
    }

    /// The members of its JSON. As in a gap, a time with nothing taken from it counts from time 0.
    pub(super) fn write(&self, legend: &Legend, json: &mut Json) {
        let number = |row: RowId| row.index() + 1;
        json.key("terms").objects(&self.items, |json, (item, weight)| {
            json.key("weight").plain(weight);
            match *item {
                Item::Stretch(from, to) => {
                    json.key("input").plain(number(to));
                    json.key("minus").plain(number(from));
                }
                Item::Single(Source::Time(row)) => {
                    json.key("input").plain(number(row));
                    json.key("minus").plain("null");
                }
                Item::Single(Source::Value(row)) => json.key("value").plain(number(row)),
                Item::Single(Source::Parameter(place)) => {
                    json.key("parameter").text(&legend.parameters[place as usize].0)
                }
            }
        });
        json.key("more_terms").plain(self.folded.as_ref().map_or(0, |(folded, _)| folded.count));
        json.key("is").text(self.orders.pick(["<", "==", "<=", ">", "!=", ">="]));
        let lone = self.items.iter().filter(|it| matches!(it.0, Item::Single(Source::Time(_))));
        let start = Rational::from(legend.start.as_nanos());
        let limit = lone.fold(self.limit.clone(), |sum, (_, weight)| &sum + &(weight * &start));
        json.key("limit").plain(&limit / &Rational::BILLION);
    }
}

/// The row just before or just after this one, with its time, if that is exact. An exact time leaves
/// no term in a form, so this is likely the other end of the row's stretch.
fn exact_neighbour(legend: &Legend, row: RowId, is_before: bool) -> Option<(RowId, Time)> {
    let index = if is_before { row.index().checked_sub(1)? } else { row.index() + 1 };
    let (own, other) = (&legend.rows[row.index()], legend.rows.get(index)?);
    let gap = if is_before { own.earliest - other.latest } else { other.earliest - own.latest };
    (is_exact(legend, RowId::new(index)) && gap >= Duration::ZERO)
        .then_some((RowId::new(index), other.earliest))
}

fn measured(legend: &Legend, item: Item) -> Option<&Value> {
    match item {
        Item::Single(Source::Value(row)) => Some(&legend.rows[row.index()].value),
        Item::Single(Source::Parameter(place)) => Some(&legend.parameters[place as usize].1),
        _ => None,
    }
}

fn name(legend: &Legend, item: Item, unit: Unit) -> String {
    let name = match item {
        Item::Stretch(from, to) => {
            format!("the time from {} to {}", legend.row_name(from), legend.row_name(to))
        }
        Item::Single(Source::Time(row)) => {
            format!("the time from the start to {}", legend.row_name(row))
        }
        Item::Single(Source::Value(row)) => format!("the value on {}", legend.row_name(row)),
        Item::Single(Source::Parameter(place)) => {
            format!("the parameter {}", legend.parameters[place as usize].0)
        }
    };
    let is_number = matches!(measured(legend, item), Some(Value::Reals(_)));
    if unit == Unit::Number && !is_number { format!("{name} in seconds") } else { name }
}
