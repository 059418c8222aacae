//! Records that have a start and an end of their own, and that a rule pairs otherwise.

use ffdevs_trees::Warning;
use ffdevs_trees::internal::{Row, RowId, WarningInternals};

use crate::model::EventKind;
use crate::monitor::BoundRule;
use crate::scenario::Plan;

/// A rule knows events, and not records. So where two spans overlap, the end of one answers the
/// start of the other, and a span that is too long can go unseen.
pub(super) fn overlapping(plan: &Plan<'_>, rule: BoundRule) -> Option<Warning> {
    let ([first, second], rows) = (rule.paired_events()?, &plan.legend.rows);
    let is_of = |events: u64, row: &Row| {
        (0..).zip(&plan.matcher.0).any(|(place, it)| {
            events >> place & 1 == 1
                && (it.part, it.kind, it.port) == (None, EventKind::Got, row.port)
        })
    };
    let is_record = |&place: &usize| {
        let [start, end] = [&rows[place], &rows[place + 1]];
        start.line.is_some()
            && (start.line, &start.file) == (end.line, &end.file)
            && is_of(first, start)
            && is_of(second, end)
    };
    let mut starts: Vec<_> = (0..rows.len().saturating_sub(1)).filter(is_record).collect();
    starts.sort_by_key(|&place| rows[place].latest);
    let pair = starts.windows(2).find(|pair| rows[pair[1]].latest < rows[pair[0] + 1].latest)?;
    let [one, other] = [pair[0], pair[1]].map(|place| plan.legend.row_line(RowId::new(place)));
    let (both, keys) = match one == other {
        true => (format!("the two sides of {one}"), "`--group-by kind` too"),
        false => (format!("{one} and {other}"), "`--group-by` a column that tells them apart"),
    };
    let message = format!(
        "{both} overlap, so the rule can pair the start of one with the end of the other; to measure \
         each alone, give {keys}"
    );
    Some(Warning::new("records-overlap", message))
}
