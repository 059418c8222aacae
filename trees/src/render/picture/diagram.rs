//! A model's states and wiring.

use graphviz_rust::dot_structures::{Attribute, GraphAttributes, Id, Stmt, Subgraph};

use super::dot;
use super::dot::{escape, html, plain, wrapped};

/// About what `dot` lays out in a few seconds: in one panel, and in all.
const MOST_FIGURES: usize = 60;
const MOST_ARROWS: usize = 120;
const MOST_IN_ALL: usize = 600;
/// The most lines of one label.
const MOST_LINES: usize = 12;

/// Panels of figures and arrows.
pub struct Diagram {
    /// The name of the model.
    pub title: String,
    /// One for each definition.
    pub panels: Vec<Panel>,
}

/// One definition.
#[derive(Default)]
pub struct Panel {
    /// Its name, and then what else it declares.
    pub heading: Vec<String>,
    /// Its states, or its ports and parts.
    pub figures: Vec<Figure>,
    /// Its rules or wires.
    pub arrows: Vec<Arrow>,
}

/// A state, a part or a port.
pub struct Figure {
    /// Its name, and then remarks.
    pub label: Vec<String>,
    /// What it is.
    pub shape: Shape,
}

/// What a figure stands for.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "they are the language's words")]
pub enum Shape {
    FirstState,
    State,
    Part,
    Port,
}

/// A rule or a wire.
pub struct Arrow {
    /// The indices of its figures.
    pub ends: [usize; 2],
    /// Its lines of text.
    pub label: Vec<String>,
    /// Timeouts are dashed, as in DEVS graphs.
    pub is_dashed: bool,
}

impl Diagram {
    /// The picture in the DOT language.
    pub fn to_dot(&self) -> String {
        let (mut body, mut size) = (Vec::new(), 0);
        for (index, panel) in self.panels.iter().enumerate() {
            if size > MOST_IN_ALL {
                break;
            }
            let stmts = panel.statements(index);
            size += stmts.len();
            body.push(Stmt::Subgraph(Subgraph { id: Id::Plain(format!("cluster{index}")), stmts }));
        }
        let mut title = format!(
            "<B>{}</B><BR/>A double border marks the first state, and a dashed arrow a timeout.",
            escape(&self.title)
        );
        if let left @ 1.. = self.panels.len() - body.len() {
            title += &format!("<BR/>{left} more definitions are not drawn. --only chooses them.");
        }
        // `dot` stacks them from the bottom up.
        body.reverse();
        dot::print("model", title, "LR", body)
    }
}

impl Panel {
    fn statements(&self, panel: usize) -> Vec<Stmt> {
        let name = |figure: usize| format!("figure{panel}_{figure}");
        let figures = self.figures.iter().take(MOST_FIGURES).enumerate().map(|(index, figure)| {
            let mut attributes = vec![html(headed(&figure.label, 40))];
            attributes.extend(figure.shape.attributes());
            dot::node(name(index), attributes)
        });
        let arrows = self.arrows.iter().filter(|it| it.ends.iter().all(|&end| end < MOST_FIGURES));
        let arrows = arrows.take(MOST_ARROWS).map(|arrow| {
            let mut attributes = vec![dot::tag(&lines(&arrow.label, 36))];
            attributes.extend(arrow.is_dashed.then(|| plain("style", "dashed")));
            dot::edge(arrow.ends.map(name), attributes)
        });
        let mut statements: Vec<_> = figures.chain(arrows).collect();
        let mut heading = headed(&self.heading, 80);
        if let left @ 1.. = self.figures.len() + self.arrows.len() - statements.len() {
            heading += &format!("<BR/><I>{left} more boxes and arrows are not drawn.</I>");
        }
        let look = [plain("fontsize", "11"), plain("color", "#999999"), plain("margin", "14")];
        statements
            .push(Stmt::GAttribute(GraphAttributes::Graph([&[html(heading)][..], &look].concat())));
        statements
    }
}

impl Shape {
    fn attributes(self) -> Vec<Attribute> {
        match self {
            Self::FirstState => vec![plain("peripheries", "2")],
            Self::State => Vec::new(),
            Self::Part => vec![plain("style", "filled"), plain("fillcolor", "#F2F2F2")],
            Self::Port => vec![plain("shape", "cds"), plain("style", "solid")],
        }
    }
}

fn lines(texts: &[String], width: usize) -> String {
    let mut lines: Vec<_> = texts.iter().take(MOST_LINES).map(|it| wrapped(it, width)).collect();
    if texts.len() > MOST_LINES {
        lines.push(format!("… {} more lines", texts.len() - MOST_LINES));
    }
    lines.join("<BR/>")
}

/// With the first line in bold.
fn headed(texts: &[String], width: usize) -> String {
    let joint = if texts.len() > 1 { "<BR/>" } else { "" };
    format!("<B>{}</B>{joint}{}", wrapped(&texts[0], width), lines(&texts[1..], width))
}
