//! `--duration` and `--end`: a record that gives two rows, its `start` and its `end`.

use ffdevs_engine::Text;

use super::{Row, RowReader, RowTime, Series};
use crate::base::{Diagnostic, LineCount, Remarks, WarningKind};
use crate::columns::{Record, Unit};
use crate::flags::{End, START_AND_END};
use crate::times::Calendar;

/// What such records have shown so far.
pub(super) struct Ends {
    ports: [Text; 2],
    /// The records whose cell for the end is empty.
    unfinished: LineCount,
    has_uncertain_times: bool,
    has_bare_duration: bool,
    is_dated: bool,
}

impl Default for Ends {
    fn default() -> Self {
        let (unfinished, has_uncertain_times, has_bare_duration, is_dated) = Default::default();
        let ports = START_AND_END.map(Text::from);
        Self { ports, unfinished, has_uncertain_times, has_bare_duration, is_dated }
    }
}

impl<'a> RowReader<'a> {
    /// Whether the time from a start to its end is known exactly, so that both have one error. A clock
    /// that drifts also stretches a duration.
    fn is_length_exact(&self, end: End<usize>) -> bool {
        end.is_duration && self.flags.drifts.is_empty()
    }

    /// The record's source, id and links are those of its start. Its end only follows that: in a table
    /// that is sorted by the starts, the ends can come in any order.
    pub(super) fn keep_start_and_end(
        &mut self,
        (record, end): (&Record<'_>, End<usize>),
        start: RowTime,
        series: &mut Series<'a>,
    ) -> Result<(), Diagnostic> {
        let is_exact = self.is_length_exact(end);
        let finish = self.times.read_end((record, end), start, &mut series.times)?;
        let ends = self.ends.get_or_insert_default();
        let [start_port, port] = ends.ports.clone();
        ends.has_uncertain_times |= start.earliest < start.latest;
        ends.has_bare_duration |= end.is_duration && record.cell(end.column).parse::<f64>().is_ok();
        ends.is_dated |= matches!(series.calendar(), Calendar::Dated { .. });
        if finish.is_none() {
            ends.unfinished.add(record.line);
        }
        self.of_record.clear();
        self.keep(record, start, start_port, None, series)?;
        let Some(RowTime { earliest, latest, .. }) = finish else { return Ok(()) };

        let (place, rows) = (self.kept.rows.len(), &mut self.kept.rows);
        let first = rows[place - 1].clone();
        let clock = first.clock.clone().or_else(|| first.source.clone());
        let twin = (is_exact && earliest < latest).into();
        rows.push(Row { earliest, latest, port, source: None, clock, twin, ..first });
        let can_pass = !is_exact && earliest < start.latest;
        self.kept.causes.pairs.extend(can_pass.then_some((place, place - 1)));
        self.reach(series.calendar(), latest);
        Ok(())
    }

    pub(super) fn remark_on_ends(&self, remarks: &mut Remarks) {
        let Some((ends, end)) = self.ends.as_ref().zip(self.columns.end) else { return };
        let heading = &self.columns.headings[end.column];
        let column = heading.quoted();
        if let Some(rows) = ends.unfinished.described_among("row", &remarks.places) {
            remarks.note(format!("{column} is empty in {rows}; such a row has only a `start`"));
        }
        if ends.has_uncertain_times && self.is_length_exact(end) {
            remarks.note(format!("only the starts are uncertain: {column} is taken as exact"));
        } else if ends.has_uncertain_times {
            remarks.note("each `end` is as uncertain as its `start`, and errs independently of it");
        }
        let has_unit = matches!(heading.unit, Unit::Known(_)) || self.flags.dialect.unit.is_some();
        if ends.has_bare_duration && !has_unit {
            let message = format!(
                "bare numbers in {column} are read as seconds; `--time-unit` gives their unit"
            );
            // Beside bare seconds that is likely right, but beside dates it is a guess.
            remarks.warn_if(ends.is_dated, WarningKind::DOUBTFUL_TIME, message);
        }
    }
}
