//! A report: one HTML file that needs no network.
//!
//! The verdicts and their tables are plain HTML, in which users' text is escaped. The timeline and
//! the tree go in as JSON, and the script puts their text on the page as text nodes.

mod branches;
mod timeline;
mod verdict;

use std::fmt;

use ffdevs_intervals::Interval;

use super::chart::{Chart, PATTERNS, seconds};
use super::picture::Tree;
use crate::base::{Json, Legend, RowId, Warning, Witness, words};

/// The most log lines of one branch or entry.
const MOST_ROWS: usize = 24;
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
    /// Where it came from.
    pub provenance: Provenance,
}

/// One answer.
pub struct Finding {
    /// How it stands.
    pub tone: Tone,
    /// The verdict.
    pub sentence: String,
    /// What limits it, or what else a reader should know.
    pub remarks: Vec<String>,
    /// Its episodes or its tasks.
    pub tables: Vec<Table>,
    /// Times that show what is wrong.
    pub witness: Option<Witness>,
}

/// How an answer stands.
#[derive(Clone, Copy, Debug)]
pub enum Tone {
    /// Nothing is wrong.
    Good,
    /// Something is or can be wrong.
    Bad,
    /// It is incomplete, or no more than an enclosure.
    Open,
}

/// Entries under headings.
pub struct Table {
    /// What it lists.
    pub title: &'static str,
    /// One for each cell of an entry.
    pub headings: Vec<&'static str>,
    /// Those that matter most come first, since a long table is cut.
    pub entries: Vec<Entry>,
}

/// One line of a table.
pub struct Entry {
    /// Its texts.
    pub cells: Vec<String>,
    /// Where it is on the timeline.
    pub time: Option<Interval>,
    /// The log lines behind it.
    pub rows: Vec<RowId>,
}

impl Entry {
    /// One that has no place on the timeline or in the log.
    pub fn plain(cells: impl Into<Vec<String>>) -> Self {
        Self { cells: cells.into(), time: None, rows: Vec::new() }
    }
}

/// How a report was made.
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
        // Without `<`, nothing in the data can end its element or start a comment.
        let data = Json::line(|json| self.write(json)).replace('<', "\\u003c");
        let html = |write: fn(&Self, &mut String) -> fmt::Result| {
            let mut text = String::new();
            write(self, &mut text).expect("a string has room");
            text
        };
        format!(
            include_str!("page.html"),
            model = words::markup(&words::truncate(&self.legend.model, LONGEST)),
            verdicts = html(Self::write_verdicts),
            tables = html(Self::write_tables),
            making = html(Self::write_provenance),
            style = include_str!("page.css"),
            patterns = PATTERNS,
            data = data,
            script = include_str!("page.js"),
        )
    }

    fn write(&self, json: &mut Json) {
        let (mut witnesses, log) = (branches::Witnesses::default(), Log::new(self.legend));
        let witnessed = self.findings.iter().map(|finding| {
            (finding, finding.witness.clone().and_then(|witness| witnesses.add(witness)))
        });
        json.key("findings").objects(witnessed, |json, (finding, witness)| {
            witness.into_iter().for_each(|place| json.key("witness").plain(place));
            json.key("tables").list(&finding.tables, |json, table| {
                json.objects(table.entries.iter().take(self.most_entries()), |json, entry| {
                    log.place(json, entry.time, &entry.rows);
                });
            });
        });
        if let Some(chart) = self.chart {
            json.key("chart").object(|json| timeline::write(json, chart));
        }
        if let Some(tree) = self.tree {
            json.key("tree").object(|json| branches::write(json, tree, &log, &mut witnesses));
        }
        witnesses.write(json);
        json.key("replay").text(&self.provenance.replay);
        json.key("readsInput").plain(self.provenance.reads_input);
    }
}

fn texts(json: &mut Json, texts: impl IntoIterator<Item: AsRef<str>>) {
    json.list(texts, |json, text| json.text(&words::truncate(text.as_ref(), LONGEST)));
}

/// The scenario's rows, each with the times at which it can have come.
struct Log<'a> {
    legend: &'a Legend,
    times: Vec<Interval>,
}

impl<'a> Log<'a> {
    fn new(legend: &'a Legend) -> Self {
        Self { legend, times: legend.input_times() }
    }

    /// Writes the members that tie something to the timeline and to the log.
    fn place(&self, json: &mut Json, time: Option<Interval>, rows: &[RowId]) {
        let legend = self.legend;
        if let Some(time) = time {
            let ends = [time.min, time.max].map(|end| seconds(end - legend.start.into()));
            json.key("time").list(ends, Json::plain);
        }
        let rows = indexmap::IndexSet::<_>::from_iter(rows.iter().copied());
        let mut first: Vec<_> = rows.iter().copied().take(MOST_ROWS).collect();
        first.sort_unstable();
        json.key("moreLines").plain(rows.len() - first.len());
        json.key("lines").list(first, |json, row| {
            let time = legend.interval(self.times[row.index()]);
            texts(json, [legend.row_name(row), time, words::message(legend, row)]);
        });
    }
}
