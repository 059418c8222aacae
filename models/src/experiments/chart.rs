//! Bar charts, as SVG. All their text is our own, so none needs escaping.

use std::fmt::Write;

/// The name of each series, and its value in each group.
pub(super) type Series = Vec<(&'static str, Vec<f64>)>;

/// Groups of bars, with one bar in each group for each series.
pub(super) struct Panel {
    title: String,
    /// What the groups differ in.
    axis: &'static str,
    groups: Vec<String>,
    series: Series,
    /// Heights go by the logarithm. The values are then above 0.
    pub(super) is_logarithmic: bool,
}

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 290.0;
const MARGIN: f64 = 20.0;
const BASE: f64 = 235.0;
const TALLEST: f64 = 160.0;
const HEADER: f64 = 40.0;

const HATCHED: &str = r##"<pattern id="hatched" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="6" height="6" fill="#e69f00"/><rect width="2" height="6" fill="#fff6e0"/></pattern>"##;

/// Two series differ in pattern, so that colour is not needed to tell them apart.
fn fill(series: &str) -> &'static str {
    if matches!(series, "precise" | "paper") { "url(#hatched)" } else { "#0072b2" }
}

/// A number as text, to about three significant digits.
pub(super) fn round(value: f64) -> String {
    let places = if value == value.round() {
        0
    } else {
        (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize
    };
    format!("{value:.places$}")
}

/// The panels, two abreast.
pub(super) fn draw(title: &str, panels: &[Panel]) -> String {
    let (width, height) = (2.0 * WIDTH, HEADER + HEIGHT * panels.len().div_ceil(2) as f64);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"11\">\n\
         <title>{title}</title>\n<defs>{HATCHED}</defs>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"{MARGIN}\" y=\"26\" font-size=\"16\" font-weight=\"bold\">{title}</text>\n"
    );
    for (place, panel) in panels.iter().enumerate() {
        let (x, y) = (WIDTH * (place % 2) as f64, HEADER + HEIGHT * (place / 2) as f64);
        let _ = writeln!(svg, "<g transform=\"translate({x} {y})\">\n{}</g>", panel.draw());
    }
    svg + "</svg>\n"
}

fn centred(x: f64, y: f64, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"middle\">{text}</text>\n")
}

fn bar(x: f64, y: f64, width: f64, height: f64, series: &str) -> String {
    let fill = fill(series);
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{fill}\"/>\n"
    )
}

impl Panel {
    /// A panel with a linear scale.
    pub(super) fn new(
        title: &str,
        axis: &'static str,
        groups: Vec<String>,
        series: Series,
    ) -> Self {
        Self { title: title.to_owned(), axis, groups, series, is_logarithmic: false }
    }

    fn height(&self, value: f64) -> f64 {
        let values = || self.series.iter().flat_map(|(_, values)| values).copied();
        let most = values().fold(f64::MIN_POSITIVE, f64::max);
        if !self.is_logarithmic {
            return TALLEST * value / most;
        }
        let floor = values().fold(most, f64::min) / 3.0;
        TALLEST * (value / floor).ln() / (most / floor).ln()
    }

    fn draw(&self) -> String {
        let (title, scale) = (&self.title, if self.is_logarithmic { ", log scale" } else { "" });
        let mut svg =
            format!("<text x=\"{MARGIN}\" y=\"20\" font-size=\"13\">{title}{scale}</text>\n");
        let room = (WIDTH - 2.0 * MARGIN) / self.groups.len() as f64;
        let width = (0.88 * room / self.series.len() as f64).min(44.0);
        let middle = |group: usize| MARGIN + room * (group as f64 + 0.5);
        for (place, (name, values)) in self.series.iter().enumerate() {
            let key = MARGIN + 90.0 * place as f64;
            svg += &bar(key, 31.0, 10.0, 10.0, name);
            let _ = writeln!(svg, "<text x=\"{}\" y=\"40\">{name}</text>", key + 14.0);
            for (group, &value) in values.iter().enumerate() {
                let x = middle(group) + width * (place as f64 - self.series.len() as f64 / 2.0);
                let height = self.height(value);
                svg += &bar(x, BASE - height, width - 2.0, height, name);
                svg += &centred(x + width / 2.0 - 1.0, BASE - height - 4.0, &round(value));
            }
        }
        let _ = writeln!(svg, "<path d=\"M{MARGIN} {BASE}H{}\" stroke=\"#555\"/>", WIDTH - MARGIN);
        for (group, name) in self.groups.iter().enumerate() {
            svg += &centred(middle(group), BASE + 16.0, name);
        }
        svg + &centred(WIDTH / 2.0, BASE + 34.0, self.axis)
    }
}
