//! Files as people save them, the limits on them, and text that is no model at all.

use std::fmt::Write;

use ffdevs_engine::Model;
use ffdevs_models::language::{compile, load};
use ffdevs_models::{Diagnostic, examples};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const DOOR: &str = "# Tür\natomic Tür {\n  in öffnen\n  state zu { after 5 s -> zu }\n}\n";

fn load_bytes(bytes: &[u8]) -> Result<Model, Diagnostic> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    load(file.path(), &[])
}

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Compiles on a stack of the size that threads have by default.
fn on_a_thread(text: String) -> Result<Model, Diagnostic> {
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    thread.spawn(move || compile("m.devs", &text, &[])).unwrap().join().unwrap()
}

/// `levels` coupled models, one inside the other, each with these parts.
fn nested(levels: usize, parts: &[&str]) -> String {
    let mut text = "atomic L0 { in x state a {} }\n".to_owned();
    for level in 1..=levels {
        let parts = parts.iter().map(|part| format!("part {part} = L{} x -> {part}.x ", level - 1));
        writeln!(text, "coupled L{level} {{ in x {} }}", parts.collect::<String>()).unwrap();
    }
    text
}

#[test]
fn every_way_of_saving_gives_the_same_names() {
    let marked = format!("\u{feff}{DOOR}");
    for bytes in [
        DOOR.into(),
        marked.clone().into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        DOOR.chars().map(|letter| letter as u8).collect(),
        [b"# \x93old\x94 \xb1 1 s\n", DOOR.as_bytes()].concat(),
        DOOR.replace('\n', "\r\n").into(),
        DOOR.replace('\n', "\r").into(),
        DOOR.replace(' ', "\t").into(),
        DOOR.replace(' ', "\u{a0}").into(),
    ] {
        let model = load_bytes(&bytes).unwrap();
        assert_eq!((model.name(), model.inputs().next()), ("Tür", Some("öffnen")));
    }
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        let text = DOOR.replace("-> zu", "-> auf").replace('\n', end);
        assert_eq!(compile("m.devs", &text, &[]).unwrap_err().line(), Some(4));
    }
}

#[test]
fn what_is_not_text_is_refused() {
    for bytes in [b"PK\x03\x04\0\0".to_vec(), utf_16(DOOR, u16::to_le_bytes)] {
        assert!(load_bytes(&bytes).unwrap_err().to_string().contains("in UTF-8"));
    }
}

#[test]
fn a_missing_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let error = load(&folder.path().join("absent.devs"), &[]).unwrap_err();
    assert!(error.to_string().contains("absent.devs: cannot read the model"), "{error}");
}

#[test]
#[cfg(unix)]
fn a_file_without_end_is_refused() {
    let error = load("/dev/zero".as_ref(), &[]).unwrap_err();
    assert_eq!(error.cause(), "the model is larger than the limit of 32 MiB");
}

#[test]
fn expressions_work_up_to_their_limit_and_are_refused_past_it() {
    let shapes = [("(", "1", ")"), ("", "1", "+1"), ("not ", "true", ""), ("-", "p", "")];
    for (before, core, after) in shapes {
        let model = |depth| {
            let value = [before.repeat(depth), core.to_owned(), after.repeat(depth)].concat();
            on_a_thread(format!("atomic A(p = 1) {{ var v = {value} state a {{}} }}"))
        };
        assert_eq!(model(250).unwrap().name(), "A");
        for depth in [251, 50_000] {
            assert!(model(depth).unwrap_err().cause().contains("more than 250 operators"));
        }
    }
}

#[test]
fn hierarchies_work_up_to_their_limit_and_are_refused_past_it() {
    let model = on_a_thread(nested(2000, &["p"])).unwrap();
    assert_eq!(model.parts().collect::<Vec<_>>(), [["p"; 2000].join(".")]);
    let error = on_a_thread(nested(2001, &["p"])).unwrap_err();
    assert!(error.cause().contains("more than 2000 levels"));
}

#[test]
fn a_deep_model_that_is_refused_half_built_is_dropped_safely() {
    let top = "coupled Top { part deep = L1998 part bad = Bad } \
               atomic Bad { var v = 1 / 0 state a {} } coupled Last { part top = Top }";
    let error = on_a_thread(nested(1998, &["p"]) + top).unwrap_err();
    assert_eq!(error.cause(), "division by zero, in the part `top.bad`");
}

#[test]
fn a_short_file_that_unfolds_into_too_much_is_refused() {
    let error = on_a_thread(nested(100, &["a", "b"])).unwrap_err();
    assert!(error.cause().contains("more than 1000000 parts"));
    let long_names = nested(18, &["a", "b"]).replace('x', &"x".repeat(1000));
    assert!(on_a_thread(long_names).unwrap_err().cause().contains("more than 250 MB"));
}

#[test]
fn twenty_thousand_names_of_each_sort_load() {
    let each = |item: fn(usize) -> String| (0..20_000).map(item).collect::<String>();
    let states = each(|n| format!("var v{n} = {n} state s{n} {{ on x -> s{n} {{ v{n} = 0 }} }}\n"));
    let parts = each(|n| format!("part p{n} = Small x -> p{n}.x\n"));
    let text = format!(
        "atomic Large {{ in x {states} }} atomic Small {{ in x state a {{}} }}
         coupled C {{ in x part large = Large {parts} }}"
    );
    assert_eq!(on_a_thread(text).unwrap().parts().len(), 20_001);
}

const PIECES: [&str; 24] = [
    "",
    " ",
    "\n",
    "\r",
    "{",
    "}",
    "(",
    ")",
    "[",
    "-",
    "->",
    ".",
    "\"",
    "#",
    "é",
    "\u{feff}",
    "\0",
    " elapsed ",
    " not ",
    " / 0 ",
    "9999999999",
    "e9",
    " else ",
    " stay ",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_text_is_compiled_or_refused_without_a_panic(
        example in any::<Index>(),
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, select(&PIECES[..])), 0..4),
        cut in prop::option::weighted(0.2, any::<Index>()),
    ) {
        let mut text: Vec<char> = example.get(examples::all()).model().chars().collect();
        for (place, length, piece) in edits {
            let start = place.index(text.len());
            text.splice(start..text.len().min(start + length), piece.chars());
        }
        text.truncate(cut.map_or(text.len(), |cut| cut.index(text.len())));
        if let Err(error) = compile("m.devs", &String::from_iter(text), &[]) {
            prop_assert!(error.to_string().contains("m.devs"));
        }
    }
}
