//! The `id` and `after` columns: a row cannot precede the rows that it names, in any log.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::rows::{Causes, Rows};

/// Each pair of a row and a row that its `after` cell names, sorted by the first.
pub(super) type Pairs = Vec<(usize, usize)>;

/// The rows that `row` cannot precede.
pub(super) fn of(pairs: &[(usize, usize)], row: usize) -> impl Iterator<Item = usize> {
    let first = pairs.partition_point(|(effect, _)| *effect < row);
    pairs[first..].iter().take_while(move |(effect, _)| *effect == row).map(|(_, cause)| *cause)
}

/// The pairs, and the first refusal of each key that has one. `keys` has each row's key, or nothing
/// if there is one key.
///
/// Many logs have an `id` that is a device's, so an id need only be unique if a row names it. And
/// each key may number its rows anew, so an id is looked for in the row's own key first.
pub(super) fn resolve(rows: &Rows, keys: &[u32]) -> (Pairs, BTreeMap<u32, Diagnostic>) {
    let Causes { ids, afters, pairs } = &rows.causes;
    let (mut pairs, mut refusals) = (pairs.clone(), BTreeMap::new());
    if afters.is_empty() {
        return (pairs, refusals);
    }
    // The first two rows with each id: in the whole log, and in each key.
    let mut named = HashMap::<(Option<u32>, &str), (usize, Option<usize>)>::default();
    for (row, id) in ids {
        for key in keys.get(*row).copied().map(Some).into_iter().chain([None]) {
            let second = |(_, second): &mut (usize, Option<usize>)| *second = second.or(Some(*row));
            named.entry((key, id)).and_modify(second).or_insert((*row, None));
        }
    }
    for (row, cell) in afters {
        let key = keys.get(*row).copied();
        let find = |id| named.get(&(key, id)).or_else(|| named.get(&(None, id))).copied();
        let is_one = find(cell).is_some();
        let separates = |c: char| !is_one && (c.is_whitespace() || ",;[]".contains(c));
        for id in cell.split(separates).filter(|id| !id.is_empty()) {
            match find(id) {
                Some((cause, None)) if cause != *row => pairs.push((*row, cause)),
                found => {
                    let refuse = || refusal(rows, *row, id, found);
                    refusals.entry(key.unwrap_or(0)).or_insert_with(refuse);
                }
            }
        }
    }
    pairs.sort_by_key(|(effect, _)| *effect);
    (pairs, refusals)
}

/// `found` is the first two rows that have the id.
fn refusal(rows: &Rows, row: usize, id: &str, found: Option<(usize, Option<usize>)>) -> Diagnostic {
    let refuse =
        |what: &str| rows.refusal(row, format!("`after` names {}, which is {what}", quoted(id)));
    match found {
        Some((_, None)) => refuse("this row's own id"),
        Some((first, Some(second))) => {
            refuse(&format!("the id of {} and of {}", rows.name(first), rows.name(second)))
        }
        None => refuse("the id of no row").help(
            "ids are in the column `id`, and a row that `--where`, `--port` or `--event` drops has \
             none; if this `after` means something else, give `--after ''`",
        ),
    }
}
