//! The flags that name a model and its scenario.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;
use ffdevs::internal::{ClaimKind, StudyClaims, StudyInternals, StudyKeys};
use ffdevs::{LoadedStudy, Options, Settings};

use crate::process::status::Refusal;
use crate::{files, print};

/// A model and its scenario.
#[derive(Args)]
pub(crate) struct Study {
    /// The model, a .devs file; or a whole study, a .toml file. With --rule, leave it out and
    /// give the log alone
    pub(crate) model: PathBuf,
    /// The logs: CSV, xlsx, JSON Lines, Parquet, XES, VCD, FST, sigrok, candump, ASC, spans, CD++ .ev or, with --match, plain text; packed with gzip or zstd, or not (- is standard input)
    pub(crate) scenario: Vec<PathBuf>,
    /// The time up to which the log is judged: seconds, a duration such as 2min, or a date [default: the latest time that a row can have]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = "Scenario")]
    pub(crate) until: Option<String>,
    /// When the model starts; choices that put a row before it are excluded [default: 0, or for dates the
    /// earliest time that a row can have]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = "Scenario")]
    pub(crate) start: Option<String>,
    /// One unknown amount to add to all of a clock's rows: CLOCK=2s for ±2 s, or CLOCK=-1s..3s; '*=2s' for each clock that has none (repeatable)
    #[arg(long = "offset", value_name = "CLOCK=D", help_heading = "Scenario")]
    pub(crate) offsets: Vec<String>,
    /// How fast a clock's offset can change: CLOCK=100ppm; '*=100ppm' for each clock that has none (repeatable)
    #[arg(long = "drift", value_name = "CLOCK=RATE", help_heading = "Scenario")]
    pub(crate) drifts: Vec<String>,
    /// A parameter of the model or of one part: limit=90s, first.service=1s (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE", help_heading = "Scenario")]
    pub(crate) settings: Vec<String>,
    /// The column that holds the times
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) time: Option<String>,
    /// The column that says how long each row lasts. A row then gives a `start` and an `end`
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) duration: Option<String>,
    /// The column that says when each row ends. A row then gives a `start` and an `end`
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) end: Option<String>,
    /// The column that holds the messages' values; several with commas between give a tuple, and '' none [default: value]
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) value: Option<String>,
    /// The column of sources, whose rows keep their file order, or '' for none [default: source]
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) source: Option<String>,
    /// Keep only these rows (repeatable: all must hold)
    #[arg(long = "where", value_name = "COLUMN=VALUE", help_heading = "Raw logs")]
    pub(crate) filters: Vec<String>,
    /// Keep only the rows that have one of these values (repeatable)
    #[arg(long = "where-any", value_name = "COLUMN=VALUE", help_heading = "Raw logs")]
    pub(crate) alternatives: Vec<String>,
    /// Each line of plain text that matches is the event NAME, and the named groups are its
    /// columns: 'start=starting job (?<job>\d+)' (repeatable)
    #[arg(long = "match", value_name = "NAME=REGEX", help_heading = "Raw logs")]
    pub(crate) matches: Vec<String>,
    /// Each row that meets the condition is an input for NAME: 'hot=temp > 80', 'late=Message ~ "timed out"' (repeatable)
    #[arg(long = "event", value_name = "NAME=CONDITION", help_heading = "Raw logs")]
    pub(crate) events: Vec<String>,
    /// Ports from a column of codes; rows with other codes are skipped
    #[arg(long = "port", value_name = "COLUMN:CODE=PORT,...", help_heading = "Raw logs")]
    pub(crate) ports: Vec<String>,
    /// Rows that name no source keep their file order, as the source `log`
    #[arg(long, help_heading = "Raw logs")]
    pub(crate) ordered: bool,
    /// Each change in a column of levels is an input: COLUMN=PORT, or COLUMN:1=rise,0=fall (repeatable)
    #[arg(long, value_name = "COLUMN=PORT", help_heading = "Raw logs")]
    pub(crate) edges: Vec<String>,
    /// The column that names rows [default: id]
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) id: Option<String>,
    /// The column with the ids of the rows that a row cannot precede [default: after]
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) after: Option<String>,
    /// The sheet of a workbook [default: the first that holds a table]
    #[arg(long, value_name = "NAME", help_heading = "Raw logs")]
    pub(crate) sheet: Option<String>,
    /// A Cadmium input file, and the port that it feeds (repeatable)
    #[arg(long, value_name = "PORT=FILE", value_parser = port_and_file, help_heading = "Raw logs")]
    pub(crate) cadmium: Vec<(String, PathBuf)>,
    /// How far the true time can be from the logged one, either way, for rows that do not say: 0.5s
    #[arg(long, value_name = "D", allow_hyphen_values = true, help_heading = "Times in logs")]
    pub(crate) uncertainty: Option<String>,
    /// The step of the clock that stamped the rows, such as 1s for whole seconds; it needs --stamp
    #[arg(long, value_name = "D", help_heading = "Times in logs")]
    pub(crate) resolution: Option<String>,
    /// How a true time was put on a step of --resolution; most loggers drop digits, which is floor
    #[arg(long, value_parser = ["floor", "round", "ceil"], help_heading = "Times in logs")]
    pub(crate) stamp: Option<String>,
    /// How many standard uncertainties bound a time such as 71.0(5)
    #[arg(long, value_name = "K", help_heading = "Times in logs")]
    pub(crate) coverage: Option<String>,
    /// The clock of rows that name none; '' leaves a `clock` column unread [default: their source; among several files, the file's name]
    #[arg(long, value_name = "NAME", help_heading = "Times in logs")]
    pub(crate) clock: Option<String>,
    /// The column that holds the dates, where the times are times of day; '' if they need none
    #[arg(long, value_name = "COLUMN", help_heading = "Times in logs")]
    pub(crate) date: Option<String>,
    /// How dates are written: dmy, mdy, excel, or a pattern such as "%d %b %Y %H:%M:%S%.f"
    #[arg(long, value_name = "FORMAT", help_heading = "Times in logs")]
    pub(crate) date_format: Option<String>,
    /// The year of the log's first stamp, where stamps have none, as syslog's
    #[arg(long, value_name = "YEAR", help_heading = "Times in logs")]
    pub(crate) year: Option<String>,
    /// The time zone of dates that have none: Europe/Berlin, UTC, +02:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = "Times in logs")]
    pub(crate) timezone: Option<String>,
    /// Bare times are Unix times in this unit: s, ms, us or ns
    #[arg(long, value_name = "UNIT", help_heading = "Times in logs")]
    pub(crate) unix: Option<String>,
    /// The unit of bare times and uncertainties whose heading gives none: ns, us, ms, s, min, h or d [default: s]
    #[arg(long, value_name = "UNIT", help_heading = "Times in logs")]
    pub(crate) time_unit: Option<String>,
    /// Answer for each value of this column apart (repeatable). A folder as SCENARIO does so for each file
    #[arg(long, value_name = "COLUMN", help_heading = "Keys")]
    pub(crate) group_by: Vec<String>,
    /// A CSV table that gives each key its parameters: the key's columns, and one for each parameter
    #[arg(long, value_name = "FILE", help_heading = "Keys")]
    pub(crate) set_from: Option<OsString>,
    /// The study file with the flags applied, once it has been read.
    #[arg(skip)]
    pub(crate) resolved: OnceLock<ffdevs::Study>,
}

fn port_and_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (port, file) = text.split_once('=').ok_or("expected PORT=FILE")?;
    Ok((port.to_owned(), file.into()))
}

/// Reads the model and the logs, and tells standard error of their notes and warnings. It
/// refuses `outputs` that would replace any of their files.
pub(crate) fn load(
    study: ffdevs::Study,
    outputs: &[&Path],
    settings: Settings,
) -> Result<LoadedStudy, Refusal> {
    files::check(outputs, &study.paths())?;
    let loaded = LoadedStudy::load(study, settings)?;
    files::check(outputs, &loaded.files())?;
    print::remarks(loaded.notes(), loaded.warnings());
    Ok(loaded)
}

impl Study {
    /// As [`load`], for the study that the flags describe.
    pub(crate) fn load(
        &self,
        outputs: &[&Path],
        settings: Settings,
    ) -> Result<LoadedStudy, Refusal> {
        load(self.resolved()?.clone(), outputs, settings)
    }

    /// The study file, if one was named, with the flags applied. It is read only once.
    pub(crate) fn resolved(&self) -> Result<&ffdevs::Study, Refusal> {
        self.resolved_with(&[])
    }

    /// The same, with these claims in the place of the file's, if this is the first time that it is asked for.
    pub(crate) fn resolved_with(
        &self,
        claims: &[(ClaimKind, String)],
    ) -> Result<&ffdevs::Study, Refusal> {
        if let Some(study) = self.resolved.get() {
            return Ok(study);
        }
        let has_rule = claims.iter().any(|(kind, _)| *kind == ClaimKind::Rule);
        let study = self.resolve(claims, has_rule)?;
        Ok(self.resolved.get_or_init(|| study))
    }

    /// The study that the flags describe. `needs_no_model` lets the first file be a log.
    pub(crate) fn resolve(
        &self,
        claims: &[(ClaimKind, String)],
        needs_no_model: bool,
    ) -> Result<ffdevs::Study, Refusal> {
        let ends_in = |end| self.model.extension().is_some_and(|it| it.eq_ignore_ascii_case(end));
        let first_log =
            (needs_no_model && !ends_in("devs") && !ends_in("toml")).then_some(&self.model);
        let mut study = match first_log {
            Some(_) => ffdevs::Study::default(),
            None => ffdevs::Study::open(&self.model)?,
        };
        study.replace_claims(claims);
        for path in first_log.into_iter().chain(&self.scenario) {
            study.add_log(path, &Options::default());
        }
        for (port, path) in &self.cadmium {
            let mut own = Options::default();
            own.cadmium = Some(port.clone());
            study.add_log(path, &own);
        }
        study.overrule(&self.settings, &self.options());
        study.overrule_keys(&self.group_by, self.set_from.as_deref().map(Path::new));
        Ok(study)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        macro_rules! copy {
            ($($flag:ident),*) => { $(options.$flag.clone_from(&self.$flag);)* };
        }
        copy!(until, start, offsets, drifts, time, date, value, id, after, filters, ports, edges);
        copy!(uncertainty, coverage, resolution, stamp, ordered, clock);
        copy!(date_format, timezone, unix, time_unit, sheet, source);
        copy!(alternatives, matches, events, year, duration, end);
        options
    }
}
