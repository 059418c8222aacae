//! A token that goes round a ring, so that each step touches two parts of many.

use ffdevs_engine::{Explorer, Model, Scenario, Time};
use ffdevs_models::language;

use crate::measure::{self, Cost};
use crate::{devstone, target};

/// A hop takes a millisecond. With `idle`, the stations that wait have timers too.
fn ring(stations: i64, idle: &str) -> Model {
    let text = format!(
        "atomic Station {{
           in take
           out give
           state waiting {{ {idle} on take -> holding }}
           state holding {{ after 1 ms -> waiting {{ give ! 1 }} }}
         }}
         atomic Start {{
           out give
           state ready {{ after 0 s -> over {{ give ! 1 }} }}
           state over {{}}
         }}
         coupled Ring(n = {stations}) {{
           out lap
           part start = Start
           for i in 1 to n {{ part station[i] = Station }}
           start.give -> station[1].take
           for i in 1 to n {{ station[i].give -> station[i % n + 1].take }}
           station[n].give -> lap
         }}"
    );
    language::compile("ring.devs", &text, &[]).unwrap()
}

/// `work` gets a ring, its size and a horizon in seconds. Set-up is taken out by the difference of
/// two horizons.
fn compare([short, long]: [i64; 2], work: impl Fn(&Model, i64, i64) -> Cost) {
    for (kind, idle) in [("passive", ""), ("with timers", "after 1000 h -> waiting")] {
        let [few, many] = [100, measure::size(10_000, 500)].map(|stations| {
            let model = ring(stations, idle);
            let costs = measure::best(|| [short, long].map(|until| work(&model, stations, until)));
            let title = format!("{} steps, {stations} parts, {kind}", 1000 * (long - short));
            costs[1].plus(-1.0, costs[0]).print(&title)
        });
        // The aim is 1. The rest is room for the noise of a difference.
        target::within(many, few, 1.25);
    }
}

pub(crate) fn run() {
    compare(measure::size([100, 2_100], [1, 5]), |model, stations, until| {
        let ([laps, _], cost) = devstone::single_run(model, Time::from_secs(until));
        assert!(cost.is_cut || laps == 1000 * until / stations, "{laps} laps");
        cost
    });
}

pub(crate) fn explore() {
    compare(measure::size([20, 220], [1, 3]), |model, _, until| {
        let scenario = Scenario::default().until(Time::from_secs(until));
        let explorer = Explorer::new(model, &scenario).jobs(1).timeout(measure::timeout());
        let (graph, cost) = measure::call(|| explorer.explore().unwrap());
        let is_cut = graph.limit().is_some();
        assert!(is_cut || graph.is_complete() && graph.count().exact() == Some(1), "{graph:?}");
        Cost { is_cut, ..cost }
    });
}
