//! What a whole log says of its rows' times, and the part of it that binds each key.
//!
//! Rows of different keys are linked by the order of a source, by `after`, and by a clock that they
//! share. All of these bound the difference of two unknowns. So the choices of times that the log
//! allows for one key's rows are given by the tightest such bounds among those rows, which are the
//! shortest paths in a graph.
//!
//! | file | does |
//! |---|---|
//! | `chains` | tightens rows by their sources' order, which is all that most logs need |
//! | `graph` | the graph, and each unknown's bounds against the clocks' offsets |
//! | `paths` | the bounds between one key's rows that lead through other keys' rows |
//! | `projection` | writes those bounds in the terms of one key's scenario |
//! | `mend` | says what would mend rows that contradict each other |

mod chains;
mod graph;
mod mend;
mod paths;
mod projection;

use ffdevs_engine::internal::differences::{Edges, Limit, Node};
use ffdevs_engine::internal::{Narrowing, Window};
use ffdevs_engine::{Duration, Time};
use foldhash::HashMap;

use super::clocks::Clocks;
use crate::rows::{Row, Unmatched};
use graph::Graph;
use paths::PathFinder;

/// Times farther from 0 than this are refused by the engine, so they are no horizon for others.
const FARTHEST: u64 = i64::MAX as u64 / 2;

/// The rows of a log, with all that links them.
pub(super) struct WholeLog<'a> {
    rows: &'a [Row],
    /// Each row's key, or nothing if there is one key.
    keys: &'a [u32],
    /// Each key's time 0, as `Calendar::absolute` counts it.
    origins: &'a [i128],
    /// Each pair of a row and a row that it cannot precede.
    causes: &'a [(usize, usize)],
    clocks: &'a Clocks,
    /// For each row, the most nanoseconds that its clock can have drifted since its first row. It
    /// is empty if no clock drifts.
    drifted: Vec<i64>,
}

/// Which rows of a source keep their order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    AcrossKeys,
    WithinKeys,
}

/// Rows that no choice of times puts in their order.
pub(super) struct Contradiction(pub(super) Vec<usize>);

/// The tightest bounds on the times of some rows.
pub(super) struct Solution {
    /// The bounds that sources' order has tightened, by the rows' own clocks.
    tightened: HashMap<usize, [Limit; 2]>,
    graph: Option<(Graph, PathFinder)>,
    /// Whether anything links the rows of two keys.
    is_linked: bool,
    /// Whether the graph was too large to solve, so that some bounds are missing.
    is_loose: bool,
}

impl<'a> WholeLog<'a> {
    pub(super) fn new(
        rows: &'a [Row],
        (keys, origins): (&'a [u32], &'a [i128]),
        causes: &'a [(usize, usize)],
        clocks: &'a Clocks,
    ) -> Self {
        let mut log = Self { rows, keys, origins, causes, clocks, drifted: Vec::new() };
        if clocks.has_drift() {
            let (mut drifted, mut lasts) = (vec![0_i64; rows.len()], vec![None; clocks.len()]);
            for row in log.by_logged_time(0..rows.len()) {
                let Some(clock) = log.clock(row) else { continue };
                if let Some(last) = lasts[clock].replace(row) {
                    let change = clocks[clock].change_in(log.logged(row) - log.logged(last));
                    drifted[row] = drifted[last].saturating_add(change);
                }
            }
            log.drifted = drifted;
        }
        log
    }

    fn key(&self, row: usize) -> u32 {
        self.keys.get(row).copied().unwrap_or(0)
    }

    fn origin(&self, row: usize) -> i128 {
        self.origins[self.key(row) as usize]
    }

    /// The index of a row's clock, if that has an offset or a drift.
    fn clock(&self, row: usize) -> Option<usize> {
        self.clocks.find(self.rows[row].clock())
    }

    /// Whether the row's clock has one offset throughout.
    fn is_steady(&self, row: usize) -> bool {
        self.drifted.is_empty() || self.clock(row).is_none_or(|it| self.clocks[it].drift.is_none())
    }

    fn drifted(&self, row: usize) -> i128 {
        self.drifted.get(row).copied().unwrap_or(0).into()
    }

    /// The middle of a row's bounds.
    fn logged(&self, row: usize) -> i128 {
        let Row { earliest, latest, .. } = self.rows[row];
        self.origin(row) + i128::from(earliest.as_nanos().midpoint(latest.as_nanos()))
    }

    fn by_logged_time(&self, rows: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut rows: Vec<_> = rows.collect();
        rows.sort_by_key(|&row| self.logged(row));
        rows
    }

    /// As logged: the bound on a row's time less its offset, and that on the negative of this.
    fn limits(&self, row: usize) -> [Limit; 2] {
        let (Row { earliest, latest, open, .. }, origin) = (&self.rows[row], self.origin(row));
        let [earliest, latest] = [earliest, latest].map(|end| origin + i128::from(end.as_nanos()));
        [Limit::new(latest, open[1]), Limit::new(-earliest, open[0])]
    }

    /// The window of a row with these limits. It is input number `input` of its key.
    fn window(&self, row: usize, input: usize, [above, below]: [Limit; 2]) -> Window {
        let ends = [-below.nanos(), above.nanos()];
        let ends = ends.map(|end| Time::from_nanos((end - self.origin(row)) as i64));
        Window { input, ends, open: [below.is_strict(), above.is_strict()] }
    }

    /// Solves the bounds among these rows, which are in file order.
    pub(super) fn solve(&self, rows: &[usize], order: Order) -> Result<Solution, Contradiction> {
        let neighbours = chains::neighbours(self, rows, order);
        let tightened = chains::tighten(self, &neighbours)?;
        let links = graph::links(self, rows, &neighbours);
        let crosses = |&(one, other): &(usize, usize)| self.key(one) != self.key(other);
        let is_linked = neighbours.iter().chain(&links).any(crosses) || !self.clocks.is_empty();
        let mut solution = Solution { tightened, graph: None, is_linked, is_loose: false };
        if !links.is_empty() {
            let graph = Graph::solve(self, rows, &neighbours, &links)?;
            solution.is_loose = graph.is_none();
            solution.graph = graph.map(|graph| {
                let finder = PathFinder::new(&graph);
                (graph, finder)
            });
        }
        Ok(solution)
    }

    /// The latest time that one of these rows can have. The solution need not cover them all.
    pub(super) fn horizon<'u>(
        &self,
        rows: impl Iterator<Item = usize>,
        unmatched: impl Iterator<Item = &'u Unmatched>,
        solution: Option<&Solution>,
    ) -> Option<i128> {
        let graph = solution.and_then(|it| it.graph.as_ref()).map(|(graph, _)| graph);
        let most_offset = |row| {
            let given = self.clock(row).map_or(0, |it| self.clocks[it].most()) + self.drifted(row);
            graph.and_then(|graph| graph.most_offset(row)).unwrap_or(given)
        };
        let (mut horizon, mut lasts) = (None, vec![None; self.clocks.len()]);
        for row in rows {
            let tightened = solution.and_then(|it| it.tightened.get(&row).copied());
            let by_clock = || tightened.unwrap_or(self.limits(row))[0].nanos() + most_offset(row);
            let latest = graph.and_then(|graph| graph.latest(row)).unwrap_or_else(by_clock);
            if (latest - self.origin(row)).unsigned_abs() < FARTHEST.into() {
                horizon = horizon.max(Some(latest));
            }
            if let Some(clock) = self.clock(row) {
                lasts[clock] = lasts[clock].max(Some((self.logged(row), row)));
            }
        }
        let unmatched = unmatched.filter(|row| row.latest.as_nanos().unsigned_abs() < FARTHEST);
        let ends = unmatched.map(|row| {
            let [earliest, latest] = [row.earliest, row.latest].map(|it| row.calendar.absolute(it));
            let offset = self.clocks.find(row.clock.as_deref()).map(|clock| match lasts[clock] {
                Some((logged, last)) => {
                    let since = (earliest.midpoint(latest) - logged).max(0);
                    most_offset(last) + i128::from(self.clocks[clock].change_in(since))
                }
                None => self.clocks[clock].most(),
            });
            latest + offset.unwrap_or(0)
        });
        horizon.max(ends.max())
    }

    /// What the whole log adds to the scenario of one key's rows, and whether that is all of it.
    pub(super) fn narrowing(&self, rows: &[usize], solution: &mut Solution) -> (Narrowing, bool) {
        let (mut narrowing, mut is_exact) = (Narrowing::default(), true);
        if !solution.is_linked {
            return (narrowing, is_exact);
        }
        match &mut solution.graph {
            Some((graph, finder)) => {
                is_exact = projection::project(self, rows, graph, finder, &mut narrowing);
            }
            None => {
                let windows = rows.iter().enumerate().filter_map(|(input, &row)| {
                    Some(self.window(row, input, *solution.tightened.get(&row)?))
                });
                narrowing.windows = windows.collect();
            }
        }
        narrowing.drifted = self.drifts(rows);
        (narrowing, is_exact && !solution.is_loose)
    }

    /// How far the clock of each of these rows can have drifted, or nothing if none can.
    pub(super) fn drifts(&self, rows: &[usize]) -> Vec<Duration> {
        let has_some = rows.iter().any(|&row| self.drifted(row) > 0);
        rows.iter()
            .filter(|_| has_some)
            .map(|&row| Duration::from_nanos(self.drifted[row]))
            .collect()
    }
}
