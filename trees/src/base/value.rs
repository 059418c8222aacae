//! What messages carry and variables hold.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::{Duration, Real};

use super::amount::Amount;

/// The value of a message or a variable.
///
/// Two values are equal when they are of one kind and the same: `1` is not `1.0`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Value {
    /// A 64-bit integer.
    Integer(i64),
    /// A real number.
    Real(#[serde(serialize_with = "one_zero")] f64),
    /// `true` or `false`.
    Bool(bool),
    /// Text.
    Text(Text),
    /// A length of time.
    Duration(Duration),
    /// Values in a row that grows and shrinks, such as a queue.
    List(Items),
    /// A few values that belong together.
    Tuple(Items),
    /// Some real in an interval: a measurement, or what the interval method computes.
    Reals(Box<Real>),
    /// Some duration from the first to the second, which is longer. It comes as `Reals` do.
    Durations(Box<(Duration, Duration)>),
    /// A duration or a number that is computed exactly from times or measurements.
    Amount(Amount),
}

/// The values in a list or a tuple. It is cheap to clone, and dereferences to a slice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Items(Arc<SizedItems>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct SizedItems {
    size: usize,
    depth: usize,
    has_amount: bool,
    values: Box<[Value]>,
}

impl Items {
    fn write(&self, out: &mut fmt::Formatter<'_>, open: &str, close: &str) -> fmt::Result {
        out.write_str(open)?;
        for (index, value) in self.iter().enumerate() {
            write!(out, "{}{value}", if index == 0 { "" } else { ", " })?;
        }
        out.write_str(close)
    }
}

/// What the other ffdevs crates need of an [`Items`].
#[ext(ItemsInternals)]
pub impl Items {
    /// How many values it holds, at all levels. Shared ones count each time.
    fn size(&self) -> usize {
        self.0.size
    }

    /// How many levels it has: 1 with no list or tuple inside.
    fn depth(&self) -> usize {
        self.0.depth
    }
}

impl serde::Serialize for Items {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.values.serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Items {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<Value>::deserialize(deserializer).map(Self::from_iter)
    }
}

impl Deref for Items {
    type Target = [Value];
    fn deref(&self) -> &[Value] {
        &self.0.values
    }
}

impl<T: Into<Value>> FromIterator<T> for Items {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let values: Box<[Value]> = values.into_iter().map(Into::into).collect();
        let inner = values.iter().filter_map(Value::as_items);
        let size = inner.clone().map(Self::size).fold(values.len(), usize::saturating_add);
        let depth = 1 + inner.map(Self::depth).max().unwrap_or(0);
        let has_amount = values.iter().any(Value::has_amount);
        Self(Arc::new(SizedItems { size, depth, has_amount, values }))
    }
}

/// Text that is cheap to clone. It dereferences to `str`.
#[derive(
    Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Text(Arc<String>);

impl Deref for Text {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(Arc::new(text))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Value {
    /// The integer, if it is one.
    pub fn as_integer(&self) -> Option<i64> {
        if let Self::Integer(integer) = self { Some(*integer) } else { None }
    }

    /// The text, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// What it holds, if it is a list or a tuple.
    pub fn as_items(&self) -> Option<&Items> {
        if let Self::List(items) | Self::Tuple(items) = self { Some(items) } else { None }
    }

    /// Whether it is an amount, or a list or a tuple with one inside.
    #[doc(hidden)]
    #[inline]
    pub fn has_amount(&self) -> bool {
        match self {
            Self::Amount(_) => true,
            Self::List(items) | Self::Tuple(items) => items.0.has_amount,
            _ => false,
        }
    }
}

/// The bits of a real, with the two zeros as one.
fn bits(real: f64) -> u64 {
    (real + 0.0).to_bits()
}

/// Equal values must have equal bytes, or equal states would not merge.
fn one_zero<S: serde::Serializer>(real: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(real + 0.0)
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => bits(*a) == bits(*b),
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Duration(a), Self::Duration(b)) => a == b,
            (Self::List(a), Self::List(b)) | (Self::Tuple(a), Self::Tuple(b)) => a == b,
            (Self::Reals(a), Self::Reals(b)) => a == b,
            (Self::Durations(a), Self::Durations(b)) => a == b,
            (Self::Amount(a), Self::Amount(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Integer(integer) => integer.hash(hasher),
            Self::Real(real) => bits(*real).hash(hasher),
            Self::Bool(truth) => truth.hash(hasher),
            Self::Text(text) => text.hash(hasher),
            Self::Duration(duration) => duration.hash(hasher),
            Self::List(items) | Self::Tuple(items) => items.hash(hasher),
            Self::Reals(real) => real.hash(hasher),
            Self::Durations(ends) => ends.hash(hasher),
            Self::Amount(amount) => amount.hash(hasher),
        }
    }
}

/// As the `.devs` language writes it: `3`, `3.0`, `true`, `"white"`, `1.5 s`, `[1, 2]`, `(1, "a")`.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(out),
            Self::Real(real) => write!(out, "{:?}", real + 0.0),
            Self::Bool(truth) => truth.fmt(out),
            Self::Text(text) => write!(out, "{:?}", &**text),
            Self::Duration(duration) => duration.fmt(out),
            Self::List(items) => items.write(out, "[", "]"),
            Self::Tuple(items) => items.write(out, "(", ")"),
            Self::Reals(real) => real.fmt(out),
            Self::Durations(ends) => write!(out, "[{}, {}]", ends.0, ends.1),
            Self::Amount(amount) => amount.fmt(out),
        }
    }
}

macro_rules! conversions {
    ($($from:ty => $kind:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                Self::$kind(value.into())
            }
        }
    )*};
}

conversions!(i64 => Integer, i32 => Integer, u32 => Integer, f64 => Real, bool => Bool);
conversions!(Text => Text, &str => Text, String => Text, Duration => Duration);
conversions!(Amount => Amount, &Amount => Amount);
