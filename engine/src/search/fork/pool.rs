//! The coordinator's view of the living processes: how many there are, and how each has died.

use std::cell::RefCell;
use std::io;
use std::io::Read;
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::rc::Rc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::channel::{Channel, frame};
use super::crash_page::CrashPage;
use super::message::{Order, Report};
use super::process_tree::{ProcessMain, ProcessTree};
use super::system::ExitRecord;
use crate::limits::{LimitGuard, ProcessLimits};

/// The longest that the coordinator sleeps before it looks at the limits again, in milliseconds.
const TICK: u8 = 20;
/// How long an exit record may lag behind the end of its process.
const EXIT_RECORD_LAG: Duration = Duration::from_secs(1);

/// A process. Dropping this closes its socket, and so lets it go.
pub(super) struct Process {
    id: Pid,
    channel: Channel,
    /// What the socket has had no room for yet.
    outbox: Vec<u8>,
    /// When it was last told something, and how many steps that was.
    told: (Instant, u32),
    /// When its socket was found closed.
    silent_since: Option<Instant>,
    leaving: Rc<RefCell<Vec<Pid>>>,
}

impl Process {
    /// Sends an order without blocking. If that fails, [`Pool::hear`] later finds the process dead.
    pub(super) fn tell(&mut self, order: &Order) {
        let steps = if let Order::Replay { steps, .. } = order { steps.len() } else { 1 };
        self.told = (Instant::now(), steps as u32);
        self.outbox = frame(order).unwrap_or_default();
        self.flush();
    }

    fn flush(&mut self) {
        if !self.outbox.is_empty() && self.channel.offer(&mut self.outbox).is_err() {
            self.outbox.clear();
        }
    }

    /// Ends one that may be running model code, and so not be looking at its socket.
    pub(super) fn kill(self) {
        // Once its socket has closed, the id may be another process's.
        if self.silent_since.is_none() {
            let _ = kill(self.id, Signal::SIGKILL);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.leaving.borrow_mut().push(self.id);
    }
}

/// Why a process gave no answer.
pub(super) enum NoAnswer {
    /// With the cause, in words.
    Died(String),
    /// The system gave no process, or no socket.
    Refused,
    /// A limit was passed.
    Stopped,
}

pub(super) struct Pool {
    tree: ProcessTree,
    patience: Duration,
    /// The most branches that may live, and the most that the system seems to allow.
    most: usize,
    capacity: usize,
    /// The processes that are not known to be reaped, and those of them that have been let go.
    living: usize,
    leaving: Rc<RefCell<Vec<Pid>>>,
    /// The forks that running processes have been allowed, and have not made yet.
    pub(super) promised: usize,
    /// The wait status of each process that has been reaped.
    dead: HashMap<Pid, i32>,
    births: usize,
}

impl Pool {
    /// After a refusal, one more process is tried for after so many have been had.
    const BIRTHS_PER_TRY: usize = 256;

    pub(super) fn new(
        limits: ProcessLimits,
        slots: usize,
        main: ProcessMain<'_>,
    ) -> io::Result<Self> {
        let (tree, most, patience) =
            (ProcessTree::new(slots, main)?, limits.branches, limits.patience);
        let (living, leaving, promised, dead, births) = Default::default();
        Ok(Self { tree, patience, most, capacity: most, living, leaving, promised, dead, births })
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn crash_page(&self, slot: usize) -> &CrashPage {
        &self.tree.crash_pages.all()[slot]
    }

    /// How many more may be forked now.
    pub(super) fn room(&self) -> usize {
        self.capacity.saturating_sub(self.living + self.promised)
    }

    /// How many more, once those that were let go are gone.
    pub(super) fn room_soon(&self) -> usize {
        self.capacity.saturating_sub(self.living - self.leaving.borrow().len() + self.promised)
    }

    /// Waits a little for there to be so much room, if there soon will be.
    pub(super) fn await_room(&mut self, wanted: usize) {
        let (started, wanted) = (Instant::now(), wanted.min(self.room_soon()));
        self.read_exit_records();
        while self.room() < wanted {
            let is_late = started.elapsed().as_millis() >= TICK.into();
            if is_late || cfg!(not(target_os = "linux")) {
                self.count_out(is_gone);
            }
            if is_late {
                return;
            }
            let _ = poll(&mut [readable(&self.tree.exit_records)], 1_u8);
            self.read_exit_records();
        }
    }

    /// The system has refused a process or a socket, so fewer are kept from now on. Returns the
    /// refusal, for the caller to pass on.
    pub(super) fn shrink(&mut self) -> NoAnswer {
        self.capacity = (self.living - self.leaving.borrow().len()).clamp(1, self.capacity);
        NoAnswer::Refused
    }

    fn read_exit_records(&mut self) {
        let mut page = [ExitRecord::default(); 64];
        let mut length = size_of_val(&page);
        while length == size_of_val(&page) {
            let bytes = page.as_flattened_mut().as_flattened_mut();
            length = self.tree.exit_records.read(bytes).unwrap_or(0);
            let read = page[..length / size_of::<ExitRecord>()].iter();
            let read = read.map(|exit_record| exit_record.map(i32::from_ne_bytes));
            self.dead.extend(read.map(|[id, status]| (Pid::from_raw(id), status)));
        }
        self.count_out(|_| false);
    }

    /// Stops counting those that were let go and have an exit record, or are otherwise known gone.
    fn count_out(&mut self, is_gone: impl Fn(Pid) -> bool) {
        let mut leaving = self.leaving.borrow_mut();
        self.living -= leaving.len();
        leaving.retain(|&id| self.dead.remove(&id).is_none() && !is_gone(id));
        self.living += leaving.len();
    }

    /// Takes in the child that `parent` has just reported.
    pub(super) fn adopt(&mut self, parent: &mut Process, child: i32) -> Result<Process, NoAnswer> {
        self.enrol(child, parent.channel.enclosure())
    }

    fn enrol(&mut self, child: i32, channel: Option<Channel>) -> Result<Process, NoAnswer> {
        let (id, leaving) = (Pid::from_raw(child), self.leaving.clone());
        self.living += 1;
        let Some(channel) = channel else {
            // It finds its socket closed, and leaves.
            leaving.borrow_mut().push(id);
            return Err(self.shrink());
        };
        self.births += 1;
        if self.births.is_multiple_of(Self::BIRTHS_PER_TRY) {
            self.capacity = self.most.min(self.capacity + 1);
        }
        let told = (Instant::now(), 1);
        Ok(Process { id, channel, outbox: Vec::new(), told, silent_since: None, leaving })
    }

    /// A process in which no model code has run.
    pub(super) fn fresh(&mut self, guard: &LimitGuard) -> Result<Process, NoAnswer> {
        let root = &mut self.tree.root;
        root.send(&Order::Copy, None).map_err(|_| NoAnswer::Refused)?;
        loop {
            let _ = poll(&mut [readable(root)], TICK);
            match root.try_receive() {
                Ok(Some(Report::Forked { child, .. })) => {
                    let channel = root.enclosure();
                    return self.enrol(child, channel);
                }
                Ok(None) if guard.look().is_some() => return Err(NoAnswer::Stopped),
                Ok(None) => {}
                _ => return Err(self.shrink()),
            }
        }
    }

    /// A copy of a process that waits.
    pub(super) fn copy(
        &mut self,
        source: &mut Process,
        guard: &LimitGuard,
    ) -> Result<Process, NoAnswer> {
        match self.ask(source, &Order::Copy, guard)? {
            Report::Forked { child, .. } => self.adopt(source, child),
            _ => Err(self.shrink()),
        }
    }

    /// Gives an order, and waits for the next report.
    pub(super) fn ask(
        &mut self,
        process: &mut Process,
        order: &Order,
        guard: &LimitGuard,
    ) -> Result<Report, NoAnswer> {
        process.tell(order);
        loop {
            self.wait([&*process]);
            if let Some(report) = self.hear(process).map_err(NoAnswer::Died)? {
                return Ok(report);
            }
            if guard.look().is_some() {
                return Err(NoAnswer::Stopped);
            }
        }
    }

    /// Sleeps until one of these processes may have news, or for a tick. All their earlier reports
    /// must have been read.
    pub(super) fn wait<'a>(&'a self, processes: impl IntoIterator<Item = &'a Process>) {
        let sources = processes.into_iter().map(|process| match process.silent_since {
            Some(_) => readable(&self.tree.exit_records),
            None if process.outbox.is_empty() => readable(&process.channel),
            None => PollFd::new(process.channel.as_fd(), PollFlags::POLLOUT),
        });
        let mut sources: Vec<_> = sources.collect();
        if sources.is_empty() {
            // All that can be awaited then is room.
            sources.push(readable(&self.tree.exit_records));
        }
        let _ = poll(&mut sources, TICK);
    }

    /// The next report, if one has come, or how the process has died. One that is late is killed.
    pub(super) fn hear(&mut self, process: &mut Process) -> Result<Option<Report>, String> {
        // The clock is read first, so that a coordinator that was held up blames nobody.
        let (told, steps) = process.told;
        let is_late = told.elapsed() > self.patience.saturating_mul(steps);
        let mut is_garbled = false;
        if process.silent_since.is_none() {
            process.flush();
            match process.channel.try_receive() {
                Ok(None) if is_late => {}
                Ok(report) => return Ok(report),
                Err(error) if error.raw_os_error().is_none() => is_garbled = true,
                Err(_) => process.silent_since = Some(Instant::now()),
            }
        }
        self.read_exit_records();
        if let Some(&status) = self.dead.get(&process.id) {
            process.silent_since.get_or_insert_with(Instant::now);
            return Err(cause_of_death(ExitStatus::from_raw(status)));
        }
        let cause = match process.silent_since {
            Some(since) if since.elapsed() < EXIT_RECORD_LAG => return Ok(None),
            Some(_) if is_gone(process.id) => return Err("its process died".to_owned()),
            // Its parent, which has to reap it, is in a step of its own.
            Some(since) if since.elapsed() < self.patience.saturating_mul(2) => return Ok(None),
            Some(_) => "its process died, or closed its socket".to_owned(),
            None if is_garbled => "its process sent a damaged message".to_owned(),
            None => format!("took over {:?} for one step, and was killed", self.patience),
        };
        let _ = kill(process.id, Signal::SIGKILL);
        process.silent_since = Some(Instant::now());
        Err(cause)
    }
}

fn readable(source: &impl AsFd) -> PollFd<'_> {
    PollFd::new(source.as_fd(), PollFlags::POLLIN)
}

fn is_gone(id: Pid) -> bool {
    kill(id, None) == Err(Errno::ESRCH)
}

fn cause_of_death(status: ExitStatus) -> String {
    let Some(number) = status.signal() else {
        return format!("called exit({})", status.code().unwrap_or_default());
    };
    match Signal::try_from(number) {
        Ok(Signal::SIGABRT) => "aborted (SIGABRT)".to_owned(),
        Ok(signal @ (Signal::SIGSEGV | Signal::SIGBUS)) => {
            format!("crashed on a bad memory access ({signal})")
        }
        Ok(signal @ (Signal::SIGFPE | Signal::SIGILL | Signal::SIGTRAP)) => {
            format!("crashed ({signal})")
        }
        Ok(signal) => format!("was killed by {signal}"),
        Err(_) => format!("was killed by signal {number}"),
    }
}
