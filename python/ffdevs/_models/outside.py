"""State that a model keeps outside its parts, and that a copy would therefore miss."""

from __future__ import annotations

import io
import random
import socket
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import NoReturn

from .._native import Codec, Frozen
from .refusals import refuse

# A look at the variables is worth one step for each so many bytes that they hold.
_BYTES_FOR_A_STEP = 128


class Variables:
    """The model's globals, class attributes and closures. None may change."""

    def __init__(
        self, codec: Codec, variables: Mapping[str, Callable[[], object]], spared: Iterable[str]
    ) -> None:
        self._codec, self._variables, self._spared = codec, variables, set(spared)
        self._before: dict[str, Frozen] = {}
        self._period = self._steps = 0

    def values(self) -> dict[str, object]:
        """Each one's value. A name that ends in a dot stands for all the variables of a class."""
        values = {}
        for name, get in self._variables.items():
            value = get()
            if name.endswith(".") and isinstance(value, dict):
                values.update({name + member: it for member, it in value.items()})
            else:
                values[name] = value
        return values

    def _frozen(self) -> dict[str, Frozen]:
        spared = tuple(f".{name}" for name in self._spared)
        return {
            name: self._codec.freeze([it])
            for name, it in self.values().items()
            if not name.endswith(spared)
        }

    def note(self) -> None:
        self._before, self._steps = self._frozen(), 0
        size = sum(map(len, self._before.values())) // _BYTES_FOR_A_STEP
        self._period = 1 + size + len(self._variables) // 2

    def after_step(self) -> None:
        self._steps += 1
        # A change that is undone again can slip between two looks, so the first steps all get one.
        if self._steps % self._period == 0 or self._steps * self._period < 2000:
            self.check()

    def check(self) -> None:
        now = self._frozen()
        for name in {**now, **self._before}:
            if now.get(name) != self._before.get(name):
                refuse(
                    f"the model changes `{name}`, which is outside its parts, so that one branch"
                    " would see what another has done",
                    'use backend="fork" or, if nothing hangs on it, give'
                    f' statistics=["{name.rpartition(".")[2]}"]',
                )


def draws() -> object:
    """The state of the shared generators of `random` and of NumPy."""
    numpy = sys.modules.get("numpy.random")
    if not hasattr(numpy, "get_state"):
        return random.getstate()
    state = numpy.get_state()  # type: ignore[union-attr]
    return random.getstate(), (state[1].tobytes(), state[2:]) if isinstance(state, tuple) else repr(
        state
    )


def refuse_randomness(who: str) -> NoReturn:
    refuse(
        f"{who} draws from the shared generator of `random` or `numpy.random`, and one draw cannot"
        " stand for all",
        "put the random times in the log as intervals, or give the part a `random.Random(seed)` of"
        " its own to explore that one sequence",
    )


def shared_generators() -> list[object]:
    """Those behind the functions of `random` and of `numpy.random`."""
    numpy = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None)
    return [vars(random)["_inst"], *([] if numpy is None else [numpy])]


def has_generator(objects: Iterable[object]) -> bool:
    """Whether one of these is a generator of random numbers, other than the shared ones."""
    shared = shared_generators()
    found = False
    for thing in objects:
        cls = type(thing)
        if issubclass(cls, random.SystemRandom):
            refuse("the model has a `SystemRandom`, and one random draw cannot stand for all")
        is_numpy = cls.__module__.startswith("numpy.random") and cls.__name__ in (
            "Generator",
            "RandomState",
        )
        found |= (is_numpy or issubclass(cls, random.Random)) and all(
            thing is not it for it in shared
        )
    return found


def check_handles(objects: Iterable[object]) -> None:
    """Refuses a handle that forked branches would read from each other's hands."""
    for thing in objects:
        if isinstance(thing, socket.socket):
            refuse("the model holds a socket, which its branches would have to share")
        if isinstance(thing, io.IOBase) and not thing.closed and thing.readable():
            try:
                thing.fileno()
            except OSError:
                continue
            if thing.writable() or not thing.seekable() or sys.platform != "linux":
                refuse(
                    f"the model reads from {getattr(thing, 'name', 'a handle')!r}, which its"
                    " branches would have to share",
                    "only a file that is open for reading alone is each branch's own, and only on Linux",
                )
