use super::*;

const CODECS: [&[u8]; 6] = [
    include_bytes!("none.parquet"),
    include_bytes!("snappy.parquet"),
    include_bytes!("gzip.parquet"),
    include_bytes!("zstd.parquet"),
    include_bytes!("lz4.parquet"),
    include_bytes!("brotli.parquet"),
];
const DELTAS: &[u8] = include_bytes!("deltas.parquet");
const TYPES: &[u8] = include_bytes!("types.parquet");
const STAMPS: &[u8] = include_bytes!("stamps.parquet");
const INT96: &[u8] = include_bytes!("int96.parquet");

fn with_footer(pages: &[u8], footer: &[u8]) -> Vec<u8> {
    [pages, footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat()
}

/// A file of 777 rows, whose footer has this number in the place of each 777.
fn claiming(rows: u64) -> Vec<u8> {
    let file = include_bytes!("777.parquet");
    let (rest, size) = file[..file.len() - 4].split_last_chunk().unwrap();
    let (pages, mut old) = rest.split_at(rest.len() - u32::from_le_bytes(*size) as usize);
    let mut footer = Vec::new();
    while !old.is_empty() {
        if let Some(after) = old.strip_prefix(b"\x92\x0c") {
            footer.extend((0..8).map(|place| ((2 * rows) >> (7 * place)) as u8 | 0x80).chain([0]));
            old = after;
        }
        footer.extend(old.split_off_first());
    }
    with_footer(pages, &footer)
}

#[test]
fn every_codec_gives_the_same_records_counted_across_row_groups() {
    for file in CODECS {
        assert_inputs(read(file, ""), &[exact(1_000, 1), exact(2_500, 2), exact(4_000, 3)]);
    }
}

#[test]
fn a_null_is_an_empty_cell_among_delta_encoded_texts() {
    let table = parse(DELTAS, "--where value=abd --value").unwrap();
    assert_inputs(table.scenario, &[exact(4_000, 3)]);
}

#[test]
fn each_type_is_written_with_all_its_digits() {
    for (column, text) in [
        ("local", "2024-05-13T15:02:26.123456789"),
        ("zoned", "2024-05-13T15:02:26.123Z"),
        ("early", "1969-12-31T23:59:59.999999"),
        ("day", "2024-05-13"),
        ("hour", "15:02:26.5"),
        ("waited", "1500 ms"),
        ("inner.took", "7 ns"),
        ("small", "-0.05"),
        ("wide", "-12345678901234567890.123456789"),
        ("unsigned", "18446744073709551615"),
        ("single", "1715612544.0"),
        ("double", "0.30000000000000004"),
        ("truth", "true"),
        ("bytes", "0x00ff"),
    ] {
        assert_cell(TYPES, "--time inner.n", column, text);
    }
}

#[test]
fn a_duration_has_the_unit_that_only_the_arrow_schema_gives() {
    assert_inputs(parse(TYPES, "--time waited").unwrap().scenario, &[exact(1_500, 1)]);
}

#[test]
fn a_sole_timestamp_is_the_time_and_of_several_none_is() {
    let noon = Time::from_nanos(54_146_123_456_789);
    let press = [Input::between(noon, noon, "button").line(1)];
    assert_inputs(noted(STAMPS, "", "the times are in `seen`"), &press);
    assert_inputs(read(STAMPS, "--time seen"), &press);
    assert_inputs(noted(INT96, "--time seen", "state no zone"), &press);
    refused(TYPES, "", &["no column `time`"]);
    refused(TYPES, "--time endless", &["`endless`", "of Unix time"]);
}

#[test]
fn a_list_is_refused_if_it_is_used() {
    refused(TYPES, "--time local --value tags", &["`tags` holds lists"]);
}

#[test]
fn an_unused_column_of_units_still_raises_its_doubt() {
    let table = parse(include_bytes!("units.parquet"), "").unwrap();
    assert!(
        table.warnings.iter().any(|it| it.message().contains("`unit`")),
        "{:?}",
        table.warnings
    );
}

#[test]
fn damage_matters_only_in_a_column_that_is_used() {
    let mut file = TYPES.to_vec();
    let page = file.windows(8).position(|it| it == (0.1_f64 + 0.2).to_le_bytes()).unwrap();
    file[page - 8..page].fill(0xff);
    parse(&file, "--time local").unwrap();
    refused(&file, "--time local --value double", &["`double`", "damaged"]);
}

#[test]
fn a_wrong_checksum_is_refused() {
    let mut file = CODECS[0].to_vec();
    let value = file.windows(8).position(|it| it == 4_f64.to_le_bytes()).unwrap();
    file[value] ^= 1;
    refused(file, "", &[" 3: ", "`time`", "checksum"]);
}

#[test]
fn a_cut_anywhere_is_refused() {
    for end in 5..STAMPS.len() {
        refused(&STAMPS[..end], "", &["cut short", &format!("byte {end}")]);
    }
}

#[test]
fn a_false_count_of_rows_is_refused() {
    assert_eq!(parse(claiming(777), "").unwrap().scenario.len(), 777);
    refused(claiming(5_000_000_000), "", &["5000000000 rows", "limit"]);
    for rows in [776, 778, 100_000_000] {
        refused(claiming(rows), "", &["damaged", "as many rows"]);
    }
}

#[test]
fn a_schema_that_would_overflow_the_stack_is_refused() {
    // A list of 16,384 fields, each with the name `a` and one child.
    let fields = b"\x48\x01a\x15\x02\0".repeat(16_384);
    let footer = [b"\x15\x02\x19\xfc\x80\x80\x01", &fields[..], b"\0"].concat();
    refused(with_footer(b"PAR1", &footer), "", &["footer", "nested"]);
}

#[test]
fn damage_causes_no_panic() {
    for file in CODECS.into_iter().chain([DELTAS, INT96]) {
        survives_damage(file, "");
    }
    survives_damage(TYPES, "--time waited --value wide --source bytes");
}
