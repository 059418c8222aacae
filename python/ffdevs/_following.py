"""Checks rows as a program pushes them."""

from __future__ import annotations

import datetime
import enum
import numbers
import os
import threading
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, TypeVar

from . import _flags, _json, _logs, _native
from ._answers import Check, Facts
from ._asking import request_of
from ._errors import AnswerWarning, Error
from ._flags import Flags, Named, Path, Span, Texts
from ._results import Results
from ._sessions import Local
from ._tables import Key, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

_T = TypeVar("_T")
Instant: TypeAlias = "Span | datetime.datetime"
Exact: TypeAlias = "int | Decimal | Fraction"

_DAY = 86_400 * 10**9
_KINDS = {None: "a number", False: "a datetime with no zone", True: "a datetime with a zone"}


class FollowFlags(TypedDict, total=False):
    """The keywords of `check` that apply to pushed rows."""

    uncertainty: Span
    start: Instant
    until: Instant
    offset: Named
    set: Named
    group_by: Texts
    set_from: Path

    jobs: int
    no_unions: bool
    no_reductions: bool
    max_nodes: int
    max_instant_steps: int
    timeout: Span
    max_memory: str | int
    fail_on: Texts


def follow(
    model: Path | None,
    *,
    rule: Texts | None = None,
    never: Texts | None = None,
    always: Texts | None = None,
    eventually: Texts | None = None,
    lateness: Span | None = None,
    **flags: Unpack[FollowFlags],
) -> Follower:
    """Checks claims on rows as they come, in memory that does not grow with their number.

        follower = follow(None, rule="after start, done within 2 s", group_by="request")

    `model` is a `.devs` file, a study, whose logs are not read, or `None` for rules alone.
    `lateness` says how far out of order rows may come, and violations wait so much longer.
    `uncertainty` is that of each row which gives none. `timeout` counts from now.
    """
    known = FollowFlags.__annotations__
    for name in flags:
        if name not in known and name in (*Flags.__annotations__, "each", "likelihood"):
            raise Error(f"`{name}` does not apply to pushed rows")
    _flags.check_names(flags, [*known, "lateness", "rule", "never", "always", "eventually"])
    if model is not None and not isinstance(model, (str, os.PathLike)):
        raise Error("a model of Python objects cannot be followed: give its rows to `check`")
    own = {"rule": rule, "never": never, "always": always, "eventually": eventually}
    return Follower(model, {**own, "lateness": lateness, **flags})


class Violation:
    """A violation that no later row can change. `str` gives the line that the command prints."""

    key: Key | None
    """Its key, as a `Table` has it, if rows are grouped."""

    def __init__(self, json: str, text: str, key: list[str]) -> None:
        self._json, self._text = json, text
        self.key = key[0] if len(key) == 1 else tuple(key) or None

    @cached_property
    def _record(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def is_certain(self) -> bool:
        """Whether every choice of times has it."""
        return bool(self._record["certain"])

    @property
    def claim(self) -> str:
        """The claim that is violated."""
        return str(self._record["claim"])

    @property
    def input(self) -> int | None:
        """The row that a rule charges, counted from 1 among those taken for its key, if one is."""
        number: int | None = self._record["input"]
        return number

    @property
    def time(self) -> tuple[Exact, Exact]:
        """The least and the greatest time at which that row can come, or the violation begin.

        They are seconds. With datetimes they count from the midnight that `to_dict()["origin"]` names.
        """
        return self._record["time"]["min"], self._record["time"]["max"]

    def to_json(self) -> str:
        """Its line of `check --follow --json`."""
        return self._json

    def to_dict(self) -> dict[str, Any]:
        """That JSON, read with `Decimal`s, so that no time is rounded."""
        return dict(_json.loads(self._json))

    def __repr__(self) -> str:
        return self._text


class _Calendar:
    """Writes times as text. The first fixes their kind and, if it is a datetime, the day of time 0."""

    def __init__(self) -> None:
        self.is_fixed = False
        self.day = 0
        self.is_utc: bool | None = None
        """It is `None` for numbers."""

    def text(self, time: object) -> str:
        if type(time).__name__ == "NaTType":
            raise Error("the time is missing")
        if isinstance(time, datetime.datetime):
            nanos, is_utc = _logs.timestamp(time)
        elif isinstance(time, (datetime.date, datetime.time)):
            raise TypeError(f"expected a number or a datetime, not {type(time).__name__}")
        else:
            text, nanos, is_utc = _flags.text(time), 0, None
        if not self.is_fixed:
            self.is_fixed, self.day, self.is_utc = True, nanos // _DAY, is_utc
        if is_utc != self.is_utc:
            raise Error(f"the time is {_KINDS[is_utc]}, and the first was {_KINDS[self.is_utc]}")
        return text if is_utc is None else f"{nanos - self.day * _DAY} ns"


class Follower:
    """Takes rows as they come, and gives each violation once. `follow` makes one.

    A time is seconds, a text with its unit, a `timedelta` or a `datetime`. If one is a `datetime`
    then all must be, `start` and `until` too, and either all have a zone or none has.
    """

    def __init__(self, model: Path | None, keywords: dict[str, Any]) -> None:
        self._calendar, self._lock = _Calendar(), threading.RLock()
        for name in ("start", "until"):
            if keywords.get(name) is not None:
                keywords[name] = self._calendar.text(keywords[name])
        request = request_of("check", model, None, keywords)
        self._fail_on = request.fail_on
        self._session = Local(request, [], may_fork=False)
        self._native: _native.Follower = self._session.read("follow")
        self._has_told_limit = False
        self._date()

    def push(
        self,
        time: Instant,
        port: str,
        *,
        value: object = None,
        key: object = None,
        uncertainty: Span | None = None,
        source: str | None = None,
        clock: str | None = None,
    ) -> None:
        """Takes the next row. Its time also shows that the log has come so far, less the lateness.

        `value` is a number, a `bool`, a text, a `timedelta` or a tuple of those, and by default 1.
        `key` is a tuple where `group_by` has several names.

        A row that is late or cannot be used raises `Error`. It is then left out, the answer will
        have a warning, and more rows can follow.
        """
        with self._lock:
            try:
                message = _flags.text(port), _items(value)
                values = [_flags.text(it) for it in _flags.listed(key)]
                width, origin = _optional(uncertainty), (_optional(source), _optional(clock))
                when = self._text(time), width
            except (Error, TypeError) as error:
                self._call(self._native.refuse, str(error))
            else:
                self._call(self._native.push, when, message, values, origin)

    def advance(self, time: Instant) -> None:
        """Says that this time has passed: no row still to come can be at it or before it."""
        with self._lock:
            self._call(self._native.advance, self._text(time))

    def violations(self) -> list[Violation]:
        """Those that have become final since the last call, in order of time.

        A failed branch, a slow search or a limit issues an `AnswerWarning` here.
        """
        with self._lock:
            alarms = self._call(self._native.alarms)
            troubles, limit = self._native.troubles()
            if limit is not None and not self._has_told_limit:
                self._has_told_limit = True
                troubles.append(f"incomplete: stopped by the limit `{limit}`")
        for trouble in troubles:
            warnings.warn(trouble, AnswerWarning, stacklevel=2)
        return [Violation(*alarm) for alarm in alarms]

    def finish(self) -> Check | Any:
        """Ends the log, and gives a `Check` or, with keys, a `Table`. Those have no pictures.

        With no `until`, the horizon is the latest time that a row can have, or that has passed.
        All violations are then final, and `violations` gives those that were not taken yet.
        """
        session = self._session
        with self._lock:
            session.work("conclude", self._native, listener=lambda _: None)
        results = Results(session, self._fail_on, False, lists_violations=False, may_search=False)
        found = (
            Table(results, "check", has_folder=False)
            if session.read("table") is not None
            else Check(results, [Facts(*it) for it in session.read("facts")])
        )
        for doubt in found._doubts():
            warnings.warn(doubt.removeprefix("warning: "), AnswerWarning, stacklevel=2)
        return found

    def _text(self, time: object) -> str:
        if self._calendar.is_fixed:
            return self._calendar.text(time)
        # A first time that is refused fixes nothing.
        try:
            text = self._calendar.text(time)
            self._call(self._native.check_time, text)
            self._date()
        except Error:
            self._calendar = _Calendar()
            raise
        return text

    def _date(self) -> None:
        if self._calendar.is_utc is not None:
            self._call(self._native.date, self._calendar.day, self._calendar.is_utc)

    def _call(self, method: Callable[..., _T], *arguments: object) -> _T:
        try:
            return method(*arguments)
        except _native.Refused as refused:
            raise Error(str(refused)) from None


def _optional(cell: object) -> str | None:
    return None if cell is None else _flags.text(cell)


def _items(value: object) -> list[tuple[str, str]]:
    """The kind and the text of a value, or of each item of a tuple."""
    if isinstance(value, tuple) and len(value) < 2:
        raise Error("a tuple has at least two items")
    return [_item(it) for it in (value if isinstance(value, tuple) else [value])]


def _item(value: Any) -> tuple[str, str]:
    if value is None or type(value).__name__ == "NAType" or value != value:
        return "integer", "1"
    if isinstance(value, (enum.Enum, str)):
        return "text", value.name if isinstance(value, enum.Enum) else value
    if type(value).__name__ in ("bool", "bool_"):
        return "truth", _flags.text(bool(value))
    if isinstance(value, datetime.timedelta) or type(value).__name__ == "timedelta64":
        return "duration", _flags.text(value)
    if isinstance(value, (numbers.Real, Decimal)):
        return "integer" if isinstance(value, numbers.Integral) else "real", _flags.text(value)
    raise TypeError(f"a value cannot be a {type(value).__name__}")


for _class in (Follower, Violation):
    _class.__module__ = "ffdevs"
