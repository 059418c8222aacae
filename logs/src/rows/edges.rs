//! `--edges`: a capture has a column for each signal, and a change of level is an input.

use ffdevs_engine::{Text, Time};

use super::selection::without_zeros;
use super::time_reader::RowTime;
use super::values::is_placeholder;
use crate::base::{
    Diagnostic, DiagnosticInternals, MOST_LISTED, Remarks, WarningKind, counted, listed, quoted,
};
use crate::columns::{Columns, Heading, Record};

struct Signal<'a> {
    column: usize,
    heading: &'a Heading,
    /// The signal is the source of its edges, so they keep their order. Edges of two signals in one
    /// sample are unordered.
    source: Text,
    /// The ports that its edges go to. Each has the new level that it is for, or `None` for any
    /// level.
    routes: Vec<(Option<&'a str>, Text)>,
    first: Option<String>,
    level: String,
    sent: usize,
    unrouted: usize,
    /// The first few different levels that have had no route, and the routes that an edge has taken.
    levels: Vec<String>,
    taken: Vec<usize>,
    /// The first level that stands for a missing sample, with its line.
    gap: Option<(String, u32)>,
}

pub(super) struct Edge {
    pub(super) column: usize,
    pub(super) port: Text,
    pub(super) source: Text,
}

pub(super) struct Edges<'a> {
    signals: Vec<Signal<'a>>,
    last: Option<Time>,
    has_uncertain_samples: bool,
}

impl<'a> Edges<'a> {
    /// `prefix` tells this capture's sources from another's.
    pub(super) fn new(columns: &Columns<'a>, prefix: &str) -> Self {
        let mut signals: Vec<Signal<'a>> = Vec::new();
        for (route, &column) in columns.routing.edges.iter().zip(&columns.edges) {
            let route = (route.code, Text::from(route.port));
            match signals.iter_mut().find(|signal| signal.column == column) {
                Some(signal) if signal.routes.contains(&route) => {}
                Some(signal) => signal.routes.push(route),
                None => signals.push(Signal {
                    column,
                    heading: &columns.headings[column],
                    source: format!("{prefix}.{}", columns.headings[column].text).into(),
                    routes: vec![route],
                    first: None,
                    level: String::new(),
                    sent: 0,
                    unrouted: 0,
                    levels: Vec::new(),
                    taken: Vec::new(),
                    gap: None,
                }),
            }
        }
        Self { signals, last: None, has_uncertain_samples: false }
    }

    /// The inputs that this sample, taken at `time`, stands for.
    pub(super) fn read(
        &mut self,
        record: &Record<'_>,
        time: RowTime,
    ) -> Result<Vec<Edge>, Diagnostic> {
        self.has_uncertain_samples |= time.earliest < time.latest;
        if self.last.replace(time.logged) > Some(time.logged) {
            return Err(Diagnostic::new("this sample is earlier than the one above it")
                .help("`--edges` compares each row with the one before: sort the rows by time"));
        }
        let mut edges = Vec::new();
        for signal in &mut self.signals {
            let level = record.cell(signal.column);
            let is_text = signal.heading.is_text;
            let is_level =
                |other: &str| if is_text { other == level } else { same_level(other, level) };
            if level.is_empty() || is_level(&signal.level) {
                continue;
            }
            if signal.gap.is_none() && is_placeholder(level) {
                signal.gap = Some((level.to_owned(), record.line));
            }
            level.clone_into(&mut signal.level);
            if signal.first.is_none() {
                signal.first = Some(level.to_owned());
                continue;
            }
            let before = edges.len();
            for (route, (wanted, port)) in signal.routes.iter().enumerate() {
                if wanted.is_none_or(is_level) {
                    signal.taken.extend((!signal.taken.contains(&route)).then_some(route));
                    let (port, source) = (port.clone(), signal.source.clone());
                    edges.push(Edge { column: signal.column, port, source });
                }
            }
            let is_new = || signal.levels.iter().all(|known| known != level);
            if edges.len() == before && signal.levels.len() <= MOST_LISTED && is_new() {
                signal.levels.push(level.to_owned());
            }
            *(if edges.len() > before { &mut signal.sent } else { &mut signal.unrouted }) += 1;
        }
        Ok(edges)
    }

    /// `is_stated` says that `--uncertainty` was given.
    pub(super) fn finish(self, is_stated: bool, remarks: &mut Remarks) {
        let has_edges = self.signals.iter().any(|signal| signal.sent > 0);
        for Signal { heading, first, sent, unrouted, gap, routes, levels, taken, .. } in
            self.signals
        {
            let column = heading.quoted();
            let Some(first) = first else {
                let message =
                    format!("the column {column} holds no level; leave it out of `--edges`");
                remarks.warn(WarningKind::UNUSED_FLAG, message);
                continue;
            };
            if let Some((level, line)) = gap {
                let (level, line) = (quoted(&level), remarks.places.name(line));
                remarks.warn(
                    WarningKind::DOUBTFUL_NUMBER,
                    format!(
                        "{level} on {line} is read as a level of {column}, so it makes edges; \
                     empty the cell to keep the level above it"
                    ),
                );
            }
            let unused = routes.iter().enumerate().filter(|(route, _)| !taken.contains(route));
            if let Some(level) = unused.filter_map(|(_, (level, _))| *level).next()
                && !levels.is_empty()
            {
                let (level, others) = (quoted(level), listed(&levels));
                let message = format!(
                    "{column} never changes to {level}, which `--edges` names, but it does to {others}"
                );
                remarks.warn(WarningKind::UNUSED_FLAG, message);
            }
            let (first, sent) = (quoted(&first), counted(sent, "edge"));
            let skipped = match unrouted {
                0 => String::new(),
                _ => format!("; skipped {unrouted} more, to levels that `--edges` does not name"),
            };
            remarks.note(format!(
                "{column} starts at {first}, which is no input, and has {sent}{skipped}"
            ));
        }
        if has_edges && !is_stated && !self.has_uncertain_samples {
            remarks.note(
                "each edge is taken to be exactly at its sample; `--resolution PERIOD --stamp ceil` \
                 puts it anywhere since the sample before",
            );
        }
    }
}

fn same_level(one: &str, other: &str) -> bool {
    one == other || without_zeros(one).eq_ignore_ascii_case(without_zeros(other))
}
