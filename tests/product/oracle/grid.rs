//! Brute force over a grid of times.
//!
//! Whatever a run does depends on how differences of its uncertain times compare with whole
//! seconds, and so only on their whole parts and on the order of their fractions. With n such
//! times, a second in more than n divisions has room for every order, ties included.

use std::collections::BTreeMap;

use ffdevs_engine::{Interval, Seconds};

use super::interpreter::{Choice, Halt, Label};
use super::real_time::{Policy, Task};
use super::{Attos, Case, Run, SECOND};

const MOST_RUNS: usize = 2_500;

/// What happens at one choice.
type Runner<'a, T> = &'a dyn Fn(&Choice) -> Result<T, Halt>;

/// Why brute force has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unsolved {
    /// Some run takes step after step while no time passes.
    Endless,
    /// The grid has too many points.
    TooLarge,
}

impl Case {
    /// The run at each point of a grid that meets every way in which things can go.
    pub(crate) fn every_run(&self) -> Result<Vec<Run>, Unsolved> {
        self.every_run_watching(0)
    }

    /// The same, on a grid with room for so many more times, such as an instant between steps.
    pub(crate) fn every_run_watching(&self, extra: usize) -> Result<Vec<Run>, Unsolved> {
        self.at_every_point(extra, &|choice| self.run(choice))
    }

    /// The schedule at each point of such a grid.
    pub(crate) fn every_schedule(&self, policy: Policy) -> Result<Vec<Vec<Task>>, Unsolved> {
        self.at_every_point(0, &|choice| self.schedule(policy, choice))
    }

    /// The schedule at a choice, in which `pick` gives each length that it lacks, from its bounds.
    pub(crate) fn schedule_filling(
        &self,
        policy: Policy,
        mut choice: Choice,
        mut pick: impl FnMut(Attos, Attos) -> Attos,
    ) -> Result<(Choice, Vec<Task>), Unsolved> {
        loop {
            match self.schedule(policy, &choice) {
                Ok(tasks) => return Ok((choice, tasks)),
                Err(Halt::Unsolved(why)) => return Err(why),
                Err(Halt::Lacks { kind, part, shortest, longest }) => {
                    let length =
                        pick(Attos::from(shortest) * SECOND, Attos::from(longest) * SECOND);
                    choice = choice.and(kind, &part, length);
                }
            }
        }
    }

    fn at_every_point<T>(&self, extra: usize, run: Runner<'_, T>) -> Result<Vec<T>, Unsolved> {
        let rows = self.rows.iter().filter(|row| row.earliest < row.latest).count();
        let unknowns =
            extra + rows + self.offsets.iter().filter(|(_, least, most)| least < most).count();
        // These divide a second exactly. How many delays and costs are uncertain shows only in running.
        for divisions in [1, 2, 4, 5, 8].into_iter().filter(|&divisions| divisions > unknowns) {
            if let Some(runs) = self.runs_on_grid(divisions, divisions - unknowns - 1, run)? {
                return Ok(runs);
            }
        }
        Err(Unsolved::TooLarge)
    }

    /// `None` if some run has more than `most_lengths` uncertain delays and costs.
    fn runs_on_grid<T>(
        &self,
        divisions: usize,
        most_lengths: usize,
        run: Runner<'_, T>,
    ) -> Result<Option<Vec<T>>, Unsolved> {
        let (mut open, mut runs) = (self.choices(divisions), Vec::new());
        while let Some(choice) = open.pop() {
            if runs.len() + open.len() > MOST_RUNS {
                return Err(Unsolved::TooLarge);
            }
            let lengths = choice.delays.values().chain(choice.costs.values()).flatten().count();
            match run(&choice) {
                Ok(run) => runs.push(run),
                Err(Halt::Unsolved(why)) => return Err(why),
                Err(_) if lengths == most_lengths => return Ok(None),
                Err(Halt::Lacks { kind, part, shortest, longest }) => {
                    let lengths = points(shortest, longest, divisions);
                    open.extend(lengths.map(|length| choice.clone().and(kind, &part, length)));
                }
            }
        }
        Ok(Some(runs))
    }

    /// Each allowed choice of offsets and rows' times on the grid, with no delays yet.
    pub(crate) fn choices(&self, divisions: usize) -> Vec<Choice> {
        let mut choices = vec![Choice::default()];
        let mut widen = |low, high, add: &dyn Fn(&mut Choice, Attos)| {
            let wider = choices.iter().flat_map(|choice| {
                points(low, high, divisions).map(|point| {
                    let mut choice = choice.clone();
                    add(&mut choice, point);
                    choice
                })
            });
            choices = wider.collect();
        };
        for &(clock, least, most) in &self.offsets {
            widen(least, most, &|choice, offset| {
                _ = choice.offsets.insert(clock.to_owned(), offset)
            });
        }
        for (index, row) in self.rows.iter().enumerate() {
            widen(row.earliest, row.latest, &|choice, logged| {
                choice.inputs.push(logged + self.shift(index, choice));
            });
        }
        choices.retain(|choice| self.allows(choice));
        choices
    }

    fn shift(&self, row: usize, choice: &Choice) -> Attos {
        self.rows[row]
            .stamped_by()
            .and_then(|clock| choice.offsets.get(clock).copied())
            .unwrap_or(0)
    }

    /// Whether the rows and offsets are within their bounds, after the start, and in order.
    pub(crate) fn allows(&self, choice: &Choice) -> bool {
        let within = |time, low, high| {
            (Attos::from(low) * SECOND..=Attos::from(high) * SECOND).contains(&time)
        };
        let offsets_fit = self.offsets.iter().all(|&(clock, least, most)| {
            choice.offsets.get(clock).is_some_and(|&offset| within(offset, least, most))
        });
        let row_fits = |(index, &time): (usize, &Attos)| {
            let row = &self.rows[index];
            let mut earlier = (0..index)
                .filter(|&other| row.source.is_some() && self.rows[other].source == row.source);
            time >= self.origin()
                && within(time - self.shift(index, choice), row.earliest, row.latest)
                && earlier.all(|other| choice.inputs[other] <= time)
        };
        offsets_fit
            && choice.inputs.len() == self.rows.len()
            && choice.inputs.iter().enumerate().all(row_fits)
    }

    /// Whether any choice is allowed. The bounds are closed, so whole seconds will show it.
    pub(super) fn is_feasible(&self) -> bool {
        !self.choices(1).is_empty()
    }
}

fn points(low: i64, high: i64, divisions: usize) -> impl Iterator<Item = Attos> {
    let divisions = divisions as Attos;
    (Attos::from(low) * divisions..=Attos::from(high) * divisions)
        .map(move |point| point * SECOND / divisions)
}

/// The tightest interval around the dense set that these times, or differences of two times,
/// stand for. A value off a whole second stands for all that lies between its two neighbours.
pub(crate) fn hull(values: impl IntoIterator<Item = Attos>) -> Interval {
    let values: Vec<_> = values.into_iter().collect();
    let (least, most) = (*values.iter().min().unwrap(), *values.iter().max().unwrap());
    let (min, max) = (least - least.rem_euclid(SECOND), most + (-most).rem_euclid(SECOND));
    let mut hull = Interval::closed(Seconds::from_attos(min), Seconds::from_attos(max));
    (hull.min_open, hull.max_open) = (min != least, max != most);
    hull
}

/// The runs of each trajectory.
pub(crate) fn trajectories(runs: &[Run]) -> BTreeMap<Vec<Label>, Vec<&Run>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for run in runs {
        groups.entry(run.labels()).or_default().push(run);
    }
    groups
}
