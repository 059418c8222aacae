"""Where a question is answered: in this process, or in one that may fork."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from . import _logs, _native
from ._errors import Error
from ._flags import Written
from ._hosts import Host
from ._logs import Log, Source
from ._models import NeedsFork, Prepared, Wishes
from ._progress import Listener, Progress

_T = TypeVar("_T")
# How long Ctrl-C waits for a search to stop. Reading a log cannot be stopped, and is left behind.
_PATIENCE = 1.0


@dataclass(frozen=True)
class Request:
    """A question with all that it needs. It can be pickled, if its model can."""

    question: str
    model: object
    """A path, an `Atomic` or `Coupled` object, or `None`."""
    logs: list[Log]
    claims: list[tuple[str, str]]
    flags: Written
    wishes: Wishes = field(default_factory=Wishes)

    @property
    def fail_on(self) -> list[str]:
        """The concerns that give the status 1."""
        return self.flags.get("fail-on", ["fails", "depends"])


class Session(Protocol):
    """One question and then its results. It has the methods of `_native.Session`, by name."""

    def read(self, method: str, *arguments: object) -> Any:
        """Calls a method that is quick, and runs no model."""

    def work(
        self, method: str, *arguments: object, listener: Listener, limit: float | None = None
    ) -> Any:
        """Calls a method that may search. After `limit` seconds it stops, as at a timeout."""


class _Ear:
    """Hears the native work. It stands apart so that no cycle runs through native objects."""

    def __init__(self) -> None:
        self.listen: Callable[[Progress], None] | None = None

    def __call__(self, nodes: int | None, at: str | None, answered: int | None) -> None:
        if (listen := self.listen) is not None:
            listen(Progress(nodes, at, answered))


class Local:
    """A session in this process."""

    def __init__(self, request: Request, sources: list[Source], *, may_fork: bool) -> None:
        flags, model = dict(request.flags), request.model
        self._model: Prepared | None = None
        if model is not None and not isinstance(model, str):
            texts = [text for _, text in request.claims] + flags.get("measure", [])
            self._model = Prepared(model, request.wishes, texts, forks=may_fork)
            # One interpreter runs one transition at a time, so only forks can use more cores.
            flags.update({"backend": ["fork"]} if may_fork else {"jobs": ["1"]})
        self._may_fork = may_fork
        self._files = [
            path for path in (model, *(rows for rows, _ in sources)) if isinstance(path, str)
        ]
        self._ear, self._lock = _Ear(), threading.Lock()
        self._control = _native.Control(self._ear)
        self._native = self._translated(
            lambda: _native.Session(
                request.question,
                model if self._model is None else self._model.blueprint,
                sources,
                request.claims,
                flags,
                self._control,
            )
        )

    def read(self, method: str, *arguments: object) -> Any:
        return self._translated(lambda: getattr(self._native, method)(*arguments))

    def work(
        self, method: str, *arguments: object, listener: Listener, limit: float | None = None
    ) -> Any:
        model, control, started = self._model, self._control, time.monotonic()

        def listen(progress: Progress) -> None:
            if model is not None:
                model.raise_refusal()
            if limit is not None and time.monotonic() - started > limit:
                control.cancel()
            listener(progress)

        def call() -> Any:
            with self._lock, nullcontext() if model is None else model.running():
                control.resume()
                self._ear.listen = listen
                try:
                    if model is not None and method in ("ask", "ask_share"):
                        model.try_out(lambda: self.read("trial"))
                    return self.read(method, *arguments)
                finally:
                    self._ear.listen = None

        # A Python model meets Ctrl-C in its own code, and a process that forks has one thread.
        return call() if model is not None or self._may_fork else self._beside(call)

    def _beside(self, call: Callable[[], _T]) -> _T:
        """Makes a call on another thread, so that this one can hear Ctrl-C."""
        outcome: list[_T] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def run() -> None:
            try:
                outcome.append(call())
            except BaseException as error:
                errors.append(error)
            done.set()

        threading.Thread(target=run, name="ffdevs", daemon=True).start()
        try:
            while not done.wait(0.1):
                pass
        except BaseException:
            self._control.cancel()
            done.wait(_PATIENCE)
            raise
        if errors:
            raise errors.pop()
        return outcome[0]

    def _translated(self, call: Callable[[], _T]) -> _T:
        try:
            return call()
        except _native.Refused as refused:
            message = str(refused)
            if isinstance(refused, _native.NeedsOneThread) and not self._may_fork:
                raise NeedsFork(message) from None
            if self._model is not None and "has no state" in message:
                message += "\n  = help: if the model works that phase out, name it in `phases`"
            named = (path for path in self._files if message.startswith(f"error: {path}"))
            raise Error(message, next(named, None)) from None


def run(request: Request, work: Callable[[Session], _T]) -> _T:
    """Does work in a session of the request, by copy or, where that cannot be, by fork."""
    # Tables are read here, since the thread pools of their libraries do not outlive a fork.
    try:
        sources = _logs.sources(request.logs)
    except _native.Refused as refused:
        raise Error(str(refused)) from None
    backend = _one(request.flags, "backend")
    if backend != "fork":
        try:
            return work(Local(request, sources, may_fork=False))
        except NeedsFork as need:
            if backend is not None:
                raise Error(f'{need}\n  = help: use backend="fork"') from None
    return work(Host(lambda: Local(request, sources, may_fork=True)))


def _one(flags: Mapping[str, list[str]], name: str) -> str | None:
    return next(iter(flags.get(name, ())), None)
