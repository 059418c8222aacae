//! Which nodes keep a waiting process, and how one that has none gets one again.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use super::message::{Order, ReplayStep, Report, fingerprint};
use super::pool::{NoAnswer, Pool, Process};
use crate::limits::LimitGuard;

/// A node's way back to the start, and the process that waits at it, if one does.
pub(super) struct Lineage {
    origin: Origin,
    pub(super) process: RefCell<Option<Process>>,
}

pub(super) enum Origin {
    /// With the fingerprint of the first states.
    Start(u64),
    Step(Rc<Lineage>, ReplayStep),
}

impl Lineage {
    pub(super) fn new(origin: Origin, process: Process) -> Rc<Self> {
        Rc::new(Self { origin, process: RefCell::new(Some(process)) })
    }

    pub(super) fn is_alive(&self) -> bool {
        self.process.borrow().is_some()
    }
}

/// A path can have millions of steps, so it is not dropped by recursion.
impl Drop for Lineage {
    fn drop(&mut self) {
        let mut origin = std::mem::replace(&mut self.origin, Origin::Start(0));
        while let Origin::Step(parent, _) = origin
            && let Some(mut parent) = Rc::into_inner(parent)
        {
            origin = std::mem::replace(&mut parent.origin, Origin::Start(0));
        }
    }
}

/// A replay of so many steps costs about as much as a fork. A longer one is worth avoiding.
pub(super) const LONG_REPLAY: usize = 64;
/// The most steps in one order, which bounds its size.
const STEPS_PER_ORDER: usize = 64;

/// Keeps as many nodes alive as there is room for.
pub(super) struct ProcessCache {
    pub(super) pool: Pool,
    /// Nodes that wait to be expanded, oldest first. The newest is needed last, so its process is
    /// the first to be let go.
    waiting: Vec<Weak<Lineage>>,
    /// Ancestors that were kept to replay from, the least recently used first.
    checkpoints: VecDeque<Weak<Lineage>>,
}

/// Lets the node's process go, and says whether it had one.
fn release(node: &Weak<Lineage>) -> bool {
    node.upgrade().and_then(|node| node.process.take()).is_some()
}

fn is_alive(node: &Weak<Lineage>) -> bool {
    node.upgrade().is_some_and(|node| node.is_alive())
}

impl ProcessCache {
    pub(super) fn new(pool: Pool) -> Self {
        Self { pool, waiting: Vec::new(), checkpoints: VecDeque::new() }
    }

    /// The node's process may be let go from now on, where room is needed.
    pub(super) fn shelve(&mut self, node: &Rc<Lineage>) {
        if self.waiting.len() > 2 * self.pool.capacity() {
            self.waiting.retain(is_alive);
        }
        self.waiting.push(Rc::downgrade(node));
    }

    /// Makes room for up to so many more processes, and says for how many there is.
    pub(super) fn make_room(&mut self, wanted: usize) -> usize {
        if self.pool.room() < wanted {
            // A few more go, so that the next call need not wait for them to be gone.
            let ample = wanted + self.pool.capacity() / 16;
            while self.pool.room_soon() < ample
                && let Some(node) = self.waiting.pop()
            {
                release(&node);
            }
            self.pool.await_room(wanted);
        }
        self.pool.room().min(wanted)
    }

    /// Makes room for one process, at the cost of the checkpoints if need be.
    pub(super) fn make_room_for_one(&mut self) -> bool {
        while self.make_room(1) == 0 {
            if self.pool.room_soon() > 0
                || self.checkpoints.pop_front().inspect(|node| _ = release(node)).is_none()
            {
                return false;
            }
        }
        true
    }

    /// A new process at a node, and the steps that it took to get there from the nearest ancestor
    /// that is alive. There must be room for it.
    pub(super) fn revive(
        &mut self,
        node: &Rc<Lineage>,
        slot: usize,
        guard: &LimitGuard,
    ) -> Result<(Process, usize), NoAnswer> {
        let (mut path, mut base) = (Vec::new(), node);
        while let (false, Origin::Step(parent, step)) = (base.is_alive(), &base.origin) {
            path.push((base, step));
            base = parent;
        }
        path.reverse();
        let mut process = self.begin_at(base, slot, guard)?;
        // With a checkpoint half way, replays to the nodes of one burst cost twice the first.
        let (far, near) = path.split_at(if path.len() < LONG_REPLAY { 0 } else { path.len() / 2 });
        for (stretch, is_far) in [(far, true), (near, false)] {
            for chunk in stretch.chunks(STEPS_PER_ORDER) {
                let steps = chunk.iter().map(|&(_, step)| step.clone()).collect();
                let report = self.pool.ask(&mut process, &Order::Replay { slot, steps }, guard)?;
                if !matches!(report, Report::Replayed(true)) {
                    return Err(diverged());
                }
            }
            if let Some((middle, _)) = stretch.last().filter(|_| is_far) {
                self.leave_checkpoint(middle, &mut process, guard)?;
            }
        }
        Ok((process, path.len()))
    }

    /// A new process at a node that is alive, or is the start.
    fn begin_at(
        &mut self,
        base: &Rc<Lineage>,
        slot: usize,
        guard: &LimitGuard,
    ) -> Result<Process, NoAnswer> {
        if let Some(mut source) = base.process.take() {
            let copy = self.pool.copy(&mut source, guard);
            if matches!(copy, Ok(_) | Err(NoAnswer::Refused)) {
                base.process.replace(Some(source));
            }
            let used = self.checkpoints.iter().position(|node| node.as_ptr() == Rc::as_ptr(base));
            let used = used.and_then(|place| self.checkpoints.remove(place));
            self.checkpoints.extend(used);
            // If it was killed as it waited, an earlier ancestor will do at the next try.
            return copy.map_err(|no_answer| match no_answer {
                NoAnswer::Died(_) => NoAnswer::Refused,
                other => other,
            });
        }
        let mut process = self.pool.fresh(guard)?;
        let report = self.pool.ask(&mut process, &Order::Start { slot, is_again: true }, guard)?;
        match (report, &base.origin) {
            (Report::Stepped { edge, .. }, &Origin::Start(first))
                if edge.target.is_ok() && fingerprint(&edge.record.effect) == first => {}
            _ => return Err(diverged()),
        }
        // Making the parts can cost far more than any step.
        self.leave_checkpoint(base, &mut process, guard)?;
        Ok(process)
    }

    fn leave_checkpoint(
        &mut self,
        node: &Rc<Lineage>,
        process: &mut Process,
        guard: &LimitGuard,
    ) -> Result<(), NoAnswer> {
        let most = self.pool.capacity() / 4;
        self.checkpoints.retain(is_alive);
        while self.checkpoints.len() >= most
            && let Some(oldest) = self.checkpoints.pop_front()
        {
            release(&oldest);
        }
        if most > 0 && self.make_room(1) > 0 {
            match self.pool.copy(process, guard) {
                Ok(copy) => {
                    node.process.replace(Some(copy));
                    self.checkpoints.push_back(Rc::downgrade(node));
                }
                Err(NoAnswer::Refused) => {}
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }
}

fn diverged() -> NoAnswer {
    NoAnswer::Died("did something else when the same steps were taken again".to_owned())
}
