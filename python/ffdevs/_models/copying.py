"""How the objects of each class are frozen and shown. `_native.Codec` asks these functions.

It knows the built-in types itself. For all others this follows the protocol of `pickle`.
"""

from __future__ import annotations

import collections
import copyreg
import datetime
import enum
import functools
import logging
import numbers
import pathlib
import re
import sys
import types
import uuid
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .amounts import Amount, Unknown, form_of

FIXED, INSTANCE, REDUCED, VALUE = range(4)

_FIXED = (
    *(type, types.ModuleType, types.CodeType, types.MappingProxyType, property),
    *(enum.Enum, logging.Logger, logging.Handler, re.Pattern),
)
_VALUES = (
    *(Unknown, numbers.Number, str, bytes, tuple, frozenset, range, slice),
    *(
        datetime.date,
        datetime.time,
        datetime.timedelta,
        datetime.tzinfo,
        pathlib.PurePath,
        uuid.UUID,
    ),
    *(types.FunctionType, types.MethodType, types.BuiltinFunctionType),
)
_PROTOCOL = ("__reduce_ex__", "__reduce__", "__getstate__", "__setstate__", "__new__")

blank = object.__new__
assign = object.__setattr__


class _Plain:
    """The layout of an object that has nothing but its `__dict__`."""


def has_only_dict(cls: type) -> bool:
    return (cls.__basicsize__, cls.__itemsize__) == (_Plain.__basicsize__, 0) and bool(
        cls.__dictoffset__ and not any(vars(base).get("__slots__") for base in cls.__mro__)
    )


def kind(cls: type) -> int:
    if issubclass(cls, (*_FIXED, _Maker)):
        return FIXED
    if issubclass(cls, _VALUES) and (cls.__dictoffset__ == 0 or cls is types.FunctionType):
        return VALUE
    is_usual = all(getattr(cls, it, None) is getattr(object, it, None) for it in _PROTOCOL)
    # A copy that is dropped would release what the original still needs.
    return INSTANCE if is_usual and has_only_dict(cls) and not hasattr(cls, "__del__") else REDUCED


class _Maker:
    """Makes functions of one piece of code."""

    def __init__(self, function: types.FunctionType) -> None:
        self._code, self._globals = function.__code__, function.__globals__

    def __call__(self, cells: Any, defaults: Any, keywords: Any, attributes: Any) -> object:
        function = types.FunctionType(self._code, self._globals, None, defaults, cells)
        function.__kwdefaults__, function.__dict__ = keywords, dict(attributes)
        return function


@functools.lru_cache(maxsize=4096)
def _makers(code: types.CodeType, file: str, globals_id: int) -> list[_Maker]:
    return []


def _function(function: types.FunctionType) -> Any:
    """A lambda or an inner function is its code and the variables that it has captured."""
    code = function.__code__
    if "<" not in function.__qualname__:
        return None
    known = _makers(code, code.co_filename, id(function.__globals__))
    known[:] = known or [_Maker(function)]
    attributes = tuple(vars(function).items())
    return (
        known[0],
        (function.__closure__, function.__defaults__, function.__kwdefaults__, attributes),
        None,
    )


def _fill_cell(cell: types.CellType, contents: tuple[object]) -> None:
    (cell.cell_contents,) = contents


def reduce(thing: Any) -> tuple[Any, tuple[Any, ...], Any] | None:
    """How to make an object, and what `fill` then takes. With `None` it is kept by reference."""
    cls = type(thing)
    if cls is Unknown:
        return Unknown, (thing.what, thing.where), None
    if cls is types.FunctionType:
        return _function(thing)  # type: ignore[no-any-return]
    if cls is types.CellType:
        is_empty = thing == types.CellType()
        return cls, (), None if is_empty else ((thing.cell_contents,), (), (), _fill_cell)
    if cls is types.MethodType:
        return cls, (thing.__func__, thing.__self__), None
    if cls is object or any(
        thing is it for it in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    ):
        return None
    if hasattr(cls, "__del__") and has_only_dict(cls):
        raise TypeError(f"a {cls.__name__} has `__del__`, and so may own something outside Python")
    if cls.__name__ == "ndarray" and type(thing.base) is cls and thing.base.size != thing.size:
        raise TypeError("a view of an array would no longer share its memory")
    custom = copyreg.dispatch_table.get(cls)
    reduced = custom(thing) if custom else thing.__reduce_ex__(4)
    if isinstance(reduced, str):
        return None
    make, arguments, state, items, pairs, setter = (*reduced, None, None, None, None)[:6]
    filling = (state, tuple(items or ()), tuple(pairs or ()), setter)
    return make, tuple(arguments or ()), filling if state is not None or items or pairs else None


def fill(thing: Any, filling: tuple[Any, ...]) -> None:
    state, items, pairs, setter = filling
    if state is None:
        pass
    elif setter is not None:
        setter(thing, state)
    elif hasattr(type(thing), "__setstate__"):
        thing.__setstate__(state)
    else:
        attributes, slots = state if isinstance(state, tuple) else (state, None)
        if attributes:
            vars(thing).update(attributes)
        for name, value in (slots or {}).items():
            assign(thing, name, value)
    for item in items:
        thing.append(item)
    for key, value in pairs:
        thing[key] = value


def fields(thing: object) -> dict[str, Any]:
    """An object's attributes, those in slots too."""
    slots = copyreg._slotnames(type(thing))  # type: ignore[attr-defined]
    own = {name: getattr(thing, name) for name in slots if hasattr(thing, name)}
    return {**own, **getattr(thing, "__dict__", {})}


def simpler(thing: Any) -> object:
    """What answers show in the place of an object. It is `None` for what is no data."""
    cls = type(thing)
    if cls is Unknown:
        return "unknown"
    if isinstance(thing, enum.Enum):
        return thing.name
    if cls.__module__ == "numpy" and hasattr(thing, "tolist"):
        return thing.tolist()
    if isinstance(thing, (Decimal, Fraction)) and (form := form_of(thing)) is not None:
        return Amount(form)
    for kinds, plain in _PLAIN_KINDS:
        if isinstance(thing, kinds):
            return plain(thing)
    if callable(thing) or kind(cls) == FIXED or cls.__module__.partition(".")[0] in _NO_DATA:
        return None
    return (cls.__name__, *fields(thing).values())


_PLAIN_KINDS: list[tuple[Any, Any]] = [
    *((kind, kind) for kind in (int, float, tuple, dict)),
    (str, str.__str__),
    ((list, collections.deque), list),
    ((set, frozenset), set),
    ((bytes, bytearray), lambda it: f"0x{it.hex()}"),
    ((Decimal, complex, range, datetime.date, datetime.time, datetime.timedelta), str),
    ((pathlib.PurePath, uuid.UUID), str),
]
_NO_DATA = {
    "builtins",
    "itertools",
    "_io",
    "_thread",
    "threading",
    "random",
    "socket",
    "numpy",
    "pandas",
}
