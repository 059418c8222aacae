//! The manual says what the product does.
//!
//! Each page's `console` blocks run in order, in one fresh folder that holds the ready models. A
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
    let names = fs::read_dir(in_project("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| format!("docs/{}", name.display()));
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

#[test]
fn the_readme_lists_every_page_and_no_link_is_broken() {
    let readme = read("README.md");
    for page in pages() {
        assert!(
            page == "README.md" || readme.contains(&format!("]({page})")),
            "{page} is not listed"
        );
        let text = read(&page);
        let prose = text.split('`').step_by(2).collect::<String>();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let file = link.split([')', '#']).next().unwrap();
            assert!(in_project(&page).with_file_name(file).exists(), "{page} links to {file}");
        }
    }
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
