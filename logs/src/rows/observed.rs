//! What the kept rows of one file have shown.
//!
//! With `--group-by` each group has a reader of its own, and they all report here. So a flag is
//! unused only if no group uses it, and a doubt about a whole column is raised once.

use std::cell::{Cell, RefCell};
use std::mem::discriminant;

use ffdevs_engine::internal::ModelInternals;
use ffdevs_engine::{Model, Text};
use foldhash::HashMap;

use super::doubts::Doubt;

/// Something that was true of at least one row.
#[derive(Clone, Copy)]
pub(crate) enum Fact {
    /// A row was kept.
    Row,
    /// This and the next nine: the flag of that name had an effect.
    Uncertainty,
    Resolution,
    Coverage,
    Ordered,
    Clock,
    DateFormat,
    Timezone,
    Unix,
    TimeUnit,
    Sheet,
    /// This and the next four: the column of that name had a cell that is not empty.
    ValueCell,
    SourceCell,
    ClockCell,
    IdCell,
    AfterCell,
    /// Two rows had one source in the `source` column, which orders them.
    SharedSource,
    /// `--offset` or `--drift` names a clock that is in the `clock` column.
    NamedClock,
    /// The model reads a value that a cell gave.
    ValueRead,
    /// The model reads a value that is an integer.
    IntegerRead,
    /// A value was a number.
    Number,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Facts(u32);

impl Facts {
    pub(crate) fn has(self, fact: Fact) -> bool {
        self.0 & 1 << fact as u32 != 0
    }
}

/// An input port that has had a row.
#[derive(Clone, Copy)]
pub(crate) struct PortUse {
    /// Whether the model reads the values of its messages.
    pub(crate) is_read: bool,
    pub(crate) has_numbers: bool,
}

/// The facts, doubts and ports that the rows of one file have shown so far.
pub(crate) struct Observed<'a> {
    model: &'a Model,
    facts: Cell<Facts>,
    /// Each kind of doubt that was met, with its first line.
    pub(crate) doubts: RefCell<Vec<(Doubt, u32)>>,
    ports: RefCell<HashMap<Text, PortUse>>,
}

impl<'a> Observed<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let (facts, doubts, ports) = Default::default();
        Self { model, facts, doubts, ports }
    }

    pub(crate) fn mark(&self, fact: Fact) {
        self.facts.set(Facts(self.facts().0 | 1 << fact as u32));
    }

    pub(crate) fn mark_if(&self, is_so: bool, fact: Fact) {
        if is_so {
            self.mark(fact);
        }
    }

    pub(crate) fn facts(&self) -> Facts {
        self.facts.get()
    }

    pub(crate) fn doubt(&self, doubt: Doubt, line: u32) {
        let mut doubts = self.doubts.borrow_mut();
        if doubts.iter().all(|(known, _)| discriminant(known) != discriminant(&doubt)) {
            doubts.push((doubt, line));
        }
    }

    /// Records a row for `port`. The model is asked once for each port, since that is slow.
    pub(crate) fn see_port(&self, port: &Text, has_number: bool) -> PortUse {
        self.mark_if(has_number, Fact::Number);
        let mut ports = self.ports.borrow_mut();
        if let Some(known) = ports.get_mut(port) {
            known.has_numbers |= has_number;
            return *known;
        }
        let new = PortUse { is_read: self.model.reads_value(port), has_numbers: has_number };
        ports.insert(port.clone(), new);
        new
    }

    pub(crate) fn port(&self, port: &Text) -> Option<PortUse> {
        self.ports.borrow().get(port).copied()
    }

    /// The ports that have had a row and whose values the model reads, in the model's order.
    pub(crate) fn read_ports(&self) -> Vec<&'a str> {
        let is_read = |port: &&str| self.port(&Text::from(*port)).is_some_and(|it| it.is_read);
        self.model.inputs().filter(is_read).collect()
    }
}
