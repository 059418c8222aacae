"""The keywords of the questions, and how each is written as a flag of the command."""

from __future__ import annotations

import datetime
import difflib
import numbers
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from ._errors import Error
from ._progress import Progress

Path: TypeAlias = "str | os.PathLike[str]"
Span: TypeAlias = "str | float | Decimal | Fraction | datetime.timedelta"
"""Seconds, or a duration with its unit, such as `"250 ms"`."""
Moment: TypeAlias = "Span | datetime.date"
Texts: TypeAlias = "str | Sequence[str]"
Named: TypeAlias = "Texts | Mapping[str, Any]"
"""`"name=value"`, a list of those, or a dict."""
Written: TypeAlias = dict[str, list[str]]
"""Each flag by its name without dashes, with its values. A switch has none."""


class Client(Protocol):
    """A Dask client."""

    def get_executor(self, **options: Any) -> Executor: ...

    def nthreads(self) -> Any: ...


class LogFlags(TypedDict, total=False):
    """How to read a log. Each is the command's flag of that name, with `_` for `-`."""

    time: str
    date: str
    duration: str
    end: str
    value: Texts
    source: str
    id: str
    after: str
    where: Named
    where_any: Named
    match: Named
    event: Named
    port: Named
    edges: Named
    uncertainty: Span
    coverage: float
    resolution: Span
    stamp: Literal["floor", "round", "ceil"]
    ordered: bool
    clock: str
    date_format: str
    year: int
    timezone: str
    unix: Literal["s", "ms", "us", "ns"]
    time_unit: str
    sheet: str
    cadmium: str


class Flags(LogFlags, total=False):
    """The keywords that every question takes."""

    until: Moment
    start: Moment
    offset: Named
    drift: Named
    set: Named
    group_by: Texts
    set_from: Path

    method: Literal["exact", "interval"]
    backend: Literal["clone", "copy", "fork"]
    jobs: int
    max_processes: int
    refine: int
    no_unions: bool
    no_reductions: bool
    max_nodes: int
    max_instant_steps: int
    timeout: Span
    branch_timeout: Span
    max_memory: str | int
    fail_on: Texts

    output: Path | Sequence[Path]
    view: Literal["tree", "graph", "timeline"]
    from_: Moment
    to: Moment
    part: Texts

    message: Callable[[Any], object] | Mapping[str, Callable[[Any], object]]
    """For a Python model: makes a message of a `Row`. A dict has one such hook for each port."""
    statistics: Texts
    """For a Python model: the attributes that never change what it does."""
    phases: Texts
    """For a Python model: phases that claims name, and that its code does not spell out."""

    executor: Executor | Client
    """Spreads the files of a folder, or batches of keys, over its workers."""
    tasks: int
    """How many pieces the work is cut into for the executor."""
    progress: bool | Callable[[Progress], object]
    """Whether long work shows its progress, or a function to be told of it."""


_SWITCHES = {
    *("ordered", "no_unions", "no_reductions", "each", "likelihood", "all", "quick"),
    *("single", "preempt", "skip_runs", "avoid_inversion", "no_drift"),
}
_REPEATED = {
    *("where", "where_any", "match", "event", "port", "edges", "offset", "drift", "set"),
    *("group_by", "part", "measure", "fail_on"),
}


def check_names(given: Iterable[str], known: Collection[str]) -> None:
    """Raises `TypeError` for a keyword that is not known."""
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(name, list(known), n=1)
            raise TypeError(
                f"unexpected keyword argument {name!r}"
                + "".join(f"; did you mean {n!r}?" for n in near)
            )


def listed(value: Any) -> list[Any]:
    """One value or several, as a list."""
    if value is None:
        return []
    is_several = isinstance(value, Iterable) and not isinstance(value, (str, bytes))
    return list(value) if is_several else [value]


def text(value: object) -> str:
    """A value as it would be typed. No digit is lost, and a float is its shortest decimal."""
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.timedelta):
        return f"{nanoseconds(value)} ns"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, Fraction):
        nanos = value * 10**9
        return format(Decimal(f"{nanos}e-9"), "f") if nanos.denominator == 1 else str(value)
    if isinstance(value, (Decimal, numbers.Real)):
        return format(Decimal(str(value)), "f")
    if type(value).__name__ == "timedelta64":
        return f"{value.astype('m8[ns]').astype(int)} ns"  # type: ignore[attr-defined]
    if type(value).__name__ == "datetime64":
        return str(value)
    raise TypeError(f"expected text, a number or a time, not {type(value).__name__}")


def nanoseconds(span: datetime.timedelta) -> int:
    """The length of a timedelta, with the nanoseconds of one from pandas."""
    micros = (span.days * 86_400 + span.seconds) * 10**6 + span.microseconds
    return micros * 1000 + int(getattr(span, "nanoseconds", 0))


def _pairs(keyword: str, name: object, value: object) -> list[str]:
    """One item of a dict, as values of its flag."""
    if isinstance(value, Mapping):
        codes = ",".join(f"{text(code)}={text(port)}" for code, port in value.items())
        return [f"{text(name)}:{codes}"]
    if keyword == "offset" and isinstance(value, (tuple, list)):
        return [f"{text(name)}={'..'.join(map(text, value))}"]
    return [f"{text(name)}={text(one)}" for one in listed(value)]


def _values(keyword: str, value: object) -> list[str]:
    if keyword == "value":
        return [",".join(map(text, listed(value)))]
    if keyword == "fail_on":
        return [word.strip() for one in listed(value) for word in one.split(",") if word.strip()]
    if keyword == "max_memory" and isinstance(value, int):
        return [f"{value / 1000} kB"]
    if keyword not in _REPEATED:
        return [text(value)]
    if isinstance(value, Mapping):
        return [one for item in value.items() for one in _pairs(keyword, *item)]
    return [text(one) for one in listed(value)]


def written(keywords: Mapping[str, object]) -> Written:
    """Keywords as flags. One that is `None` is not given."""
    flags: Written = {}
    for keyword, value in keywords.items():
        name = keyword.rstrip("_").replace("_", "-")
        if keyword in _SWITCHES:
            flags.update({name: []} if value else {})
        elif value is not None:
            try:
                flags[name] = _values(keyword, value)
            except TypeError as error:
                raise TypeError(f"{keyword}: {error}") from None
    for keyword, known in [
        ("fail-on", ("fails", "depends", "pending", "warnings")),
        ("backend", ("clone", "copy", "fork")),
    ]:
        for word in set(flags.get(keyword, ())).difference(known):
            choices = ", ".join(known)
            raise Error(f"`{keyword.replace('-', '_')}={word}`: expected one of {choices}")
    if flags.get("backend") == ["copy"]:
        flags["backend"] = ["clone"]
    return flags
