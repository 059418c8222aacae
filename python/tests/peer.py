"""Runs a model in xDEVS's own simulator, and holds its steps against a trajectory."""

import math
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

from xdevs.models import Coupled
from xdevs.sim import Coordinator


def _simulators(coordinator, prefix=""):
    for inner in coordinator.coordinators:
        yield from _simulators(inner, f"{prefix}{inner.model.name}.")
    for simulator in coordinator.simulators:
        yield prefix + simulator.model.name, simulator


def run(model: Coupled, rows, times, until, message):
    """Each step's time, rows and timeouts, and every part's phase and numbers after it."""
    root = Coordinator(model)
    root.initialize()
    simulators, steps = dict(_simulators(root)), []
    waiting = dict(enumerate(map(Fraction, times), 1))
    while (now := min([root.time_next, *waiting.values()])) <= until:
        root.clock.time = now
        taken = [number for number, time in waiting.items() if time == now]
        for number in taken:
            del waiting[number]
            row = SimpleNamespace(**rows[number - 1])
            model.input[row.port].add(message(row))
        due = sorted(path for path, it in simulators.items() if it.time_next == now)
        root.lambdaf()
        root.deltfcn()
        root.clear()
        states = {path: (it.model.phase, numbers(it.model)) for path, it in simulators.items()}
        steps.append((now, taken, due, states))
    return steps


def numbers(thing):
    kinds = (int, float, Fraction)
    return {name: it for name, it in vars(thing).items() if type(it) in kinds and it != math.inf}


def holds(shown, number):
    """Whether a number is the one that an answer shows, or in its interval."""
    if not isinstance(shown, dict):
        return isinstance(shown, (int, Decimal, Fraction)) and math.isclose(shown, number)
    low, high = Fraction(shown["min"]), Fraction(shown["max"])
    above = number > low if shown.get("min_open") else number >= low
    return above and (number < high if shown.get("max_open") else number <= high)


def follows(steps, trajectory):
    def fits(step, shown):
        time, taken, due, states = step
        return (
            holds(shown["time"], time)
            and (taken, due) == (shown["inputs"], sorted(shown["timeouts"]))
            and all(
                it["state"] == states[path][0]
                and all(holds(it["vars"].get(name), n) for name, n in states[path][1].items())
                for path, it in shown["states"].items()
            )
        )

    return len(steps) == len(trajectory) and all(map(fits, steps, trajectory))
