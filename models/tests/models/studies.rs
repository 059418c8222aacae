//! Study files.

use std::path::Path;

use ffdevs_engine::{Coupled, Model, Ports};
use ffdevs_models::internal::{LogInternals, StudyInternals};
use ffdevs_models::study::Study;
use ffdevs_models::{Diagnostic, language, table};

use crate::options;

fn study(text: &str) -> Result<Study, Diagnostic> {
    Study::parse(Path::new("work/study.toml"), text.as_bytes())
}

const STUDY: &str = r#"model = "light.devs"
until = 0.100_000_001
uncertainty = "1s"
ordered = true
offset = { a = "2s", b = "-1s..3s" }
set.first.service = "1s"
never = ["Light is red", "Light is off"]
eventually = "Light is white"

[[log]]
file = "a.csv"
where = ["DeviceId=227"]

[[log]]
file = "logs/b.csv"
uncertainty = 2
ordered = false
"#;

#[test]
fn a_study_holds_the_model_the_logs_the_flags_and_the_properties() {
    let study = study(STUDY).unwrap();
    assert_eq!(study.model().unwrap(), Path::new("work/light.devs"));
    assert_eq!(study.settings(), ["first.service=1s"]);
    let common = "--until 0.100000001 --offset a=2s --offset b=-1s..3s";
    assert_eq!(
        study.logs()[0].options,
        options(&format!("{common} --uncertainty 1s --ordered --where DeviceId=227"))
    );
    assert_eq!(study.logs()[1].options, options(&format!("{common} --uncertainty 2")));
    assert_eq!(study.logs()[1].path, Path::new("work/logs/b.csv"));
    let claims = |states| {
        let model = language::compile("m.devs", &format!("atomic Light {{ {states} }}"), &[]);
        study.claims(&model.unwrap())
    };
    let all = claims("state red {} state off {} state white {}").unwrap();
    assert_eq!(
        all.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["never Light is red", "never Light is off", "eventually Light is white"]
    );
    assert_eq!(claims("state red {} state white {}").unwrap_err().line(), Some(7));
    assert_eq!(claims("state red {} state off {}").unwrap_err().line(), Some(8));
}

#[test]
fn flags_overrule_a_study_name_by_name() {
    let mut study = study(STUDY).unwrap();
    study.overrule(&["first.service=2s".into()], &options("--offset a=5s --uncertainty 3"));
    assert_eq!(study.settings(), ["first.service=2s"]);
    assert_eq!(study.logs()[0].options.offsets, ["b=-1s..3s", "a=5s"]);
    assert!(study.logs().iter().all(|log| log.options.uncertainty.as_deref() == Some("3")));
}

#[test]
fn a_slip_in_a_study_is_refused_at_its_line() {
    for (text, line, says) in [
        ("model = 'm'\nuntill = 5", Some(2), "did you mean `until`"),
        (
            "model = 'm'\n[[log]]\nfile = 'a'\ndate_format = 'dmy'",
            Some(4),
            "did you mean `date-format`",
        ),
        ("model = 'm'\n[[log]]\nfile = 'a'\nnever = 'x'", Some(4), "above the first `[[log]]`"),
        ("model = 'm'\n[[log]]\ntime = 't'", Some(2), "no `file`"),
        ("model = 'm'\nordered = 'yes'", Some(2), "true or false"),
        ("model = 'm'\nuntil = 5s", Some(2), "study.toml"),
        ("until = 5", None, "names no model"),
    ] {
        let error = study(text).unwrap_err();
        assert!(error.line() == line && error.to_string().contains(says), "{error}");
    }
}

#[test]
fn one_reading_gives_each_group_what_a_filter_would_and_a_bad_cell_refuses_its_own_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    let model = Model::new("Light", Coupled::new(Ports::new().input("button"))).unwrap();
    let log = "time,site,lane,port\n2024-05-14 08:00,10,a,button\n2024-05-13 09:00,9,a,button\n\
        soon,7,a,button\n2024-05-13 09:01,9,b,button\n2024-05-13 08:59,9,a,button\n";
    std::fs::write(&path, log).unwrap();
    let (mut study, columns) = (Study::default(), ["site".to_owned(), "lane".to_owned()]);
    study.add_log(&path, &options("--until 2024-05-15"));
    let members = study.split(Some(&model), None, &columns, None).unwrap();
    std::fs::remove_file(&path).unwrap();

    let mut names = Vec::new();
    for member in members {
        let mut options = options("--until 2024-05-15");
        options.filters = member.name.split(' ').map(str::to_owned).collect();
        let alone = table::parse(&member.log.file_name(), log.as_bytes(), &model, &options);
        let grouped = member.load_for(Some(&model)).map(|table| table.scenario);
        assert_eq!(grouped, alone.map(|table| table.scenario), "{}", member.name);
        names.push((member.name, grouped.err().and_then(|error| error.line())));
    }
    let expected = [
        ("site=7 lane=a", Some(4)),
        ("site=9 lane=a", None),
        ("site=9 lane=b", None),
        ("site=10 lane=a", None),
    ];
    assert_eq!(names, expected.map(|(name, line)| (name.to_owned(), line)));
}

#[test]
fn studies_and_logs_can_cross_threads_and_caught_panics() {
    fn can_cross<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    can_cross::<ffdevs_models::study::Study>();
    can_cross::<ffdevs_models::table::Log>();
    can_cross::<ffdevs_models::Diagnostic>();
}
