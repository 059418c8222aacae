//! `ffdevs case-study`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use ffdevs::internal::case_study;
use ffdevs::{DrawError, Image, View};

use crate::files;
use crate::process::status::{self, Outcome, Refusal, Status, say};

#[derive(Args)]
pub(crate) struct CaseStudy {
    /// The folder for the pictures
    #[arg(short = 'o', long = "output", value_name = "FOLDER", default_value = "case-study")]
    folder: PathBuf,
}

pub(crate) fn run(arguments: &CaseStudy) -> Outcome {
    let cases = case_study::cases();
    let mut text = format!("{}\n", case_study::INTRODUCTION);
    for case in &cases {
        let doubts: Vec<_> = case.doubts.iter().map(|doubt| format!("{doubt} s")).collect();
        let doubt = if doubts.is_empty() {
            "never in doubt".to_owned()
        } else {
            format!("in doubt during {}", doubts.join(", "))
        };
        let _ = write!(text, "\n== {} ==\n\n{}\nThe colour is {doubt}.\n", case.title, case.graph);
    }
    status::print(|out| out.write_all(text.as_bytes()))?;

    files::make_folder(&arguments.folder)?;
    let mut kinds = ".svg and .dot";
    for case in &cases {
        let path = arguments.folder.join(case.name);
        let figure = arguments.folder.join(format!("{}-timeline.svg", case.name));
        files::write(&figure, |out| out.write_all(case.figure.to_svg().as_bytes()))?;
        files::write(&path.with_extension("dot"), |out| {
            out.write_all(case.graph.to_dot(View::Tree).as_bytes())
        })?;
        match case.graph.draw(View::Tree, Image::Svg) {
            Ok(bytes) => files::write(&path.with_extension("svg"), |out| out.write_all(&bytes))?,
            Err(DrawError::NotInstalled) => kinds = ".dot (install Graphviz to get .svg too)",
            Err(error) => return Err(Refusal::new(error)),
        }
    }
    say(format_args!(
        "\nThe paper's figures are in {}, as *-timeline.svg, and the trees as {kinds}.",
        arguments.folder.display()
    ));
    Ok(Status::Done)
}
