//! Finds the signals of a capture that change most, and a rule about one of them.

use std::cmp::Reverse;

use ffdevs_engine::Duration;
use foldhash::HashSet;

use super::{MOST_EVENTS, Survey, SurveyedEvent, SurveyedTimes, whole};
use crate::base::{Diagnostic, Remarks};
use crate::formats::Capture;

/// So many signals are listed, and the changes of so many are counted.
const MOST_LISTED: usize = 2_000;
const MOST_FOLLOWED: usize = 200;

/// What the changes of one signal have shown. Times are in nanoseconds.
#[derive(Default)]
struct Activity {
    path: String,
    edges: usize,
    /// When it took its level, and whether that was a change to 0.
    last: Option<([i64; 2], bool)>,
    /// The shortest time from a change to 0 until one to 1, and the longest with no change.
    shortest_low: Option<i64>,
    longest: i64,
    is_bus: bool,
}

impl Activity {
    fn see(&mut self, stamp: [i64; 2], level: &str) {
        self.is_bus |= !matches!(level, "0" | "1" | "x" | "z" | "u");
        let has_fallen = self.last.is_some() && level == "0";
        let Some((since, was_low)) = self.last.replace((stamp, has_fallen)) else { return };
        self.edges += 1;
        self.longest = self.longest.max(stamp[1] - since[0]);
        if was_low && level == "1" {
            let low = stamp[0] - since[1];
            self.shortest_low = Some(self.shortest_low.map_or(low, |other| other.min(low)));
        }
    }

    fn pulse(&self) -> Option<i64> {
        self.shortest_low.filter(|_| !self.is_bus)
    }
}

pub(super) fn survey(capture: Capture<'_>) -> Result<Survey, Diagnostic> {
    let (clock, count) = (capture.clock, capture.signals.all().len());
    let mut survey =
        Survey { format: capture.name, notes: Vec::from_iter(clock.note()), ..Survey::default() };
    let (mut ids, mut activities, mut seen) = (Vec::new(), Vec::new(), HashSet::default());
    let mut is_partial = count > MOST_LISTED;
    for (path, id) in capture.signals.all().take(MOST_LISTED) {
        if let Some(id) = id.filter(|&id| seen.insert(id)) {
            is_partial |= ids.len() == MOST_FOLLOWED;
            if seen.len() <= MOST_FOLLOWED && capture.signals.find(&path) == Ok(id) {
                ids.push(id);
                activities.push(Activity { path: path.clone(), ..Activity::default() });
            }
        }
        survey.columns.push(path);
    }
    if is_partial {
        survey.notes.push(format!(
            "of its {count} signals, only the changes of the first {} are counted",
            ids.len()
        ));
    }

    let mut timeline = capture.follow(&ids)?;
    while let Some(change) = timeline.next()? {
        activities[change.signal].see(change.stamp, timeline.level(change.signal));
    }
    let mut remarks = Remarks::default();
    timeline.remark(&mut remarks);
    survey
        .notes
        .extend(remarks.warnings.iter().map(|it| it.message().to_owned()).chain(remarks.notes));
    let [start, end] = [timeline.start(), timeline.end().0];
    survey.times = Some(SurveyedTimes {
        column: Some("time".into()),
        unit: "s".into(),
        resolution: clock.step(),
        ends: [start, end].map(|nanos| Duration::from_nanos(nanos).to_string()),
        span: Duration::from_nanos(end - start),
    });

    for activity in &mut activities {
        let silence = activity.last.map_or(0, |(since, _)| end - since[0]);
        activity.longest = activity.longest.max(silence);
    }
    activities.retain(|activity| activity.edges > 0);
    activities.sort_by_key(|activity| Reverse(activity.edges));
    survey.rows = activities.iter().map(|activity| activity.edges).sum();
    for Activity { path, edges, .. } in activities.iter().take(MOST_EVENTS) {
        let own = path.rsplit('.').next().and_then(|name| name.split('[').next());
        let name = survey.new_name(own.unwrap_or(path));
        let flag = Some(("edges", format!("{path}={name}")));
        survey.events.push(SurveyedEvent { name, count: *edges, flag });
    }
    suggest(&mut survey, &activities, clock.period().unwrap_or_default().as_nanos());
    Ok(survey)
}

/// Takes a rule about the pulses of the busiest bit, or else about the busiest signal.
fn suggest(survey: &mut Survey, activities: &[Activity], period: i64) {
    let limit = |nanos: i64| whole(Duration::from_nanos(nanos.max(1)));
    if let Some((path, low)) = activities.iter().find_map(|it| Some((&it.path, it.pulse()?))) {
        survey.options.edges.push(format!("{path}:0=fall,1=rise"));
        survey.rule = Some(format!("from fall to rise, at least {}", limit(low - period)));
    } else if let Some(Activity { path, longest, .. }) = activities.first() {
        survey.options.edges.push(format!("{path}=change"));
        survey.rule =
            Some(format!("after change, change within {}", limit(longest.saturating_add(period))));
    } else {
        survey.notes.push("no signal that was read ever changes".into());
    }
}
