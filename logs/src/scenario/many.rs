//! Many scenarios for one model: the files of a folder, and the groups of one log's rows.

use std::ffi::OsString;
use std::sync::Arc;

use ffdevs_engine::Model;

use super::clock_names::check_folder;
use super::groups::Groups;
use super::{Table, load_together};
use crate::base::{Compile, Diagnostic, DiagnosticInternals, Log, LogInternals, Target};

/// The scenarios that one of several processes answers for.
#[derive(Clone, Debug)]
pub enum Share {
    /// Those of these files of the folder.
    Files(Vec<OsString>),
    /// One of `count` batches of the keys, in their order. The whole log is read all the same,
    /// since all its keys have one horizon and the same clocks.
    Keys {
        /// Which batch, from 0.
        place: usize,
        /// How many there are.
        count: usize,
    },
}

/// A scenario for each file of a folder, and for each set of values that the kept rows have in
/// `columns`. A folder's files are read only as they are reached, so few are held at once.
pub fn split<'a>(
    logs: &[Log],
    target: Target<'a>,
    columns: &'a [String],
    share: Option<&Share>,
) -> Result<Members<'a>, Diagnostic> {
    let [log] = logs else {
        return Err(Diagnostic::new("many scenarios come from one folder or one log")
            .help("name exactly one"));
    };
    if !log.is_folder() {
        let batch =
            if let Some(&Share::Keys { place, count }) = share { (place, count) } else { (0, 1) };
        return members(log.clone().into(), None, target, columns, batch);
    }
    let named = |names: Vec<OsString>| -> Vec<_> {
        names.into_iter().map(|name| Log::new(log.path.join(name), log.options.clone())).collect()
    };
    let all = || log.listed().map(named);
    check_folder(&log.options, all, target)?;
    let logs = if let Some(Share::Files(names)) = share { named(names.clone()) } else { all()? };
    Ok(Box::new(logs.into_iter().flat_map(move |log| {
        let name = log.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let log = Arc::new(log);
        members(log.clone(), Some(name.clone()), target, columns, (0, 1)).unwrap_or_else(|error| {
            Box::new([Member { name, log, rows: MemberRows::Refused(error) }].into_iter())
        })
    })))
}

/// The scenarios that [`split`] gives.
pub type Members<'a> = Box<dyn Iterator<Item = Member> + Send + 'a>;

/// One of many scenarios.
pub struct Member {
    /// Its file's name if that is in a folder, and then its group's: `a.csv site=9`.
    pub name: String,
    /// The file that it is from.
    pub log: Arc<Log>,
    rows: MemberRows,
}

enum MemberRows {
    /// A whole file, which the thread that runs its scenario will read.
    Unread {
        is_in_folder: bool,
        lone_port: Option<String>,
        compile: Option<Compile>,
    },
    /// The group with this number, which was read with the others.
    Group(Arc<Groups>, usize),
    Refused(Diagnostic),
}

impl Member {
    /// Its rows. The notes and warnings about its whole file come before its own. `model`
    /// is the one that [`split`] was given, if any.
    pub fn load_for(&self, model: Option<&Model>) -> Result<Table, Diagnostic> {
        match &self.rows {
            MemberRows::Unread { is_in_folder, lone_port, compile } => {
                let target = Target { model, lone_port: lone_port.as_deref(), compile: *compile };
                // A folder's file need not have every clock: `check_folder` has looked for them.
                let logs = std::slice::from_ref(&*self.log);
                load_together(logs, target, &self.log.options, !is_in_folder)
            }
            MemberRows::Group(groups, number) => groups.table(*number),
            MemberRows::Refused(error) => Err(error.clone()),
        }
    }

    /// Each column of `--group-by` as it was typed, with this group's value. A whole file has none.
    pub fn key(&self) -> impl Iterator<Item = (&str, &str)> {
        self.group().into_iter().flat_map(|(groups, number)| groups.key(number))
    }

    fn group(&self) -> Option<(&Groups, usize)> {
        if let MemberRows::Group(groups, number) = &self.rows {
            Some((groups, *number))
        } else {
            None
        }
    }
}

/// The scenarios of one log. `file` is its name in its folder, if it is in one. Of `count` batches of
/// its keys, only the one at `place` is given.
fn members(
    log: Arc<Log>,
    file: Option<String>,
    target: Target<'_>,
    columns: &[String],
    (place, count): (usize, usize),
) -> Result<Members<'static>, Diagnostic> {
    let is_in_folder = file.is_some();
    if columns.is_empty() {
        let (lone_port, compile) = (target.lone_port.map(str::to_owned), target.compile);
        let rows = MemberRows::Unread { is_in_folder, lone_port, compile };
        return Ok(Box::new([Member { name: file.unwrap_or_default(), log, rows }].into_iter()));
    }
    let groups = Arc::new(Groups::read(&log, target, columns, is_in_folder)?);
    let numbers = groups.in_order();
    let [first, end] = [place, place + 1].map(|place| numbers.len() * place / count);
    Ok(Box::new(numbers.into_iter().take(end).skip(first).map(move |number| {
        let name = match &file {
            Some(file) => format!("{file} {}", groups.name(number)),
            None => groups.name(number),
        };
        Member { name, log: log.clone(), rows: MemberRows::Group(groups.clone(), number) }
    })))
}
