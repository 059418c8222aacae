//! What follows the verdicts, for each finding: the advice, the violating run, the plot and the
//! tables. None of it needs a script.

use std::fmt;
use std::fmt::Write;

use super::finding::{Finding, Story, Table};
use super::html::{self, text};
use super::log::Log;
use crate::base::Line;

/// The content of a finding's section, with at most `most` entries of each table. The script adds
/// its buttons and its witness.
pub(super) fn write(
    out: &mut String,
    finding: &Finding,
    log: &Log<'_>,
    most: usize,
) -> fmt::Result {
    write_advice(out, finding)?;
    finding.story.iter().try_for_each(|story| write_story(out, story, log))?;
    finding.plot.iter().try_for_each(|plot| plot.write(out))?;
    for Table { title, headings, entries } in &finding.tables {
        let shown = &entries[..entries.len().min(most)];
        writeln!(out, r#"<h2>{title}</h2><div class="entries">"#)?;
        html::table(out, headings, shown.iter().map(|entry| &*entry.cells))?;
        let all = match &finding.keys {
            Some(keys) if std::ptr::eq(entries, &finding.tables[0].entries) => keys.total,
            _ => entries.len(),
        };
        if let more @ 1.. = all - shown.len() {
            let remedy = match finding.keys {
                Some(_) => "The page lists more with JavaScript, and --all prints every one",
                None => "They are not in this report",
            };
            writeln!(out, r#"<p class="note">… and {more} more. {remedy}.</p>"#)?;
        }
        writeln!(out, "</div>")?;
    }
    Ok(())
}

/// What the script shows with one key's timeline.
pub(super) fn write_of_key(out: &mut String, finding: &Finding, log: &Log<'_>) -> fmt::Result {
    writeln!(out, "<template><p><b>{}</b></p>", text(&finding.sentence))?;
    finding.remarks.iter().try_for_each(|remark| writeln!(out, "<p>{}</p>", text(remark)))?;
    writeln!(out, "<div>")?;
    write_advice(out, finding)?;
    finding.story.iter().try_for_each(|story| write_story(out, story, log))?;
    finding.plot.iter().try_for_each(|plot| plot.write(out))?;
    writeln!(out, "</div></template>")
}

fn write_advice(out: &mut String, finding: &Finding) -> fmt::Result {
    if finding.advice.is_empty() {
        return Ok(());
    }
    writeln!(out, "<h2>What would settle the doubt</h2>")?;
    let terms = finding.advice.iter();
    let terms = terms.map(|(term, lines)| (*term, lines.iter().map(|line| text(line)).collect()));
    html::terms(out, "advice", terms)
}

fn write_story(out: &mut String, story: &Story, log: &Log<'_>) -> fmt::Result {
    let Story { heading, earlier, steps, states } = story;
    writeln!(out, r#"<div class="story"><h2>{}</h2>"#, text(heading))?;
    earlier.iter().try_for_each(|it| writeln!(out, r#"<p class="note">{}</p>"#, text(it)))?;
    let lines = steps.events().iter().map(|event| {
        let line = Line::new(steps.legend(), event.time, &event.rows, &event.effect);
        [line.time, line.cause, line.states, line.outputs]
    });
    let lines: Vec<_> = lines.collect();
    let columns = 3 + usize::from(lines.iter().any(|[.., outputs]| !outputs.is_empty()));
    let headings = &["time", "cause", "states", "outputs"][..columns];
    html::table(out, headings, lines.iter().map(|line| &line[..]))?;
    if !states.is_empty() {
        writeln!(
            out,
            r#"<h3>The parts that the claim names, at that time</h3><div class="states">"#
        )?;
        html::list(out, states.iter().map(html::named))?;
        writeln!(out, "</div>")?;
    }
    let rows: Vec<_> = steps.events().iter().flat_map(|event| &event.rows).copied().collect();
    log.write_table(out, &rows)?;
    writeln!(out, "</div>")
}
