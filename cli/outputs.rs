//! The files of `-o`: which are asked for, and writing them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ffdevs_engine::internal::Legend;
use ffdevs_engine::internal::{
    self as show, Chart, ExplorerInternals, Finding, Focus, Provenance, Report, TimelineInternals,
    Tree,
};
use ffdevs_engine::{DrawError, Explorer, Image, View};

use crate::files;
use crate::grounds::Grounds;
use crate::status::{Refusal, Status, say};
use crate::stop::{self, Phase};
use crate::study::Study;

#[derive(Args)]
#[command(next_help_heading = "Pictures and reports")]
pub(crate) struct Outputs {
    /// Also write FILE: .html for a report, .svg or .json; for a tree also .dot, .png or .pdf; for a
    /// listing .csv (repeatable)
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
}

type Fill<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// What the files are made from. The tree and the chart must be there if the [`Order`] needs them
/// for a picture. A report holds those that there are.
pub(crate) struct Material<'a> {
    pub(crate) legend: &'a Legend,
    pub(crate) tree: Option<&'a Tree<'a>>,
    pub(crate) chart: Option<&'a Chart>,
    pub(crate) grounds: &'a Grounds,
    pub(crate) findings: &'a dyn Fn() -> Vec<Finding>,
    pub(crate) provenance: &'a dyn Fn() -> Result<Provenance, Refusal>,
    pub(crate) json: Fill<'a>,
    pub(crate) csv: Option<Fill<'a>>,
}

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
        endings.extend(matches!(offer, Offer::Trajectories { .. }).then_some("csv"));
        let formats = self.outputs.iter().map(|path| match (Format::of(path, &endings)?, offer) {
            (Format::Csv, Offer::Trajectories { listed: false }) => {
                let cause = format!("-o {}: CSV lists every trajectory", path.display());
                Err(Refusal::new(cause).help("add --list, which is a flag of `explore`"))
            }
            (Format::Image(_), _) if is_timeline => Ok(Format::Chart),
            (format, _) => Ok(format),
        });
        let is_listed = matches!(offer, Offer::Trajectories { listed: true });
        Ok(Order { flags: self, formats: formats.collect::<Result<_, _>>()?, is_listed })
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

    pub(crate) fn needs_chart(&self) -> bool {
        self.formats.iter().any(|format| matches!(format, Format::Chart | Format::Report))
    }

    pub(crate) fn needs_tree(&self) -> bool {
        self.formats.iter().any(|it| matches!(it, Format::Dot | Format::Image(_) | Format::Report))
    }

    /// Reads `--from`, `--to` and `--part`, before any search.
    pub(crate) fn focus(&self, explorer: &Explorer<'_>, study: &Study) -> Result<Focus, Refusal> {
        if self.formats.is_empty() {
            return Ok(Focus::default());
        }
        self.focus_in(&*explorer.legend().map_err(|error| study.refuse(&error))?)
    }

    pub(crate) fn focus_in(&self, legend: &Legend) -> Result<Focus, Refusal> {
        let Outputs { from, to, parts, .. } = self.flags;
        Focus::read(legend, from.as_deref(), to.as_deref(), parts).map_err(Refusal::new)
    }

    /// Searches for the timeline, if a file needs it.
    pub(crate) fn timeline(
        &self,
        explorer: &Explorer<'_>,
        focus: &Focus,
        study: &Study,
    ) -> Result<(Option<Chart>, Status), Refusal> {
        if !self.needs_chart() {
            return Ok((None, Status::Done));
        }
        let timeline = explorer.timeline().map_err(|error| study.refuse(&error))?;
        let status = shortfall("the timeline", timeline.extent().is_complete());
        Ok((Some(timeline.chart(focus)), status))
    }

    /// Writes every file that it can, and gives those that it could not.
    pub(crate) fn write(&self, material: &Material<'_>) -> Result<(), Refusal> {
        let mut files: Vec<_> = self.flags.outputs.iter().zip(&self.formats).collect();
        // Under a limit, what can take long must not cost what is quick.
        files.sort_by_key(|(_, it)| {
            (self.is_listed && it.can_list(), matches!(it, Format::Image(_)))
        });
        let failed =
            files.into_iter().filter_map(|(path, &it)| self.save(material, path, it).err());
        failed.reduce(Refusal::and).map_or(Ok(()), Err)
    }

    fn save(&self, material: &Material<'_>, path: &Path, format: Format) -> Result<(), Refusal> {
        let Material { legend, tree, chart, grounds: Grounds { warnings, notes }, .. } = *material;
        let late = stop::overdue(Phase::Search).filter(|_| tree.is_some_and(Tree::is_slow_to_show));
        let tree = tree.filter(|_| late.is_none());
        let text = |text: String| files::write(path, |out| out.write_all(text.as_bytes()));
        let lacking =
            || Refusal::new(format_args!("-o {}: a saved run holds no timeline", path.display()));
        match format {
            Format::Json => files::write(path, material.json),
            Format::Csv => files::write(path, material.csv.ok_or_else(lacking)?),
            Format::Chart => text(chart.ok_or_else(lacking)?.to_svg()),
            Format::Report => {
                let (findings, provenance) = (&(material.findings)(), (material.provenance)()?);
                text(
                    Report { legend, findings, chart, tree, warnings, notes, provenance }.to_html(),
                )
            }
            Format::Dot | Format::Image(_) if let Some(limit) = late => {
                Err(Refusal::unwritten(path, limit))
            }
            Format::Dot | Format::Image(_) => {
                let view = match self.flags.view {
                    Some(ViewFlag::Tree) => View::Tree,
                    Some(ViewFlag::Graph) => View::Graph,
                    _ => View::Automatic,
                };
                write_dot(path, format, &tree.ok_or_else(lacking)?.to_dot(view))
            }
        }
    }
}

/// Writes DOT text as it is, or as Graphviz draws it.
pub(crate) fn write_dot(path: &Path, format: Format, dot: &str) -> Result<(), Refusal> {
    let Format::Image(image) = format else {
        return files::write(path, |out| out.write_all(dot.as_bytes()));
    };
    let drawn = show::lay_out(dot, image, &|| stop::overdue(Phase::Drawing).is_some());
    // Ctrl-C also ends `dot` itself.
    let bytes = drawn.map_err(|error| match (&error, stop::overdue(Phase::Search)) {
        (DrawError::Failed(_), Some(limit)) => Refusal::unwritten(path, limit),
        _ => Refusal::new(format_args!("cannot draw {}: {error}", path.display())),
    })?;
    files::write(path, |out| out.write_all(&bytes))
}

/// The status of a search that was made for a file alone.
pub(crate) fn shortfall(what: &str, is_complete: bool) -> Status {
    if is_complete {
        return Status::Done;
    }
    say(format_args!(
        "incomplete: the search for {what} reached a limit or a failure, and -o says so"
    ));
    Status::Incomplete
}
