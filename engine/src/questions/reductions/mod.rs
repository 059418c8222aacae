//! Ways to answer a question with less search. Each is exact, or notices where it would not be and
//! leaves the question to the plain search.

mod claims;
mod groups;
mod rules;
mod symmetry;

pub(crate) use self::groups::Groups;
