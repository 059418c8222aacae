"""Copies, forks, and what is refused because neither would be right."""

import array
import collections
import dataclasses
import enum
import functools
import itertools
import os
import random
import socket
import threading
import time
from decimal import Decimal

import numpy
import pytest

import ffdevs
from models import Part, Processor, coupled, jobs, reacting

BACKENDS = pytest.mark.parametrize("backend", ["clone", "fork"])
UNCERTAIN = {"log": jobs(5, 10), "uncertainty": 1, "until": 20}
COUNTED = 0


def final(model, name, **flags):
    answer = ffdevs.at(20, model, **{**UNCERTAIN, **flags})
    assert answer.is_complete, answer.failures
    return sorted(it["vars"][name] for it in answer.to_dict()["parts"]["P"])


class Mode(enum.Enum):
    ON = 1


@dataclasses.dataclass(slots=True)
class Slotted:
    count: int = 0


class Link:
    def __init__(self):
        self.count, self.ring = 0, {self}

    def add(self):
        self.count += 1


def counter():
    count = 0

    def add():
        nonlocal count
        count += 1
        return count

    return add


def aliased():
    inner = []
    return collections.namedtuple("Pair", "one other")(inner, {Mode.ON: inner})


@pytest.mark.parametrize(
    ("make", "add"),
    [
        (collections.deque, lambda it: it.append(1) or len(it)),
        (collections.Counter, lambda it: it.update("a") or it["a"]),
        (
            lambda: collections.defaultdict(lambda: [0]),
            lambda it: it[2**70].append(1) or sum(it[2**70]),
        ),
        (lambda: array.array("i"), lambda it: it.append(1) or len(it)),
        (lambda: numpy.zeros(2), lambda it: int(numpy.add(it, 1, out=it)[0])),
        (lambda: iter([1, 2]), next),
        (Slotted, lambda it: setattr(it, "count", it.count + 1) or it.count),
        (Link, lambda it: next(iter(it.ring)).add() or it.count),
        (lambda: Link().add, lambda it: it() or it.__self__.count),
        (counter, lambda it: it()),
        (lambda: functools.partial(counter()), lambda it: it()),
        (aliased, lambda it: it.one.append(Decimal(1)) or len(it.other[Mode.ON])),
    ],
)
def test_each_branch_has_its_own_copy(make, add):
    def deltext(self, e):
        if e < 5:
            self.count = add(self._held)

    assert final(reacting(deltext, _held=make(), count=0), "count", backend="clone") == [0, 1, 2]


def test_a_generator_is_explored_by_fork_with_the_times_that_it_holds():
    def script():
        first = yield
        second = yield "one"
        yield "slow" if first + second > 10 else "fast"

    def deltext(self, e):
        self.said = self.script.send(e)

    def model():
        started = script()
        next(started)
        return reacting(deltext, script=started)

    assert final(model(), "said") == ["fast", "slow"]
    assert final(model(), "said", log=jobs(5, 9)) == ["fast"]
    with pytest.raises(ffdevs.Error, match='`P.script` cannot be copied.*\n.*backend="fork"'):
        final(model(), "said", backend="copy")


def test_what_cannot_be_copied_may_first_appear_in_a_transition():
    def deltext(self, e):
        self.lock, self.early = threading.Lock(), e < 5

    assert final(reacting(deltext), "early") == [False, True]


def test_each_fork_has_its_own_place_in_an_open_file(ready):
    def deltext(self, e):
        self.read += self.file.read(1 if e < 5 else 2).decode()

    (ready / "data").write_text("abcdef")
    with open("data", "rb", buffering=0) as file:
        assert final(reacting(deltext, file=file, read=""), "read") == ["ab", "abc", "abcd"]
        assert file.tell() == 0


def test_a_socket_is_refused():
    one, other = socket.socketpair()
    with one, other, pytest.raises(ffdevs.Error, match="socket"):
        ffdevs.explore(Part(link=one), **UNCERTAIN)


def test_fork_works_beside_other_threads_and_leaves_no_process():
    stop = threading.Event()
    threading.Thread(target=stop.wait).start()
    try:
        graph = ffdevs.explore("light.devs", "light.csv", until=120, backend="fork")
        assert graph.count == len(list(graph.trajectories())) == 3
    finally:
        stop.set()
    child = graph._results.session._end.peek()[2][1]
    del graph
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


@BACKENDS
def test_an_exception_fails_its_branch_with_a_traceback_and_a_witness(backend):
    def deltext(self, e):
        if e < 4:
            raise KeyError("too soon")

    flags = {**UNCERTAIN, "backend": backend}
    with pytest.warns(ffdevs.AnswerWarning, match="incomplete: KeyError"):
        graph = ffdevs.explore(reacting(deltext), **flags)
    assert (graph.count, graph.is_complete, graph.status) == (2, False, 3)
    (failure,) = graph.failures
    assert failure.parts == ["P"]
    assert failure.traceback.endswith(
        """in deltext\n    raise KeyError("too soon")\nKeyError: 'too soon'"""
    )
    replay = ffdevs.simulate(reacting(deltext), witness=failure, **flags)
    assert replay.failures[0].cause == failure.cause


def test_a_crash_fails_only_its_branch_under_fork():
    def deltext(self, e):
        if e < 4:
            os._exit(9)

    graph = ffdevs.explore(reacting(deltext), backend="fork", **UNCERTAIN)
    assert [it.is_complete for it in graph.trajectories()].count(True) == 1
    assert "9" in graph.failures[0].cause


def count_globally(self, e):
    global COUNTED
    COUNTED += e < 5
    self.count = COUNTED


def test_state_outside_the_parts_is_refused_by_copy_and_followed_by_fork():
    class Tagged:
        numbers = itertools.count(1)

    def number(self, e):
        self.count = next(Tagged.numbers) if e < 5 else self.count

    seen = []

    def close_over(self, e):
        seen.extend([1] if e < 5 else [])
        self.count = len(seen)

    for deltext, name in [
        (count_globally, "COUNTED"),
        (number, "Tagged.numbers"),
        (close_over, "seen"),
    ]:
        assert final(reacting(deltext, count=0), "count", backend="fork") == [0, 1, 2]
        with pytest.raises(ffdevs.Error, match=f"changes `.*{name}`.*\n.*fork"):
            final(reacting(deltext, count=0), "count")


@BACKENDS
@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda: random.random() < 2, "draws from the shared generator"),
        (lambda draw=random.gauss: draw(0, 0), "draws from the shared generator"),
        (lambda: numpy.random.rand() < 2, "draws from the shared generator"),
        (lambda: time.perf_counter_ns(), "differs when it is replayed"),
        (lambda: os.urandom(8), "differs when it is replayed"),
    ],
)
def test_randomness_and_the_wall_clock_are_refused(draw, words, backend):
    def deltext(self, e):
        self.drawn = draw()

    with pytest.raises(ffdevs.Error, match=words):
        ffdevs.explore(reacting(deltext), backend=backend, **UNCERTAIN)


@BACKENDS
def test_a_seeded_generator_of_its_own_is_followed_with_a_warning(backend):
    def deltext(self, e):
        self.drawn = self.draws.randrange(1000)

    own = random.Random(1)
    expected = [own.randrange(1000) for _ in range(2)][1:]
    with pytest.warns(ffdevs.AnswerWarning, match="only the one sequence"):
        assert (
            final(reacting(deltext, draws=random.Random(1)), "drawn", backend=backend) == expected
        )


@BACKENDS
def test_a_change_of_structure_is_refused(backend):
    def deltext(self, e):
        self.parent.add_component(Part("late"))

    model = coupled("all", [reacting(deltext)], ["job P.job"])
    with pytest.raises(ffdevs.Error, match="dynamic structure"):
        ffdevs.explore(model, backend=backend, **UNCERTAIN)
    assert len(model.components) == 1


class Counting(Processor):
    def __init__(self):
        super().__init__()
        self.gaps, self.stamp = [], 0

    def deltext(self, e):
        super().deltext(e)
        self.gaps.append(e)
        self.stamp = time.time()
        assert len(self.gaps) > 0 and sum(self.gaps) >= 0  # noqa: PT018


def test_statistics_keep_no_states_apart():
    class Declaring(Counting):
        ffdevs_statistics = ("gaps", "stamp")

    flags = {
        "log": jobs(*(10 * n + gap for n in range(1, 20) for gap in (0, 3))),
        "uncertainty": 0.5,
    }
    plain = ffdevs.explore(Processor(), **flags).to_dict()
    assert (
        ffdevs.explore(Counting(), statistics=["gaps", "Processor.stamp"], **flags).to_dict()
        == plain
    )
    assert ffdevs.explore(Declaring(), **flags).to_dict() == plain


def test_a_statistic_that_is_acted_on_or_unknown_is_refused():
    def deltext(self, e):
        self.count += 1
        self.passivate("full" if self.count > 3 else "open")

    with pytest.raises(ffdevs.Error, match="statistics"):
        ffdevs.explore(reacting(deltext, count=0), jobs(1, 2, 3, 4, 5), statistics="count")
    with pytest.raises(ffdevs.Error, match="`cuont`, which is no attribute"):
        ffdevs.explore(reacting(deltext, count=0), jobs(1), statistics="cuont")
