//! `ffdevs rt` on a table of tasks, and on the ready models of real time.

use fastrand::Rng;
use ffdevs_engine::internal::{Periodic, TaskSet, TaskSetQuestions};
use ffdevs_engine::real_time::Policy;
use ffdevs_engine::{Duration, Explorer, Scenario, Time};
use serde_json::{Value, json};

use super::brute_force::Met;
use crate::command::{Folder, assert_has};
use crate::oracle;

const RATE_MONOTONIC: &str = "name,period,cost\nA,5ms,1ms\nB,10ms,3ms\nC,20ms,5ms\nD,60ms,15ms\n";

fn ask(table: impl AsRef<[u8]>, flags: &str, status: i32) -> crate::command::Printed {
    let folder = Folder::new();
    std::fs::write(folder.path("tasks.csv"), table).unwrap();
    folder.run(&format!("rt tasks.csv {flags}"), status)
}

/// One field of each task.
fn column(answer: &Value, pointer: &str) -> Value {
    answer["tasks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|task| task.pointer(pointer).unwrap().clone())
        .collect()
}

#[test]
fn a_rate_monotonic_set_at_full_load_is_schedulable_only_with_preemption() {
    let answer = ask(RATE_MONOTONIC, "--json", 0).json();
    let expected = json!([0.001, 0.004, 0.01, 0.06]);
    assert_eq!(
        (column(&answer, "/response/max"), column(&answer, "/classic")),
        (expected.clone(), expected)
    );
    assert_eq!(column(&answer, "/growth/by"), json!([0, 0, 0, 0]));
    assert_eq!((&answer["proof"], &answer["preemptive"]), (&json!("hyperperiod"), &json!(true)));
    assert_has(&ask(RATE_MONOTONIC, "--policy fixed", 1).out, &["MISSED", "does not preempt"]);
    assert_has(&ask(RATE_MONOTONIC, "--switch-cost 1us", 1).out, &["MISSED"]);
    assert_has(&ask(RATE_MONOTONIC, "--worst C", 0).out, &["preempted 0.005 s to 0.006 s"]);
}

#[test]
fn a_table_as_people_save_it_gives_the_same_answer() {
    let clean = ask("name,period,cost\nA,5 ms,1..1.5 ms\nB,10 ms,3 ms\n", "--json", 0).json();
    let utf16 = "\u{feff}name\tperiod\tcost\r\nA\t5ms\t[1, 1.5] ms\r\nB\t10ms\t3ms".encode_utf16();
    let tables = [
        "\u{feff}Tasks of the pump\r\n\r\nTask;Period (ms);WCET [ms];BCET [ms]\r\nA;5;1,5;1\r\nB;10;3;\r\n;;;\r\n".into(),
        "name,period_ms,cost_max (us),cost_min (us)\n# the quick one\nA,5,1500,1000\nB,10,3e3,3000".into(),
        "cost, name, period, deadline\n1.25 ms ± 0.25 ms, \"A\", 0.005 s,\n3e-3s, B, 10ms, 10ms\n".into(),
        "name,T,C\nA,5ms,1-1.5ms\nB,10ms,3ms\n".into(),
        Vec::from_iter(utf16.flat_map(u16::to_le_bytes)),
    ];
    for table in tables {
        let answer = ask(&table, "--json", 0).json();
        assert_eq!(
            (&answer["tasks"], &answer["warnings"]),
            (&clean["tasks"], &json!([])),
            "{}",
            String::from_utf8_lossy(&table)
        );
    }
    let bare = ask("name,period,cost\nA,5,1..1.5\nB,10,3\n", "--json --time-unit ms", 0).json();
    assert_eq!(bare["tasks"], clean["tasks"]);
}

#[test]
fn a_table_that_is_wrong_or_ambiguous_is_refused_by_its_line() {
    let cases = [
        ("name,period\nA,5\n", "there is no column `cost`"),
        ("time,port\n1,x\n", "if this is a log"),
        ("name,period,cost\n", "the table has no tasks"),
        ("name,period,cost\nA,5ms,1ms\nB,10ms,3\n", "line 3: `3` has no unit"),
        ("name,period,cost\nA,0,1\n", "line 2: the period must be more than 0"),
        ("name,period,cost\nA,5,-1\n", "it is negative"),
        ("name,period,cost\nA,5,3..1\n", "the least cost is above the worst"),
        ("name,period,cost\nA,5,[1,3]\n", "more cells than the header"),
        ("name,period,cost\nA,5,1\nA,6,1\n", "line 3: there is a task `A` above"),
        ("name,period,cost,priority\nA,5,1,2\nB,6,1,\n", "line 3: this task has no priority"),
        ("name,period,cost\nA,5,9000000000 s ± 9000000000 s\n", "it is over ten years"),
        ("name,period,cost,wcet\nA,5,1,2\n", "both `cost` and `wcet`"),
        ("name,period (ticks),cost\nA,5,1\n", "the unit of `period (ticks)`"),
    ];
    for (table, cause) in cases {
        assert_has(&ask(table, "", 2).err, &["tasks.csv", cause]);
    }
    let in_hertz = ask("name,period (Hz),cost (ms)\nA,100,6\n", "--time-unit ms", 2).err;
    assert_has(&in_hertz, &["the unit of `period (Hz)`"]);
    let marked = ask("name,period,cost\n#1,10,6\n#2 motor,10,6\n# old,10,1\nTotal,30,1\n", "", 1);
    assert_has(&marked.out, &["#2 motor", "line 4 starts with `#`", "`Total` is taken as a task"]);
    let doubtful = ask("name,period,cost,priority,core\nA,5,1,1,0\nB,9,1,2,1\n", "", 0).err;
    assert_has(&doubtful, &["takes no account of `core`", "the higher number goes first"]);
    assert_has(&ask(RATE_MONOTONIC, "--clock wall", 2).err, &["the wall clock cannot preempt"]);
}

#[test]
fn an_answer_says_what_makes_it_a_proof_or_that_it_is_none() {
    let unlike = |deadline| {
        format!(
            "name,period,cost,offset,deadline\nA,1000003us,1ms,0,1ms\nB,999983us,1ms,500ms,{deadline}\n"
        )
    };
    assert_eq!(ask(unlike("2ms"), "--json --until 10", 0).json()["proof"], "classic");
    let open = ask(unlike("1ms"), "--json --until 10", 3).json();
    assert_eq!((&open["proof"], &open["schedulable"]), (&Value::Null, &Value::Null));
    assert_has(&ask(unlike("1ms"), "--until 10", 3).out, &["NO PROOF"]);
    // The miss that comes first is not the worst: that is the fifth job's.
    let late = "name,period,cost,priority\nA,70,26,3\nB,100,62,2\nC,1000003,1,1\n";
    assert_eq!(ask(late, "--json", 1).json()["tasks"][1]["response"]["max"], 118);
    let round = ask(RATE_MONOTONIC, "--json --until 60ms", 0).json();
    assert_eq!(column(&round, "/response/min"), json!([0.001, 0.004, 0.01, 0.06]));
    let starved = ask("name,period,cost,deadline\nA,10,6,1000000\nB,10,4.001,1000000\n", "", 1).out;
    assert_has(&starved, &["MISSED", "sooner or later", "or more"]);
    let switching = "name,period,cost,deadline\nA,10ms,4.9ms,10ms\nB,10ms,4.95ms,10.1ms\n";
    assert_has(&ask(switching, "--switch-cost 0.1ms", 1).out, &["missed"]);
    // The first miss is many hyperperiods away.
    assert_has(
        &ask("name,period,cost,deadline\nA,10,5,20\nB,10,5.1,20\n", "", 1).out,
        &["MISSED", "101.0%"],
    );
}

#[test]
fn the_ready_models_show_what_they_say() {
    let folder = Folder::new();
    folder.run("examples inversion deadlock offsets", 0);
    let flags = "--until 30ms --policy fixed --preempt --no-drift";
    for (locks, status, blocked, deadlock) in
        [("plain", 1, 0.013, 1), ("inherit", 0, 0.003, 1), ("ceiling", 0, 0.003, 0)]
    {
        for backend in ["clone", "fork"] {
            let flags = format!("{flags} --locks {locks} --backend {backend} --json");
            let answer = folder.run(&format!("rt inversion.devs {flags}"), status).json();
            assert_eq!(answer["tasks"][0]["blocked"]["max"], blocked);
            let answer = folder.run(&format!("rt deadlock.devs {flags}"), deadlock);
            assert_eq!(
                answer.json()["deadlock"]["waits"].as_array().map_or(0, Vec::len),
                2 * deadlock as usize
            );
        }
    }
    folder.write("stuck.json", &folder.run(&format!("rt deadlock.devs {flags} --json"), 1).out);
    let replayed =
        folder.run(&format!("rt deadlock.devs {flags} --witness stuck.json -o d.svg"), 1).out;
    assert_has(&replayed, &["DEADLOCK", "printer waits for disk, which logger holds"]);
    assert_has(&folder.read("d.svg"), &["who holds a lock", "waits for port"]);
    folder.run(&format!("rt inversion.devs {flags} -o i.svg"), 1);
    assert_has(&folder.read("i.svg"), &["preempted", "blocked by a lower task"]);

    let table = folder.run("rt offsets-tasks.csv --json", 0).json();
    assert_eq!(column(&table, "/response/max"), json!([0.003, 0.003, 0.007]));
    assert_eq!(column(&table, "/classic"), json!([0.003, 0.006, 0.01]));
    let model = folder.run(&format!("rt offsets.devs {flags} --json"), 0).json();
    assert_eq!(column(&model, "/response/max"), column(&table, "/response/max"));
}

fn random_set(rng: &mut Rng, is_plain: bool) -> TaskSet {
    let task = |place: i64| {
        let period = [4, 6, 8, 12][rng.usize(..4)];
        let most = rng.i64(1..=period / 3);
        let mut sometimes =
            |odds, most| if !is_plain && rng.u8(..odds) == 0 { rng.i64(1..=most) } else { 0 };
        let [jitter, offset, spread] = [sometimes(5, 2), sometimes(2, 9), sometimes(3, 1)];
        let [period, least, most, deadline, jitter, offset] =
            [period, most - spread, most, rng.i64(period / 2..=period + 3), jitter, offset]
                .map(Duration::from_secs);
        Periodic {
            name: format!("t{place}"),
            period,
            least,
            most,
            deadline,
            priority: place,
            jitter,
            offset,
        }
    };
    TaskSet((0..3).map(task).collect())
}

fn answer_of(set: &TaskSet, policy: &Policy, until: Time, has_figures: bool) -> Value {
    let (model, scenario) = (set.model("set").unwrap(), Scenario::default().until(until));
    let explorer = Explorer::new(&model, &scenario).jobs(1);
    let answer = if has_figures {
        explorer.schedulability_of(set, policy)
    } else {
        explorer.schedulability(policy)
    };
    serde_json::from_str(&answer.unwrap().to_json()).unwrap()
}

#[test]
fn the_figures_of_a_random_set_are_borne_out_by_longer_searches() {
    let mut met = Met::default();
    for seed in oracle::seeds(48) {
        let (rng, is_plain) = (&mut Rng::with_seed(seed), seed % 3 == 0);
        let set = random_set(rng, is_plain);
        let policy =
            [Policy::fixed().preempt(), Policy::edf().preempt(), Policy::fixed(), Policy::edf()];
        let policy = policy[seed as usize % 4].clone().no_drift();
        let (until, about) = (set.horizon(&policy), format!("seed {seed}: {set:?} under {policy}"));
        let far = Time::from_secs(120);
        if until > far {
            continue;
        }
        let answer = answer_of(&set, &policy, until, true);
        met.note("a proof", answer["proof"] == "hyperperiod");
        if answer["proof"] != "hyperperiod" {
            continue;
        }
        let longer = answer_of(&set, &policy, until + Duration::from_secs(48), false);
        assert_eq!(column(&answer, "/response"), column(&longer, "/response"), "{about}");
        for (place, task) in answer["tasks"].as_array().unwrap().iter().enumerate() {
            let (exact, classic) =
                (task["response"]["max"].as_f64().unwrap(), task["classic"].as_f64());
            let is_tight = is_plain && seed % 4 == 0;
            assert!(
                classic.is_none_or(|it| exact <= it && (exact == it || !is_tight)),
                "{task} for {about}"
            );
            met.note("the classic bound is too high", classic.is_some_and(|it| exact < it));
            met.note("it must be exact", is_tight);
            let Some(growth) = task["growth"].as_object().filter(|_| place == seed as usize % 3)
            else {
                continue;
            };
            let [by, step] =
                ["by", "step"].map(|key| growth[key].to_string().parse::<Duration>().unwrap());
            let is_schedulable = |more| {
                let mut grown = set.clone();
                grown.0[place].most = grown.0[place].most + more;
                let until = grown.horizon(&policy);
                (until <= far)
                    .then(|| answer_of(&grown, &policy, until, false)["schedulable"] == true)
            };
            assert_ne!(is_schedulable(by), Some(false), "{task} for {about}");
            let is_too_much = growth["tight"] == false || is_schedulable(by + step) != Some(true);
            assert!(is_too_much, "{task} for {about}");
            met.note("room to grow", by > Duration::ZERO);
        }
    }
    met.assert_each_at_least(5);
}
