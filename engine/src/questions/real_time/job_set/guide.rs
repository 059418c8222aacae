//! Which branches can still widen a record. It errs only by keeping too many.

use foldhash::HashMap;

use super::finishes::{Finish, Finishes};
use super::job::{Job, Record, Set, members, up_to};
use super::relaxed::{Place, Relaxed};
use super::spans::Span;
use super::standing::Standing;
use super::ticks::{Stretch, Stretches, Tick, above, below, least_to_pass, minus, plus};

/// What is still to be hoped for at a place.
#[derive(Default)]
pub(super) struct Promise {
    pub(super) times: Stretches,
    /// The jobs for which a probe from here is worth starting.
    pub(super) probes: Set,
}

pub(super) struct Guide<'a> {
    relaxed: Relaxed<'a>,
    places: Vec<Place>,
    index: HashMap<Set, usize>,
    finishes: HashMap<Set, Finishes>,
    /// By place.
    promises: Vec<Promise>,
}

/// A job is released no earlier than this, and its response is to be more than that.
#[derive(Clone, Copy)]
struct Aim {
    release: Tick,
    response: Tick,
}

impl Aim {
    /// A finish can be had with the latest release. That of a job which is never dropped needs no probe.
    fn all(job: &Job, record: &Record) -> impl Iterator<Item = Self> {
        let Stretch { first, last } = job.release;
        let finish = Self { release: last, response: record.finish.last - last };
        let response = Self { release: first, response: record.response.last };
        job.may_drop().then_some(finish).into_iter().chain([response])
    }

    /// The dispatches from which it can be met, if the job comes at the dispatch or, if that
    /// starts a task of some `cost`, while the task runs.
    fn dispatches(self, finish: Finish, cost: Stretch, starts: Stretch) -> Option<Stretch> {
        let finish =
            finish.within(Stretch::ALL.since(self.release))?.before(cost).within(starts)?;
        let latest = -least_to_pass(self.response, finish.cap());
        let open = |upper| if cost == Stretch::ZERO { upper } else { below(upper) };
        let earliest = least_to_pass(self.response + self.release, finish.lead());
        let times = finish.times().since(earliest).until(open(latest));
        times.any().filter(|_| self.release <= latest && open(finish.lead()) > self.response)
    }
}

impl<'a> Guide<'a> {
    /// `None` as soon as `afford` refuses some work.
    pub(super) fn new(
        jobs: &'a [Job],
        afford: &mut impl FnMut(usize) -> Option<()>,
    ) -> Option<Self> {
        let relaxed = Relaxed::new(jobs);
        let (places, index) = relaxed.places(afford)?;
        let finishes = Finishes::of_all(&relaxed, &places, afford)?;
        let promise = |place: &Place| Promise { times: place.times.clone(), probes: place.left };
        let promises = places.iter().map(promise).collect();
        Some(Self { relaxed, places, index, finishes, promises })
    }

    /// The work of narrowing it.
    pub(super) fn size(&self) -> usize {
        self.places.iter().map(|it| it.steps.len() * it.left.count_ones() as usize).sum()
    }

    pub(super) fn promise(&self, standing: Standing) -> &Promise {
        &self.promises[self.index[&standing.left()]]
    }

    /// The part of a probe's span that can give its job a longer response, or a later finish.
    pub(super) fn trim(&self, standing: Standing, span: Span, record: &Record) -> Option<Span> {
        let (left, jobs) = (standing.left(), self.relaxed.jobs);
        let job = &jobs[left.ilog2() as usize];
        let worst = |index: usize| jobs[index].cost_as(standing.ready >> index & 1 != 0).last;
        let work = members(left).map(worst).sum();
        let hopeful = |piece: &Finish| {
            let finish = piece.within(span.times)?.with_lead(work);
            let Span { times, release, wait } = span.within(finish.times())?.tight();
            let response = plus(wait, finish.lead()).min(minus(finish.cap(), release));
            let is_later = job.may_drop()
                && times.last >= job.release.last
                && finish.cap() > record.finish.last;
            (is_later || response > record.response.last).then_some(times)
        };
        span.within(self.finishes[&left].pieces.iter().filter_map(hopeful).reduce(Stretch::hull)?)
    }

    /// Gives up all that cannot widen these records. They include those that it was last given.
    pub(super) fn narrow(&mut self, records: &[Record]) {
        for (index, place) in self.places.iter().enumerate().rev() {
            let old = &self.promises[index];
            let Some(hull) = old.times.hull().any() else { continue };
            let (mut times, mut probes) = (Stretches::default(), 0);
            self.note_steps(place, hull, records, &mut times);
            // One dispatch takes any number of steps that cost nothing.
            let free = place.steps.iter().filter(|(step, _)| step.cost == Stretch::ZERO);
            free.for_each(|(_, target)| probes |= self.promises[*target].probes);
            for job in members(place.left) {
                if !records[job].is_dropped {
                    times.add(hull.since(self.relaxed.first_drop(place.left, job, hull.last)));
                }
                if old.probes >> job & 1 != 0 {
                    self.note_probes(place, hull, job, &records[job], |starts| {
                        probes |= 1 << job;
                        times.add(starts);
                    });
                }
            }
            let woken = times.within(Stretch::ALL.until(self.relaxed.alarm(place.left)));
            if let Some(last) = woken.map(|it| it.last).max() {
                times.add(hull.until(last));
            }
            self.promises[index] = Promise { times: times.meet(&old.times), probes };
        }
    }

    /// Adds the starts of the steps that lead somewhere promising, or that widen a record themselves.
    fn note_steps(&self, place: &Place, hull: Stretch, records: &[Record], times: &mut Stretches) {
        for (step, target) in &place.steps {
            let (starts, cost) = (step.starts.meet(hull), step.cost);
            for later in self.promises[*target].times.iter() {
                times.add(starts.meet(later.before(cost)));
            }
            if step.is_whole {
                let (job, Record { finish, response, .. }) =
                    (&self.relaxed.jobs[step.job], records[step.job]);
                times.add(starts.until(finish.first - cost.first - 1));
                if response.first > cost.first {
                    times.add(starts.until(job.release.last + response.first - cost.first - 1));
                }
                let late = starts.since(finish.last - cost.last + 1);
                times.add(if job.may_drop() { late.until(job.release.last) } else { late });
            }
        }
    }

    /// Gives the dispatches at which, or after which, a job can come and widen its record.
    fn note_probes(
        &self,
        place: &Place,
        hull: Stretch,
        index: usize,
        record: &Record,
        mut note: impl FnMut(Stretch),
    ) {
        let job = &self.relaxed.jobs[index];
        for aim in Aim::all(job, record) {
            let is_hopeless = |release: Tick| {
                job.may_drop() && minus(job.deadline, aim.release.max(release)) <= aim.response
            };
            if hull.first > job.release.last || is_hopeless(hull.first) {
                continue;
            }
            let mut try_after = |left: Set, cost: Stretch, starts: Stretch| {
                let Some(finishes) = self.finishes.get(&(left & up_to(index))) else { return };
                if aim.dispatches(finishes.hull, cost, starts).is_some() {
                    let pieces = finishes.pieces.iter();
                    pieces.filter_map(|&it| aim.dispatches(it, cost, starts)).for_each(&mut note);
                }
            };
            try_after(place.left, Stretch::ZERO, hull.until(job.release.last));
            for (step, _) in &place.steps {
                let starts = hull.meet(step.starts).until(job.release.last - 1);
                let is_tried = step.job != index && step.cost.last > 0 && !starts.is_empty();
                if is_tried && !is_hopeless(above(starts.first)) {
                    try_after(place.left ^ 1 << step.job, step.cost, starts);
                }
            }
        }
    }
}
