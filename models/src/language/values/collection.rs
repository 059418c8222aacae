//! Lists and tuples: how they are made, and the functions on them.

use ffdevs_engine::internal::ItemsInternals;
use ffdevs_engine::{Items, Value};

use super::kind::{Kind, Kinds};
use super::numeric::Numeric;
use super::operator::{Cause, Comparison};

/// The most values in a list. A list is copied whenever it changes, and each node of a search may
/// hold a copy.
pub(crate) const MOST_VALUES: usize = 10_000;
/// How deep lists and tuples may nest. Comparing, showing and dropping a value all recurse.
pub(crate) const MOST_LEVELS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    /// `[a, b]`.
    List,
    /// `(a, b)`.
    Tuple,
    /// `list[index]`.
    Index,
    Len,
    Rest,
    Contains,
    Replace,
    Numeric(Numeric),
}

/// The functions that are called by name, each with the names of its arguments.
pub(crate) const NAMED: [(&str, Function, &[&str]); 10] = [
    ("len", Function::Len, &["list"]),
    ("rest", Function::Rest, &["list"]),
    ("contains", Function::Contains, &["list", "value"]),
    ("replace", Function::Replace, &["list", "index", "value"]),
    ("abs", Function::Numeric(Numeric::Abs), &["number"]),
    ("min", Function::Numeric(Numeric::Min), &["number", "number"]),
    ("max", Function::Numeric(Numeric::Max), &["number", "number"]),
    ("sqrt", Function::Numeric(Numeric::Sqrt), &["number"]),
    ("exp", Function::Numeric(Numeric::Exp), &["number"]),
    ("ln", Function::Numeric(Numeric::Ln), &["number"]),
];

impl Function {
    /// The kinds that it takes at a place among its arguments.
    pub(crate) fn takes(self, place: usize) -> Kinds {
        let numbers = Kinds::from(Kind::Integer).or(Kind::Real.into());
        match (self, place) {
            (Self::List | Self::Tuple, _) => Kinds::ANY,
            (Self::Numeric(Numeric::Abs | Numeric::Min | Numeric::Max), _) => {
                numbers.or(Kind::Duration.into())
            }
            (Self::Numeric(_), _) => numbers,
            (Self::Rest, 0) => Kind::List.into(),
            (_, 0) => Kinds::from(Kind::List).or(Kind::Tuple.into()),
            (Self::Index | Self::Replace, 1) => Kind::Integer.into(),
            _ => Kinds::ANY,
        }
    }

    pub(crate) fn gives(self) -> Kinds {
        match self {
            Self::List | Self::Rest => Kind::List.into(),
            Self::Tuple => Kind::Tuple.into(),
            Self::Index => Kinds::ANY,
            Self::Len => Kind::Integer.into(),
            Self::Contains => Kind::Bool.into(),
            Self::Replace | Self::Numeric(Numeric::Abs | Numeric::Min | Numeric::Max) => {
                self.takes(0)
            }
            Self::Numeric(_) => Kind::Real.into(),
        }
    }

    pub(crate) fn check(self, arguments: &[Value]) -> Result<(), Cause> {
        for (place, argument) in arguments.iter().enumerate() {
            if !self.takes(place).contains(Kind::of(argument)) {
                return Err(Cause::Needed(self.takes(place), Kind::of(argument)));
            }
        }
        Ok(())
    }

    /// Applies the function to exact values. It fails where the result depends on a value inside an
    /// interval.
    pub(crate) fn apply(self, arguments: &[Value]) -> Result<Value, Cause> {
        self.check(arguments)?;
        let items = arguments.first().and_then(Value::as_items).map_or(&[][..], |items| items);
        let index = || {
            let index = arguments[1].as_integer().expect("its kind has been checked");
            let place = usize::try_from(index).ok().filter(|place| *place < items.len());
            place.ok_or(Cause::NoItem { index, length: items.len() })
        };
        Ok(match self {
            Self::Numeric(function) => function.apply(arguments)?,
            Self::List => Value::List(bounded(arguments)?),
            Self::Tuple => Value::Tuple(bounded(arguments)?),
            Self::Index => items[index()?].clone(),
            Self::Len => Value::Integer(items.len() as i64),
            Self::Rest => Value::List(bounded(items.get(1..).ok_or(Cause::NoRest)?)?),
            Self::Contains => {
                let mut found = items.iter().map(|it| Comparison::Equal.apply(it, &arguments[1]));
                found.find(|found| *found != Ok(false)).unwrap_or(Ok(false))?.into()
            }
            Self::Replace => {
                let index = index()?;
                let items = items[..index].iter().chain(&arguments[2..]).chain(&items[index + 1..]);
                match arguments[0] {
                    Value::List(_) => Value::List(bounded(items)?),
                    _ => Value::Tuple(bounded(items)?),
                }
            }
        })
    }
}

pub(crate) fn bounded<'a>(values: impl IntoIterator<Item = &'a Value>) -> Result<Items, Cause> {
    let items: Items = values.into_iter().cloned().collect();
    if items.size() > MOST_VALUES {
        Err(Cause::TooManyItems)
    } else if items.depth() > MOST_LEVELS {
        Err(Cause::TooManyLevels)
    } else {
        Ok(items)
    }
}

/// Compares two lists item by item, and stops at the first difference.
pub(crate) fn equal(left: &[Value], right: &[Value]) -> Result<bool, Cause> {
    if left.len() != right.len() {
        return Ok(false);
    }
    let mut pairs = left.iter().zip(right).map(|(a, b)| Comparison::Equal.apply(a, b));
    pairs.find(|equal| *equal != Ok(true)).unwrap_or(Ok(true))
}
