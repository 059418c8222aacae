//! VCD, FST and sigrok's `.sr`.

use std::io::{Cursor, Write};

use ffdevs_engine::Value;
use ffdevs_engine::internal::{Places, ScenarioInternals};
use ffdevs_logs::{Log, internal};
use zip::write::SimpleFileOptions;

use super::*;

pub(super) const BENCH: &str = include_str!("captures/bench.vcd");
pub(super) const BENCH_FLAGS: &str =
    "--edges clk=button,twin=reset,count=reset,volts=reset,state=reset";

/// GTKWave's `vcd2fst` made these from `bench.vcd`, with `-4`, `-F`, `-Z` and `-4 -c`.
pub(super) const FSTS: [&[u8]; 4] = [
    include_bytes!("captures/lz4.fst"),
    include_bytes!("captures/fastlz.fst"),
    include_bytes!("captures/zlib.fst"),
    include_bytes!("captures/wrapped.fst"),
];

/// A dump of the one signal `top.a`, whose changes start on line 2.
fn vcd(timescale: &str, changes: &str) -> String {
    format!(
        "$timescale {timescale} $end $scope module top $end $var wire 1 ! a $end $upscope $end \
         $enddefinitions $end\n{changes}\n"
    )
}

pub(super) fn sigrok(settings: &str, chunks: &[(&str, &[u8])]) -> Vec<u8> {
    let metadata = format!("[device 1]\ncapturefile=logic-1\n{}\n", settings.replace(", ", "\n"));
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in
        [("version", &b"2"[..]), ("metadata", metadata.as_bytes())].iter().chain(chunks)
    {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An edge of the signal that is typed as `a`, between two nanoseconds.
fn edge(earliest: i64, latest: i64, level: impl Into<Value>, place: u32) -> Input {
    let input = Input::between(Time::from_nanos(earliest), Time::from_nanos(latest), "button");
    input.value(level).source("log.a").clock("log").line(place)
}

fn until(nanos: i64, edges: impl IntoIterator<Item = Input>) -> Scenario {
    Scenario::new(edges).until(Time::from_nanos(nanos)).ending_with_log()
}

/// The scenario of the edges of `a`. Some note says this.
#[track_caller]
fn edges(file: impl AsRef<[u8]>, says: &str) -> Scenario {
    let table = parse(file, "--edges a=button").unwrap();
    assert!(table.notes.iter().any(|note| note.contains(says)), "{:?}", table.notes);
    assert_eq!(table.warnings, []);
    table.scenario
}

#[test]
fn a_vcd_gives_each_change_with_its_line_and_lasts_to_its_last_time() {
    let file = vcd("10ns", "#0\n$dumpvars 0! $end\n#1\n1!\n#2 1!\n#3\n0 !\n#9");
    assert_eq!(edges(file, "starts at `0`"), until(90, [edge(10, 10, 1, 5), edge(30, 30, 0, 8)]));
}

#[test]
fn buses_are_integers_and_unknown_bits_are_text() {
    let wide = format!("b1{}", "0".repeat(64));
    let levels: [(&str, Value); 10] = [
        ("b0101", 5.into()),
        ("bXXXX", Value::Text("x".into())),
        ("bz", Value::Text("z".into())),
        ("b001x0", Value::Text("b1x0".into())),
        ("b000x", Value::Text("b0x".into())),
        ("b0b11", 3.into()),
        ("bHL", 2.into()),
        (&wide, Value::Text("0x10000000000000000".into())),
        ("r1e3", 1000.0.into()),
        ("sidle", Value::Text("idle".into())),
    ];
    for (written, level) in levels {
        let file = vcd("1 ns", &format!("#0 0!\n#1 {written} !"));
        assert_eq!(edges(file, "1 edge"), Scenario::new([edge(1, 1, level, 3)]));
    }
    edges(vcd("1 ns", "#0 r1.5e-10 !\n#1 r1.5e-100 !\n#2 bx1 !\n#3 bxxx1 !"), "2 edges");
}

#[test]
fn times_finer_than_a_nanosecond_are_widened_and_no_others() {
    let file = vcd("1 ps", "#0 0!\n#1500 1!\n#3000 0!\n#4999");
    let widened = warned(file, "--edges a=button", "doubtful-time", "widened");
    assert_eq!(widened, until(4, [edge(1, 2, 1, 3), edge(3, 3, 0, 4)]));
}

#[test]
fn the_last_level_at_the_first_time_is_the_start_and_later_glitches_are_edges() {
    let file = vcd("1 ns", "#0 x! 0!\n#5 1!\n0!");
    assert_eq!(edges(file, "no width"), Scenario::new([edge(5, 5, 1, 3), edge(5, 5, 0, 4)]));
}

#[test]
fn a_pause_in_dumping_makes_no_edge_and_ends_the_capture() {
    let changes = "#0 0! $dumpoff x! $end\n#10 $dumpon 1! $end\n#12 0!\n#20 $dumpoff x! $end";
    let expected = until(19, [edge(12, 12, 0, 4)]);
    assert_eq!(edges(vcd("1 ns", changes), "no level before 10 ns"), expected);
    let resumed = vcd("1 ns", &format!("{changes}\n#30 $dumpon 1! $end\n#40 0!"));
    assert_eq!(warned(resumed, "--edges a=button", "dropped-rows", "pauses at 20 ns"), expected);
}

#[test]
fn a_signal_goes_by_any_end_of_its_path_that_is_its_own() {
    let file = "$timescale 1ns $end $scope module top $end
        $var wire 1 ! clock $end $var wire 1 ' value $end $var wire 8 # data [7:0] $end $var event 1 e go $end
        $scope module core $end $var wire 1 ! clock $end $var wire 1 % value $end $upscope $end
        $upscope $end $enddefinitions $end #0 0! 0' 0% b0 # #1 1! 1' 1% b11 # #2\n";
    for name in ["clock", "CLOCK", "top.core.clock", "core.value", "top.value", "data", "data[7:0]"]
    {
        let table = parse(file, &format!("--edges {name}=button")).unwrap();
        assert_eq!((table.scenario.len(), table.warnings), (1, vec![]), "{name}");
    }
    assert_eq!(parse(file, "--edges top.data[7:0]:3=button").unwrap().scenario.len(), 1);
    refused(file, "--edges value=button", &["more than once", "`top.value`, `top.core.value`"]);
    refused(file, "--edges ore.value=button", &["not there", "did you mean `top.value`"]);
    refused(file, "--edges go=button", &["Verilog event"]);
    refused(file, "", &["needs `--edges`", "`top.clock`, `top.value`, `top.data[7:0]`"]);
    refused(file, "--edges clock=button --where data=3", &["no rows to drop"]);
}

#[test]
fn a_damaged_vcd_is_refused_at_its_line() {
    let refuse = |file: &str, says: &[&str]| refused(file, "--edges a=button", says);
    refuse(&vcd("1 ns", "#5 0!\n#4"), &["line 3", "before the one above"]);
    refuse(&vcd("1 ns", "#5 0!\n#6.5"), &["line 3", "no whole number"]);
    refuse(&vcd("1 ns", "#5 0!\n1?"), &["line 3", "declares the code `?`"]);
    refuse(&vcd("1 ns", "#5 0!\nb12 !"), &["line 3", "`b12`"]);
    refuse(&vcd("1 ns", "#5 0!\nb1"), &["line 3", "cut short"]);
    refuse(&vcd("1 s", "#0 0!\n#99999999999 1!"), &["292 years"]);
    refuse(&vcd("1 tick", ""), &["line 1", "`$timescale 1 tick`"]);
    refuse("$date today $end\n$var wire 1", &["line 2", "no `$end`"]);
    refuse("$var wire 1 ! a $end $enddefinitions $end", &["no `$timescale`"]);
}

#[test]
fn a_vcd_from_sigrok_has_its_rate() {
    let exported = |rate, timescale, changes| {
        format!("$comment Acquisition with 1/8 channels at {rate} $end {}", vcd(timescale, changes))
    };
    let file = exported("4 MHz", "10 ns", "#0 0!\n#50 1!\n#100");
    assert_eq!(edges(file, "250ns"), until(750, [edge(250, 500, 1, 3).open_start()]));
    // The sample at 83⅓ ns is written as 83 ns, and the one before it is at 41⅔ ns.
    let file = exported("24 MHz", "1 ns", "#0 0!\n#83 1!");
    assert_eq!(edges(file, "rounded up"), Scenario::new([edge(40, 84, 1, 3).open_start()]));
}

#[test]
fn sigrok_chunks_are_read_by_their_numbers() {
    let names: Vec<_> = (1..=11).map(|number| format!("logic-1-{number}")).collect();
    let mut chunks: Vec<_> = names.iter().map(|name| (&**name, &[1, 0, 0, 0][..])).collect();
    chunks[9].1 = &[0, 0, 0, 2];
    chunks.sort();
    let file = sigrok("samplerate=1 MHz, unitsize=2, probe1=other, probe10=a", &chunks);
    let expected =
        [edge(18_000, 19_000, 1, 19), edge(19_000, 20_000, 0, 20)].map(Input::open_start);
    let expected = until(21_000, expected).placed(None, &Places::Samples);
    assert_eq!(edges(file, "`--resolution 1us --stamp ceil`"), expected);
}

#[test]
fn a_period_that_is_no_whole_nanosecond_is_rounded_outward() {
    let mut samples = vec![1; 10_000];
    (samples[0], samples[8_192], samples[9_999]) = (0, 0, 0);
    let file = sigrok("samplerate = 24 MHz, unitsize = 1, probe1 = a", &[("logic-1", &samples)]);
    let expected = [
        (0, 42, 1, 1),
        (341_291, 341_334, 0, 8_192),
        (341_333, 341_375, 1, 8_193),
        (416_583, 416_625, 0, 9_999),
    ];
    let expected =
        expected.map(|(from, to, level, place)| edge(from, to, level, place).open_start());
    assert_eq!(edges(&file, "rounded up"), Scenario::new(expected).placed(None, &Places::Samples));
    let own = parse(&file, "--edges a=button --resolution 1us --stamp floor").unwrap();
    assert!(own.notes.iter().all(|note| !note.contains("sampled at")));
}

#[test]
fn a_sigrok_file_that_cannot_be_read_says_why() {
    let refuse = |file: &[u8], says| refused(file, "--edges a=button", &[says]);
    let (whole, chunk) = ("samplerate=1 kHz, unitsize=1, probe1=a", ("logic-1-1", &[0, 1, 0][..]));
    refuse(&sigrok(whole, &[chunk, ("logic-1-3", &[0])]), "`logic-1-2`: it is missing");
    refuse(&sigrok("unitsize=1, probe1=a", &[chunk]), "no sample rate");
    refuse(&sigrok("samplerate=1 kHz, unitsize=2, probe1=a", &[chunk]), "within a sample");
    refuse(&sigrok("samplerate=1 kHz, unitsize=1, analog9=a", &[chunk]), "analog channel");
    refuse(&sigrok(&format!("{whole}, [device 2]"), &[chunk]), "several devices");
    refuse(&sigrok(whole, &[chunk])[..200], "sigrok file is damaged or cut short");

    // In the archive's list, an entry's checksum is 16 bytes into its line, and its size 24.
    let mut huge = sigrok(whole, &[chunk, ("logic-1-2", &[0])]);
    let line = huge.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
    let mut wrong = huge.clone();
    wrong[line + 16] ^= 1;
    refuse(&wrong, "`logic-1-2`, near sample 4: its checksum");
    huge[line + 24..][..4].copy_from_slice(&(u32::MAX - 1).to_le_bytes());
    refuse(&huge, "limit of 4 GiB");
}

#[cfg(feature = "fst")]
#[test]
fn an_fst_file_has_the_edges_of_the_vcd_that_it_was_made_from() {
    let places = regex::Regex::new(r"line: Some\(\d+\)|\(None, Records\)").unwrap();
    for name in ["clk", "core.clock", "twin", "count", "volts", "state"] {
        let read = |file: &[u8]| {
            let table = parse(file, &format!("--edges {name}=button")).unwrap();
            // One has lines for its places, and the other records.
            let rows = places.replace_all(&format!("{:?}", table.scenario), "").into_owned();
            (rows, table.notes, table.warnings)
        };
        FSTS.into_iter().for_each(|fst| assert_eq!(read(fst), read(BENCH.as_bytes()), "{name}"));
    }
}

#[test]
fn an_fst_file_that_is_cut_anywhere_is_refused() {
    for fst in FSTS {
        (20..fst.len()).for_each(|length| refused(&fst[..length], BENCH_FLAGS, &["FST"]));
    }
}

#[cfg(not(feature = "fst"))]
#[test]
fn without_its_feature_fst_is_refused_by_name() {
    refused(FSTS[0], BENCH_FLAGS, &["feature `fst`"]);
}

#[test]
fn a_survey_offers_the_edges_of_the_busiest_bit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, vcd("1 us", "#0 1!\n#2 0!\n#5 1!\n#6 0!\n#20 1!")).unwrap();
    let survey = internal::survey(&Log::new(file.path(), Options::default())).unwrap();
    assert_eq!((survey.format, survey.rows), ("VCD", 4));
    assert_eq!(survey.options.edges, ["top.a:0=fall,1=rise"]);
    assert_eq!(survey.rule.unwrap(), "from fall to rise, at least 3 us");
}

#[test]
fn a_level_that_never_comes_is_warned_of_with_those_that_do() {
    let dump = vcd("1 ns", "#0 0! #10 1!");
    let warnings = |level| {
        let flags = options(&format!("--edges a:{level}=button"));
        let table = ffdevs_logs::parse("log.vcd", dump.as_bytes(), &model(), &flags).unwrap();
        Vec::from_iter(table.warnings.iter().map(ToString::to_string))
    };
    assert!(
        warnings("b1")[0]
            .contains("never changes to `b1`, which `--edges` names, but it does to `1`")
    );
    assert!(warnings("1").is_empty());
}

#[test]
fn a_table_whose_title_looks_like_the_start_of_a_capture_is_still_a_table() {
    for title in ["$version 3", "$comment exported $end", "base hex"] {
        let text = format!("{title}\ntime,port\n1,button\n");
        let table = ffdevs_logs::parse("log.csv", text.as_bytes(), &model(), &options(""));
        assert_eq!(table.unwrap().scenario.len(), 1, "{title}");
    }
}
