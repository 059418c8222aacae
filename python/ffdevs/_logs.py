"""Logs as users give them: paths, lists of dicts, and data frames."""

from __future__ import annotations

import datetime
import enum
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from . import _flags, _native
from ._flags import LogFlags, Path, Written

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ArrowTable(Protocol):
    """A table of pandas, Polars, PyArrow, DuckDB or any library that speaks Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Rows: TypeAlias = "Path | ArrowTable | Iterable[Mapping[str, Any]]"
Logs: TypeAlias = "Rows | Log | Sequence[Rows | Log]"


class Log:
    """One of several logs, with flags of its own. They overrule those of the question.

    `name` is what answers call a table in memory. Among several logs it is also the clock of the
    rows that name none, as a file's name is.
    """

    def __init__(self, rows: Rows, /, name: str | None = None, **flags: Unpack[LogFlags]) -> None:
        _flags.check_names(flags, LogFlags.__annotations__)
        is_stream = not isinstance(rows, (str, os.PathLike, Sequence)) and not _is_table(rows)
        self._rows: Any = list(rows) if is_stream else rows  # type: ignore[arg-type]
        self._name = name
        self._flags = _flags.written(flags)

    def __repr__(self) -> str:
        return f"Log({self._path or self._name or 'a table'!r})"

    @property
    def _path(self) -> str | None:
        return os.fsdecode(self._rows) if isinstance(self._rows, (str, os.PathLike)) else None


Log.__module__ = "ffdevs"
Source: TypeAlias = "tuple[str | _native.Table, Written]"


def _is_table(rows: object) -> bool:
    return hasattr(rows, "__arrow_c_stream__") or _is_pandas(rows) or _is_lazy(rows)


def _is_pandas(rows: object) -> bool:
    return "pandas" in sys.modules and isinstance(rows, sys.modules["pandas"].DataFrame)


def _is_lazy(rows: object) -> bool:
    return "polars" in sys.modules and isinstance(rows, sys.modules["polars"].LazyFrame)


def logs_of(given: Any) -> list[Log]:
    """The logs in the argument `log`. A list of dicts is one log, and any other list is several."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        raise TypeError("a log is a path, a table, or a list of dicts with one for each row")
    if isinstance(given, (list, tuple)) and given and not isinstance(given[0], Mapping):
        return [one if isinstance(one, Log) else Log(one) for one in given]
    return [given if isinstance(given, Log) else Log(given)]


def sources(logs: Sequence[Log]) -> list[Source]:
    """Each log as the library takes it."""
    names = ["<table>"] if len(logs) == 1 else [f"<table {n + 1}>" for n in range(len(logs))]
    return [
        (_table(log._name or name, log._rows) if log._path is None else log._path, log._flags)
        for log, name in zip(logs, names, strict=True)
    ]


def _table(name: str, rows: Any) -> _native.Table:
    if _is_lazy(rows):
        rows = rows.collect()
    if _is_pandas(rows):
        return _of_pandas(name, rows)
    if _is_table(rows):
        return _native.Table.of_arrow(name, rows.__arrow_c_stream__())
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise TypeError(f"{name}, record {number}: expected a dict, not {type(row).__name__}")
    # With no rows there are no keys, and the log is as one that has only its header.
    headings = dict.fromkeys(key for row in rows for key in row) if rows else ("time", "port")
    columns = [(str(key), [row.get(key) for row in rows]) for key in headings]
    return _native.Table.of_columns(name, columns, _plain)


def _of_pandas(name: str, frame: Any) -> _native.Table:
    # An index that has a name, or holds times, is a column. Any other only numbers the rows.
    index = frame.index
    if index.names == [None] and index.dtype.kind in "mM" and "time" not in frame.columns:
        frame = frame.rename_axis("time")
    named = [level for level in frame.index.names if level not in (None, *frame.columns)]
    frame = (frame.reset_index(level=named) if named else frame).reset_index(drop=True)
    try:
        stream = frame.__arrow_c_stream__()
    except (AttributeError, ImportError, NotImplementedError, OverflowError, TypeError, ValueError):
        # PyArrow is missing, or a column holds objects of several types.
        columns = [(str(heading), cells.tolist()) for heading, cells in frame.items()]
        return _native.Table.of_columns(name, columns, _plain)
    return _native.Table.of_arrow(name, stream)


def timestamp(moment: datetime.datetime) -> tuple[int, bool]:
    """Its nanoseconds since 1970, and whether they are in UTC."""
    is_utc = moment.utcoffset() is not None
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc if is_utc else None)
    return _flags.nanoseconds(moment - epoch), is_utc


def _plain(cell: Any) -> object:
    """A cell of any type as one of a built-in type, or as a `timestamp`."""
    if type(cell).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(cell, datetime.datetime):
        nanos, is_utc = timestamp(cell)
        return (nanos, is_utc) if abs(nanos) < 2**63 else cell.isoformat(" ")
    if isinstance(cell, enum.Enum):
        return cell.name
    if type(cell).__name__ in ("datetime64", "timedelta64"):
        return None if cell != cell else _flags.text(cell)
    if isinstance(cell, (Decimal, Fraction, datetime.timedelta, datetime.date, datetime.time)):
        return _flags.text(cell)
    if type(cell).__module__ == "numpy" and cell.shape == ():
        return float(str(cell)) if cell.dtype.kind == "f" else cell.item()
    return str(cell)
