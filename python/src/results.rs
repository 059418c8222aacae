//! What a question has found, and the forms in which Python can have it.
//!
//! May import: `control`, `flags`.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;

use ffdevs::internal::{
    AnswerInternals, BatchInternals, LimitInternals, ReportInternals, TableAsCsv, TableAsJunit,
    TableAsPage, TableLines, TableOfChecks, TableRemarks, lay_out,
};
use ffdevs::real_time::{Policy, Schedulability};
use ffdevs::{
    Answer, Batch, Checked, Concern, Graph, Image, Report, ReportOptions, Table, Timeline, Verdict,
    View,
};
use pyo3::prelude::*;

use crate::control::{refusal, refused};
use crate::flags::Flags;

const CONCERNS: [(&str, Concern); 4] = [
    ("fails", Concern::Fails),
    ("depends", Concern::Depends),
    ("pending", Concern::Pending),
    ("warnings", Concern::Warnings),
];

pub(crate) enum Results {
    /// One answer for each claim.
    Checks(Vec<Answer<Checked>>),
    Graph(Answer<Graph>),
    Timeline(Answer<Timeline>),
    Schedule(Box<(Answer<Schedulability>, Policy)>),
    /// An answer that has no picture.
    Other(Box<dyn Printable>),
    /// A table of pushed rows has no batch.
    Table(Box<(Table, Option<Batch>)>),
    /// What needs no search.
    Plain {
        json: String,
        text: String,
        has_warnings: bool,
    },
}

/// What is known of an answer at once. `ffdevs/_answers.py` names the fields.
#[derive(IntoPyObject, Default)]
pub(crate) struct Facts(
    Option<&'static str>,
    Option<String>,
    bool,
    Option<&'static str>,
    Vec<&'static str>,
    Vec<(String, String)>,
    Vec<String>,
);

/// A scenario's name, its key, and either the number of its answers or why it was refused.
#[derive(IntoPyObject)]
pub(crate) struct Scenario(String, Vec<String>, usize, Option<String>);

/// The scenarios of a table, the limit that stopped it, and its warnings and notes in short.
pub(crate) type Outline = (Vec<Scenario>, Option<&'static str>, [Vec<String>; 2]);

fn facts<T>(answer: &Answer<T>, verdict: Option<Verdict>, count: Option<ffdevs::Count>) -> Facts {
    let word = |verdict| match verdict {
        Verdict::Holds => "holds",
        Verdict::Depends => "depends",
        Verdict::Fails => "fails",
        _ => "unknown",
    };
    Facts(
        verdict.map(word),
        count.map(|count| count.to_string()),
        answer.is_complete(),
        answer.limit().map(|limit| limit.name()),
        CONCERNS.iter().filter(|(_, it)| answer.has(*it)).map(|(word, _)| *word).collect(),
        answer.warnings().iter().map(|it| (it.kind().into(), it.message().into())).collect(),
        answer.notes().to_vec(),
    )
}

/// An answer of any type.
pub(crate) trait Printable: Send + Sync {
    fn facts(&self) -> Facts;
    fn json(&self) -> String;
    fn text(&self, all: bool) -> String;
    fn inputs(&self) -> Vec<PathBuf>;
}

impl<T: Display + Send + Sync> Printable for Answer<T> {
    fn facts(&self) -> Facts {
        facts(self, None, None)
    }

    fn json(&self) -> String {
        self.to_json()
    }

    fn text(&self, all: bool) -> String {
        let mut text = if all { format!("{:#}", **self) } else { (**self).to_string() };
        for run in self.failures() {
            text += &format!("error: a branch {}\n", run.early_end().unwrap_or_default());
        }
        text
    }

    fn inputs(&self) -> Vec<PathBuf> {
        self.files()
    }
}

impl Results {
    pub(crate) fn of<T: Display + Send + Sync + 'static>(answer: Answer<T>) -> Self {
        Self::Other(Box::new(answer))
    }

    /// The answers about one scenario.
    fn answers(&self) -> Vec<&dyn Printable> {
        match self {
            Self::Checks(all) => all.iter().map(|it| it as _).collect(),
            Self::Graph(answer) => vec![answer],
            Self::Timeline(answer) => vec![answer],
            Self::Schedule(it) => vec![&it.0],
            Self::Other(answer) => vec![&**answer],
            Self::Table(_) | Self::Plain { .. } => Vec::new(),
        }
    }

    pub(crate) fn facts(&self) -> Vec<Facts> {
        match self {
            Self::Checks(all) => {
                all.iter().map(|it| facts(it, Some(it.check().verdict()), None)).collect()
            }
            Self::Graph(answer) => vec![facts(answer, None, Some(answer.count()))],
            Self::Table(it) => {
                it.0.answers().map(|it| facts(it, it.verdict(), it.count())).collect()
            }
            Self::Plain { has_warnings, .. } => {
                let concerns = Vec::from_iter(has_warnings.then_some("fails"));
                vec![Facts { 2: true, 4: concerns, ..Facts::default() }]
            }
            _ => self.answers().iter().map(|it| it.facts()).collect(),
        }
    }

    pub(crate) fn table(&self) -> Option<Outline> {
        let Self::Table(both) = self else { return None };
        let table = &both.0;
        let scenarios = table.rows.iter().map(|row| {
            let (count, error) =
                (row.answers.as_ref().map_or(0, Vec::len), row.answers.as_ref().err());
            Scenario(row.scenario.clone(), row.key.clone(), count, error.map(|it| it.to_string()))
        });
        let limit = table.limit.map(|limit| limit.name());
        Some((scenarios.collect(), limit, [table.warnings(), table.notes()]))
    }

    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let Self::Table(both) = self else {
            return self.answers().iter().flat_map(|it| it.inputs()).collect();
        };
        both.1.iter().flat_map(Batch::files).collect()
    }

    pub(crate) fn listing(&self, skipped: usize, count: usize) -> PyResult<Vec<(String, String)>> {
        let Self::Graph(graph) = self else {
            return Err(refusal("many scenarios give no listing: pick one key with `where`"));
        };
        let wanted = graph.trajectories().skip(skipped).take(count);
        Ok(wanted.map(|it| (it.to_json(), it.to_string())).collect())
    }

    /// The answer at a place or else all of them, in one form. It is `None` if they have no such
    /// form. In a table, a place is that of a row and then `claim` picks the answer.
    pub(crate) fn render(
        &self,
        place: Option<usize>,
        form: &str,
        flags: &Flags,
    ) -> PyResult<Option<Vec<u8>>> {
        let all = self.answers();
        let picked = place.and_then(|it| all.get(it..=it)).unwrap_or(&all).iter();
        let text = match (self, form) {
            (Self::Table(both), _) => {
                return of_table(&both.0, both.1.as_ref(), place, form, flags);
            }
            (Self::Plain { json, .. }, "json") => json.clone(),
            (Self::Plain { text, .. }, "text") => text.clone(),
            (Self::Graph(graph), "text") if flags.has("steps") => {
                graph.to_text(flags.number("steps", 0, usize::MAX)?.unwrap_or_default())
            }
            (Self::Graph(graph), "ffd") => return written(|out| graph.save(out)),
            (Self::Checks(answers), "xml" | "csv") => {
                return for_ci(&Table::of_checks(some(answers, place)), form, flags);
            }
            (_, "json") => picked.map(|it| it.json() + "\n").collect(),
            (_, "text") => Vec::from_iter(picked.map(|it| it.text(flags.has("all")))).join("\n"),
            _ => return self.picture(place, form, flags),
        };
        Ok(Some(text.into_bytes()))
    }

    /// `html`, `timeline`, or the tree as `dot`, `svg`, `png` or `pdf`.
    fn picture(
        &self,
        place: Option<usize>,
        form: &str,
        flags: &Flags,
    ) -> PyResult<Option<Vec<u8>>> {
        let images = [("svg", Image::Svg), ("png", Image::Png), ("pdf", Image::Pdf)];
        let image = images.into_iter().find(|(ending, _)| *ending == form);
        let mut options = report_options(flags);
        options.no_timeline = !matches!(form, "html" | "timeline");
        options.no_tree = !matches!(form, "html" | "dot") && image.is_none();
        let report = match self {
            _ if options.no_timeline && options.no_tree => return Ok(None),
            Self::Checks(answers) => Report::of_checks(some(answers, place), &options),
            Self::Graph(answer) => Report::of_graph(answer, &options),
            Self::Timeline(answer) => Report::of_timeline(answer, &options),
            Self::Schedule(it) => Report::of_schedule(&it.0, &it.1, &options),
            _ => return Ok(None),
        };
        let mut report = report.map_err(refused)?;
        if flags.has("quick") && (report.leave_out_wide_tree() || !report.cut_short().is_empty()) {
            return Ok(None);
        }
        let view = flags.choice("view", &[("tree", View::Tree), ("graph", View::Graph)])?;
        let text = match form {
            "html" => Some(report.to_html()),
            "timeline" => report.to_svg(),
            _ => report.to_dot(view.unwrap_or(View::Automatic)),
        };
        match (text, image) {
            (Some(dot), Some((_, image))) => {
                lay_out(&dot, image, &|| false).map(Some).map_err(refusal)
            }
            (text, _) => Ok(text.map(String::into_bytes)),
        }
    }
}

fn some<T>(all: &[T], place: Option<usize>) -> &[T] {
    place.map_or(all, |place| &all[place..=place])
}

fn report_options(flags: &Flags) -> ReportOptions {
    let mut options = ReportOptions::default();
    [options.from, options.to] = ["from", "to"].map(|name| flags.one(name).map(str::to_owned));
    options.parts = flags.all("part").to_vec();
    options.command = Some("none: the Python package was called".to_owned());
    options
}

fn of_table(
    table: &Table,
    batch: Option<&Batch>,
    row: Option<usize>,
    form: &str,
    flags: &Flags,
) -> PyResult<Option<Vec<u8>>> {
    let claim = flags.number("claim", 0, usize::MAX)?;
    let text = match (form, row) {
        ("json", Some(row)) => table.json_of(row, claim),
        ("text", Some(row)) => table.text_of(row, claim),
        (_, Some(_)) => return Ok(None),
        ("json", _) => table.to_json_lines(),
        ("text", _) if flags.has("all") => format!("{table:#}"),
        ("text", _) => table.to_string(),
        ("html", _) => {
            return Ok(batch.map(|it| table.to_html(it, &report_options(flags)).into_bytes()));
        }
        ("xml" | "csv", _) => return for_ci(table, form, flags),
        _ => return Ok(None),
    };
    Ok(Some(text.into_bytes()))
}

fn for_ci(table: &Table, form: &str, flags: &Flags) -> PyResult<Option<Vec<u8>>> {
    let named =
        CONCERNS.iter().filter(|(word, _)| flags.all("fail-on").iter().any(|it| it == word));
    let fail_on: Vec<_> = named.map(|(_, concern)| *concern).collect();
    written(|out| match form {
        "xml" => table.write_junit(&fail_on, out),
        _ => table.write_violations(out),
    })
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> PyResult<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(refusal)?;
    Ok(Some(bytes))
}
