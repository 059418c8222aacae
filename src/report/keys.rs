//! The page for many scenarios: the totals of each claim, and its keys with the worst first.

use std::path::PathBuf;

use easy_ext::ext;
use ffdevs_engine::internal::{
    self as engine, Entry, Finding, JudgedSpan, Key, Keys, Legend, Plot, Tone, WarningInternals,
};
use ffdevs_engine::{Verdict, Warning};
use ffdevs_models::internal::StudyInternals;

use super::quotes::Quotes;
use super::{ReportOptions, inputs, key_views, provenance};
use crate::batch::{Batch, BatchInternals, Standing, Table, TableRemarks, grouped};

/// The keys that can be read without scripts, for all claims together.
const MOST_KEYS: usize = 400;
/// So many refused keys stand before those that hold. The rest come last.
const MOST_REFUSALS: usize = 20;
/// The most files of a folder whose checksums are given.
const MOST_FILES: usize = 500;

/// What the command and the Python package need to show a [`Table`] as a page.
#[ext(TableAsPage)]
pub impl Table {
    /// One page that needs no network. `batch` is the one that gave the table, and its files are
    /// read again, for their checksums and for the timelines of the worst keys.
    fn to_html(&self, batch: &Batch, options: &ReportOptions) -> String {
        let blank = Legend { model: batch.model().name().to_owned(), ..Legend::default() };
        let mut findings: Vec<_> =
            (0..self.headings.len()).map(|claim| finding(self, claim)).collect();
        key_views::add(&mut findings, self, batch);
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
        let legend = self.closest.legend.as_ref().map_or(&blank, |(_, legend)| legend);
        // The rows of a folder's scenarios do not say which file they are from.
        let quotes =
            Quotes::new(if batch.study.has_folder() { &[] } else { batch.study.logs() }, legend);
        engine::Report {
            legend,
            quoter: &|row| quotes.line(row),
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

/// Every scenario's line for one claim, the worst first.
fn keys(table: &Table, claim: usize, span: Option<JudgedSpan>) -> Vec<Key> {
    let (worst, _) = table.worst(claim, usize::MAX, |_| true);
    let answers = worst.iter().map(|(row, answer)| {
        let verdict = match (answer.word(), answer.warnings().is_empty()) {
            (word, false) if !word.is_empty() => format!("{word}, with a warning"),
            (word, _) => word.to_owned(),
        };
        let (name, details) = (row.scenario.clone(), table.details(row, answer, span));
        Key { name, verdict, closest: answer.closest, details, view: None }
    });
    let mut refusals = table.refusals().map(|(row, error)| {
        let (name, details) = (row.scenario.clone(), error.cause().to_owned());
        Key { name, verdict: "refused".to_owned(), closest: None, details, view: None }
    });
    // A key with no answer must not be lost among those that hold.
    let mut keys: Vec<_> = answers.collect();
    let good = worst.partition_point(|(_, answer)| answer.standing() < Standing::Pending);
    keys.splice(good..good, refusals.by_ref().take(MOST_REFUSALS));
    keys.extend(refusals);
    keys
}

fn tone(table: &Table, claim: usize) -> Tone {
    let answers = || table.column(claim).map(|(_, answer)| answer);
    let is_whole = table.limit.is_none() && table.refusals().next().is_none();
    match answers().map(|answer| answer.standing()).min() {
        _ if answers().any(|it| it.is_violated && it.verdict() != Some(Verdict::Depends)) => {
            Tone::Bad
        }
        Some(Standing::Depends) => Tone::Depends,
        Some(Standing::Good) if is_whole => Tone::Good,
        _ => Tone::Open,
    }
}

fn finding(table: &Table, claim: usize) -> Finding {
    let (totals, noun) = (table.totals(claim), table.noun());
    let rows = keys(table, claim, totals.span);
    let first = rows.iter().take((MOST_KEYS / table.headings.len()).max(1));
    let entry =
        |key: &Key| Entry::plain([&key.name, &key.verdict, &key.details].map(String::clone));
    let mut entries: Vec<_> = first.map(entry).collect();
    let bars = rows.iter().filter_map(|key| Some((key.name.clone(), key.closest?))).collect();
    let caption = format!(
        "Each {noun} that has measured anything has a bar for its {} case, in the order of the table.",
        totals.closest_title
    );

    let mut remarks = Vec::from_iter(totals.measured.map(|it| format!("measured: {it}")));
    remarks.extend(totals.caveats);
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
    let quoted = if heading.is_empty() { heading } else { format!("“{heading}”. ") };
    remarks.insert(0, format!("Judged: {}.", totals.scope));
    Finding {
        tone: tone(table, claim),
        headline: table.headline(claim),
        sentence: format!("{quoted}{}.", totals.counts),
        remarks,
        plot: Some(Plot { caption, bars }),
        tables,
        keys: Some(Keys { noun, total: table.total(claim), rows }),
        ..Finding::default()
    }
}
