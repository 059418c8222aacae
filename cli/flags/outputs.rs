//! The files of `-o`: which are asked for, and writing them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ffdevs::internal::{
    ReportInternals, TableAsCsv, TableAsJunit, TableAsPage, TableOfChecks, lay_out, quoted,
};
use ffdevs::{
    Answer, Batch, Checked, DrawError, Image, LoadedStudy, Report, ReportOptions, Table, View,
};

use super::fail_on::FailOn;
use super::many::Wishes;
use crate::files;
use crate::process::status::{Outcome, Refusal, Status, say};
use crate::process::stop::{self, Phase};

#[derive(Args)]
#[command(next_help_heading = "Pictures and reports")]
pub(crate) struct Outputs {
    /// Also write FILE: .html for a report, .svg or .json; for a tree also .dot, .png or .pdf; for a
    /// listing .csv; for `check` also .xml (JUnit) or .csv (each violation) (repeatable)
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// What pictures show [default: the tree if it is small, or else the graph, where there is one]
    #[arg(long, requires = "outputs")]
    view: Option<ViewFlag>,
    /// Draw nothing before this time, which is written as answers write it
    #[arg(long, value_name = "T", allow_hyphen_values = true, requires = "outputs")]
    from: Option<String>,
    /// Draw nothing after this time
    #[arg(long, value_name = "T", allow_hyphen_values = true, requires = "outputs")]
    to: Option<String>,
    /// Draw only this part, or all within it (repeatable)
    #[arg(long = "part", value_name = "NAME", requires = "outputs")]
    parts: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ViewFlag {
    /// A leaf for each trajectory
    Tree,
    /// Branches join where they have the same future
    Graph,
    /// A lane for each part, over a time axis; .svg, without Graphviz
    Timeline,
}

/// What a command has to draw.
#[derive(Clone, Copy)]
pub(crate) enum Offer {
    /// A tree and a timeline.
    Trajectories { listed: bool },
    /// A tree and a timeline, and the verdicts and the violations for CI.
    Checks,
    /// A timeline or a schedule alone.
    Timeline,
}

/// A kind of output file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Dot,
    Image(Image),
    Chart,
    Report,
    Json,
    Csv,
    Junit,
}

impl Format {
    fn can_list(self) -> bool {
        matches!(self, Self::Json | Self::Csv)
    }

    pub(crate) fn of(path: &Path, endings: &[&str]) -> Result<Self, Refusal> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let ending = if ending == "gv" { "dot" } else { &ending };
        match endings.contains(&ending).then_some(ending) {
            Some("dot") => Ok(Self::Dot),
            Some("svg") => Ok(Self::Image(Image::Svg)),
            Some("png") => Ok(Self::Image(Image::Png)),
            Some("pdf") => Ok(Self::Image(Image::Pdf)),
            Some("html") => Ok(Self::Report),
            Some("json") => Ok(Self::Json),
            Some("csv") => Ok(Self::Csv),
            Some("xml") => Ok(Self::Junit),
            _ => Err(Refusal::new(format_args!(
                "-o {}: the ending says what to write",
                path.display()
            ))
            .help(format_args!("here, use one of .{}", endings.join(", .")))),
        }
    }
}

/// The files to write, once their names have been checked.
pub(crate) struct Order<'a> {
    flags: &'a Outputs,
    formats: Vec<Format>,
    is_listed: bool,
    /// What the pictures and the report are to show.
    pub(crate) options: ReportOptions,
}

type Fill<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

impl Outputs {
    /// Whether no file is asked for.
    pub(crate) fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    /// Refuses, before any long work, a kind of file that cannot be made.
    pub(crate) fn order(&self, offer: Offer) -> Result<Order<'_>, Refusal> {
        let is_timeline = match (offer, self.view) {
            (Offer::Timeline, Some(ViewFlag::Tree | ViewFlag::Graph)) => {
                return Err(Refusal::new("--view: this command draws no tree or graph"));
            }
            (Offer::Timeline, _) | (_, Some(ViewFlag::Timeline)) => true,
            _ => false,
        };
        let mut endings = vec!["html", "svg", "json"];
        endings.extend(["dot", "png", "pdf"].into_iter().filter(|_| !is_timeline));
        endings.extend((!matches!(offer, Offer::Timeline)).then_some("csv"));
        endings.extend(matches!(offer, Offer::Checks).then_some("xml"));
        let formats = self.outputs.iter().map(|path| match (Format::of(path, &endings)?, offer) {
            (Format::Csv, Offer::Trajectories { listed: false }) => {
                let cause = format!("-o {}: CSV lists every trajectory", path.display());
                Err(Refusal::new(cause).help("add --list, which is a flag of `explore`"))
            }
            (Format::Image(_), _) if is_timeline => Ok(Format::Chart),
            (format, _) => Ok(format),
        });
        let is_listed = matches!(offer, Offer::Trajectories { listed: true });
        let formats: Vec<_> = formats.collect::<Result<_, _>>()?;
        let mut options = ReportOptions::default();
        (options.from, options.to) = (self.from.clone(), self.to.clone());
        options.parts.clone_from(&self.parts);
        options.no_timeline =
            !formats.iter().any(|it| matches!(it, Format::Chart | Format::Report));
        options.no_tree =
            !formats.iter().any(|it| matches!(it, Format::Dot | Format::Image(_) | Format::Report));
        let typed = std::env::args_os().skip(1).map(|word| quoted(&word.to_string_lossy()));
        options.command = Some(format!("ffdevs {}", typed.collect::<Vec<_>>().join(" ")));
        Ok(Order { flags: self, formats, is_listed, options })
    }
}

impl Order<'_> {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        self.flags.outputs.iter().map(PathBuf::as_path).collect()
    }

    /// The files that list every trajectory, if `--list` is given.
    pub(crate) fn listings(&self) -> impl Iterator<Item = &PathBuf> {
        let files = self.flags.outputs.iter().zip(&self.formats);
        files.filter(|(_, format)| self.is_listed && format.can_list()).map(|(path, _)| path)
    }

    pub(crate) fn has_csv(&self) -> bool {
        self.formats.contains(&Format::Csv)
    }

    /// What it asks of many scenarios. `needs_json` is for standard output.
    pub(crate) fn wishes(&self, needs_json: bool) -> Wishes<'_> {
        let Outputs { view, from, to, parts, .. } = self.flags;
        let is_picture = |it: &Format| matches!(it, Format::Dot | Format::Image(_) | Format::Chart);
        let is_focused = view.is_some() || from.is_some() || to.is_some() || !parts.is_empty();
        Wishes {
            needs_one: self.is_listed || is_focused || self.formats.iter().any(is_picture),
            has_report: self.formats.contains(&Format::Report),
            needs_json: needs_json || self.formats.contains(&Format::Json),
            outputs: self.paths(),
        }
    }

    /// Refuses, before any search, a `--from`, `--to` or `--part` that does not fit the study.
    /// `replay` gives the command that the report offers for replaying a witness.
    pub(crate) fn fit(
        &mut self,
        study: &LoadedStudy,
        replay: impl FnOnce() -> String,
    ) -> Result<(), Refusal> {
        if !self.formats.is_empty() {
            self.options.replay = Some(replay());
            self.options.check(study)?;
        }
        Ok(())
    }

    /// The report that `make` gives, if any file needs one.
    pub(crate) fn report(
        &self,
        make: impl FnOnce(&ReportOptions) -> Result<Report, ffdevs::Error>,
    ) -> Result<Option<Report>, Refusal> {
        let is_needed = !(self.options.no_timeline && self.options.no_tree);
        Ok(is_needed.then(|| make(&self.options)).transpose()?)
    }

    /// Writes every file that it can, and gives those that it could not. A CSV file needs `csv`.
    pub(crate) fn write(
        &self,
        report: Option<Report>,
        json: Fill<'_>,
        csv: Option<Fill<'_>>,
    ) -> Outcome {
        self.write_with(report, &|format, out| match format {
            Format::Json => json(out),
            _ => csv.expect("only a listing offers CSV")(out),
        })
    }

    /// The same for the answers of `check` about one scenario.
    pub(crate) fn write_checks(
        &self,
        report: Option<Report>,
        answers: &[Answer<Checked>],
        fail_on: &FailOn,
    ) -> Outcome {
        self.write_with(report, &|format, out| match format {
            Format::Json => answers.iter().try_for_each(|it| writeln!(out, "{}", it.to_json())),
            _ => write_for_ci(&Table::of_checks(answers), format, fail_on, out),
        })
    }

    /// The same for many scenarios.
    pub(crate) fn write_table(&self, batch: &Batch, table: &Table, fail_on: &FailOn) -> Outcome {
        self.write_with(None, &|format, out| match format {
            Format::Json => out.write_all(table.to_json_lines().as_bytes()),
            Format::Report => out.write_all(table.to_html(batch, &self.options).as_bytes()),
            _ => write_for_ci(table, format, fail_on, out),
        })
    }

    /// `fill` writes each file that `report` does not.
    fn write_with(
        &self,
        mut report: Option<Report>,
        fill: &dyn Fn(Format, &mut dyn Write) -> io::Result<()>,
    ) -> Outcome {
        let cut_short = report.iter().flat_map(Report::cut_short).inspect(|what| {
            say(format_args!(
                "incomplete: the search for {what} reached a limit or a failure, and -o says so"
            ));
        });
        let status = Status::complete(cut_short.count() == 0);
        let mut files: Vec<_> = self.flags.outputs.iter().zip(&self.formats).collect();
        // Under a limit, what can take long must not cost what is quick.
        files.sort_by_key(|(_, it)| {
            (self.is_listed && it.can_list(), matches!(it, Format::Image(_)))
        });
        let failed = files.into_iter().filter_map(|(path, &format)| {
            let is_drawn = !matches!(format, Format::Json | Format::Csv | Format::Junit);
            let written = match report.as_mut().filter(|_| is_drawn) {
                Some(report) => self.draw(report, path, format),
                None => files::write(path, |out| fill(format, out)),
            };
            written.err()
        });
        failed.reduce(Refusal::and).map_or(Ok(status), Err)
    }

    fn draw(&self, report: &mut Report, path: &Path, format: Format) -> Result<(), Refusal> {
        let late = stop::overdue(Phase::Search).filter(|_| report.leave_out_wide_tree());
        let view = match self.flags.view {
            Some(ViewFlag::Tree) => View::Tree,
            Some(ViewFlag::Graph) => View::Graph,
            _ => View::Automatic,
        };
        let text = match format {
            Format::Report => Some(report.to_html()),
            Format::Chart => report.to_svg(),
            _ => report.to_dot(view),
        };
        match (text, late.filter(|_| format != Format::Chart)) {
            (Some(text), _) => write_text(path, format, &text),
            (None, Some(limit)) => Err(Refusal::unwritten(path, limit)),
            _ => Err(Refusal::new(format_args!(
                "-o {}: a saved run holds no timeline",
                path.display()
            ))),
        }
    }
}

fn write_for_ci(
    table: &Table,
    format: Format,
    fail_on: &FailOn,
    out: &mut dyn Write,
) -> io::Result<()> {
    if format == Format::Junit {
        return table.write_junit(&fail_on.concerns().collect::<Vec<_>>(), out);
    }
    let is_whole = table.limit.is_none() && table.rows.iter().all(|row| row.answers.is_ok());
    if !is_whole || !table.answers().all(Answer::is_complete) {
        say("incomplete: the CSV file has only the violations that were found");
    }
    table.write_violations(out)
}

/// Writes text as it is. For an image the text is DOT, which Graphviz draws.
pub(crate) fn write_text(path: &Path, format: Format, text: &str) -> Result<(), Refusal> {
    let Format::Image(image) = format else {
        return files::write(path, |out| out.write_all(text.as_bytes()));
    };
    let drawn = lay_out(text, image, &|| stop::overdue(Phase::Drawing).is_some());
    // Ctrl-C also ends `dot` itself.
    let bytes = drawn.map_err(|error| match (&error, stop::overdue(Phase::Search)) {
        (DrawError::Failed(_), Some(limit)) => Refusal::unwritten(path, limit),
        _ => Refusal::new(format_args!("cannot draw {}: {error}", path.display())),
    })?;
    files::write(path, |out| out.write_all(&bytes))
}
