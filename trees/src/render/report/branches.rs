//! The tree as the report's data, with a witness for each branch.

use ffdevs_intervals::Seconds;

use super::log::Log;
use super::texts;
use crate::base::{Json, Witness, words};
use crate::query::solve;
use crate::render::outline::{Budget, Segment};
use crate::render::picture::{Tree, folded};

const MOST_BRANCHES: usize = 400;
const FEWEST_BRANCHES: usize = 24;
/// A witness takes time in proportion to the rows of the log. So a report has about this many
/// branches times rows, and a long log gets fewer branches.
const EFFORT: usize = 3_000_000;
/// Solving one step costs as much as so many rows.
const STEP_EFFORT: usize = 5;
/// A longer segment is given by its first and last steps.
const MOST_STEPS: usize = 60;
/// The bytes that all witnesses may take.
const WITNESS_ROOM: usize = 1_600_000;

/// The witnesses of a report. Each is kept as its difference from the first, which is small.
#[derive(Default)]
pub(super) struct Witnesses {
    first: Option<(Vec<Seconds>, String)>,
    changes: Vec<String>,
    bytes: usize,
}

impl Witnesses {
    /// Its index, if there is room for it.
    pub(super) fn add(&mut self, mut witness: Witness) -> Option<usize> {
        let inputs = std::mem::take(&mut witness.inputs);
        let (first, _) = self.first.get_or_insert_with(|| {
            let text = inputs.iter().map(as_json).collect::<Vec<_>>().join(" ");
            self.bytes += text.len();
            (inputs.clone(), text)
        });
        let changes = inputs.iter().enumerate().filter(|(row, time)| first[*row] != **time);
        // Times stay text, because rounding to a float could break or make a tie.
        let text = Json::line(|json| {
            let changes = changes.map(|(row, time)| (row.to_string(), as_json(time)));
            json.key("inputs").map(changes, |json, time| json.text(&time));
            json.key("rest").text(&witness.to_json());
        });
        self.bytes = Some(self.bytes + text.len()).filter(|&bytes| bytes <= WITNESS_ROOM)?;
        self.changes.push(text);
        Some(self.changes.len() - 1)
    }

    pub(super) fn write(&self, json: &mut Json) {
        let first = self.first.as_ref().filter(|_| !self.changes.is_empty());
        json.key("inputs").text(first.map_or("", |(_, text)| text));
        json.key("witnesses").list(&self.changes, Json::plain);
    }
}

/// A time as a witness holds it, which for a fraction is in quotes.
fn as_json(time: &Seconds) -> String {
    Json::build(|json| json.plain(time))
}

pub(super) fn write(json: &mut Json, tree: &Tree<'_>, log: &Log<'_>, witnesses: &mut Witnesses) {
    let store = &tree.graph.store;
    let (legend, rows) = (&*store.legend, store.legend.rows.len());
    let branches = (EFFORT / rows.max(1)).clamp(FEWEST_BRANCHES, MOST_BRANCHES);
    let outline = tree.outline(false, Budget { steps: 5_000, branches, ways: 16 });
    texts(json.key("notes"), tree.captions(&outline));
    json.key("nothingMore").text(&nothing_more(tree));
    json.key("noWitness").text(match legend.is_enclosure() {
        true => "This branch is of an ENCLOSURE: it has no witness here, and may be impossible.",
        false => "The report has no room for this branch's witness.",
    });

    let mut order: Vec<_> = outline.segments.iter().enumerate().collect();
    order.sort_by_key(|(_, segment)| (!segment.is_marked, segment.time.map(|time| time.min)));
    let (mut places, mut effort) = (vec![None; order.len()], 0);
    for (index, segment) in order {
        if legend.is_enclosure() || effort > 2 * EFFORT {
            break;
        }
        let path: Vec<_> =
            outline.path(store, segment).iter().map(|&it| store.record(it)).collect();
        if !path.is_empty() {
            effort += rows + STEP_EFFORT * path.len();
            places[index] = solve::witness(legend, &path).and_then(|(it, _)| witnesses.add(it));
        }
    }
    json.key("runs").objects(outline.segments.iter().zip(places), |json, (segment, witness)| {
        steps(json.key("steps"), segment);
        log.place(json, segment.time, &segment.rows);
        json.key("marked").plain(segment.is_marked);
        if let Some(outcome) = tree.outcome(segment) {
            json.key("end").text(&words::truncate(&outcome.words, super::LONGEST));
            json.key("bad").plain(outcome.is_bad);
        }
        segment.folded.into_iter().for_each(|it| json.key("folded").text(&folded(it)));
        witness.into_iter().for_each(|place: usize| json.key("witness").plain(place));
        json.key("next").objects(&segment.next, |json, (condition, next)| {
            let condition = condition.as_deref().unwrap_or_default();
            json.key("condition").text(&words::truncate(condition, super::LONGEST));
            json.key("run").plain(next);
        });
    });
}

/// What is said of a branch that has no more steps.
fn nothing_more(tree: &Tree<'_>) -> String {
    let (legend, focus) = (&*tree.graph.store.legend, &tree.emphasis.focus);
    let end = legend.instant(focus.window(legend).max.min(legend.until.into()));
    match focus.is_everything() {
        true => format!("Nothing more happens until the horizon, at {end}."),
        false => format!("Nothing more happens in what is drawn, until {end}."),
    }
}

fn steps(json: &mut Json, segment: &Segment) {
    let lines = segment.lines.iter().map(|it| [&it.time, &it.cause, &it.states, &it.outputs]);
    let mut lines: Vec<_> = lines.map(|texts| texts.map(String::clone)).collect();
    if let hidden @ 2.. = lines.len().saturating_sub(MOST_STEPS) {
        let remark = ["…".to_owned(), format!("{hidden} more steps"), String::new(), String::new()];
        lines.splice(MOST_STEPS / 2..MOST_STEPS / 2 + hidden, [remark]);
    }
    json.list(lines, texts);
}
