//! Graphs and trajectories as text for people.

use std::fmt;
use std::fmt::Write;

use easy_ext::ext;
use indexmap::IndexSet;

use super::outline::{Budget, Emphasis, End, Outline};
use crate::base::Line;
use crate::graph::{Graph, GraphInternals};
use crate::query::Trajectory;

/// A tree of up to so many steps is printed whole.
const SMALL_TREE: usize = 200;
/// The steps that the summary of a larger tree shows.
const FIRST_STEPS: usize = 16;
/// The branch points that the summary shows.
const FIRST_CHOICES: usize = 8;
/// The alternatives that the summary shows of each branch point.
const FIRST_ALTERNATIVES: usize = 5;
/// One long entry does not widen its column past this.
const WIDEST_COLUMN: usize = 48;

/// Lines of steps, whose columns line up, and remarks between them.
#[derive(Default)]
struct Table(Vec<(String, Option<Line>)>);

impl Table {
    fn step(&mut self, margin: &str, line: &Line) {
        self.0.push((format!("{margin}{}", line.time), Some(line.clone())));
    }

    fn remark(&mut self, text: String) {
        self.0.push((text, None));
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = || self.0.iter().filter_map(|(start, line)| Some((start, line.as_ref()?)));
        let width = |texts: &mut dyn Iterator<Item = &String>| {
            texts
                .map(|text| text.chars().count())
                .filter(|&width| width <= WIDEST_COLUMN)
                .max()
                .unwrap_or(0)
        };
        let times = width(&mut steps().map(|(start, _)| start));
        let causes = width(&mut steps().map(|(_, line)| &line.cause));
        let states = width(
            &mut steps().filter(|(_, line)| !line.outputs.is_empty()).map(|(_, line)| &line.states),
        );
        for (start, line) in &self.0 {
            let text = line.as_ref().map(|line| {
                format!(
                    "{start:times$}  {:causes$}  {:states$}  {}",
                    line.cause, line.states, line.outputs
                )
            });
            writeln!(out, "{}", text.as_ref().unwrap_or(start).trim_end())?;
        }
        Ok(())
    }
}

impl Graph {
    /// The count, and the tree as far as its earliest `steps` steps. Displaying the graph gives
    /// the whole tree if that is small, and a summary otherwise.
    pub fn to_text(&self, steps: usize) -> String {
        format!("{}\n\n{}", self.headline(), tree(&self.first_steps(steps, usize::MAX)))
    }

    fn first_steps(&self, steps: usize, ways: usize) -> Outline {
        // The start is no step.
        let budget = Budget { steps: steps.saturating_add(1), branches: usize::MAX, ways };
        Outline::new(self, &Emphasis::default(), false, budget)
    }

    /// The earliest places where it branches, however they are reached.
    fn first_choices(&self) -> String {
        let budget = Budget { steps: 20_000, branches: 2_000, ways: usize::MAX };
        let Outline { segments, is_whole, .. } =
            Outline::new(self, &Emphasis::default(), true, budget);
        let mut choices: Vec<_> =
            segments.iter().filter_map(|segment| Some((segment.choice?, segment))).collect();
        choices.sort_by_key(|(time, _)| *time);
        let blocks = choices.into_iter().map(|(time, segment)| {
            let mut block = format!("from {}\n", self.store.legend.instant(time));
            for (condition, next) in segment.next.iter().take(FIRST_ALTERNATIVES) {
                let outcome = match (segments[*next].lines.first(), &segments[*next].end) {
                    (Some(line), _) => format!("  →  {}  {}", line.states, line.outputs),
                    (None, Some(End::Early(why))) => format!("  →  {why}"),
                    _ => String::new(),
                };
                let condition = condition.as_deref().unwrap_or("");
                let _ = writeln!(block, "  if {condition}{}", outcome.trim_end());
            }
            if segment.next.len() > FIRST_ALTERNATIVES || segment.folded.is_some() {
                block.push_str("  … and other ways\n");
            }
            block
        });
        let blocks: IndexSet<_> = blocks.collect();
        let title = match blocks.len() {
            0 => return String::new(),
            count if is_whole && count <= FIRST_CHOICES => "Where it branches".to_owned(),
            count if is_whole => {
                format!("The first {FIRST_CHOICES} of {count} places where it branches")
            }
            _ => "The first places where it branches".to_owned(),
        };
        format!("\n{title}:\n\n{}", blocks.into_iter().take(FIRST_CHOICES).collect::<String>())
    }
}

/// What the other ffdevs crates need of a [`Graph`].
#[ext(GraphText)]
pub impl Graph {
    /// Whether displaying the graph shows the whole tree.
    fn is_small(&self) -> bool {
        self.first_steps(SMALL_TREE, usize::MAX).is_whole
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_small() {
            return out.write_str(&self.to_text(SMALL_TREE));
        }
        let start = tree(&self.first_steps(FIRST_STEPS, FIRST_ALTERNATIVES));
        write!(out, "{}\n\n{start}{}", self.headline(), self.first_choices())
    }
}

fn tree(outline: &Outline) -> Table {
    enum Task {
        Segment { index: usize, margin: String },
        Remark(String),
    }
    let mut table = Table::default();
    let mut tasks = vec![Task::Segment { index: 0, margin: String::new() }];
    while let Some(task) = tasks.pop() {
        let (segment, margin) = match task {
            Task::Segment { index, margin } => (&outline.segments[index], margin),
            Task::Remark(text) => {
                table.remark(text);
                continue;
            }
        };
        segment.lines.iter().for_each(|line| table.step(&margin, line));
        match &segment.end {
            Some(End::Early(why)) => table.remark(format!("{margin}✗ {why}")),
            Some(End::Horizon | End::Settled) if segment.lines.is_empty() => {
                table.remark(format!("{margin}no more steps"))
            }
            _ => {}
        }
        if let Some(count) = segment.folded {
            let joint = if segment.next.is_empty() { "" } else { "└─ " };
            tasks.push(Task::Remark(format!("{margin}{joint}… {} from here", count.in_words())));
        }
        for (place, (condition, index)) in segment.next.iter().enumerate().rev() {
            let is_last = place + 1 == segment.next.len() && segment.folded.is_none();
            let (joint, indent) = if is_last { ("└─", "   ") } else { ("├─", "│  ") };
            tasks.push(Task::Segment { index: *index, margin: format!("{margin}{indent}") });
            let condition = condition.as_deref().unwrap_or("");
            tasks.push(Task::Remark(format!("{margin}{joint} if {condition}")));
        }
    }
    table
}

/// A line for each step: its time, its rows and timeouts, the new states, and the outputs.
impl fmt::Display for Trajectory {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::default();
        for event in &self.events {
            table.step("", &Line::new(&self.legend, event.time, &event.rows, &event.effect));
        }
        if let Some(why) = self.early_end() {
            table.remark(format!("✗ {why}"));
        }
        table.fmt(out)
    }
}
