"""Spreads the files of a folder, or batches of keys, over the workers of an executor.

A task is a pure function of its share, and its answers are taken only once. So a task that runs
twice, after its worker has died, changes nothing.
"""

from __future__ import annotations

import contextlib
import dataclasses
import os
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from typing import Any, NamedTuple

from . import _native, _sessions
from ._errors import Error
from ._logs import Log
from ._progress import Listener, Progress
from ._sessions import Request

# How often a task is tried, beyond what Dask tries by itself.
_MOST_TRIES = 3
# Files differ in size, so each worker gets several tasks, and the quick ones take more.
_TASKS_FOR_EACH_WORKER = 8


class Share(NamedTuple):
    """Some files of the folder or, with none, the batch of keys at `place` among `batches`."""

    files: list[str] | None
    place: int = 0
    batches: int = 1


def spread(
    request: Request, files: list[str] | None, given: Any, tasks: int | None, listener: Listener
) -> list[bytes]:
    """The packed answers of each share, in order. `files` are those of the folder, if there is one."""
    if isinstance(given, Executor):
        executor, workers = given, getattr(given, "_max_workers", None)
    elif hasattr(given, "get_executor"):
        executor, workers = given.get_executor(pure=False), sum(given.nthreads().values())
    else:
        raise TypeError("executor: expected a concurrent.futures.Executor or a Dask client")
    if tasks is not None and tasks < 1:
        raise Error(f"`tasks={tasks}`: expected a whole number from 1 up")
    if any(log._path == "-" for log in request.logs):
        raise Error("a worker cannot read this process's standard input")
    workers = workers or os.cpu_count() or 1
    if files is None:
        # Each reads the whole log, so more tasks than workers would only read it more often.
        count = tasks or workers
        shares = [Share(None, place, count) for place in range(count)]
    else:
        count = min(tasks or workers * _TASKS_FOR_EACH_WORKER, len(files))
        ends = [len(files) * place // count for place in range(count + 1)]
        shares = [Share(files[first:end]) for first, end in zip(ends, ends[1:], strict=False)]
    # The executor has as many workers as it has cores.
    request = dataclasses.replace(request, flags={"jobs": ["1"], **request.flags})
    with contextlib.ExitStack() as stack:
        return _Gatherer(executor, stack, request, shares).gather(listener)


class _Gatherer:
    """Submits each share, and again if its task is lost."""

    def __init__(
        self, executor: Executor, stack: contextlib.ExitStack, request: Request, shares: list[Share]
    ) -> None:
        self._executor, self._stack, self._request, self._shares = executor, stack, request, shares
        self._running: dict[Future[bytes], int] = {}
        self._tries = [0] * len(shares)

    def gather(self, listener: Listener) -> list[bytes]:
        answers: dict[int, bytes] = {}
        try:
            for place in range(len(self._shares)):
                self._submit(place)
            while self._running:
                done = wait(self._running, timeout=0.5, return_when=FIRST_COMPLETED).done
                for future in done:
                    place = self._running.pop(future)
                    try:
                        answers[place] = future.result()
                    except Exception as error:
                        if isinstance(error, Error) or self._tries[place] == _MOST_TRIES:
                            raise
                        self._submit(place)
                listener(Progress(answered=len(answers), tasks=len(self._shares)))
        finally:
            for future in self._running:
                future.cancel()
        return [answers[place] for place in range(len(self._shares))]

    def _submit(self, place: int) -> None:
        self._tries[place] += 1
        arguments = (_native.VERSION, os.getcwd(), self._request, self._shares[place])
        try:
            future = self._executor.submit(answer_share, *arguments)
        except BrokenExecutor:
            # A pool of processes takes no more work once one has died. Another like it goes on.
            pool = self._executor
            if not isinstance(pool, ProcessPoolExecutor):
                raise
            names = ("_max_workers", "_mp_context", "_initializer", "_initargs")
            successor = ProcessPoolExecutor(*(getattr(pool, name) for name in names))
            self._stack.callback(successor.shutdown, wait=False, cancel_futures=True)
            self._executor = successor
            future = successor.submit(answer_share, *arguments)
        self._running[future] = place


def answer_share(version: str, folder: str, request: Request, share: Share) -> bytes:
    """One task. `folder` is the one that the request's paths are relative to."""
    if version != _native.VERSION:
        raise Error(f"a worker has ffdevs {_native.VERSION}, and the client has {version}")
    if os.getcwd() != folder:
        request = _from_anywhere(request, folder)
    packed: bytes = _sessions.run(
        request, lambda session: session.work("ask_share", *share, listener=lambda _: None)
    )
    return packed


def _from_anywhere(request: Request, folder: str) -> Request:
    """The same request, with whole paths."""
    logs = []
    for log in request.logs:
        if log._path is not None:
            own, log = log._flags, Log(os.path.join(folder, log._path))
            log._flags = own
        logs.append(log)
    model = os.path.join(folder, request.model) if isinstance(request.model, str) else request.model
    tables = [path and os.path.join(folder, path) for path in request.flags.get("set-from", ())]
    flags = {**request.flags, **({"set-from": tables} if tables else {})}
    return dataclasses.replace(request, model=model, logs=logs, flags=flags)
