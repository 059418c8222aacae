"""What ends a whole question, because its answer could be wrong.

An exception of the model fails one branch. These are no `Exception`s, so that a model's own
`except Exception` lets them through, and each is also noted where it is raised, in case even that
is caught.
"""

from __future__ import annotations

import mmap
import os
import sys
import sysconfig
import traceback
from typing import NoReturn

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_STANDARD = sysconfig.get_paths()["stdlib"] + os.sep


class Refusal(BaseException):
    """The model does something that cannot be explored."""


class NeedsFork(BaseException):
    """The model cannot be copied."""


class Notice:
    """The first refusal of a question. Forked branches share its memory."""

    def __init__(self) -> None:
        self._page = mmap.mmap(-1, mmap.PAGESIZE)

    def put(self, message: str) -> None:
        if self._page[0] == 0:
            text = message.encode(errors="replace").replace(b"\0", b" ")[: len(self._page) - 2]
            self._page[1 : len(text) + 2] = text + b"\0"
            self._page[0] = 1

    def get(self) -> str | None:
        return (
            self._page[1:].partition(b"\0")[0].decode(errors="replace") if self._page[0] else None
        )

    def clear(self) -> None:
        self._page[0] = 0


notice: Notice | None = None
"""That of the model that is running."""


def is_library(file: str) -> bool:
    """Whether a file is ours, or of Python's standard library."""
    is_standard = file.startswith(_STANDARD) and "-packages" not in file
    return is_standard or file.startswith((_PACKAGE, "<frozen "))


def place() -> str:
    """Where the model's code is now, as a message starts with it."""
    for frame, line in traceback.walk_stack(sys._getframe()):
        file = frame.f_code.co_filename
        if not is_library(file):
            return f"{file}, line {line}: "
        # What lies further up is the user's call of the question.
        if file.endswith(f"{os.sep}driver.py"):
            break
    return ""


def refuse(cause: str, help: str | None = None) -> NoReturn:
    message = cause if help is None else f"{cause}\n  = help: {help}"
    if notice is not None:
        notice.put(message)
    raise Refusal(message)


def cause_of(error: BaseException) -> str:
    """An exception of the model with its traceback, in one line."""
    frames = [it for it in traceback.extract_tb(error.__traceback__) if _PACKAGE not in it.filename]
    # Of a deep recursion, the two ends say enough.
    frames[10:-10] = []
    stack = " > ".join(f'File "{it.filename}", line {it.lineno}, in {it.name}' for it in frames)
    exception = " ".join("".join(traceback.format_exception_only(error)).split())
    return f"{exception}; traceback: {stack}" if stack else exception
