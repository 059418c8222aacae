//! The order that spans give their rows, once all logs are read.
//!
//! A span starts no earlier than its parent, and ends no earlier than it starts. A client ends no
//! earlier than its server. Where flags have dropped a row, the links lead through it: with the
//! middle of three generations dropped, the child still starts no earlier than its grandparent.

mod parents;

use crate::base::{Remarks, WarningKind, counted_from, quoted};
use crate::columns::Span;
use crate::flags::Flags;
use crate::rows::{Rows, SpanRows};
use parents::Parent;

/// The index of a span, and [`START`] or [`END`].
type Moment = (usize, usize);

const START: usize = 0;
const END: usize = 1;

/// Adds the links between the rows of spans to their causes.
pub(super) fn add(rows: &mut Rows, flags: &Flags<'_>, remarks: &mut Remarks) {
    let SpanRows { logs, places } = std::mem::take(&mut rows.spans);
    if logs.is_empty() {
        return;
    }
    let spans: Vec<_> = logs.iter().flat_map(|spans| spans.iter()).collect();
    let (parents, repeats) = parents::find(&spans);
    let mut linker = Linker { spans: &spans, places: &places, contradicted: vec![], cut: vec![] };
    let links = linker.links(&parents);
    let pairs = &mut rows.causes.pairs;
    pairs.extend(links.into_iter().filter_map(|link| linker.pair(link)));
    pairs.sort_unstable();
    pairs.dedup();

    let described = |indices: &[usize], noun| {
        let first = quoted(&spans[*indices.iter().min()?].id);
        Some(counted_from(indices.len(), noun, &format!("span {first}")))
    };
    let having = |parent| Vec::from_iter((0..spans.len()).filter(|&it| parents[it] == parent));
    if let Some(links) = described(&linker.contradicted, "link") {
        let message = format!(
            "dropped {links} between two rows of one clock, whose stamps are in the other order"
        );
        remarks.warn(WarningKind::DROPPED_LINKS, message);
    }
    if let Some(spans) = described(&having(Parent::Ambiguous), "span") {
        let message =
            format!("there is no link to the parent of {spans}, since several spans have its id");
        remarks.warn(WarningKind::DROPPED_LINKS, message);
    }
    if let Some(links) = described(&linker.cut, "link") {
        let message = format!(
            "the flags drop a row of {links} between clocks; the order that follows for kept rows \
             stays, but the offsets may be looser than the whole log allows"
        );
        remarks.warn_if(flags.named_clocks().next().is_some(), WarningKind::DROPPED_LINKS, message);
    }
    if let Some(spans) = described(&repeats, "span") {
        let message =
            format!("the rows of {spans} are there again, with the same id, clock and times");
        remarks.warn(WarningKind::DOUBTFUL_SOURCE, message);
    }
    if let Some(spans) = described(&having(Parent::Absent), "span") {
        remarks.note(format!("no log has the parent of {spans}"));
    }
}

struct Linker<'a> {
    spans: &'a [&'a Span],
    places: &'a [[Option<usize>; 2]],
    /// For each link that its own clock contradicts, the span of its later row.
    contradicted: Vec<usize>,
    /// The same for each link between two clocks of which a row is dropped.
    cut: Vec<usize>,
}

impl Linker<'_> {
    fn place(&self, (span, side): Moment) -> Option<usize> {
        self.places[span][side]
    }

    /// Whether both have a time, and their own clock does not put them in the other order.
    fn admits(&mut self, [earlier, later]: [Moment; 2]) -> bool {
        let [one, other] = [earlier, later].map(|(span, _)| self.spans[span]);
        let Some((first, second)) = one.times[earlier.1].zip(other.times[later.1]) else {
            return false;
        };
        let is_contradicted = one.clock == other.clock && first > second;
        self.contradicted.extend(is_contradicted.then_some(later.0));
        !is_contradicted
    }

    /// As [`admits`](Self::admits), for a link that the log itself has.
    fn has(&mut self, link: [Moment; 2]) -> bool {
        let (is_admitted, [one, other]) = (self.admits(link), link.map(|it| self.spans[it.0]));
        let is_cut = one.clock != other.clock && link.iter().any(|it| self.place(*it).is_none());
        self.cut.extend((is_admitted && is_cut).then_some(link[1].0));
        is_admitted
    }

    /// Each link as its earlier and its later moment. The earlier is a kept row.
    fn links(&mut self, parents: &[Parent]) -> Vec<[Moment; 2]> {
        let above = parents.iter().enumerate().map(|(span, parent)| match *parent {
            Parent::Client(parent) | Parent::Other(parent) => {
                self.has([(parent, START), (span, START)]).then_some(parent)
            }
            _ => None,
        });
        let above: Vec<_> = above.collect();
        let (starts, mut links) = (self.kept_starts(&above), Vec::new());
        for (span, parent) in parents.iter().enumerate() {
            let before_start = above[span].and_then(|parent| starts[parent]);
            let before_end = starts[span].filter(|_| self.has([(span, START), (span, END)]));
            links.extend(before_start.map(|it| [it, (span, START)]));
            links.extend(before_end.map(|it| [it, (span, END)]));
            if let Parent::Client(client) = *parent
                && self.has([(span, END), (client, END)])
            {
                let end = self.place((span, END)).map(|_| (span, END)).or(before_end);
                links.extend(end.map(|it| [it, (client, END)]));
            }
        }
        links
    }

    /// For each span: its own start if that is kept, and else the nearest kept one above it.
    fn kept_starts(&self, above: &[Option<usize>]) -> Vec<Option<Moment>> {
        let own = |span| self.place((span, START)).map(|_| (span, START));
        let mut starts: Vec<_> = (0..above.len()).map(own).collect();
        let mut is_settled: Vec<_> = starts.iter().map(Option::is_some).collect();
        for first in 0..above.len() {
            let (mut path, mut next) = (Vec::new(), Some(first));
            // A span is settled as it is passed, so parents that form a loop end the walk too.
            while let Some(span) = next.filter(|&it| !std::mem::replace(&mut is_settled[it], true))
            {
                path.push(span);
                next = above[span];
            }
            let found = next.and_then(|span| starts[span]);
            path.into_iter().for_each(|span| starts[span] = found);
        }
        starts
    }

    /// The places of a link's later and earlier row, if both are kept. A link that leads through
    /// dropped rows can come back to its own clock, so it is tested again.
    fn pair(&mut self, link: [Moment; 2]) -> Option<(usize, usize)> {
        let pair = self.place(link[1]).zip(self.place(link[0]))?;
        (pair.0 != pair.1 && self.admits(link)).then_some(pair)
    }
}
