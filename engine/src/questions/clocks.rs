//! How far the clocks can be from each other, by the order of their rows alone.

use std::cmp::Reverse;
use std::fmt;
use std::ops::Bound;

use ffdevs_intervals::Seconds;
use ffdevs_trees::internal::{Json, Legend, printable};

use super::Explorer;
use crate::scenario::differences::Limit;
use crate::scenario::{ClockSystem, Contradiction, Plan, ScenarioError, TooLarge};

/// What the rows that have no clock are called together. Their stamps are true time.
const NO_CLOCK: &str = "(none)";

/// A clock's name, and its least and greatest offset.
type ClockBounds = (String, [Bound<Seconds>; 2]);

/// The bounds of each clock's offset less that of a reference, or why no offsets fit.
///
/// Each bound is exact for its own clock. The clocks bind each other too, so they cannot take any
/// values within their bounds at once.
#[derive(Clone, Debug)]
pub struct Offsets {
    reference: String,
    /// The reference first, and then in order of name.
    clocks: Result<Vec<ClockBounds>, Box<Contradiction>>,
    has_drift: bool,
}

impl Explorer<'_> {
    /// The bounds that sources and `after` put on each clock's offset less that of `reference`. That
    /// is by default the clock with the most inputs, among those that are given no offset if there are
    /// any. The model is not run.
    ///
    /// A clock that is given no offset can be off by any amount. Given offsets count from true time.
    /// That is the time of the inputs that have no clock or, with none of those, the time of a
    /// reference that is given no offset. A drifting clock's offset is that of its earliest input.
    ///
    /// # Errors
    ///
    /// If no input has a clock, or none has `reference`, or the scenario is malformed.
    pub fn clocks(&self, reference: Option<&str>) -> Result<Offsets, ScenarioError> {
        let mut system = ClockSystem::new(Plan::names(self.model, self.scenario)?, self.scenario)?;
        let (rows, clocks) = (&system.legend.rows, &system.legend.clocks);
        if clocks.is_empty() {
            return Err(refusal(
                "no row has a clock; a `clock` or `source` column gives one, as does each of \
                 several logs",
            ));
        }
        let has_true_time = rows.iter().any(|row| row.clock.is_none());
        // True time stands first, as it does among the system's bounds.
        let names = clocks.iter().map(|clock| Some(clock.name.clone()));
        let names: Vec<_> =
            [has_true_time.then(|| NO_CLOCK.to_owned())].into_iter().chain(names).collect();
        let place = match reference {
            None => default_reference(&system.legend, self.scenario.offsets.len()),
            Some(wanted) => (names.iter().position(|name| name.as_deref() == Some(wanted)))
                .ok_or_else(|| unknown_reference(wanted, &names))?,
        };
        let has_drift = clocks.iter().any(|clock| clock.drifts);
        let (clock, reference) = (place.checked_sub(1), names[place].clone().unwrap_or_default());
        system.free_clocks(clock.filter(|_| !has_true_time));

        let too_large = |TooLarge| refusal("the rows have too many links to bound the offsets");
        if let Some(contradiction) = system.contradiction().map_err(too_large)? {
            return Ok(Offsets { reference, clocks: Err(contradiction.into()), has_drift });
        }
        let bounds = names.into_iter().zip(system.bounds(clock).map_err(too_large)?);
        let bounds = bounds.filter_map(|(name, [below, above])| {
            Some((name?, [bound(below, -1), bound(above, 1)]))
        });
        let mut clocks: Vec<_> = bounds.collect();
        clocks.sort_by(|(a, _), (b, _)| (*a != reference, a).cmp(&(*b != reference, b)));
        Ok(Offsets { reference, clocks: Ok(clocks), has_drift })
    }
}

/// Its place, where 0 is true time and the next `given` clocks have offsets. Of equals it is the one
/// whose first row comes first.
fn default_reference(legend: &Legend, given: usize) -> usize {
    let places = legend.rows.iter().map(|row| row.clock.map_or(0, |clock| clock as usize + 1));
    let mut counts = vec![0_usize; legend.clocks.len() + 1];
    places.clone().for_each(|place| counts[place] += 1);
    places.min_by_key(|place| ((1..=given).contains(place), Reverse(counts[*place]))).unwrap_or(0)
}

fn refusal(cause: impl Into<String>) -> ScenarioError {
    ScenarioError::Question { cause: cause.into() }
}

fn unknown_reference(wanted: &str, names: &[Option<String>]) -> ScenarioError {
    const MOST_LISTED: usize = 12;
    let mut names: Vec<_> = names.iter().flatten().collect();
    // `api` may be meant for one of `api@host1` and `api@host2`.
    names.sort_by_key(|name| (!name.starts_with(wanted), *name));
    let listed = names.iter().take(MOST_LISTED).map(|name| format!("`{}`", printable(name)));
    let more = if names.len() > MOST_LISTED { ", and more" } else { "" };
    let (wanted, listed) = (printable(wanted), Vec::from_iter(listed).join(", "));
    refusal(format!("no row has the clock `{wanted}`; the clocks are {listed}{more}"))
}

/// One end of a range, from a limit on `sign` times the offset.
fn bound(limit: Limit, sign: i128) -> Bound<Seconds> {
    let seconds = || Seconds::from_attos(sign * limit.nanos() * Seconds::NANO);
    match limit {
        Limit::NONE => Bound::Unbounded,
        _ if limit.is_strict() => Bound::Excluded(seconds()),
        _ => Bound::Included(seconds()),
    }
}

fn amount(bound: Bound<Seconds>) -> Option<Seconds> {
    match bound {
        Bound::Included(amount) | Bound::Excluded(amount) => Some(amount),
        Bound::Unbounded => None,
    }
}

impl Offsets {
    /// The clock that the others are measured against.
    pub fn reference(&self) -> &str {
        &self.reference
    }

    /// Whether some offsets fit. If none do, the text and the JSON name an impossible cycle.
    pub fn are_possible(&self) -> bool {
        self.clocks.is_ok()
    }

    /// Each clock, with the least and the greatest amount that turns its stamps into those of the
    /// reference. There are none if no offsets fit.
    pub fn bounds(&self) -> impl Iterator<Item = (&str, [Bound<Seconds>; 2])> {
        self.clocks.iter().flatten().map(|(name, bounds)| (name.as_str(), *bounds))
    }

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            json.key("reference").text(&self.reference);
            json.key("clocks").or_null(self.are_possible().then(|| self.bounds()), |json, all| {
                json.map(all, |json, [min, max]| {
                    json.object(|json| {
                        json.key("min").or_null(amount(min), Json::plain);
                        json.key("max").or_null(amount(max), Json::plain);
                        json.key("min_open").plain(matches!(min, Bound::Excluded(_)));
                        json.key("max_open").plain(matches!(max, Bound::Excluded(_)));
                    });
                });
            });
            if let Err(contradiction) = &self.clocks {
                contradiction.write(json);
            }
        })
    }
}

/// `at least 0.3 s and less than 0.4 s`.
fn in_words([min, max]: [Bound<Seconds>; 2]) -> String {
    let end = |bound, [closed, open]: [&str; 2]| {
        let word = if matches!(bound, Bound::Excluded(_)) { open } else { closed };
        Some(format!("{word} {} s", amount(bound)?))
    };
    match (min, max, end(min, ["at least", "more than"]), end(max, ["at most", "less than"])) {
        (Bound::Included(only), ..) if min == max => format!("exactly {only} s"),
        (Bound::Included(min), Bound::Included(max), ..) => format!("from {min} s to {max} s"),
        (.., Some(min), Some(max)) => format!("{min} and {max}"),
        (.., Some(end), None) | (.., None, Some(end)) => end,
        (.., None, None) => "any amount".to_owned(),
    }
}

impl fmt::Display for Offsets {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reference = printable(&self.reference);
        let others = match &self.clocks {
            Err(contradiction) => return contradiction.fmt(out),
            Ok(clocks) if clocks.len() == 1 => {
                return writeln!(
                    out,
                    "`{reference}` is the only clock, and its rows fit their order."
                );
            }
            Ok(clocks) => &clocks[1..],
        };
        let when = if self.has_drift { ", each at its earliest row" } else { "" };
        writeln!(
            out,
            "What to add to each clock's stamps to get the time of `{reference}`{when}:"
        )?;
        let names: Vec<_> = others.iter().map(|(name, _)| printable(name)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(60);
        for (name, (_, bounds)) in names.iter().zip(others) {
            writeln!(out, "  {name:width$}  {}", in_words(*bounds))?;
        }
        if others.iter().all(|(_, bounds)| *bounds == [Bound::Unbounded; 2]) {
            writeln!(out, "\nNo chain of `after` links leads to `{reference}`, or from it.")?;
        }
        Ok(())
    }
}
