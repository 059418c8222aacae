//! Runs, written for other programs.

use ffdevs_engine::{Model, Scenario, Trajectory, explore, simulate};
use ffdevs_models::internal::export;
use ffdevs_models::{language, table};

use crate::options;

const ECHO: &str = "atomic Echo { in in out out var last = 0
    state idle { on in(x) -> busy { last = x } }
    state busy { after 1 s -> idle { out ! last } } }";

fn loaded(model: &str, rows: &str) -> (Model, Scenario) {
    let model = language::compile("echo.devs", model, &[]).unwrap();
    let table = table::parse("in", rows.as_bytes(), &model, &options("--until 2h")).unwrap();
    (model, table.scenario)
}

fn run(model: &str, rows: &str) -> (Model, Trajectory) {
    let (model, scenario) = loaded(model, rows);
    let run = simulate(&model, &scenario).unwrap();
    (model, run)
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn a_cdpp_out_file_has_a_line_for_each_output() {
    let (_, whole) = run(ECHO, "00:00:00:15 in 7\n00:60:150:0 in -2\n");
    assert_eq!(
        written(|out| export::cdpp(&whole, out)),
        "00:00:01:015 out 7\n01:02:31:000 out -2\n"
    );
    assert!(export::is_whole_milliseconds(&whole));
    assert!(!export::is_whole_milliseconds(&run(ECHO, "time,port\n0.0005,in\n").1));
}

#[test]
fn a_cadmium_log_has_states_and_outputs() {
    let (model, run) = run(ECHO, "time,port,value\n0.5,in,-7\n");
    let expected = "time;model_id;model_name;port_name;data\n0;1;Echo;;idle(last = 0)\n\
        0.5;1;Echo;;busy(last = -7)\n1.5;1;Echo;out;-7\n1.5;1;Echo;;idle(last = -7)\n";
    assert_eq!(written(|out| export::cadmium(&model, &run, out)), expected);
}

#[test]
fn csv_has_a_row_for_each_step() {
    let (model, scenario) = loaded(ECHO, "earliest,latest,port\n1,2,in\n");
    let text = written(|out| export::csv(explore(&model, &scenario).unwrap().trajectories(), out));
    let expected = "trajectory,step,min,max,min_open,max_open,inputs,timeouts,states,outputs,ending\n\
        1,0,0,0,false,false,,,Echo: idle(last = 0),,\n\
        1,1,1,2,false,false,1,,Echo: busy(last = 1),,\n\
        1,2,2,3,false,false,,Echo,Echo: idle(last = 1),out ! 1,horizon\n";
    assert_eq!(text, expected);
}

#[test]
fn no_cell_becomes_a_formula_however_the_file_is_split() {
    let rows = "time,port,value\n1,in,=1+1\n3,in,@x\n5,in,\"a;=1,+b\"\n7,in,-1+1\n";
    let (model, run) = run(&ECHO.replace("last = 0", "last = \"\""), rows);
    let log = written(|out| export::cadmium(&model, &run, out));
    assert!(log.contains("out;'=1+1\n"), "{log}");
    let both = log + &written(|out| export::csv([run], out));
    for cell in both.split([',', ';', '\n']) {
        assert!(!cell.trim_start_matches('"').starts_with(['=', '+', '-', '@']), "{cell}");
    }
}
