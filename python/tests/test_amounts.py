"""Times behave as numbers, and are never turned into floats in silence."""

import contextlib
import logging
import math
import operator
import random
from fractions import Fraction

import numpy
import pytest

import ffdevs
from models import jobs, reacting

BACKENDS = pytest.mark.parametrize("backend", ["clone", "fork"])


def outcomes(calculate, **flags):
    """All that `calculate(e)` can be, where `e` is from 4 to 6."""

    def deltext(self, e):
        self.result = repr(calculate(e))

    answer = ffdevs.at(9, reacting(deltext), jobs(5), uncertainty=1, **flags)
    assert answer.is_complete, answer.failures
    return sorted(state["vars"]["result"] for state in answer.to_dict()["parts"]["P"])


@pytest.mark.parametrize(
    ("calculate", "expected"),
    [
        (lambda e: e - e == 0, ["True"]),
        (lambda e: (e > 6, e >= 4, e < math.inf, e == "5"), ["(False, True, True, False)"]),
        (lambda e: (e < 5, e == 5), ["(False, False)", "(False, True)", "(True, False)"]),
        (lambda e: (e * 3 + 1) / 3 - e == Fraction(1, 3), ["True"]),
        (
            lambda e: (math.inf - e, e - math.inf, e * math.inf, e / math.inf),
            ["(inf, -inf, inf, 0.0)"],
        ),
        (lambda e: int(e), ["4", "5", "6"]),
        (lambda e: math.ceil(e / 5), ["1", "2"]),
        (lambda e: (round(e), e == 4.5), ["(4, False)", "(4, True)", "(5, False)", "(6, False)"]),
        (lambda e: (e // 5, e % 5 < 1), ["(0.0, False)", "(1.0, False)", "(1.0, True)"]),
        (lambda e: (max(e, 7), abs(-e) == e, bool(e)), ["(7, True, True)"]),
        (lambda e: isinstance(e, float), ["True"]),
        (lambda e: (numpy.float64(2) * e >= 8, numpy.int64(4) <= e), ["(True, True)"]),
        (lambda e: math.sqrt(e) if e == 4 else None, ["2.0", "None"]),
    ],
)
def test_an_uncertain_time_gives_every_outcome_and_no_other(calculate, expected):
    assert outcomes(calculate) == expected


def test_a_certain_time_computes_as_a_fraction_does():
    operations = [operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv]
    operations += [operator.mod, operator.lt, operator.le, operator.eq, operator.ne, operator.ge]
    draw = random.Random(0)
    cases = [
        (draw.choice(operations), draw.choice([-7, -2.5, 0.1, 2, 5.0]), draw.random() < 0.5)
        for _ in range(300)
    ]

    def deltext(self, e):
        for operation, other, is_first in cases:
            order = 1 if is_first else -1
            exact = operation(*(Fraction(5), Fraction(str(other)))[::order])
            assert operation(*(e, other)[::order]) == exact, (operation, other, is_first)
        assert (e**2, 2**e, round(e / 3, 2), hash(e), e.is_integer()) == (
            25,
            32,
            1.67,
            hash(5),
            True,
        )
        self.passivate("checked")

    answer = ffdevs.check(reacting(deltext), jobs(5), eventually="P is checked")
    assert answer.verdict == "holds", answer.failures


@BACKENDS
def test_formatting_a_time_is_harmless(backend, caplog):
    def deltext(self, e):
        self.text = [f"{e}", f"{e:.1f}", "%s, %.2f, %d" % (e, e, e), f"{1 / e:.2f}"]  # noqa: UP031
        logging.getLogger("model").warning("took %.3f s, or %s", e, round(e, 1))

    (only,) = ffdevs.explore(
        reacting(deltext), jobs(5), uncertainty=1, backend=backend
    ).trajectories()
    expected = ["[4.0, 6.0]", "[4.0, 6.0]", "[4.0, 6.0], nan, 4", "unknown"]
    assert only.steps[0]["states"]["P"]["vars"]["text"] == expected
    assert backend == "fork" or caplog.messages == ["took nan s, or unknown"]


def swallowed(e):
    with contextlib.suppress(BaseException):
        float(e)


@BACKENDS
@pytest.mark.parametrize(
    ("calculate", "words"),
    [
        (lambda e: float(e), "turned into a float"),
        (lambda e: math.exp(e), "turned into a float"),
        (lambda e: numpy.sqrt(e), "turned into a float"),
        (swallowed, "turned into a float"),
        (lambda e: {e: 1}, "the key of a dict"),
        (lambda e: e * e > 25, "a product of two uncertain numbers"),
        (lambda e: 100 / e + 1 > 20, "a division by an uncertain number"),
        (lambda e: int(e * 1000), "over 1,000 whole numbers"),
    ],
)
def test_what_cannot_be_followed_is_refused_with_its_line(calculate, words, backend):
    with pytest.raises(ffdevs.Error, match=words) as caught:
        outcomes(calculate, backend=backend)
    assert caught.value.file == __file__
    assert caught.value.line - calculate.__code__.co_firstlineno in (0, 2)


def test_a_division_by_a_time_that_can_be_zero_fails_that_branch():
    def deltext(self, e):
        self.rate = 1 / (e - 5)

    graph = ffdevs.explore(reacting(deltext), jobs(5), uncertainty=1)
    (failure,) = graph.failures
    assert failure.cause.startswith("ZeroDivisionError")
    assert failure.witness["inputs"] == [5]
