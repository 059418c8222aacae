//! Names in the order of their declaration, each found in constant time.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use foldhash::HashMap;

use crate::language::syntax::{Name, Source};

#[derive(Default)]
pub(crate) struct Names<'a> {
    /// What one of them is called in a message: "state".
    noun: &'static str,
    in_order: Vec<Name<'a>>,
    places: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    /// Refuses a name that comes twice.
    pub(crate) fn new(
        source: &Source,
        noun: &'static str,
        names: impl IntoIterator<Item = Name<'a>>,
    ) -> Result<Self, Diagnostic> {
        let in_order: Vec<_> = names.into_iter().collect();
        let mut places = HashMap::default();
        for (place, name) in in_order.iter().enumerate() {
            if let Some(first) = places.insert(name.text, place) {
                let cause = format!("the {noun} {} is given twice", quoted(name.text));
                let help = format!("the first is on line {}", in_order[first].span.line);
                return Err(source.error(name.span, cause).help(help));
            }
        }
        Ok(Self { noun, in_order, places })
    }

    pub(crate) fn place(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    pub(crate) fn at(&self, place: usize) -> Name<'a> {
        self.in_order[place]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &'a str> {
        self.in_order.iter().map(|name| name.text)
    }

    /// The place of a name that `owner` should have.
    pub(crate) fn find(
        &self,
        source: &Source,
        owner: &str,
        name: Name<'_>,
    ) -> Result<usize, Diagnostic> {
        let unknown = || self.unknown(owner, name.text, |cause| source.error(name.span, cause));
        self.place(name.text).ok_or_else(unknown)
    }

    /// Says that `owner` has no such name, and offers the nearest.
    pub(crate) fn unknown(
        &self,
        owner: &str,
        name: &str,
        error: impl FnOnce(String) -> Diagnostic,
    ) -> Diagnostic {
        let cause = format!("{} has no {} {}", quoted(owner), self.noun, quoted(name));
        error(cause).suggesting(name, &format!("{}s", self.noun), self.iter())
    }
}
