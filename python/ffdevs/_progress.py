"""How long work says how it is getting on."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """What `progress=` is told, about twice a second. What does not apply is `None`."""

    nodes: int | None = None
    """The nodes of the search so far."""
    time: str | None = None
    """The model time that it has reached."""
    answered: int | None = None
    """The files or keys that have their answers or, with an executor, the tasks."""
    tasks: int | None = None
    """With an executor, the number of all tasks."""

    def __str__(self) -> str:
        if self.tasks is not None:
            return f"{self.answered:,} of {self.tasks:,} tasks done"
        if self.answered is not None:
            return f"{self.answered:,} answered"
        return f"{self.nodes:,} nodes, at {self.time}"


Progress.__module__ = "ffdevs"
Listener = Callable[[Progress], object]


@contextmanager
def listening(wish: bool | Listener | None) -> Iterator[Listener]:
    """The listener that `progress=` asks for. By default only a terminal or a notebook has one."""
    if callable(wish):
        yield wish
        return
    stream = sys.stderr
    if wish is None:
        wish = stream is not None and (stream.isatty() or type(stream).__name__ == "OutStream")
    width = 0

    def show(progress: Progress) -> None:
        nonlocal width
        if wish:
            line = f"ffdevs: {progress}"
            print(f"\r{line:{width}}", end="", file=stream, flush=True)
            width = max(width, len(line))

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
