//! Pieces of the DOT language, and users' text within them.

use graphviz_rust::dot_structures as dot;
use graphviz_rust::dot_structures::{Attribute, EdgeTy, GraphAttributes, Id, NodeId, Stmt, Vertex};
use graphviz_rust::printer::PrinterContext;

use crate::base::words;

/// A whole picture. The title is already escaped.
pub(super) fn print(name: &str, title: String, direction: &str, body: Vec<Stmt>) -> String {
    let layout = [plain("labelloc", "t"), plain("pad", "0.2"), plain("rankdir", direction)];
    // `dot` measures text at 96 dots to the inch, in whole dots. Other sizes overflow their boxes.
    let font = |size| [plain("fontname", "Helvetica"), plain("fontsize", size)];
    let defaults = [
        GraphAttributes::Graph([&font("13.5")[..], &[html(title)], &layout].concat()),
        GraphAttributes::Node(
            [&font("10.5")[..], &[plain("shape", "box"), plain("style", "rounded")]].concat(),
        ),
        GraphAttributes::Edge([&font("10.5")[..], &[plain("arrowsize", "0.7")]].concat()),
    ];
    let stmts = defaults.into_iter().map(Stmt::GAttribute).chain(body).collect();
    let graph = dot::Graph::DiGraph { id: Id::Plain(name.to_owned()), strict: false, stmts };
    graphviz_rust::print(graph, &mut PrinterContext::default()) + "\n"
}

pub(super) fn node(name: String, attributes: Vec<Attribute>) -> Stmt {
    Stmt::Node(dot::Node::new(NodeId(Id::Plain(name), None), attributes))
}

pub(super) fn edge(ends: [String; 2], attributes: Vec<Attribute>) -> Stmt {
    let [from, to] = ends.map(|name| Vertex::N(NodeId(Id::Plain(name), None)));
    Stmt::Edge(dot::Edge { ty: EdgeTy::Pair(from, to), attributes })
}

pub(super) fn plain(name: &str, value: &str) -> Attribute {
    Attribute(Id::Plain(name.to_owned()), Id::Escaped(format!("\"{value}\"")))
}

pub(super) fn html(label: String) -> Attribute {
    Attribute(Id::Plain("label".to_owned()), Id::Html(format!("<{label}>")))
}

/// The one way in which users' text enters a label. graphviz-rust escapes nothing, and `dot`
/// expands `\N` and the like even in HTML labels.
pub(super) fn escape(text: &str) -> String {
    let text = words::printable(text).replace('&', "&amp;").replace('\\', "\\\\");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace(']', "&#93;")
}

/// `dot` lets a slanting edge cross its own label, so the label is a tag that covers it.
pub(super) fn tag(label: &str) -> Attribute {
    html(format!(
        r##"<TABLE BORDER="0" CELLSPACING="3" CELLPADDING="3"><TR><TD BGCOLOR="#E8F0F8">{label}</TD></TR></TABLE>"##
    ))
}

/// Escaped text in lines of about `width` characters.
pub(super) fn wrapped(text: &str, width: usize) -> String {
    /// `dot` refuses a very long string.
    const LONGEST: usize = 600;
    let cut = text.char_indices().nth(LONGEST).map(|(end, _)| format!("{}…", &text[..end]));
    let mut lines = vec![String::new()];
    // An item of a list stays on one line if it can.
    let items = cut.as_deref().unwrap_or(text).split_inclusive(", ");
    let words = items.flat_map(|item| item.split_inclusive(" + ")).flat_map(|item| {
        let fits = item.trim_end().chars().count() <= width;
        item.split_inclusive(move |it| it == ' ' && !fits)
    });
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
