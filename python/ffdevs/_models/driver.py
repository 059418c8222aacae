"""One step of a model. The engine calls `open`, `output`, `transition` and `close`, in that order."""

from __future__ import annotations

import contextlib
import io
import logging
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from .. import _native
from .._native import Codec, Form, Heap, Shown, View
from . import outside, refusals
from .amounts import Amount, Unknown, form_of, tape
from .memory import Copies, Memory
from .outside import Variables
from .refusals import refuse
from .simulators import Delivery, Simulator, Times, flattened
from .structure import Structure

# No horizon is as far away, so a model that waits so many seconds waits for ever.
_FOR_EVER = Form.of_text("1e10")
# Each kind of step is replayed so many times, and after that one step in `_REPLAY_PERIOD`.
_FIRST_REPLAYS = 16
_REPLAY_PERIOD = 16


@dataclass(frozen=True)
class Row:
    """A row of the log, as the hook `message` gets it."""

    port: str
    """The input of the model that it comes to."""
    value: Any
    """What the column `value` holds, or 1. With `value=["id", "size"]` it is their tuple."""


Row.__module__ = "ffdevs"
Hook = Callable[[Row], object]


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Hides what a model prints or logs a second time."""
    level = logging.root.manager.disable
    logging.disable()
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            yield
    finally:
        logging.disable(level)


def delay_of(advance: Any) -> Form | None:
    """A time advance as the engine takes it. `None` is for ever."""
    if type(advance) is Unknown:
        advance.refuse()
    if (form := form_of(advance)) is not None:
        return None if form.is_constant() and _FOR_EVER.minus(form).is_negative(False) else form
    if advance != math.inf:
        raise ValueError(f"the time advance is {advance!r}")
    return None


@dataclass
class Viewer:
    """Gives what answers show of a part."""

    simulator: Simulator
    codec: Codec
    hidden: list[set[str]]
    wanted: set[str]
    """The words of the claims."""

    def view(self, place: int, atomic: Any) -> View:
        attributes = flattened(atomic)
        for name in sorted(self.wanted.difference(attributes)):
            for owner in (atomic, vars(atomic).get("state")):
                if name not in attributes and hasattr(type(owner), name):
                    attributes[name] = getattr(owner, name)
        phase = self.simulator.phase(atomic)
        if phase is not None and attributes.get("state") == phase and "state" not in self.wanted:
            del attributes["state"]
        return self.codec.view(phase, attributes, self.hidden[place], self.wanted)


class Driver:
    def __init__(
        self,
        structure: Structure,
        viewer: Viewer,
        memory: Memory,
        variables: Variables | None,
        hooks: Mapping[str, Hook],
        reads_clock: bool,
    ) -> None:
        self._structure, self._viewer, self._memory = structure, viewer, memory
        self._simulator, self._codec = viewer.simulator, viewer.codec
        self._variables, self._hooks, self._reads_clock = variables, hooks, reads_clock
        memory.on_wake = self._note_views
        self._heap = Heap()
        self._rows: list[tuple[int, object]] = []
        self._mail: dict[int, list[Any]] = {}
        """This step's messages, by the port that they start from."""
        self._used_ports: list[Any] = []
        self._calls: list[tuple[int, str, Times, object]] = []
        """This step's calls so far, each with its result."""
        self._views: dict[int, View] = {}
        """How each part that the step may change was last shown."""
        self._calling: int | None = None
        self._steps = 0
        self._replays: Counter[object] = Counter()
        self._draws: object = None

    def begin_search(self) -> None:
        self._draws = outside.draws()

    def end_search(self) -> None:
        self._clear()

    def _clear(self) -> None:
        self._simulator.clear(self._used_ports)
        self._used_ports, self._mail, self._views, self._calling = [], {}, {}, None

    def open(self, heap: Heap, rows: list[tuple[int, object]]) -> None:
        self._heap, self._rows, self._calls, tape.answers = heap, rows, [], []
        self._begin()

    def _begin(self) -> None:
        self._clear()
        self._memory.open(self._heap)
        for place, value in self._rows:
            port, name = self._structure.inputs[place], self._structure.root.inputs[place]
            hook = self._hooks.get(name)
            self._used_ports.append(port)
            value = self._copied(value) if isinstance(value, (list, tuple)) else value
            message = value if hook is None else hook(Row(name, value))
            message = self._simulator.inject(port, message, is_raw=hook is None)
            self._mail.setdefault(id(port), []).append(message)

    def _note_views(self, places: list[int]) -> None:
        atomics = self._structure.atomics
        for place in places:
            if place < len(atomics) and place != self._calling:
                self._views[place] = self._viewer.view(place, atomics[place])

    def output(self, place: int) -> object:
        return self._record(place, "output")

    def transition(self, place: int, kind: str) -> object:
        return self._record(place, kind)

    def _record(self, place: int, kind: str) -> object:
        times = Times(
            Amount(_native.elapsed()) if self._reads_clock or kind == "external" else None,
            Amount(_native.now()) if self._reads_clock else None,
        )
        result = self._call(place, kind, times)
        self._calls.append((place, kind, times, result))
        return result

    def _call(self, place: int, kind: str, times: Times) -> object:
        self._calling = place
        self._memory.wake(place)
        self._used_ports += self._structure.own_ports[place]
        atomic = self._structure.atomics[place]
        if kind == "output":
            return self._send(place, self._simulator.output(atomic, times))
        delay = delay_of(self._simulator.transition(atomic, kind, self._bag(place), times))
        self._views[place] = self._viewer.view(place, atomic)
        return self._views[place], delay

    def _send(self, place: int, sent: dict[Any, list[Any]]) -> list[tuple[int, Shown]]:
        shown, ports = [], self._structure.outputs[place]
        for port, messages in sent.items():
            if port not in ports:
                raise ValueError(
                    f"it sends on `{getattr(port, 'name', port)}`, which is none of its outputs"
                )
            self._mail[id(port)] = messages
            # In PythonPDEVS even an empty list gives its receivers a transition.
            is_signal = not messages and id(port) in self._structure.wired
            shown += [
                (ports.index(port), self._codec.show(it))
                for it in ([[]] if is_signal else messages)
            ]
        return shown

    def _bag(self, place: int) -> list[Delivery]:
        bag = []
        for port, source, translations in self._structure.routes[place]:
            if (messages := self._mail.get(id(source))) is None:
                continue
            if self._simulator.copies_messages:
                messages = self._copied(messages)
            for translate in translations:
                messages = self._copied([translate(message) for message in messages])
            bag.append(Delivery(port, source, messages))
        return bag

    def _copied(self, thing: Any) -> Any:
        return self._codec.thaw(self._codec.freeze([thing]))[0]

    def close(self) -> tuple[Heap, list[tuple[int, View]]]:
        changed = self._changed_by_others()
        heap = self._finish()
        draws = outside.draws()
        if self._variables is not None:
            self._variables.after_step()
            self._check_replay(heap, is_suspect=draws != self._draws)
        elif draws != self._draws:
            outside.refuse_randomness(self._who())
        # Under fork, whatever holds an amount keeps the engine following it.
        self._rows, self._calls, tape.answers = [], [], []
        return heap, changed

    def _finish(self) -> Heap:
        self._structure.check_unchanged(self._memory.awake)
        heap = self._memory.close()
        self._clear()
        return heap

    def _changed_by_others(self) -> list[tuple[int, View]]:
        """The parts that look different, since another has changed an object that they hold."""
        changed = []
        for place, before in list(self._views.items()) if len(self._memory.awake) > 1 else ():
            now = self._viewer.view(place, self._structure.atomics[place])
            if now.phase != before.phase:
                refuse(f"{self._who()} changes the phase of {self._structure.paths[place]}")
            if now != before:
                changed.append((place, now))
        return changed

    def _check_replay(self, heap: Heap, *, is_suspect: bool) -> None:
        """Takes the step again, if it is time to. It must end in the same heap."""
        self._steps += 1
        kind = tuple(
            (place, kind, getattr(it[0], "phase", None) if isinstance(it, tuple) else None)
            for place, kind, _, it in self._calls
        )
        self._replays[kind] += 1
        if is_suspect:
            # Another thread may have drawn. That is hardly so in each of several replays.
            for _ in range(4):
                self._draws = outside.draws()
                is_same = self._replay(heap)
                if outside.draws() == self._draws:
                    break
            else:
                outside.refuse_randomness(self._who())
        else:
            is_due = self._replays[kind] <= _FIRST_REPLAYS or self._steps % _REPLAY_PERIOD == 0
            is_same = not is_due or self._replay(heap)
        if not is_same:
            self._refuse_change()

    def _replay(self, heap: Heap) -> bool:
        tape.replay = iter(tape.answers)
        try:
            with silenced():
                self._begin()
                is_same = all(self._call(*call[:3]) == call[3] for call in self._calls)
                return is_same and self._finish() == heap
        except Exception:
            return False
        finally:
            tape.replay = None

    def _refuse_change(self) -> NoReturn:
        if self._variables is not None:
            self._variables.check()
        refuse(
            f"{self._who()} differs when it is replayed, so it hangs on more than the model's state:"
            " on the wall clock, say, or on randomness",
            "if only some attributes differ, and nothing hangs on them, name them in `statistics`",
        )

    def _who(self) -> str:
        paths = dict.fromkeys(self._structure.paths[place] for place, *_ in self._calls)
        return f"a transition of {' or '.join(paths)}" if paths else "the hook `message`"

    def cause(self, error: BaseException) -> str:
        """Why a branch fails."""
        if isinstance(self._memory, Copies):
            self._clear()
        return refusals.cause_of(error)
