use super::*;

const PRESSES: &[u8] = include_bytes!("presses.csv.zst");

/// A frame with one block that is stored as it is.
fn frame(text: &str) -> Vec<u8> {
    let block = (text.len() as u32) << 3 | 1;
    [b"\x28\xb5\x2f\xfd\0\0", &block.to_le_bytes()[..3], text.as_bytes()].concat()
}

#[test]
fn all_frames_are_read_and_skippable_ones_skipped() {
    let skippable = b"\x50\x2a\x4d\x18\x02\0\0\0ab";
    let file = [skippable, PRESSES, skippable, &frame("2,button\n"), &[0; 9]].concat();
    let presses = (2..22).map(|line| exact(1_000, line)).chain([exact(2_000, 22)]);
    assert_eq!(parse(file, "").unwrap().scenario, Scenario::new(presses));
}

#[test]
fn a_cut_anywhere_is_refused() {
    for end in 4..PRESSES.len() {
        refused(&PRESSES[..end], "", &["log.csv", "zstd", "byte 0", "cut short"]);
    }
    refused([PRESSES, b"more"].concat(), "", &[&format!("byte {}", PRESSES.len())]);
}

#[test]
fn a_wrong_checksum_is_refused() {
    let mut file = PRESSES.to_vec();
    *file.last_mut().unwrap() ^= 1;
    refused(file, "", &["checksum"]);
}

#[test]
fn a_huge_window_is_refused_with_a_remedy() {
    refused(b"\x28\xb5\x2f\xfd\0\xa8\x01\0\0", "", &["window", "--long=31"]);
}

#[test]
fn damage_causes_no_panic() {
    survives_damage(PRESSES, "");
}
