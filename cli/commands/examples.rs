//! `ffdevs examples`.

use std::fs;
use std::path::PathBuf;

use clap::Args;
use ffdevs::examples::{self, Example};
use ffdevs::internal::{ExampleInternals, quoted};

use crate::files;
use crate::process::status::{self, Outcome, Refusal, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs examples
  ffdevs examples light
  ffdevs examples --all -o models")]
pub(crate) struct Examples {
    /// The models to write out, as NAME.devs with NAME.csv, or with NAME.toml and its logs
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Write them all out
    #[arg(long, conflicts_with = "names")]
    all: bool,
    /// The folder to write to [default: this one]. With no NAME, all are written
    #[arg(short = 'o', long = "output", value_name = "FOLDER")]
    folder: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Examples) -> Outcome {
    let chosen: Vec<&Example> = match &arguments.names[..] {
        [] if arguments.all || arguments.folder.is_some() => examples::all().iter().collect(),
        [] => return list(),
        names => names.iter().map(|name| examples::find(name)).collect::<Result<_, _>>()?,
    };
    let folder = arguments.folder.clone().unwrap_or_default();
    let all_files = chosen.iter().flat_map(|example| example.files());
    let all_files: Vec<_> = all_files.map(|(name, text)| (folder.join(name), text)).collect();
    if let Some((path, _)) = all_files
        .iter()
        .find(|(path, text)| fs::read(path).map_or(path.exists(), |old| old != text.as_bytes()))
    {
        let refusal =
            Refusal::new(format_args!("{} is there already, and differs", path.display()));
        return Err(refusal.help("move it away, or choose another folder with -o"));
    }
    files::make_folder(&folder)?;
    for (path, text) in &all_files {
        files::write(path, |out| out.write_all(text.as_bytes()))?;
    }
    status::print(|out| {
        writeln!(out, "Wrote {} files. Try:", all_files.len())?;
        chosen.iter().try_for_each(|example| {
            let [model, scenario, study] = ["devs", "csv", "toml"].map(|ending| {
                quoted(&folder.join(format!("{}.{ending}", example.name())).to_string_lossy())
            });
            if example.is_study() {
                return writeln!(out, "  ffdevs check {study}");
            } else if let Some((file, flags)) = example.real_time() {
                return writeln!(
                    out,
                    "  ffdevs rt {}{flags}",
                    quoted(&folder.join(file).to_string_lossy())
                );
            }
            writeln!(
                out,
                "  ffdevs explore {model} {scenario} --until {}{}",
                quoted(example.until()),
                if example.needs_intervals() { " --method interval" } else { "" }
            )
        })
    })?;
    Ok(Status::Done)
}

fn list() -> Outcome {
    let width = examples::all().iter().map(|example| example.name().len()).max().unwrap_or(0);
    status::print(|out| {
        for example in examples::all() {
            writeln!(out, "{:width$}  {}", example.name(), example.summary())?;
        }
        writeln!(out, "\n`ffdevs examples NAME` writes NAME.devs and its inputs.")
    })?;
    Ok(Status::Done)
}
