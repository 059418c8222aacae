//! The calls to the system that are `unsafe`.

#![allow(unsafe_code, reason = "fork, signal handlers and shared memory have no safe form")]

use std::io;
use std::io::{PipeWriter, Write};
use std::num::NonZeroUsize;
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::ptr::NonNull;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicI32, Ordering};

use nix::errno::Errno;
use nix::libc;
use nix::sys::mman::{MapFlags, ProtFlags, mmap_anonymous, munmap};
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};
use nix::unistd::{ForkResult, Pid};

use super::crash_page::CrashPage;

/// Gives the child's id in the parent, and `None` in the child, which must end by [`leave`].
pub(super) fn fork() -> io::Result<Option<Pid>> {
    flush();
    // SAFETY: the process has one thread, so no lock is held by a thread that the child lacks.
    // That is checked before the first fork, and again once the model's parts have been made.
    Ok(match unsafe { nix::unistd::fork() }? {
        ForkResult::Parent { child } => Some(child),
        ForkResult::Child => None,
    })
}

/// Writes out what Rust and C have buffered, which a child would write again and `_exit` never.
pub(super) fn flush() {
    let _ = io::stdout().flush();
    // SAFETY: a null stream means all streams.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}

/// Ends a forked process. Destructors and exit handlers belong to the coordinator.
pub(super) fn leave() -> ! {
    // SAFETY: it has no preconditions.
    unsafe { libc::_exit(0) }
}

/// Owns a descriptor that `recvmsg` has just made.
pub(super) fn own_received(descriptor: RawFd) -> OwnedFd {
    // SAFETY: it is open, and nothing else knows of it.
    unsafe { OwnedFd::from_raw_fd(descriptor) }
}

/// Where [`reap`] writes.
static EXIT_RECORDS: AtomicI32 = AtomicI32::new(-1);

/// A process's id and its wait status, in native order. A pipe never splits so short a write.
pub(super) type ExitRecord = [[u8; 4]; 2];

/// Makes this process and its descendants report their dead children, while they [`idle`].
pub(super) fn report_deaths(exit_records: PipeWriter) -> io::Result<()> {
    extern "C" fn on_death(_: libc::c_int) {
        let errno = Errno::last_raw();
        while reap(libc::WNOHANG).is_some() {}
        Errno::set_raw(errno);
    }
    EXIT_RECORDS.store(exit_records.into_raw_fd(), Ordering::Relaxed);
    SigSet::from(Signal::SIGCHLD).thread_block()?;
    let handlers = [
        (Signal::SIGCHLD, SigHandler::Handler(on_death)),
        (Signal::SIGPIPE, SigHandler::SigIgn),
        // They are not the terminal's foreground group, and may still print.
        (Signal::SIGTTOU, SigHandler::SigIgn),
        (Signal::SIGINT, SigHandler::SigDfl),
        (Signal::SIGTERM, SigHandler::SigDfl),
    ];
    for (signal, handler) in handlers {
        let flags = SaFlags::SA_RESTART | SaFlags::SA_NOCLDSTOP;
        // SAFETY: the one handler calls only `waitpid` and `write`, which are async-signal-safe.
        unsafe { sigaction(signal, &SigAction::new(handler, flags, SigSet::empty())) }?;
    }
    Ok(())
}

/// Reaps children during `wait`. At other times model code runs, and must not be disturbed.
pub(super) fn idle<T>(wait: impl FnOnce() -> T) -> T {
    static DEATHS: LazyLock<SigSet> = LazyLock::new(|| Signal::SIGCHLD.into());
    let _ = DEATHS.thread_unblock();
    let outcome = wait();
    let _ = DEATHS.thread_block();
    outcome
}

/// Reaps one child, and writes its exit record.
pub(super) fn reap(options: libc::c_int) -> Option<Pid> {
    let mut status = 0;
    // SAFETY: `status` can be written. nix's own call loses a child that a real-time signal killed.
    let child = retry(|| Errno::result(unsafe { libc::waitpid(-1, &raw mut status, options) }));
    let child = child.ok().filter(|&child| child > 0)?;
    let exit_record: ExitRecord = [child, status].map(i32::to_ne_bytes);
    let (pipe, bytes) = (EXIT_RECORDS.load(Ordering::Relaxed), exit_record.as_flattened());
    // SAFETY: so many bytes can be read there.
    let _ =
        retry(|| Errno::result(unsafe { libc::write(pipe, bytes.as_ptr().cast(), bytes.len()) }));
    Some(Pid::from_raw(child))
}

/// Makes a call again for as long as signals interrupt it.
pub(super) fn retry<T>(mut call: impl FnMut() -> nix::Result<T>) -> nix::Result<T> {
    loop {
        match call() {
            Err(Errno::EINTR) => {}
            outcome => return outcome,
        }
    }
}

/// A crash page for each worker slot, in memory that forked processes share.
pub(super) struct CrashPages(NonNull<[CrashPage]>);

impl CrashPages {
    pub(super) fn new(count: usize) -> io::Result<Self> {
        let bytes = NonZeroUsize::new(count * size_of::<CrashPage>()).ok_or(Errno::EINVAL)?;
        let access = ProtFlags::PROT_READ | ProtFlags::PROT_WRITE;
        // SAFETY: the system picks the address, so nothing is replaced.
        let start = unsafe { mmap_anonymous(None, bytes, access, MapFlags::MAP_SHARED) }?;
        Ok(Self(NonNull::slice_from_raw_parts(start.cast(), count)))
    }

    pub(super) fn all(&self) -> &[CrashPage] {
        // SAFETY: the mapping is aligned, began as zeros, and lives as long as `self`.
        unsafe { self.0.as_ref() }
    }

    pub(super) fn leak(self) -> &'static [CrashPage] {
        // SAFETY: as in `all`, and now it is never unmapped.
        unsafe { std::mem::ManuallyDrop::new(self).0.as_ref() }
    }
}

impl Drop for CrashPages {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no reference to it is left.
        let _ = unsafe { munmap(self.0.cast(), self.0.len() * size_of::<CrashPage>()) };
    }
}
