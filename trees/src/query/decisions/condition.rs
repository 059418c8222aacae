//! A condition on times, as data and in words.

use std::cmp::Ordering;
use std::cmp::Ordering::{Equal, Less};
use std::fmt;

use easy_ext::ext;
use ffdevs_intervals::internal::Sign;
use ffdevs_intervals::{Duration, Seconds, Time};

use super::sum::Sum;
use super::traced::{Linear, Traced};
use super::variables::Variables;
use crate::base::{Json, Legend, Note, Record, RowId, words};

/// A set of orderings. Less is 1, equal is 2 and greater is 4, so `≤` is 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Orders(u8);

impl Orders {
    pub(super) fn of(orders: &[Ordering]) -> Self {
        Self(orders.iter().map(|&order| 1 << (order as i8 + 1)).sum())
    }

    const ALL: Self = Self(7);

    /// Those of a form that has this sign.
    pub(super) fn of_sign(sign: Sign) -> Self {
        Self::of(match sign {
            Sign::Zero => &[Equal],
            Sign::Below => &[Less],
            Sign::AtMost => &[Less, Equal],
        })
    }

    pub(super) fn reversed(self) -> Self {
        Self(self.0 >> 2 | self.0 & 2 | (self.0 & 1) << 2)
    }

    /// Picks the word for this set from those for <, =, ≤, >, ≠ and ≥, in that order.
    pub(super) fn pick(self, words: [&'static str; 6]) -> &'static str {
        words[self.0 as usize - 1]
    }
}

/// A bound on the time from one input, or from time 0, to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gap {
    row: RowId,
    from: Option<RowId>,
    length: Duration,
    orders: Orders,
}

impl Gap {
    /// Whether inputs with these true times meet it.
    pub fn is_met(&self, inputs: &[Seconds]) -> bool {
        let gap =
            inputs[self.row.index()] - self.from.map_or(Seconds::ZERO, |from| inputs[from.index()]);
        self.orders.0 & Orders::of(&[gap.cmp(&self.length.into())]).0 != 0
    }

    /// `left` compared with `right`, where each is a row or the start, and a time after it.
    pub(super) fn new(
        legend: &Legend,
        left: (Option<RowId>, Duration),
        orders: Orders,
        right: (Option<RowId>, Duration),
    ) -> Option<Self> {
        let lead = |(row, shift): (Option<RowId>, Duration)| {
            if row.is_some() { Some(shift) } else { shift.checked_add(legend.start - Time::ZERO) }
        };
        let length = lead(right)?.checked_sub(lead(left)?)?;
        match (left.0, right.0) {
            (Some(row), from) if from.is_none() || (length, Some(row)) > (Duration::ZERO, from) => {
                Some(Self { row, from, length, orders })
            }
            (from, row) => Some(Self {
                row: row?,
                from,
                length: Duration::ZERO.checked_sub(length)?,
                orders: orders.reversed(),
            }),
        }
    }

    /// That a form compares so with 0, if it bounds one difference by whole nanoseconds.
    fn of(legend: &Legend, linear: &Linear, orders: Orders) -> Option<Self> {
        let (scale, left, right) = linear.as_gap()?;
        let side = |row: Option<RowId>, shift: Duration| {
            let start = if row.is_some() { Duration::ZERO } else { legend.start - Time::ZERO };
            Some((row, shift.checked_sub(start)?))
        };
        let shift = Duration::from_nanos((linear.constant() / &scale).as_integer()?);
        Self::new(legend, side(left, shift)?, orders, side(right, Duration::ZERO)?)
    }

    fn in_words(&self, legend: &Legend) -> String {
        let order = self.orders.pick([
            "before",
            "at the same time as",
            "no later than",
            "after",
            "at another time than",
            "no earlier than",
        ]);
        let size = self.orders.pick([
            "less than",
            "exactly",
            "at most",
            "more than",
            "other than",
            "at least",
        ]);
        let when = match self.from.map(|from| legend.row_name(from)) {
            None => format!(
                "{} {}",
                order.replace("the same time as", "exactly"),
                legend.instant(self.length)
            ),
            Some(from) if self.length == Duration::ZERO => format!("{order} {from}"),
            Some(from) => format!("{size} {} after {from}", self.length),
        };
        format!("{} comes {when}", legend.row_name(self.row))
    }

    fn write(&self, json: &mut Json) {
        json.key("input").plain(self.row.index() + 1);
        json.key("minus").or_null(self.from.map(|from| from.index() + 1), Json::plain);
        json.key("is").text(self.orders.pick(["<", "==", "<=", ">", "!=", ">="]));
        json.key("seconds").plain(Seconds::from(self.length));
    }
}

/// Several things that must all be so. It displays as a phrase.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Condition {
    gaps: Vec<Gap>,
    sums: Vec<Sum>,
    /// What cannot be put as gaps or sums, because an uncertain delay or a free choice takes part.
    phrases: Vec<Phrase>,
    text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Phrase {
    /// Some times by name, how each compares, and the time that they are compared with.
    Order(Vec<String>, Orders, String),
    Other(String),
    /// It says only that a comparison went one way, and not what was compared.
    Untraced(String),
}

impl Phrase {
    fn in_words(&self) -> String {
        match self {
            Self::Order(subjects, orders, other) => {
                let order = orders.pick([
                    "before",
                    "with",
                    "no later than",
                    "after",
                    "apart from",
                    "no earlier than",
                ]);
                let verb = if subjects.len() == 1 { "comes" } else { "come" };
                format!("{} {verb} {order} {other}", words::list(subjects.iter().cloned()))
            }
            Self::Other(text) | Self::Untraced(text) => text.clone(),
        }
    }
}

impl Condition {
    pub(super) fn worded(mut self, legend: &Legend) -> Self {
        let mut clauses: Vec<_> = self.gaps.iter().map(|gap| gap.in_words(legend)).collect();
        clauses.extend(self.sums.iter().map(|sum| sum.in_words(legend)));
        clauses.extend(self.phrases.iter().map(Phrase::in_words));
        self.text = words::printable(&words::list(clauses));
        self
    }

    pub(super) fn add_gap(&mut self, gap: Gap) {
        match self.gaps.iter_mut().find(|known| Gap { orders: gap.orders, ..**known } == gap) {
            Some(known) if known.orders.0 & gap.orders.0 != 0 => known.orders.0 &= gap.orders.0,
            _ => self.gaps.push(gap),
        }
    }

    /// Adds that a form compares so with 0. A constant adds nothing: the way can be taken, so it does.
    pub(super) fn add_linear(&mut self, legend: &Legend, linear: &Linear, orders: Orders) {
        let uncertain = linear.without_exact_times(legend);
        if let Some(gap) =
            [linear, &uncertain].into_iter().find_map(|it| Gap::of(legend, it, orders))
        {
            return self.add_gap(gap);
        }
        let Some(sum) = Sum::new(legend, &uncertain, orders) else { return };
        match self.sums.iter_mut().find(|known| known.is_like(&sum)) {
            Some(known) if known.orders.0 & sum.orders.0 != 0 => known.orders.0 &= sum.orders.0,
            _ => self.sums.push(sum),
        }
    }

    /// The answers to a step's comparisons of amounts, unless one of them cannot be traced.
    /// `variables` are those of the step.
    pub(crate) fn of_amounts(
        legend: &Legend,
        record: &Record<'_>,
        variables: &Variables,
    ) -> Option<Self> {
        let mut condition = Self::default();
        for note in record.notes {
            let Note::Weighed(_, place) = *note else { continue };
            let answer = &record.timing.sums[place as usize];
            let Traced::Known(linear) = variables.form(&answer.form) else { return None };
            condition.add_linear(legend, &linear, Orders::of_sign(answer.sign));
        }
        Some(condition.worded(legend))
    }

    pub(super) fn add_untraced(&mut self, text: String) {
        self.phrases.push(Phrase::Untraced(text));
    }

    /// Whether a reader can tell from it what must be so.
    pub(super) fn is_telling(&self) -> bool {
        !self.is_empty() && !self.phrases.iter().any(|it| matches!(it, Phrase::Untraced(_)))
    }

    /// Its sums, which its text may abridge.
    pub(super) fn sums(&self) -> &[Sum] {
        &self.sums
    }

    /// Adds an order between two times that are known only by name.
    pub(super) fn add_order(&mut self, subject: &str, orders: Orders, other: &str) {
        match self.phrases.last_mut() {
            Some(Phrase::Order(subjects, same, known)) if *same == orders && known == other => {
                subjects.push(subject.to_owned())
            }
            _ => {
                self.phrases.push(Phrase::Order(vec![subject.to_owned()], orders, other.to_owned()))
            }
        }
    }

    pub(super) fn add_phrase(&mut self, text: String) {
        self.phrases.push(Phrase::Other(text));
    }

    /// Joins two conditions into one that is met where either is, if they differ in no more than
    /// the order of one gap or sum: `a < b` or `a = b` gives `a ≤ b`.
    pub(super) fn or(&self, other: &Self, legend: &Legend) -> Option<Self> {
        if self.sums != other.sums {
            return self.or_by_sum(other, legend);
        }
        let is_like = self.phrases == other.phrases && self.gaps.len() == other.gaps.len();
        let pairs = self.gaps.iter().zip(&other.gaps);
        let mut differing = pairs.enumerate().filter(|(_, (ours, theirs))| ours != theirs);
        let Some((index, (ours, theirs))) = differing.next() else {
            return is_like.then(|| self.clone());
        };
        let orders = Orders(ours.orders.0 | theirs.orders.0);
        (is_like
            && differing.next().is_none()
            && Gap { orders, ..*ours } == Gap { orders, ..*theirs })
        .then(|| {
            let mut either = self.clone();
            either.gaps[index].orders = orders;
            either.gaps.retain(|gap| gap.orders != Orders::ALL);
            either.worded(legend)
        })
    }

    fn or_by_sum(&self, other: &Self, legend: &Legend) -> Option<Self> {
        let index = self.sums.iter().zip(&other.sums).position(|(ours, theirs)| ours != theirs)?;
        let (ours, theirs) = (&self.sums[index], &other.sums[index]);
        let is_like = (&self.gaps, &self.phrases) == (&other.gaps, &other.phrases)
            && self.sums[index + 1..] == other.sums[index + 1..];
        (is_like && ours.is_like(theirs)).then(|| {
            let mut either = self.clone();
            either.sums[index].orders.0 |= theirs.orders.0;
            either.sums.retain(|sum| sum.orders != Orders::ALL);
            either.worded(legend)
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(super) fn write(&self, legend: &Legend, json: &mut Json) {
        json.key("condition").text(&self.text);
        json.key("gaps").objects(&self.gaps, |json, gap| gap.write(json));
        if !self.sums.is_empty() {
            json.key("sums").objects(&self.sums, |json, sum| sum.write(legend, json));
        }
    }
}

/// What the other ffdevs crates need of a [`Condition`].
#[ext(ConditionInternals)]
pub impl Condition {
    /// The part of it that bounds the time from one input to another.
    fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// Whether the gaps are all of it.
    fn is_all_gaps(&self) -> bool {
        self.sums.is_empty() && self.phrases.is_empty()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
