//! A chart as the report's data: each row at several levels of detail, as far as there is room.

use ffdevs_intervals::Seconds;

use crate::base::Json;
use crate::render::chart;
use crate::render::chart::{Axis, Chart, GRAINS, Mark, seconds};

/// The most marks of all rows at their coarsest level.
const COARSEST: usize = 12_000;
/// Each level has so many times the detail of the one before.
const FINER: i128 = 4;

/// All rows together may take `room` bytes beyond their coarsest level.
pub(super) fn write(json: &mut Json, chart: &Chart, mut room: usize) {
    let (legend, axis) = (&*chart.legend, Axis::new(&chart.legend, chart.window));
    let since_start = |time: Seconds| seconds(time - legend.start.into());
    let length = |attos| seconds(Seconds::from_attos(attos));
    json.key("heading").text(chart.heading);
    super::texts(json.key("notes"), chart.notes());
    json.key("origin").plain(seconds(legend.start.into()));
    json.key("day").or_null(legend.day, Json::plain);
    json.key("timesOfDay").plain(legend.has_times_of_day);
    json.key("from").plain(since_start(axis.start));
    json.key("to").plain(since_start(axis.start + Seconds::from_attos(axis.length)));
    json.key("steps").list(axis.steps.iter().map(|&step| length(step)), Json::plain);

    let mark = |json: &mut Json, mark: &Mark| {
        json.plain(format_args!("[{},{},", since_start(mark.time.min), since_start(mark.time.max)));
        json.plain(format_args!("{},", mark.style as u8));
        json.text(&mark.label);
        json.plain(',');
        json.text(&mark.detail(legend));
        json.plain(']');
    };
    // Short rows come first, and leave what they do not need to the long ones.
    let mut order: Vec<_> = (0..chart.tracks.len()).collect();
    order.sort_by_key(|&place| chart.tracks[place].marks.len());
    let mut rows = vec![Vec::new(); order.len()];
    let mut styles = std::collections::BTreeSet::new();
    for (done, &place) in order.iter().enumerate() {
        let (track, levels) = (&chart.tracks[place], &mut rows[place]);
        let mut share = room / (order.len() - done);
        let (mut grain, mut count) = (chart.grain(GRAINS.min((COARSEST / order.len()) as i128)), 0);
        while count < track.marks.len() {
            let marks = track.summary(grain);
            // No mark takes fewer than 20 bytes, so a level that cannot fit is not written out.
            if !levels.is_empty() && 20 * marks.len() > share {
                break;
            }
            if marks.len() > count {
                let text = Json::build(|json| json.list(&marks, mark));
                if !levels.is_empty() {
                    let Some(left) = share.checked_sub(text.len()) else { break };
                    (share, room) = (left, room - text.len());
                }
                styles.append(&mut chart::styles(&marks));
                levels.push((grain, text));
                count = marks.len();
            }
            if grain == 1 {
                break;
            }
            grain = (grain / FINER).max(1);
        }
    }
    json.key("tracks").objects(chart.tracks.iter().zip(rows), |json, (track, levels)| {
        json.key("lane").text(&track.lane);
        json.key("name").text(&track.name);
        json.key("count").plain(track.marks.len());
        json.key("levels").objects(levels, |json, (grain, marks)| {
            json.key("grain").plain(length(grain));
            json.key("marks").plain(marks);
        });
    });
    let looks = styles.into_iter().map(|style| ((style as u8).to_string(), style.look()));
    json.key("looks").map(looks, |json, look| {
        json.object(|json| {
            json.key("height").plain(look.height);
            let texts = [look.key, look.fill, look.stroke, look.cap, look.ink];
            for (name, text) in ["key", "fill", "stroke", "cap", "ink"].into_iter().zip(texts) {
                json.key(name).text(text);
            }
        });
    });
}
