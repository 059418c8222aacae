"""Models of PythonPDEVS follow its rules."""

import math
from dataclasses import dataclass
from decimal import Decimal

import pytest
from pypdevs import AtomicDEVS, CoupledDEVS

import ffdevs
from models import jobs

BACKENDS = pytest.mark.parametrize("backend", ["clone", "fork"])


@dataclass
class Backlog:
    phase: str = "idle"
    queued: int = 0
    left: float = math.inf


class Server(AtomicDEVS):
    """The ready model `processor`."""

    def __init__(self):
        super().__init__("server")
        self.job, self.done = self.addInPort("job"), self.addOutPort("done")
        self.state = Backlog()

    def timeAdvance(self):
        return self.state.left

    def outputFnc(self):
        return {self.done: [1]}

    def intTransition(self):
        return Backlog("busy", self.state.queued - 1, 3) if self.state.queued else Backlog()

    def extTransition(self, inputs):
        self.state.left -= self.elapsed
        for _ in inputs[self.job]:
            if self.state.phase == "idle":
                self.state = Backlog("busy", 0, 3)
            else:
                self.state.queued += 1
        return self.state


class Sender(AtomicDEVS):
    """Sends once, 1.5 s after the start."""

    def __init__(self, payload):
        super().__init__("sender")
        self.out, self.state, self.payload, self.elapsed = (
            self.addOutPort("out"),
            "armed",
            payload,
            0.5,
        )

    def timeAdvance(self):
        return 2 if self.state == "armed" else math.inf

    def outputFnc(self):
        return {self.out: self.payload}

    def intTransition(self):
        assert self.elapsed is None
        return "spent"


class Keeper(AtomicDEVS):
    def __init__(self):
        super().__init__("keeper")
        self.job = self.addInPort("job")

    def extTransition(self, inputs):
        for message in inputs[self.job]:
            message.append("mine")
        return {"got": inputs[self.job], "now": self.time_last[0] + self.elapsed}


def pair(payload, z=None, kind=CoupledDEVS):
    whole = kind("pair")
    sender, keeper = whole.addSubModel(Sender(payload)), whole.addSubModel(Keeper())
    whole.connectPorts(sender.out, keeper.job, z)
    return whole


@BACKENDS
def test_a_server_has_the_count_of_the_processor_in_devs(backend):
    flags = {"log": jobs(2, 4, 5, 9), "until": 30, "uncertainty": 1}
    graph = ffdevs.explore(Server(), backend=backend, **flags)
    assert graph.count == ffdevs.explore("processor.devs", **flags).count > 10
    claim = {"never": "server is busy and server.queued > 1"}
    assert ffdevs.check(Server(), backend=backend, **claim, **flags).verdict == "depends"


@BACKENDS
def test_messages_are_copied_and_translated_and_time_may_have_elapsed(backend):
    model = pair([["a"]], z=lambda message: [*message, "z"])
    (step,) = ffdevs.simulate(model, until=9, backend=backend).steps
    assert step["time"]["min"] == Decimal("1.5")
    assert step["states"] == {
        "sender": {"state": "spent", "vars": {"payload": [["a"]]}},
        "keeper": {"state": "passive", "vars": {"got": [["a", "z", "mine"]], "now": 1.5}},
    }


def test_an_empty_list_of_messages_is_still_a_transition():
    (step,) = ffdevs.simulate(pair([]), until=9).steps
    assert step["states"]["keeper"]["vars"]["got"] == []


def test_a_confluent_transition_has_no_elapsed_time():
    class Both(Sender):
        def __init__(self):
            super().__init__([])
            self.addInPort("job")

        def confTransition(self, inputs):
            return f"tied after {self.elapsed}"

    (step,) = ffdevs.simulate(Both(), jobs(1.5), until=9).steps
    assert step["states"]["sender"]["state"] == "tied after 0.0"


def test_classic_devs_and_dynamic_structure_are_refused_by_name():
    def kind(**methods):
        return type("Whole", (CoupledDEVS,), methods)

    for model, words in [
        (pair([[]], kind=kind(select=lambda self, due: due[-1])), "`select`.*Classic DEVS"),
        (pair("one message"), "Classic DEVS"),
        (pair([[]], kind=kind(modelTransition=lambda self, state: True)), "dynamic structure"),
    ]:
        with pytest.raises(ffdevs.Error, match=words):
            ffdevs.explore(model, until=9)
