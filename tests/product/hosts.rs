//! Hosts with loose clocks that send each other messages: the joined search against the plain one,
//! and loose offsets against tight ones that allow the same times.

use fastrand::Rng;
use ffdevs_engine::{Claim, Duration, Explorer, Input, Model, Scenario, Time, Trajectory, Verdict};
use ffdevs_models::language;

use crate::oracle;
use crate::questions::surveyed_episodes::Tally;

/// Its timer, and what it counts as late, make the times matter as well as their order.
const NETWORK: &str = "
    atomic Network {
      in send, receive
      var flying = 0
      var late = 0
      state quiet {
        on send -> busy { flying = flying + 1 }
        on receive stay { flying = flying - 1  late = late + 1 }
      }
      state busy {
        after 25 ms -> quiet
        on send stay { flying = flying + 1 }
        on receive stay { flying = flying - 1 }
      }
    }";

fn network() -> Model {
    language::compile("network.devs", NETWORK, &[]).unwrap()
}

fn never(model: &Model, property: &str) -> Claim {
    Claim::Never(language::property(property, model).unwrap())
}

fn millis(count: i64) -> Duration {
    Duration::from_nanos(count * 1_000_000)
}

/// A row within a millisecond of 10 s and so many more.
fn row(time: i64, port: &str, host: usize) -> Input {
    let at = |time| Time::from_secs(10) + millis(time);
    Input::between(at(time - 1), at(time + 1), port).source(format!("h{host}"))
}

/// `h0` sends a message to each of `hosts` in turn, 10 to 40 ms apart.
fn messages(rng: &mut Rng, hosts: &[usize], has_replies: bool) -> Vec<Input> {
    let (mut rows, mut now) = (Vec::new(), 0);
    for &host in hosts {
        now += rng.i64(10..40);
        let (there, sent) = (now + rng.i64(1..5), rows.len());
        rows.extend([row(now, "send", 0), row(there, "receive", host).after(sent)]);
        if has_replies {
            let back = row(there + rng.i64(1..5), "receive", 0).after(sent + 2);
            rows.extend([row(there, "send", host), back]);
        }
    }
    rows
}

/// The network's state after each step.
fn states(run: &Trajectory) -> Vec<String> {
    run.steps().map(|step| step.states().map(|(_, state)| state.to_string()).collect()).collect()
}

fn within(scenario: Scenario, host: usize, most: i64) -> Scenario {
    scenario.offset(format!("h{host}"), -millis(most), millis(most))
}

#[test]
fn joining_the_zones_of_several_clocks_changes_no_answer() {
    let (model, mut open, mut tally) = (network(), 0, Tally::default());
    for seed in oracle::seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let mut hosts = vec![1, 2, 3];
        hosts.extend(rng.bool().then(|| rng.usize(1..4)));
        let mut scenario = Scenario::new(messages(rng, &hosts, false));
        for host in 1..4 {
            scenario = within(scenario, host, rng.i64(20..90));
        }
        if rng.bool() {
            scenario = scenario.drift("h1", 20_000_000);
        }
        let joined = Explorer::new(&model, &scenario).jobs(1);
        let plain = joined.clone().unions(false).reductions(false);
        let (flying, late) = (rng.u8(..4), rng.u8(..4));
        let claim =
            never(&model, &format!("Network.flying == {flying} and Network.late == {late}"));
        let [ours, theirs] = [&joined, &plain].map(|explorer| explorer.check(&claim).unwrap());
        assert_eq!(ours.verdict(), theirs.verdict(), "seed {seed}");
        open += usize::from(ours.verdict() == Verdict::Depends);
        if let Some(violation) = ours.violation() {
            let replayed = plain.replay(violation.witness().unwrap()).unwrap();
            assert!(states(&replayed).starts_with(&states(violation)), "seed {seed}");
        }
        let [ours, theirs] = [&joined, &plain].map(|it| it.timeline().unwrap().to_string());
        assert_eq!(ours, theirs, "seed {seed}");
        let [ours, theirs] = [&joined, &plain].map(|it| it.explain(Some(&claim)).unwrap());
        assert_eq!(format!("{ours:#}"), format!("{theirs:#}"), "seed {seed}");
        tally.compare(&joined, &claim, &format!("seed {seed}"));
    }
    assert!(open > 5 && tally.episodes > 5, "{open} {tally:?}");
}

#[test]
fn one_way_messages_to_loose_clocks_take_nodes_in_proportion() {
    let model =
        language::compile("network.devs", &NETWORK.replace("after 25 ms -> quiet", ""), &[]);
    let (model, rng) = (model.unwrap(), &mut Rng::with_seed(1));
    let hosts: Vec<_> = (0..60).map(|_| rng.usize(1..5)).collect();
    let scenario =
        (1..5).fold(Scenario::new(messages(rng, &hosts, false)), |it, host| within(it, host, 60));
    let explorer = Explorer::new(&model, &scenario).max_nodes(3_000);
    let check = explorer.check(&never(&model, "Network.flying < 0")).unwrap();
    assert_eq!(check.verdict(), Verdict::Holds);
}

#[test]
fn an_offset_that_replies_hold_tight_may_be_declared_as_loose_as_one_likes() {
    let model = network();
    for seed in oracle::seeds(6) {
        let rng = &mut Rng::with_seed(seed);
        let mut scenario = Scenario::new(messages(rng, &[1; 80], true));
        if seed % 2 == 0 {
            scenario = scenario.drift("h1", 100_000);
        }
        let [tight, loose] = [10, 5_000].map(|most| within(scenario.clone(), 1, most));
        // With no reductions, the tight one has its ties as they are given.
        let [tight, loose] = [&tight, &loose].map(|it| Explorer::new(&model, it).jobs(1));
        let tight = tight.reductions(false);
        let [ours, theirs] = [&loose, &tight].map(|it| it.timeline().unwrap().to_string());
        assert_eq!(ours, theirs, "seed {seed}");
        let check = loose.check(&never(&model, "Network.late > 2")).unwrap();
        tight.replay(check.violation().unwrap().witness().unwrap()).unwrap();
        tight.replay(loose.simulate().unwrap().witness().unwrap()).unwrap();
    }
}

#[test]
fn links_that_cannot_bind_cost_nothing_and_do_not_count_against_the_limit() {
    // All 500 messages are under way at once, and the last row is after each of them.
    let sends = (0..500).map(|index| row(10 * index, "send", 0));
    let receipts =
        (0..500).map(|index| row(6_000 + 10 * index, "receive", 1).after(index as usize));
    let last = (0..1_000).fold(row(12_000, "send", 0), Input::after);
    let (model, scenario) = (network(), Scenario::new(sends.chain(receipts).chain([last])));
    let scenario = within(scenario, 1, 20);
    let check = Explorer::new(&model, &scenario).check(&never(&model, "Network.flying > 499"));
    assert_eq!(check.unwrap().verdict(), Verdict::Fails);
}
