//! Properties and events: what is read, and what is refused.

use ffdevs_engine::{Claim, Event, Explorer, Model, Scenario, Time, Value, Verdict};
use ffdevs_models::language::{compile, event, property};

use super::at;

fn model() -> Model {
    let text = "
        atomic Lamp(wait = 1 s, limit = 2) { in press out color, echo var n = 0 var last = 0
          state red { on press(v) -> go { n = n + 1; last = v } }
          state go { after wait -> late { color ! \"white\"; echo ! last } }
          state late { after more than 0 s -> maybe }
          state maybe { after [0 s, 1 s] -> red } }
        coupled Pair { part slow = Lamp  part quick = Lamp(wait = 0 s) }
        coupled Top { in press, both out color, both part pair = Pair part not = Lamp }";
    compile("m.devs", text, &[]).unwrap()
}

#[test]
fn a_property_may_mix_states_events_variables_and_parameters() {
    for text in [
        "pair.slow is go",
        "not pair.slow is maybe and pair.quick entered go",
        "pair.slow.n + 2 * pair.quick.n > pair.slow.limit",
        "pair.slow sent color(\"white\") or not (pair.slow sent echo(-pair.slow.limit))",
        "pair.slow left red == pair.quick got press",
        "pair.slow.last == \"any kind\"",
        "not not is red or not.n > 0",
    ] {
        property(text, &model()).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn a_slip_in_a_property_is_refused_with_a_mark_and_a_way_out() {
    for (text, says) in [
        ("pair.slw is red", "did you mean `pair.slow`?"),
        ("pair is red", "`pair.slow`, `pair.quick`"),
        ("pair.slow is rd", "did you mean `red`?"),
        ("pair.slow.lst > 1", "did you mean `last`?"),
        ("pair.slow sent colour", "did you mean `color`?"),
        ("pair.slow got color", "no input port"),
        ("pair.slow enterd red", "did you mean `entered`?"),
        ("pair.quick is go", "write `pair.quick entered go`"),
        ("pair.slow is late", "lasts no time"),
        ("pair.slow.limit > 1", "the same in every run"),
        ("true", "the same in every run"),
        ("pair.slow.n", "true or false, not an integer"),
        ("pair.slow.n == \"two\"", "cannot compare an integer with text"),
        ("pair.slow.n = 2", "write `==`"),
        ("pair.slow sent color(1)", "sends text, never an integer"),
        ("pair.slow sent color(white)", "double quotes"),
        ("pair.slow sent echo(pair.slow.n)", "changes during a run"),
        ("n > 1", "did you mean `pair.slow.n`?"),
        ("pair.slow", "is a part"),
        ("", "expected a value"),
    ] {
        let message = property(text, &model()).expect_err(text).to_string();
        assert!(message.contains(says) && message.contains('^'), "{message}");
    }
}

#[test]
fn an_event_is_a_deed_of_a_part_or_a_port_of_the_model() {
    let read = |text| event(text, &model()).map_err(|error| error.cause().to_owned());
    assert_eq!(read("press"), Ok(Event::input("press")));
    assert_eq!(read("color(\"red\")"), Ok(Event::output("color").value("red")));
    assert_eq!(read("pair.quick entered go"), Ok(Event::entered("pair.quick", "go")));
    assert_eq!(read("not left go"), Ok(Event::left("not", "go")));
    assert_eq!(read("not got press"), Ok(Event::got("not", "press")));
    assert_eq!(read("not sent echo(2 s)").unwrap().to_string(), "not sent echo(2 s)");
    assert_eq!(read("both"), Err("`both` is both an input and an output".to_owned()));
    assert_eq!(read("pres"), Err("`Top` has no port `pres`".to_owned()));
    assert!(read("not is red").unwrap_err().contains("an event is needed"));
}

#[test]
fn a_property_is_judged_on_the_run_and_a_mix_of_kinds_is_never_a_holds() {
    let text = "atomic A(limit = 2) { in x out y var last = 0
        state a { on x(v) -> b { last = v } } state b { on x -> c { send y ! [last] } } state c {} }";
    let model = compile("m.devs", text, &[]).unwrap();
    let inputs = vec![at(1, "x").value(3), at(1, "x")];
    let scenario = Scenario::new(inputs).until(Time::from_secs(2));
    for (text, verdict) in [
        ("A is b", Verdict::Holds),
        ("A entered b and A left b and A got x and A is c", Verdict::Fails),
        ("A left c", Verdict::Holds),
        ("A.last == A.limit + 1", Verdict::Fails),
        ("A sent y([3])", Verdict::Fails),
        ("A sent y([3.0])", Verdict::Fails),
        ("A sent y([1])", Verdict::Holds),
        ("A.last == \"3\"", Verdict::Unknown),
    ] {
        let claim = Claim::Never(property(text, &model).unwrap());
        assert_eq!(
            Explorer::new(&model, &scenario).check(&claim).unwrap().verdict(),
            verdict,
            "{text}"
        );
    }
}

#[test]
fn a_value_of_the_wrong_kind_is_never_a_holds_where_the_port_passes_messages_on() {
    let text = "atomic A { in x, tick out y, pair, z
        state a { on x(v) -> a { send y ! v; send pair ! (0, v); send z ! v }
                  on tick -> a { send z ! \"none\" } } }";
    let model = compile("m.devs", text, &[]).unwrap();
    let check = |text, first: Value| {
        let inputs = vec![at(1, "x").value(first), at(2, "tick"), at(3, "x").value(4)];
        let scenario = Scenario::new(inputs).until(Time::from_secs(4));
        let claim = Claim::Never(property(text, &model).unwrap());
        Explorer::new(&model, &scenario).check(&claim).unwrap()
    };
    for (text, verdict) in [
        ("A sent y(4)", Verdict::Fails),
        ("A sent y(5.5)", Verdict::Holds),
        ("A sent y(\"3\")", Verdict::Unknown),
        ("A sent y(3 s)", Verdict::Unknown),
        ("A sent y(true)", Verdict::Unknown),
        ("A sent y([3])", Verdict::Unknown),
        ("A sent pair((0, 4))", Verdict::Fails),
        ("A sent pair((0, \"4\"))", Verdict::Unknown),
        ("A sent z(\"none\")", Verdict::Fails),
        ("A sent z(\"some\")", Verdict::Holds),
    ] {
        assert_eq!(check(text, 3.into()).verdict(), verdict, "{text}");
    }
    let said = check("A sent y(\"3\")", 3.into()).to_json();
    assert!(said.contains("the port carries 3, a value of another kind"), "{said}");

    // A log that mixes kinds in one port shows that neither is a slip.
    assert_eq!(check("A sent y(4)", "ERR".into()).verdict(), Verdict::Fails);
    assert_eq!(check("A sent y(\"OFF\")", "ERR".into()).verdict(), Verdict::Holds);
    assert_eq!(check("A sent y(true)", "ERR".into()).verdict(), Verdict::Unknown);
}
