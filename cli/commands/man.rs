//! `ffdevs man`.

use std::io::{self, Write};
use std::iter;
use std::path::PathBuf;

use clap::{Args, Command, CommandFactory};

use super::Arguments;
use crate::files;
use crate::process::status::{self, Outcome, Refusal, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs man check | man -l -
  ffdevs man -o ~/.local/share/man/man1")]
pub(crate) struct Man {
    /// The command whose page to print [default: the page that lists the commands]
    command: Option<String>,
    /// Write every page to this folder, as ffdevs.1, ffdevs-check.1 and so on
    #[arg(short = 'o', long = "output", value_name = "FOLDER", conflicts_with = "command")]
    folder: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Man) -> Outcome {
    let mut top = Arguments::command().disable_help_subcommand(true);
    // Building gives each command its whole name, such as `ffdevs-check`.
    top.build();
    if let Some(folder) = &arguments.folder {
        files::make_folder(folder)?;
        let pages: Vec<_> = iter::once(&top).chain(top.get_subcommands()).collect();
        for page in &pages {
            let name = page.get_display_name().unwrap_or(page.get_name());
            files::write(&folder.join(format!("{name}.1")), |out| render(page, out))?;
        }
        status::print(|out| writeln!(out, "Wrote {} pages to {}", pages.len(), folder.display()))?;
        return Ok(Status::Done);
    }
    let page = match &arguments.command {
        None => &top,
        Some(name) => top.find_subcommand(name).ok_or_else(|| {
            Refusal::new(format_args!("there is no command `{}`", name.escape_debug()))
                .help("`ffdevs --help` lists the commands")
        })?,
    };
    status::print(|out| render(page, out))?;
    Ok(Status::Done)
}

fn render(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let page = clap_mangen::Man::new(command.clone())
        .source(concat!("ffdevs ", env!("CARGO_PKG_VERSION")));
    page.render_title(out)?;
    page.render_name_section(out)?;
    // The synopsis of clap_mangen lists every flag, which hides the arguments among sixty of them.
    let usage = command.clone().render_usage().to_string();
    verbatim("SYNOPSIS", usage.trim_start_matches("Usage: "), out)?;
    page.render_options_section(out)?;
    if command.has_subcommands() {
        page.render_subcommands_section(out)?;
    }
    command.get_after_help().map_or(Ok(()), |notes| verbatim("NOTES", &notes.to_string(), out))
}

/// A section whose lines `man` does not refill.
fn verbatim(heading: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, ".SH {heading}\n.nf")?;
    for line in text.lines() {
        // These escapes keep an example fit to be pasted into a shell.
        let line = line.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
        writeln!(out, r"\&{line}")?;
    }
    writeln!(out, ".fi")
}
