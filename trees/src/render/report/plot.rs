//! Measured durations against a rule's limit, as SVG.
//!
//! Places across the plot are percentages, so it fits any width with no script and its text keeps
//! its size.

use std::fmt;
use std::fmt::Write;

use ffdevs_intervals::{Duration, Interval, Seconds};

use super::html::text;
use crate::base::{durations, words};

/// Up to so many bars have a label each.
const MOST_LABELLED: usize = 12;
/// The characters that fit across a narrow screen.
const LONGEST_LABEL: usize = 44;
/// The most bars that are drawn.
const MOST_BARS: usize = 150;
/// The axis ends at so many times the limit, so that one long wait cannot squeeze all the rest.
/// It goes on further if no bar would be left.
const FURTHEST: f64 = 3.0;
/// The height of the lines of text above and below the bars.
const MARGIN: usize = 20;

/// Durations, each with its error bar.
pub struct Plot {
    /// What a bar stands for.
    pub caption: String,
    /// Each with its label, the worst first.
    pub bars: Vec<(String, Bar)>,
}

/// One measured duration, and the limits that it is held to. A table keeps one for each key.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Bar {
    /// The least and the greatest that it can be, in nanoseconds, rounded outward.
    pub(super) nanos: [i64; 2],
    /// The least and the greatest that the rule allows.
    limits: [Option<i64>; 2],
    /// Whether it is a wait that goes on at the horizon.
    pub(super) is_wait: bool,
    can_break_limit: bool,
}

impl Bar {
    /// `19.9 to 20.1 s`, or `unanswered for 35 s`.
    fn in_words(self) -> String {
        let [least, greatest] = self.nanos.map(|end| Seconds::from(Duration::from_nanos(end)));
        let wait = if self.is_wait { "unanswered for " } else { "" };
        format!("{wait}{}", durations(Interval::closed(least, greatest)))
    }

    /// `is_wait` says that no event has ended it by the horizon.
    pub fn new(
        measured: Interval,
        limits: [Option<Duration>; 2],
        is_wait: bool,
        can_break_limit: bool,
    ) -> Self {
        let least = measured.min.as_attos().div_euclid(Seconds::NANO);
        let greatest = -(-measured.max.as_attos()).div_euclid(Seconds::NANO);
        let limits = limits.map(|limit| limit.map(Duration::as_nanos));
        Self { nanos: [least as i64, greatest as i64], limits, is_wait, can_break_limit }
    }
}

fn in_words(nanos: i64) -> String {
    let length = Seconds::from(Duration::from_nanos(nanos));
    durations(Interval::closed(length, length))
}

/// The durations across the plot, in nanoseconds.
struct Scale {
    from: f64,
    to: f64,
}

impl Scale {
    fn new(bars: &[&(String, Bar)]) -> Self {
        let limits = || bars.iter().flat_map(|(_, bar)| bar.limits).flatten();
        let all = || bars.iter().flat_map(|(_, bar)| bar.nanos).chain(limits());
        let (least, greatest) = (all().min().unwrap_or(0) as f64, all().max().unwrap_or(0) as f64);
        let end = limits().max().filter(|&limit| limit > 0).map(|limit| FURTHEST * limit as f64);
        let end = end.filter(|&end| bars.iter().any(|(_, bar)| (bar.nanos[1] as f64) < end));
        let greatest = end.map_or(greatest, |end| end.min(greatest));
        let padding = if greatest > least { greatest - least } else { greatest.max(100.0) } / 25.0;
        Self { from: least - padding, to: greatest + padding }
    }

    fn percent(&self, nanos: i64) -> f64 {
        100.0 * (nanos as f64 - self.from) / (self.to - self.from)
    }

    /// Round durations, few enough for a narrow screen.
    fn ticks(&self) -> impl Iterator<Item = i64> {
        let steps = (0..18).flat_map(|power| [1, 2, 5].map(|it| it * 10_i64.pow(power)));
        let mut steps = steps.filter(|&step| (self.to - self.from) / step as f64 <= 4.5);
        let step = steps.next().unwrap_or(i64::MAX);
        let [first, last] = [self.from.max(0.0), self.to].map(|end| end / step as f64);
        (first.ceil() as i64..=last.floor() as i64).map(move |count| count * step)
    }
}

/// A label that stays inside the plot, though its place is near an edge.
fn label(out: &mut String, class: &str, x: f64, y: usize, said: &str) -> fmt::Result {
    let anchor = ["start", "middle", "end"][usize::from(x > 10.0) + usize::from(x > 90.0)];
    writeln!(
        out,
        r#"<text class="{class}" x="{x:.2}%" y="{y}" text-anchor="{anchor}">{said}</text>"#
    )
}

fn line(out: &mut String, class: &str, [x1, x2]: [f64; 2], [y1, y2]: [usize; 2]) -> fmt::Result {
    write!(out, r#"<line class="{class}" x1="{x1:.2}%" x2="{x2:.2}%" y1="{y1}" y2="{y2}"/>"#)
}

impl Plot {
    /// All the bars or, of too many, some at even steps from the worst to the best.
    fn drawn(&self) -> Vec<&(String, Bar)> {
        match self.bars.len() {
            ..=MOST_BARS => self.bars.iter().collect(),
            count => {
                (0..MOST_BARS).map(|it| &self.bars[it * (count - 1) / (MOST_BARS - 1)]).collect()
            }
        }
    }

    pub(super) fn write(&self, out: &mut String) -> fmt::Result {
        let bars = self.drawn();
        let Some((_, first)) = bars.first() else { return Ok(()) };
        let (scale, is_labelled) = (Scale::new(&bars), bars.len() <= MOST_LABELLED);
        let length = |(name, bar): &&(String, Bar)| name.chars().count() + bar.in_words().len();
        let has_two_lines = bars.iter().any(|it| length(it) > LONGEST_LABEL);
        let (row, cap) = match is_labelled {
            true => (if has_two_lines { 46 } else { 32 }, 5),
            false => ((300 / bars.len()).clamp(2, 10), 2),
        };
        let bottom = MARGIN + row * bars.len();
        writeln!(out, "<h2>Measured durations</h2>")?;
        let height = bottom + MARGIN;
        writeln!(
            out,
            r#"<svg class="plot" role="img" aria-label="Durations against the limit" height="{height}">"#
        )?;
        for tick in scale.ticks() {
            line(out, "grid", [scale.percent(tick); 2], [MARGIN, bottom])?;
            label(out, "tick", scale.percent(tick), bottom + 15, &in_words(tick))?;
        }
        let is_one_limit = bars.iter().all(|(_, bar)| bar.limits == first.limits);
        for (limit, word) in first.limits.into_iter().zip(["least", "limit"]) {
            if let Some(limit) = limit.filter(|_| is_one_limit) {
                let said = format!("{word} {}", in_words(limit));
                // Two limits may be close, so each label then stands on its outer side.
                match (first.limits, word) {
                    ([Some(_), Some(_)], "least") => label(out, "named", 0.0, 13, &said)?,
                    ([Some(_), Some(_)], _) => label(out, "named", 100.0, 13, &said)?,
                    _ => label(out, "named", scale.percent(limit), 13, &said)?,
                }
            }
        }
        for (place, (name, bar)) in bars.iter().enumerate() {
            let (top, name) = (MARGIN + row * place, text(&words::truncate(name, LONGEST_LABEL)));
            let measured = bar.in_words();
            for limit in bar.limits.into_iter().flatten() {
                line(out, "limit", [scale.percent(limit); 2], [top, top + row])?;
            }
            let y = if is_labelled { top + row - 9 } else { top + row / 2 };
            if is_labelled {
                line(out, "grid", [0.0, 100.0], [y; 2])?;
            }
            let class = if bar.can_break_limit { "bar past" } else { "bar" };
            write!(out, r#"<g class="{class}"><title>{name}: {measured}</title>"#)?;
            let ends = bar.nanos.map(|end| scale.percent(end));
            line(out, "", ends.map(|end| end.min(100.0)), [y; 2])?;
            for end in ends.into_iter().filter(|&end| end <= 100.0) {
                line(out, "", [end; 2], [y - cap, y + cap])?;
            }
            if ends[1] > 100.0 {
                write!(out, r#"<svg x="100%" y="{y}"><path d="M0 0L-10 -4V4Z"/></svg>"#)?;
            }
            writeln!(out, "</g>")?;
            if is_labelled && has_two_lines {
                label(out, "", 0.0, top + 13, &format!("{name}:"))?;
                label(out, "", 0.0, top + 27, &measured)?;
            } else if is_labelled {
                label(out, "", 0.0, top + 13, &format!("{name}: {measured}"))?;
            }
        }
        writeln!(out, "</svg>")?;
        self.write_caption(out, &bars, &scale)
    }

    fn write_caption(
        &self,
        out: &mut String,
        bars: &[&(String, Bar)],
        scale: &Scale,
    ) -> fmt::Result {
        write!(out, r#"<p class="note">{} "#, text(&self.caption))?;
        write!(
            out,
            "A bar covers all that its duration can be, in the runs that have it. The black line is the limit. "
        )?;
        write!(out, "Orange bars can break the limit, and blue ones cannot by the horizon.")?;
        if bars.len() < self.bars.len() {
            let (drawn, all) = (bars.len(), self.bars.len());
            write!(out, " Of {all} bars, {drawn} are drawn, at even steps from first to last.")?;
        }
        if bars.iter().any(|(_, bar)| bar.is_wait) {
            write!(out, " A wait with no answer is measured up to the horizon.")?;
        }
        if bars.iter().any(|(_, bar)| scale.percent(bar.nanos[1]) > 100.0) {
            write!(out, " An arrow stands for a bar that lies or goes on beyond the edge.")?;
        }
        writeln!(out, "</p>")
    }
}
