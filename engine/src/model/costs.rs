//! What a state tells the real-time scheduler: its deadline, and what its functions cost.

use std::fmt;

use ffdevs_intervals::Duration;

/// One of the three functions of an [`Atomic`](crate::Atomic) that take time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    /// [`Atomic::output`](crate::Atomic::output).
    Output,
    /// [`Atomic::internal`](crate::Atomic::internal).
    Internal,
    /// [`Atomic::external`](crate::Atomic::external).
    Input,
}

impl Function {
    pub(crate) const ALL: [Self; 3] = [Self::Output, Self::Internal, Self::Input];

    /// The function that displays as `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|function| function.name() == name)
    }

    fn name(self) -> &'static str {
        ["output", "internal", "input"][self as usize]
    }
}

/// `output`, `internal` or `input`.
impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// The least and the greatest time that some work takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct CostRange {
    pub(crate) least: Duration,
    pub(crate) most: Duration,
}

impl CostRange {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { least: sum(self.least, other.least), most: sum(self.most, other.most) }
    }
}

/// The sum of two durations. It saturates, but only far past any time that a run can reach.
pub(crate) fn sum(one: Duration, other: Duration) -> Duration {
    Duration::from_nanos(one.as_nanos().saturating_add(other.as_nanos()))
}

/// How long a function takes. A [`Duration`] converts into an exact cost.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Cost(pub(crate) Result<CostRange, Box<str>>);

impl Cost {
    /// No time at all.
    pub const FREE: Self = Self(Ok(CostRange { least: Duration::ZERO, most: Duration::ZERO }));

    /// Any duration from `least` to `most`, drawn anew for each task. A negative or reversed
    /// window fails the branch.
    #[inline]
    pub fn between(least: Duration, most: Duration) -> Self {
        if least < Duration::ZERO {
            Self::failed(format_args!("the cost {least} is negative"))
        } else if most < least {
            Self::failed(format_args!("the window [{least}, {most}] is reversed"))
        } else {
            Self(Ok(CostRange { least, most }))
        }
    }

    /// No cost can be given. The branch ends, and is reported with this cause.
    #[cold]
    pub fn failed(cause: impl ToString) -> Self {
        Self(Err(cause.to_string().into()))
    }
}

impl From<Duration> for Cost {
    fn from(duration: Duration) -> Self {
        Self::between(duration, duration)
    }
}

/// How long after a state is entered its output task must have finished. A [`Duration`] converts
/// into one.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Deadline(pub(crate) Result<Option<Duration>, Box<str>>);

impl Deadline {
    /// The task is never late.
    pub const NONE: Self = Self(Ok(None));

    /// No deadline can be given. The branch ends, and is reported with this cause.
    #[cold]
    pub fn failed(cause: impl ToString) -> Self {
        Self(Err(cause.to_string().into()))
    }
}

impl From<Duration> for Deadline {
    fn from(duration: Duration) -> Self {
        if duration < Duration::ZERO {
            Self::failed(format_args!("the deadline {duration} is negative"))
        } else {
            Self(Ok(Some(duration)))
        }
    }
}
