//! Keys that never end, pushed through the library.

use ffdevs::{Followed, Follower, Input, Settings, Study, Time, Verdict};

fn follower(model: Option<&str>, rule: &str) -> Follower {
    let mut study = model.map_or_else(Study::default, |path| Study::open(path.as_ref()).unwrap());
    study.add_rule(rule);
    Follower::of_study(study, Settings::default()).unwrap().group_by(&["id"])
}

fn push(follower: &mut Follower, (key, seconds, port): (usize, usize, &str)) {
    let time = Time::from_secs(seconds as i64);
    follower.push_for(&[&key.to_string()], Input::between(time, time, port)).unwrap();
}

fn totals(ended: &Followed) -> String {
    ended
        .table
        .as_ref()
        .unwrap()
        .to_string()
        .lines()
        .find(|it| it.contains(" keys: "))
        .unwrap()
        .to_owned()
}

#[test]
fn keys_at_rest_are_forgotten_and_still_counted_and_the_worst_are_listed() {
    let mut follower = follower(None, "after start, done within 2 s");
    for key in 0..5_000 {
        push(&mut follower, (key, 10 * key, "start"));
        push(&mut follower, (key, 10 * key + if key % 1_000 == 7 { 3 } else { 1 }, "done"));
    }
    let keys = Vec::from_iter(follower.alarms().unwrap().iter().map(|it| it.key()[0].clone()));
    assert_eq!(keys, ["7", "1007", "2007", "3007", "4007"]);
    // This key has been forgotten, and counts anew.
    push(&mut follower, (8, 60_000, "start"));
    let ended = follower.finish().unwrap();
    assert_eq!(totals(&ended), "5,001 keys: 5 fail, 0 depend, 4,996 hold; 1 pending");
    let table = ended.table.unwrap();
    assert!(table.rows.len() <= 3_001, "{}", table.rows.len());
    assert_eq!(table.answers().filter(|it| it.verdict() == Some(Verdict::Fails)).count(), 5);
    assert!(table.to_json_lines().lines().last().unwrap().starts_with(r#"{"event": "forgotten""#));
}

/// Key 0 has a row, then 3,000 other keys come and go, and then it has another.
fn alarms_on_return(mut follower: Follower, [first, other, last]: [&str; 3]) -> (usize, String) {
    push(&mut follower, (0, 0, first));
    (1..=3_000).for_each(|key| push(&mut follower, (key, key, other)));
    push(&mut follower, (0, 3_001, last));
    let ended = follower.finish().unwrap();
    (ended.alarms.iter().filter(|it| it.key() == ["0"]).count(), totals(&ended)[..5].to_owned())
}

#[test]
fn a_key_is_not_forgotten_while_its_past_still_matters() {
    let cases = [
        ("after a, no b", 1, "3,001"),
        ("after a, no b for 1 h", 1, "3,001"),
        ("from a to b, some c", 1, "3,001"),
        ("before b, a", 0, "3,001"),
        ("before b, a within 1 h", 0, "3,001"),
        ("after a, no b for 10 s", 0, "3,002"),
        ("before b, a within 10 s", 1, "3,002"),
    ];
    for (rule, alarms, keys) in cases {
        assert_eq!(
            alarms_on_return(follower(None, rule), ["a", "c", "b"]),
            (alarms, keys.to_owned()),
            "{rule}"
        );
    }
}

#[test]
fn a_key_is_forgotten_only_if_its_model_is_as_it_began() {
    const LATCH: &str = "atomic Latch { in set, pulse, test  out alarm
      state clear { on set -> held  on pulse -> busy }
      state busy { after 1 s -> clear }
      state held { on test -> ringing }
      state ringing { after 0 s -> clear { alarm ! 1 } } }";
    let folder = crate::command::Folder::new();
    folder.write("latch.devs", LATCH);
    let follower =
        || follower(folder.path("latch.devs").to_str(), "before alarm, pulse within 1 s");
    assert_eq!(alarms_on_return(follower(), ["set", "pulse", "test"]), (1, "3,001".to_owned()));
    assert_eq!(alarms_on_return(follower(), ["pulse", "pulse", "test"]), (0, "3,002".to_owned()));
}
