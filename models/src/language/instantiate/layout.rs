//! Runs the loops of one coupled model, to find its parts and wires.

use std::rc::Rc;

use ffdevs_engine::Value;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use foldhash::HashSet;

use crate::language::program::{Definition, End, Formula, Item, Network, Scope};
use crate::language::resolve::{Size, self_wired};
use crate::language::syntax::Source;
use crate::language::values::{Cause, Kind};

#[derive(Default)]
pub(super) struct Layout {
    pub(super) parts: Vec<Placed>,
    /// The two ends of each wire, as the engine writes them: `part.port`.
    pub(super) wires: Vec<(String, String)>,
}

pub(super) struct Placed {
    /// With its indices: `stage[3]`.
    pub(super) name: Rc<str>,
    pub(super) declaration: usize,
    /// The counters of the loops around its declaration.
    pub(super) counters: Vec<Value>,
}

pub(super) struct Unroller<'w, 'a> {
    pub(super) root: &'w Definition<'a>,
    pub(super) source: &'w Source,
    pub(super) network: &'w Network<'a>,
    /// The size of the whole model so far.
    pub(super) total: &'w mut Size,
    /// The end of a message about this coupled model.
    pub(super) in_part: &'w dyn Fn() -> String,
}

impl<'a> Unroller<'_, 'a> {
    pub(super) fn run(mut self, parameters: &mut Vec<Value>) -> Result<Layout, Diagnostic> {
        let (mut layout, mut names, own) =
            (Layout::default(), HashSet::default(), parameters.len());
        let (items, before) = (&self.network.items, *self.total);
        // Parts come first, since a wire may be written before its parts.
        self.each(items, parameters, &mut |this, item, values| {
            let &Item::Part(declaration) = item else { return Ok(()) };
            let indices = &this.network.parts[declaration].indices;
            let name: Rc<str> = this.name(declaration, indices, values)?.into();
            let span = this.network.names.at(declaration).span;
            let refuse = |cause| {
                this.source
                    .error(span, format!("the part {} {cause}{}", quoted(&name), (this.in_part)()))
            };
            if name.contains('-') {
                return Err(refuse("has a negative index"));
            } else if !names.insert(name.clone()) {
                return Err(refuse("is given twice").help("index it by the loop's counter"));
            }
            layout.parts.push(Placed { name, declaration, counters: values[own..].to_vec() });
            this.total.parts += 1;
            this.total.check(this.root)
        })?;
        // The loops run a second time for the wires. Reset the totals, so that they count once.
        (self.total.rounds, self.total.bytes) = (before.rounds, before.bytes);
        self.each(items, parameters, &mut |this, item, values| {
            let Item::Wire(ends) = item else { return Ok(()) };
            let [from, to] = ends.each_ref().map(|end| this.owner(end, values, &names));
            let (from, to) = (from?, to?);
            if let Some(part) = from.as_ref().filter(|_| from == to) {
                return Err(self_wired(this.source, part, ends));
            }
            let written = |part: Option<String>, end: &End<'_>| {
                part.map_or_else(|| end.port.to_owned(), |part| format!("{part}.{}", end.port))
            };
            layout.wires.push((written(from, &ends[0]), written(to, &ends[1])));
            Ok(())
        })?;
        Ok(layout)
    }

    /// Visits the items in order, once for each round of the loops around them.
    fn each(
        &mut self,
        items: &[Item<'a>],
        values: &mut Vec<Value>,
        visit: &mut impl FnMut(&mut Self, &Item<'a>, &[Value]) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        for item in items {
            let Item::Loop { range: [first, last], items, size } = item else {
                visit(self, item, values)?;
                continue;
            };
            let (first, last) = (self.integer(first, values)?, self.integer(last, values)?);
            let rounds = if last < first { 0 } else { last.abs_diff(first).saturating_add(1) };
            self.total.rounds = self.total.rounds.saturating_add(rounds);
            self.total.bytes = self.total.bytes.saturating_add(rounds.saturating_mul(*size));
            self.total.check(self.root)?;
            for counter in first..=last {
                values.push(counter.into());
                self.each(items, values, visit)?;
                values.pop();
            }
        }
        Ok(())
    }

    fn integer(&self, formula: &Formula, parameters: &[Value]) -> Result<i64, Diagnostic> {
        let value =
            Scope { parameters, ..Scope::default() }.at_load(self.source, formula, self.in_part)?;
        value.as_integer().ok_or_else(|| {
            let cause = Cause::Needed(Kind::Integer.into(), Kind::of(&value));
            self.source.error(formula.span, format!("{cause}{}", (self.in_part)()))
        })
    }

    fn name(
        &self,
        part: usize,
        indices: &[Formula],
        values: &[Value],
    ) -> Result<String, Diagnostic> {
        let base = self.network.names.at(part).text.to_owned();
        indices
            .iter()
            .try_fold(base, |name, index| Ok(format!("{name}[{}]", self.integer(index, values)?)))
    }

    /// The part that a wire ends at, unless that is the coupled model itself.
    fn owner(
        &self,
        end: &End<'_>,
        values: &[Value],
        names: &HashSet<Rc<str>>,
    ) -> Result<Option<String>, Diagnostic> {
        let Some((part, indices)) = &end.part else { return Ok(None) };
        let name = self.name(*part, indices, values)?;
        if names.contains(&*name) {
            return Ok(Some(name));
        }
        let cause = format!("there is no part {}{}", quoted(&name), (self.in_part)());
        Err(self.source.error(end.span, cause).help("a loop includes both its ends"))
    }
}
