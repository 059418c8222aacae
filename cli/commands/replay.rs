//! The command that a report offers for replaying a witness.

use clap::parser::ValueSource;
use clap::{Args, CommandFactory};
use ffdevs::internal::quoted;

use super::Arguments;
use crate::flags::study::Study;

/// `ffdevs simulate`, with the model, the logs and their flags as they were typed.
pub(super) fn simulate() -> String {
    let matches = Arguments::command().get_matches();
    let rules = matches.subcommand().and_then(|(_, it)| it.try_get_many::<String>("rule").ok()?);
    // A log alone is read only for a rule, and the run shows the first.
    let rule = rules.and_then(|mut all| all.next()).map(|it| format!(" --rule={}", quoted(it)));
    format!("ffdevs simulate {}{}", typed_for::<Study>(), rule.unwrap_or_default())
}

/// The words of this command line that belong to one group of flags, quoted for a shell.
pub(crate) fn typed_for<Flags: Args>() -> String {
    let (commands, group) = (Arguments::command(), Flags::augment_args(clap::Command::new("")));
    let matches = commands.clone().get_matches();
    let (name, matches) = matches.subcommand().expect("a command is running");
    let mut words = Vec::new();
    // The command may have given a flag of the group another name.
    for flag in commands.find_subcommand(name).expect("it is a command").get_arguments() {
        let id = flag.get_id().as_str();
        let is_meant = group.get_arguments().any(|member| member.get_id() == id);
        if !is_meant || matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in matches.get_raw(id).into_iter().flatten().map(|it| it.to_string_lossy()) {
            words.push(match flag.get_long() {
                // Such a file was named after `--`, and would now be taken for a flag.
                None if value.len() > 1 && value.starts_with('-') => quoted(&format!("./{value}")),
                None => quoted(&value),
                Some(long) if flag.get_action().takes_values() => {
                    format!("--{long}={}", quoted(&value))
                }
                Some(long) => format!("--{long}"),
            });
        }
    }
    words.join(" ")
}
