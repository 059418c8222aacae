//! What pictures hold, in DOT and as Graphviz draws them.

use super::*;

fn boxes(dot: &str) -> usize {
    dot.lines()
        .filter(|line| line.trim_start().starts_with("run") && !line.contains(" -> "))
        .count()
}

#[test]
fn a_small_tree_has_a_box_for_each_run_of_steps_and_conditions_on_its_edges() {
    let folder = Folder::new();
    folder.run("explore light.devs light.csv --until 120 -o tree.dot", 0);
    let dot = folder.read("tree.dot");
    assert_eq!(boxes(&dot), 4);
    assert_eq!(
        dot.lines().filter(|line| line.contains(" -> ") && line.contains(">if ")).count(),
        3
    );
    if has_dot("drawing each kind of image") {
        folder.run("explore light.devs light.csv --until 120 -o t.svg -o t.png -o t.PDF", 0);
        for (name, magic) in [("t.svg", &b"<?xml"[..]), ("t.png", b"\x89PNG"), ("t.PDF", b"%PDF")] {
            assert!(fs::read(folder.path(name)).unwrap().starts_with(magic), "{name}");
        }
    }
}

#[test]
fn a_large_tree_is_drawn_merged_unless_the_tree_is_asked_for() {
    let folder = Folder::new();
    folder.write("presses.csv", crate::presses::table(300));
    folder.run("explore light.devs presses.csv -o graph.dot", 0);
    folder.run("explore light.devs presses.csv -o tree.dot --view tree", 0);
    let (graph, tree) = (folder.read("graph.dot"), folder.read("tree.dot"));
    assert!(graph.contains("Branches join") && !graph.contains("not drawn"));
    assert!(
        !tree.contains("Branches join")
            && tree.contains("Only some of the earliest steps are drawn")
    );
    assert_eq!(tree.matches(" -> ").count() + 1, boxes(&tree));
}

#[test]
fn hundreds_of_alternatives_are_folded_and_none_is_lost_from_the_count() {
    let folder = Folder::new();
    folder.write("sink.devs", "atomic Sink { in x state idle {} }");
    folder.write("crowd.csv", "earliest,latest,port\n".to_owned() + &"1,2,x\n".repeat(8));
    let text = folder.run("explore sink.devs crowd.csv -o crowd.dot", 0).out;
    assert!(text.starts_with("545835 trajectories") && text.lines().count() < 150, "{text}");
    let folded =
        text.lines().filter_map(|line| line.strip_suffix(" from here")?.split(' ').rev().nth(1));
    let (folded, dot) =
        (folded.map(|count| count.parse::<u64>().unwrap()).sum::<u64>(), folder.read("crowd.dot"));
    assert_eq!(folded, 545_835, "{text}");
    assert!(boxes(&dot) < 150 && dot.contains("Only some of the earliest steps are drawn"));
}

#[test]
fn text_from_a_log_stays_text() {
    let folder = Folder::new();
    folder.write("sink.devs", "atomic Sink { in x state idle {} }");
    let long = "w".repeat(100_000);
    // Each value, and how SVG writes the quoted text that the picture shows for it.
    let values = [
        ("<B>bold</B>", "&lt;B&gt;bold&lt;/B&gt;"),
        ("a & b &amp; c", "a &amp; b &amp;amp; c"),
        (r"\N\G", r"\\N\\G"),
        ("]]>", "]]&gt;"),
        ("\">]; evil", r"\&quot;&gt;]; evil"),
        ("one\ntwo\u{1b}", r"one\ntwo\u{1b}"),
        ("Zürich", "Zürich"),
        (&long, "www…"),
    ];
    let rows = (1..)
        .zip(values)
        .map(|(time, (value, _))| format!("{time},x,\"{}\"\n", value.replace('"', "\"\"")));
    folder.write("odd.csv", "time,port,value\n".to_owned() + &rows.collect::<String>());

    let text = folder.run("explore sink.devs odd.csv -o odd.dot", 0).out;
    assert_eq!(text.lines().count(), 3 + values.len());
    assert!(!text.contains('\u{1b}'));
    let dot = folder.read("odd.dot");
    assert!(boxes(&dot) == 1 && dot.len() < 10_000, "{dot}");
    assert!(!dot.contains("<B>bold") && !dot.contains("]]>") && !dot.contains("]; evil"), "{dot}");
    if has_dot("odd text in SVG") {
        folder.run("explore sink.devs odd.csv -o odd.svg", 0);
        assert_has(&folder.read("odd.svg"), &values.map(|(_, shown)| shown));
    }
}
