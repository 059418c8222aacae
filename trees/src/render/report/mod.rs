//! A report: one HTML file that needs no network.
//!
//! The verdicts, the runs, the plots and the tables are plain HTML, in which users' text is escaped.
//! The timelines, the tree and the keys go in as JSON, and the script puts their text on the page as text nodes.

mod branches;
mod finding;
mod html;
mod keys;
mod log;
mod plot;
mod section;
mod timeline;
mod verdict;

use std::fmt;
use std::fmt::Write;

pub use self::finding::{Entry, Finding, Story, Table, Tone};
pub use self::keys::{Key, Keys};
use self::log::{Log, Quoter};
pub use self::plot::{Bar, Plot};
use super::chart::{Chart, LONGEST_LANE, PATTERNS};
use super::picture::Tree;
use crate::base::{Json, Legend, Warning, words};

/// The page's scripts, each after those that it imports. They go into the page as one module, so no
/// two may declare the same name.
const SCRIPTS: [&str; 8] = [
    include_str!("scripts/data.js"),
    include_str!("scripts/elements.js"),
    include_str!("scripts/witness.js"),
    include_str!("scripts/drawing.js"),
    include_str!("scripts/timeline.js"),
    include_str!("scripts/tree.js"),
    include_str!("scripts/keys.js"),
    include_str!("scripts/page.js"),
];
/// The most entries of all tables together.
const MOST_ENTRIES: usize = 1_000;
/// The bytes that the timeline may take beyond its coarsest level of detail.
const TIMELINE_ROOM: usize = 1_500_000;
/// The most characters of one piece of users' text.
const LONGEST: usize = 400;

/// What a report holds.
pub struct Report<'a> {
    /// The names and measurements that the rest speaks of.
    pub legend: &'a Legend,
    /// The answers, of which there is one for each claim.
    pub findings: &'a [Finding],
    /// The timeline, or the schedule.
    pub chart: Option<&'a Chart>,
    /// The trajectories.
    pub tree: Option<&'a Tree<'a>>,
    /// Reasons to doubt the answers.
    pub warnings: &'a [Warning],
    /// What was skipped or assumed in reading the logs.
    pub notes: &'a [String],
    /// Gives a row's line as it stands in its file, if it can.
    pub quoter: Quoter<'a>,
    /// Where it came from.
    pub provenance: Provenance,
}

/// How a report was made.
#[derive(Default)]
pub struct Provenance {
    /// The command line, quoted for a shell.
    pub command: String,
    /// The program's version.
    pub version: &'static str,
    /// Each file that was read, and its SHA-256 or why it has none.
    pub files: Vec<(String, String)>,
    /// A command that lacks only `--witness FILE` to replay a run, quoted for a shell.
    pub replay: String,
    /// Whether that command reads a log from standard input.
    pub reads_input: bool,
    /// The flags that decide which rows count and how uncertain they are. Each line comes with
    /// the log that it is about, or with an empty name.
    pub filters: Vec<(String, String)>,
    /// The parameters in force. Each line comes with the parts that it is about, or with an empty name.
    pub parameters: Vec<(String, String)>,
}

impl Report<'_> {
    /// The text of the file.
    pub fn to_html(&self) -> String {
        let log = Log::new(self.legend, self.quoter);
        let room = keys::room(self.findings.len());
        let keys = self.findings.iter().map(|it| Some(it.keys.as_ref()?.write(room, self.quoter)));
        let keys: Vec<_> = keys.collect();
        let lines = SCRIPTS.iter().flat_map(|script| script.split_inclusive('\n'));
        format!(
            include_str!("page.html"),
            model = words::markup(&words::truncate(&self.legend.model, LONGEST)),
            verdicts = html::written(|out| self.write_verdicts(out)),
            sections = html::written(|out| self.write_sections(out, &log, &keys)),
            making = html::written(|out| self.write_provenance(out)),
            style = include_str!("page.css"),
            patterns = PATTERNS,
            data = embedded(&Json::line(|json| self.write_data(json, &log, &keys))),
            script = lines.filter(|line| !line.starts_with("import ")).collect::<String>(),
        )
    }

    /// How many entries of each table are given.
    fn most_entries(&self) -> usize {
        MOST_ENTRIES / self.findings.iter().map(|it| it.tables.len()).sum::<usize>().max(1)
    }

    fn write_sections(
        &self,
        out: &mut String,
        log: &Log<'_>,
        keys: &[Option<keys::Written>],
    ) -> fmt::Result {
        for (finding, keys) in self.findings.iter().zip(keys) {
            let content =
                html::written(|out| section::write(out, finding, log, self.most_entries()));
            writeln!(out, "<section>")?;
            if self.findings.len() > 1 && (!content.is_empty() || finding.witness.is_some()) {
                writeln!(out, r#"<h2 class="claim">{}</h2>"#, html::text(&finding.sentence))?;
            }
            let templates = keys.as_ref().map_or("", |keys| &keys.templates);
            writeln!(out, "{content}{templates}</section>")?;
        }
        Ok(())
    }

    fn write_data(&self, json: &mut Json, log: &Log<'_>, keys: &[Option<keys::Written>]) {
        let mut witnesses = branches::Witnesses::default();
        let places = self.findings.iter().map(|it| witnesses.add(it.witness.clone()?));
        let findings = self.findings.iter().zip(keys).zip(places);
        json.key("findings").objects(findings, |json, ((finding, keys), witness)| {
            witness.into_iter().for_each(|place| json.key("witness").plain(place));
            keys.iter().for_each(|keys| json.key("keys").plain(&keys.json));
            json.key("tables").list(&finding.tables, |json, table| {
                json.objects(table.entries.iter().take(self.most_entries()), |json, entry| {
                    log.place(json, entry.time, &entry.rows);
                    if matches!(table.headings[0], "part" | "task") {
                        json.key("lane").text(&words::truncate(&entry.cells[0], LONGEST_LANE));
                    }
                });
            });
        });
        if let Some(chart) = self.chart {
            json.key("chart").object(|json| timeline::write(json, chart, TIMELINE_ROOM));
        }
        if let Some(tree) = self.tree {
            json.key("tree").object(|json| branches::write(json, tree, log, &mut witnesses));
        }
        witnesses.write(json);
        json.key("replay").text(&self.provenance.replay);
        json.key("readsInput").plain(self.provenance.reads_input);
    }
}

/// JSON for a `script` element. Without `<`, nothing in it can end the element or start a comment.
fn embedded(json: &str) -> String {
    json.replace('<', "\\u003c")
}

fn texts(json: &mut Json, texts: impl IntoIterator<Item: AsRef<str>>) {
    json.list(texts, |json, text| json.text(&words::truncate(text.as_ref(), LONGEST)));
}
