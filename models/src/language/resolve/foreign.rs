//! An atomic model whose behaviour is in a C library. The file gives only its names.

use std::path::PathBuf;

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals};

use crate::c;
use crate::language::parse::{File, beside};
use crate::language::syntax;

/// The path of the model's library, if it has one. The file is checked, but not loaded.
pub(super) fn library(
    File { source, path, .. }: &File,
    atomic: &syntax::Atomic<'_>,
) -> Result<Option<PathBuf>, Diagnostic> {
    let Some(name) = atomic.library else { return Ok(None) };
    let states = &atomic.states;
    let own = states.iter().flat_map(|it| it.reactions.iter().chain(&it.confluent));
    let reactions = atomic.reactions.iter().chain(own);
    let costs = atomic.costs.iter().chain(states.iter().flat_map(|it| &it.costs));
    let timeouts = states.iter().flat_map(|it| &it.timeout).map(|it| &it.window);
    let windows = timeouts.chain(states.iter().flat_map(|it| &it.deadline));
    let windows = windows.chain(costs.map(|it| &it.window)).map(|it| it.span);
    let optional = states.iter().filter(|it| it.is_optional).map(|it| it.name.span);
    let marks = states.iter().flat_map(|it| it.priority.iter().chain(&it.jitter));
    let locks = states.iter().flat_map(|it| &it.locks).map(|it| it.span);
    let optional = optional.chain(marks.chain(&atomic.priority).map(|it| it.span)).chain(locks);
    if let Some(span) = reactions.map(|it| it.port.span).chain(windows).chain(optional).next() {
        let error = source.error(span, "a model with a `library` has all its behaviour there");
        return Err(error.help("keep only its ports, its variables and the names of its states"));
    }
    let Some(path) = path else {
        let error = source.error(name.span, "a model that is given as text cannot use a library");
        return Err(error.help("load it from a file"));
    };
    let path = beside(path, name.text);
    c::locate(&path).map(Some).map_err(|cause| {
        source.error(name.span, format!("cannot use {}: {cause}", path.display())).help(
            "build it with `cc -shared -fPIC -o NAME.so NAME.c`; its path starts from this file's folder",
        )
    })
}
