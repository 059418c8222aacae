//! Lists and tables as HTML. Users' text goes only between tags, and never into an attribute.

use std::fmt;
use std::fmt::Write;

use super::LONGEST;
use crate::base::words;

/// On a screen, a table shows so many entries at first. Laying out more would hold up the whole page.
const FIRST_ENTRIES: usize = 100;
/// The most items of a list.
const MOST_LISTED: usize = 50;
/// The most characters of a sentence, which may quote several pieces of users' text.
const LONGEST_SENTENCE: usize = 4 * LONGEST;

/// What `write` writes.
pub(super) fn written(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    write(&mut text).expect("a string has room");
    text
}

/// A sentence as HTML.
pub(super) fn text(text: &str) -> String {
    words::markup(&words::truncate(text, LONGEST_SENTENCE))
}

/// A name in bold, if there is one, and what is said of it.
pub(super) fn named((name, said): &(String, String)) -> String {
    match name.is_empty() {
        true => text(said),
        false => format!("<b>{}:</b> {}", text(name), text(said)),
    }
}

/// The items are HTML.
pub(super) fn list(out: &mut String, items: impl ExactSizeIterator<Item = String>) -> fmt::Result {
    let more = items.len().saturating_sub(MOST_LISTED);
    let rest = (more > 0).then(|| format!("… and {more} more, not in this report."));
    writeln!(out, "<ul>")?;
    items.take(MOST_LISTED).chain(rest).try_for_each(|item| writeln!(out, "<li>{item}</li>"))?;
    writeln!(out, "</ul>")
}

/// Each term that has any items, beside them. The items are HTML.
pub(super) fn terms(
    out: &mut String,
    class: &str,
    terms: impl IntoIterator<Item = (&'static str, Vec<String>)>,
) -> fmt::Result {
    writeln!(out, r#"<dl class="{class}">"#)?;
    for (term, items) in terms.into_iter().filter(|(_, items)| !items.is_empty()) {
        writeln!(out, "<dt>{term}</dt><dd>")?;
        list(out, items.into_iter())?;
        writeln!(out, "</dd>")?;
    }
    writeln!(out, "</dl>")
}

/// A narrow screen stacks the cells of a row, so each bears its heading too.
pub(super) fn table<'a>(
    out: &mut String,
    headings: &[&'static str],
    rows: impl Iterator<Item = &'a [String]>,
) -> fmt::Result {
    /// Only longer texts wrap, so that they cannot squeeze the other columns.
    const SHORT: usize = 32;

    write!(out, r#"<div class="scrolls"><table><thead><tr>"#)?;
    headings.iter().try_for_each(|heading| write!(out, r#"<th class="short">{heading}</th>"#))?;
    writeln!(out, "</tr></thead><tbody>")?;
    for (place, cells) in rows.enumerate() {
        if place == FIRST_ENTRIES {
            writeln!(out, r#"</tbody><tbody class="later">"#)?;
        }
        write!(out, "<tr>")?;
        for (cell, heading) in cells.iter().zip(headings) {
            let class = if cell.chars().count() > SHORT { "" } else { r#" class="short""# };
            let cell = words::markup(&words::truncate(cell, LONGEST));
            write!(out, r#"<td{class} data-name="{heading}">{cell}</td>"#)?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")
}
