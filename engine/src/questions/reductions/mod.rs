//! Ways to answer a question with less search. Each is exact, or notices where it would not be and
//! leaves the question to the plain search.

mod claims;
mod episodes;
mod groups;
mod rules;
mod samples;
mod serial;
mod symmetry;
mod undated;
mod unfollowed;

pub(crate) use self::episodes::UntilTooWide;
pub(crate) use self::groups::Groups;
pub(super) use self::unfollowed::needs_unfollowed;
