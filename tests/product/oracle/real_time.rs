//! The real-time mode with every time and cost known: one processor, and a task at a time.

use super::case::*;
use super::interpreter::{Choice, Halt, Length, Message, Part, Post, atomics};
use super::{Attos, SECOND, Unsolved};

/// More tasks than this are taken for a loop without end.
const MOST_TASKS: usize = 150;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    Precise,
    Imprecise { grace: i64, skips_runs: bool },
    Edf { avoids_inversion: bool },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Policy {
    pub(crate) order: Order,
    pub(crate) no_drift: bool,
}

/// A task that has run, or an optional state that a dropped task has passed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Task {
    pub(crate) part: String,
    /// The state at its start.
    pub(crate) state: usize,
    /// `input`, `output`, `confluent` or `passed`.
    pub(crate) kind: String,
    pub(crate) is_optional: bool,
    pub(crate) is_dropped: bool,
    pub(crate) release: Attos,
    pub(crate) start: Attos,
    pub(crate) finish: Attos,
    pub(crate) deadline: Option<Attos>,
    /// What left the model.
    pub(crate) outputs: Vec<Message>,
}

impl Task {
    pub(crate) fn is_missed(&self) -> bool {
        !self.is_dropped && self.deadline.is_some_and(|deadline| deadline < self.finish)
    }
}

/// A part, and what waits for it.
struct Process<'a> {
    part: Part<'a>,
    bag: Vec<Message>,
    /// When the first message of the bag came.
    arrival: Attos,
    is_dropped: bool,
    costs_used: usize,
}

struct Processor<'a> {
    case: &'a Case,
    policy: Policy,
    choice: &'a Choice,
    processes: Vec<Process<'a>>,
    /// The rows that are still to come by the horizon, earliest first.
    rows: Vec<usize>,
    now: Attos,
    until: Attos,
    tasks: Vec<Task>,
}

fn attos(seconds: i64) -> Attos {
    Attos::from(seconds) * SECOND
}

impl Case {
    /// The one schedule at a choice of times and costs.
    pub(crate) fn schedule(&self, policy: Policy, choice: &Choice) -> Result<Vec<Task>, Halt> {
        let (now, until) = (self.origin(), attos(self.until));
        let mut rows: Vec<_> =
            (0..self.rows.len()).filter(|&it| choice.inputs[it] <= until).collect();
        rows.sort_by_key(|&row| choice.inputs[row]);
        let mut processes = Vec::new();
        for mut part in atomics(&self.model, &[]) {
            part.restart(now, choice)?;
            let (bag, arrival, is_dropped, costs_used) = Default::default();
            processes.push(Process { part, bag, arrival, is_dropped, costs_used });
        }
        Processor { case: self, policy, choice, processes, rows, now, until, tasks: Vec::new() }
            .run()
    }
}

impl Processor<'_> {
    fn run(mut self) -> Result<Vec<Task>, Halt> {
        while self.tasks.len() < MOST_TASKS {
            self.take_rows();
            if let Some(first) = self.dispatch() {
                self.execute(first)?;
                continue;
            }
            let timers = self.processes.iter().filter_map(|process| process.part.due);
            let next = timers.chain(self.rows.iter().map(|&row| self.choice.inputs[row])).min();
            match next.filter(|&next| next <= self.until) {
                Some(next) => self.now = next,
                None => return Ok(self.tasks),
            }
        }
        Err(Halt::Unsolved(Unsolved::Endless))
    }

    fn take_rows(&mut self) {
        while let Some(&row) = self.rows.first().filter(|&&it| self.choice.inputs[it] <= self.now) {
            self.rows.remove(0);
            let Row { port, value, .. } = self.case.rows[row];
            self.deliver(&[], &[(port, value)], self.choice.inputs[row]);
        }
    }

    /// Gives the messages that leave the model. After the horizon the others are lost.
    fn deliver(&mut self, sender: &[usize], messages: &[Message], time: Attos) -> Vec<Message> {
        let mut post = Post::new(&self.case.model);
        messages.iter().for_each(|&message| post.deliver(sender, message));
        for process in self.processes.iter_mut().filter(|_| time <= self.until) {
            if process.bag.is_empty() {
                process.arrival = time;
            }
            process.bag.extend(post.bags.remove(&process.part.address).unwrap_or_default());
        }
        post.outputs
    }

    /// When the part's output was released, if its next task includes it.
    fn release(&self, place: usize) -> Option<Attos> {
        let Process { part, bag, .. } = &self.processes[place];
        let gives_way =
            matches!(part.state().timeout, Some((Delay::MoreThan(_), _))) && !bag.is_empty();
        part.due.filter(|&due| due <= self.now && due <= self.until && !gives_way)
    }

    fn has_bag(&self, place: usize) -> bool {
        !self.processes[place].bag.is_empty()
    }

    fn is_optional(&self, place: usize) -> bool {
        self.policy.order != Order::Precise
            && self.release(place).is_some()
            && self.processes[place].part.state().budget.is_optional
    }

    fn deadline(&self, place: usize) -> Option<Attos> {
        let part = &self.processes[place].part;
        self.release(place).and(part.state().budget.deadline).map(|it| part.entered + attos(it))
    }

    /// The least and the worst cost of the part's next task, in seconds.
    fn cost(&self, place: usize) -> (i64, i64) {
        let Process { part, is_dropped, .. } = &self.processes[place];
        let Budget { input, output, internal, .. } = part.state().budget;
        let (is_due, has_bag) = (self.release(place).is_some(), self.has_bag(place));
        let kind = Some(part.model.confluent).filter(|_| is_due && has_bag);
        let paid = [
            (input, has_bag && kind != Some(Confluent::InternalOnly)),
            (output, is_due && !is_dropped),
            (internal, is_due && kind != Some(Confluent::ExternalOnly)),
        ];
        let paid = paid.into_iter().filter(|(_, is_paid)| *is_paid);
        paid.fold((0, 0), |sum, (cost, _)| (sum.0 + cost.0, sum.1 + cost.1))
    }

    /// Whether the last of these tasks meets its deadline, if they run in this order at their worst.
    fn last_is_in_time(&self, order: &[usize]) -> bool {
        let work: i64 = order.iter().map(|&place| self.cost(place).1).sum();
        self.deadline(order[order.len() - 1]).is_none_or(|due| self.now + attos(work) <= due)
    }

    /// Drops what the policy drops, and gives the part whose task is next.
    fn dispatch(&mut self) -> Option<usize> {
        let is_ready = |&place: &usize| self.has_bag(place) || self.release(place).is_some();
        let mut ready: Vec<_> = (0..self.processes.len()).filter(is_ready).collect();
        ready.sort_by_key(|&place| {
            let class = 1 + u8::from(self.is_optional(place));
            match self.policy.order {
                _ if self.has_bag(place) => (0, self.processes[place].arrival),
                Order::Edf { .. } => (class, self.deadline(place).unwrap_or(Attos::MAX)),
                _ => (class, self.release(place).unwrap()),
            }
        });
        if self.policy.order == (Order::Edf { avoids_inversion: true }) {
            self.avoid_inversion(&mut ready);
        }
        for (rank, &place) in ready.iter().enumerate() {
            let is_late = match self.policy.order {
                _ if !self.is_optional(place) => false,
                Order::Imprecise { grace, .. } => {
                    self.now > self.release(place).unwrap() + attos(grace)
                }
                _ => !self.last_is_in_time(&ready[..=rank]),
            };
            self.processes[place].is_dropped |= is_late;
        }
        ready.first().copied()
    }

    fn avoid_inversion(&self, ready: &mut Vec<usize>) {
        let mandatory: Vec<_> = ready.iter().copied().filter(|&it| !self.is_optional(it)).collect();
        let optional =
            ready.iter().find(|&&it| self.is_optional(it) && !self.processes[it].is_dropped);
        let (Some(&first), Some(&optional)) = (mandatory.first(), optional) else { return };
        let due = |place| self.deadline(place).unwrap_or(Attos::MAX);
        let swapped = [&[optional], &mandatory[..]].concat();
        if ready.iter().all(|&place| !self.has_bag(place))
            && due(optional) < due(first)
            && (0..swapped.len()).all(|last| self.last_is_in_time(&swapped[..=last]))
        {
            ready.retain(|&place| place != optional);
            ready.insert(0, optional);
        }
    }

    fn draw_cost(&mut self, place: usize) -> Result<Attos, Halt> {
        let ((least, worst), process) = (self.cost(place), &mut self.processes[place]);
        if least == worst {
            return Ok(attos(worst));
        }
        self.choice.length(Length::Cost, &process.part.name, &mut process.costs_used, least, worst)
    }

    fn execute(&mut self, place: usize) -> Result<(), Halt> {
        let (release, has_bag) = (self.release(place), self.has_bag(place));
        let finish = self.now + self.draw_cost(place)?;
        let process = &self.processes[place];
        let kind = [["", "input"], ["output", "confluent"]][usize::from(release.is_some())];
        let mut task = Task {
            part: process.part.name.clone(),
            state: process.part.mode.state,
            kind: kind[usize::from(has_bag)].to_owned(),
            is_optional: self.is_optional(place),
            is_dropped: release.is_some() && process.is_dropped,
            release: release.unwrap_or(process.arrival),
            start: self.now,
            finish,
            deadline: self.deadline(place),
            outputs: Vec::new(),
        };
        let Process { part, bag, .. } = &mut self.processes[place];
        let sent = match release.is_some() && !task.is_dropped {
            true => part.model.time_out(&mut { part.mode }, &mut Vec::new()),
            false => Vec::new(),
        };
        let (bag, elapsed, address) =
            (std::mem::take(bag), self.now - part.entered, part.address.clone());
        let restarts = part.model.transition(
            &mut part.mode,
            elapsed,
            release.is_some(),
            &bag,
            &mut Vec::new(),
        );
        let passed =
            if task.is_dropped && !has_bag { self.skip_run(place, &task) } else { Vec::new() };
        if restarts {
            let release = passed.last().unwrap_or(&task).release;
            let process = &mut self.processes[place];
            process
                .part
                .restart(if self.policy.no_drift { release } else { finish }, self.choice)?;
            process.is_dropped = false;
        }
        self.now = finish;
        self.take_rows();
        task.outputs = self.deliver(&address, &sent, finish);
        self.tasks.push(task);
        self.tasks.extend(passed);
        Ok(())
    }

    fn skip_run(&mut self, place: usize, dropped: &Task) -> Vec<Task> {
        let mut passed = Vec::<Task>::new();
        let Order::Imprecise { grace, skips_runs: true } = self.policy.order else { return passed };
        let part = &mut self.processes[place].part;
        while let (Some((delay, _)), true) =
            (&part.state().timeout, part.state().budget.is_optional)
        {
            let release =
                passed.last().unwrap_or(dropped).release + attos(delay.longest(part.mode.n));
            if release + attos(grace) >= dropped.start
                || release > self.until
                || passed.len() > MOST_TASKS
            {
                break;
            }
            let (kind, state, start) = ("passed".to_owned(), part.mode.state, dropped.finish);
            passed.push(Task { kind, state, release, start, deadline: None, ..dropped.clone() });
            part.model.time_out(&mut part.mode, &mut Vec::new());
        }
        passed
    }
}
