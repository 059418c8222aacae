//! Each top-level module of a crate says which others it may import, and imports no other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const CRATES: [&str; 8] = [
    "intervals/src",
    "trees/src",
    "engine/src",
    "logs/src",
    "models/src",
    "src",
    "cli",
    "python/src",
];

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// The Rust files at or below a path.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter(path.extension().filter(|it| *it == "rs").map(|_| path.to_owned()))
        }
    }
}

/// A file's text without its comments and without its own tests.
fn code(text: &str) -> String {
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The names at the crate's root that the code names, in `use` lines or elsewhere. Its module is
/// so many levels below that root.
fn imports(code: &str, depth: usize) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for root in ["crate::".to_owned(), "super::".repeat(depth)] {
        for (place, _) in code.match_indices(&root) {
            let rest = &code[place + root.len()..];
            let (mut level, mut starts) = (0, vec![0]);
            // In `crate::{a::{b, c}, d}`, a name follows the first brace and each comma within it alone.
            for (place, c) in rest.char_indices().take_while(|_| rest.starts_with('{')) {
                level += i32::from(c == '{') - i32::from(c == '}');
                starts.extend((place == 0 || (c == ',' && level == 1)).then_some(place + 1));
                if level == 0 {
                    break;
                }
            }
            let word = |start: usize| {
                let chars = rest[start..].trim_start().chars();
                chars
                    .take_while(|&c| c.is_alphanumeric() || c == '_' || c == '*')
                    .collect::<String>()
            };
            names.extend(starts.into_iter().map(word).filter(|name| !name.is_empty()));
        }
    }
    names
}

/// Each top-level module, with those that its first lines say it may import.
fn layers(root: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let tops = fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path());
    let tops = tops.filter(|path| !path.ends_with("lib.rs") && !path.ends_with("main.rs"));
    let layer = |path: PathBuf| {
        let head = if path.is_dir() { path.join("mod.rs") } else { path.clone() };
        let text = fs::read_to_string(&head).unwrap();
        let line = text.lines().find_map(|line| line.strip_prefix("//! May import: "));
        let line = line.unwrap_or_else(|| panic!("{} says not what it may import", head.display()));
        let allowed = line.split('`').skip(1).step_by(2).map(str::to_owned).collect();
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), allowed)
    };
    tops.map(layer).collect()
}

#[test]
fn no_import_runs_against_the_stated_order() {
    let mut faults = Vec::new();
    for root in CRATES.map(folder) {
        let layers = layers(&root);
        for file in sources(&root) {
            let module = file.strip_prefix(&root).unwrap().with_extension("");
            let top = module.iter().next().unwrap().to_str().unwrap();
            let Some(allowed) = layers.get(top) else { continue };
            let depth = module.iter().filter(|name| *name != "mod").count();
            let names = imports(&code(&fs::read_to_string(&file).unwrap()), depth);
            let stray = names.into_iter().filter(|name| name != top && !allowed.contains(name));
            faults.extend(stray.map(|name| format!("{} imports {name}", file.display())));
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn the_stated_order_has_no_cycle() {
    for root in CRATES.map(folder) {
        let mut left = layers(&root);
        let mut placed = BTreeSet::new();
        while let Some(name) = left.keys().find(|name| left[*name].is_subset(&placed)).cloned() {
            left.remove(&name);
            placed.insert(name);
        }
        assert!(left.is_empty(), "in {}, these have no order: {left:?}", root.display());
    }
}

#[test]
fn the_command_imports_the_root_library_alone() {
    let names_a_crate =
        |file: &PathBuf| code(&fs::read_to_string(file).unwrap()).contains("ffdevs_");
    let files = sources(&folder("cli"));
    assert!(files.len() > 20);
    assert_eq!(Vec::from_iter(files.into_iter().filter(names_a_crate)), Vec::<PathBuf>::new());
}

#[test]
fn every_form_of_import_is_seen() {
    let text = "use crate::{a::{b, c}, d};\nuse super::super::e;\nuse super::f;\n// crate::g\nfn h() { crate::I::j() }";
    assert_eq!(Vec::from_iter(imports(&code(text), 2)), ["I", "a", "d", "e"]);
}
