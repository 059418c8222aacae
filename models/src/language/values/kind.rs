//! The kinds of values, and sets of them for what is known on loading.

use std::fmt;

use ffdevs_engine::{Duration, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Integer,
    Real,
    Bool,
    Text,
    Duration,
    List,
    Tuple,
    /// One that the engine has and the language has not. No operator takes it.
    Foreign,
}

impl Kind {
    pub(crate) fn of(value: &Value) -> Self {
        match value {
            Value::Integer(_) => Self::Integer,
            Value::Real(_) | Value::Reals(_) => Self::Real,
            Value::Bool(_) => Self::Bool,
            Value::Text(_) => Self::Text,
            Value::Duration(_) | Value::Durations(_) => Self::Duration,
            Value::Amount(amount) if amount.is_duration() => Self::Duration,
            Value::Amount(_) => Self::Real,
            Value::List(_) => Self::List,
            Value::Tuple(_) => Self::Tuple,
            _ => Self::Foreign,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Integer => "an integer",
            Self::Real => "a real",
            Self::Bool => "a truth value",
            Self::Text => "text",
            Self::Duration => "a duration",
            Self::List => "a list",
            Self::Tuple => "a tuple",
            Self::Foreign => "a value of an unknown kind",
        })
    }
}

thread_local! {
    /// A value of each kind, on which an operator can fail only because of the kind.
    static SAMPLES: [Value; 7] =
        [1.into(), 1.0.into(), true.into(), "".into(), Duration::from_nanos(1).into(), Value::List([1].into_iter().collect()), Value::Tuple([1, 1].into_iter().collect())];
}

/// The kinds that an expression can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kinds(u8);

impl Kinds {
    /// A message can be of any kind, and a variable can change its kind.
    pub(crate) const ANY: Self = Self((1 << Kind::Foreign as u8) - 1);

    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The kinds of these values.
    pub(crate) fn of(values: &[Value]) -> Self {
        values.iter().fold(Self::NONE, |kinds, value| kinds.or(Kind::of(value).into()))
    }

    /// A sample value of each kind in the set.
    pub(crate) fn samples(self) -> Vec<Value> {
        SAMPLES.with(|all| all.iter().filter(|it| self.contains(Kind::of(it))).cloned().collect())
    }

    pub(crate) fn contains(self, kind: Kind) -> bool {
        self.0 & Self::from(kind).0 != 0
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_number(self) -> bool {
        self.0 & !(Self::from(Kind::Integer).0 | Self::from(Kind::Real).0) == 0
    }

    /// The kinds that an operation can give, or `None` if it takes no pair of these.
    ///
    /// The operation is tried on a sample of each kind, so that loading and running cannot disagree
    /// about what is allowed.
    pub(crate) fn through(
        self,
        right: Self,
        operation: impl Fn(&Value, &Value) -> Option<Value>,
    ) -> Option<Self> {
        SAMPLES.with(|samples| {
            let of = |kinds: Self| samples.iter().filter(move |it| kinds.contains(Kind::of(it)));
            let pairs = of(self).flat_map(|a| of(right).map(move |b| (a, b)));
            let results = pairs.filter_map(|(a, b)| operation(a, b));
            results.map(|result| Self::from(Kind::of(&result))).reduce(Self::or)
        })
    }
}

impl From<Kind> for Kinds {
    fn from(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::ANY {
            return out.write_str("any value");
        }
        let kinds: Vec<_> = self.samples().iter().map(|it| Kind::of(it).to_string()).collect();
        out.write_str(&kinds.join(" or "))
    }
}
