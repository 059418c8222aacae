//! What the groups of one log, and the logs of one folder, have in common.

use std::fs;

use ffdevs_engine::internal::ExplorerInternals;
use ffdevs_engine::{Explorer, Method};
use ffdevs_logs::{Log, internal};

use super::*;

type Tables = Vec<Result<Table, Diagnostic>>;

/// The tables of one log or, given several, of a folder.
fn split(files: &[&str], flags: &str, columns: &[String]) -> Result<Tables, Diagnostic> {
    let (folder, model) = (tempfile::tempdir().unwrap(), reading_model());
    for (place, file) in files.iter().enumerate() {
        fs::write(folder.path().join(format!("{place}.csv")), file).unwrap();
    }
    let path = folder.path().join(if files.len() == 1 { "0.csv" } else { "" });
    let members =
        internal::split(&[Log::new(path, options(flags))], (&model).into(), columns, None)?;
    Ok(members.map(|member| member.load_for(Some(&model))).collect())
}

fn by_key(file: &str, flags: &str) -> Vec<Table> {
    split(&[file], flags, &["key".into()]).unwrap().into_iter().flatten().collect()
}

/// The horizon of each group that can be run, in milliseconds.
fn horizons(file: &str, flags: &str) -> Vec<i64> {
    let model = reading_model();
    let horizon = |table: Table| {
        let legend = Explorer::new(&model, &table.scenario).method(Method::Interval).legend();
        Some(legend.ok()?.until.as_nanos() / 1_000_000)
    };
    by_key(file, flags).into_iter().filter_map(horizon).collect()
}

#[test]
fn all_groups_end_at_the_latest_time_that_any_row_can_have() {
    let file = "time,key,port,clock\n1,a,reset,x\n0,b,reset,y\n100,b,reset,y\n";
    assert_eq!(horizons(file, ""), [100_000; 2]);
    assert_eq!(horizons(file, "--uncertainty 1 --start -9 --offset y=2"), [103_000; 2]);
    assert_eq!(horizons(file, "--offset x=0..200"), [201_000; 2]);
    assert_eq!(horizons(file, "--drift y=1%"), [101_000; 2]);
    assert_eq!(horizons(file, "--until 50"), [50_000; 2]);
    let ordered = "earliest,latest,key,port\n0,100,a,reset\n5,6,a,reset\n1,9,b,reset\n";
    assert_eq!(horizons(ordered, "--ordered"), [9_000; 2]);
}

#[test]
fn dated_groups_end_at_one_instant_though_each_counts_from_its_own_midnight() {
    const HOUR: i64 = 3_600_000;
    let file = "time,key,port\n2024-05-13 23:00Z,a,reset\n2024-05-14 03:00+02:00,b,reset\n";
    assert_eq!(horizons(file, ""), [25 * HOUR, 3 * HOUR]);
    assert_warns(&by_key(file, "--until 23:30")[0], "uneven-horizon", "give a date");
    assert_eq!(by_key(file, "--until 2024-05-15T00:00Z")[0].warnings, []);
    let mixed = "time,key,port\n2024-05-13,a,reset\n5,b,reset\n";
    assert_warns(&by_key(mixed, "")[1], "uneven-horizon", "no horizon in common");
}

#[test]
fn a_refused_group_still_shows_that_the_log_went_on() {
    assert_eq!(horizons("time,key,port\n1,a,reset\nsoon,b,reset\n9,b,reset\n", ""), [9_000]);
    assert_eq!(horizons("time,key,port\n1,a,reset\n9,b,reset\n8,b,reset\n", "--ordered"), [9_000]);
    assert_eq!(horizons("time,key,port\n1,a,reset\n9e9,b,reset\n", ""), [1_000]);
}

#[test]
fn a_group_or_a_file_need_not_have_every_clock_but_one_must() {
    let files =
        ["time,key,port,clock\n1,a,reset,x\n2,b,reset,y\n", "time,key,port,clock\n1,a,reset,z\n"];
    let key = ["key".to_owned()];
    for (files, columns, flags) in [
        (&files[..1], &key[..], "--offset x=1 --drift y=1ppm"),
        (&files, &[], "--offset x=1 --drift z=1ppm"),
        (&files, &key, "--offset x=1 --drift z=1ppm"),
    ] {
        assert!(split(files, flags, columns).unwrap().iter().all(Result::is_ok), "{flags}");
        let error = split(files, &format!("{flags} --offset w=1"), columns).unwrap_err();
        assert!(error.cause().contains("the clock `w`, which no row has"), "{error}");
    }
}

#[test]
fn keys_with_no_row_left_get_one_warning_which_every_group_has() {
    let file = "time,key,code,site\n0,a,x,1\n0,b,x,1\n0,c,y,1\n0,d,y,1\n0,e,x,2\n0,,y,1\n0,a,y,1\n";
    let tables = by_key(file, "--port code:x=reset --where site=1");
    assert_eq!(tables.len(), 2);
    assert_warns(&tables[0], "empty-group", "2 groups (`key=c`, `key=d`)");
    assert!(tables[0].notes.iter().any(|note| note.contains("no row of 1 group (`key=e`)")));
    assert_eq!((&tables[0].warnings, &tables[0].notes), (&tables[1].warnings, &tables[1].notes));
}

#[test]
fn a_group_tells_its_key_and_its_ports() {
    let (folder, columns) = (tempfile::tempdir().unwrap(), ["site".to_owned(), "unit".to_owned()]);
    let path = folder.path().join("log.csv");
    fs::write(&path, "time,site,unit,port\n1,10,a b,x\n2,9,,y\n3,10,a b,x\n").unwrap();
    let logs = [Log::new(path, Options::default())];
    let members: Vec<_> =
        internal::split(&logs, Default::default(), &columns, None).unwrap().collect();
    assert_eq!([&members[0].name, &members[1].name], ["site=9 unit=", "site=10 unit=a b"]);
    assert_eq!(Vec::from_iter(members[1].key()), [("site", "10"), ("unit", "a b")]);
    assert_eq!(**internal::TableInternals::ports(&members[0].load_for(None).unwrap()), ["x", "y"]);
}

#[test]
fn a_bad_cell_is_its_own_groups_doubt_and_a_flag_needs_only_one_group() {
    let file = "time,uncertainty,key,port,value\n1,0,a,button,5\n1,,b,button,NaN\n";
    let tables = by_key(file, "--uncertainty 1");
    assert_eq!(tables[0].warnings, []);
    assert_warns(&tables[1], "doubtful-number", "key=b: the value `NaN`");
}

#[test]
fn an_unread_date_that_changes_between_groups_gets_a_warning() {
    let file = "Date,time,key,port\n2025-03-04,10:00:00,a,reset\n2025-03-05,10:00:01,b,reset\n";
    assert_warns(&by_key(file, "")[0], "unread-column", "on line 3 its date changes");
    assert_eq!(by_key(&file.replace("-05", "-04"), "")[0].warnings, []);
    assert_eq!(by_key(file, "--date")[0].warnings, []);
    assert_eq!(horizons(file, "--date Date"), [122_401_000, 36_001_000]);
}
