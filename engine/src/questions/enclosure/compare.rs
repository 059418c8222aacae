//! Both methods on one scenario: what the interval method adds to the truth.

use std::fmt;

use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{GraphInternals, GraphLookup, Json};
use ffdevs_trees::{Ending, Graph, Limit, Trajectory};

use super::Method;
use crate::questions::explorer::Explorer;
use crate::scenario::ScenarioError;

/// The most impossible trajectories that are kept.
const MOST_SHOWN: usize = 5;

/// The answer of [`Explorer::compare`]. It displays as a table, and the first few trajectories
/// that cannot happen.
#[derive(Debug)]
pub struct Comparison {
    exact: Graph,
    enclosure: Graph,
    /// How many of the enclosure's trajectories were looked for, and whether that is all.
    examined: usize,
    has_more: bool,
    limit: Option<Limit>,
    /// How many of those cannot happen, and the first few, each with the events that can.
    impossible: usize,
    shown: Vec<(Trajectory, usize)>,
    /// How the times of the others' steps have grown.
    widening: Widening,
}

/// The same steps' times, by the exact method and by the interval method.
#[derive(Debug, Default)]
struct Widening {
    /// The steps, how many are wider, and the sums of the widths by each method.
    steps: u64,
    wider: u64,
    widths: [f64; 2],
    /// The step that grows most, by each method.
    widest: Option<[Interval; 2]>,
}

fn width(time: Interval) -> Seconds {
    time.max - time.min
}

impl Explorer<'_> {
    /// Explores by both methods, and looks for each of the enclosure's first `most` trajectories
    /// among the exact ones. Each of the three has the limits to itself.
    pub fn compare(&self, most: usize) -> Result<Comparison, ScenarioError> {
        let by = |method| self.clone().method(method).explore();
        let (exact, enclosure) = (by(Method::Exact)?, by(Method::Interval)?);
        let (guard, mut limit) = (self.guard(), exact.limit().or(enclosure.limit()));
        let (mut examined, mut impossible, mut shown) = (0, 0, Vec::new());
        let mut widening = Widening::default();
        let Widening { steps, wider, widths, widest } = &mut widening;
        let mut trajectories = enclosure.trajectories().peekable();
        // What an exact search that was cut short lacks may still be possible.
        while let Some(loose) = trajectories.next_if(|_| examined < most && limit.is_none()) {
            examined += 1;
            limit = guard.look();
            let tight = match exact.find(&loose) {
                Ok(tight) => tight,
                // A loop without end is cut at different steps by the two, so nothing follows from it.
                Err(_) if *loose.ending() != Ending::Horizon && !exact.is_complete() => continue,
                Err(shared) => {
                    impossible += 1;
                    shown.extend((shown.len() < MOST_SHOWN).then_some((loose, shared)));
                    continue;
                }
            };
            for pair in tight.steps().zip(loose.steps()).map(|(a, b)| [a.time(), b.time()]) {
                let growth = |[tight, loose]: [Interval; 2]| width(loose) - width(tight);
                *steps += 1;
                *wider += u64::from(growth(pair) > Seconds::ZERO);
                *widths =
                    [0, 1].map(|side| widths[side] + width(pair[side]).as_attos() as f64 / 1e18);
                if growth(pair) > widest.map_or(Seconds::ZERO, growth) {
                    *widest = Some(pair);
                }
            }
        }
        let has_more = trajectories.peek().is_some();
        drop(trajectories);
        Ok(Comparison { exact, enclosure, examined, has_more, limit, impossible, shown, widening })
    }
}

impl Comparison {
    /// The graph of the exact method.
    pub fn exact(&self) -> &Graph {
        &self.exact
    }

    /// The graph of the interval method.
    pub fn enclosure(&self) -> &Graph {
        &self.enclosure
    }

    /// How many of the trajectories that were examined cannot happen.
    pub fn impossible(&self) -> usize {
        self.impossible
    }

    /// Whether the enclosure has trajectories that were not examined.
    pub fn has_more(&self) -> bool {
        self.has_more
    }

    /// The limit that ended any of the work early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// Whether both searches are complete, and every trajectory was examined.
    pub fn is_complete(&self) -> bool {
        self.exact.is_complete() && self.enclosure.is_complete() && !self.has_more
    }

    /// The mean width of a step's time in seconds, by each method, to a nanosecond.
    fn mean_widths(&self) -> [f64; 2] {
        let Widening { steps, widths, .. } = self.widening;
        widths.map(|sum| (sum / steps.max(1) as f64 * 1e9).round() / 1e9)
    }

    /// One line of JSON, as `ffdevs compare --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            let sides = [("exact", &self.exact), ("interval", &self.enclosure)];
            for (side, (name, graph)) in sides.into_iter().enumerate() {
                json.key(name).object(|json| {
                    json.key("trajectories").text(&graph.count().to_string());
                    json.key("nodes").plain(graph.nodes());
                    json.key("complete").plain(graph.is_complete());
                    json.enclosure(graph.is_enclosure());
                    json.key("mean_width").plain(self.mean_widths()[side]);
                    if let Some(pair) = self.widening.widest {
                        json.key("most_widened").interval(pair[side]);
                    }
                });
            }
            json.key("examined").plain(self.examined);
            json.key("impossible").plain(self.impossible);
            json.key("steps").plain(self.widening.steps);
            json.key("wider_steps").plain(self.widening.wider);
            json.key("examples").objects(&self.shown, |json, (trajectory, shared)| {
                json.key("steps").list(trajectory.steps(), Json::step);
                json.key("possible_steps").plain(shared.saturating_sub(1));
            });
            json.key("complete").plain(self.is_complete());
            json.shortfall(self.limit, std::iter::empty());
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { examined, impossible, widening, .. } = self;
        let Widening { steps, wider, widest, .. } = widening;
        writeln!(
            out,
            "exact:     {}\ninterval:  {}\n",
            self.exact.headline(),
            self.enclosure.headline()
        )?;
        if *examined == 0 {
            return writeln!(out, "INCOMPLETE: no trajectories were compared.");
        }
        let which = if self.has_more {
            "INCOMPLETE: of the enclosure's first"
        } else {
            "Of the enclosure's"
        };
        writeln!(out, "{which} {examined}, {impossible} cannot happen.")?;
        match widest.map(|pair| pair.map(|time| self.exact.legend().interval(time))) {
            None if *steps == 0 => {}
            None => writeln!(out, "Those that can have times of the same width by both methods.")?,
            Some([tight, loose]) => {
                let [exact, interval] = self.mean_widths();
                writeln!(out, "In those that can, {wider} of {steps} steps have wider times.")?;
                writeln!(out, "  mean width:    {exact} s exactly, {interval} s as intervals")?;
                writeln!(out, "  most widened:  {tight} exactly, {loose} as intervals")?;
            }
        }
        for (number, (trajectory, shared)) in (1..).zip(&self.shown) {
            writeln!(out, "\nImpossible trajectory {number} (no run gets as far as the ✗)")?;
            let text = trajectory.to_string();
            let lines: Vec<_> = text.lines().chain(["no more steps"]).take(shared + 1).collect();
            for (place, line) in lines.iter().enumerate() {
                let mark = if place == *shared { '✗' } else { ' ' };
                writeln!(out, "{mark} {}", line.trim_start_matches("✗ "))?;
            }
        }
        match impossible - self.shown.len() {
            0 => Ok(()),
            more => writeln!(out, "\n… and {more} more"),
        }
    }
}
