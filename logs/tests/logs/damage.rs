//! Captures and CAN logs with some bytes changed are read or refused, and never panic.

use super::*;

/// `FFDEVS_MUTATIONS=100000` tries more.
fn mutate(file: &[u8], flags: &str) {
    let count = std::env::var("FFDEVS_MUTATIONS").map_or(300, |count| count.parse().unwrap());
    for seed in 0..count {
        let (mut random, mut file) = (fastrand::Rng::with_seed(seed), file.to_vec());
        for _ in 0..random.usize(1..4) {
            let (place, other) = (random.usize(..file.len()), random.usize(..file.len()));
            match random.u8(..6) {
                0 => file[place] = random.u8(..),
                1 => file[place] ^= 1 << random.u8(..8),
                2 => file[place] = file[other],
                3 => file[place..].iter_mut().take(random.usize(1..9)).for_each(|it| *it = 255),
                4 => file.insert(place, file[other]),
                _ => drop(file.remove(place)),
            }
        }
        if let Err(error) = parse(&file, flags) {
            assert!(error.to_string().starts_with("error"), "seed {seed}");
        }
    }
}

#[test]
fn of_vcd() {
    mutate(captures::BENCH.as_bytes(), captures::BENCH_FLAGS);
}

#[test]
fn of_fst() {
    captures::FSTS.into_iter().for_each(|file| mutate(file, captures::BENCH_FLAGS));
}

#[test]
fn of_sigrok() {
    let chunks = [("logic-1-1", &[0, 1, 1, 0][..]), ("logic-1-2", &[1; 64])];
    mutate(
        &captures::sigrok("samplerate=3 MHz, unitsize=2, probe1=a", &chunks),
        "--edges a=button",
    );
}

#[test]
fn of_can() {
    for file in [can::LOG, can::SCREEN, can::ASC] {
        mutate(file.as_bytes(), "--port kind:data=button --value data");
    }
}
