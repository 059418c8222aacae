//! Finds the files that a model is made of. Each is read once, so imports may form a cycle.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use foldhash::HashMap;

use crate::examples;
use crate::language::parse;
use crate::language::syntax::{Import, MOST_BYTES, Source};

const MOST_FILES: usize = 1_000;

pub(crate) struct File {
    pub(crate) source: Source,
    /// Where it is on disk, if it is.
    pub(crate) path: Option<PathBuf>,
    /// The places of the files that it imports, each once.
    pub(crate) imports: Vec<usize>,
}

impl File {
    /// The model at `path` and all that it imports. The model itself comes last.
    pub(crate) fn read_all(path: &Path) -> Result<Vec<Self>, Diagnostic> {
        gather(Source::read(path)?, Some(path))
    }

    /// The same for a model that is given as text, which can import only ready models.
    pub(crate) fn of_text(name: &str, text: &str) -> Result<Vec<Self>, Diagnostic> {
        gather(Source::new(name, text)?, None)
    }
}

/// What tells two files apart.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Ready(&'static str),
    Disk(PathBuf),
}

/// All the files, with `root` last. One that has no `path` can import only ready models.
fn gather(root: Source, path: Option<&Path>) -> Result<Vec<File>, Diagnostic> {
    let real = path.and_then(|path| fs::canonicalize(path).ok());
    let mut places: HashMap<_, _> =
        real.map(|real| (Identity::Disk(real), 0)).into_iter().collect();
    let mut bytes = root.text.len();
    let mut found = vec![(root, path.map(Path::to_owned))];
    let mut imports = Vec::new();
    while let Some((source, path)) = found.get(imports.len()) {
        let (mut imported, mut new) = (Vec::new(), Vec::new());
        for import in parse::imports(source)? {
            let (identity, path) = locate(source, path.as_deref(), &import)?;
            let fresh = found.len() + new.len();
            let place = *places.entry(identity.clone()).or_insert(fresh);
            if place == fresh {
                let next = match identity {
                    Identity::Ready(name) => {
                        Source::new(&format!("ready/{name}.devs"), examples::find(name)?.model())?
                    }
                    Identity::Disk(real) => Source::read(path.as_ref().unwrap_or(&real))?,
                };
                bytes += next.text.len();
                if fresh == MOST_FILES || bytes > MOST_BYTES {
                    let most = MOST_BYTES >> 20;
                    let cause =
                        format!("the model has over {MOST_FILES} files, or over {most} MiB");
                    return Err(source.error(import.name.span, cause));
                }
                new.push((next, path));
            }
            if !imported.contains(&place) {
                imported.push(place);
            }
        }
        found.extend(new);
        imports.push(imported);
    }
    let last = found.len() - 1;
    let files = found.into_iter().zip(imports).rev().map(|((source, path), imports)| File {
        source,
        path,
        imports: imports.into_iter().map(|place| last - place).collect(),
    });
    Ok(files.collect())
}

/// Resolves a path that is written in `file`. If `file` is a symbolic link, the path starts from
/// the folder of its target.
pub(crate) fn beside(file: &Path, name: &str) -> PathBuf {
    let target = fs::canonicalize(file).ok().filter(|_| file.is_symlink());
    target.as_deref().unwrap_or(file).with_file_name("").join(name)
}

/// Finds an imported file. For one on disk, it also gives the path to show in messages.
fn locate(
    source: &Source,
    importer: Option<&Path>,
    import: &Import<'_>,
) -> Result<(Identity, Option<PathBuf>), Diagnostic> {
    let (name, span) = (import.name.text, import.name.span);
    let ready = examples::find(name).ok();
    if import.is_ready {
        return ready.map(|ready| (Identity::Ready(ready.name()), None)).ok_or_else(|| {
            let error = source.error(span, format!("there is no ready model {}", quoted(name)));
            error.suggesting(name, "ready models", examples::all().iter().map(|it| it.name()))
        });
    }
    let Some(importer) = importer else {
        let error = source.error(span, "a model that is given as text cannot import a file");
        return Err(error.help("load it from a file, or use `import ready`"));
    };
    let path = beside(importer, name);
    let real = fs::canonicalize(&path).and_then(|real| match real.is_file() {
        true => fs::File::open(&real).map(|_| real),
        false => Err(io::Error::other("it is no plain file")),
    });
    match real {
        Ok(real) => Ok((Identity::Disk(real), Some(path))),
        Err(cause) => {
            let error = source.error(span, format!("cannot import {}: {cause}", path.display()));
            Err(error.help(match ready {
                Some(_) => format!("did you mean `import ready \"{name}\"`?"),
                None => {
                    "a path starts from the folder of the file that has the `import`".to_owned()
                }
            }))
        }
    }
}
