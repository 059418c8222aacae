//! The manual says what the product does.
//!
//! Each page's `console` blocks run in order, in one fresh folder. It is empty for the README, the
//! tutorial and the guides, as a newcomer's is, and holds the ready models for the reference. A
//! command starts with `$ `, goes on while its lines end in `\` or `|`, and is run by `sh`. It must
//! exit with 0, or as a closing `# exits N` says. What follows it is all that it prints, on both
//! streams. There `…` stands for the rest of a line or, alone, for any lines. A block that is
//! marked `devs NAME.devs`, `toml NAME.toml` or `log NAME.log` is in the folder too, under that name.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use super::{Folder, assert_has, has_dot};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &str) -> String {
    fs::read_to_string(in_project(path)).unwrap()
}

fn pages() -> Vec<String> {
    let paths = ["docs", "docs/guides"].into_iter().flat_map(|folder| {
        let entries = fs::read_dir(in_project(folder)).unwrap();
        entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
    });
    paths.filter(|path| path.ends_with(".md")).chain(["README.md".to_owned()]).collect()
}

/// The mark and the text of each block.
fn fenced(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    fenced(page).filter(|(mark, _)| *mark == language).map(|(_, text)| text).collect()
}

/// The commands of a block, each with the lines that it should print.
fn commands(block: &str) -> Vec<(String, Vec<&str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for line in block.lines() {
        match (commands.last_mut(), line.strip_prefix("$ ")) {
            (Some((command, _)), _) if command.ends_with(['\\', '|']) => {
                command.extend(["\n", line]);
            }
            (_, Some(command)) => commands.push((command.to_owned(), Vec::new())),
            (Some((_, printed)), None) => printed.push(line),
            (None, None) => panic!("a console block starts with `$ `, not with: {line}"),
        }
    }
    commands
}

fn agree(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["…", rest @ ..], _) => (0..=printed.len()).any(|skip| agree(rest, &printed[skip..])),
        ([one, shown @ ..], [other, printed @ ..]) => {
            one.strip_suffix('…').map_or(one == other, |start| other.starts_with(start))
                && agree(shown, printed)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

/// What is wrong with an example, if anything is.
fn fault(folder: &Folder, command: &str, shown: &[&str]) -> Option<String> {
    let ours = Path::new(env!("CARGO_BIN_EXE_ffdevs")).parent().unwrap().to_owned();
    let others = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([ours].into_iter().chain(env::split_paths(&others))).unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1\n{command}")])
        .current_dir(folder.path(""))
        .env("PATH", path)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let status = command.rsplit_once("# exits ").map_or(0, |(_, status)| status.parse().unwrap());
    let printed = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<_> = printed.trim_end().lines().map(str::trim_end).collect();
    (output.status.code() != Some(status) || !agree(shown, &lines))
        .then(|| format!("$ {command}\n{printed}({})", output.status))
}

#[test]
#[cfg(unix)]
fn the_commands_in_the_manual_print_what_it_shows() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in pages() {
        let (text, folder) = (read(&page), Folder::new());
        if ["README.md", "docs/tutorial.md", "docs/guides/"].iter().any(|it| page.starts_with(it)) {
            for entry in fs::read_dir(folder.path("")).unwrap() {
                fs::remove_file(entry.unwrap().path()).unwrap();
            }
        }
        for (mark, model) in fenced(&text) {
            let name = ["devs ", "toml ", "log "].iter().find_map(|kind| mark.strip_prefix(kind));
            name.into_iter().for_each(|name| folder.write(name, model));
        }
        for (command, shown) in blocks(&text, "console").into_iter().flat_map(commands) {
            let draws = [".svg", ".png", ".pdf", ".html", "case-study"];
            if draws.iter().any(|it| command.contains(it)) && !has_dot(&format!("`{command}`")) {
                continue;
            }
            count += 1;
            faults.extend(fault(&folder, &command, &shown).map(|it| format!("In {page}:\n{it}")));
        }
    }
    assert!(
        count > 0 && faults.is_empty(),
        "these differ from the manual:\n\n{}",
        faults.join("\n\n")
    );
}

#[test]
#[cfg(unix)]
fn an_example_with_other_lines_or_another_status_is_a_fault() {
    let folder = Folder::new();
    let is_right = |block| {
        commands(block).iter().all(|(command, shown)| fault(&folder, command, shown).is_none())
    };
    assert!(is_right("$ echo one; \\\n  echo two; echo three; false # exits 1\n…\nthr…"));
    for wrong in ["$ echo one", "$ echo one\ntwo", "$ echo one\n…\none\none", "$ false"] {
        assert!(!is_right(wrong), "{wrong}");
    }
}

#[test]
fn the_rust_in_the_manual_is_from_files_that_are_compiled() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let sources = [
        "engine/examples/watchdog.rs",
        "tests/product/api/manual.rs",
        "examples/study.rs",
        "engine/examples/oven.rs",
    ]
    .map(read);
    let page = read("docs/rust.md");
    let shown = blocks(&page, "rust");
    assert_eq!(shown[0], sources[0].trim_end());
    for block in shown {
        assert!(sources.iter().any(|it| squeezed(it).contains(&squeezed(block))), "{block}");
    }
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let lines = page.split("\n```").step_by(2).flat_map(str::lines);
    let headings = lines.filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    let is_kept = |it: &char| it.is_alphanumeric() || "-_".contains(*it);
    headings
        .map(|(_, title)| title.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect())
        .collect()
}

#[test]
fn every_page_is_listed_and_no_link_is_broken() {
    let (readme, reference) = (read("README.md"), read("docs/reference.md"));
    for page in pages() {
        if let Some(name) = page.strip_prefix("docs/") {
            assert!(
                readme.contains(&format!("]({page})")) || reference.contains(&format!("]({name})")),
                "{page} is not listed"
            );
        }
        let text = read(&page);
        let prose = text.split('`').step_by(2).collect::<String>();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let link = link.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let here = in_project(&page);
            let target = if file.is_empty() { here } else { here.with_file_name(file) };
            assert!(target.exists(), "{page} links to {file}");
            if !anchor.is_empty() {
                let anchors = anchors(&fs::read_to_string(target).unwrap());
                assert!(anchors.iter().any(|it| it == anchor), "{page} links to {link}");
            }
        }
    }
}

#[test]
fn the_help_of_check_opens_with_the_flags_that_most_people_need() {
    let help = Folder::new().run("check -h", 0).out;
    let first = help.split("\n\n").find(|part| part.starts_with("Options:")).unwrap();
    let flags =
        first.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    let names: Vec<_> =
        flags.filter_map(|line| line.split(' ').find_map(|word| word.strip_prefix("--"))).collect();
    assert_eq!(
        names.join(" "),
        "rule never time match uncertainty resolution stamp group-by each output help"
    );
}

#[test]
fn every_command_has_a_man_page_with_its_flags_and_examples() {
    let folder = Folder::new();
    folder.run("man -o man1", 0);
    let page = |name: &str| fs::read_to_string(folder.path(&format!("man1/{name}.1"))).unwrap();
    let help = folder.run("--help", 0).out;
    let commands = help.split("\n\n").find(|part| part.starts_with("Commands:")).unwrap();
    let names = commands.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    for name in names.filter(|name| !["", "help"].contains(name)) {
        assert_has(&page(&format!("ffdevs-{name}")), &[&format!(".TH ffdevs-{name} 1")]);
    }
    assert_eq!(folder.run("man", 0).out, page("ffdevs"));
    let check = folder.run("man check", 0).out;
    assert_eq!(check, page("ffdevs-check"));
    assert_has(&check, &[r"\-\-max\-nodes", r"ffdevs check light.csv \-\-rule \(aqafter button"]);
    assert_has(&folder.run("man chekc", 2).err, &["no command `chekc`"]);
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert_has(
            &folder.run(&format!("completions {shell}"), 0).out,
            &["case-study", "max-nodes"],
        );
    }
    assert_has(&folder.run("completions dos", 2).err, &["bash"]);
}
