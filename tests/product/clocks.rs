//! Half-open rows, `after` and drift against brute force, on random models.
//!
//! Each only rules choices out. So brute force runs a looser case that has none of them, and the
//! runs that break one are dropped.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use ffdevs_engine::internal::{Chart, ExplorerInternals, Focus};
use ffdevs_engine::{Explorer, Model, Scenario, Seconds};
use ffdevs_models::table::{self, Options};

use crate::oracle::{self, Attos, Case, Run, SECOND, choice_of, labels_of};

/// The clock that may drift. It does so by 50%, and its rows are logged at even seconds, so that
/// all bounds are whole seconds, as the grid needs.
const DRIFTING: &str = "quartz";

struct Clocked {
    case: Case,
    /// For each row, whether each end is left out.
    open: Vec<[bool; 2]>,
    /// Pairs of a row and one that it cannot precede.
    after: Vec<(usize, usize)>,
}

impl Clocked {
    fn plain(seed: u64) -> Self {
        let case = Case { is_padded: seed % 4 == 3, ..Case::random(seed) };
        Self { open: vec![[false; 2]; case.rows.len()], after: Vec::new(), case }
    }

    /// Gives the case new rows, most of them on the drifting clock.
    fn add_drift(&mut self, rng: &mut Rng) {
        let (case, on_clock) = (&mut self.case, rng.usize(2..=3));
        let source = rng.bool().then_some("host");
        case.rows = vec![case.rows[0].clone(); on_clock + 1];
        let mut centre = 2;
        for (place, row) in case.rows.iter_mut().enumerate() {
            (row.port, row.value) = (if rng.bool() { 'a' } else { 'b' }, rng.i64(1..=2));
            if place < on_clock {
                let radius = i64::from(rng.u8(..4) == 0);
                (row.earliest, row.latest) = (centre - radius, centre + radius);
                (row.source, row.clock) = (source, Some(DRIFTING));
                centre += if rng.u8(..5) == 0 { 0 } else { 2 };
            } else {
                row.earliest = rng.i64(1..=6);
                row.latest = row.earliest + i64::from(on_clock == 2);
                (row.source, row.clock) = (None, None);
            }
        }
        if rng.u8(..3) == 0 {
            rng.shuffle(&mut case.rows);
        }
        let offset = [None, None, Some((0, 1)), Some((-1, 0)), Some((1, 1))][rng.usize(..5)];
        case.offsets = offset.map(|(least, most)| (DRIFTING, least, most)).into_iter().collect();
        case.start = Some(rng.i64(0..=2));
        self.open = vec![[false; 2]; case.rows.len()];
    }

    fn add_open_ends(&mut self, rng: &mut Rng) {
        for (open, row) in self.open.iter_mut().zip(&self.case.rows) {
            *open = [rng.bool(), rng.bool()].map(|open| open && row.earliest < row.latest);
        }
    }

    /// Rows that are near each other, in either order, and now and then in a ring.
    fn add_after(&mut self, rng: &mut Rng) {
        let rows = &self.case.rows;
        let pairs = (0..rows.len()).flat_map(|row| (0..rows.len()).map(move |cause| (row, cause)));
        let is_near = |&(row, cause): &(usize, usize)| {
            row != cause
                && rows[row].earliest <= rows[cause].latest + 1
                && rows[cause].earliest <= rows[row].latest
        };
        self.after = pairs.filter(is_near).collect();
        rng.shuffle(&mut self.after);
        self.after.truncate(rng.usize(1..=3));
    }

    fn csv(&self) -> String {
        let mut text = "time,port,value,source,clock,id,after\n".to_owned();
        for (place, (row, open)) in self.case.rows.iter().zip(&self.open).enumerate() {
            let (left, right) = (if open[0] { '(' } else { '[' }, if open[1] { ')' } else { ']' });
            let (source, clock) = (row.source.unwrap_or(""), row.clock.unwrap_or(""));
            let after = self.after.iter().filter(|(row, _)| *row == place);
            let after: Vec<_> = after.map(|(_, cause)| format!("r{cause}")).collect();
            write!(
                text,
                "{left}{}, {}{right},{},{},",
                row.earliest, row.latest, row.port, row.value
            )
            .unwrap();
            writeln!(text, "{source},{clock},r{place},{}", after.join(" ")).unwrap();
        }
        text
    }

    fn load(&self) -> (Model, Scenario) {
        let (model, _) = self.case.load();
        let mut options = Options::default();
        options.until = Some(self.case.until.to_string());
        options.start = self.case.start.map(|start| start.to_string());
        let offsets = self.case.offsets.iter();
        options.offsets =
            offsets.map(|(clock, least, most)| format!("{clock}={least}..{most}")).collect();
        options.drifts.extend(self.drifting().first().map(|_| format!("{DRIFTING}=50%")));
        let table = table::parse("case.csv", self.csv().as_bytes(), &model, &options).unwrap();
        (model, table.scenario)
    }

    /// The rows of the drifting clock, each with its logged time, in that order.
    fn drifting(&self) -> Vec<(i64, usize)> {
        let rows = self.case.rows.iter().zip(0..).filter(|(row, _)| row.clock == Some(DRIFTING));
        let mut rows: Vec<_> =
            rows.map(|(row, place)| (row.earliest.midpoint(row.latest), place)).collect();
        rows.sort_unstable();
        rows
    }

    fn first_offset(&self) -> (i64, i64) {
        let offset = self.case.offsets.iter().find(|(clock, ..)| *clock == DRIFTING);
        offset.map_or((0, 0), |&(_, least, most)| (least, most))
    }

    /// The case in which each drifting row has an offset of its own, as wide as it can get.
    fn loosened(&self) -> Case {
        let (mut case, rows, (least, most)) =
            (self.case.clone(), self.drifting(), self.first_offset());
        case.offsets.retain(|(clock, ..)| *clock != DRIFTING);
        for &(logged, place) in &rows {
            let drift = (logged - rows[0].0) / 2;
            case.rows[place].earliest += least - drift;
            case.rows[place].latest += most + drift;
        }
        case
    }

    /// The offsets that would put this row at `time`. An open end is one attosecond short.
    fn offsets_at(&self, place: usize, time: Attos) -> (Attos, Attos) {
        let (row, open) = (&self.case.rows[place], self.open[place].map(Attos::from));
        (time - attos(row.latest) + open[1], time - attos(row.earliest) - open[0])
    }

    /// If the run is allowed, the bounds of the drifting clock's first offset.
    fn allows(&self, run: &Run) -> Option<(Attos, Attos)> {
        let times = &run.choice.inputs;
        let steady = self.case.rows.iter().zip(0..).filter(|(row, _)| row.clock != Some(DRIFTING));
        for (row, place) in steady {
            let offset = row.stamped_by().and_then(|clock| run.choice.offsets.get(clock));
            let (least, most) = self.offsets_at(place, times[place]);
            (least..=most).contains(offset.unwrap_or(&0)).then_some(())?;
        }
        self.after.iter().all(|&(row, cause)| times[cause] <= times[row]).then_some(())?;
        let meet = |a: (Attos, Attos), b: (Attos, Attos)| {
            Some((a.0.max(b.0), a.1.min(b.1))).filter(|(least, most)| least <= most)
        };
        let (mut offsets, mut later) = ((attos(-100), attos(100)), 100);
        for (logged, place) in self.drifting().into_iter().rev() {
            let change = attos(later - logged) / 2;
            offsets = meet(
                (offsets.0 - change, offsets.1 + change),
                self.offsets_at(place, times[place]),
            )?;
            later = logged;
        }
        let (least, most) = self.first_offset();
        meet(offsets, (attos(least), attos(most)))
    }

    /// Each input's bar in a timeline covers the times that it has in these runs, and no more.
    fn has_tightest_bars(&self, explorer: &Explorer<'_>, runs: &[Run], about: &str) {
        let legend = explorer.legend().unwrap();
        let mut chart = Chart::new(&legend, &Focus::default(), String::new());
        chart.extend_to(Seconds::from_attos(attos(20)));
        chart.inputs();
        let svg = chart.to_svg();
        for row in 0..self.case.rows.len() {
            let tightest = oracle::hull(runs.iter().map(|run| run.choice.inputs[row]));
            let title = format!("<title>{} line {}", legend.interval(tightest), row + 2);
            assert!(svg.contains(&title), "no {title} in\n{svg}\nfor {about}");
        }
    }

    /// Holds the product against brute force. Says whether a trajectory was ruled out, unless
    /// brute force has no answer.
    fn agrees(&self, seed: u64) -> Option<bool> {
        let (loose, about) =
            (self.loosened(), format!("seed {seed}:\n{}\n{}", self.case, self.csv()));
        let all = loose.every_run().ok()?;
        let (runs, barred): (Vec<_>, Vec<_>) =
            all.iter().cloned().partition(|run| self.allows(run).is_some());
        let (model, scenario) = self.load();
        let explorer = Explorer::new(&model, &scenario).jobs(1);
        let graph = match explorer.explore() {
            Ok(graph) => graph,
            Err(error) => {
                assert!(runs.is_empty(), "{error}, for {about}");
                return Some(false);
            }
        };
        assert!(graph.is_complete() && !runs.is_empty(), "{graph}\nfor {about}");
        self.has_tightest_bars(&explorer, &runs, &about);

        let (expected, listed) =
            (oracle::trajectories(&runs), graph.trajectories().collect::<Vec<_>>());
        let found: BTreeSet<_> = listed.iter().map(labels_of).collect();
        assert_eq!(found, expected.keys().cloned().collect(), "{about}");
        assert_eq!(
            (listed.len(), graph.count().exact()),
            (found.len(), Some(found.len() as u128)),
            "{about}"
        );
        for trajectory in &listed {
            let labels = labels_of(trajectory);
            for (place, step) in trajectory.steps().enumerate() {
                let tightest =
                    oracle::hull(expected[&labels].iter().map(|run| run.steps[place].time));
                assert_eq!(step.time(), tightest, "{trajectory}for {about}");
            }
            let mut choice = choice_of(trajectory.witness().unwrap());
            let first_offset = choice.offsets.remove(DRIFTING).unwrap_or(0);
            let run = loose.run(&choice).unwrap();
            let fits = self
                .allows(&run)
                .is_some_and(|(least, most)| (least..=most).contains(&first_offset));
            assert!(
                fits && loose.allows(&choice),
                "{trajectory:?} has an impossible witness for {about}"
            );
            assert_eq!(run.labels(), labels, "the witness of {trajectory:?} for {about}");
            let replayed = explorer.replay(trajectory.witness().unwrap());
            assert_eq!(
                replayed.map(|run| labels_of(&run)),
                Ok(labels),
                "{trajectory:?} for {about}"
            );
        }
        for run in barred.iter().step_by(barred.len() / 8 + 1) {
            let mut choice = run.choice.clone();
            choice.offsets.extend(
                self.drifting().first().map(|_| (DRIFTING.into(), attos(self.first_offset().0))),
            );
            assert!(
                explorer.replay(&choice.to_witness()).is_err(),
                "{choice:?} is replayed for {about}"
            );
        }
        let midpoints = explorer.simulate().unwrap_or_else(|error| panic!("{error}, for {about}"));
        let mut choice = choice_of(midpoints.witness().unwrap());
        choice.offsets.remove(DRIFTING);
        let run = loose.run(&choice).unwrap();
        assert!(
            self.allows(&run).is_some() && loose.allows(&choice),
            "{midpoints:?} is impossible for {about}"
        );
        assert_eq!(run.labels(), labels_of(&midpoints), "{about}");
        Some(found.len() < oracle::trajectories(&all).len())
    }
}

fn attos(seconds: i64) -> Attos {
    Attos::from(seconds) * SECOND
}

fn hold_against_brute_force(count: u64, add: impl Fn(&mut Clocked, &mut Rng)) {
    let outcomes = oracle::seeds(count).map(|seed| {
        let mut clocked = Clocked::plain(seed);
        add(&mut clocked, &mut Rng::with_seed(!seed));
        clocked.agrees(seed)
    });
    let outcomes: Vec<_> = outcomes.collect();
    let (cases, solved) = (outcomes.len(), outcomes.iter().flatten().count());
    let narrowed = outcomes.iter().flatten().filter(|narrowed| **narrowed).count();
    let tally = format!("{cases} cases: {solved} solved, {narrowed} lose a trajectory");
    println!("{tally}");
    assert!(solved * 2 > cases && narrowed * 10 > cases, "{tally}");
}

#[test]
fn half_open_rows_give_what_brute_force_gives() {
    hold_against_brute_force(120, Clocked::add_open_ends);
}

#[test]
fn rows_that_follow_others_give_what_brute_force_gives() {
    hold_against_brute_force(120, |clocked, rng| {
        clocked.add_after(rng);
        if rng.bool() {
            clocked.add_open_ends(rng);
        }
    });
}

#[test]
fn a_drifting_clock_gives_what_brute_force_gives() {
    hold_against_brute_force(100, |clocked, rng| {
        clocked.add_drift(rng);
        if rng.bool() {
            clocked.add_open_ends(rng);
        }
        if rng.u8(..4) == 0 {
            clocked.add_after(rng);
        }
    });
}
