//! A first look at a log: what it seems to hold, and a command to start from.
//!
//! May import: `error`, `shell`.

use std::fmt;
use std::path::Path;

use ffdevs_engine::internal::{Json, printable};
use ffdevs_engine::{Duration, Seconds};
use ffdevs_models::internal::{LogInternals, Survey, SurveyedEvent, SurveyedTimes, survey};
use ffdevs_models::table::{Log, Options};

use crate::error::Error;
use crate::shell;

/// What a log seems to hold. It displays as the text of `ffdevs inspect`.
pub struct Inspection {
    log: Log,
    survey: Survey,
}

impl Inspection {
    /// Looks at the log at `path`. Of the options, only `time` and `sheet` count.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is empty, or is damaged.
    pub fn of(path: &Path, options: Options) -> Result<Self, Error> {
        Self::of_log(Log::new(path, options))
    }

    /// The same for any log.
    pub fn of_log(log: Log) -> Result<Self, Error> {
        Ok(Self { survey: survey(&log)?, log })
    }

    /// What was skipped or assumed.
    pub fn notes(&self) -> &[String] {
        &self.survey.notes
    }

    /// The command to start from, cut where a line may end.
    fn command(&self) -> Option<Vec<String>> {
        let Survey { options, group_by, rule, .. } = &self.survey;
        let path = self.log.path.display().to_string();
        let path = if path.starts_with('-') && path != "-" { format!("./{path}") } else { path };
        let mut pieces = vec![format!("ffdevs check {}", shell::quoted(&path))];
        pieces.extend(shell::typed(options));
        pieces.extend(group_by.iter().map(|key| format!("--group-by {}", shell::quoted(key))));
        pieces.push(format!("--rule {}", shell::quoted(rule.as_ref()?)));
        Some(pieces)
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        let Survey { format, rows, columns, times, keys, event_column, events, notes, .. } =
            &self.survey;
        Json::line(|json| {
            json.key("file").text(&self.log.file_name());
            json.key("format").text(format);
            json.key("rows").plain(rows);
            json.key("columns").list(columns, |json, column| json.text(column));
            json.key("time").or_null(times.as_ref(), |json, times| {
                json.object(|json| {
                    json.key("column").or_null(times.column.as_deref(), Json::text);
                    json.key("unit").text(&times.unit);
                    json.key("resolution").plain(Seconds::from(times.resolution));
                    json.key("first").text(&times.ends[0]);
                    json.key("last").text(&times.ends[1]);
                    json.key("span").plain(Seconds::from(times.span));
                });
            });
            json.key("keys").objects(keys, |json, (column, values)| {
                json.key("column").text(column);
                json.key("values").plain(values);
            });
            json.key("event_column").or_null(event_column.as_deref(), Json::text);
            json.key("events").objects(events, |json, event| {
                json.key("name").text(&event.name);
                json.key("count").plain(event.count);
                event.flag.iter().for_each(|(flag, text)| json.key(flag).text(text));
            });
            json.key("command").or_null(self.command(), |json, it| json.text(&it.join(" ")));
            json.key("notes").list(notes, |json, note| json.text(note));
        })
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Survey { format, rows, columns, times, keys, event_column, events, .. } = &self.survey;
        let noun = if columns.is_empty() { "line" } else { "row" };
        let plural = if *rows == 1 { "" } else { "s" };
        writeln!(out, "{}: {format}, {rows} {noun}{plural}\n", printable(&self.log.file_name()))?;
        let mut fact = |name: &str, text: String| writeln!(out, "{name:<12}{}", printable(&text));
        if !columns.is_empty() {
            fact("columns", listed(columns.iter().cloned()))?;
        }
        match times {
            Some(SurveyedTimes { column, unit, resolution, ends: [first, last], span }) => {
                fact(
                    "time",
                    format!("{} ({unit})", column.as_deref().unwrap_or("each line's stamp")),
                )?;
                fact("resolution", resolution.to_string())?;
                fact("span", format!("{first} to {last} ({})", roughly(*span)))?;
            }
            None => fact("time", "not found".into())?,
        }
        let keys = keys.iter().map(|(column, values)| format!("{column} ({values} values)"));
        fact("keys", if keys.len() == 0 { "none found".into() } else { listed(keys) })?;

        let column = event_column.as_ref().map(|it| format!(", by {}", printable(it)));
        writeln!(out, "\nThe commonest events{}:", column.unwrap_or_default())?;
        let width = events.iter().map(|event| event.count.to_string().len()).max().unwrap_or(0);
        for SurveyedEvent { name, count, flag } in events {
            let flag =
                flag.as_ref().map(|(flag, text)| format!("--{flag} {}", shell::quoted(text)));
            writeln!(out, "  {count:>width$}  {}", printable(flag.as_ref().unwrap_or(name)))?;
        }
        if let Some(pieces) = self.command() {
            writeln!(
                out,
                "\nA command to start from. Put in the events and the limit that you mean:"
            )?;
            writeln!(out, "  {}", folded(&pieces))?;
        }
        Ok(())
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    const MOST: usize = 30;
    let more = items.len().saturating_sub(MOST);
    let shown = items.take(MOST).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// `2.5 h`, in the greatest unit of which there are two.
fn roughly(span: Duration) -> String {
    let seconds = span.as_nanos() as f64 / 1e9;
    let units = [(86_400.0, "d"), (3_600.0, "h"), (60.0, "min")];
    match units.into_iter().find(|(size, _)| seconds >= 2.0 * size) {
        Some((size, unit)) => format!("{:.1} {unit}", seconds / size),
        None => span.to_string(),
    }
}

/// The pieces of a command, on lines that a shell joins.
fn folded(pieces: &[String]) -> String {
    const WIDEST: usize = 96;
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces.iter().map(|piece| printable(piece)) {
        match lines.last_mut().filter(|line| line.len() + piece.len() < WIDEST) {
            Some(line) => line.extend([" ", &piece]),
            None => lines.push(piece),
        }
    }
    lines.join(" \\\n    ")
}
