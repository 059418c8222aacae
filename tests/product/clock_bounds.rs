//! The bounds of `clocks`, and its mends, against Floyd and Warshall's method on random logs.

use std::ops::Bound;

use ffdevs::{Coupled, Duration, Explorer, Input, Model, Ports, Scenario, Seconds, Time};
use serde_json::Value;

/// Nanoseconds, and whether that amount itself is allowed. A lesser one is tighter.
type Limit = (i64, bool);

#[derive(Clone, Debug)]
struct Row {
    ends: [i64; 2],
    open: [bool; 2],
    clock: usize,
    is_ordered: bool,
    after: Vec<usize>,
}

/// Clock 0 is the reference.
#[derive(Clone, Debug)]
struct Log {
    rows: Vec<Row>,
    offsets: Vec<Option<[i64; 2]>>,
    drifts: Vec<i64>,
}

impl Log {
    fn random(seed: u64) -> Self {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (clocks, count) = (random.usize(2..=4), random.usize(4..=10));
        let skews: Vec<_> = (0..clocks).map(|_| random.i64(-30..=30)).collect();
        let rows = (0..count).map(|place| {
            let clock = if place < clocks { place } else { random.usize(..clocks) };
            let earliest = 10 * (20 + 4 * place as i64 + skews[clock] + random.i64(-6..=6));
            let width = 10 * random.i64(0..3);
            let after = (0..place).filter(|_| random.u8(..4) == 0).collect();
            let open = [(); 2].map(|()| width > 0 && random.bool());
            Row {
                ends: [earliest, earliest + width],
                open,
                clock,
                is_ordered: random.u8(..3) == 0,
                after,
            }
        });
        let rows = rows.collect();
        let offset = |_| (random.u8(..4) == 0).then(|| [random.i64(-300..=0), random.i64(0..=300)]);
        let offsets = (0..clocks).map(offset).collect();
        let drifts = (0..clocks).map(|_| [0, 0, 50_000_000][random.usize(..3)]).collect();
        Self { rows, offsets, drifts }
    }

    fn scenario(&self) -> Scenario {
        let mut scenario = Scenario::new(self.rows.iter().map(|row| {
            let [earliest, latest] = row.ends.map(Time::from_nanos);
            let mut input = Input::between(earliest, latest, "in").clock(row.clock.to_string());
            input = if row.open[0] { input.open_start() } else { input };
            input = if row.open[1] { input.open_end() } else { input };
            input = if row.is_ordered { input.source(row.clock.to_string()) } else { input };
            row.after.iter().copied().fold(input, Input::after)
        }));
        for (clock, (offset, &drift)) in self.offsets.iter().zip(&self.drifts).enumerate() {
            if let Some([least, most]) = offset.map(|ends| ends.map(Duration::from_nanos)) {
                scenario = scenario.offset(clock.to_string(), least, most);
            }
            if drift > 0 {
                scenario = scenario.drift(clock.to_string(), drift as u64);
            }
        }
        scenario
    }

    /// The tightest bound on each unknown less each other, unless none fit. The unknowns are the
    /// clocks' offsets, true time, and then each row's time and its offset.
    fn solve(&self) -> Option<Vec<Vec<Option<Limit>>>> {
        let zero = self.offsets.len();
        let (time, size) = (|row| zero + 1 + 2 * row, zero + 1 + 2 * self.rows.len());
        let mut all = vec![vec![None; size]; size];
        let tighten = |cell: &mut Option<Limit>, new| *cell = Some(cell.unwrap_or(new).min(new));
        let mut bound = |one: usize, other: usize, limit| tighten(&mut all[one][other], limit);
        for (clock, offset) in self.offsets.iter().enumerate() {
            bound(clock, clock, (0, true));
            if let Some([least, most]) = offset.or((clock == 0).then_some([0, 0])) {
                bound(clock, zero, (most, true));
                bound(zero, clock, (-least, true));
            }
            let own = (0..self.rows.len()).filter(|&row| self.rows[row].clock == clock);
            let ordered: Vec<_> = own.clone().filter(|&row| self.rows[row].is_ordered).collect();
            ordered.windows(2).for_each(|pair| bound(time(pair[0]), time(pair[1]), (0, true)));
            let mut stamps: Vec<_> = own
                .map(|row| (self.rows[row].ends.iter().sum::<i64>() / 2, time(row) + 1))
                .collect();
            stamps.sort_unstable();
            stamps.insert(0, (stamps[0].0, clock));
            for pair in stamps.windows(2) {
                let change =
                    ((pair[1].0 - pair[0].0) * self.drifts[clock] + 999_999_999) / 1_000_000_000;
                bound(pair[0].1, pair[1].1, (change, true));
                bound(pair[1].1, pair[0].1, (change, true));
            }
        }
        for (place, row) in self.rows.iter().enumerate() {
            bound(time(place), time(place) + 1, (row.ends[1], !row.open[1]));
            bound(time(place) + 1, time(place), (-row.ends[0], !row.open[0]));
            row.after.iter().for_each(|&cause| bound(time(cause), time(place), (0, true)));
        }
        for via in 0..size {
            for (from, to) in (0..size * size).map(|cell| (cell / size, cell % size)) {
                if let Some((first, second)) = all[from][via].zip(all[via][to]) {
                    tighten(&mut all[from][to], (first.0 + second.0, first.1 && second.1));
                }
            }
            if (0..size).any(|it| all[it][it].is_some_and(|limit| limit < (0, true))) {
                return None;
            }
        }
        Some(all)
    }

    /// Asserts that `least` is the least amount with which `change` mends the log.
    fn assert_needs(&self, least: i64, change: impl Fn(&mut Self, i64)) {
        let fits = |amount| {
            let mut changed = self.clone();
            change(&mut changed, amount);
            changed.solve().is_some()
        };
        assert!(fits(least) && !fits(least - 1), "{least} for {self:?}");
    }
}

#[test]
fn the_bounds_and_the_least_mends_are_those_of_all_shortest_paths() {
    let model = Model::new("M", Coupled::new(Ports::new().input("in"))).unwrap();
    let end = |limit: Option<Limit>, sign: i64| match limit {
        None => Bound::Unbounded,
        Some((nanos, true)) => Bound::Included(Seconds::from(Duration::from_nanos(sign * nanos))),
        Some((nanos, false)) => Bound::Excluded(Duration::from_nanos(sign * nanos).into()),
    };
    let mut seen = [0; 4];
    for log in (0..1_500).map(Log::random) {
        let offsets = Explorer::new(&model, &log.scenario()).clocks(Some("0")).unwrap();
        if let Some(all) = log.solve() {
            let plain = (0..log.offsets.len()).map(|it| [end(all[0][it], -1), end(all[it][0], 1)]);
            assert!(offsets.bounds().map(|(_, bounds)| bounds).eq(plain), "{offsets} for {log:?}");
            seen[0] += 1;
            continue;
        }
        assert!(!offsets.are_possible(), "{log:?}");
        let json: Value = serde_json::from_str(&offsets.to_json()).unwrap();
        assert!(!json["cycle"].as_array().unwrap().is_empty());
        let amount = |value: &Value, unit: f64| value.as_f64().map(|it| (it * unit).round() as i64);
        if let Some(more) = amount(&json["mend"]["offset"]["more"], 1e9) {
            log.assert_needs(more, |log, more| {
                let given = log.offsets.iter_mut().flatten();
                given.for_each(|ends| *ends = [ends[0] - more, ends[1] + more]);
            });
            seen[1] += 1;
            continue;
        }
        let free = Log { offsets: vec![None; log.offsets.len()], ..log };
        if let Some(drift) = amount(&json["mend"]["drift_ppm"], 1e3) {
            free.assert_needs(drift, |log, it| {
                log.drifts.iter_mut().for_each(|own| *own = it.max(*own))
            });
            seen[2] += 1;
        }
        free.assert_needs(amount(&json["mend"]["more_uncertainty"], 1e9).unwrap(), |log, more| {
            log.rows.iter_mut().for_each(|row| row.ends = [row.ends[0] - more, row.ends[1] + more]);
        });
        seen[3] += 1;
    }
    assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
}
