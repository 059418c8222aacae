//! The parts, wires and loops of a coupled model.

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals};

use super::cursor::Cursor;
use crate::language::syntax::{End, Expression, Item, Loop, Part};

/// How deep loops may nest. Every pass over them recurses.
const MOST_LOOPS: u32 = 16;

impl<'a> Cursor<'a> {
    /// A wire may start at a port or a part whose name is a keyword.
    pub(super) fn at_wire(&self) -> bool {
        matches!(self.ahead(1), "->" | "." | "[")
    }

    /// Reads a part, a wire or a loop. `loops` is the number of loops around it.
    pub(super) fn coupled_item(
        &mut self,
        items: &mut Vec<Item<'a>>,
        loops: u32,
    ) -> Result<(), Diagnostic> {
        items.push(match self.ahead(0) {
            _ if self.at_wire() => self.wire()?,
            "part" => self.part()?,
            "for" if loops == MOST_LOOPS => {
                let cause = format!("loops are nested more than {MOST_LOOPS} deep");
                return Err(self.source.error(self.peek().span, cause));
            }
            "for" => self.repetition(loops)?,
            _ => {
                let ports = if loops == 0 { "`in`, `out`, " } else { "" };
                let wanted = format!(
                    "{ports}`part`, `for`, a wire such as `first.done -> second.job`, or `}}`"
                );
                return Err(self.unexpected_keyword(&wanted, &["part", "for"]));
            }
        });
        Ok(())
    }

    fn part(&mut self) -> Result<Item<'a>, Diagnostic> {
        self.take();
        let name = self.name("the part's name")?;
        let indices = self.indices()?;
        self.expect("=")?;
        let definition = self.name("the name of an atomic or coupled model")?;
        Ok(Item::Part(Part { name, indices, definition, arguments: self.bindings()? }))
    }

    fn repetition(&mut self, loops: u32) -> Result<Item<'a>, Diagnostic> {
        self.take();
        let counter = self.name("a name for the loop's counter")?;
        let example = |error: Diagnostic| error.help("a loop is written `for i in 1 to n { … }`");
        self.expect("in").map_err(example)?;
        let first = self.expression()?;
        self.expect("to").map_err(example)?;
        let range = [first, self.expression()?];
        let (start, mut items) = (self.next, Vec::new());
        self.block(|cursor| cursor.coupled_item(&mut items, loops + 1))?;
        Ok(Item::Loop(Loop { counter, range, items, size: self.bytes_since(start) }))
    }

    fn wire(&mut self) -> Result<Item<'a>, Diagnostic> {
        let from = self.end()?;
        self.expect("->")?;
        Ok(Item::Wire(from, self.end()?))
    }

    fn end(&mut self) -> Result<End<'a>, Diagnostic> {
        let first = self.name("a port, as `port` or `part.port`")?;
        let indices = self.indices()?;
        if indices.is_empty() && self.ahead(0) != "." {
            return Ok(End { part: None, indices, port: first });
        }
        self.expect(".")?;
        Ok(End { part: Some(first), indices, port: self.name("a port's name")? })
    }

    fn indices(&mut self) -> Result<Vec<Expression<'a>>, Diagnostic> {
        let mut indices = Vec::new();
        while self.accept("[") {
            indices.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(indices)
    }
}
