"""JSON in which no number goes through a float."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

_ENDS = ("min", "max", "seconds")


def loads(text: str) -> Any:
    """A number is an `int` or a `Decimal`, and a time that no decimal gives is a `Fraction`."""
    return json.loads(text, parse_float=Decimal, object_hook=_with_fractions)


def _with_fractions(members: dict[str, Any]) -> dict[str, Any]:
    for end in _ENDS:
        if isinstance(value := members.get(end), str) and _is_fraction(value):
            members[end] = Fraction(value)
    return members


def _is_fraction(text: str) -> bool:
    above, _, below = text.removeprefix("-").partition("/")
    return above.isdecimal() and below.isdecimal() and int(below) > 1


def dumps(value: Any) -> str:
    """What `loads` has read, or the like of it, as JSON again."""
    if isinstance(value, Mapping):
        members = (f"{json.dumps(str(name))}: {dumps(item)}" for name, item in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(dumps, value)) + "]"
    if isinstance(value, Fraction):
        return str(value) if value.denominator == 1 else f'"{value}"'
    return format(value, "f") if isinstance(value, Decimal) else json.dumps(value)
