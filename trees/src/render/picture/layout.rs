//! Runs Graphviz's `dot` program.

use std::fs::File;
use std::io;
use std::io::{Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use super::{DrawError, Image};

/// Draws a text in the DOT language. Once it `must_stop`, it ends `dot` and gives an error of the
/// kind [`io::ErrorKind::TimedOut`].
pub fn lay_out(
    dot: &str,
    image: Image,
    must_stop: &dyn Fn() -> bool,
) -> Result<Vec<u8>, DrawError> {
    let format = match image {
        Image::Svg => "-Tsvg",
        Image::Png => "-Tpng",
        Image::Pdf => "-Tpdf",
    };
    // Files with no name leave nothing behind, and need no thread to drain them as pipes would.
    let unnamed = |text: &str| {
        let mut file = tempfile::tempfile()?;
        file.write_all(text.as_bytes()).and_then(|()| file.rewind()).map(|()| file)
    };
    let files = || Ok([unnamed(dot)?, unnamed("")?, unnamed("")?]);
    let [input, output, errors] = files().map_err(|error: io::Error| {
        let cause = format!("its input needs a temporary folder (TMPDIR): {error}");
        DrawError::Failed(io::Error::new(error.kind(), cause))
    })?;
    let run = || {
        let mut command = Command::new("dot");
        command.arg(format).stdin(input).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        let mut child = command.spawn()?;
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            } else if must_stop() {
                child.kill().and_then(|()| child.wait())?;
                return Err(io::ErrorKind::TimedOut.into());
            }
            std::thread::sleep(Duration::from_millis(2));
        };
        if status.success() {
            return contents(&output);
        }
        let said = String::from_utf8_lossy(&contents(&errors)?).trim().to_owned();
        Err(io::Error::other(if said.is_empty() { status.to_string() } else { said }))
    };
    run().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => DrawError::NotInstalled,
        _ => DrawError::Failed(error),
    })
}

fn contents(mut file: &File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
}
