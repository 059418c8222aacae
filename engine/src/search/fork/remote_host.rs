//! The process that has the parts of a single run, and obeys the calls of their
//! [stand-ins](super::remote).

use std::io;

use ffdevs_intervals::Duration;
use ffdevs_trees::Amount;
use ffdevs_trees::internal::{AmountInternals, PartId};

use super::channel::Channel;
use super::message::{Order, Report};
use super::remote::{Call, Reply, StateCosts};
use super::system;
use crate::model::{
    Atomic, Bag, Model, PlainValues, PortValue, Ports, TimeQueries, Timer, TransitionBuffers,
    context,
};
use crate::step::caught;

/// The life of the process that has the parts. Each is made at its first call, to get the blame.
pub(super) fn serve(model: &Model, mut channel: Channel) -> io::Result<()> {
    let mut parts: Vec<_> = model.parts.iter().map(|_| None).collect();
    while let Ok(Order::Call(place, call)) = channel.receive() {
        let reply = caught(|| {
            let part = match &mut parts[place] {
                Some(part) => part,
                unmade => unmade.insert(model.parts[place].make()?),
            };
            let id = PartId::new(place);
            obey(&mut **part, id, model.wiring.ports(id), call, &mut RemoteQueries(&mut channel))
        });
        system::flush();
        if channel.send(&Report::Replied(reply.unwrap_or_else(Reply::Failed)), None).is_err() {
            break;
        }
    }
    system::leave()
}

fn obey(
    part: &mut dyn Atomic,
    id: PartId,
    ports: &Ports,
    call: Call,
    queries: &mut RemoteQueries<'_>,
) -> Result<Reply, String> {
    let (mut buffers, mut sent) = (TransitionBuffers::default(), Vec::new());
    buffers.entered = Some(Vec::new());
    let mut context = context(id, queries, &mut buffers);
    let timer = match &call {
        Call::TimeAdvance => return Ok(Reply::Lasts(part.time_advance(), part.reads_elapsed())),
        Call::DeferredDelay => {
            let delay = part.deferred_delay(&context);
            return context
                .fault
                .into_inner()
                .map_or(Ok(Reply::Lasts(delay, part.reads_elapsed())), Err);
        }
        Call::InitialElapsed => return Ok(Reply::Elapsed(part.initial_elapsed())),
        Call::Confluent => return Ok(Reply::Confluent(part.confluent())),
        Call::StateCosts => return Ok(Reply::StateCosts(Box::new(StateCosts::of(part)))),
        Call::Share(call) => {
            let changed = part.share(call, &context);
            return context
                .fault
                .into_inner()
                .map_or(Ok(Reply::Shared(changed, part.state())), Err);
        }
        Call::Look => Timer::Keep,
        Call::Output => {
            context.outbox = Some((&ports.outputs, (&mut sent).into()));
            part.output(&mut context);
            return context.fault.into_inner().map_or(Ok(Reply::Sent(sent)), Err);
        }
        Call::Internal => {
            part.internal(&mut context);
            Timer::Restart
        }
        Call::External(bag) => with_bag(ports, bag, |bag| part.external(bag, &mut context)),
        Call::ConfluentTransition(bag) => {
            with_bag(ports, bag, |bag| part.confluent_transition(bag, &mut context));
            Timer::Restart
        }
        Call::ConfluentRules(bag) => {
            if let Some(kind) = with_bag(ports, bag, |bag| part.confluent_rules(bag, &mut context))
            {
                return context.fault.into_inner().map_or(Ok(Reply::Confluent(kind)), Err);
            }
            Timer::Restart
        }
    };
    context.fault.into_inner().map_or(Ok(()), Err)?;
    Ok(Reply::Moved(part.state(), timer, buffers.entered.unwrap_or_default()))
}

fn with_bag<T>(ports: &Ports, port_values: &[PortValue], work: impl FnOnce(Bag<'_>) -> T) -> T {
    let entries: &Vec<_> = &port_values.iter().map(|(port, _)| *port).zip(0..).collect();
    work(Bag { names: &ports.inputs, entries, port_values, plain: &PlainValues::default() })
}

/// Passes a part's questions on to the run.
struct RemoteQueries<'a>(&'a mut Channel);

impl RemoteQueries<'_> {
    fn exchange(&mut self, question: Reply) -> Order {
        let order = self.0.send(&Report::Replied(question), None).and_then(|()| self.0.receive());
        order.unwrap_or_else(|_| system::leave())
    }

    fn ask(&mut self, question: Reply) -> usize {
        if let Order::Answer(answer) = self.exchange(question) { answer } else { system::leave() }
    }
}

impl TimeQueries for RemoteQueries<'_> {
    fn within(&mut self, _: PartId, limit: Duration, strict: bool) -> Option<bool> {
        Some(self.ask(Reply::Within(limit, strict)) == 1)
    }

    fn elapsed(&mut self, part: PartId) -> Result<(Duration, Duration), &'static str> {
        let cut = self.clock(Some(part))?.cut().and_then(|it| it.as_durations());
        Ok(cut.expect("in a single run it is a constant"))
    }

    fn clock(&mut self, part: Option<PartId>) -> Result<Amount, &'static str> {
        if let Order::Time(time) = self.exchange(Reply::Clock(part.is_some())) {
            Ok(time)
        } else {
            system::leave()
        }
    }

    fn choose(&mut self, _: PartId, among: usize) -> usize {
        self.ask(Reply::Choose(among))
    }
}
