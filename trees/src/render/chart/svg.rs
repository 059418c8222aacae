//! A chart as SVG. It needs no other program.

use std::fmt;
use std::fmt::Write;

use super::axis::Axis;
use super::style::{Look, PATTERNS};
use super::{Chart, GRAINS, Mark, Track};
use crate::base::words;

const PLOT: f64 = 800.0;
const MARGIN: f64 = 12.0;
/// Room for half of the last tick's label.
const RIGHT: f64 = 70.0;
const ROW: f64 = 20.0;
/// Above the first row of each lane, and below its last.
const PADDING: f64 = 4.0;
/// A generous width for one character. The reader's font is not known.
const CHARACTER: f64 = 7.0;
/// The most characters of a lane's or a row's name.
const LONGEST_NAME: usize = 32;

fn width(text: &str) -> f64 {
    // Many scripts have glyphs of double width.
    text.chars().map(|it| if it < '\u{2e80}' { CHARACTER } else { 2.0 * CHARACTER }).sum()
}

struct Canvas<'a> {
    chart: &'a Chart,
    axis: Axis,
    /// Where the plot starts.
    left: f64,
    /// How far down the drawing has come.
    y: f64,
    body: String,
}

impl Chart {
    /// The text of an SVG file.
    pub fn to_svg(&self) -> String {
        let widest = |name: fn(&Track) -> &String| {
            let names = self.tracks.iter().map(|track| words::truncate(name(track), LONGEST_NAME));
            names.map(|name| width(&name)).fold(0.0, f64::max)
        };
        let left = (MARGIN + 1.15 * widest(|it| &it.lane) + widest(|it| &it.name) + 24.0)
            .round()
            .max(RIGHT);
        let axis = Axis::new(&self.legend, self.window);
        let mut canvas = Canvas { chart: self, axis, left, y: MARGIN, body: String::new() };
        canvas.draw().expect("a string has room");
        let (width, height) = (left + PLOT + RIGHT, canvas.y + MARGIN);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>{}</title>
{PATTERNS}
<rect width="100%" height="100%" fill="#FFFFFF"/>
{}</svg>
"##,
            words::markup(&self.title),
            canvas.body
        )
    }
}

impl Canvas<'_> {
    fn draw(&mut self) -> fmt::Result {
        let chart = self.chart;
        self.paragraph(&chart.title, r#" font-weight="bold" font-size="14""#, 1.2)?;
        chart.notes().iter().try_for_each(|note| self.paragraph(note, "", 1.0))?;
        self.y += 8.0;
        let ticks = self.axis.ticks(&chart.legend, (PLOT / CHARACTER) as usize);
        let ticks: Vec<_> = ticks.into_iter().map(|(time, label)| (self.x(time), label)).collect();
        if chart.tracks.len() > 25 {
            self.labels(&ticks)?;
        }
        let mut styles = std::collections::BTreeSet::new();
        for lane in chart.tracks.chunk_by(|one, next| one.lane == next.lane) {
            let height = lane.len() as f64 * ROW + 2.0 * PADDING;
            self.rule()?;
            let grid = ticks.iter().map(|(x, _)| format!("M{x:.1} {}v{height}", self.y));
            let grid: String = grid.collect();
            writeln!(self.body, r##"<path d="{grid}" stroke="#E4E4E4"/>"##)?;
            self.y += PADDING;
            let name = words::truncate(&lane[0].lane, LONGEST_NAME);
            self.text(MARGIN, &name, r#" font-weight="bold""#)?;
            for track in lane {
                let marks = track.summary(chart.grain(GRAINS));
                styles.append(&mut super::styles(&marks));
                self.track(track, &marks)?;
            }
            self.y += PADDING;
        }
        self.rule()?;
        self.labels(&ticks)?;
        self.y += 8.0;
        self.key(styles.into_iter().map(super::Style::look))
    }

    fn x(&self, time: ffdevs_intervals::Seconds) -> f64 {
        self.left + PLOT * self.axis.share(time)
    }

    /// Writes on the row that starts at `y`.
    fn text(&mut self, x: f64, text: &str, attributes: &str) -> fmt::Result {
        let y = self.y + ROW / 2.0 + 4.0;
        writeln!(
            self.body,
            r#"<text x="{x:.1}" y="{y}"{attributes}>{}</text>"#,
            words::markup(text)
        )
    }

    fn paragraph(&mut self, text: &str, attributes: &str, scale: f64) -> fmt::Result {
        let mut lines = vec![String::new()];
        for word in words::truncate(text, 600).split_inclusive(' ') {
            let line = lines.last_mut().expect("there is a line");
            if !line.is_empty() && scale * (width(line) + width(word)) > self.left + PLOT + RIGHT {
                lines.push(word.to_owned());
            } else {
                line.push_str(word);
            }
        }
        lines.iter().try_for_each(|line| {
            self.text(MARGIN, line.trim_end(), attributes).map(|()| self.y += ROW)
        })
    }

    fn rule(&mut self) -> fmt::Result {
        let (y, right) = (self.y, self.left + PLOT);
        writeln!(self.body, r##"<path d="M{MARGIN} {y}H{right}" stroke="#AAAAAA"/>"##)
    }

    fn labels(&mut self, ticks: &[(f64, String)]) -> fmt::Result {
        ticks.iter().try_for_each(|(x, label)| self.text(*x, label, r#" text-anchor="middle""#))?;
        self.y += ROW;
        Ok(())
    }

    fn track(&mut self, track: &Track, marks: &[Mark]) -> fmt::Result {
        let name = words::truncate(&track.name, LONGEST_NAME);
        self.text(self.left - 10.0, &name, r#" text-anchor="end""#)?;
        let mut reached = 0.0;
        for (index, mark) in marks.iter().enumerate() {
            let (look, from, to) =
                (mark.style.look(), self.x(mark.time.min), self.x(mark.time.max));
            let detail = format!("{} {}", mark.detail(&self.chart.legend), mark.label);
            let ends = [mark.time.min, mark.time.max].map(|end| self.axis.shows(end));
            self.shape(&look, [from, to], ends, detail.trim_end())?;
            let next = marks.get(index + 1).map(|next| self.x(next.time.min));
            let room = next.unwrap_or(self.left + PLOT + RIGHT) - to;
            let needed = width(&mark.label) + 4.0;
            let is_labelled = !mark.label.is_empty() && reached <= to;
            if is_labelled && !look.ink.is_empty() && needed <= to - from {
                let attributes = format!(r#" text-anchor="middle" fill="{}""#, look.ink);
                self.text(from.midpoint(to), &mark.label, &attributes)?;
            } else if is_labelled && needed + 8.0 <= room {
                self.text(to + 7.0, &mark.label, r##" fill="#444444""##)?;
            }
            reached = to.max(reached);
        }
        self.y += ROW;
        Ok(())
    }

    /// `ends` says which of the mark's own ends are in view. Where it goes on past the edge, it
    /// has neither a cap nor an outline.
    fn shape(
        &mut self,
        look: &Look,
        [from, to]: [f64; 2],
        ends: [bool; 2],
        detail: &str,
    ) -> fmt::Result {
        let (Look { height, fill, stroke, cap, .. }, y) = (look, self.y + ROW / 2.0);
        write!(
            self.body,
            r#"<g fill="{fill}" stroke="{stroke}"><title>{}</title>"#,
            words::markup(detail)
        )?;
        if *height > 0 {
            let (top, width) = (y - f64::from(*height) / 2.0, (to - from).max(0.5));
            let frame = format!(r#"x="{from:.1}" y="{top}" width="{width:.1}" height="{height}""#);
            if ends == [true; 2] {
                write!(self.body, "<rect {frame}/>")?;
            } else {
                let [left, right] = ends.map(|is_end| if is_end { "l" } else { "m" });
                let outline = format!(
                    "M{from:.1} {top}h{width:.1}{right}0 {height}h-{width:.1}{left}0 -{height}"
                );
                write!(self.body, r#"<rect {frame} stroke="none"/>"#)?;
                write!(self.body, r#"<path d="{outline}" fill="none"/>"#)?;
            }
        }
        let mut capped: Vec<_> = [from, to].into_iter().zip(ends).filter(|it| it.1).collect();
        capped.dedup();
        for (x, _) in capped.into_iter().filter(|_| !cap.is_empty()) {
            write!(self.body, r#"<path transform="translate({x:.1} {y})" d="{cap}"/>"#)?;
        }
        writeln!(self.body, "</g>")
    }

    fn key(&mut self, looks: impl Iterator<Item = Look>) -> fmt::Result {
        let mut x = MARGIN + 6.0;
        for look in looks {
            let sample = if look.height == 0 { 0.0 } else { 22.0 };
            let needed = sample + 10.0 + width(look.key);
            if x + needed > self.left + PLOT + RIGHT {
                (x, self.y) = (MARGIN + 6.0, self.y + ROW);
            }
            self.shape(&look, [x, x + sample], [true; 2], look.key)?;
            self.text(x + sample + 10.0, look.key, "")?;
            x += needed + 12.0;
        }
        self.y += ROW;
        Ok(())
    }
}
