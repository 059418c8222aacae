//! The rows of one source keep their order, so each is no earlier than any above it can be, and no
//! later than any below.

use foldhash::HashMap;

use super::{Contradiction, Limit, Order, WholeLog};

/// Each row that has one above it in its source, after that one: `(above, below)`, in file order.
pub(super) fn neighbours(log: &WholeLog<'_>, rows: &[usize], order: Order) -> Vec<(usize, usize)> {
    let mut lasts = HashMap::default();
    let pairs = rows.iter().filter_map(|&place| {
        let row = &log.rows[place];
        let key = (order == Order::WithinKeys).then(|| log.key(place));
        // Keys may give one source different clocks, whose stamps say nothing of each other.
        Some((lasts.insert((row.source.as_deref()?, row.clock(), key), place)?, place))
    });
    pairs.collect()
}

/// The limits of the rows that their order tightens. It leaves out the clocks that drift, since two
/// stamps of such a clock have different offsets.
pub(super) fn tighten(
    log: &WholeLog<'_>,
    neighbours: &[(usize, usize)],
) -> Result<HashMap<usize, [Limit; 2]>, Contradiction> {
    let mut tightened = HashMap::<usize, [Limit; 2]>::default();
    let steady = neighbours.iter().filter(|(above, _)| log.is_steady(*above));
    // Earliest times are handed down, and then latest times up.
    let down = steady.clone().map(|&(above, below)| (above, below, 1));
    for (from, to, side) in down.chain(steady.rev().map(|&(above, below)| (below, above, 0))) {
        let limits = |row| tightened.get(&row).copied().unwrap_or_else(|| log.limits(row));
        let (handed, mut own) = (limits(from)[side], limits(to));
        if handed < own[side] {
            own[side] = handed;
            if own[0] + own[1] < Limit::ZERO {
                return Err(Contradiction(vec![from, to]));
            }
            tightened.insert(to, own);
        }
    }
    Ok(tightened)
}
