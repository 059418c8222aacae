//! The library `ffdevs`, as a program uses it that has no process of its own to rule.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use ffdevs::{
    Batch, Claim, Concern, Detail, Limit, LoadedStudy, Model, Options, Report, ReportOptions,
    ScenarioError, Settings, Study, Verdict, View, language,
};

use crate::command::{Folder, assert_has};

const OVERDUE: &str = "Crosswalk is overdue";

fn study(folder: &Folder, model: &str, log: &str) -> Study {
    let mut study = Study::open(&folder.path(model)).unwrap();
    study.add_log(folder.path(log), &Options::default());
    study
}

fn never(text: &str, model: &Model) -> Claim {
    Claim::Never(language::property(text, model).unwrap())
}

/// A wait that may or may not be over 60 s.
fn close_call(settings: Settings) -> (Folder, LoadedStudy) {
    let folder = Folder::with_faults();
    folder.write("close.csv", "time,uncertainty,port\n10,1,press\n70,1,walk\n");
    let loaded = LoadedStudy::load(study(&folder, "crosswalk.devs", "close.csv"), settings);
    (folder, loaded.unwrap())
}

/// Forty rows that can come in any order, and a model that tells all orders apart.
fn endless(settings: Settings) -> LoadedStudy {
    let folder = Folder::new();
    let model =
        "atomic M { in a  var n = 0  state s { on a(x) stay { n = (n * 41 + x) % 1000000007 } } }";
    let rows: String = (1..=40).map(|value| format!("10,5,a,{value}\n")).collect();
    folder.write("mix.devs", model);
    folder.write("burst.csv", format!("time,uncertainty,port,value\n{rows}"));
    LoadedStudy::load(study(&folder, "mix.devs", "burst.csv"), settings).unwrap()
}

#[test]
fn an_answer_outlives_its_study_and_is_what_the_command_prints() {
    let (folder, study) = close_call(Settings::default());
    let answer = study.check(&never(OVERDUE, study.model()), Detail::Episodes).unwrap();
    drop(study);
    let answer = std::thread::spawn(move || answer).join().unwrap();
    assert_eq!(answer.check().verdict(), Verdict::Depends);
    assert!(answer.is_complete() && answer.has(Concern::Depends) && !answer.has(Concern::Fails));
    let line = format!("ffdevs check crosswalk.devs close.csv --never \"{OVERDUE}\" --each");
    assert_eq!(folder.shell(&line, 1).out, answer.to_string());
    assert_eq!(folder.shell(&format!("{line} --json"), 1).out, answer.to_json() + "\n");
}

#[test]
fn a_report_of_a_violation_checks_the_claim_no_second_time() {
    let (mut settings, searches) = (Settings::default(), Arc::new(AtomicUsize::new(0)));
    let counter = searches.clone();
    settings.on_progress(move |it| _ = counter.fetch_add(it.is_over.into(), Ordering::SeqCst));
    let (_folder, study) = close_call(settings);
    let answer = study.check(&never(OVERDUE, study.model()), Detail::VerdictOnly).unwrap();
    searches.store(0, Ordering::SeqCst);
    let report = Report::of_checks(&[answer], &ReportOptions::default()).unwrap();
    // The timeline, the episodes and the tree. For the advice, `accuracy` tries two uncertainties
    // and `explain` makes its graph.
    assert_eq!(searches.load(Ordering::SeqCst), 3 + 2 + 1);
    assert_has(&report.to_html(), &["depends on how the times fall", "Episodes", "close.csv"]);
    assert!(report.to_svg().unwrap().contains("violations"));
    assert!(report.to_dot(View::Tree).unwrap().starts_with("digraph"));
    assert_eq!(report.cut_short(), [""; 0]);
}

#[test]
fn another_thread_can_cancel_once_it_sees_progress() {
    let (mut settings, (tell, told)) = (Settings::default(), mpsc::channel());
    settings.on_progress(move |status| _ = tell.send(status.nodes));
    let (cancel, study) = (settings.cancel.clone(), endless(settings));
    std::thread::spawn(move || told.recv().map(|_| cancel.cancel()));
    let answer = study.explore().unwrap();
    assert_eq!((answer.limit(), answer.is_complete()), (Some(Limit::Interrupted), false));
    // The handle stays cancelled, so further questions need another.
    assert!(study.with_settings(Settings::default()).simulate(None).unwrap().is_complete());
}

#[test]
fn each_question_has_the_timeout_to_itself() {
    let mut settings = Settings::default();
    settings.timeout = Some(Duration::from_millis(300));
    let study = endless(settings);
    assert_eq!(study.explore().unwrap().limit(), Some(Limit::Timeout));
    assert!(study.simulate(None).unwrap().is_complete());
}

#[test]
fn a_refusal_names_the_file_and_keeps_its_typed_cause() {
    let folder = Folder::with_faults();
    folder.write("early.csv", "time,uncertainty,port\n0,1,press\n");
    let study =
        LoadedStudy::load(study(&folder, "crosswalk.devs", "early.csv"), Settings::default());
    let error = study.unwrap().explore().unwrap_err();
    assert!(matches!(error.scenario_error(), Some(ScenarioError::BeforeZero { .. })));
    assert_has(&error.to_string(), &["early.csv, line 2", "--start=-1"]);
}

#[test]
fn a_batch_gives_a_row_for_each_group_and_a_refusal_costs_the_others_nothing() {
    let folder = Folder::with_faults();
    folder
        .write("keys.csv", "time,key,port\n1,a,press\n9,a,walk\n1,b,press\n99,b,walk\nx,c,press\n");
    let study = study(&folder, "crosswalk.devs", "keys.csv");
    let batch = Batch::load(study, &["key".to_owned()], Settings::default()).unwrap();
    let table = batch.check(&[never(OVERDUE, batch.model())], Detail::VerdictOnly).unwrap();
    let rows = table
        .rows
        .iter()
        .map(|it| (&*it.scenario, it.answers.as_ref().ok().and_then(|it| it[0].verdict())));
    let expected =
        [("key=a", Some(Verdict::Holds)), ("key=b", Some(Verdict::Fails)), ("key=c", None)];
    assert_eq!(Vec::from_iter(rows), expected);
    let counts = Vec::from_iter(batch.explore().unwrap().answers().map(|it| it.count()?.exact()));
    assert_eq!(counts, [Some(1), Some(1)]);
}
