//! The part of a report that needs no script: the verdicts, what they rest on, and their tables.

use std::fmt;
use std::fmt::Write;

use super::{Finding, LONGEST, Provenance, Report, Table, Tone};
use crate::base::words;

/// The most entries of all tables together.
const MOST_ENTRIES: usize = 1_000;
/// On a screen, a table shows so many at first. Laying out more would hold up the whole page.
const FIRST_ENTRIES: usize = 100;
/// The most warnings, notes, logs with flags of their own, or sets of parameters.
const MOST_LISTED: usize = 50;
/// The most characters of a sentence, which may quote several pieces of users' text.
const LONGEST_SENTENCE: usize = 4 * LONGEST;

fn text(text: &str) -> String {
    words::markup(&words::truncate(text, LONGEST_SENTENCE))
}

impl Report<'_> {
    /// How many entries of each table are given.
    pub(super) fn most_entries(&self) -> usize {
        MOST_ENTRIES / self.findings.iter().map(|it| it.tables.len()).sum::<usize>().max(1)
    }

    /// Every verdict and every doubt, before any table can push one out of sight.
    pub(super) fn write_verdicts(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "<header>")?;
        for Finding { tone, sentence, remarks, .. } in self.findings {
            let class = match tone {
                Tone::Good if self.warnings.is_empty() => "good",
                Tone::Good | Tone::Open => "open",
                Tone::Bad => "bad",
            };
            writeln!(out, r#"<h1 class="{class}">{}</h1>"#, text(sentence))?;
            remarks.iter().try_for_each(|remark| writeln!(out, "<p>{}</p>", text(remark)))?;
        }
        if !self.warnings.is_empty() {
            writeln!(out, r#"<div id="warnings"><h2>Warnings</h2>"#)?;
            list(out, self.warnings.iter().map(|warning| text(warning.message())))?;
            writeln!(out, "</div>")?;
        }
        self.write_basis(out)?;
        writeln!(out, "</header>")
    }

    fn write_basis(&self, out: &mut String) -> fmt::Result {
        let named = |(name, said): &(String, String)| match name.is_empty() {
            true => text(said),
            false => format!("<b>{}:</b> {}", text(name), text(said)),
        };
        let Provenance { filters, parameters, .. } = &self.provenance;
        let zone = self.legend.time_zone_in_words();
        let terms: [(_, Vec<_>); 4] = [
            ("Time zone", zone.iter().map(|zone| text(zone)).collect()),
            ("Filters and clocks", filters.iter().map(named).collect()),
            ("Parameters", parameters.iter().map(named).collect()),
            ("Notes", self.notes.iter().map(|note| text(note)).collect()),
        ];
        writeln!(out, r#"<dl id="basis">"#)?;
        for (term, items) in terms.into_iter().filter(|(_, items)| !items.is_empty()) {
            writeln!(out, "<dt>{term}</dt><dd>")?;
            list(out, items.into_iter())?;
            writeln!(out, "</dd>")?;
        }
        writeln!(out, "</dl>")
    }

    /// A section for each finding, to which the script adds its witness.
    pub(super) fn write_tables(&self, out: &mut String) -> fmt::Result {
        for Finding { sentence, tables, witness, .. } in self.findings {
            writeln!(out, "<section>")?;
            if self.findings.len() > 1 && (!tables.is_empty() || witness.is_some()) {
                writeln!(out, r#"<h2 class="claim">{}</h2>"#, text(sentence))?;
            }
            for Table { title, headings, entries } in tables {
                let shown = &entries[..entries.len().min(self.most_entries())];
                writeln!(out, r#"<h2>{title}</h2><div class="entries">"#)?;
                table(out, headings, shown.iter().map(|entry| &*entry.cells))?;
                writeln!(out, "</div>")?;
                if let more @ 1.. = entries.len() - shown.len() {
                    writeln!(out, r#"<p class="note">… and {more} more, not in this report.</p>"#)?;
                }
            }
            writeln!(out, "</section>")?;
        }
        Ok(())
    }

    pub(super) fn write_provenance(&self, out: &mut String) -> fmt::Result {
        let Provenance { command, version, files, .. } = &self.provenance;
        writeln!(out, "<h2>How this was made</h2>")?;
        writeln!(out, "<p>By ffdevs {version}, with this command:</p>")?;
        // A quoted word may hold a line break, and the command must work when it is copied.
        let lines: Vec<_> = command.split('\n').map(words::markup).collect();
        writeln!(out, r#"<pre id="command">{}</pre>"#, lines.join("\n"))?;
        let files: Vec<_> = files.iter().cloned().map(<[String; 2]>::from).collect();
        table(out, &["file", "SHA-256"], files.iter().map(|file| &file[..]))
    }
}

/// The items are HTML.
fn list(out: &mut String, items: impl ExactSizeIterator<Item = String>) -> fmt::Result {
    let more = items.len().saturating_sub(MOST_LISTED);
    let rest = (more > 0).then(|| format!("… and {more} more, not in this report."));
    writeln!(out, "<ul>")?;
    items.take(MOST_LISTED).chain(rest).try_for_each(|item| writeln!(out, "<li>{item}</li>"))?;
    writeln!(out, "</ul>")
}

fn table<'a>(
    out: &mut String,
    headings: &[&str],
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
        for cell in cells {
            let class = if cell.chars().count() > SHORT { "" } else { r#" class="short""# };
            write!(out, "<td{class}>{}</td>", words::markup(&words::truncate(cell, LONGEST)))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")
}
