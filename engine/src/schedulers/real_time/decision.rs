//! The 2016 paper's figures for the tasks that are ready at one dispatch. They decide nothing.

use ffdevs_intervals::Seconds;
use ffdevs_trees::Text;
use ffdevs_trees::internal::{Json, Legend};

use super::dispatch::Ready;
use crate::model::Atomic;
use crate::step::Network;

/// The utilisation and the response times of the 2016 paper, at one dispatch.
///
/// There a task's period is the time left until its deadline, and its cost is the worst.
#[derive(Clone, Debug)]
pub struct Decision {
    utilisation: Option<f64>,
    period: Option<Seconds>,
    /// The part, the state and the response time of each ready task that has a deadline.
    responses: Vec<(Text, Text, Seconds)>,
}

impl Decision {
    /// `None` if no ready task has a deadline.
    pub(super) fn new<P: ?Sized + Atomic>(
        ready: &[Ready<Seconds>],
        now: Seconds,
        legend: &Legend,
        network: &mut Network<P>,
    ) -> Option<Self> {
        let periods = ready.iter().filter_map(|task| Some((task, task.deadline? - now)));
        let longest = periods.clone().map(|(_, period)| period).max()?;
        let period = Some(longest).filter(|&period| period > Seconds::ZERO);
        let shares = periods.map(|(task, period)| {
            (period > Seconds::ZERO).then(|| ratio(task.worst.into(), period))
        });
        let (mut ahead, mut responses) = (Seconds::ZERO, Vec::new());
        for task in ready {
            if let Some(period) = period.filter(|_| task.deadline.is_some()) {
                let (part, state) =
                    (&*legend.parts[task.part.index()], network.part(task.part).state());
                responses.push((
                    part.into(),
                    state.name().into(),
                    response(task.worst.into(), ahead, period),
                ));
            }
            ahead = ahead + task.worst.into();
        }
        Some(Self { utilisation: shares.sum(), period, responses })
    }

    /// Equations 1 to 3: the sum of cost over period. There is none once a deadline has come.
    pub fn utilisation(&self) -> Option<f64> {
        self.utilisation
    }

    /// The longest period, which equation 5 gives to all. There is none once every deadline has come.
    pub fn period(&self) -> Option<Seconds> {
        self.period
    }

    /// Equation 5, with a ceiling: the part, the state and the response time of each ready task
    /// that has a deadline, in the policy's order.
    pub fn responses(&self) -> impl ExactSizeIterator<Item = (&str, &str, Seconds)> {
        self.responses.iter().map(|(part, state, response)| (&**part, &**state, *response))
    }

    pub(super) fn write(&self, json: &mut Json) {
        json.key("utilisation").or_null(self.utilisation, Json::plain);
        json.key("period").or_null(self.period, Json::plain);
        json.key("responses").objects(self.responses(), |json, (part, state, response)| {
            json.key("part").text(part);
            json.key("state").text(state);
            json.key("response").plain(response);
        });
    }
}

pub(super) fn ratio(one: Seconds, other: Seconds) -> f64 {
    one.as_attos() as f64 / other.as_attos() as f64
}

/// Iterates `R = own + ⌈R / P⌉ × ahead` from `R = own`. It need not settle, so the round that starts
/// from an `R` above `P` is the last.
fn response(own: Seconds, ahead: Seconds, period: Seconds) -> Seconds {
    let [own, ahead, period] = [own, ahead, period].map(Seconds::as_attos);
    let mut response = own;
    loop {
        let next = ((response + period - 1) / period).saturating_mul(ahead).saturating_add(own);
        if next == response || response > period {
            return Seconds::from_attos(next);
        }
        response = next;
    }
}
