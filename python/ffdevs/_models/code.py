"""What a model's code names: its texts, its attributes, and the variables outside its parts."""

from __future__ import annotations

import dis
import enum
import functools
import sys
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .._native import Codec
from .refusals import is_library
from .simulators import Simulator

_GLOBAL = ("LOAD_GLOBAL", "STORE_GLOBAL", "DELETE_GLOBAL", "LOAD_NAME")


@functools.lru_cache(maxsize=4096)
def _names_in(code: types.CodeType) -> tuple[set[str], set[str], set[str]]:
    """The globals, all the names, and the texts, in some code and the functions inside it."""
    found = (
        {it.argval for it in dis.get_instructions(code) if it.opname in _GLOBAL},
        set(code.co_names),
        set[str](),
    )
    constants = list(code.co_consts)
    for constant in constants:
        if isinstance(constant, str):
            found[2].add(constant)
        elif isinstance(constant, (tuple, frozenset)):
            constants.extend(constant)
        elif isinstance(constant, types.CodeType):
            for own, inner in zip(found, _names_in(constant), strict=True):
                own.update(inner)
    return found


def _module_of(function: types.FunctionType) -> str:
    return str(function.__globals__.get("__name__"))


def _is_data(name: str, value: object) -> bool:
    """Whether a member of a class is a variable."""
    is_special = name.startswith(("__", "_abc_")) or name in ("_is_protocol", "ffdevs_statistics")
    return not is_special and not hasattr(type(value), "__get__")


class Code:
    """Follows references from the model's objects, through its own classes and functions.

    Code is the model's own unless it is the simulator's, or of another installed package.
    """

    def __init__(
        self, simulator: Simulator, codec: Codec, components: list[Any], hooks: list[object]
    ) -> None:
        self.texts: set[str] = set()
        self.names: set[str] = set()
        self.variables: dict[str, Callable[[], object]] = {}
        """What gives the value of each global, class attribute, closure and default, by its name."""
        self.may_draw = False
        """Whether it names a module of random numbers, or a function from one."""
        self.objects: list[Any] = []
        """All that can be reached."""
        self._simulator, self._codec = simulator, codec
        classes = {base for component in components for base in type(component).__mro__}
        self._packages = {
            it.__module__.partition(".")[0] for it in classes if not simulator.is_own(it)
        }
        self._seen: set[int] = set()
        self._watched: set[tuple[int, str]] = set()
        self._modules: set[tuple[int, int]] = set()
        self._hooks = {id(hook) for hook in hooks}
        self._waiting: list[object] = [*classes, *hooks]
        self.follow_attributes(components)

    def follow_attributes(self, components: list[Any]) -> None:
        for component in components:
            attributes = vars(component).items()
            self._waiting += [
                it for name, it in attributes if name not in self._simulator.own_attributes
            ]
        self._follow()

    def _follow(self) -> None:
        while self._waiting:
            roots, self._waiting = self._waiting, []
            for thing in self._codec.reach(roots)[0]:
                if type(thing) is str:
                    self.texts.add(thing)
                elif type(thing) not in (int, float) and id(thing) not in self._seen:
                    self._seen.add(id(thing))
                    self.objects.append(thing)
                    self._visit(thing)

    def watch_attributes(self, port: Any, names: set[str]) -> None:
        """Counts these attributes of a port among the variables, since a port is never copied."""
        for name in names:
            self._watch(
                port, f"the port {port.name}.{name}", functools.partial(vars(port).get, name)
            )
        self._follow()

    def variable_names(self) -> Iterator[str]:
        for name, get in self.variables.items():
            members = get() if name.endswith(".") else None
            yield from (name + it for it in members) if isinstance(members, dict) else [name]

    def _is_own(self, module_name: str) -> bool:
        if module_name.partition(".")[0] == self._simulator.package:
            return ".examples" in module_name
        file = getattr(sys.modules.get(module_name), "__file__", None)
        if file is None:
            return module_name.partition(".")[0] not in sys.stdlib_module_names
        is_installed = "-packages" in file and module_name.partition(".")[0] not in self._packages
        return not is_installed and not is_library(file)

    def _watch(self, owner: object, name: str, value: Callable[[], object]) -> None:
        if (id(owner), name) not in self._watched:
            self._watched.add((id(owner), name))
            # Classes that one function has made have the same name.
            own = f"{len(self.variables)}:{name}" if name in self.variables else name
            self.variables[own] = value
            self._waiting.append(value())

    def _visit(self, thing: Any) -> None:
        if isinstance(thing, type):
            self._waiting.extend(thing.__bases__)
            # A class that `type` has made may claim any module, so its methods are asked too.
            methods = (it for member in list(vars(thing).values()) for it in _functions(member))
            if any(map(self._is_own, {thing.__module__, *map(_module_of, methods)})):
                self._visit_class(thing)
        elif type(thing) is types.FunctionType:
            # A function in an attribute is copied with what it has captured.
            self._visit_function(thing, id(thing) in self._hooks or "<" not in thing.__qualname__)
        else:
            self._waiting.append(type(thing))

    def _visit_class(self, cls: type) -> None:
        if issubclass(cls, enum.Enum):
            self.texts.update(cls.__members__)
        else:
            self._watch(
                cls,
                f"{cls.__module__}.{cls.__qualname__}.",
                lambda: {name: it for name, it in vars(cls).items() if _is_data(name, it)},
            )
        self.names.update(vars(cls))
        for name, member in list(vars(cls).items()):
            for function in _functions(member):
                # A constructor has done its work, unless a transition makes more such objects.
                self._visit_function(
                    function, watches=True, reads_only=name == "__init__" and self._is_part(cls)
                )

    def _is_part(self, cls: type) -> bool:
        return any(self._simulator.is_own(base) for base in cls.__mro__)

    def _visit_function(
        self, function: types.FunctionType, watches: bool, reads_only: bool = False
    ) -> None:
        if not self._is_own(_module_of(function)):
            self._waiting.extend(filter(None, [getattr(function, "__wrapped__", None)]))
            return
        used, names, texts = _names_in(function.__code__)
        self.names |= names
        self.texts |= texts
        if reads_only:
            self.texts.update(
                it for name in used if type(it := function.__globals__.get(name)) is str
            )
            return
        for name in used:
            self._visit_global(function.__globals__, name, names)
        if watches:
            where = f"{function.__module__}.{function.__qualname__}"
            for name, cell in zip(
                function.__code__.co_freevars, function.__closure__ or (), strict=True
            ):
                self._watch(cell, f"{where}.{name}", functools.partial(lambda it: it, cell))
            if function.__defaults__ or function.__kwdefaults__ or vars(function):
                own = (function.__defaults__, function.__kwdefaults__, vars(function))
                self._watch(function, f"{where}.defaults", lambda: own)

    def _visit_global(self, scope: Mapping[str, Any], name: str, attributes: set[str]) -> None:
        value = scope.get(name)
        origins = (
            getattr(value, "__name__", ""),
            type(getattr(value, "__self__", None)).__module__,
        )
        self.may_draw |= "random" in attributes or any("random" in str(it) for it in origins)
        if isinstance(value, types.ModuleType):
            if self._is_own(value.__name__) and (id(value), id(attributes)) not in self._modules:
                self._modules.add((id(value), id(attributes)))
                for inner in attributes.intersection(vars(value)):
                    self._visit_global(vars(value), inner, attributes)
        elif isinstance(value, type) or (
            type(value) is types.FunctionType and "<" not in value.__qualname__
        ):
            self._waiting.append(value)
        elif name in scope or name not in vars(sys.modules["builtins"]):
            self._watch(
                scope, f"{scope.get('__name__')}.{name}", functools.partial(scope.get, name)
            )


def _functions(member: object) -> Iterator[types.FunctionType]:
    """The functions behind a member of a class."""
    names = ("__func__", "fget", "fset", "func", "__wrapped__")
    inner = (
        [getattr(member, name, None) for name in names] if hasattr(type(member), "__get__") else []
    )
    return (it for it in (member, *inner) if type(it) is types.FunctionType)
