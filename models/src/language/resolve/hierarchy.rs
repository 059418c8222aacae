//! Measures the hierarchy before it is unfolded, since a short file can stand for a huge model.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use crate::language::program::Definition;

/// Dropping a half-built model recurses once for each level, so the depth is limited.
const MOST_LEVELS: u64 = 2_000;
const MOST_PARTS: u64 = 1_000_000;
/// Bounds the wires, ports and variables of all parts together.
const MOST_MEGABYTES: u64 = 250;
const MOST_ROUNDS: u64 = 5_000_000;

/// How large a definition is once all its parts are written out. The sums saturate.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    levels: u64,
    pub(crate) parts: u64,
    pub(crate) bytes: u64,
    /// The iterations of all loops. They are known only while unfolding, with the parameters at
    /// hand.
    pub(crate) rounds: u64,
}

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    Measured(Size),
}

/// Refuses a definition that contains itself, and a last definition that is past a limit.
pub(crate) fn check(definitions: &[Definition<'_>]) -> Result<(), Diagnostic> {
    let mut visits = vec![Visit::Unseen; definitions.len()];
    let last = definitions.len() - 1;
    for definition in 0..last {
        measure(definitions, definition, &mut visits)?;
    }
    measure(definitions, last, &mut visits)?.check(&definitions[last])
}

impl Size {
    pub(crate) fn check(self, root: &Definition<'_>) -> Result<(), Diagnostic> {
        let excess = if self.levels > MOST_LEVELS {
            format!("nests its parts more than {MOST_LEVELS} levels deep")
        } else if self.parts > MOST_PARTS {
            format!("has more than {MOST_PARTS} parts, counting those inside its parts")
        } else if self.rounds > MOST_ROUNDS {
            format!("goes through its loops more than {MOST_ROUNDS} times")
        } else if self.bytes > MOST_MEGABYTES * 1_000_000 {
            format!("would take more than {MOST_MEGABYTES} MB with each part written out")
        } else {
            return Ok(());
        };
        let name = root.interface.name;
        Err(root
            .source
            .error(name.span, format!("{} is too large: it {excess}", quoted(name.text))))
    }
}

fn measure(
    definitions: &[Definition<'_>],
    root: usize,
    visits: &mut [Visit],
) -> Result<Size, Diagnostic> {
    let alone = |index: usize| Size { bytes: definitions[index].size, ..Size::default() };
    let (mut index, mut next, mut total) = (root, 0, alone(root));
    let mut waiting = Vec::new();
    loop {
        visits[index] = Visit::Open;
        let Some(part) = definitions[index].parts().get(next) else {
            visits[index] = Visit::Measured(total);
            let Some(outer) = waiting.pop() else { return Ok(total) };
            (index, next, total) = outer;
            continue;
        };
        match visits[part.definition] {
            Visit::Unseen => {
                waiting.push((index, next, total));
                (index, next, total) = (part.definition, 0, alone(part.definition));
            }
            Visit::Open => return Err(recursion(definitions, index, next)),
            Visit::Measured(inner) => {
                total.levels = total.levels.max(inner.levels + 1);
                total.parts = total.parts.saturating_add(inner.parts).saturating_add(1);
                total.bytes = total.bytes.saturating_add(inner.bytes);
                next += 1;
            }
        }
    }
}

fn recursion(definitions: &[Definition<'_>], owner: usize, part: usize) -> Diagnostic {
    let network = definitions[owner].network().expect("only a coupled model has parts");
    let model = definitions[network.parts[part].definition].interface.name.text;
    let part = network.names.at(part);
    let cause =
        format!("{} contains itself, through the part {}", quoted(model), quoted(part.text));
    definitions[owner].source.error(part.span, cause).help("it would have parts without end")
}
