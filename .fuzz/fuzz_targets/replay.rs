//! What a single run is given: live inputs, a table of costs, or a witness. The first byte says which.

#![no_main]

use std::sync::LazyLock;

use ffdevs_engine::real_time::Policy;
use ffdevs_engine::{Duration, Explorer, Input, Model, Scenario, Time, Witness};
use ffdevs_models::internal::real_time::{self, FeedProgress};
use ffdevs_models::language;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let text =
        "atomic M(g = 2.0 ± 0.5) { in a out y var x = g cost input [0 s, 1 s], output [1 s, 2 s]
        state idle { on a(v) -> busy { x = v } or stay }
        state busy { deadline 4 s after [1 s, 2 s] -> idle { y ! x } } }";
    language::compile("m.devs", text, &[]).unwrap()
});

static EXACT: LazyLock<Model> = LazyLock::new(|| {
    let text = "atomic M { in a out y cost input [0 s, 1 s], output [1 s, 2 s]
        state idle { on a -> busy or stay }
        state busy { deadline 4 s after [1 s, 2 s] -> idle { y ! 1 } } }";
    language::compile("m.devs", text, &[]).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, bytes)) = bytes.split_first() else { return };
    let second = Duration::from_secs(1);
    let rows = [3, 8].map(|time| Input::around(Time::from_secs(time), second, "a").clock("c"));
    let scenario =
        Scenario::new(rows).offset("c", Duration::ZERO, second).until(Time::from_secs(20));
    let explorer = Explorer::new(&EXACT, &scenario);
    match choice % 3 {
        0 => {
            let wall = explorer.wall().queue(usize::MAX);
            real_time::feed("lines", bytes, (&wall.inlet(), &FeedProgress::default()), |error| {
                assert!(error.to_string().starts_with("error"));
            });
        }
        1 => match real_time::parse_costs(bytes, &EXACT) {
            Ok(costs) => drop(explorer.schedule(&Policy::edf().costs(costs), None)),
            Err(error) => assert!(error.to_string().starts_with("error")),
        },
        _ => {
            let Ok(witness) = Witness::from_json(&String::from_utf8_lossy(bytes)) else { return };
            let _ = explorer.schedule(&Policy::edf(), Some(&witness)).map(|it| it.to_json());
            let _ = explorer.replay(&witness).map(|run| run.to_string());
            let _ = Explorer::new(&MODEL, &scenario).replay(&witness).map(|run| run.to_json());
        }
    }
});
