//! The trajectories as a tree, or as the merged graph.

use std::fmt::Write;

use graphviz_rust::dot_structures::Attribute;
use petgraph::graph::EdgeIndex;

use super::dot::{escape, html, plain, wrapped};
use super::{View, dot};
use crate::base::{Ending, Line};
use crate::graph::{Count, Graph, GraphInternals, Subset};
use crate::render::focus::Focus;
use crate::render::outline::{Budget, Emphasis, End, Outline, Segment};
use crate::render::report::{Finding, Tone};

/// The tree is drawn unfolded, by default, if it is within this.
const SMALL_TREE: Budget = Budget { steps: 300, branches: 24, ways: usize::MAX };
/// About what `dot` lays out in a few seconds.
const LARGEST: Budget = Budget { steps: 20_000, branches: 400, ways: usize::MAX };
/// A picture that cannot be whole shows so many alternatives of each branch point.
const FIRST_WAYS: usize = 8;
/// A picture that cannot be whole is cut back until no more boxes than this stand side by side.
const BROADEST: usize = 48;
/// Broader than this, time runs from left to right: boxes are wider than they are tall.
const MOST_ABREAST: usize = 16;
/// A longer segment is shown by its first and last steps.
const MOST_LINES: usize = 24;
/// Longer text is wrapped.
const WIDEST: usize = 44;
/// With more boxes than this, many stand side by side, so each short segment is set in one column.
const CROWD: usize = 24;
/// The width of that one column, in characters.
const NARROW: usize = 28;
/// The most steps of a short segment.
const SHORT_SEGMENT: usize = 4;
/// Between columns. A viewer may set text wider than `dot` has measured it.
const GUTTER: &str = r#"<TD WIDTH="10"></TD>"#;
/// A violating path with more choices than this is shown from the last of them.
const LAST_CHOICES: usize = 8;

/// A graph, and what to bring out in it.
pub struct Tree<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) emphasis: Emphasis,
    /// A claim in words, and how the runs end that violate it.
    claim: Option<(String, Ending)>,
}

/// How a segment ends.
pub(crate) struct Outcome {
    pub(crate) words: String,
    pub(crate) is_bad: bool,
}

impl<'a> Tree<'a> {
    /// All of a graph that lies within a focus.
    pub fn new(graph: &'a Graph, focus: Focus) -> Self {
        Self { graph, emphasis: Emphasis { focus, ..Emphasis::default() }, claim: None }
    }

    /// As [`Graph::is_slow_to_show`].
    pub fn is_slow_to_show(&self) -> bool {
        self.graph.is_slow_to_show()
    }

    /// The count of trajectories, as a report gives it.
    pub fn finding(&self) -> Finding {
        let graph = self.graph;
        let is_open = !graph.is_complete() || graph.is_enclosure();
        let failures = graph.failures().take(5).filter_map(|it| it.early_end());
        Finding {
            tone: if is_open { Tone::Open } else { Tone::Good },
            sentence: format!("{} has {}.", graph.store.legend.model, graph.headline()),
            remarks: failures.map(|how| format!("A branch {how}")).collect(),
            witness: graph.failures().next().and_then(|it| it.witness().cloned()),
            ..Finding::default()
        }
    }

    /// The same, with a shortest path marked that ends as `violating` does.
    #[must_use]
    pub fn judging(mut self, claim: String, violating: Ending) -> Self {
        if let Some(path) = self.graph.shortest_paths(|ending| *ending == violating).next() {
            if self.emphasis.focus.is_everything() {
                self.emphasis.focus = self.end_of(&path);
            }
            self.emphasis.marked.extend(path);
        }
        Self { claim: Some((claim, violating)), ..self }
    }

    /// A window that holds the last choices of a long path.
    fn end_of(&self, path: &[EdgeIndex]) -> Focus {
        let store = &self.graph.store;
        let (mut subset, mut choices, mut to) = (Subset::source(), Vec::new(), None);
        for &edge in path {
            let (time, next) = subset.follow(store, &[edge]);
            choices.extend(store.edges_from(store.origin(edge)).nth(1).map(|_| time.min));
            (subset, to) = (next, to.max(Some(time.max)));
        }
        match choices.len().checked_sub(LAST_CHOICES) {
            Some(first @ 1..) => Focus { from: Some(choices[first]), to, ..Focus::default() },
            _ => Focus::default(),
        }
    }

    pub(crate) fn outcome(&self, segment: &Segment) -> Option<Outcome> {
        let violating = self.claim.as_ref().map(|(_, ending)| ending);
        let violated =
            if self.graph.is_enclosure() { "violated, if a run comes here" } else { "VIOLATED" };
        let (words, is_bad) = match (segment.end.as_ref()?, violating) {
            (End::Early(why), _) => (&**why, true),
            (_, None) => ("end", false),
            (End::Settled, Some(Ending::Settled)) | (End::Horizon, Some(Ending::Horizon)) => {
                (violated, true)
            }
            _ => ("it holds", false),
        };
        Some(Outcome { words: words.to_owned(), is_bad })
    }

    /// What it is a picture of, and what is left out.
    pub(crate) fn captions(&self, outline: &Outline) -> Vec<String> {
        let mut captions = vec![self.graph.headline()];
        if let Some((claim, _)) = &self.claim {
            captions.push(format!("Each is followed until it settles: {claim}."));
        }
        if outline.segments.iter().any(|segment| segment.is_marked) {
            let doubt = if self.graph.is_enclosure() { ", and may be impossible" } else { "" };
            captions.push(format!("The thick path leads to a violation{doubt}."));
        }
        captions.extend(self.emphasis.focus.caption(&self.graph.store.legend));
        if !outline.is_whole {
            let caption =
                "Only some of the earliest steps are drawn. --from, --to and --part choose others.";
            captions.push(caption.to_owned());
        }
        captions
    }

    /// The picture in the DOT language.
    pub fn to_dot(&self, view: View) -> String {
        let small = (view == View::Automatic).then(|| self.outline(false, SMALL_TREE));
        let (outline, merged) = match small {
            Some(tree) if tree.is_whole => (tree, false),
            _ => (self.readable_outline(view != View::Tree), view != View::Tree),
        };
        let mut captions = self.captions(&outline);
        if merged {
            captions.insert(1, "Branches join where they have the same future.".to_owned());
        }
        let captions: Vec<_> = captions.iter().map(|caption| wrapped(caption, 100)).collect();
        let title = format!(
            "<B>{}</B>: {}",
            escape(&self.graph.store.legend.model),
            captions.join("<BR/>")
        );
        let (name, mut body) = (|segment: usize| format!("run{segment}"), Vec::new());
        let is_crowded = outline.segments.len() > CROWD;
        for (index, segment) in outline.segments.iter().enumerate() {
            let is_narrow = is_crowded && segment.lines.len() <= SHORT_SEGMENT;
            body.push(dot::node(
                name(index),
                segment_attributes(segment, self.outcome(segment), is_narrow),
            ));
            for (condition, next) in &segment.next {
                let tag = |condition| dot::tag(&wrapped(&format!("if {condition}"), NARROW - 6));
                let mut attributes = Vec::from_iter(condition.as_ref().map(tag));
                if segment.is_marked && outline.segments[*next].is_marked {
                    attributes.extend(marking());
                }
                body.push(dot::edge([name(index), name(*next)], attributes));
            }
        }
        let direction = if outline.breadth() > MOST_ABREAST { "LR" } else { "TB" };
        dot::print("trajectories", title, direction, body)
    }

    pub(crate) fn outline(&self, merge: bool, budget: Budget) -> Outline {
        Outline::new(self.graph, &self.emphasis, merge, budget)
    }

    fn readable_outline(&self, merge: bool) -> Outline {
        let mut outline = self.outline(merge, LARGEST);
        let mut budget = Budget { ways: FIRST_WAYS, branches: LARGEST.branches / 4, ..LARGEST };
        while !outline.is_whole && outline.breadth() > BROADEST {
            outline = self.outline(merge, budget);
            budget.branches = budget.branches * 2 / 3;
        }
        outline
    }
}

/// What goes on from a segment and is left out.
pub(crate) fn folded(count: Count) -> String {
    let what = if count == Count::default() { "more".to_owned() } else { count.in_words() };
    format!("{what} from here")
}

fn marking() -> [Attribute; 2] {
    [plain("color", "#D55E00"), plain("penwidth", "3")]
}

fn segment_attributes(
    segment: &Segment,
    outcome: Option<Outcome>,
    is_narrow: bool,
) -> Vec<Attribute> {
    let cell =
        |label: String| format!(r#"<TD ALIGN="LEFT" BALIGN="LEFT" VALIGN="TOP">{label}</TD>"#);
    let step = |line: &Line| {
        let texts = [&line.time, &line.cause, &line.states, &line.outputs];
        if !is_narrow {
            return texts.map(|text| cell(wrapped(text, WIDEST))).join(GUTTER);
        }
        let rest = texts[1..].iter().filter(|text| !text.is_empty());
        let rest: String = rest.map(|text| format!("<BR/>{}", wrapped(text, NARROW))).collect();
        cell(format!(r##"<FONT COLOR="#0060A0">{}</FONT>{rest}"##, wrapped(&line.time, NARROW)))
    };
    let remark = |text: &str| {
        let (columns, width) = if is_narrow { (1, NARROW) } else { (7, WIDEST * 3 / 2) };
        format!(r#"<TD COLSPAN="{columns}"><I>{}</I></TD>"#, wrapped(text, width))
    };
    let hidden = if segment.lines.len() > MOST_LINES {
        MOST_LINES / 2..segment.lines.len() - MOST_LINES / 2 + 1
    } else {
        0..0
    };
    let mut rows: Vec<_> = segment.lines[..hidden.start].iter().map(step).collect();
    if !hidden.is_empty() {
        rows.push(remark(&format!("… {} more steps …", hidden.len())));
    }
    rows.extend(segment.lines[hidden.end..].iter().map(step));
    let mut attributes = Vec::new();
    if let Some(Outcome { words, is_bad }) = outcome {
        rows.push(remark(&words));
        if is_bad {
            attributes.extend([plain("style", "rounded,filled"), plain("fillcolor", "#FBE3D0")]);
        }
    }
    if segment.is_marked {
        attributes.extend(marking());
    }
    if let Some(count) = segment.folded {
        rows.push(remark(&format!("… {}, not drawn", folded(count))));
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
