//! The signals that a capture declares, and the names by which `--edges` finds them.

use crate::base::{Diagnostic, DiagnosticInternals, MOST_LISTED, listed_up_to, quoted};

/// Of signals and scopes together. Each takes about 100 bytes, however short its declaration.
pub(super) const MOST_SIGNALS: usize = 5_000_000;

/// In bytes.
const LONGEST_PATH: usize = 1 << 16;

/// Why `--edges` cannot take a Verilog `event`.
pub(super) const EVENT: &str =
    "it is a Verilog event, which has no level; dump a bit that it flips";

#[derive(Default)]
pub(crate) struct Signals {
    signals: Vec<Signal>,
    scopes: Vec<Scope>,
    /// The scope that is being declared.
    open: Option<usize>,
}

struct Scope {
    name: Box<str>,
    parent: Option<usize>,
    /// That of its path, in bytes.
    length: usize,
}

struct Signal {
    /// With its bits, if it is declared with them: `data[7:0]`.
    name: Box<str>,
    scope: Option<usize>,
    /// What its format knows it by, or why it cannot be read. Two names of one wire have one id.
    id: Result<usize, &'static str>,
}

impl Signals {
    pub(super) fn enter(&mut self, name: &str) -> Result<(), Diagnostic> {
        let length = self.check_room(name)?;
        self.scopes.push(Scope { name: name.into(), parent: self.open, length });
        self.open = Some(self.scopes.len() - 1);
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.open = self.open.and_then(|scope| self.scopes[scope].parent);
    }

    /// Declares a signal in the open scope.
    pub(super) fn add(
        &mut self,
        name: &str,
        id: Result<usize, &'static str>,
    ) -> Result<(), Diagnostic> {
        self.check_room(name)?;
        self.signals.push(Signal { name: name.replace(" [", "[").into(), scope: self.open, id });
        Ok(())
    }

    /// Returns the length of the path that this name would have.
    fn check_room(&self, name: &str) -> Result<usize, Diagnostic> {
        let length = self.open.map_or(0, |scope| self.scopes[scope].length + 1) + name.len();
        let cause = if length > LONGEST_PATH {
            format!("a signal's path is longer than the limit of {LONGEST_PATH} bytes")
        } else if self.signals.len() + self.scopes.len() >= MOST_SIGNALS {
            format!("the capture has more than the limit of {MOST_SIGNALS} signals and scopes")
        } else {
            return Ok(length);
        };
        Err(Diagnostic::new(cause).help("dump only the part of the design that matters"))
    }

    /// The names of the scopes around a signal, from the innermost.
    fn scopes_of(&self, signal: &Signal) -> impl Iterator<Item = &str> {
        let scopes = std::iter::successors(signal.scope, |&scope| self.scopes[scope].parent);
        scopes.map(|scope| &*self.scopes[scope].name).filter(|name| !name.is_empty())
    }

    fn path(&self, signal: &Signal) -> String {
        let mut names: Vec<_> = [&*signal.name].into_iter().chain(self.scopes_of(signal)).collect();
        names.reverse();
        names.join(".")
    }

    /// Each signal's path, and its id if it can be read.
    pub(crate) fn all(&self) -> impl ExactSizeIterator<Item = (String, Option<usize>)> {
        self.signals.iter().map(|signal| (self.path(signal), signal.id.ok()))
    }

    pub(super) fn listed(&self) -> String {
        match self.signals.len() {
            0 => "it has no signals".into(),
            _ => {
                format!("its signals are {}", listed_up_to(MOST_LISTED, self.all().map(|it| it.0)))
            }
        }
    }

    /// Whether `typed` is this signal's whole path (`true`) or the end of it (`false`). The range
    /// of a bus may be left out.
    fn fit(&self, signal: &Signal, typed: &str, is_same: fn(&str, &str) -> bool) -> Option<bool> {
        let before = |text: &str, end: &str| {
            let start = text.len().checked_sub(end.len())?;
            is_same(text.get(start..)?, end).then_some(start)
        };
        let mut start =
            before(typed, &signal.name).or_else(|| before(typed, without_range(&signal.name)))?;
        let mut scopes = self.scopes_of(signal);
        while start > 0 {
            start = before(typed[..start].strip_suffix('.')?, scopes.next()?)?;
        }
        Some(scopes.next().is_none())
    }

    /// The signals that a name can mean. The same case wins over another, and then a whole path
    /// over the end of one.
    fn meant_by(&self, typed: &str) -> Vec<&Signal> {
        for is_same in [|one: &str, other: &str| one == other, str::eq_ignore_ascii_case] {
            let fits =
                self.signals.iter().filter_map(|it| Some((self.fit(it, typed, is_same)?, it)));
            let fits: Vec<_> = fits.collect();
            if let Some(best) = fits.iter().map(|(is_whole, _)| *is_whole).max() {
                return fits.into_iter().filter(|it| it.0 == best).map(|it| it.1).collect();
            }
        }
        Vec::new()
    }

    pub(super) fn has(&self, typed: &str) -> bool {
        !self.meant_by(typed).is_empty()
    }

    /// The id of the one signal that `--edges` means by this name.
    pub(crate) fn find(&self, typed: &str) -> Result<usize, Diagnostic> {
        let refuse = |why: &str| {
            Diagnostic::new(format!("`--edges` names the signal {}, {why}", quoted(typed)))
        };
        let meant = self.meant_by(typed);
        let Some(first) = meant.first() else {
            let last = without_range(typed.rsplit('.').next().unwrap_or(typed)).to_lowercase();
            let is_near = |signal: &&Signal| {
                let name = without_range(&signal.name).to_lowercase();
                name.len().abs_diff(last.len()) <= 1 && strsim::osa_distance(&name, &last) <= 1
            };
            let near = self.signals.iter().filter(is_near).take(3).map(|it| quoted(&self.path(it)));
            let near = near.collect::<Vec<_>>().join(" or ");
            let help =
                if near.is_empty() { self.listed() } else { format!("did you mean {near}?") };
            return Err(refuse("which is not there").help(help));
        };
        if meant.iter().any(|other| other.id != first.id) {
            let paths = listed_up_to(MOST_LISTED, meant.iter().map(|it| self.path(it)));
            return Err(refuse("which is there more than once")
                .help(format!("give more of its path: {paths}")));
        }
        first.id.map_err(|why| refuse("which cannot be read").help(why))
    }
}

/// `data`, for `data[7:0]`. One bit, such as `data[3]`, keeps its number.
fn without_range(name: &str) -> &str {
    match name.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        Some((bare, range)) if range.contains(':') && !bare.is_empty() => bare,
        _ => name,
    }
}
