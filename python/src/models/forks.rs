//! What a process does before its Python model branches by `fork()`.

use pyo3::prelude::*;

/// Makes this process keep track of the forms that Python holds, and give each fork its own place
/// in the files that it reads. It is called once, in a process with one thread.
#[pyfunction]
pub(crate) fn prepare_to_fork() {
    super::forms::track_held_forms();
    #[cfg(target_os = "linux")]
    open_files::part_at_each_fork();
}

/// A child shares its parent's position in each open file. What one branch read would then be
/// missing in the other. So the child opens each such file anew, at the position of the fork.
#[cfg(target_os = "linux")]
#[allow(
    unsafe_code,
    reason = "handlers for fork, and descriptors that Python owns, have no safe form"
)]
mod open_files {
    use std::fs::{self, File};
    use std::io::{Seek, SeekFrom};
    use std::os::fd::{AsRawFd, RawFd};
    use std::sync::Mutex;

    use crate::control::lock;

    /// Each regular file that is open only for reading, and the position in it.
    static POSITIONS: Mutex<Vec<(RawFd, u64)>> = Mutex::new(Vec::new());

    pub(super) fn part_at_each_fork() {
        // SAFETY: the process has one thread, so the handlers may allocate and take locks.
        unsafe { libc::pthread_atfork(Some(note_positions), None, Some(open_anew)) };
    }

    extern "C" fn note_positions() {
        let entries = fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
        let position = |entry: fs::DirEntry| {
            let descriptor = entry.file_name().to_str()?.parse().ok()?;
            // SAFETY: the call only reads the descriptor's flags.
            let access = unsafe { libc::fcntl(descriptor, libc::F_GETFL) } & libc::O_ACCMODE;
            (access == libc::O_RDONLY && entry.path().is_file()).then_some(())?;
            // SAFETY: the call only reads the descriptor's position.
            let position = unsafe { libc::lseek(descriptor, 0, libc::SEEK_CUR) };
            Some((descriptor, u64::try_from(position).ok()?))
        };
        *lock(&POSITIONS) = entries.filter_map(position).collect();
    }

    extern "C" fn open_anew() {
        for &(descriptor, position) in &*lock(&POSITIONS) {
            let own = File::open(format!("/proc/self/fd/{descriptor}"))
                .and_then(|mut file| file.seek(SeekFrom::Start(position)).map(|_| file));
            // SAFETY: the descriptor stays open, on the same file at the same position. If it cannot
            // be opened, reading it must fail, and not take bytes from another branch.
            unsafe {
                match own {
                    Ok(own) => libc::dup3(own.as_raw_fd(), descriptor, libc::O_CLOEXEC),
                    Err(_) => libc::dup2(libc::STDERR_FILENO, descriptor),
                }
            };
        }
    }
}
