"""Makes a model ready for a question, and leaves the user's objects as they were."""

from __future__ import annotations

import inspect
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .._errors import Error
from .._native import Codec, Form, Heap, View
from . import copying, outside, refusals
from .amounts import Amount, form_of
from .code import Code
from .driver import Driver, Hook, Viewer, delay_of, silenced
from .memory import Copies, Memory
from .refusals import Notice, Refusal, refuse
from .simulators import flattened, simulator_of
from .structure import Node, Structure

ONE_AT_A_TIME = threading.RLock()
"""It is held while any Python model runs, since two questions may be about the same objects."""

_SEEDED = (
    "the model has a generator of random numbers, so the answer covers only the one sequence that"
    " this gives, and not all that could be drawn"
)


@dataclass(frozen=True)
class Wishes:
    """The keywords that are for a Python model."""

    message: Hook | Mapping[str, Hook] | None = None
    statistics: tuple[str, ...] = ()
    phases: tuple[str, ...] = ()


@dataclass
class First:
    """An atomic component at the start."""

    view: View
    delay: Form | None
    elapsed: Form
    reads_elapsed: bool
    variables: list[str]
    """The names that a claim may use of it."""


@dataclass
class Blueprint:
    """All that `src/models/parts.rs` makes the engine's model of."""

    root: Node
    firsts: list[First]
    heap: Heap
    forks: bool
    file: str
    warnings: list[str]
    phases: list[str]
    driver: Driver
    codec: Codec


class Prepared:
    """A model for one question, whose claims are `texts`. Under fork it uses the objects up."""

    def __init__(self, model: Any, wishes: Wishes, texts: list[str], *, forks: bool) -> None:
        self._notice = Notice()
        self._variables: outside.Variables | None = None
        with self._alone():
            self.blueprint = self._prepare(model, wishes, texts, forks)

    def _prepare(self, model: Any, wishes: Wishes, texts: list[str], forks: bool) -> Blueprint:
        simulator = simulator_of(model)
        structure = Structure(simulator, model)
        # The second keeps by reference what the first cannot copy.
        codec, lenient = Codec(copying, Amount, forks), Codec(copying, Amount, True)
        for each in (codec, lenient):
            each.pin([*structure.components, *structure.ports, *outside.shared_generators()], True)
        hooks = _hooks(wishes, structure.root)
        routes = (route for routes in structure.routes for route in routes)
        functions = [*hooks.values(), *(it for route in routes for it in route.translations)]
        code = Code(simulator, lenient, structure.components, list(functions))
        for port in structure.ports:
            if extra := set(vars(port)).difference(simulator.own_attributes):
                code.watch_attributes(port, extra)
        statistics = _statistics(structure, wishes, code)
        self._has_statistics = any(statistics)
        self._memory = Memory(structure) if forks else Copies(structure, codec, statistics)
        if not forks:
            spared = [*wishes.statistics, *(name for names in statistics for name in names)]
            self._variables = outside.Variables(lenient, code.variables, spared)
            # What a global leads to must stay one object, so that a change to it is seen.
            codec.pin(lenient.reach(list(self._variables.values().values()))[1], False)
        wanted = {word for text in texts for word in re.findall(r"\.\s*([^\W\d]\w*)", text)}
        hidden = [set(simulator.own_attributes) - wanted | names for names in statistics]
        viewer = Viewer(simulator, codec, hidden, wanted)
        reads_clock = bool(code.names & {"time_last", "time_next"})
        with self._memory.borrowed():
            if isinstance(self._memory, Copies):
                self._memory.detach()
            firsts = _firsts(structure, viewer, code, reads_clock)
            code.follow_attributes(structure.components)
            heap = self._memory.close()
        if forks:
            outside.check_handles(code.objects)
        return Blueprint(
            structure.root,
            firsts,
            heap,
            forks,
            _file_of(model),
            [_SEEDED] if outside.has_generator(code.objects) else [],
            _phases(code, firsts, wishes),
            Driver(structure, viewer, self._memory, self._variables, hooks, reads_clock),
            codec,
        )

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Runs model code. A refusal, wherever it was raised or caught, ends in an `Error`."""
        with ONE_AT_A_TIME:
            outer, refusals.notice = refusals.notice, self._notice
            self._notice.clear()
            try:
                yield
            except (Refusal, Error):
                self.raise_refusal()
                raise
            finally:
                refusals.notice = outer
            self.raise_refusal()

    def raise_refusal(self) -> None:
        if (message := self._notice.get()) is not None:
            raise Error(f"error: {message}") from None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Lets the engine call the model."""
        driver = self.blueprint.driver
        with self._alone(), self._memory.borrowed():
            if self._variables is not None:
                self._variables.note()
            driver.begin_search()
            try:
                yield
            finally:
                driver.end_search()
            if self._variables is not None:
                self._variables.check()

    def try_out(self, run: Callable[[], str | None]) -> None:
        """Makes one run twice, where the replays of single steps are not enough."""
        memory = self._memory
        if isinstance(memory, Copies) and not self._has_statistics:
            return
        with silenced():
            first = run()
            if isinstance(memory, Copies):
                memory.first_statistics = self.blueprint.heap
            try:
                second = run()
            finally:
                if isinstance(memory, Copies):
                    memory.first_statistics = None
        self.raise_refusal()
        if first is None or second is None or first == second:
            return
        if isinstance(memory, Copies):
            refuse(
                "a run differs if the `statistics` are held at their first values, so something"
                " hangs on one of them",
                "name only attributes that the model writes and never acts on",
            )
        refuse(
            "a run differs when it is replayed, so it hangs on more than the model's state: on the"
            " wall clock, say, or on randomness",
            "if only some attributes differ, and nothing hangs on them, name them in `statistics`",
        )


def _hooks(wishes: Wishes, root: Node) -> dict[str, Hook]:
    given = wishes.message
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        return dict.fromkeys(root.inputs, given)
    for port in set(given).difference(root.inputs):
        refuse(
            f"`message` names the port `{port}`; the model's inputs are {', '.join(root.inputs) or 'none'}"
        )
    return dict(given)


def _statistics(structure: Structure, wishes: Wishes, code: Code) -> list[set[str]]:
    """For each component, the attributes that are only statistics."""
    found = []
    for component in structure.components:
        own = getattr(component, "ffdevs_statistics", ())
        found.append({own} if isinstance(own, str) else set(own))
    for given in wishes.statistics:
        path, _, name = given.rpartition(".")
        places = [
            place
            for place, atomic in enumerate(structure.atomics)
            if path in ("", "state", structure.paths[place], f"{structure.paths[place]}.state")
            and (name in flattened(atomic) or name in code.names)
        ]
        for place in places:
            found[place].add(name)
        if not places and not any(f".{it}".endswith(f".{given}") for it in code.variable_names()):
            refuse(f"`statistics` names `{given}`, which is no attribute or variable of the model")
    if any({"phase", "sigma", "state"} & names for names in found):
        refuse("`phase`, `sigma` and `state` cannot be statistics")
    return found


def _firsts(structure: Structure, viewer: Viewer, code: Code, reads_clock: bool) -> list[First]:
    starts = []
    for atomic, path in zip(structure.atomics, structure.paths, strict=True):
        draws = outside.draws()
        try:
            advance, elapsed = viewer.simulator.initialize(atomic)
            delay, form = delay_of(advance), form_of(elapsed)
            if form is None:
                raise ValueError(f"the initial elapsed time is {elapsed!r}")
        except Exception as error:
            refuse(f"{path} fails at the start: {refusals.cause_of(error)}")
        # Another thread may have drawn, as those of a Dask worker do.
        if outside.draws() != draws and code.may_draw:
            outside.refuse_randomness(f"at the start, {path}")
        starts.append((delay, form))
    firsts = []
    for place, (atomic, start) in enumerate(zip(structure.atomics, starts, strict=True)):
        view = viewer.view(place, atomic)
        # An attribute that is set only later is known by the code that sets it.
        names = {*view.names, *(viewer.wanted & code.names)} - viewer.hidden[place]
        firsts.append(
            First(view, *start, reads_clock or bool(structure.routes[place]), sorted(names))
        )
    return firsts


def _phases(code: Code, firsts: list[First], wishes: Wishes) -> list[str]:
    """What a claim may take for a phase. Any other word is a slip, and would hold in silence."""
    known = {*code.texts, *(first.view.phase or "" for first in firsts), "active", "passive"}
    return sorted({text for text in known if text.isidentifier()}.union(wishes.phases))


def _file_of(model: object) -> str:
    try:
        return inspect.getsourcefile(type(model)) or "<model>"
    except (OSError, TypeError):
        return "<model>"
