//! Packs the processor's state between two steps into the time state's memory and marks, and a list
//! of message values.
//!
//! What can no longer matter is left out, so that more nodes merge.

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::{Point, Variable};
use ffdevs_trees::Value;
use ffdevs_trees::internal::PartId;

use super::Schedules;
use crate::model::PortValue;
use crate::schedulers::real_time::clock::{Known, Release, Span, Vague};
use crate::schedulers::real_time::processor::Process;
use crate::schedulers::real_time::slices::Started;

/// A process's first word has its part in the high half, and these in the low.
const YIELDS: i64 = 1;
const READS_ELAPSED: i64 = 1 << 1;
const IS_DROPPED: i64 = 1 << 2;
const HAS_DEADLINE: i64 = 1 << 3;
const HAS_BAG: i64 = 1 << 4;
const IS_EXACT: i64 = 1 << 5;
const IS_VAGUE: i64 = 1 << 6;
const HAS_ENTRY: i64 = 1 << 7;
const KNOWN_SHIFT: u32 = 8;
const HAS_BEAT: i64 = 1 << 10;
const IS_BLOCKED: i64 = 1 << 11;
const HAS_STARTED: i64 = 1 << 12;
/// These describe a task that has started.
const IS_DUE: i64 = 1 << 13;
const IS_RUNNING: i64 = 1 << 14;
const HAS_NEXT_BAG: i64 = 1 << 15;

/// The node's first word has the probe, counted from 1, in the high half, and these in the low.
const IS_BUSY: i64 = 1;
const ROWS_ARE_OVER: i64 = 1 << 1;

fn flag(is_set: bool, flag: i64) -> i64 {
    if is_set { flag } else { 0 }
}

fn flags(process: &Process<Point>, start: Point) -> i64 {
    let timer = flag(process.yields, YIELDS)
        | flag(process.is_dropped, IS_DROPPED)
        | flag(process.beat.is_some(), HAS_BEAT)
        | flag(process.deadline.is_some(), HAS_DEADLINE);
    let timer = match process.release {
        Release::Never => 0,
        Release::At(_) => timer | IS_EXACT,
        Release::Vague(vague) => timer | IS_VAGUE | (vague.known as i64) << KNOWN_SHIFT,
    };
    let flags = timer | flag(process.reads_elapsed, READS_ELAPSED);
    let needs_entry = flags & (READS_ELAPSED | HAS_DEADLINE | IS_VAGUE | HAS_BEAT) != 0;
    let started = process.started.as_ref().map_or(0, |started| {
        HAS_STARTED
            | flag(started.is_due, IS_DUE)
            | flag(!started.next_bag.is_empty(), HAS_NEXT_BAG)
    });
    flags
        | started
        | flag(process.blocked.is_some(), IS_BLOCKED)
        | flag(needs_entry && process.entered != start, HAS_ENTRY)
        | flag(!process.bag.is_empty(), HAS_BAG)
}

/// The ends of a span. Those that are exact are moved to 0, so that equal lengths look alike.
fn ends(Span { from, to }: Span<Point>) -> [Point; 2] {
    match (from.variable, to.variable) {
        (one, other) if one == other => [Point::exact(0), Point::exact(to.offset - from.offset)],
        (Variable::ORIGIN, _) => [Point::exact(0), to.later(-from.offset)],
        (_, Variable::ORIGIN) => [from.later(-to.offset), Point::exact(0)],
        _ => [from, to],
    }
}

fn pack_port_values(port_values: &[PortValue], memory: &mut Vec<i64>, values: &mut Vec<Value>) {
    memory.push(port_values.len() as i64);
    memory.extend(port_values.iter().map(|(port, _)| i64::from(*port)));
    values.extend(port_values.iter().map(|(_, value)| value.clone()));
}

/// Reads back what was packed.
struct Reader<'a> {
    memory: std::slice::Iter<'a, i64>,
    marks: std::slice::Iter<'a, Point>,
    values: std::slice::Iter<'a, Value>,
}

impl Reader<'_> {
    fn word(&mut self) -> i64 {
        *self.memory.next().expect("it was packed")
    }

    fn duration(&mut self) -> Duration {
        Duration::from_nanos(self.word())
    }

    fn mark(&mut self) -> Point {
        *self.marks.next().expect("it was packed")
    }

    fn span(&mut self) -> Span<Point> {
        Span { from: self.mark(), to: self.mark() }
    }

    /// What [`flags`] describe of a task that has started. `unread` stands for a time that nothing reads.
    fn started(&mut self, flags: i64, unread: Point) -> Started<Point> {
        let has = |flag| flags & flag != 0;
        let start = if has(READS_ELAPSED) { self.mark() } else { unread };
        let rest =
            if has(IS_RUNNING) { Span { from: unread, to: self.mark() } } else { self.span() };
        let (mut next_bag, mut next_arrival) = (Vec::new(), unread);
        if has(HAS_NEXT_BAG) {
            next_arrival = self.mark();
            self.port_values(&mut next_bag);
        }
        Started { start, is_due: has(IS_DUE), rest, next_bag, next_arrival }
    }

    fn port_values(&mut self, port_values: &mut Vec<PortValue>) {
        let count = self.word() as usize;
        let ports = self.memory.by_ref().take(count).map(|&port| port as u32);
        port_values.extend(ports.zip(self.values.by_ref().cloned()));
    }
}

impl Schedules<'_> {
    pub(super) fn pack(&mut self) {
        let start = Point::exact(self.rules.plan.legend.start.as_nanos());
        let (memory, marks) = (&mut self.time_state.memory, &mut self.time_state.marks);
        memory.clear();
        marks.clear();
        self.values.clear();
        let probe = self.probe.map_or(0, |part| part.index() as i64 + 1);
        memory.push(
            probe << 32
                | flag(self.busy.is_some(), IS_BUSY)
                | flag(self.rows_are_over, ROWS_ARE_OVER),
        );
        if let Some(finish) = self.busy {
            let outbox = &self.processor.outbox;
            marks.push(finish);
            memory.push(if outbox.is_empty() { 0 } else { self.processor.sender.index() as i64 });
            pack_port_values(outbox, memory, &mut self.values);
        }
        let holders = self.processor.holders.iter();
        memory.extend(holders.map(|holder| holder.map_or(-1, |part| part.index() as i64)));
        for (part, process) in self.processor.processes.iter() {
            let flags =
                flags(process, start) | flag(self.processor.running == Some(part), IS_RUNNING);
            if flags == 0 {
                continue;
            }
            memory.push((part.index() as i64) << 32 | flags);
            marks.extend((flags & HAS_ENTRY != 0).then_some(process.entered));
            memory.extend(
                process.deadline.filter(|_| flags & HAS_DEADLINE != 0).map(Duration::as_nanos),
            );
            match process.release {
                Release::Never => {}
                Release::At(release) => marks.push(release),
                Release::Vague(it) => {
                    memory.extend([it.shortest.as_nanos(), it.longest.as_nanos()])
                }
            }
            if flags & HAS_BAG != 0 {
                marks.push(process.arrival);
                pack_port_values(&process.bag, memory, &mut self.values);
            }
            memory.extend(process.beat.filter(|_| flags & HAS_BEAT != 0).map(Duration::as_nanos));
            process.blocked.into_iter().for_each(|blocked| marks.extend(ends(blocked)));
            if let Some(started) = &process.started {
                marks.extend(process.reads_elapsed.then_some(started.start));
                match flags & IS_RUNNING {
                    0 => marks.extend(ends(started.rest)),
                    _ => marks.push(started.rest.to),
                }
                if flags & HAS_NEXT_BAG != 0 {
                    marks.push(started.next_arrival);
                    pack_port_values(&started.next_bag, memory, &mut self.values);
                }
            }
        }
    }

    pub(super) fn unpack(&mut self) {
        let start = Point::exact(self.rules.plan.legend.start.as_nanos());
        let (memory, marks) = (self.time_state.memory.iter(), self.time_state.marks.iter());
        let reader = &mut Reader { memory, marks, values: self.values.iter() };
        let (first, processor) = (reader.word(), &mut self.processor);
        self.probe = ((first >> 32) as usize).checked_sub(1).map(PartId::new);
        self.rows_are_over = first & ROWS_ARE_OVER != 0;
        processor.outbox.clear();
        self.busy = (first & IS_BUSY != 0).then(|| {
            processor.sender = PartId::new(reader.word() as usize);
            reader.port_values(&mut processor.outbox);
            reader.mark()
        });
        processor.holders.fill_with(|| usize::try_from(reader.word()).ok().map(PartId::new));
        processor.processes.reset(start);
        processor.running = None;
        while let Some(&flags) = reader.memory.next() {
            let part = PartId::new((flags >> 32) as usize);
            let process = processor.processes.activate(part);
            let has = |flag| flags & flag != 0;
            (process.yields, process.is_dropped) = (has(YIELDS), has(IS_DROPPED));
            process.reads_elapsed = has(READS_ELAPSED);
            process.entered = if has(HAS_ENTRY) { reader.mark() } else { start };
            process.deadline = has(HAS_DEADLINE).then(|| reader.duration());
            process.release = if has(IS_EXACT) {
                Release::At(reader.mark())
            } else if has(IS_VAGUE) {
                let known = [Known::OutOfReach, Known::Nothing, Known::NotYet, Known::HasCome]
                    [(flags >> KNOWN_SHIFT & 3) as usize];
                let (shortest, longest) = (reader.duration(), reader.duration());
                Release::Vague(Vague { shortest, longest, known })
            } else {
                Release::Never
            };
            if has(HAS_BAG) {
                process.arrival = reader.mark();
                reader.port_values(&mut process.bag);
            }
            process.beat = has(HAS_BEAT).then(|| reader.duration());
            process.blocked = has(IS_BLOCKED).then(|| reader.span());
            process.started = has(HAS_STARTED).then(|| Box::new(reader.started(flags, start)));
            processor.running = processor.running.or(has(IS_RUNNING).then_some(part));
        }
    }
}
