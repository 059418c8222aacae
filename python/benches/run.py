"""The benchmarks of the Python package. Each is measured beside its baseline, in turns.

    python python/benches/run.py [tables] [workers] [transitions] [--dask]

It needs a release build of the package, and the command `ffdevs` on the PATH.
"""

from __future__ import annotations

import json
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import pandas
from xdevs.models import Atomic, Coupled, Port
from xdevs.sim import Coordinator

import ffdevs

READY = Path(__file__).resolve().parents[2] / "models" / "ready"
RUNS = 5


def best(*works: Callable[[], object]) -> list[float]:
    """The least seconds that each takes."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(RUNS):
        for work, own in zip(works, times, strict=True):
            started = time.perf_counter()
            work()
            own.append(time.perf_counter() - started)
    return [min(own) for own in times]


def tables(folder: Path) -> None:
    """A DataFrame of a million rows, beside the command on its CSV file."""
    draw, rule, count = random.Random(0), "after start, done within 2 s", 10**6
    millis = [3000 * (row // 2) + row % 2 * draw.randint(1, 1999) for row in range(count)]
    kinds = {
        "floats": [it / 1000 for it in millis],
        "timestamps": pandas.Timestamp("2025-03-04") + pandas.to_timedelta(millis, unit="ms"),
    }
    for kind, times in kinds.items():
        frame = pandas.DataFrame({"time": times, "port": ["start", "done"] * (count // 2)})
        frame.to_csv(folder / "log.csv", index=False)

        def by_command() -> None:
            line = ["ffdevs", "check", str(folder / "log.csv"), "--rule", rule, "--json"]
            done = subprocess.run(line, capture_output=True, check=True)
            assert json.loads(done.stdout)["verdict"] == "holds"

        def by_package(frame: Any = frame) -> None:
            assert ffdevs.check(None, frame, rule=rule).to_dict()["verdict"] == "holds"

        command, package = best(by_command, by_package)
        ratio = package / command
        print(f"{kind}: the frame {package:.3f} s, its CSV {command:.3f} s: {ratio:.2f} times")


def write_logs(folder: Path, files: int, presses: int) -> None:
    draw = random.Random(0)
    folder.mkdir()
    for number in range(files):
        now, lines = 0, ["time,port"]
        for _ in range(presses):
            now += draw.randint(10, 1209)
            lines.append(f"{now / 10},button")
        (folder / f"{number:04}.csv").write_text("\n".join(lines))


def workers(folder: Path) -> None:
    """Two workers beside one on 200 logs, and the cost of a task with next to no work in it."""
    write_logs(folder / "long", 200, 10_000)
    write_logs(folder / "short", 400, 1)

    def check(logs: str, **flags: Any) -> Callable[[], None]:
        def work() -> None:
            rule = "after button, Light entered white within 1 h"
            model = READY / "light.devs"
            table = ffdevs.check(model, folder / logs, rule=rule, uncertainty=0.5, **flags)
            assert table.is_complete

        return work

    def report(name: str, one: Any, two: Any) -> None:
        slow, fast = best(check("long", executor=one), check("long", executor=two))
        print(f"{name}: one worker {slow:.2f} s, two {fast:.2f} s: {slow / fast:.2f} times as fast")
        few, many = best(
            check("short", executor=one, tasks=1), check("short", executor=one, tasks=400)
        )
        print(f"{name}: a task costs {(many - few) / 399 * 1000:.2f} ms")

    with ProcessPoolExecutor(1) as one, ProcessPoolExecutor(2) as two:
        report("a pool of processes", one, two)
    if "--dask" in sys.argv:
        from distributed import Client

        local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
        with Client(n_workers=1, **local) as one, Client(n_workers=2, **local) as two:
            report("Dask", one, two)


class Station(Atomic):  # type: ignore[misc]
    """Hands a token on after a second. The first has the token at the start."""

    def __init__(self, number: int) -> None:
        super().__init__(f"station{number}")
        self.add_in_port(Port(int, "take"))
        self.add_out_port(Port(int, "give"))
        self.is_first = number == 0

    def initialize(self) -> None:
        if self.is_first:
            self.hold_in("holding", 1)

    def exit(self) -> None:
        pass

    def lambdaf(self) -> None:
        self.output["give"].add(1)

    def deltint(self) -> None:
        self.passivate()

    def deltext(self, e: float) -> None:
        self.hold_in("holding", 1)


def ring(size: int) -> Any:
    whole, stations = Coupled("ring"), [Station(number) for number in range(size)]
    for station in stations:
        whole.add_component(station)
    for station, following in zip(stations, stations[1:] + stations[:1], strict=True):
        whole.add_coupling(station.output["give"], following.input["take"])
    return whole


def transitions(_: Path) -> None:
    """A token in a ring. Each step is two transitions."""
    for size, steps, backend in [(2, 20_000, "clone"), (100, 20_000, "clone"), (2, 5000, "fork")]:

        def by_xdevs(size: int = size, steps: int = steps) -> None:
            coordinator = Coordinator(ring(size))
            coordinator.initialize()
            coordinator.simulate(steps)
            assert coordinator.time_last == steps

        def by_ffdevs(size: int = size, steps: int = steps, backend: Any = backend) -> None:
            graph = ffdevs.explore(ring(size), until=steps, backend=backend)
            assert (graph.count, graph.is_complete) == (1, True)

        theirs, ours = (it / (2 * steps) * 1e6 for it in best(by_xdevs, by_ffdevs))
        print(f"{size} parts, by {backend}: {ours:.1f} µs a transition, and xDEVS {theirs:.1f} µs")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ffdevs.AnswerWarning)
    groups = [it for it in (tables, workers, transitions) if it.__name__ in sys.argv]
    for group in groups or (tables, workers, transitions):
        with tempfile.TemporaryDirectory() as scratch:
            group(Path(scratch))
