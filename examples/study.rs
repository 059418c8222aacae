//! Checks the claims of a study file, and makes a report of the answers.

use ffdevs::{Detail, LoadedStudy, Report, ReportOptions, Settings, Study, Verdict};

fn main() -> Result<(), ffdevs::Error> {
    let mut settings = Settings::default();
    settings.timeout = Some(std::time::Duration::from_secs(60));
    settings.on_progress(|status| eprintln!("{} nodes, at {}", status.nodes, status.time));

    let study = LoadedStudy::load(Study::open("models/ready/relay.toml".as_ref())?, settings)?;
    let mut answers = Vec::new();
    for claim in study.claims()? {
        let answer = study.check(&claim, Detail::VerdictOnly)?;
        answer.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        assert_eq!(answer.check().verdict(), Verdict::Holds);
        answers.push(answer);
    }
    let html = Report::of_checks(&answers, &ReportOptions::default())?.to_html();
    assert!(html.contains("holds, however the times fall"));
    Ok(())
}
