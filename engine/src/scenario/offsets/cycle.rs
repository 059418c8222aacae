//! One cycle of rows that cannot all be in their order, and the least that mends the scenario. A
//! mend is for all cycles, and not only for the one that is named.

use std::fmt;

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Duration, Seconds};
use ffdevs_trees::internal::{Clock, Json, RowId, printable};

use super::ClockSystem;
use super::graph::{Cycle, Edge, Graph, Role, TooLarge};
use crate::scenario::differences::Limit;
use crate::scenario::ties::BILLION;

/// The most links that are named in one line, and in a whole answer.
const MOST_IN_LINE: usize = 4;
const MOST_LISTED: usize = 20;

/// Why no choice of times fits a scenario.
#[derive(Clone, Debug)]
pub(crate) struct Contradiction {
    /// In the order of the cycle: a row, and a row that cannot precede it.
    links: Vec<[NamedRow; 2]>,
    /// By how much the cycle's stamps miss that order. It is 0 if only an open end is in the way.
    gap: Seconds,
    /// Whether the bounds of the offsets have a part in it.
    rests_on_offsets: bool,
    offset: Option<WiderOffset>,
    /// In parts per billion. This and the uncertainty are for offsets that have no bounds.
    drift: Option<i64>,
    uncertainty: Option<Duration>,
}

#[derive(Clone, Debug)]
struct NamedRow {
    id: RowId,
    name: String,
    clock: Option<String>,
}

/// The least by which the offsets of some clocks must be widened, each way.
#[derive(Clone, Debug)]
struct WiderOffset {
    more: Duration,
    clocks: Vec<Clock>,
    is_for_all: bool,
}

/// The limit of an edge where the offsets have no bounds.
fn unbounded(edge: &Edge) -> Option<Limit> {
    (!matches!(edge.role, Role::Offset(_))).then_some(edge.limit)
}

fn widened(limit: Limit, applies: bool, nanos: i64) -> Limit {
    if applies { limit + Limit::new(nanos.into(), false) } else { limit }
}

impl ClockSystem<'_> {
    /// Why no choice of times fits, if none does. A mend that takes too long to find is left out.
    pub(crate) fn contradiction(&self) -> Result<Option<Contradiction>, TooLarge> {
        let Some(mut cycle) = self.graph.cycle(|edge| self.limit(edge))? else { return Ok(None) };
        // A cycle that no offsets mend is the deeper cause.
        if cycle.has_offset() {
            cycle = self.graph.cycle(unbounded)?.unwrap_or(cycle);
        }
        let (length, rests_on_offsets) = (cycle.length(|it| Some(it.limit)), cycle.has_offset());
        let gap = Seconds::from_attos(-length.map_or(0, Limit::nanos) * Seconds::NANO);
        let (offset, drift, uncertainty) = match rests_on_offsets {
            true => (self.wider_offset(&cycle), None, None),
            false => (None, self.least_drift(), self.more_uncertainty(&cycle)),
        };
        let links = self.links(&cycle);
        Ok(Some(Contradiction { links, gap, rests_on_offsets, offset, drift, uncertainty }))
    }

    fn links(&self, cycle: &Cycle) -> Vec<[NamedRow; 2]> {
        let ends = |step: &Vec<Edge>| self.graph.row(step[0].from).zip(self.graph.row(step[0].to));
        let mut links: Vec<_> = cycle.0.iter().filter_map(ends).collect();
        let first = (0..links.len()).min_by_key(|&place| links[place].0.index());
        links.rotate_left(first.unwrap_or(0));
        let named = |id: RowId| {
            let clock = self.legend.rows[id.index()].clock;
            let clock = clock.map(|clock| self.legend.clocks[clock as usize].name.clone());
            NamedRow { id, name: self.legend.row_name(id), clock }
        };
        links.into_iter().map(|(earlier, later)| [earlier, later].map(named)).collect()
    }

    /// It widens the offsets that were given if that can be enough, and else those of all clocks.
    fn wider_offset(&self, cycle: &Cycle) -> Option<WiderOffset> {
        let clocks = &self.legend.clocks;
        [self.scenario.offsets.len(), clocks.len()].into_iter().find_map(|count| {
            let more = self.graph.least(Some(cycle), Bound::RANGE / 2, |edge, more| {
                let applies = matches!(edge.role, Role::Offset(clock) if clock < count);
                Some(widened(self.limit(edge)?, applies, more))
            });
            let (more, is_for_all) = (Duration::from_nanos(more.ok()??), count == clocks.len());
            Some(WiderOffset { more, clocks: clocks[..count].to_vec(), is_for_all })
        })
    }

    /// The least drift for every clock that has less.
    fn least_drift(&self) -> Option<i64> {
        // A key's drift counts from rows that its scenario lacks.
        if self.scenario.narrowing.is_some() {
            return None;
        }
        // With the least of all drifts, each row has an unknown for its offset.
        let mut scenario = self.scenario.clone();
        let drifts = self.legend.clocks.iter().map(|clock| {
            let own = self.scenario.drifts.iter().find(|(name, _)| **name == *clock.name);
            (clock.name.as_str().into(), own.map_or(1, |(_, share)| 1.max(*share)))
        });
        scenario.drifts = drifts.collect();
        let graph = Graph::new(&self.legend, &scenario).ok()?;
        let least = graph.least(None, BILLION as i64 - 1, |edge, share| match edge.role {
            Role::Drift(gap) => {
                let change = (u128::from(gap) * share as u128).div_ceil(BILLION.into());
                Some(edge.limit.max(Limit::new(change as i128, false)))
            }
            _ => unbounded(edge),
        });
        least.ok()?
    }

    fn more_uncertainty(&self, cycle: &Cycle) -> Option<Duration> {
        let more = self.graph.least(Some(cycle), Bound::RANGE / 2, |edge, more| {
            Some(widened(unbounded(edge)?, edge.role == Role::Row, more))
        });
        more.ok()?.map(Duration::from_nanos)
    }
}

impl Contradiction {
    /// `by 0.3 s`.
    fn margin(&self) -> String {
        match self.gap == Seconds::ZERO {
            true => "just, by an open end".to_owned(),
            false => format!("by {} s", self.gap),
        }
    }

    /// The first links, and a last item that counts the others.
    fn listed(&self, most: usize) -> Vec<String> {
        let links = self.links.iter().take(most).map(|[one, other]| format!("{one} → {other}"));
        let more = self.links.len().saturating_sub(most);
        links.chain((more > 0).then(|| format!("and {more} more"))).collect()
    }

    /// A sentence on the least that mends the scenario, if that is known.
    pub(super) fn mend(&self) -> Option<String> {
        if let Some(offset) = &self.offset {
            return Some(format!("The least that mends it is {offset}"));
        }
        let drift = self.drift.map(|it| format!("a drift of {}ppm on every clock", ppm(it)));
        let uncertainty = (self.uncertainty)
            .map(|more| format!("{} s more uncertainty on every row", Seconds::from(more)));
        let either = drift.into_iter().chain(uncertainty).reduce(|a, b| format!("{a}, or {b}"))?;
        Some(format!("No offset mends it. The least with which some offsets fit is {either}"))
    }

    /// All of it, for a refusal.
    pub(super) fn in_one_line(&self) -> String {
        let (margin, links) = (self.margin(), self.listed(MOST_IN_LINE).join(", "));
        let mend = self.mend().map(|mend| format!(". {mend}")).unwrap_or_default();
        format!("One cycle that is impossible, {margin}: {links}{mend}")
    }

    /// Writes the members `cycle`, `gap` and `mend`.
    pub(crate) fn write(&self, json: &mut Json) {
        json.key("cycle").objects(&self.links, |json, link| {
            for (key, NamedRow { id, name, clock }) in ["earlier", "later"].into_iter().zip(link) {
                json.key(key).object(|json| {
                    json.key("input").plain(id.index() + 1);
                    json.key("row").text(name);
                    json.key("clock").or_null(clock.as_deref(), Json::text);
                });
            }
        });
        json.key("gap").plain(self.gap);
        json.key("mend").object(|json| {
            json.key("offset").or_null(self.offset.as_ref(), |json, offset| {
                json.object(|json| {
                    json.key("more").plain(Seconds::from(offset.more));
                    json.key("clocks").list(&offset.clocks, |json, it| json.text(&it.name));
                });
            });
            json.key("drift_ppm").or_null(self.drift.map(ppm), Json::plain);
            json.key("more_uncertainty").or_null(self.uncertainty.map(Seconds::from), Json::plain);
        });
    }
}

/// Parts per billion as parts per million, in exact decimals.
fn ppm(share: i64) -> String {
    let text = format!("{}.{:03}", share / 1_000, share % 1_000);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

impl fmt::Display for Contradiction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let within = if self.rests_on_offsets { " within the bounds that are given" } else { "" };
        writeln!(out, "No offsets fit{within}.\n")?;
        let margin = self.margin();
        writeln!(
            out,
            "One cycle that is impossible, {margin}. Each arrow leads to a row that is no earlier:"
        )?;
        self.listed(MOST_LISTED).iter().try_for_each(|link| writeln!(out, "  {link}"))?;
        self.mend().map_or(Ok(()), |mend| writeln!(out, "\n{mend}."))
    }
}

impl fmt::Display for NamedRow {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&printable(&self.name))?;
        self.clock.iter().try_for_each(|clock| write!(out, " on `{}`", printable(clock)))
    }
}

impl fmt::Display for WiderOffset {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whose = match &self.clocks[..] {
            [only] => format!("`{}`", printable(&only.name)),
            _ if self.is_for_all => "every clock".to_owned(),
            _ => "each clock that is given one".to_owned(),
        };
        let radius = self.clocks.first().map_or(Duration::ZERO, |clock| clock.most);
        if self.clocks.iter().all(|clock| (clock.least, clock.most) == (-radius, radius)) {
            write!(out, "an offset of ±{} s on {whose}", Seconds::from(radius + self.more))
        } else {
            write!(
                out,
                "an offset that is {} s wider each way on {whose}",
                Seconds::from(self.more)
            )
        }
    }
}
