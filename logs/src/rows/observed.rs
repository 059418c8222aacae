//! What the kept rows of one file have shown.
//!
//! With `--group-by` the rows of all groups report here. So a flag is
//! unused only if no group uses it, and a doubt about a whole column is raised once.

use std::cell::{Cell, RefCell};
use std::mem::discriminant;

use ffdevs_engine::internal::ModelInternals;
use ffdevs_engine::{Model, Text};
use foldhash::{HashMap, HashSet};

use super::doubts::Doubt;

/// Something that was true of at least one row.
#[derive(Clone, Copy)]
pub(crate) enum Fact {
    /// A row was kept.
    Row,
    /// This and the next ten: the flag of that name had an effect.
    Uncertainty,
    Resolution,
    Coverage,
    Ordered,
    Clock,
    DateFormat,
    Year,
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
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Facts(u32);

impl Facts {
    pub(crate) fn has(self, fact: Fact) -> bool {
        self.0 & 1 << fact as u32 != 0
    }
}

/// What is compared across all the logs of a scenario, or all the groups of a log.
#[derive(Default)]
pub(super) struct Shared {
    /// The ports that have had a number as a value.
    pub(super) numeric_ports: HashSet<Text>,
    /// The first cell of each unread column of dates or zones, by the column's names.
    pub(super) first_cells: HashMap<String, String>,
}

/// The facts, doubts and ports that the rows of one file have shown so far.
pub(crate) struct Observed<'a> {
    model: Option<&'a Model>,
    facts: Cell<Facts>,
    /// Each kind of doubt that was met, with its first line.
    pub(crate) doubts: RefCell<Vec<(Doubt, u32)>>,
    /// Each port that has had a row, and whether the model reads its values.
    ports: RefCell<HashMap<Text, bool>>,
    pub(super) shared: RefCell<Shared>,
}

impl<'a> Observed<'a> {
    pub(crate) fn new(model: Option<&'a Model>) -> Self {
        let (facts, doubts, ports, shared) = Default::default();
        Self { model, facts, doubts, ports, shared }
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

    /// Records a row for `port`, and returns whether the model reads its value. The model is asked
    /// once for each port, since that is slow.
    pub(crate) fn see_port(&self, port: &Text, has_number: bool) -> bool {
        let numeric_ports = &mut self.shared.borrow_mut().numeric_ports;
        if has_number && !numeric_ports.contains(port) {
            numeric_ports.insert(port.clone());
        }
        let mut ports = self.ports.borrow_mut();
        let known = ports.get(port).copied();
        let is_read = || self.model.is_some_and(|model| model.reads_value(port));
        known.unwrap_or_else(|| *ports.entry(port.clone()).or_insert(is_read()))
    }

    /// The ports that have had a row and whose values the model reads, in the model's order.
    pub(crate) fn read_ports(&self) -> Vec<&'a str> {
        let is_read = |port: &&str| self.ports.borrow().get(&Text::from(*port)) == Some(&true);
        self.model.into_iter().flat_map(Model::inputs).filter(is_read).collect()
    }
}
