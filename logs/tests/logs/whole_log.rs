//! What the whole log says of its times binds each key: a key's scenario is held against the log's.

use std::fmt::Write;
use std::fs;
use std::sync::Arc;

use fastrand::Rng;
use ffdevs_engine::internal::{ExplorerInternals, Legend, Unknown};
use ffdevs_engine::{Explorer, Trajectory};
use ffdevs_logs::{Log, internal};

use super::*;

/// An upper bound in nanoseconds, and whether it can be reached.
type Bound = (i64, bool);

/// The tightest bound on each difference of two rows' times. Time 0 stands first.
fn differences(legend: &Legend) -> Vec<Vec<Bound>> {
    const NONE: Bound = (i64::MAX / 4, true);
    let (mut places, mut edges) = (vec![0; legend.rows.len() + 1], Vec::new());
    if let Some(system) = &legend.ties {
        for (place, unknown) in system.unknowns.iter().enumerate() {
            if let Unknown::Time { row, .. } = unknown {
                places[row.index() + 1] = place;
            }
        }
        let ties = system.ties.iter();
        edges.extend(
            ties.map(|it| (it.0 as usize, it.1 as usize, (it.2.nanos(), !it.2.is_strict()))),
        );
    } else {
        for (hub, clock) in (1..).zip(&legend.clocks) {
            edges.push((hub, 0, (clock.most.as_nanos(), true)));
            edges.push((0, hub, (-clock.least.as_nanos(), !clock.least_open)));
        }
        for (index, row) in legend.rows.iter().enumerate() {
            let (place, hub) =
                (legend.clocks.len() + 1 + index, row.clock.map_or(0, |it| it as usize + 1));
            places[index + 1] = place;
            edges.push((place, hub, (row.latest.as_nanos(), !row.open[1])));
            edges.push((hub, place, (-row.earliest.as_nanos(), !row.open[0])));
            edges.extend(row.previous.map(|it| (places[it.index() + 1], place, (0, true))));
        }
    }
    let count = edges.iter().map(|edge| edge.0.max(edge.1) + 1).max().unwrap();
    let mut all = vec![vec![NONE; count]; count];
    (0..count).for_each(|node| all[node][node] = (0, true));
    edges.into_iter().for_each(|(from, to, bound)| all[from][to] = all[from][to].min(bound));
    for via in 0..count {
        for (from, to) in (0..count * count).map(|pair| (pair / count, pair % count)) {
            let (first, second) = (all[from][via], all[via][to]);
            if first.max(second) < NONE {
                all[from][to] = all[from][to].min((first.0 + second.0, first.1 && second.1));
            }
        }
    }
    places.iter().map(|&from| places.iter().map(|&to| all[from][to]).collect()).collect()
}

fn legend(table: &Table) -> Option<Arc<Legend>> {
    Explorer::new(&model(), &table.scenario).legend().ok()
}

fn by_key(file: &str, flags: &str) -> Result<Vec<Table>, Diagnostic> {
    let (folder, model, columns) = (tempfile::tempdir().unwrap(), model(), ["key".to_owned()]);
    let path = folder.path().join("log.csv");
    fs::write(&path, file).unwrap();
    let members =
        internal::split(&[Log::new(path, options(flags))], (&model).into(), &columns, None)?;
    members.map(|member| member.load_for(Some(&model))).collect()
}

/// A few rows of three keys on three clocks, and flags for them.
fn random_log(rng: &mut Rng) -> (String, String) {
    let (count, has_causes, has_sources, is_dated) =
        (rng.usize(2..11), rng.bool(), rng.bool(), rng.bool());
    let mut file = "time,uncertainty,key,port,clock,source,id,after\n".to_owned();
    let mut clocks = Vec::new();
    for row in 0..count {
        let (key, clock) = (rng.char('a'..='c'), rng.char('x'..='z'));
        let source = if has_sources && rng.u8(..4) > 0 { clock.to_string() } else { String::new() };
        let cause = rng.usize(..count.min(row + 2));
        let after = if has_causes && cause != row && rng.bool() {
            format!("m{cause}")
        } else {
            String::new()
        };
        // Dated rows lie about a midnight, so that keys count from different days.
        let time = match 55 + row + rng.usize(..3) {
            second @ ..60 if is_dated => format!("2024-05-13 23:59:{second}"),
            second if is_dated => format!("2024-05-14 00:00:{:02}", second - 60),
            second => second.to_string(),
        };
        writeln!(file, "{time},{},{key},button,{clock},{source},m{row},{after}", rng.u8(..4))
            .unwrap();
        clocks.extend((!clocks.contains(&clock)).then_some(clock));
    }
    let mut flags =
        if rng.bool() { "--resolution 1 --stamp floor".to_owned() } else { String::new() };
    for clock in clocks {
        if rng.u8(..3) > 0 {
            write!(flags, " --offset {clock}={}", rng.u8(1..7)).unwrap();
        }
        if rng.u8(..5) == 0 {
            write!(flags, " --drift {clock}=33.33333333%").unwrap();
        }
    }
    (file, flags)
}

fn assert_witnesses_replay(scenario: &Scenario) {
    let model = model();
    let explorer = Explorer::new(&model, scenario);
    for run in explorer.explore().unwrap().trajectories().take(20) {
        let inputs = |run: &Trajectory| {
            Vec::from_iter(run.steps().map(|it| it.inputs().collect::<Vec<_>>()))
        };
        assert_eq!(inputs(&explorer.replay(run.witness().unwrap()).unwrap()), inputs(&run));
    }
}

#[test]
fn a_key_allows_just_the_times_that_the_whole_log_allows_its_rows() {
    const DAY: i64 = 86_400_000_000_000;
    let (mut compared, mut with_other_clocks) = (0, 0);
    for seed in 0..3_000 {
        let (file, flags) = random_log(&mut Rng::with_seed(seed));
        let case = format!("seed {seed}: {flags}\n{file}");
        let Some(whole) = legend(&parse(&file, &flags).unwrap()) else {
            let is_doubted = |it: &Table| !it.warnings.is_empty() || legend(it).is_none();
            assert!(
                by_key(&file, &flags).ok().is_none_or(|it| it.iter().any(is_doubted)),
                "{case}"
            );
            continue;
        };
        let expected = differences(&whole);
        for table in by_key(&file, &flags).unwrap() {
            assert_eq!(table.warnings, [], "{case}");
            let own = legend(&table).unwrap_or_else(|| panic!("{case}"));
            let shift = i64::from(own.day.unwrap_or(0) - whole.day.unwrap_or(0)) * DAY;
            assert_eq!(own.until.as_nanos() + shift, whole.until.as_nanos(), "{case}");
            let rows = own.rows.iter().map(|row| (row.line.unwrap() as usize - 1, shift));
            let rows: Vec<_> = [(0, 0)].into_iter().chain(rows).collect();
            for (&(from, more), found) in rows.iter().zip(differences(&own)) {
                for (&(to, less), (nanos, is_closed)) in rows.iter().zip(found) {
                    let found = (nanos + more - less, is_closed);
                    assert_eq!(found, expected[from][to], "rows {from} and {to}, {case}");
                }
            }
            compared += 1;
            let has_rows = |clock| own.rows.iter().any(|row| row.clock == Some(clock as u32));
            if !(0..own.clocks.len()).all(has_rows) {
                with_other_clocks += 1;
                assert_witnesses_replay(&table.scenario);
            }
        }
    }
    assert!(compared > 5_000 && with_other_clocks > 5, "{compared}, {with_other_clocks}");
}

#[test]
fn a_log_that_is_sorted_by_key_keeps_its_order_within_each_key_with_a_warning() {
    let file = "time,key,port\n1,a,button\n9,a,reset\n2,b,button\n3,b,reset\n";
    let tables = by_key(file, "--ordered").unwrap();
    assert_warns(&tables[1], "loose-key", "lines 3, 4 cannot be in their source's order");
    assert_eq!(by_key(file, "--source key").unwrap()[1].warnings, []);
}

#[test]
fn keys_that_need_different_offsets_of_one_clock_are_refused() {
    let file = "time,key,port,clock,id,after\n10,a,button,x,m,\n9,a,reset,y,,m\n\
                20,b,button,y,m,\n20,b,reset,x,,m\n";
    let error = by_key(file, "--offset y=5").unwrap_err();
    assert_eq!(error.cause(), "no choice of times puts lines 2, 3, 4, 5 in their order");
}
