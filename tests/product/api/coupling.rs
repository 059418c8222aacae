//! Parts, wires and the order of a bag.

use super::*;

fn shell() -> Coupled {
    Coupled::new(Ports::new().input("x").output("y"))
}

fn refusal(model: Coupled) -> String {
    Model::new("Top", model).unwrap_err().to_string()
}

#[test]
fn a_wire_joins_a_sender_to_a_receiver() {
    let wired = |from, to| refusal(shell().part("a", Recorder::default()).wire(from, to));
    assert_eq!(wired("x", "b.x"), "in Top, `b.x` is no port that a wire can lead to");
    assert_eq!(wired("x", "a.y"), "in Top, `a.y` is no port that a wire can lead to");
    assert_eq!(wired("a.x", "y"), "in Top, `a.x` is no port that a wire can start from");
    assert_eq!(wired("y", "a.x"), "in Top, `y` is no port that a wire can start from");
    assert_eq!(wired("a.y", "a.x"), "a is wired to itself");
}

#[test]
fn names_must_tell_parts_and_ports_apart() {
    let named = |name| refusal(shell().part("a", shell()).part(name, shell()));
    assert!(named("a").contains("two parts or ports named `a`"));
    assert!(named("b.c").contains("cannot be empty or hold a dot"));
    assert!(named("").contains("cannot be empty or hold a dot"));
    assert!(refusal(Coupled::new(Ports::new().input("x").input("x"))).contains("named `x`"));
}

#[test]
fn loops_of_wires_are_found_through_the_hierarchy() {
    let through = || shell().wire("x", "y");
    let ring = |first: Component| {
        shell().part("a", first).part("b", through()).wire("a.y", "b.x").wire("b.y", "a.x")
    };
    assert_eq!(refusal(ring(Recorder::default().into())), "a is wired to itself");
    assert!(refusal(ring(through().into()).wire("x", "a.x")).contains("form a loop"));
}

#[test]
fn a_bag_holds_rows_in_file_order_then_senders_depth_first_with_a_copy_for_each_route() {
    let sender = |count| Ticker { count, ..Ticker::new(secs(1), secs(1)) };
    let inner =
        shell().part("b", sender(20)).part("c", sender(30)).wire("c.y", "y").wire("b.y", "y");
    let top = shell()
        .part("a", sender(10))
        .part("inner", inner)
        .part("log", Recorder::default())
        .part("d", sender(40))
        .part("bypass", shell().wire("x", "y"));
    let senders = ["d.y", "inner.y", "bypass.y", "a.y", "x"];
    let top = senders.into_iter().fold(top, |top, from| top.wire(from, "log.x"));
    let model = Model::new("Top", top.wire("a.y", "bypass.x").wire("inner.y", "y")).unwrap();
    assert_eq!(model.parts().collect::<Vec<_>>(), ["a", "inner.b", "inner.c", "log", "d"]);

    let run =
        simulate(&model, &until(1, [between(1, 1).value(2), between(0, 2).value(1)])).unwrap();
    let [step] = run.steps().collect::<Vec<_>>()[..] else { panic!("{run}") };
    assert_eq!(
        step.states().find(|(part, _)| *part == "log").unwrap().1.name(),
        "2 1 10 10 20 30 40"
    );
    assert_eq!(step.outputs().collect::<Vec<_>>(), [("y", &20.into()), ("y", &30.into())]);
}

#[test]
fn overlapping_inputs_come_in_every_order_with_ties_unless_a_source_orders_them() {
    let count = |inputs: &[Input]| {
        explore(&recorder(), &Scenario::new(inputs.to_vec())).unwrap().count().exact()
    };
    let inputs = [1, 2, 3, 4].map(|value| between(1, 2).value(value));
    assert_eq!(count(&inputs), Some(75));
    assert_eq!(count(&inputs.map(|input| input.source("log"))), Some(8));
}
