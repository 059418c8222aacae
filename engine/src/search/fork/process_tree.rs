//! The two processes that every other descends from, and which see to it that none is left.
//!
//! The *root* never runs model code. It forks fresh processes, and kills their whole group when the
//! coordinator's socket closes, however that comes about. The *reaper* is its parent, and adopts
//! and reaps every orphan. Each has a process group of its own, so Ctrl-C reaches neither.

use std::fs::File;
use std::io;
use std::io::{PipeReader, PipeWriter};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::signal::{Signal, killpg};
use nix::sys::wait::waitpid;
use nix::unistd::{Pid, dup2_stdin, dup2_stdout, getpid, setpgid};

use super::channel::Channel;
use super::crash_page::CrashPage;
use super::message::{Order, Report};
use super::system;
use super::system::CrashPages;

/// Refuses a process in which a fork could deadlock.
pub(crate) fn check() -> Result<(), String> {
    // The threads of a pool that was just dropped take a moment to end.
    const GRACE: Duration = Duration::from_secs(1);
    let started = Instant::now();
    loop {
        match num_threads::is_single_threaded() {
            Some(true) => return Ok(()),
            Some(false) if started.elapsed() < GRACE => std::thread::sleep(GRACE / 1000),
            Some(false) => break,
            None => return Err("this system does not say whether other threads run".to_owned()),
        }
    }
    Err("other threads run in this process, and a child could wait for ever for a lock that one \
         of them holds: explore before starting threads, or in a process of its own"
        .to_owned())
}

/// The coordinator's hold on the process tree. Dropping it ends them all, and waits for that.
pub(super) struct ProcessTree {
    // The fields are dropped in this order.
    pub(super) root: Channel,
    pub(super) exit_records: PipeReader,
    pub(super) crash_pages: CrashPages,
    _reaper: Reaper,
}

struct Reaper(Pid);

impl Drop for Reaper {
    fn drop(&mut self) {
        let _ = system::retry(|| waitpid(self.0, None));
    }
}

/// What a fresh process does. An error means that the coordinator has let it go.
pub(super) type ProcessMain<'a> = &'a dyn Fn(Channel, &'static [CrashPage]) -> io::Result<()>;

impl ProcessTree {
    pub(super) fn new(slots: usize, main: ProcessMain<'_>) -> io::Result<Self> {
        check().map_err(io::Error::other)?;
        let (crash_pages, (root, far_end)) = (CrashPages::new(slots)?, Channel::pair()?);
        let (exit_records, writer) = io::pipe()?;
        fcntl(&exit_records, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        let Some(reaper) = system::fork()? else {
            drop((root, exit_records));
            // No process but the coordinator may return to the caller, not even by a panic.
            let _ = catch_unwind(AssertUnwindSafe(|| {
                be_reaper(far_end, writer, crash_pages.leak(), main)
            }));
            system::leave();
        };
        Ok(Self { root, exit_records, crash_pages, _reaper: Reaper(reaper) })
    }
}

fn lead_group() -> nix::Result<Pid> {
    setpgid(getpid(), getpid()).map(|()| getpid())
}

fn be_reaper(
    channel: Channel,
    exit_records: PipeWriter,
    crash_pages: &'static [CrashPage],
    main: ProcessMain<'_>,
) -> io::Result<()> {
    lead_group()?;
    // Elsewhere init reaps the orphans, and how one died is not known.
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_child_subreaper(true)?;
    system::report_deaths(exit_records)?;
    dup2_stdin(File::open("/dev/null")?)?;
    // Standard output is for results.
    dup2_stdout(io::stderr())?;
    let Some(root) = system::fork()? else { return be_root(channel, crash_pages, main) };
    drop(channel);
    while let Some(child) = system::reap(0) {
        if child == root {
            let _ = killpg(root, Signal::SIGKILL);
        }
    }
    Ok(())
}

fn be_root(
    mut channel: Channel,
    crash_pages: &'static [CrashPage],
    main: ProcessMain<'_>,
) -> io::Result<()> {
    let group = lead_group()?;
    while let Ok(Order::Copy) = system::idle(|| channel.receive()) {
        match split(&mut channel, 0) {
            Ok(Side::Child) => return main(channel, crash_pages),
            Ok(_) => {}
            Err(_) => break,
        }
    }
    Ok(killpg(group, Signal::SIGKILL)?)
}

/// Which process a fork has returned in.
pub(super) enum Side {
    Parent,
    Child,
    /// There was no fork.
    Alone,
}

/// Forks, gives the child a socket of its own in place of `channel`, and tells the coordinator.
pub(super) fn split(channel: &mut Channel, answers: usize) -> io::Result<Side> {
    match Channel::pair().and_then(|pair| Ok((pair, system::fork()?))) {
        Ok(((_, own), None)) => {
            channel.switch_to(own);
            Ok(Side::Child)
        }
        Ok(((far_end, childs), Some(child))) => {
            drop(childs);
            let report = Report::Forked { child: child.as_raw(), answers };
            channel.send(&report, Some(&far_end)).map(|()| Side::Parent)
        }
        Err(_) => channel.send(&Report::Refused, None).map(|()| Side::Alone),
    }
}
