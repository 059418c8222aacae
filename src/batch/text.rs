//! A table for people: the scenarios that need a look, the worst first, and then the totals.

use std::fmt;

use ffdevs_engine::Warning;
use ffdevs_engine::internal::{JudgedSpan, durations, printable};

use super::summary::{Standing, Summary};
use super::table::{Kind, Row, Table};
use super::totals::{Totals, grouped};
use crate::answer::Answer;

/// The claims share so many lines, but each has at least [`LEAST_LISTED`].
const MOST_LISTED: usize = 36;
const LEAST_LISTED: usize = 10;
/// A longer name is not allowed to push all the other lines to the right.
const WIDEST_NAME: usize = 48;

impl Row {
    /// What a reader needs beside an answer's own words: its parameters, and its span unless its
    /// times read the same as those of the span that is `common` to the table.
    pub(super) fn context(
        &self,
        own: Option<JudgedSpan>,
        common: Option<JudgedSpan>,
    ) -> impl Iterator<Item = String> {
        let own = own.filter(|own| common.is_none_or(|common| !own.is_on_day_of(common)));
        let values = self.values.as_deref().map(printable);
        values.into_iter().chain(own.map(JudgedSpan::in_words))
    }
}

impl Table {
    /// The first `most` of the answers to a claim that pass a test, the worst first, and how many pass it.
    pub(crate) fn worst(
        &self,
        claim: usize,
        most: usize,
        test: impl Fn(&Summary) -> bool,
    ) -> (Vec<(&Row, &Answer<Summary>)>, usize) {
        let mut all: Vec<_> = self.column(claim).filter(|(_, answer)| test(answer)).collect();
        all.sort_by_cached_key(|(_, it)| (it.standing, it.rank.unwrap_or(i128::MAX)));
        let count = all.len();
        all.truncate(most);
        (all, count)
    }

    /// All that a line says of an answer, after its name and its verdict.
    pub(crate) fn details(
        &self,
        row: &Row,
        answer: &Answer<Summary>,
        common: Option<JudgedSpan>,
    ) -> String {
        let words = match answer.measured {
            Some(it) if answer.words.is_empty() => format!("measured {}", durations(it)),
            _ => printable(&answer.words),
        };
        // The words about a graph have its span already.
        let own = answer.span.filter(|_| self.kind != Kind::Explore);
        let mut kinds: Vec<_> = answer.warnings().iter().map(Warning::kind).collect();
        kinds.dedup();
        let warned = (!kinds.is_empty()).then(|| format!("WARNING: {}", kinds.join(", ")));
        let pieces = [words].into_iter().chain(row.context(own, common)).chain(warned);
        pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("; ")
    }

    fn list_refusals(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let most = if out.alternate() { usize::MAX } else { LEAST_LISTED };
        let lines = self.refusals().take(most).map(|(row, error)| {
            [printable(&row.scenario), "refused".to_owned(), printable(error.cause())]
        });
        write_lines(out, "", lines.collect(), self.refusals().count())
    }

    fn list(&self, claim: usize, totals: &Totals, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (all, claims) = (out.alternate(), self.headings.len());
        let most = if all { usize::MAX } else { (MOST_LISTED / claims).max(LEAST_LISTED) };
        let is_listed =
            |it: &Summary| all || self.kind != Kind::Check || it.standing != Standing::Good;
        let (worst, count) = self.worst(claim, most, is_listed);
        let lines = worst.into_iter().map(|(row, answer)| {
            let details = self.details(row, answer, totals.span);
            [printable(&row.scenario), answer.word().to_owned(), details]
        });
        if claims > 1 && count > 0 {
            writeln!(out, "{}:", printable(&self.headings[claim].to_string()))?;
        }
        write_lines(out, if claims > 1 { "  " } else { "" }, lines.collect(), count)
    }
}

/// What the Python package needs of one scenario of a [`Table`]. With no `claim`, it is given all.
#[easy_ext::ext(TableLines)]
pub impl Table {
    /// Its lines of JSON.
    fn json_of(&self, row: usize, claim: Option<usize>) -> String {
        let mut lines = String::new();
        self.add_json(&self.rows[row], claim, &mut lines);
        lines
    }

    /// Its lines of text.
    fn text_of(&self, row: usize, claim: Option<usize>) -> String {
        let row = &self.rows[row];
        let name = printable(&row.scenario);
        let answers = match &row.answers {
            Ok(answers) => claim.map_or(&answers[..], |claim| &answers[claim..=claim]),
            Err(error) => return format!("{name}  refused  {}\n", printable(error.cause())),
        };
        let line = |answer: &Answer<Summary>| {
            let pieces = [&name, answer.word(), &self.details(row, answer, None)];
            Vec::from_iter(pieces.into_iter().filter(|it| !it.is_empty())).join("  ") + "\n"
        };
        answers.iter().map(line).collect()
    }
}

/// Writes the first lines of so many in columns, and then an empty line, unless there are none.
fn write_lines(
    out: &mut fmt::Formatter<'_>,
    indent: &str,
    lines: Vec<[String; 3]>,
    count: usize,
) -> fmt::Result {
    let widths = |column: usize| lines.iter().map(move |line| line[column].chars().count());
    let names = widths(0).filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
    let words = widths(1).max().filter(|&width| width > 0).map_or(0, |width| width + 2);
    for [name, word, details] in &lines {
        writeln!(out, "{}", format!("{indent}{name:names$}  {word:words$}{details}").trim_end())?;
    }
    if let more @ 1.. = count - lines.len() {
        writeln!(out, "{indent}… and {} more, which --all lists", grouped(more))?;
    }
    if count > 0 { writeln!(out) } else { Ok(()) }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let totals: Vec<_> = (0..self.headings.len()).map(|claim| self.totals(claim)).collect();
        totals.iter().enumerate().try_for_each(|(claim, totals)| self.list(claim, totals, out))?;
        self.list_refusals(out)?;
        for (claim, totals) in totals.iter().enumerate() {
            writeln!(out, "{}{}", if claim == 0 { "" } else { "\n" }, totals.counts)?;
            if !totals.scope.is_empty() {
                writeln!(out, "judged:   {}", totals.scope)?;
            }
            totals
                .measured
                .iter()
                .try_for_each(|measured| writeln!(out, "measured: {measured}"))?;
            let mut title = format!("{}:", totals.closest_title);
            for [name, words] in &totals.closest {
                writeln!(out, "{:9} {name}, {words}", std::mem::take(&mut title))?;
            }
            totals.caveats.iter().try_for_each(|caveat| writeln!(out, "{caveat}"))?;
        }
        Ok(())
    }
}
