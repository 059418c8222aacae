//! The reader against other writers, and against noise.

use ffdevs_engine::internal::ScenarioInternals;
use ffdevs_engine::{Input, Scenario, Time};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{exact, parse};

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2015);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Text that needs every kind of quoting, and that no rule reads as another kind of value.
fn awkward_text() -> impl Strategy<Value = String> {
    let pieces = select(&["a", "é", " ", ",", ";", "\t", "\"", "\n", "#"][..]);
    prop::collection::vec(pieces, 0..6).prop_map(|pieces| format!("<{}>", pieces.concat()))
}

fn noise() -> impl Strategy<Value = String> {
    const PIECES: &str = "time port button 2024-05-13 15:02 : T Z + - − . , , ; \" # \n \n \r \t 0 \
                          1 234 9223372036 e ms é ± ( ) \u{a0} \u{feff} sep= PM";
    let pieces: Vec<_> = PIECES.split(' ').chain([" "]).collect();
    prop::collection::vec(select(pieces), 0..8).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_the_csv_crate_writes_is_read_back_with_its_lines(
        rows in prop::collection::vec((-9_999_i64..9_999, awkward_text()), 0..6),
        delimiter in select(&b",;\t"[..]),
        end in select(&[csv::Terminator::CRLF, csv::Terminator::Any(b'\n')][..]),
        quotes in select(&[csv::QuoteStyle::Always, csv::QuoteStyle::Necessary][..]),
    ) {
        let mut builder = csv::WriterBuilder::new();
        builder.delimiter(delimiter).terminator(end).quote_style(quotes);
        let mut writer = builder.from_writer(Vec::new());
        writer.write_record(["value", "time", "port"]).unwrap();
        let (mut inputs, mut line) = (Vec::new(), 2);
        for (millis, text) in rows {
            writer.write_record([&text, &format!("{millis} ms"), "button"]).unwrap();
            inputs.push(exact(millis, line).value(&*text));
            line += text.lines().count() as u32;
        }
        let table = parse(writer.into_inner().unwrap(), "").unwrap();
        prop_assert_eq!(table.scenario, Scenario::new(inputs));
    }

    #[test]
    fn a_time_is_read_to_the_nanosecond_under_any_heading(
        nanos in prop_oneof![any::<i64>(), -9_999_999_999_i64..9_999_999_999],
        (unit, places) in select(&[("s", 9), ("ms", 6), ("us", 3)][..]),
        mark in select(&['.', ','][..]),
    ) {
        let (size, scale) = (nanos.unsigned_abs(), 10_u64.pow(places as u32));
        let sign = if nanos < 0 { "-" } else { "" };
        let cell = format!("{sign}{}{mark}{:0places$}", size / scale, size % scale);
        let table = parse(format!("time ({unit});port\n{cell};button"), "").unwrap();
        let time = Time::from_nanos(nanos);
        let input = Input::between(time, time, "button").line(2);
        prop_assert_eq!(table.scenario, Scenario::new([input]));
    }

    #[test]
    fn a_cell_means_what_the_same_text_means_as_a_time(
        whole in prop_oneof![0..100_u64, 0..20_000_000_000_u64],
        (fraction, places) in (0..1_000_u32, 0..12_usize),
    ) {
        let cell = format!("{whole}.{fraction:0places$}");
        let read = parse(format!("time,port\n{cell},button"), "").map(|table| table.scenario);
        let input = cell.parse().map(|time| Input::between(time, time, "button").line(2));
        prop_assert_eq!(read.ok(), input.ok().map(|input| Scenario::new([input])));
    }

    #[test]
    fn dates_that_jiff_writes_keep_their_distances(
        rows in prop::collection::vec((-1_i64 << 60..1 << 61, -56..=56), 1..5),
    ) {
        const DAY: i64 = 86_400_000_000_000;
        let mut file = "time,port\n".to_owned();
        for &(nanos, quarters) in &rows {
            let offset = jiff::tz::Offset::from_seconds(quarters * 900).unwrap();
            let stamp = jiff::Timestamp::from_nanosecond(nanos.into()).unwrap();
            file += &format!("{},button\n", stamp.display_with_offset(offset));
        }
        let shown = |nanos: i64| nanos + i64::from(rows[0].1) * 900_000_000_000;
        let day = rows.iter().map(|row| shown(row.0).div_euclid(DAY)).min().unwrap();
        let inputs = rows.iter().zip(2..).map(|(row, line)| {
            let time = Time::from_nanos(shown(row.0) - day * DAY);
            Input::between(time, time, "button").line(line)
        });
        let expected = Scenario::new(inputs).dated(day as i32).time_zone(rows[0].1 * 900, None);
        prop_assert_eq!(parse(file, "").unwrap().scenario, expected);
    }
}

proptest! {
    #![proptest_config(seeded(2_000))]

    #[test]
    fn noise_is_read_or_refused_on_a_line_of_the_file(
        text in noise(),
        template in select(&[
            "@",
            "@\ntime,port\n1,button",
            "time@,port\n1,button",
            "time;port\n@;button",
            "time;port\n2024-05-13 @;button",
            "time;uncertainty;port\n1;@;button",
            "time;port;value\n1;button;@",
        ][..]),
    ) {
        let file = template.replace('@', &text);
        if let Err(error) = parse(&file, "") {
            prop_assert!(error.to_string().contains("log.csv"));
            prop_assert!(error.line().unwrap_or(1) <= file.split(['\n', '\r']).count());
        }
        for flag in ["--until ", "--ordered --offset log=", "--where ", "--port "] {
            let flags = flag.to_owned() + &text.replace("--", "");
            let _ = parse("time,port\n2024-05-13,button", &flags);
        }
    }
}
