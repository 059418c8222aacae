"""A model's components, its ports, and the routes between them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .refusals import refuse
from .simulators import Simulator, Wire


@dataclass
class Node:
    """A component as the engine takes it."""

    name: str
    inputs: list[str]
    outputs: list[str]
    place: int | None = None
    """That of an atomic component among all."""
    parts: list[Node] = field(default_factory=list)
    wires: list[tuple[str, str]] = field(default_factory=list)


class Route(NamedTuple):
    """A way from an output of a part, or an input of the model, to a port."""

    port: Any
    source: Any
    translations: tuple[Callable[[Any], Any], ...]


def _unique(names: Iterable[str]) -> list[str]:
    """Names that a claim can spell. A second `queue` is `queue_2`."""
    wanted = [re.sub(r"\W", "_", name) or "_" for name in names]
    given: dict[str, None] = {}
    reserved, counts = set(wanted), dict.fromkeys(wanted, 1)
    for name in wanted:
        own = name
        while own in given or (own != name and own in reserved):
            counts[name] += 1
            own = f"{name}_{counts[name]}"
        given[own] = None
    return list(given)


def _name_of(component: Any) -> str:
    name = vars(component).get("name")
    return type(component).__name__ if name is None else str(name)


class Structure:
    def __init__(self, simulator: Simulator, model: Any) -> None:
        self._simulator = simulator
        self.atomics: list[Any] = []
        self.paths: list[str] = []
        """That of each atomic component."""
        self.ports: list[Any] = []
        self._coupleds: list[Any] = []
        self._into: dict[int, list[Wire]] = {}
        self.root = self._node(model, _unique([_name_of(model)])[0], "")
        self.components = self.atomics + self._coupleds
        if len(set(map(id, self.components))) < len(self.components):
            refuse(f"{self.root.name} has one object as two of its components")
        self.inputs = list(simulator.ports(model)[0])
        self.outputs = [list(simulator.ports(atomic)[1]) for atomic in self.atomics]
        self.own_ports = [sum(map(list, simulator.ports(it)), []) for it in self.atomics]
        self._senders = {id(port) for ports in (self.inputs, *self.outputs) for port in ports}
        self.routes = [list(self._routes_to(simulator.ports(it)[0])) for it in self.atomics]
        """For each atomic component, in the order in which they fill its bag."""
        self.wired = {id(route.source) for routes in self.routes for route in routes}
        self._shapes = [self._shape(component) for component in self.components]
        if simulator.is_coupled(model):
            for route in self._routes_to(simulator.ports(model)[1]):
                if route.translations:
                    refuse(f"a `z` function leads to `{route.port.name}`, an output of the model")

    def _node(self, component: Any, name: str, path: str) -> Node:
        simulator = self._simulator
        simulator.check(component, path or name)
        ports = simulator.ports(component)
        inputs, outputs = (_unique(str(port.name) for port in side) for side in ports)
        self.ports += [*ports[0], *ports[1]]
        node = Node(name, inputs, outputs)
        if simulator.is_atomic(component):
            node.place = len(self.atomics)
            self.atomics.append(component)
            self.paths.append(path or name)
            return node
        if not simulator.is_coupled(component):
            refuse(f"{path} is a {type(component).__name__}, and neither atomic nor coupled")
        self._coupleds.append(component)
        parts = simulator.parts(component)
        ends = dict(zip(map(id, (*ports[0], *ports[1])), inputs + outputs, strict=True))
        for part, own in zip(parts, _unique(map(_name_of, parts)), strict=True):
            inner = self._node(part, own, f"{path}.{own}" if path else own)
            node.parts.append(inner)
            named = zip(
                sum(map(list, simulator.ports(part)), []), inner.inputs + inner.outputs, strict=True
            )
            ends.update((id(port), f"{own}.{port_name}") for port, port_name in named)
        for wire in simulator.wires(component):
            if id(wire.source) not in ends or id(wire.target) not in ends:
                refuse(
                    f"{path or name} couples `{wire.target.name}`, which is no port of its parts"
                )
            self._into.setdefault(id(wire.target), []).append(wire)
            node.wires.append((ends[id(wire.source)], ends[id(wire.target)]))
        return node

    def _routes_to(self, ports: Iterable[Any]) -> Iterator[Route]:
        for port in ports:
            yield from self._sources(Route(port, port, ()), 0)

    def _sources(self, route: Route, depth: int) -> Iterator[Route]:
        if id(route.source) in self._senders:
            yield route
        if depth > 2 * len(self.components):
            refuse(f"the couplings to `{route.port.name}` form a loop with no part in it")
        for source, _, translate in self._into.get(id(route.source), ()):
            before = () if translate is None else (translate,)
            yield from self._sources(
                Route(route.port, source, before + route.translations), depth + 1
            )

    def _shape(self, component: Any) -> list[list[Any]]:
        simulator = self._simulator
        shape = [list(map(id, side)) for side in simulator.ports(component)]
        if simulator.is_atomic(component):
            return shape
        wires = [(id(wire.source), id(wire.target)) for wire in simulator.wires(component)]
        return [*shape, list(map(id, simulator.parts(component))), wires]

    def check_unchanged(self, places: Iterable[int]) -> None:
        """Refuses the model if one of these components has other ports, parts or couplings."""
        for place in places:
            if self._shape(component := self.components[place]) != self._shapes[place]:
                name = _name_of(component)
                refuse(
                    f"{name} has changed its ports, parts or couplings,"
                    " and dynamic structure cannot be explored"
                )
