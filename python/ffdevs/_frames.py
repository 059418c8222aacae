"""Answers as rows, for `to_pandas`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

Record = dict[str, Any]

# The member of an answer's JSON that lists what it has found. The first that it has is taken.
_LISTS = ("violations", "episodes", "steps", "branches", "groups", "schedule", "findings", "events")
# The same, where that is a map from a name to one item or several, and what to call the name.
_MAPS = {"parts": "part", "clocks": "clock"}
_ENDS = ("min", "max")


def frame(records: Iterable[Mapping[str, Any]]) -> Any:
    """A DataFrame. Times stay `Decimal`s or `Fraction`s."""
    import pandas

    return pandas.DataFrame([_flat(record) for record in records])


def _flat(record: Mapping[str, Any], prefix: str = "") -> Record:
    """`{"time": {"min": 1}}` as `{"time_min": 1}`."""
    flat: Record = {}
    for name, value in record.items():
        if isinstance(value, Mapping) and name not in ("witness", "states", "vars", "failure"):
            flat.update(_flat(value, f"{prefix}{name}_"))
        else:
            # Beside an empty cell, pandas would make a float of a whole number.
            is_whole_time = name in _ENDS and type(value) is int
            flat[prefix + name] = Decimal(value) if is_whole_time else value
    return flat


def findings(answer: Record) -> Iterator[Record]:
    """One record for each thing that an answer lists, or else one for the answer itself."""
    for name in _LISTS:
        if isinstance(answer.get(name), list):
            yield from answer[name]
            return
    for name, singular in _MAPS.items():
        if isinstance(answer.get(name), dict):
            for owner, items in answer[name].items():
                for item in items if isinstance(items, list) else [items]:
                    yield {singular: owner, **item}
            return
    yield summary(answer)


def summary(answer: Record) -> Record:
    """An answer as one record. Its key's values come first, each under the name of its column."""
    record = {name: value for name, value in answer.items() if name != "key"}
    if margins := record.pop("margins", None):
        record["measured"] = margins["measured"]
    key = {
        f"key_{name}" if name in record else name: it for name, it in answer.get("key", {}).items()
    }
    return {**key, **{name: value for name, value in record.items() if value is not None}}
