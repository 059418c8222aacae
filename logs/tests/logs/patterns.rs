//! Dates that follow a strftime pattern, and time zones by name.

use super::*;

fn log(cell: &str) -> String {
    format!("time;port\n{cell};button")
}

#[test]
fn each_form_gives_the_time_that_is_written() {
    let forms = [
        ("%s%.f", "1715612546.75", "2024-05-13 15:02:26.75Z"),
        ("%s,%f", "1715612546,25", "2024-05-13 15:02:26.25Z"),
        ("%s%3N", "1715612546750", "2024-05-13 15:02:26.75Z"),
        ("%s%.f", "-0.25", "1969-12-31 23:59:59.75Z"),
        ("%s%.f", "-1.25", "1969-12-31 23:59:58.75Z"),
        ("%C%y-%m-%d", "2070-05-13", "2070-05-13"),
        ("%d/%m/%y %X.%L", "13/05/24 15:02:26.500", "2024-05-13 15:02:26.5"),
        ("%c", "Mon May 13 15:02:26 2024", "2024-05-13 15:02:26"),
        ("%D %r", "05/13/24 03:02:26 PM", "2024-05-13 15:02:26"),
        ("%Y-%j", "2024-134", "2024-05-13"),
        ("%G-W%V-%u", "2024-W20-1", "2024-05-13"),
        ("%Y-%m-%d", "0001-01-01", "0001-01-01"),
        ("%F %T %Z", "2024-05-13 15:02:26 UTC", "2024-05-13 15:02:26Z"),
        ("%FT%T%z", "2024-05-13T15:02:26+02:00", "2024-05-13 15:02:26+02:00"),
        ("%FT%T%z", "2024-05-13T15:02:26Z", "2024-05-13 15:02:26Z"),
        ("%H.%M.%S", "15.02.26", "15:02:26"),
    ];
    for (pattern, cell, usual) in forms {
        let scenario = read(log(cell), &format!("--date-format {pattern}"));
        assert_eq!(scenario, read(log(usual), ""), "{pattern}");
    }
}

#[test]
fn a_pattern_that_would_give_another_time_is_refused() {
    let slips = [
        ("%d/%m/%Y", "13/05/24", "`%y`"),
        ("%G-W%V-%u", "24-W20-1", "four digits"),
        ("%F %H:%M:%s", "2024-05-13 15:02:26", "`%S`"),
        ("%Y-%m-%d %H:%m", "2024-05-13 15:02", "`%M`"),
        ("%F %T %Z", "2024-05-13 15:02:26 CEST", "the zone must be"),
    ];
    for (pattern, cell, cause) in slips {
        refused(log(cell), &format!("--date-format {pattern}"), &[cause]);
    }
    warned(log("2024-05-13 03:02"), "--date-format %F %I:%M", "doubtful-time", "`%p`");
}

#[test]
fn a_plain_z_in_a_pattern_is_not_moved_to_another_zone() {
    let (file, berlin) = (log("2024-05-13T15:02:26Z"), "--timezone Europe/Berlin");
    assert_eq!(read(&file, &format!("{berlin} --date-format %FT%TZ")), read(&file, berlin));
}
