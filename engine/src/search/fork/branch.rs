//! The life of a process that holds the model's parts, and takes steps as it is told to.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::Ordering;

use ffdevs_trees::internal::{Effect, FailureInternals, Legend, PartId, Record};
use ffdevs_trees::{Ending, Failure};
use nix::unistd::{dup2_stderr, dup2_stdout};

use super::channel::{Channel, frame};
use super::crash_page::CrashPage;
use super::message::{
    Causes, Edge, Order, OwnedRecord, ReachedNode, ReplayStep, Report, fingerprint,
};
use super::process_tree::{Side, split};
use super::system;
use crate::model::{Atomic, Model, Saved};
use crate::schedulers::{Outcome, Scheduler, Show};
use crate::step::{Network, caught};
use crate::time::{Chooser, CurrentStep, Script, StateEncoder};

pub(super) struct Branch<'a, S> {
    model: &'a Model,
    legend: &'a Legend,
    scheduler: S,
    network: Network<dyn Atomic>,
    encoder: StateEncoder,
    /// The parts that the last step touched.
    saved: Vec<(usize, Option<Saved>)>,
}

impl<'a, S: Scheduler> Branch<'a, S> {
    pub(super) fn new(model: &'a Model, legend: &'a Legend, scheduler: S) -> Self {
        let (network, encoder) = (Network::new(Vec::new()), StateEncoder::default());
        Self { model, legend, scheduler, network, encoder, saved: Vec::new() }
    }

    /// Serves until its branch ends, or the coordinator lets it go.
    pub(super) fn live(
        &mut self,
        mut channel: Channel,
        crash_pages: &'static [CrashPage],
    ) -> io::Result<()> {
        loop {
            match system::idle(|| channel.receive())? {
                Order::Copy => _ = split(&mut channel, 0)?,
                Order::Start { slot, is_again } => {
                    let mut start = || self.start(&crash_pages[slot]);
                    let outcome = if is_again { silently(start) } else { start() };
                    self.conclude(&channel, Vec::new(), outcome)?;
                }
                Order::Replay { slot, steps } => {
                    self.network.crash_page = Some(&crash_pages[slot].part);
                    let is_same = silently(|| steps.into_iter().all(|step| self.replay(step)));
                    channel.send(&Report::Replayed(is_same), None)?;
                }
                Order::Step { slot, encoded, script, forks } => {
                    let (crash_page, channel) = (&crash_pages[slot], &mut channel);
                    self.network.crash_page = Some(&crash_page.part);
                    self.scheduler.load(&encoded);
                    let causes = Causes::default();
                    let mut forker =
                        Forker { channel, crash_page, answers: script, given: 0, forks, causes };
                    let outcome =
                        self.scheduler.step(&mut self.network, &mut forker, saver(&mut self.saved));
                    let mut answers = forker.answers;
                    answers.truncate(forker.given);
                    self.conclude(channel, answers, outcome)?;
                }
                _ => return Err(io::ErrorKind::InvalidData.into()),
            }
        }
    }

    fn start(&mut self, crash_page: &'static CrashPage) -> Outcome {
        let mut parts = Vec::new();
        for place in 0..self.model.parts.len() {
            crash_page.part.store(place as u32, Ordering::Relaxed);
            match caught(|| {
                self.model.parts[place].make().and_then(|part| self.unthreaded(place, part))
            }) {
                Ok(part) => parts.push(part),
                Err(cause) => {
                    let failure = Failure::new(vec![self.legend.parts[place].clone()], cause);
                    return Outcome::Ended(Ending::Failed(failure));
                }
            }
        }
        self.network = Network::new(parts);
        self.network.crash_page = Some(&crash_page.part);
        self.scheduler.start(&mut self.network, saver(&mut self.saved))
    }

    /// A fork copies only the calling thread.
    fn unthreaded<T>(&self, place: usize, part: T) -> Result<T, String> {
        if self.model.parts[place].factory().is_some() && super::check().is_err() {
            std::mem::forget(part);
            return Err("has started a thread, which a fork would not copy".to_owned());
        }
        Ok(part)
    }

    fn replay(&mut self, step: ReplayStep) -> bool {
        self.scheduler.load(&step.encoded);
        let asked = step.answers.len();
        let mut script = Script::new(step.answers);
        let show = |_, part: &(dyn Atomic + 'static)| part.state();
        matches!(self.scheduler.step(&mut self.network, &mut script, show), Outcome::Moved)
            && script.given() == asked
            && fingerprint(self.scheduler.record(&self.network).effect) == step.fingerprint
    }

    /// Reports a step. Only a process that stands at a node returns.
    fn conclude(
        &mut self,
        channel: &Channel,
        answers: Vec<bool>,
        outcome: Outcome,
    ) -> io::Result<()> {
        system::flush();
        let findings = self.scheduler.current().findings.clone();
        let target = match outcome {
            Outcome::Impossible => {
                channel.send(&Report::Impossible { answers, findings }, None)?;
                system::leave()
            }
            Outcome::Waits => unreachable!("a search by fork has all its rows"),
            Outcome::Ended(ending) => Err(ending),
            Outcome::Moved => {
                self.scheduler.save(&mut self.encoder);
                let saved = std::mem::take(&mut self.saved);
                Ok(ReachedNode { encoded: self.encoder.to_stored(), saved })
            }
        };
        let goes_on = target.is_ok();
        let record = OwnedRecord::new(self.scheduler.record(&self.network));
        let edge = Box::new(Edge { record, findings, target });
        let mut report = Report::Stepped { answers, edge };
        let bytes = frame(&report).or_else(|error| {
            if let Report::Stepped { edge, .. } = &mut report {
                self.disown(edge, &error);
            }
            frame(&report)
        })?;
        channel.send_frame(&bytes, None)?;
        if goes_on { Ok(()) } else { system::leave() }
    }

    /// Makes a failure of an edge that is too large to send.
    fn disown(&self, edge: &mut Edge<ReachedNode>, error: &io::Error) {
        let Effect { states, outputs, .. } = &mut edge.record.effect;
        let parts = states.drain(..).map(|(part, _)| self.legend.parts[part.index()].clone());
        let failure = Failure::new(parts.collect(), format!("its step cannot be sent: {error}"));
        outputs.clear();
        edge.findings.clear();
        edge.target = Err(Ending::Failed(failure));
    }
}

/// Saves each part that a step has touched, and shows its state.
fn saver(saved: &mut Vec<(usize, Option<Saved>)>) -> impl Show<dyn Atomic> + '_ {
    |part: PartId, model: &(dyn Atomic + 'static)| {
        saved.push((part.index(), model.save()));
        model.state()
    }
}

/// Runs model code whose printing has been seen before.
fn silently<T>(work: impl FnOnce() -> T) -> T {
    let null = File::options().write(true).open("/dev/null");
    let (Ok(null), Ok(loud)) = (null, io::stderr().as_fd().try_clone_to_owned()) else {
        return work();
    };
    let print_to = |file| dup2_stdout(file).and(dup2_stderr(file));
    let _ = print_to(null.as_fd());
    let outcome = work();
    system::flush();
    let _ = print_to(loud.as_fd());
    outcome
}

/// Answers an open question both ways: `true` in this process, and then `false` in a child.
///
/// A child has to fault in each page that it touches, and starts on that while it waits. Where the
/// two branches meet again it is the child that goes, so no chain of ancestors builds up.
struct Forker<'a> {
    channel: &'a mut Channel,
    crash_page: &'a CrashPage,
    /// Those past `given` are the rest of the script.
    answers: Vec<bool>,
    given: usize,
    forks: usize,
    causes: Causes,
}

impl Forker<'_> {
    fn fork(&mut self) -> io::Result<bool> {
        let Some(forks) = self.forks.checked_sub(1) else { return Ok(true) };
        let active = self.crash_page.part.load(Ordering::Relaxed);
        self.crash_page.clear();
        match split(self.channel, self.answers.len())? {
            Side::Parent => self.forks = forks,
            Side::Alone => self.forks = 0,
            Side::Child => {
                let Order::Resume { forks } = system::idle(|| self.channel.receive())? else {
                    return Err(io::ErrorKind::InvalidData.into());
                };
                self.forks = forks;
                self.crash_page.part.store(active, Ordering::Relaxed);
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Chooser for Forker<'_> {
    fn choose(&mut self) -> bool {
        if self.given == self.answers.len() {
            let answer = self.fork().unwrap_or_else(|_| system::leave());
            self.answers.push(answer);
        }
        self.given += 1;
        self.answers[self.given - 1]
    }

    fn is_first(&self) -> bool {
        !self.answers.contains(&false)
    }

    fn learn(&mut self, current: &CurrentStep) {
        // The rows and the due parts are taken out of `current` while the transitions run, so they
        // are copied at the call that comes before those.
        if !(current.rows.is_empty() && current.due.is_empty()) {
            self.causes = (current.rows.clone(), current.due.clone());
        }
        let (rows, due) = &self.causes;
        let effect = &Effect { timeouts: due.clone(), ..Effect::default() };
        let (notes, timing) = (&current.notes, current.timing());
        let record = OwnedRecord::new(Record { rows, effect, notes, timing });
        let words = (self.answers[..self.given].to_vec(), record);
        if !self.crash_page.write(&words) {
            self.channel.send(&Report::Running(words), None).unwrap_or_else(|_| system::leave());
        }
    }
}
