//! Loads a shared library, with globals of its own.

#![allow(unsafe_code, reason = "loading a library runs its code")]

use std::ffi::{CStr, c_void};
use std::path::Path;

use super::binding::{OnBag, OnEvent, OnInput};

/// The functions that a library defines. It is never unloaded: its process just ends.
pub(super) struct Library {
    pub(super) start: Option<OnEvent>,
    pub(super) input: Option<OnInput>,
    pub(super) output: Option<OnEvent>,
    pub(super) timeout: Option<OnEvent>,
    pub(super) confluent: Option<OnBag>,
}

impl Library {
    pub(super) fn load(path: &Path) -> Result<Self, String> {
        let find = open(path).map_err(|cause| format!("cannot load its library: {cause}"))?;
        // SAFETY: the header gives these names these types, and null becomes `None`.
        let on_event =
            |name| unsafe { std::mem::transmute::<*mut c_void, Option<OnEvent>>(find(name)) };
        let [start, output, timeout] =
            [c"ffdevs_start", c"ffdevs_output", c"ffdevs_timeout"].map(on_event);
        // SAFETY: likewise.
        let input =
            unsafe { std::mem::transmute::<*mut c_void, Option<OnInput>>(find(c"ffdevs_input")) };
        // SAFETY: likewise.
        let confluent =
            unsafe { std::mem::transmute::<*mut c_void, Option<OnBag>>(find(c"ffdevs_confluent")) };
        if start.is_none() && input.is_none() {
            let path = path.display();
            return Err(format!("{path} defines neither `ffdevs_start` nor `ffdevs_input`"));
        }
        Ok(Self { start, input, output, timeout, confluent })
    }
}

/// Gives a way to look up the library's symbols.
#[cfg(unix)]
fn open(path: &Path) -> std::io::Result<impl Fn(&CStr) -> *mut c_void> {
    use std::os::unix::ffi::OsStrExt;

    let load = |path: &Path, flags| {
        let path = std::ffi::CString::new(path.as_os_str().as_bytes())?;
        // SAFETY: the user has named this library as code to run.
        std::io::Result::Ok(unsafe {
            libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL | flags)
        })
    };
    let handle = if load(path, libc::RTLD_NOLOAD)?.is_null() {
        load(path, 0)?
    } else {
        // A file is loaded only once, so a second part of one library needs a copy of it.
        let copy = tempfile::Builder::new().prefix("ffdevs-").tempfile()?.into_temp_path();
        std::fs::copy(path, &copy)?;
        load(&copy, 0)?
    };
    if handle.is_null() {
        // SAFETY: after a failed `dlopen` there is a message, and this process has one thread.
        let cause = unsafe { CStr::from_ptr(libc::dlerror()) };
        return Err(std::io::Error::other(cause.to_string_lossy()));
    }
    // SAFETY: the handle stays open.
    Ok(move |name: &CStr| unsafe { libc::dlsym(handle, name.as_ptr()) })
}

#[cfg(not(unix))]
fn open(_: &Path) -> std::io::Result<fn(&CStr) -> *mut c_void> {
    Err(std::io::ErrorKind::Unsupported.into())
}
