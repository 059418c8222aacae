//! A plain simulator of a preemptive kernel, written from `docs/real-time.md`. It ranks all tasks
//! afresh at every event, and counts down the work that each has left.

use ffdevs_engine::real_time::Locking;

use super::system::{State, System, Window};
use crate::oracle::{Attos, Choice, SECOND};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Task {
    pub(super) part: usize,
    pub(super) start: Attos,
    pub(super) finish: Attos,
    pub(super) state: usize,
    pub(super) has_output: bool,
    pub(super) is_optional: bool,
    pub(super) is_dropped: bool,
    pub(super) release: Attos,
    pub(super) deadline: Option<Attos>,
    pub(super) blocked: Attos,
    pub(super) preemptions: usize,
}

#[derive(Default)]
struct Process {
    state: usize,
    entered: Attos,
    /// The release of its output task, and when that is ready.
    timer: Option<[Attos; 2]>,
    /// When each waiting message came.
    bag: Vec<Attos>,
    /// The task under way, with its work left, the messages that it has taken, and its rank.
    started: Option<(Task, Attos, usize, Rank)>,
    blocked: Attos,
    drawn: [usize; 2],
}

/// The lowest goes first.
type Rank = (i64, Attos, usize);

pub(super) struct Kernel<'a> {
    system: &'a System,
    /// The times so far. `fill` gives each that it lacks.
    pub(super) choice: Choice,
    fill: &'a mut dyn FnMut(Attos, Attos) -> Attos,
    processes: Vec<Process>,
    holders: [Option<usize>; 2],
    running: Option<usize>,
    now: Attos,
    until: Attos,
    pub(super) tasks: Vec<Task>,
    pub(super) is_deadlocked: bool,
}

fn attos(seconds: i64) -> Attos {
    Attos::from(seconds) * SECOND
}

impl<'a> Kernel<'a> {
    pub(super) fn run(
        system: &'a System,
        choice: Choice,
        fill: &'a mut dyn FnMut(Attos, Attos) -> Attos,
    ) -> Self {
        let (until, processes) =
            (attos(system.until), system.parts.iter().map(|_| Process::default()).collect());
        let mut rows = Vec::from_iter(choice.inputs.iter().copied().filter(|&time| time <= until));
        let (holders, running, now, tasks, is_deadlocked) = Default::default();
        let mut kernel = Self {
            system,
            choice,
            fill,
            processes,
            holders,
            running,
            now,
            until,
            tasks,
            is_deadlocked,
        };
        (0..system.parts.len()).for_each(|part| kernel.enter(part, 0));
        rows.sort_unstable();
        loop {
            kernel.processes[0].bag.extend(rows.extract_if(.., |time| *time <= kernel.now));
            let blocked = kernel.dispatch();
            let timers = kernel.processes.iter().filter_map(|process| Some(process.timer?[1]));
            let events =
                timers.chain(rows.iter().copied()).filter(|&it| kernel.now < it && it <= until);
            let finish = kernel
                .running
                .map(|part| kernel.now + kernel.processes[part].started.as_ref().unwrap().1);
            let Some(next) = events.chain(finish).min().filter(|_| !kernel.is_deadlocked) else {
                return kernel;
            };
            let passed = next - std::mem::replace(&mut kernel.now, next);
            blocked.iter().for_each(|&part| kernel.processes[part].blocked += passed);
            if let Some(part) = kernel.running {
                kernel.processes[part].started.as_mut().unwrap().1 -= passed;
            }
            if finish == Some(next) {
                kernel.finish();
            }
        }
    }

    fn state(&self, part: usize) -> &'a State {
        &self.system.parts[part].states[self.processes[part].state]
    }

    /// A delay, or with `is_cost` a cost.
    fn draw(&mut self, part: usize, is_cost: bool, window: Window) -> Attos {
        let [least, most] = window.map(attos);
        if least == most {
            return most;
        }
        let all = if is_cost { &mut self.choice.costs } else { &mut self.choice.delays };
        let (drawn, used) = (
            all.entry(format!("p{part}")).or_default(),
            &mut self.processes[part].drawn[usize::from(is_cost)],
        );
        if drawn.len() == *used {
            drawn.push((self.fill)(least, most));
        }
        *used += 1;
        assert!(
            (least..=most).contains(&drawn[*used - 1]),
            "{drawn:?} of p{part} is outside {window:?}"
        );
        drawn[*used - 1]
    }

    fn enter(&mut self, part: usize, time: Attos) {
        let state = self.state(part);
        self.processes[part].entered = time;
        self.processes[part].timer = state.after.map(|[least, most]| {
            let ready = time + self.draw(part, false, [least, most + state.jitter]);
            [if state.jitter > 0 { time + attos(least) } else { ready }, ready]
        });
    }

    fn is_due(&self, part: usize) -> bool {
        let Process { started, timer, .. } = &self.processes[part];
        let has_come = timer.is_some_and(|[_, ready]| ready <= self.now.min(self.until));
        started.as_ref().map_or(has_come, |(task, ..)| task.has_output)
    }

    fn deadline(&self, part: usize) -> Option<Attos> {
        self.state(part).deadline.map(|due| self.processes[part].entered + attos(due))
    }

    /// That of a part's task, if it has one.
    fn rank(&self, part: usize) -> Option<Rank> {
        let (Process { started, bag, timer, .. }, state) =
            (&self.processes[part], self.state(part));
        if let Some((.., rank)) = started {
            return Some(*rank);
        }
        let timer = timer.filter(|_| self.is_due(part));
        let (level, time) = match (bag.first(), timer) {
            (None, None) => return None,
            (Some(&arrival), _) if self.system.by_deadline => (0, arrival),
            _ if self.system.by_deadline => {
                (1 + i64::from(state.is_optional), self.deadline(part).unwrap_or(Attos::MAX))
            }
            (arrival, Some([release, ready])) if arrival.is_none_or(|&it| ready <= it) => {
                (-state.priority, release)
            }
            (arrival, _) => (-state.priority, *arrival.unwrap()),
        };
        Some((level, time, part))
    }

    /// The part that holds the first lock which this one needs and cannot have.
    fn in_the_way(&self, part: usize) -> Option<usize> {
        let locks = self.state(part).locks.iter().filter(|_| self.is_due(part));
        locks.filter_map(|&lock| self.holders[lock]).find(|&holder| holder != part)
    }

    fn ceiling(&self, lock: usize) -> i64 {
        let states = self.system.parts.iter().flat_map(|part| &part.states);
        states
            .filter(|state| state.locks.contains(&lock))
            .map(|state| state.priority)
            .max()
            .unwrap()
    }

    /// Who runs in this part's turn, if anyone does.
    fn turn(&mut self, mut part: usize) -> Option<usize> {
        let held =
            (0..2).filter_map(|lock| self.holders[lock].map(|holder| (self.ceiling(lock), holder)));
        if let Some((ceiling, holder)) =
            held.max().filter(|_| self.system.locking == Locking::Ceiling)
        {
            part = if ceiling >= self.state(part).priority { holder } else { part };
        }
        loop {
            for &lock in if self.is_due(part) { &self.state(part).locks[..] } else { &[] } {
                if *self.holders[lock].get_or_insert(part) != part {
                    break;
                }
            }
            let Some(holder) = self.in_the_way(part) else { return Some(part) };
            let mut chain = std::iter::successors(Some(part), |&it| self.in_the_way(it));
            self.is_deadlocked = chain.nth(self.processes.len()).is_some();
            part = Some(holder)
                .filter(|_| !self.is_deadlocked && self.system.locking != Locking::Plain)?;
        }
    }

    /// Gives the processor to a task, and returns the parts that it blocks.
    fn dispatch(&mut self) -> Vec<usize> {
        let mut ready =
            Vec::from_iter((0..self.processes.len()).filter_map(|part| self.rank(part)));
        ready.sort_unstable();
        let mut chosen = self.running.filter(|_| !self.system.preempts);
        for &(.., part) in &ready {
            if chosen.is_none() && !self.is_deadlocked {
                chosen = self.turn(part);
            }
        }
        let before = std::mem::replace(&mut self.running, chosen);
        if let Some(part) = chosen.filter(|_| chosen != before) {
            before
                .into_iter()
                .for_each(|it| self.processes[it].started.as_mut().unwrap().0.preemptions += 1);
            if self.processes[part].started.is_none() {
                self.start(part);
            }
            self.processes[part].started.as_mut().unwrap().1 += attos(self.system.switch_cost);
        }
        ready.iter().map(|rank| rank.2).take_while(|&part| Some(part) != chosen).collect()
    }

    fn start(&mut self, part: usize) {
        let (state, has_output, rank) =
            (self.state(part), self.is_due(part), self.rank(part).unwrap());
        let Process { bag, timer, .. } = &self.processes[part];
        let release = if has_output { timer.unwrap()[0] } else { bag[0] };
        let (taken, deadline) = (bag.len(), self.deadline(part).filter(|_| has_output));
        let input = if taken > 0 { self.system.parts[part].input_cost } else { [0, 0] };
        let worst = self.now + attos(self.system.switch_cost + input[1] + state.cost[1]);
        let is_optional = has_output && state.is_optional;
        let is_dropped = is_optional && deadline.is_some_and(|deadline| worst > deadline);
        let output = if has_output && !is_dropped { state.cost } else { [0, 0] };
        let work = self.draw(part, true, [input[0] + output[0], input[1] + output[1]]);
        let (state, start, (finish, blocked, preemptions)) =
            (self.processes[part].state, self.now, Default::default());
        let task = Task {
            part,
            start,
            finish,
            state,
            has_output,
            is_optional,
            is_dropped,
            release,
            deadline,
            blocked,
            preemptions,
        };
        self.processes[part].started = Some((task, work, taken, rank));
    }

    fn finish(&mut self) {
        let part = self.running.take().unwrap();
        let (old, (task, _, taken, _)) =
            (self.state(part), self.processes[part].started.take().unwrap());
        let mut has_entered = task.has_output;
        if task.has_output {
            self.processes[part].state = old.next;
        }
        for _ in self.processes[part].bag.drain(..taken).collect::<Vec<_>>() {
            if let Some(next) = self.state(part).on_message {
                (self.processes[part].state, has_entered) = (next, true);
            }
        }
        let (new, entered) =
            (self.state(part), if self.system.drifts { self.now } else { task.release });
        if has_entered {
            self.enter(part, entered);
        }
        let goes_on =
            has_entered && new.after == Some([0, 0]) && new.jitter == 0 && entered <= self.until;
        for (lock, holder) in self.holders.iter_mut().enumerate() {
            holder.take_if(|holder| *holder == part && !(goes_on && new.locks.contains(&lock)));
        }
        if task.has_output && !task.is_dropped && old.sends && self.now <= self.until {
            self.processes[self.system.parts[part].hearer].bag.push(self.now);
        }
        let blocked = std::mem::take(&mut self.processes[part].blocked);
        self.tasks.push(Task { finish: self.now, blocked, ..task });
    }
}
