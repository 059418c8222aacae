//! Each warning comes where the reading is in doubt, and goes once the doubt is settled.

use super::*;

/// The table, for a model that reads the values of `button`.
fn for_reader(file: &str, flags: &str) -> Table {
    ffdevs_logs::parse("log.csv", file.as_bytes(), &reading_model(), &options(flags)).unwrap()
}

#[test]
fn a_raw_logs_source_column_orders_rows_only_with_a_warning() {
    let (file, flags) =
        ("At,Source,Host,Id\n2,Pump,h,6\n1,Pump,h,6", "--time At --port Id:6=button");
    let from =
        |source| Scenario::new([exact(2_000, 2), exact(1_000, 3)].map(|it| it.source(source)));
    assert_eq!(warned(file, flags, "assumed-column", "`--source ''`"), from("Pump"));
    assert_eq!(read(file, &format!("{flags} --source Source")), from("Pump"));
    assert_eq!(read(file, &format!("{flags} --source Host")), from("h"));
    assert_eq!(read(file, &format!("{flags} --source --ordered")), from("log"));
    let unordered = Scenario::new([exact(2_000, 2), exact(1_000, 3)]);
    assert_eq!(read(file, &format!("{flags} --source")), unordered);
}

#[test]
fn a_raw_logs_clock_column_gets_a_warning_unless_a_flag_speaks_of_it() {
    let file = "At,Clock,port\n1,gps,button";
    warned(file, "--time At", "assumed-column", "`--clock ''`");
    assert_eq!(read(file, "--time At --clock"), Scenario::new([exact(1_000, 2)]));
    read(file, "--time At --offset gps=1");
}

#[test]
fn a_raw_logs_value_column_gets_a_warning_where_the_model_reads_it() {
    let file = "At,Value,port\n1,7,button";
    assert_warns(&for_reader(file, "--time At"), "assumed-column", "`--value Value`");
    assert_eq!(for_reader(file, "--time At --value Value").warnings, []);
    noted(file, "--time At", "`Value` is read as the messages' values");
    assert_eq!(read(file, "--time At --value"), Scenario::new([exact(1_000, 2)]));
}

#[test]
fn a_value_that_the_model_reads_and_no_cell_gives_gets_a_warning() {
    let file = "time,port,temp\n1,button,70\n2,reset,\n";
    assert_warns(&for_reader(file, ""), "missing-value", "`--value COLUMN` (unread: `temp`)");
    for flags in ["--value temp", "--value", "--where port=reset"] {
        assert_eq!(for_reader(file, flags).warnings, [], "{flags}");
    }
    let table = for_reader(&format!("{file}3,button,\n"), "--value temp");
    assert_warns(&table, "missing-value", "1 row (line 4)");
}

#[test]
fn text_among_numbers_gets_a_warning() {
    let file = |cell| format!("time,port,value\n1,button,{cell}\n2,button,20.5\n");
    for cell in ["NaN", "n/a", "#DIV/0!", "-inf", "NULL"] {
        warned(file(cell), "", "doubtful-number", &format!("`{cell}` on line 2"));
    }
    assert_warns(&for_reader(&file("OVER"), ""), "doubtful-number", "`OVER`");
    assert_eq!(for_reader("time,port,value\n1,button,red\n2,reset,5", "").warnings, []);
    warned("time,A\n0,1\n1,NaN\n2,1", "--edges A:1=button", "doubtful-number", "makes edges");
}

#[test]
fn a_flag_that_applies_to_no_row_gets_a_warning() {
    let file = "earliest,latest,port,source,clock,spare\n1,2,button,a,b,";
    for flag in [
        "--uncertainty 1",
        "--resolution 1 --stamp floor",
        "--coverage 2",
        "--ordered",
        "--clock c",
        "--timezone UTC",
        "--date-format dmy",
        "--sheet S1",
        "--value spare",
        "--source spare",
        "--id spare",
        "--after spare",
    ] {
        warned(file, flag, "unused-flag", flag.split(' ').next().unwrap());
    }
    for flag in ["--unix s", "--time-unit ms", "--date-format mdy"] {
        warned("time,port\n2024-05-13,button", flag, "unused-flag", "changes nothing");
    }
    warned("time,A\n0,1\n1,1", "--edges A=button", "unused-flag", "`--edges`");
    warned("time,id\n1,a\n2,b", "--port id:a=button,c=reset", "unused-flag", "the code `c`");
    let without_a_file =
        ffdevs_logs::load_logs(&[], &model(), &options("--uncertainty 1")).unwrap();
    assert_warns(&without_a_file, "unused-flag", "there are no rows");
}

#[test]
fn an_unread_date_that_changes_gets_a_warning() {
    let file = |heading, first, second| {
        format!("{heading},time,port\n{first},36000,button\n{second},36001,button")
    };
    for (heading, first, second) in [
        ("Date", "20240513", "20240514"),
        ("Tag", "03.04.2024", "04.04.2024"),
        ("logged", "2024-05-13 10:00", "2024-05-14 10:00"),
        ("eventDay", "Mon", "Tue"),
    ] {
        warned(file(heading, first, second), "", "unread-column", "on line 3 its date changes");
        read(file(heading, first, second), "--date");
        read(file(heading, first, first), "");
    }
    read(file("Date", "2024-05-13 10:00", "2024-05-13 11:00"), "");
    read(file("host", "10.0.0.1", "10.0.1.1"), "");
    read("due date,time,port\n2024-06-01,2024-05-13,button\n2024-06-02,2024-05-13,button", "");
}

#[test]
fn an_unread_zone_that_changes_gets_a_warning() {
    let file = "time,Time Zone,port\n2024-05-13 10:00,CET,button\n2024-05-13 10:01,UTC,button";
    warned(file, "", "unread-column", "its time zone changes");
}
