//! How many processes there are, and that none is left.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;

use super::command::Folder;

crate::tests![
    a_wide_tree_keeps_within_the_bound,
    too_few_open_files_slow_the_search_or_stop_it_with_the_reason,
    ctrl_c_reports_what_was_found_and_leaves_nothing,
    nothing_outlives_a_killed_coordinator,
];

pub(crate) fn is_childless() -> bool {
    waitpid(None, Some(WaitPidFlag::WNOHANG)) == Err(Errno::ECHILD)
}

/// The living descendants of this process.
fn descendants() -> BTreeSet<u32> {
    let parents: Vec<(u32, u32)> = fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| {
            let id = entry.ok()?.file_name().to_str()?.parse().ok()?;
            let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
            let mut fields = stat.rsplit_once(") ")?.1.split(' ');
            fields.next().filter(|state| *state != "Z")?;
            Some((id, fields.next()?.parse().ok()?))
        })
        .collect();
    let (mut found, mut open) = (BTreeSet::new(), vec![std::process::id()]);
    while let Some(next) = open.pop() {
        open.extend(
            parents
                .iter()
                .filter(|(id, parent)| *parent == next && found.insert(*id))
                .map(|(id, _)| id),
        );
    }
    found
}

/// Each poke can be early or late, whatever the others are, and nothing merges.
fn wide(pokes: usize) -> Folder {
    let (folder, rows) = (Folder::new(), (1..=pokes).map(|poke| format!("{},1,poke\n", 5 * poke)));
    folder.write("rig.csv", &format!("time,uncertainty,port\n{}", rows.collect::<String>()));
    folder
}

fn a_wide_tree_keeps_within_the_bound() {
    let folder = wide(6);
    let explore = "explore rig.devs rig.csv --until 60 --json --jobs 2 --max-processes 20";
    let (mut child, mut most, mut before) =
        (folder.command(explore, &[]).spawn().unwrap(), 0, BTreeSet::new());
    while child.try_wait().unwrap().is_none() {
        // A look takes time. Those that two looks both see were all alive between them.
        let now = descendants();
        most = most.max(now.intersection(&before).count());
        before = now;
    }
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(output.contains(r#""trajectories": "64""#) && output.contains("true"), "{output}");
    assert!((1..=20).contains(&most), "{most} were alive");
}

fn too_few_open_files_slow_the_search_or_stop_it_with_the_reason() {
    let (folder, explore) = (wide(4), "explore rig.devs rig.csv --until 60 --json");
    let slowed = folder.with_files(14, explore);
    assert_eq!(
        (slowed.status, &slowed.json()["trajectories"]),
        (0, &"16".into()),
        "{}",
        slowed.err
    );
    let stopped = folder.with_files(6, explore);
    assert_eq!((stopped.status, &stopped.json()["limit"]), (3, &"processes".into()));
}

/// The command, in a process group of its own as in a shell, once one of its branches hangs.
fn hanging(folder: &Folder) -> (Child, Pid) {
    let explore = "explore rig.devs rig.csv --until 60 --json --set probe.fault=hang";
    let mut child = folder.command(explore, &[]).process_group(0).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "hanging\n");
    let id = Pid::from_raw(child.id() as i32);
    (child, id)
}

fn ctrl_c_reports_what_was_found_and_leaves_nothing() {
    let folder = Folder::new();
    let (child, group) = hanging(&folder);
    killpg(group, Signal::SIGINT).unwrap();
    let output = child.wait_with_output().unwrap();
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &answer["limit"]), (Some(3), &"interrupted".into()));
    assert!(answer["nodes"].as_u64() >= Some(2) && answer.get("failures").is_none(), "{answer}");
}

fn nothing_outlives_a_killed_coordinator() {
    let folder = Folder::new();
    for kills_group in [false, true] {
        let (mut child, id) = hanging(&folder);
        assert!(descendants().len() >= 4);
        if kills_group { killpg(id, Signal::SIGKILL) } else { kill(id, Signal::SIGKILL) }.unwrap();
        child.wait().unwrap();
        // This process reaps the one orphan, as init would.
        let started = Instant::now();
        while !is_childless() {
            assert!(started.elapsed() < Duration::from_secs(20), "{:?} are left", descendants());
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
