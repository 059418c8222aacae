//! `--fail-on`, which says what gives exit status 1.

use clap::{Args, ValueEnum};
use ffdevs::{Answer, Concern};

use crate::process::status::Status;

#[derive(Args)]
pub(crate) struct FailOn {
    /// What gives exit status 1, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "fails,depends")]
    fail_on: Vec<Reason>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Reason {
    /// A violation or a miss, however the times fall
    Fails,
    /// One for some choices of times
    Depends,
    /// With no more rows, the verdict could still change after the horizon
    Pending,
    /// Any warning
    Warnings,
    /// The empty list.
    #[value(name = "", hide = true)]
    Nothing,
}

impl FailOn {
    pub(crate) fn concerns(&self) -> impl Iterator<Item = Concern> {
        self.fail_on.iter().filter_map(|reason| match reason {
            Reason::Fails => Some(Concern::Fails),
            Reason::Depends => Some(Concern::Depends),
            Reason::Pending => Some(Concern::Pending),
            Reason::Warnings => Some(Concern::Warnings),
            Reason::Nothing => None,
        })
    }

    pub(crate) fn status<T>(&self, answer: &Answer<T>) -> Status {
        match self.concerns().any(|concern| answer.has(concern)) {
            true => Status::Violated.found(),
            false => Status::complete(answer.is_complete()),
        }
    }
}
