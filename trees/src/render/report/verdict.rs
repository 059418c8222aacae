//! The top and the foot of a report: the verdicts, what they rest on, and how it was made.

use std::fmt;
use std::fmt::Write;

use super::html::{self, named, text};
use super::{Finding, Provenance, Report, Tone};
use crate::base::words;

impl Report<'_> {
    /// Every verdict and every doubt, before any table can push one out of sight.
    pub(super) fn write_verdicts(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "<header>")?;
        for Finding { tone, headline, sentence, remarks, .. } in self.findings {
            let class = match tone {
                Tone::Good if self.warnings.is_empty() => "good",
                Tone::Good | Tone::Open => "open",
                Tone::Depends => "depends",
                Tone::Bad => "bad",
            };
            let is_doubted = headline.is_some() && !self.warnings.is_empty();
            let doubt = if is_doubted { " Read the warnings before you rely on this." } else { "" };
            let first = text(headline.as_ref().unwrap_or(sentence));
            writeln!(out, r#"<h1 class="{class}">{first}{doubt}</h1>"#)?;
            let mut lines = headline.iter().map(|_| sentence).chain(remarks);
            lines.try_for_each(|line| writeln!(out, "<p>{}</p>", text(line)))?;
        }
        if !self.warnings.is_empty() {
            writeln!(out, r#"<div id="warnings"><h2>Warnings</h2>"#)?;
            html::list(out, self.warnings.iter().map(|warning| text(warning.message())))?;
            writeln!(out, "</div>")?;
        }
        self.write_basis(out)?;
        writeln!(out, "</header>")
    }

    fn write_basis(&self, out: &mut String) -> fmt::Result {
        let Provenance { filters, parameters, .. } = &self.provenance;
        let zone = self.legend.time_zone_in_words();
        let terms = [
            ("Time zone", zone.iter().map(|zone| text(zone)).collect()),
            ("Filters and clocks", filters.iter().map(named).collect()),
            ("Parameters", parameters.iter().map(named).collect()),
            ("Notes", self.notes.iter().map(|note| text(note)).collect()),
        ];
        html::terms(out, "basis", terms)
    }

    pub(super) fn write_provenance(&self, out: &mut String) -> fmt::Result {
        let Provenance { command, version, files, .. } = &self.provenance;
        writeln!(out, "<h2>How this was made</h2>")?;
        writeln!(out, "<p>By ffdevs {version}, with this command:</p>")?;
        // A quoted word may hold a line break, and the command must work when it is copied.
        let lines: Vec<_> = command.split('\n').map(words::markup).collect();
        writeln!(out, r#"<pre id="command">{}</pre>"#, lines.join("\n"))?;
        let files: Vec<_> = files.iter().cloned().map(<[String; 2]>::from).collect();
        html::table(out, &["file", "SHA-256"], files.iter().map(|file| &file[..]))
    }
}
