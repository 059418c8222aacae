"""Models of xDEVS give what its own simulator gives."""

import copy
import random
from decimal import Decimal
from fractions import Fraction

import peer
import pytest
from xdevs.models import Port

import ffdevs
from models import Desk, Part, Processor, bakery, coupled, jobs, order, reacting

BACKENDS = pytest.mark.parametrize("backend", ["clone", "fork"])


def last(run, part):
    return [step["states"][part] for step in run.steps if part in step["states"]][-1]["vars"]


@BACKENDS
@pytest.mark.parametrize("seed", range(6))
def test_witnesses_and_random_runs_agree_with_the_simulator(seed, backend):
    draw = random.Random(seed)
    times = sorted(draw.randint(1, 9) for _ in range(3))
    rows = [{"time": time, "port": "job", "value": draw.randint(1, 4)} for time in times]
    graph = ffdevs.explore(bakery(), rows, until=30, uncertainty=1, message=order, backend=backend)
    assert graph.is_complete
    listed = list(graph.trajectories())
    assert len(listed) == graph.count > 1
    for it in listed:
        assert peer.follows(peer.run(bakery(), rows, it.witness["inputs"], 30, order), it.steps)
    for _ in range(100):
        times = [row["time"] + Fraction(draw.randint(-4, 4), 4) for row in rows]
        steps = peer.run(bakery(), rows, times, 30, order)
        assert any(peer.follows(steps, it.steps) for it in listed), times


@BACKENDS
def test_a_processor_has_the_count_of_the_one_in_devs(backend):
    log = jobs(2, 4, 5, 9, 11.5)
    expected = ffdevs.explore("processor.devs", log, until=30, uncertainty=1).count
    graph = ffdevs.explore(Processor(), log, until=30, uncertainty=1, backend=backend)
    assert (graph.count, graph.is_complete) == (expected, True)
    assert expected > 20


def test_equal_states_merge_so_that_a_long_log_is_counted():
    log = jobs(*(10 * n + gap for n in range(1, 60) for gap in (0, 3)))
    graph = ffdevs.explore(Processor(), log, until=700, uncertainty=0.5)
    assert graph.count == ffdevs.explore("processor.devs", log, until=700, uncertainty=0.5).count
    assert graph.count == 3**59


@BACKENDS
def test_properties_see_phases_attributes_and_properties(backend):
    def verdict(**claim):
        flags = {"until": 30, "uncertainty": 0.5, "message": order, "backend": backend}
        return ffdevs.check(bakery(), jobs(1, 4, value=3), **flags, **claim).verdict

    assert verdict(eventually="kitchen.oven is baking") == "holds"
    assert verdict(never="kitchen.oven.length > 1") == "depends"
    assert verdict(never="len(kitchen.oven.orders) > 2") == "holds"
    assert verdict(always="desk.waited <= 7") == "holds"
    assert verdict(always="desk.waited < 7") == "depends"
    assert verdict(rule="after job, done within 3.5 s") == "holds"


def test_a_slip_in_a_phase_or_an_attribute_is_refused():
    with pytest.raises(ffdevs.Error, match="did you mean `busy`"):
        ffdevs.check(Processor(), jobs(1), never="Processor is bussy")
    with pytest.raises(ffdevs.Error, match="did you mean `queued`"):
        ffdevs.check(Processor(), jobs(1), never="Processor.queue > 1")
    numbered = reacting(lambda self, e: self.passivate(f"level{self.input['job'].get()}"))
    with pytest.raises(ffdevs.Error, match="name it in `phases`"):
        ffdevs.check(numbered, jobs(1), never="P is level1")
    assert ffdevs.check(numbered, jobs(1), never="P is level1", phases="level1").verdict == "fails"


def test_the_users_model_is_left_as_it_was():
    model = bakery()
    desk, before = model.components[0], copy.copy(vars(model.components[0]))
    ffdevs.explore(model, jobs(1, 2), until=30, uncertainty=1, message=order).to_html()
    assert type(desk) is Desk
    assert vars(desk) == before
    assert desk.open is before["open"] == []
    assert all(port.empty() for port in model.in_ports + desk.in_ports)


class Ticker(Part):
    def initialize(self):
        self.hold_in("waiting", 1)

    def lambdaf(self):
        self.output["done"].add(self.name)


@BACKENDS
def test_a_bag_has_the_simulators_order(backend):
    def listen(self, e):
        self.heard = list(self.input["job"].values)

    inner = coupled("inner", [Ticker("c")], ["c.done done"])
    wires = ["job P.job", "b.done P.job", "a.done P.job", "inner.done P.job"]
    model = coupled("all", [Ticker("a"), Ticker("b"), inner, reacting(listen)], wires)
    run = ffdevs.simulate(model, jobs(1, value="row"), until=2, backend=backend)
    peer.run(model, jobs(1, value="row"), [1], 2, lambda row: row.value)
    assert last(run, "P")["heard"] == model.components[3].heard == ["c", "a", "b", "row"]


@BACKENDS
def test_a_part_sees_what_another_does_to_an_object_that_both_hold(backend):
    def add(self, e):
        self.seen.append(1)

    shared = []
    model = coupled("all", [Part("idle", seen=shared), reacting(add, seen=shared)], ["job P.job"])
    flags = {"until": 5, "backend": backend}
    assert ffdevs.check(model, jobs(1, 2), never="len(idle.seen) == 2", **flags).verdict == "fails"


@BACKENDS
def test_a_part_may_reach_another_through_its_parent(backend):
    def peek(self, e):
        self.parent.peeks += 1
        self.saw = (self.parent.components[0].queued, self.parent.peeks)

    wires = ["job Processor.job", "look P.job"]
    model = coupled("all", [Processor(), reacting(peek)], wires, inputs=("job", "look"))
    model.peeks = 0
    log = [*jobs(1, 2), {"time": 4, "port": "look", "uncertainty": 0.5}]
    states = ffdevs.at(20, model, log, backend=backend).to_dict()["parts"]["P"]
    assert sorted(it["vars"]["saw"] for it in states) == [[0, 1], [1, 1]]


def test_a_step_shows_only_the_parts_that_it_touches():
    model = coupled("all", [Part("idle"), Processor()], ["job Processor.job"])
    run = ffdevs.simulate(model, jobs(1), until=9)
    assert [list(step["states"]) for step in run.steps] == [["Processor"], ["Processor"]]


def test_a_float_counts_as_its_shortest_decimal():
    class Clock(Part):
        def initialize(self):
            self.hold_in("on", 0.1)

        def deltint(self):
            self.clock += self.sigma

    run = ffdevs.simulate(Clock(clock=0), until=0.3)
    assert [step["time"]["min"] for step in run.steps] == [Decimal(n) / 10 for n in (1, 2, 3)]
    assert last(run, "Clock")["clock"] == Decimal("0.3")


@BACKENDS
def test_a_measured_value_is_an_amount(backend):
    def weigh(self, e):
        self.passivate("heavy" if 2 * self.input["job"].get() > 41 else "light")

    log = jobs(1, value="20 ± 1")
    answer = ffdevs.check(reacting(weigh), log, never="P is heavy", backend=backend)
    assert answer.verdict == "depends"
    assert 20.5 < answer.witness["values"]["1"] <= 21


def test_the_hook_gets_the_port_and_several_columns():
    def keep(self, e):
        self.got = self.input["job"].get()

    log = jobs(1, name="rye", size=2.5)
    run = ffdevs.simulate(
        reacting(keep), log, value=["name", "size"], message={"job": lambda it: [it.port, it.value]}
    )
    assert last(run, "P")["got"] == ["job", ["rye", 2.5]]


def test_a_typed_port_takes_a_time_and_asks_for_a_hook():
    class Echo(Part):
        inputs = outputs = ()

        def deltext(self, e):
            self.gap = e
            self.activate()

        def lambdaf(self):
            self.output["gap"].add(self.gap)

    def echo(kind):
        model = Echo()
        model.add_in_port(Port(kind, "job"))
        model.add_out_port(Port(float, "gap"))
        return model

    (only,) = ffdevs.explore(echo(bool), jobs(5), uncertainty=1).trajectories()
    assert only.steps[1]["outputs"] == [{"port": "gap", "value": {"min": 4, "max": 6}}]
    with pytest.raises(ffdevs.Error, match="takes a Desk.*\n.*message="):
        ffdevs.explore(echo(Desk), jobs(5))


@BACKENDS
def test_every_question_takes_a_python_model(backend):
    flags = {"until": 20, "uncertainty": 0.5, "backend": backend}
    log, claim = jobs(1, 4), {"never": "Processor.queued > 0"}
    for ask, own, member in [
        (ffdevs.check, {**claim, "each": True}, "episodes"),
        (ffdevs.check, {**claim, "likelihood": True, "samples": 20}, "likelihood"),
        (ffdevs.accuracy, claim, "threshold"),
        (ffdevs.timeline, {}, "parts"),
        (ffdevs.explore, {"measure": ("job", "done")}, "delay"),
        (ffdevs.explore, {"by": "outputs"}, "groups"),
        (ffdevs.explore, {"method": "interval"}, "trajectories"),
        (ffdevs.compare, {}, "impossible"),
    ]:
        ours, theirs = (
            ask(it, log, **flags, **own) for it in (Processor(), "sigma-processor.devs")
        )
        assert ours.to_dict()[member] == theirs.to_dict()[member], member
    assert "record 2 comes less than 3 s after record 1" in str(
        ffdevs.explain(Processor(), log, **flags)
    )
    with pytest.raises(ffdevs.Error, match="Python model"):
        ffdevs.rt(Processor(), log, policy="edf", **flags)


@BACKENDS
def test_each_key_starts_from_the_first_state(backend):
    log = [*jobs(1, 2, site="a"), *jobs(1, 9, site="b")]
    table = ffdevs.check(
        Processor(), log, group_by="site", never="Processor.queued > 0", backend=backend
    )
    assert {key: it.verdict for key, it in table.items()} == {"a": "fails", "b": "holds"}
