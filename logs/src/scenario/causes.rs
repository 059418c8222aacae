//! The `id` and `after` columns: a row cannot precede the rows that it names, in any log.

use foldhash::HashMap;

use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::rows::{Causes, Rows};

/// Each pair of a row and a row that its `after` cell names, sorted by the first.
///
/// Many logs have an `id` that is a device's, so an id need only be unique if a row names it.
pub(super) fn resolve(rows: &Rows) -> Result<Vec<(usize, usize)>, Diagnostic> {
    let Causes { ids, afters } = &rows.causes;
    let mut pairs = Vec::new();
    if afters.is_empty() {
        return Ok(pairs);
    }
    let mut named = HashMap::<&str, (usize, Option<usize>)>::default();
    for (row, id) in ids {
        named.entry(id).and_modify(|(_, twin)| *twin = twin.or(Some(*row))).or_insert((*row, None));
    }
    for (row, cell) in afters {
        let refuse = |cause| rows.refusal(*row, format!("`after` names {cause}"));
        let is_one = named.contains_key(&**cell);
        let separates = |c: char| !is_one && (c.is_whitespace() || ",;[]".contains(c));
        for id in cell.split(separates).filter(|id| !id.is_empty()) {
            match named.get(id) {
                Some((cause, None)) if cause == row => {
                    return Err(refuse(format!("{}, which is this row's own id", quoted(id))));
                }
                Some((cause, None)) => pairs.push((*row, *cause)),
                Some((first, Some(second))) => {
                    let (id, first, second) = (quoted(id), rows.name(*first), rows.name(*second));
                    return Err(refuse(format!(
                        "{id}, which is the id of {first} and of {second}"
                    )));
                }
                None => {
                    return Err(refuse(format!("{}, which is the id of no row", quoted(id))).help(
                        "ids are in the column `id`, and a row that `--where` or `--port` drops has \
                         none; if this `after` means something else, give `--after ''`",
                    ));
                }
            }
        }
    }
    Ok(pairs)
}
