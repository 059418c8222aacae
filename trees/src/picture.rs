//! The graph as a Graphviz picture.

use std::fmt::Write;
use std::io;

use graphviz_rust::cmd::{CommandArg, Format};
use graphviz_rust::dot_structures::{
    self as dot, Attribute, EdgeTy, GraphAttributes, Id, NodeId, Stmt, Vertex,
};
use graphviz_rust::printer::PrinterContext;

use crate::Graph;
use crate::outline::{Budget, End, Outline, Run};
use crate::words::{self, Line};

/// The tree is drawn unfolded, by default, if it is within this.
const SMALL_TREE: Budget = Budget { steps: 300, branches: 24 };
/// About what `dot` lays out in a few seconds.
const LARGEST: Budget = Budget { steps: 20_000, branches: 400 };
/// A longer run is shown by its first and last steps.
const MOST_LINES: usize = 24;
/// Longer text is wrapped.
const WIDEST: usize = 44;

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The tree if it is small, and the merged graph otherwise.
    #[default]
    Automatic,
    /// The unfolded tree: a leaf for each trajectory.
    Tree,
    /// The merged graph: trajectories join where they have the same future.
    Graph,
}

/// A kind of file that Graphviz's `dot` program makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Image {
    /// Scalable vector graphics.
    Svg,
    /// A bitmap.
    Png,
    /// A PDF page.
    Pdf,
}

/// Why a picture could not be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// Graphviz is not installed.
    #[error(
        "Graphviz's `dot` program is not on the PATH. Install it (`sudo apt install graphviz`, \
         `brew install graphviz` or `winget install graphviz`), or write a .dot file, which needs nothing"
    )]
    NotInstalled,
    /// It was run, and failed.
    #[error("Graphviz's `dot` failed: {0}")]
    Failed(io::Error),
}

impl Graph {
    /// The picture in Graphviz's DOT language. What is too large to lay out is folded, and says so.
    pub fn to_dot(&self, view: View) -> String {
        let small = (view == View::Automatic).then(|| Outline::new(self, false, SMALL_TREE));
        let (outline, merged) = match small {
            Some(tree) if tree.is_whole => (tree, false),
            _ => (Outline::new(self, view != View::Tree, LARGEST), view != View::Tree),
        };
        let mut title =
            format!("<B>{}</B>: {}", escape(&self.store.legend.model), escape(&self.headline()));
        if merged {
            title.push_str("<BR/>Branches join where they have the same future.");
        }
        if !outline.is_whole {
            title.push_str("<BR/>Only the earliest steps are drawn.");
        }
        let font = |size| [plain("fontname", "Helvetica"), plain("fontsize", size)];
        let mut statements = vec![
            GraphAttributes::Graph(
                [&font("13")[..], &[html(title), plain("labelloc", "t"), plain("pad", "0.2")]]
                    .concat(),
            ),
            GraphAttributes::Node(
                [&font("10")[..], &[plain("shape", "box"), plain("style", "rounded")]].concat(),
            ),
            GraphAttributes::Edge([&font("10")[..], &[plain("arrowsize", "0.7")]].concat()),
        ]
        .into_iter()
        .map(Stmt::GAttribute)
        .collect::<Vec<_>>();
        let id = |run: usize| NodeId(Id::Plain(format!("run{run}")), None);
        for (index, run) in outline.runs.iter().enumerate() {
            statements.push(Stmt::Node(dot::Node::new(id(index), run_attributes(run))));
            for (condition, next) in &run.next {
                let label = condition.iter().map(|condition| {
                    html(wrapped(&format!("if {condition}"), WIDEST / 2 + 4, " "))
                });
                let ty = EdgeTy::Pair(Vertex::N(id(index)), Vertex::N(id(*next)));
                statements.push(Stmt::Edge(dot::Edge { ty, attributes: label.collect() }));
            }
        }
        let graph = dot::Graph::DiGraph {
            id: Id::Plain("trajectories".to_owned()),
            strict: false,
            stmts: statements,
        };
        graphviz_rust::print(graph, &mut PrinterContext::default()) + "\n"
    }

    /// The picture as an image file's bytes. It runs Graphviz's `dot`.
    pub fn draw(&self, view: View, image: Image) -> Result<Vec<u8>, DrawError> {
        let format = match image {
            Image::Svg => Format::Svg,
            Image::Png => Format::Png,
            Image::Pdf => Format::Pdf,
        };
        graphviz_rust::exec_dot(self.to_dot(view), vec![CommandArg::Format(format)]).map_err(
            |error| {
                // A missing folder for the temporary file is `NotFound` too.
                let is_missing =
                    error.kind() == io::ErrorKind::NotFound && error.raw_os_error().is_some();
                if is_missing { DrawError::NotInstalled } else { DrawError::Failed(error) }
            },
        )
    }
}

fn plain(name: &str, value: &str) -> Attribute {
    Attribute(Id::Plain(name.to_owned()), Id::Escaped(format!("\"{value}\"")))
}

fn html(label: String) -> Attribute {
    Attribute(Id::Plain("label".to_owned()), Id::Html(format!("<{label}>")))
}

/// The one way in which users' text enters a label. graphviz-rust escapes nothing, and `dot`
/// expands `\N` and the like even in HTML labels.
fn escape(text: &str) -> String {
    let text = words::printable(text).replace('&', "&amp;").replace('\\', "\\\\");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace(']', "&#93;")
}

/// Escaped text in lines of about `width` characters, each with `margin` on both sides.
fn wrapped(text: &str, width: usize, margin: &str) -> String {
    /// `dot` refuses a very long string.
    const LONGEST: usize = 600;
    let cut = text.char_indices().nth(LONGEST).map(|(end, _)| format!("{}…", &text[..end]));
    let mut lines = vec![String::new()];
    for word in cut.as_deref().unwrap_or(text).split_inclusive(' ') {
        let line = lines.last_mut().expect("there is a line");
        if !line.is_empty() && line.chars().count() + word.trim_end().chars().count() > width {
            lines.push(word.to_owned());
        } else {
            line.push_str(word);
        }
    }
    let lines = lines.iter().map(|line| format!("{margin}{}{margin}", escape(line.trim_end())));
    lines.collect::<Vec<_>>().join("<BR/>")
}

fn run_attributes(run: &Run) -> Vec<Attribute> {
    let cell = |text: &str| {
        format!(r#"<TD ALIGN="LEFT" BALIGN="LEFT" VALIGN="TOP">{}</TD>"#, wrapped(text, WIDEST, ""))
    };
    let step = |line: &Line| {
        [&line.time, &line.cause, &line.states, &line.outputs].map(|text| cell(text)).concat()
    };
    let remark = |text: &str| {
        format!(r#"<TD COLSPAN="4"><I>{}</I></TD>"#, wrapped(text, WIDEST * 3 / 2, ""))
    };
    let hidden = if run.lines.len() > MOST_LINES {
        MOST_LINES / 2..run.lines.len() - MOST_LINES / 2 + 1
    } else {
        0..0
    };
    let mut rows: Vec<_> = run.lines[..hidden.start].iter().map(step).collect();
    if !hidden.is_empty() {
        rows.push(remark(&format!("… {} more steps …", hidden.len())));
    }
    rows.extend(run.lines[hidden.end..].iter().map(step));
    let mut attributes = Vec::new();
    match &run.end {
        Some(End::Horizon) => rows.push(remark("end")),
        Some(End::Early(why)) => {
            rows.push(remark(why));
            attributes.extend([plain("color", "#D55E00"), plain("penwidth", "2")]);
        }
        None => {}
    }
    if let Some(count) = run.folded {
        rows.push(remark(&format!("… {} from here, not drawn", words::trajectories(count))));
        attributes.push(plain("style", "rounded,dashed"));
    }
    if rows.is_empty() {
        return vec![plain("shape", "point"), plain("width", "0.1")];
    }
    let mut table = String::from(r#"<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="3">"#);
    for row in rows {
        let _ = write!(table, "<TR>{row}</TR>");
    }
    attributes.push(html(table + "</TABLE>"));
    attributes
}
