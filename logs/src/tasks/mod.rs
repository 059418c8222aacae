//! A table of periodic tasks, for `ffdevs rt`. It is read as any table is, whatever its delimiter, its
//! encoding and its decimal mark, and from a workbook too.
//!
//! May import: `base`, `times`, `flags`, `columns`, `formats`.

mod cells;
mod headings;

use std::path::Path;

use ffdevs_engine::internal::{Periodic, TaskSet};
use ffdevs_engine::{Duration, Warning};

use self::cells::Cells;
use self::headings::{Column, Columns};
use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, Options, Remarks, Target, WarningKind,
    quoted,
};
use crate::columns::Record;
use crate::flags::Flags;
use crate::formats::{Content, Source, header};

const MOST_TASKS: usize = 1_000;

/// The tasks of a table, and what was assumed in reading them.
pub struct TaskTable {
    /// In the order of their rows.
    pub set: TaskSet,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
    /// Reasons to doubt that it was read as meant.
    pub warnings: Vec<Warning>,
}

/// Whether a file that stands in the place of a model is named as a table is.
pub fn is_task_table(path: &Path) -> bool {
    let end = path.extension().unwrap_or_default();
    ["csv", "tsv", "xlsx"].iter().any(|known| end.eq_ignore_ascii_case(known))
}

/// Reads a table of tasks. Of the options it takes `sheet` and `time_unit`. `ranks` says that priorities matter.
pub fn read_tasks(path: &Path, options: &Options, ranks: bool) -> Result<TaskTable, Diagnostic> {
    let Options { sheet, time_unit, .. } = options.clone();
    let log = Log::new(path, Options { sheet, time_unit, ..Options::default() });
    let mut remarks = Remarks::default();
    let set = read(&log, ranks, &mut remarks).map_err(|error| error.in_file(log.file_name()))?;
    let Remarks { notes, warnings, .. } = remarks.about(&log.file_name());
    Ok(TaskTable { set, notes, warnings })
}

fn read(log: &Log, ranks: bool, remarks: &mut Remarks) -> Result<TaskSet, Diagnostic> {
    let (flags, source) = (&Flags::parse(&log.options, Target::default())?, Source::of(log)?);
    let content = Content::of(&source, flags, false, remarks)?;
    let text = content.text().filter(|text| !text.trim().is_empty());
    let text =
        text.ok_or_else(|| Diagnostic::new("there is no table of tasks").help(headings::EXAMPLE))?;
    let (header, mut format) = header::find_by(text, &headings::needed, remarks)?;
    let columns =
        Columns::of(&header, remarks).map_err(|error| error.at_line(header.line as usize))?;
    let mut cells = Cells::new(&header, &columns, log.options.time_unit.as_deref());
    let (mut tasks, mut record) = (Vec::<Periodic>::new(), Record::default());
    while format.reader.read(&mut record)? {
        let is_header = record.cells.iter().eq(header.headings.iter().map(|it| &it.text));
        // `#2` is how a task is numbered.
        let comment =
            record.cell(0).strip_prefix('#').filter(|it| !it.starts_with(char::is_numeric));
        if comment.is_some() && cells.has_period(&record) {
            let message = format!("line {} starts with `#`, so its task is left out", record.line);
            remarks.warn(WarningKind::DROPPED_ROWS, message);
        }
        if is_header || comment.is_some() || record.cells.iter().all(|it| it.is_empty()) {
            continue;
        }
        let task = task(&mut cells, &record, &tasks, remarks);
        tasks.push(task.map_err(|error| error.at_line(record.line as usize))?);
    }
    cells.finish(remarks)?;
    if tasks.is_empty() {
        return Err(Diagnostic::new("the table has no tasks").help(headings::EXAMPLE));
    } else if ranks {
        rank(&mut tasks, columns.has(Column::Priority), remarks);
    }
    Ok(TaskSet(tasks))
}

fn task(
    cells: &mut Cells<'_>,
    record: &Record<'_>,
    above: &[Periodic],
    remarks: &mut Remarks,
) -> Result<Periodic, Diagnostic> {
    cells.check_width(record)?;
    let written = cells.needed(record, Column::Name)?;
    // A point would make the name a path.
    let name = written.replace('.', "_");
    if name.contains(char::is_control) {
        return Err(Diagnostic::new(format!(
            "the name {} has a control character",
            quoted(written)
        )));
    } else if above.iter().any(|task| task.name == name) {
        return Err(Diagnostic::new(format!("there is a task {} above", quoted(&name))));
    } else if above.len() == MOST_TASKS {
        return Err(Diagnostic::new(format!("a table has at most {MOST_TASKS} tasks")));
    } else if name != written {
        remarks.note(format!("the task {} is called {}", quoted(written), quoted(&name)));
    }
    if ["total", "sum"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
        let message = format!("line {}: {} is taken as a task", record.line, quoted(&name));
        remarks.warn(WarningKind::DOUBTFUL_NUMBER, message);
    }
    cells.needed(record, Column::Period)?;
    let period = cells.length(record, Column::Period)?.unwrap_or_default();
    let [least, most] = cells.cost(record)?;
    let deadline = cells.length(record, Column::Deadline)?.unwrap_or(period);
    for (noun, length) in [("period", period), ("cost", most), ("deadline", deadline)] {
        if length == Duration::ZERO {
            return Err(Diagnostic::new(format!("the {noun} must be more than 0")));
        }
    }
    let jitter = cells.length(record, Column::Jitter)?.unwrap_or_default();
    let offset = cells.length(record, Column::Offset)?.unwrap_or_default();
    Ok(Periodic {
        name,
        period,
        least,
        most,
        deadline,
        priority: cells.priority(record)?,
        jitter,
        offset,
    })
}

/// Gives priorities to tasks that have none, and doubts those that seem to count the other way.
fn rank(tasks: &mut [Periodic], are_given: bool, remarks: &mut Remarks) {
    let mut order = Vec::from_iter(0..tasks.len());
    order.sort_by_key(|&place| tasks[place].deadline);
    if !are_given {
        (1..)
            .zip(order.iter().rev())
            .for_each(|(priority, &place)| tasks[place].priority = priority);
        return remarks.note(
            "there are no priorities, so the shorter deadline goes first, and then the earlier row",
        );
    }
    let pairs = || tasks.iter().flat_map(|one| tasks.iter().map(move |other| (one, other)));
    let by_deadline = || pairs().filter(|(one, other)| one.deadline < other.deadline);
    let in_favour: i64 =
        by_deadline().map(|(one, other)| one.priority.cmp(&other.priority) as i64).sum();
    if in_favour < 0 {
        let message = "the shorter deadlines mostly have the lower numbers, and here the higher number goes first. \
            If your kernel counts the other way, put a minus before each priority";
        remarks.warn(WarningKind::DOUBTFUL_NUMBER, message);
    }
}
