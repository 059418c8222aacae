//! A model as a diagram: a panel for each definition, in the file's own words.
//!
//! Arrays and loops are drawn as they are written, so a model of a thousand parts stays small.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ffdevs_engine::internal::{Arrow, Diagram, Figure, Panel, Shape};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use indexmap::IndexMap;

use super::parse::{self, File};
use super::resolve;
use super::syntax::{
    Action, Atomic, Binding, Body, Definition, End, Expression, Item, Name, Reaction, Rule, Source,
    Span, Target,
};

/// The model in a file and the definitions that it uses, or else the definitions that are named.
/// It also gives the files that were read.
pub fn diagram(path: &Path, only: &[String]) -> Result<(Diagram, Vec<PathBuf>), Diagnostic> {
    let files = File::read_all(path)?;
    let resolved = resolve::definitions(&files)?;
    let mut written = Vec::new();
    for file in &files {
        written.extend(parse::file(&file.source)?.into_iter().map(|it| (&file.source, it)));
    }
    let mut used = vec![written.len() - 1];
    if only.is_empty() {
        let (mut seen, mut next) = (BTreeSet::new(), 0);
        while let Some(&index) = used.get(next) {
            let inner = resolved[index].parts().iter().map(|part| part.definition);
            used.extend(inner.filter(|&inner| seen.insert(inner)));
            next += 1;
        }
    } else {
        let names = || written.iter().map(|(_, definition)| definition.name.text);
        let find = |name: &String| {
            names().rposition(|known| known == name).ok_or_else(|| {
                let error = Diagnostic::new(format!("there is no definition {}", quoted(name)));
                error.in_file(path.display()).suggesting(name, "definitions", names())
            })
        };
        used = only.iter().map(find).collect::<Result<_, _>>()?;
    }
    let panels = used.into_iter().map(|index| Writer(written[index].0).panel(&written[index].1));
    let title = written[written.len() - 1].1.name.text.to_owned();
    let read = files.iter().filter_map(|file| file.path.clone()).collect();
    Ok((Diagram { title, panels: panels.collect() }, read))
}

struct Writer<'a>(&'a Source);

/// The figures of a coupled model, by whether each is a part, an input or an output, and its name.
type Places<'a> = IndexMap<(u8, &'a str), Figure>;
const PART: u8 = 0;
const INPUT: u8 = 1;
const OUTPUT: u8 = 2;

impl Writer<'_> {
    fn text(&self, span: Span) -> String {
        self.0.at(span).lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    fn binding(&self, binding: &Binding<'_>) -> String {
        format!("{} = {}", binding.name.text, self.text(binding.value.span))
    }

    /// `Name(a = 1, b = 2)`.
    fn call(&self, name: Name<'_>, bindings: &[Binding<'_>]) -> String {
        applied(name.text, bindings.iter().map(|it| self.binding(it)).collect())
    }

    fn indexed(&self, name: Name<'_>, indices: &[Expression<'_>]) -> String {
        indices
            .iter()
            .fold(name.text.to_owned(), |all, it| format!("{all}[{}]", self.text(it.span)))
    }

    fn panel(&self, definition: &Definition<'_>) -> Panel {
        let heading = vec![self.call(definition.name, &definition.parameters)];
        let mut panel = Panel { heading, ..Panel::default() };
        let ports = [(INPUT, "in", &definition.inputs), (OUTPUT, "out", &definition.outputs)];
        match &definition.body {
            Body::Atomic(atomic) => {
                let lists = ports.iter().filter(|(.., names)| !names.is_empty());
                panel.heading.extend(lists.map(|(_, word, names)| {
                    let names: Vec<_> = names.iter().map(|name| name.text).collect();
                    format!("{word} {}", names.join(", "))
                }));
                self.states(atomic, &mut panel);
            }
            Body::Coupled(items) => {
                let mut places = Places::new();
                for (side, word, names) in ports {
                    places.extend(names.iter().map(|name| {
                        let label = vec![format!("{word} {}", name.text)];
                        ((side, name.text), Figure { label, shape: Shape::Port })
                    }));
                }
                each(self, items, &mut Vec::new(), &mut |item, loops| {
                    let Item::Part(part) = item else { return };
                    let name = self.indexed(part.name, &part.indices);
                    let label =
                        [&[name, self.call(part.definition, &part.arguments)], loops].concat();
                    let figure = Figure { label: Vec::new(), shape: Shape::Part };
                    places.entry((PART, part.name.text)).or_insert(figure).label.extend(label);
                });
                each(self, items, &mut Vec::new(), &mut |item, loops| {
                    if let Item::Wire(from, to) = item {
                        panel.arrows.push(self.wire(&places, from, to, loops));
                    }
                });
                panel.figures = places.into_values().collect();
            }
        }
        panel
    }

    fn wire(&self, places: &Places<'_>, from: &End<'_>, to: &End<'_>, loops: &[String]) -> Arrow {
        let place = |end: &End<'_>, side| {
            let key = end.part.map_or((side, end.port.text), |part| (PART, part.text));
            places.get_index_of(&key).expect("the names have been checked")
        };
        let name = |end: &End<'_>| match end.part {
            Some(part) if !end.indices.is_empty() => {
                format!("{}.{}", self.indexed(part, &end.indices), end.port.text)
            }
            _ => end.port.text.to_owned(),
        };
        let label = [&[format!("{} → {}", name(from), name(to))], loops].concat();
        Arrow { ends: [place(from, INPUT), place(to, OUTPUT)], label, is_dashed: false }
    }

    fn states(&self, atomic: &Atomic<'_>, panel: &mut Panel) {
        let variables = atomic.variables.iter().map(|it| format!("var {}", self.binding(it)));
        panel.heading.extend(variables);
        let elapsed = atomic.initial_elapsed.iter().map(|it| self.text(it.span));
        panel.heading.extend(elapsed.map(|it| format!("initial elapsed = {it}")));
        let places: IndexMap<_, _> = atomic.states.iter().map(|it| it.name.text).zip(0..).collect();
        let arrow = |from: usize, cause: String, rule: &Rule<'_>, is_dashed| {
            let (to, stay) = match rule.target {
                Target::Enter(name) => (places[name.text], ""),
                Target::Stay(_) => (from, ", stay"),
            };
            let guard = rule.guard.as_ref().map(|guard| format!(" if {}", self.text(guard.span)));
            let mut label = vec![format!("{cause}{}{stay}", guard.unwrap_or_default())];
            label.extend(rule.actions.iter().map(|action| match action {
                Action::Assign(name, value) => format!("{} = {}", name.text, self.text(value.span)),
                Action::Send { port, value, .. } => {
                    format!("{} ! {}", port.text, self.text(value.span))
                }
            }));
            Arrow { ends: [from, to], label, is_dashed }
        };
        let reactions = |from: usize, word, reactions: &[Reaction<'_>], arrows: &mut Vec<Arrow>| {
            for Reaction { port, message, choice } in reactions {
                let on = applied(port.text, message.iter().map(|it| it.text.to_owned()).collect());
                arrows
                    .extend(choice.iter().map(|it| arrow(from, format!("{word} {on}"), it, false)));
            }
        };
        for (place, state) in atomic.states.iter().enumerate() {
            let mut label = vec![state.name.text.to_owned()];
            label.extend(state.is_optional.then(|| "optional".to_owned()));
            label
                .extend(state.deadline.iter().map(|it| format!("deadline {}", self.text(it.span))));
            for (word, mark) in [("priority", &state.priority), ("jitter", &state.jitter)] {
                label.extend(mark.iter().map(|it| format!("{word} {}", self.text(it.span))));
            }
            label.extend(state.locks.iter().map(|lock| format!("holds {}", lock.text)));
            let shape = if place == 0 { Shape::FirstState } else { Shape::State };
            panel.figures.push(Figure { label, shape });
            if let Some(timeout) = &state.timeout {
                let more = if timeout.yields { "more than " } else { "" };
                let after = format!("after {more}{}", self.text(timeout.window.span));
                for (rank, choice) in timeout.choices.iter().enumerate() {
                    let cause = || if rank == 0 { after.clone() } else { format!("{after}, else") };
                    panel.arrows.extend(choice.iter().map(|it| arrow(place, cause(), it, true)));
                }
            }
            reactions(place, "on", &state.reactions, &mut panel.arrows);
            reactions(place, "confluent on", &state.confluent, &mut panel.arrows);
        }
        if !atomic.reactions.is_empty() {
            let label = vec!["any state".to_owned(), "where no rule of its own fits".to_owned()];
            reactions(panel.figures.len(), "on", &atomic.reactions, &mut panel.arrows);
            panel.figures.push(Figure { label, shape: Shape::Part });
        }
    }
}

fn applied(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

/// Visits each part and wire once, with the heads of the loops around it.
fn each<'a>(
    writer: &Writer<'_>,
    items: &[Item<'a>],
    loops: &mut Vec<String>,
    visit: &mut dyn FnMut(&Item<'a>, &[String]),
) {
    for item in items {
        let Item::Loop(inner) = item else {
            visit(item, loops);
            continue;
        };
        let [first, last] = inner.range.each_ref().map(|end| writer.text(end.span));
        loops.push(format!("for {} in {first} to {last}", inner.counter.text));
        each(writer, &inner.items, loops, visit);
        loops.pop();
    }
}
