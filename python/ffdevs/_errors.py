"""The exception and the warning that users meet."""

from __future__ import annotations

import re

# The two ways in which a message names its place: in its first line, or above an excerpt.
_PLACES = (
    re.compile(r"^ *--> (?P<file>.+?):(?P<line>\d+):\d+$", re.MULTILINE),
    re.compile(r"\Aerror: (?P<file>[^`\n]+?), (?:line|record|sample|span)s? (?P<line>\d+)\b"),
)


class Error(Exception):
    """Bad input, or a question that does not fit it. Its text is what the command would print.

    A limit or a failed branch is no error. The answer is then incomplete.
    """

    file: str | None
    """The file or the table that is wrong, if the error has one."""
    line: int | None
    """The line in it, from 1. In a table it is the record."""

    def __init__(self, message: str, file: str | None = None) -> None:
        place = next(filter(None, (form.search(message) for form in _PLACES)), None)
        super().__init__(message.removeprefix("error: "))
        self.file = place["file"] if place else file
        self.line = int(place["line"]) if place else None


class AnswerWarning(UserWarning):
    """A reason to doubt an answer, or to read it with care: it has a warning, or is incomplete."""


Error.__module__ = AnswerWarning.__module__ = "ffdevs"
