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
const SMALL_TREE: Budget = Budget { steps: 300, branches: 24, ways: usize::MAX };
/// About what `dot` lays out in a few seconds.
const LARGEST: Budget = Budget { steps: 20_000, branches: 400, ways: usize::MAX };
/// A picture that cannot be whole shows so many alternatives of a place,
const FIRST_WAYS: usize = 8;
/// and is cut back until it is no broader than this.
const BROADEST: usize = 48;
/// Broader than this, time runs from left to right: boxes are wider than they are tall.
const MOST_ABREAST: usize = 16;
/// A longer run is shown by its first and last steps.
const MOST_LINES: usize = 24;
/// Longer text is wrapped.
const WIDEST: usize = 44;
/// With more boxes than this, many stand side by side. So each short run is set in one column,
const CROWD: usize = 24;
/// of about so many characters.
const NARROW: usize = 28;
/// The most steps of a short run.
const SHORT_RUN: usize = 4;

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
            _ => (self.readable_outline(view != View::Tree), view != View::Tree),
        };
        let mut title =
            format!("<B>{}</B>: {}", escape(&self.store.legend.model), escape(&self.headline()));
        if merged {
            title.push_str("<BR/>Branches join where they have the same future.");
        }
        if !outline.is_whole {
            title.push_str("<BR/>Only some of the earliest steps are drawn.");
        }
        let direction = if outline.breadth() > MOST_ABREAST { "LR" } else { "TB" };
        let layout = [plain("labelloc", "t"), plain("pad", "0.2"), plain("rankdir", direction)];
        let font = |size| [plain("fontname", "Helvetica"), plain("fontsize", size)];
        let mut statements = vec![
            GraphAttributes::Graph([&font("13")[..], &[html(title)], &layout].concat()),
            GraphAttributes::Node(
                [&font("10")[..], &[plain("shape", "box"), plain("style", "rounded")]].concat(),
            ),
            GraphAttributes::Edge([&font("10")[..], &[plain("arrowsize", "0.7")]].concat()),
        ]
        .into_iter()
        .map(Stmt::GAttribute)
        .collect::<Vec<_>>();
        let id = |run: usize| NodeId(Id::Plain(format!("run{run}")), None);
        let is_crowded = outline.runs.len() > CROWD;
        for (index, run) in outline.runs.iter().enumerate() {
            let is_narrow = is_crowded && run.lines.len() <= SHORT_RUN;
            statements.push(Stmt::Node(dot::Node::new(id(index), run_attributes(run, is_narrow))));
            for (condition, next) in &run.next {
                let label = condition.as_deref().map(condition_label).into_iter();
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

    fn readable_outline(&self, merge: bool) -> Outline {
        let mut outline = Outline::new(self, merge, LARGEST);
        let mut budget = Budget { ways: FIRST_WAYS, branches: LARGEST.branches / 4, ..LARGEST };
        while !outline.is_whole && outline.breadth() > BROADEST {
            outline = Outline::new(self, merge, budget);
            budget.branches = budget.branches * 2 / 3;
        }
        outline
    }

    /// The picture as an image file's bytes. It runs Graphviz's `dot`.
    pub fn draw(&self, view: View, image: Image) -> Result<Vec<u8>, DrawError> {
        let format = match image {
            Image::Svg => Format::Svg,
            Image::Png => Format::Png,
            Image::Pdf => Format::Pdf,
        };
        let drawn = graphviz_rust::exec_dot(self.to_dot(view), vec![CommandArg::Format(format)]);
        // graphviz-rust hands `dot` a temporary file. An error in making that has a path in place
        // of the system's code, and what `dot` itself says on failing is of the kind `Other`.
        drawn.map_err(|error| match (error.kind(), error.raw_os_error()) {
            (io::ErrorKind::NotFound, Some(_)) => DrawError::NotInstalled,
            (io::ErrorKind::Other, _) | (_, Some(_)) => DrawError::Failed(error),
            (kind, None) => DrawError::Failed(io::Error::new(
                kind,
                format!("its input needs a temporary folder (TMPDIR): {error}"),
            )),
        })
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

/// `dot` lets a slanting edge cross its own label, so the label is a tag that covers it.
fn condition_label(condition: &str) -> Attribute {
    html(format!(
        r##"<TABLE BORDER="0" CELLSPACING="3" CELLPADDING="3"><TR><TD BGCOLOR="#E8F0F8">{}</TD></TR></TABLE>"##,
        wrapped(&format!("if {condition}"), NARROW - 6)
    ))
}

/// Escaped text in lines of about `width` characters.
fn wrapped(text: &str, width: usize) -> String {
    /// `dot` refuses a very long string.
    const LONGEST: usize = 600;
    let cut = text.char_indices().nth(LONGEST).map(|(end, _)| format!("{}…", &text[..end]));
    let mut lines = vec![String::new()];
    let words = cut.as_deref().unwrap_or(text).split_inclusive(' ');
    for word in words.flat_map(|word| pieces(word, 2 * width)) {
        let line = lines.last_mut().expect("there is a line");
        let is_unit = matches!(word.trim_end_matches([' ', ',', ':']), "s" | "us" | "ns");
        let is_full = line.chars().count() + word.trim_end().chars().count() > width;
        if is_full && !is_unit && !line.is_empty() {
            lines.push(word.to_owned());
        } else {
            line.push_str(word);
        }
    }
    let lines = lines.iter().map(|line| escape(line.trim_end()));
    lines.collect::<Vec<_>>().join("<BR/>")
}

/// A word in pieces of at most `length` characters.
fn pieces(mut word: &str, length: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, word) =
            word.split_at(word.char_indices().nth(length).map_or(word.len(), |(end, _)| end));
        (!piece.is_empty()).then_some(piece)
    })
}

fn run_attributes(run: &Run, is_narrow: bool) -> Vec<Attribute> {
    let cell =
        |label: String| format!(r#"<TD ALIGN="LEFT" BALIGN="LEFT" VALIGN="TOP">{label}</TD>"#);
    let step = |line: &Line| {
        let texts = [&line.time, &line.cause, &line.states, &line.outputs];
        if !is_narrow {
            return texts.map(|text| cell(wrapped(text, WIDEST))).concat();
        }
        let rest = texts[1..].iter().filter(|text| !text.is_empty());
        let rest: String = rest.map(|text| format!("<BR/>{}", wrapped(text, NARROW))).collect();
        cell(format!(r##"<FONT COLOR="#0060A0">{}</FONT>{rest}"##, wrapped(&line.time, NARROW)))
    };
    let remark = |text: &str| {
        let (columns, width) = if is_narrow { (1, NARROW) } else { (4, WIDEST * 3 / 2) };
        format!(r#"<TD COLSPAN="{columns}"><I>{}</I></TD>"#, wrapped(text, width))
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
