//! The keys of a claim as the report's data, as far as there is room: a short row for each key,
//! and the details and the timelines of the worst.

use indexmap::IndexSet;

use super::finding::Finding;
use super::log::{Log, Quoter};
use super::plot::Bar;
use super::{LONGEST, embedded, html, section, timeline};
use crate::base::{Json, words};
use crate::render::chart::Chart;

/// The bytes that the keys of one of so many claims may take, for a page of under 5 MB.
pub(super) fn room(claims: usize) -> usize {
    const ALL: usize = 4_400_000;
    const PLOT: usize = 80_000;
    const LEAST: usize = 20_000;
    (ALL / claims.max(1)).saturating_sub(PLOT).max(LEAST)
}

/// The scenarios that one claim was checked in.
pub struct Keys {
    /// What they are called: `key` or `file`.
    pub noun: &'static str,
    /// How many there are, with those that were only counted.
    pub total: usize,
    /// The worst first.
    pub rows: Vec<Key>,
}

/// One scenario.
pub struct Key {
    /// `site=9`.
    pub name: String,
    /// How it stands: `fails`, or `holds, with a warning`.
    pub verdict: String,
    /// The duration that comes closest to the rule's limit, or goes furthest past it.
    pub closest: Option<Bar>,
    /// The rest of its line in the terminal.
    pub details: String,
    /// Its own answer and timeline.
    pub view: Option<Box<(Finding, Chart)>>,
}

/// Keys, ready for the page.
pub(super) struct Written {
    pub(super) json: String,
    /// A `template` element for each timeline, with what stands above it.
    pub(super) templates: String,
}

impl Keys {
    /// The rows come first, and may take three quarters of the room. Details may take half of what
    /// is then left, and timelines the rest.
    pub(super) fn write(&self, room: usize, quoter: Quoter<'_>) -> Written {
        let (prefix, mut kinds) = (self.prefix(), IndexSet::new());
        let rows = self.rows.iter().map(|key| {
            let is_wait = key.closest.is_some_and(|bar| bar.is_wait);
            let (kind, _) = kinds.insert_full((&*key.verdict, is_wait));
            let ends = key.closest.iter().flat_map(|bar| bar.nanos);
            let ends: String = ends.map(|nanos| format!(",{}", nanos as f64 / 1e9)).collect();
            format!("[{},{kind}{ends}]", quoted(&key.name[prefix.len()..]))
        });
        let rows = joined_within(rows, room / 4 * 3);
        let listed = &self.rows[..rows.0];
        let details = listed.iter().map(|key| quoted(&key.details));
        let details = joined_within(details, (room - rows.1.len()) / 2);
        let (views, templates) = views(listed, room - rows.1.len() - details.1.len(), quoter);
        let json = Json::line(|json| {
            json.key("noun").text(self.noun);
            json.key("total").plain(self.total);
            json.key("prefix").text(&words::printable(prefix));
            json.key("kinds").objects(kinds, |json, (verdict, is_wait)| {
                json.key("verdict").text(verdict);
                json.key("isWait").plain(is_wait);
            });
            json.key("rows").plain(format_args!("[{}]", rows.1));
            json.key("details").plain(format_args!("[{}]", details.1));
            json.key("views").list(views, Json::plain);
        });
        Written { json, templates }
    }

    /// What all the names start with, such as `request=`. It is written only once.
    fn prefix(&self) -> &str {
        let first = self.rows.first().map_or("", |key| &key.name);
        self.rows.iter().fold(first, |prefix, key| {
            let same = prefix.chars().zip(key.name.chars()).take_while(|(one, other)| one == other);
            &prefix[..same.take(LONGEST).map(|(it, _)| it.len_utf8()).sum()]
        })
    }
}

fn quoted(text: &str) -> String {
    embedded(&Json::build(|json| json.text(&words::truncate(text, LONGEST))))
}

/// As many of the first items as fit, with commas between them, and their number.
fn joined_within(items: impl Iterator<Item = String>, room: usize) -> (usize, String) {
    let (mut count, mut text) = (0, String::new());
    for item in items {
        if text.len() + item.len() >= room {
            break;
        }
        text.extend([if count == 0 { "" } else { "," }, &item]);
        count += 1;
    }
    (count, text)
}

/// The JSON of each timeline that fits, and their templates.
fn views(keys: &[Key], mut room: usize, quoter: Quoter<'_>) -> (Vec<String>, String) {
    let all = keys.iter().enumerate().filter_map(|(place, key)| Some((place, key.view.as_ref()?)));
    let (all, mut views, mut templates) = (Vec::from_iter(all), Vec::new(), String::new());
    for (done, (place, view)) in all.iter().enumerate() {
        let (finding, chart) = &***view;
        let log = Log::new(&chart.legend, quoter);
        // The last table is that of the closest cases, if there is one, and its first is the worst.
        let worst = finding.tables.last().and_then(|table| table.entries.first());
        let json = embedded(&Json::line(|json| {
            json.key("row").plain(place);
            // Half of its share is for the finer levels of detail.
            let share = room / (all.len() - done) / 2;
            json.key("chart").object(|json| timeline::write(json, chart, share));
            if let Some(entry) = worst {
                json.key("worst").object(|json| log.place(json, entry.time, &entry.rows));
            }
        }));
        let template = html::written(|out| section::write_of_key(out, finding, &log));
        if let Some(left) = room.checked_sub(json.len() + template.len()) {
            room = left;
            views.push(json);
            templates.push_str(&template);
        }
    }
    (views, templates)
}
