//! `ffdevs draw`.

use std::path::PathBuf;

use clap::Args;
use ffdevs::internal::{self, StudyInternals};

use crate::files;
use crate::flags::outputs::{self, Format};
use crate::process::status::{self, Outcome, Refusal, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs draw light.devs -o light.svg
  ffdevs draw alternating-bit.devs --only Sender -o sender.png")]
pub(crate) struct Draw {
    /// The model, a .devs file; or a whole study, a .toml file
    model: PathBuf,
    /// Write FILE: .dot, .svg, .png or .pdf (repeatable) [default: DOT on standard output]
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// Draw only this definition (repeatable)
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
}

pub(crate) fn run(Draw { model, outputs, only }: &Draw) -> Outcome {
    let study = ffdevs::Study::open(model)?;
    let formats = outputs.iter().map(|path| Format::of(path, &["dot", "svg", "png", "pdf"]));
    let formats = formats.collect::<Result<Vec<_>, _>>()?;
    let (diagram, texts) = internal::diagram(
        study.model().ok_or_else(|| Refusal::new("the study has no model to draw"))?,
        only,
    )?;
    let inputs: Vec<_> = texts.iter().map(PathBuf::as_path).chain(study.paths()).collect();
    files::check(&Vec::from_iter(outputs.iter().map(PathBuf::as_path)), &inputs)?;
    let dot = diagram.to_dot();
    if outputs.is_empty() {
        status::print(|out| out.write_all(dot.as_bytes()))?;
    }
    for (path, format) in outputs.iter().zip(formats) {
        outputs::write_text(path, format, &dot)?;
    }
    Ok(Status::Done)
}
