//! Models that are made of several files.

use std::fs;

use ffdevs_engine::{Scenario, Time, explore};
use ffdevs_models::language::load;

use super::{at, graph, outcome, refused};

/// Loads the first file, and gives what its model sends, or else the refusal.
fn run(files: &[(&str, &str)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let scenario = Scenario::new(Vec::new()).until(Time::from_secs(1));
    let said = match load(&folder.path().join(files[0].0), &[]) {
        Ok(model) => outcome(&explore(&model, &scenario).unwrap()),
        Err(error) => error.to_string(),
    };
    said.replace(folder.path().to_str().unwrap(), "").replace('\\', "/")
}

const ONE: &str = "atomic A(d = 1) { out y state a { after 1 s -> a { y ! 1 / d } } }";
const TWO: &str = "atomic A { out y state a { after 1 s -> a { y ! 2 } } }";

fn top(imports: &str, part: &str) -> String {
    format!("{imports}\ncoupled Top {{ out y part a = {part} a.y -> y }}")
}

#[test]
fn a_path_starts_from_the_importing_file_and_a_cycle_does_no_harm() {
    let middle = "import \"one.devs\" import \"../m.devs\" import \"./middle.devs\"
                  coupled B { out y part a = A a.y -> y }";
    let main = top("import \"lib/middle.devs\" import \"lib/../lib/middle.devs\"", "B");
    assert_eq!(run(&[("m.devs", &main), ("lib/middle.devs", middle), ("lib/one.devs", ONE)]), "1");
}

#[test]
fn a_files_own_model_comes_first_and_two_imported_ones_are_refused() {
    let imports = "import \"one.devs\" import \"two.devs\"";
    let run = |main: &str| run(&[("m.devs", main), ("one.devs", ONE), ("two.devs", TWO)]);
    assert_eq!(run(&top(&format!("import \"one.devs\" {TWO}"), "A")), "2");
    assert!(run(&top(imports, "A")).contains("both /one.devs and /two.devs have a model `A`"));
}

#[test]
fn a_message_names_the_file_that_is_at_fault() {
    let run = |part, one: &str| {
        run(&[("m.devs", &top("import \"lib/one.devs\"", part)), ("lib/one.devs", one)])
    };
    assert_eq!(run("A(d = 0)", ONE), "division by zero (/lib/one.devs, line 1)");
    assert!(run("A(d = 1 / 0)", ONE).contains("--> /m.devs:2:"));
    assert!(run("A", &ONE.replace("-> a", "-> b")).contains("--> /lib/one.devs:1:"));
    assert!(run("A", &ONE.replace("1 s", "-d * 1 s")).contains("--> /lib/one.devs:1:"));
    assert!(run("A", &format!("import \"no.devs\" {ONE}")).contains("cannot import /lib/no.devs"));
    assert!(run("A", &format!("import \".\" {ONE}")).contains("no plain file"));
}

#[test]
fn a_ready_model_is_imported_by_name() {
    let text = "import ready \"processor\"
        coupled C { in x out y part p = Processor x -> p.job p.done -> y }";
    assert_eq!(outcome(&graph(text, &[], &[at(1, "x")])), "1");
    refused(&text.replace("\"processor", "\"procesor"), &[], "did you mean `processor`?");
    refused(&text.replace("ready", ""), &[], "cannot import a file");
    refused("coupled C {} import ready \"light\"", &[], "move it to the top");
}
