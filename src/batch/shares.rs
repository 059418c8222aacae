//! A batch that several processes answer, each for its share of the scenarios.
//!
//! Each packs its table as bytes, and one process joins them into the table that it would have made
//! alone. The bytes are for processes of one version, and are never stored.

use std::path::PathBuf;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::Limit;
use ffdevs_engine::internal::binary;
use ffdevs_models::internal::{Share, StudyInternals};
use ffdevs_models::table::{Log, Options};
use serde::{Deserialize, Serialize};

use super::Batch;
use super::closest::{CloseCase, Closest};
use super::summary::Summary;
use super::table::{Heading, Kind, Row, Table};
use crate::answer::{Answer, Grounds};
use crate::error::Error;

#[derive(Serialize, Deserialize)]
struct Packed {
    rows: Vec<PackedRow>,
    limit: Option<Limit>,
    kind: Kind,
    headings: Vec<Heading>,
    closest: Vec<Vec<CloseCase>>,
}

#[derive(Serialize, Deserialize)]
struct PackedRow {
    scenario: String,
    key: Vec<String>,
    notes: Vec<String>,
    answers: Result<Vec<(Arc<Summary>, Grounds)>, Error>,
    file: Option<std::ffi::OsString>,
    parameters_row: Option<usize>,
    values: Option<Arc<str>>,
}

impl From<Row> for PackedRow {
    fn from(Row { scenario, key, notes, answers, log, parameters_row, values }: Row) -> Self {
        let parted =
            |all: Vec<Answer<_>>| all.into_iter().map(|it| (it.value, it.grounds)).collect();
        let (answers, file) = (answers.map(parted), log.map(|log| log.path.clone().into()));
        Self { scenario, key, notes, answers, file, parameters_row, values }
    }
}

impl From<PackedRow> for Row {
    fn from(packed: PackedRow) -> Self {
        let PackedRow { scenario, key, notes, answers, file, parameters_row, values } = packed;
        let answer = |(summary, grounds)| Summary::answer(summary, grounds);
        let answers = answers.map(|all| all.into_iter().map(answer).collect());
        let log = file.map(|it| Log::new(PathBuf::from(it), Options::default()).into());
        Self { scenario, key, notes, answers, log, parameters_row, values }
    }
}

/// What the Python package needs to spread a [`Batch`] over workers.
#[ext(BatchShares)]
pub impl Batch {
    /// The same, for just these scenarios.
    fn only(self, share: Share) -> Batch {
        Batch { share: Some(share), ..self }
    }

    /// A table that it has made, as bytes.
    fn packed(&self, table: Table) -> Result<Vec<u8>, Error> {
        let Table { rows, limit, kind, headings, closest, .. } = table;
        let rows = rows.into_iter().map(PackedRow::from).collect();
        let (packed, mut bytes) =
            (Packed { rows, limit, kind, headings, closest: closest.cases }, vec![]);
        binary::encode(&packed, &mut bytes).map(|()| bytes).map_err(|cause| {
            Error::new(format_args!("a worker's answers cannot be sent: {cause}"))
                .help("ask for more `tasks`")
        })
    }

    /// The table of all scenarios, from the packed tables of all shares in their order.
    fn joined(&self, shares: &[Vec<u8>]) -> Result<Table, Error> {
        let mut whole: Option<Table> = None;
        for bytes in shares {
            let Packed { rows, limit, kind, headings, closest: mut cases } = binary::decode(bytes)
                .map_err(|cause| {
                    Error::new(format_args!("a worker's answers are damaged: {cause}"))
                })?;
            let (closest, key_columns) =
                (Closest::new(cases.len()), self.study.group_by().to_vec());
            let table = whole.get_or_insert(Table {
                unlisted: Vec::new(),
                rows: vec![],
                limit,
                kind,
                headings,
                key_columns,
                closest,
            });
            cases.iter_mut().flatten().for_each(|case| case.row += table.rows.len());
            let known = std::mem::replace(&mut table.closest, Closest::new(0));
            table.closest = known.merged(Closest { cases, legend: None });
            table.rows.extend(rows.into_iter().map(Row::from));
            table.limit = table.limit.or(limit);
        }
        let mut whole = whole.ok_or_else(|| Error::new("no worker has answered"))?;
        if whole.limit.is_none() {
            self.warn_of_unused(&mut whole.rows);
        }
        Ok(whole)
    }
}
