//! A checked condition on the columns of a log, and how a row is tested against it.

use ffdevs_engine::Value;
use ffdevs_logs::internal::{Cells, Condition, Diagnostic, DiagnosticInternals, quoted};
use regex::Regex;
use smallvec::SmallVec;

use super::{Expression, Scope};
use crate::language::values::Connective;

pub(crate) struct RowCondition {
    pub(crate) columns: Vec<String>,
    pub(crate) test: Test,
}

/// A column is given by its place in [`RowCondition::columns`].
pub(crate) enum Test {
    Not(Box<Test>),
    Connect(Connective, Box<[Test; 2]>),
    /// The cell is `true` or 1.
    IsTrue(usize),
    /// The cell is written as one of these texts. So `007` is not `7`.
    IsOneOf(usize, Vec<String>),
    Matches(usize, Regex),
    /// Any other expression. Its variables are the values in these columns.
    Computed(Expression, Vec<usize>),
}

impl Condition for RowCondition {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn holds(&self, cells: &mut dyn Cells) -> Result<Option<bool>, Diagnostic> {
        match self.test {
            Test::IsTrue(column) => self.is_true(column, cells).map(Some),
            _ => self.truth(&self.test, cells),
        }
    }
}

impl RowCondition {
    /// A missing number leaves a test open, and its denial too: a row with no `temp` is neither hot
    /// nor cold.
    fn truth(&self, test: &Test, cells: &mut dyn Cells) -> Result<Option<bool>, Diagnostic> {
        Ok(match test {
            Test::Not(inner) => self.truth(inner, cells)?.map(|truth| !truth),
            Test::Connect(connective, sides) => {
                let settling = Some(*connective == Connective::Or);
                match self.truth(&sides[0], cells)? {
                    first if first == settling => settling,
                    None => self.truth(&sides[1], cells)?.filter(|&it| Some(it) == settling),
                    Some(_) => self.truth(&sides[1], cells)?,
                }
            }
            Test::IsTrue(column) => Some(self.is_true(*column, cells)?),
            Test::IsOneOf(column, texts) => Some(texts.iter().any(|it| it == cells.text(*column))),
            Test::Matches(column, regex) => Some(regex.is_match(cells.text(*column))),
            Test::Computed(expression, columns) => self.computed(expression, columns, cells)?,
        })
    }

    fn is_true(&self, column: usize, cells: &dyn Cells) -> Result<bool, Diagnostic> {
        match cells.text(column) {
            "true" | "1" => Ok(true),
            "false" | "0" | "" => Ok(false),
            cell if cell.eq_ignore_ascii_case("true") => Ok(true),
            cell if cell.eq_ignore_ascii_case("false") => Ok(false),
            _ => {
                let cause =
                    format!("{}, which is neither true nor false", self.shown(column, cells));
                Err(Diagnostic::new(cause)
                    .help("compare it with something, as in `state == \"on\"`"))
            }
        }
    }

    fn computed(
        &self,
        expression: &Expression,
        columns: &[usize],
        cells: &mut dyn Cells,
    ) -> Result<Option<bool>, Diagnostic> {
        if columns.iter().any(|&column| cells.text(column).is_empty()) {
            return Ok(None);
        }
        let values = columns.iter().map(|&column| cells.value(column));
        let values = values.collect::<Result<SmallVec<[_; 2]>, _>>()?;
        let scope = Scope { variables: &values, ..Scope::default() };
        scope.truth(expression, 1).map(Some).map_err(|fault| {
            let shown: Vec<_> = columns.iter().map(|&column| self.shown(column, cells)).collect();
            let reasons = shown.join(" and ");
            let joint = if reasons.is_empty() { "" } else { ", so " };
            let error = Diagnostic::new(format!("{reasons}{joint}{}", fault.cause()));
            if !values.iter().any(|value| matches!(value, Value::Text(_))) {
                return error;
            }
            error.help("rule out such cells first, as in `temp != \"ERR\" and temp > 80`")
        })
    }

    /// `` `temp` is `ERR` ``.
    fn shown(&self, column: usize, cells: &dyn Cells) -> String {
        format!("{} is {}", quoted(&self.columns[column]), quoted(cells.text(column)))
    }
}
