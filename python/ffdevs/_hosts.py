"""A session in a process of its own, for the fork back end.

A process that forks must have one thread, and a notebook, pandas and Dask all start more. So we
fork once, by Python's own rules, and the child, which has one thread, does all further forks. It
keeps its results for pictures and listings, and ends when its answer is dropped.
"""

from __future__ import annotations

import contextlib
import gc
import io
import os
import pickle
import signal
import sys
import threading
import traceback
import warnings
import weakref
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import TYPE_CHECKING, Any, NoReturn

from . import _native
from ._errors import Error
from ._models import ONE_AT_A_TIME
from ._progress import Listener

if TYPE_CHECKING:
    from ._sessions import Session

# This process's ends of the pipes to its hosts. A new host closes them, or the others would not
# see this process end.
_PIPES: weakref.WeakSet[Connection[Any, Any]] = weakref.WeakSet()


class Host:
    """Passes each call on to the session that `make` gives in a child process."""

    def __init__(self, make: Callable[[], Session]) -> None:
        if not hasattr(os, "fork"):
            raise Error("the fork back end needs Unix")
        # While another thread explores a Python model, its objects are in no state to be copied.
        with ONE_AT_A_TIME, warnings.catch_warnings():
            self._pipe, far_end = Pipe()
            _PIPES.add(self._pipe)
            warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            _flush()
            child = os.fork()
            if child == 0:
                _serve(far_end, make)
            far_end.close()
        self._lock = threading.Lock()
        self._end = weakref.finalize(self, _end, os.getpid(), child, self._pipe)
        self._exchange(None, lambda _: None)

    def read(self, method: str, *arguments: object) -> Any:
        return self._exchange((method, arguments, False, None), lambda _: None)

    def work(
        self, method: str, *arguments: object, listener: Listener, limit: float | None = None
    ) -> Any:
        return self._exchange((method, arguments, True, limit), listener)

    def _receive(self) -> Any:
        # Polars has the system restart a read that Ctrl-C interrupts, so no read may wait for long.
        while not self._pipe.poll(0.1):
            pass
        return self._pipe.recv()

    def _exchange(self, call: object, listener: Listener) -> Any:
        with self._lock:
            try:
                if call is not None:
                    self._pipe.send(call)
                while (reply := self._receive())[0] == "progress":
                    listener(reply[1])
            except (EOFError, OSError):
                self._end()
                raise Error("the process that explores by fork has ended; ask again") from None
            except BaseException:
                self._end()
                raise
        if reply[0] == "raised":
            raise reply[1]
        return reply[1]


def _end(parent: int, child: int, pipe: Connection[Any, Any]) -> None:
    """Ends a host. The engine's own processes end when they lose it."""
    if os.getpid() == parent:
        pipe.close()
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()  # type: ignore[union-attr]


def _serve(pipe: Connection[Any, Any], make: Callable[[], Session]) -> NoReturn:
    """The life of a host."""
    try:
        _settle_in()
        made: list[Session] = []
        _reply(pipe, lambda: made.append(make()))
        while made:
            call = pipe.recv()
            _reply(pipe, lambda: _obey(made[0], pipe, *call))  # noqa: B023
    finally:
        # Exit handlers and buffers belong to the parent.
        os._exit(0)


def _settle_in() -> None:
    # The parent's garbage must not be finalised twice.
    gc.freeze()
    for pipe in list(_PIPES):
        pipe.close()
    # The parent hears Ctrl-C, and ends this process. An event loop must not hear our signals.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.set_wakeup_fd(-1)
    # A buffer would be printed once by each branch, or by none.
    raw = io.FileIO(2, "w", closefd=False)
    sys.stdout = sys.stderr = io.TextIOWrapper(raw, errors="backslashreplace", write_through=True)
    _native.prepare_to_fork()


def _obey(
    session: Session,
    pipe: Connection[Any, Any],
    method: str,
    arguments: tuple[object, ...],
    is_work: bool,
    limit: float | None,
) -> object:
    if not is_work:
        return session.read(method, *arguments)
    return session.work(
        method, *arguments, listener=lambda it: pipe.send(("progress", it)), limit=limit
    )


def _reply(pipe: Connection[Any, Any], call: Callable[[], object]) -> None:
    try:
        reply = ("returned", call())
    except BaseException as error:
        try:
            reply = ("raised", pickle.loads(pickle.dumps(error)))
        except Exception:
            reply = ("raised", Error("".join(traceback.format_exception(error))))
    pipe.send(reply)
