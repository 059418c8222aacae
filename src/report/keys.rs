//! The page for many scenarios: the totals of each claim, and its keys with the worst first.

use std::path::PathBuf;

use easy_ext::ext;
use ffdevs_engine::Warning;
use ffdevs_engine::internal::{self as engine, Entry, Finding, Legend, Tone, WarningInternals};
use ffdevs_models::internal::StudyInternals;

use super::{ReportOptions, inputs, provenance};
use crate::batch::{Batch, BatchInternals, Standing, Table, TableRemarks, grouped};

/// The keys of all claims together. The rest of the page takes little room beside them.
const MOST_KEYS: usize = 400;
const MOST_REFUSALS: usize = 20;
/// The most files of a folder whose checksums are given.
const MOST_FILES: usize = 500;

/// What the command needs to show a [`Table`] as a page.
#[ext(TableAsPage)]
pub impl Table {
    /// One page that needs no network. `batch` is the one that gave the table, and its files are
    /// read again for their checksums.
    fn to_html(&self, batch: &Batch, options: &ReportOptions) -> String {
        let blank = Legend { model: batch.model().name().to_owned(), ..Legend::default() };
        let findings: Vec<_> = (0..self.headings.len()).map(|claim| finding(self, claim)).collect();
        let warnings = self.warnings().into_iter().map(|line| Warning::new("", line));
        let (paths, unlisted) = files(self, batch);
        let mut provenance = provenance::new(paths.iter().map(|path| &**path), options);
        let more = (unlisted > 0).then(|| format!("… and {} more", grouped(unlisted)));
        provenance.files.extend(more.map(|more| (more, String::new())));
        provenance.filters = inputs::filters(&batch.study);
        let columns = batch.study.group_by().join(", ");
        provenance.filters.extend((!columns.is_empty()).then(|| ("keys".to_owned(), columns)));
        provenance.parameters = match &batch.setups.table {
            Some(table) => inputs::parameters_of_keys(&batch.study, table),
            None => inputs::parameters(&batch.study, batch.model()),
        };
        engine::Report {
            legend: self.closest.legend.as_ref().map_or(&blank, |(_, legend)| legend),
            findings: &findings,
            chart: None,
            tree: None,
            warnings: &warnings.collect::<Vec<_>>(),
            notes: &self.notes(),
            provenance,
        }
        .to_html()
    }
}

/// The files that were read, and how many more of a folder's there are.
fn files(table: &Table, batch: &Batch) -> (Vec<PathBuf>, usize) {
    let mut paths = batch.files();
    if !batch.study.has_folder() {
        return (paths, 0);
    }
    paths.retain(|path| !path.is_dir());
    let mut logs: Vec<_> =
        table.rows.iter().filter_map(|row| Some(&row.log.as_ref()?.path)).collect();
    logs.dedup();
    paths.extend(logs.iter().take(MOST_FILES).map(|path| (*path).clone()));
    (paths, logs.len().saturating_sub(MOST_FILES))
}

fn finding(table: &Table, claim: usize) -> Finding {
    let (totals, noun) = (table.totals(claim), table.noun());
    let (worst, answered) = table.worst(claim, (MOST_KEYS / table.headings.len()).max(1), |_| true);
    let is_whole = table.limit.is_none() && answered == table.rows.len();
    let tone = match worst.first().map(|(_, answer)| answer.standing()) {
        _ if table.column(claim).any(|(_, answer)| answer.is_violated) => Tone::Bad,
        Some(Standing::Good) if is_whole => Tone::Good,
        _ => Tone::Open,
    };
    let answers = worst.iter().map(|(row, answer)| {
        let details = table.details(row, answer, totals.span);
        Entry::plain([row.scenario.clone(), answer.word().to_owned(), details])
    });
    let refusals = table.refusals().take(MOST_REFUSALS).map(|(row, error)| {
        Entry::plain([row.scenario.clone(), "refused".to_owned(), error.cause().to_owned()])
    });
    // A key with no answer must not be lost among those that hold.
    let mut entries: Vec<_> = answers.collect();
    let good = worst.partition_point(|(_, answer)| answer.standing() < Standing::Pending);
    entries.splice(good..good, refusals);

    let mut remarks = Vec::from_iter(totals.measured.map(|it| format!("measured: {it}")));
    remarks.extend(totals.caveats);
    if entries.len() < table.rows.len() {
        let (shown, all) = (grouped(entries.len()), table.counted(table.rows.len()));
        remarks.push(format!("The table has the worst {shown} of {all}. --all prints every one."));
    }
    let mut headings = vec![noun, "verdict", "details"];
    if entries.iter().all(|entry| entry.cells[1].is_empty()) {
        headings.remove(1);
        entries.iter_mut().for_each(|entry| drop(entry.cells.remove(1)));
    }
    let title = if noun == "key" { "Keys, the worst first" } else { "Files, the worst first" };
    let mut tables = vec![engine::Table { title, headings, entries }];
    if !totals.closest.is_empty() {
        let entries = totals.closest.into_iter().map(Entry::plain).collect();
        let headings = vec![noun, totals.closest_title];
        tables.push(engine::Table { title: "Closest cases", headings, entries });
    }
    let heading = table.headings[claim].to_string();
    let claim = if heading.is_empty() { heading } else { format!("“{heading}”. ") };
    remarks.insert(0, format!("Judged: {}.", totals.scope));
    Finding { tone, sentence: format!("{claim}{}.", totals.counts), remarks, tables, witness: None }
}
