//! The pace of the wall clock, on which time is spent.

use std::collections::VecDeque;
use std::time::{Duration as Span, Instant};

use ffdevs_intervals::{Duration, Seconds};
use ffdevs_trees::internal::Legend;
use ffdevs_trees::{State, Value};

use super::inbox::{Inbox, Queue};
use super::timekeeper::Timekeeper;
use crate::model::Function;
use crate::schedulers::real_time::{Arrival, Costs, Job, Pace};

/// An input port that is read once a period.
pub(super) struct Sensor<'a> {
    pub(super) port: u32,
    pub(super) period: Seconds,
    /// How long after the start it is next read.
    pub(super) next: Seconds,
    pub(super) read: Box<dyn FnMut() -> Option<Value> + 'a>,
}

/// Turns the monotonic clock's instants into the model's times, and back.
pub(super) struct Scale {
    pub(super) origin: Instant,
    pub(super) start: Seconds,
    pub(super) speed: f64,
}

impl Scale {
    fn length(&self, span: Span) -> Duration {
        Duration::from_nanos((span.as_nanos() as f64 * self.speed) as i64)
    }

    fn span(&self, length: Seconds) -> Span {
        Span::from_nanos(
            (length.as_attos() as f64 / Seconds::NANO as f64 / self.speed).ceil() as u64
        )
    }

    pub(super) fn time(&self, instant: Instant) -> Seconds {
        self.start + self.length(instant.saturating_duration_since(self.origin)).into()
    }
}

pub(super) struct WallPace<'a, 'b, K> {
    pub(super) keeper: K,
    pub(super) scale: Scale,
    pub(super) legend: &'a Legend,
    pub(super) inbox: &'a Inbox,
    pub(super) sensors: &'a mut [Sensor<'b>],
    pub(super) spends_costs: bool,
    /// No sleep goes past this.
    pub(super) timeout: Option<Instant>,
    /// The task under way, its state, and when its present function began.
    pub(super) running: Option<(Job<Seconds>, State, Instant)>,
    /// The run was stopped while that task spent its cost.
    pub(super) is_cut: bool,
    pub(super) measures: Measures,
}

#[derive(Debug, Default)]
pub(super) struct Measures {
    pub(super) costs: Costs,
    pub(super) asleep: Span,
    pub(super) in_functions: Span,
    pub(super) skipped_readings: usize,
    /// The mandatory tasks that were past their deadlines at the end.
    pub(super) overdue: usize,
}

impl<K: Timekeeper> Pace for WallPace<'_, '_, K> {
    fn now(&mut self) -> Seconds {
        self.scale.time(self.keeper.now())
    }

    fn wait(&mut self, next: Option<Seconds>) -> bool {
        // A longer sleep could overflow the clock. The run then just waits again.
        const LONGEST: Span = Span::from_secs(86_400);
        let (now, horizon) = (self.keeper.now(), Seconds::from(self.legend.until));
        let (was_open, has_messages) = {
            let queue = self.inbox.lock();
            let first = queue.port_values.front().map(|(stamp, ..)| self.scale.time(*stamp));
            (queue.inlets > 0, first.is_some_and(|time| time <= horizon))
        };
        let may_hear = (was_open || !self.sensors.is_empty()) && self.scale.time(now) < horizon;
        let Some(until) = next.or(may_hear.then_some(horizon)) else { return has_messages };
        let readings = self.sensors.iter().map(|sensor| self.scale.start + sensor.next);
        let span = self.scale.span(readings.fold(until, Seconds::min) - self.scale.start);
        let deadline = self.scale.origin + span.min(now - self.scale.origin + LONGEST);
        // Rounding can leave the model's time a hair short at the very deadline.
        let deadline = deadline.max(now + Span::from_nanos(1));
        let is_quiet = |queue: &Queue| {
            queue.port_values.is_empty() && !queue.is_stopped && (queue.inlets > 0) == was_open
        };
        self.keeper.sleep(
            self.timeout.map_or(deadline, |it| it.min(deadline)),
            self.inbox,
            &is_quiet,
        );
        self.measures.asleep += self.keeper.now() - now;
        true
    }

    fn listen(&mut self, by: Seconds, arrivals: &mut VecDeque<Arrival>) {
        let mut queue = self.inbox.lock();
        let was_full = queue.port_values.len() >= queue.room;
        let count = queue.port_values.partition_point(|(stamp, ..)| self.scale.time(*stamp) <= by);
        let port_values = queue.port_values.drain(..count);
        arrivals
            .extend(port_values.map(|(stamp, port, value)| (self.scale.time(stamp), port, value)));
        drop(queue);
        if was_full && count > 0 {
            self.inbox.vacancy.notify_all();
        }
        let elapsed = by - self.scale.start;
        for sensor in self.sensors.iter_mut().filter(|sensor| sensor.next <= elapsed) {
            let skipped = (elapsed - sensor.next).as_attos() / sensor.period.as_attos();
            self.measures.skipped_readings += skipped as usize;
            sensor.next =
                sensor.next + Seconds::from_attos((skipped + 1) * sensor.period.as_attos());
            arrivals.extend((sensor.read)().map(|value| (by, sensor.port, value)));
        }
    }

    fn begin(&mut self, job: &Job<Seconds>, state: &State) {
        self.running = Some((*job, state.clone(), self.keeper.now()));
    }

    fn returned(&mut self, function: Function) {
        let Some((job, state, began)) = &mut self.running else { return };
        if let Some(price) = job.prices[function as usize].filter(|_| self.spends_costs) {
            let deadline = *began + self.scale.span(price.most.into());
            // A cost can be hours long, and the run must still stop when it is told to.
            const SLICE: Span = Span::from_millis(50);
            while !self.is_cut && self.keeper.now() < deadline {
                let now = self.keeper.now();
                self.is_cut =
                    self.inbox.lock().is_stopped || self.timeout.is_some_and(|end| end <= now);
                if !self.is_cut {
                    self.keeper.burn(deadline.min(now + SLICE));
                }
            }
        }
        let taken = self.keeper.now() - *began;
        self.measures.in_functions += taken;
        let part = &self.legend.parts[job.part.index()];
        if !self.is_cut {
            self.measures.costs.observe(part, state.name(), function, self.scale.length(taken));
        }
        *began = self.keeper.now();
    }

    fn finish(&mut self, _: &Job<Seconds>, _: Seconds) -> Seconds {
        self.now()
    }
}
