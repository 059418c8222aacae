"""What each simulator calls in a model, and when. Models are known by their base classes' names."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from . import copying
from .amounts import Amount, Unknown, form_of
from .refusals import place, refuse


class Wire(NamedTuple):
    source: Any
    target: Any
    translate: Callable[[Any], Any] | None = None


class Delivery(NamedTuple):
    """The messages that have come to a port from one other."""

    port: Any
    source: Any
    messages: list[Any]


class Times(NamedTuple):
    """The time since a part's last transition, and the time now. What it cannot read is `None`."""

    elapsed: Amount | None
    now: Amount | None


def _base(component: object, package: str, name: str) -> type | None:
    classes = type(component).__mro__
    return next((it for it in classes if it.__name__ == name and is_of(it, package)), None)


def is_of(cls: type, package: str) -> bool:
    return cls.__module__.partition(".")[0] == package


def _name(phase: object) -> str:
    return phase.name if isinstance(phase, enum.Enum) else str(phase)


class Simulator(ABC):
    package: str
    atomic: str
    coupled: str
    own_attributes: frozenset[str]
    """The attributes that the simulator gives a component or a port."""
    copies_messages: bool

    def is_atomic(self, component: object) -> bool:
        return _base(component, self.package, self.atomic) is not None

    def is_coupled(self, component: object) -> bool:
        return _base(component, self.package, self.coupled) is not None

    def is_own(self, cls: type) -> bool:
        """Whether a class is the simulator's own, and no model's."""
        return is_of(cls, self.package) and ".examples" not in cls.__module__

    @abstractmethod
    def parts(self, coupled: Any) -> list[Any]:
        """Its components, in the order in which they make their transitions."""

    @abstractmethod
    def ports(self, component: Any) -> tuple[list[Any], list[Any]]:
        """Its inputs and its outputs."""

    @abstractmethod
    def wires(self, coupled: Any) -> Iterator[Wire]:
        """Its couplings, in the order in which they fill a bag."""

    @abstractmethod
    def check(self, component: Any, path: str) -> None:
        """Refuses a component that needs more than Parallel DEVS."""

    @abstractmethod
    def initialize(self, atomic: Any) -> tuple[object, object]:
        """Puts it in its first state. Gives its time advance, and the time elapsed already."""

    @abstractmethod
    def inject(self, port: Any, message: object, *, is_raw: bool) -> object:
        """Gives a message to an input of the whole model. `is_raw` says that it is a row's value."""

    @abstractmethod
    def output(self, atomic: Any, times: Times) -> dict[Any, list[Any]]:
        """Its messages, by port."""

    @abstractmethod
    def transition(self, atomic: Any, kind: str, bag: list[Delivery], times: Times) -> object:
        """Makes an `internal`, `external` or `confluent` transition, and gives the time advance."""

    @abstractmethod
    def clear(self, ports: list[Any]) -> None:
        """Takes a step's messages off these ports."""

    @abstractmethod
    def phase(self, atomic: Any) -> str | None:
        """The name of its state, if it has one."""


class XDevs(Simulator):
    """xDEVS 3. Messages are passed by reference, and wait in the ports."""

    package, atomic, coupled = "xdevs", "Atomic", "Coupled"
    own_attributes = frozenset(
        "name parent input output in_ports out_ports components ic eic eoc phase"
        " p_type serve _values _bag".split()
    )
    copies_messages = False

    def parts(self, coupled: Any) -> list[Any]:
        return sorted(coupled.components, key=self.is_atomic)

    def ports(self, component: Any) -> tuple[list[Any], list[Any]]:
        return component.in_ports, component.out_ports

    def _couplings(self, coupled: Any) -> Iterator[Any]:
        for part in self.parts(coupled):
            for port in part.out_ports:
                yield from coupled.ic.get(port, {}).values()
                yield from coupled.eoc.get(port, {}).values()
        for port in coupled.in_ports:
            yield from coupled.eic.get(port, {}).values()

    def wires(self, coupled: Any) -> Iterator[Wire]:
        return (Wire(it.port_from, it.port_to) for it in self._couplings(coupled))

    def check(self, component: Any, path: str) -> None:
        if self.is_coupled(component) and any(it.host for it in self._couplings(component)):
            refuse(f"{path} has a coupling to a remote `host`")

    def initialize(self, atomic: Any) -> tuple[object, object]:
        atomic.initialize()
        self.clear(atomic.in_ports + atomic.out_ports)
        return self._advance(atomic), 0

    def _advance(self, atomic: Any) -> object:
        # As an amount, `sigma` makes `clock += sigma` exact.
        if type(atomic.sigma) in (int, float) and (form := form_of(atomic.sigma)) is not None:
            vars(atomic)["sigma"] = Amount(form)
        return atomic.ta()

    def inject(self, port: Any, message: object, *, is_raw: bool) -> object:
        wanted = port.p_type
        if is_raw and wanted in (float, bool, str) and type(message) in (int, float):
            message = wanted(message) if wanted is not bool or message in (0, 1) else message
        if is_raw and wanted is not None and not isinstance(message, wanted):
            refuse(
                f"the port `{port.name}` takes a {wanted.__name__}, and a row has {message!r}",
                f"make one with `message=lambda row: {wanted.__name__}(row.value)`, or the like",
            )
        port.add(message)
        return message

    def output(self, atomic: Any, times: Times) -> dict[Any, list[Any]]:
        atomic.lambdaf()
        return {port: list(port.values) for port in atomic.out_ports if port}

    def transition(self, atomic: Any, kind: str, bag: list[Delivery], times: Times) -> object:
        for port, source, _ in bag:
            if port is not source:
                port.add_to_bag(source)
        if kind == "internal":
            atomic.deltint()
        elif kind == "external":
            atomic.deltext(times.elapsed)
        else:
            atomic.deltcon()
        return self._advance(atomic)

    def clear(self, ports: list[Any]) -> None:
        for port in ports:
            port.clear()

    def phase(self, atomic: Any) -> str | None:
        return _name(atomic.phase)


def _has_fields(state: Any) -> bool:
    """Whether an object's attributes are best shown as those of its part."""
    if isinstance(state, dict):
        return all(isinstance(key, str) for key in state)
    return hasattr(state, "_asdict") or (
        copying.kind(type(state)) in (copying.INSTANCE, copying.REDUCED)
        and type(state) not in (Amount, Unknown)
        and bool(copying.fields(state))
    )


def _fields(state: Any) -> dict[str, Any]:
    if isinstance(state, dict):
        return state
    return dict(state._asdict()) if hasattr(state, "_asdict") else copying.fields(state)


def flattened(atomic: Any) -> dict[str, Any]:
    """A part's attributes, with those of its `state` in the place of that."""
    own = vars(atomic)
    if not _has_fields(state := own.get("state")):
        return dict(own)
    return {**{name: it for name, it in own.items() if name != "state"}, **_fields(state)}


_STALE = Unknown("`elapsed` in `outputFnc`, which is left over from an earlier transition", "")
_NO_STAMP = Unknown("`time_next`, the counter in `time_last`, or another part's times", "")


class PythonPDevs(Simulator):
    """PythonPDEVS 2, as its `Simulator` runs by default: Parallel DEVS, with messages copied."""

    package, atomic, coupled = "pypdevs", "AtomicDEVS", "CoupledDEVS"
    own_attributes = frozenset(
        "name parent IPorts OPorts ports component_set elapsed time_last time_next location memo"
        " my_input my_output old_states relocatable last_read_time model_id full_name"
        " select_hierarchy num_children inline outline host_DEVS msg_count is_input z_functions"
        " port_id routing_outline".split()
    )
    copies_messages = True

    def parts(self, coupled: Any) -> list[Any]:
        return list(coupled.component_set)

    def ports(self, component: Any) -> tuple[list[Any], list[Any]]:
        return component.IPorts, component.OPorts

    def wires(self, coupled: Any) -> Iterator[Wire]:
        inner = [port for part in coupled.component_set for port in part.OPorts]
        for port in (*coupled.IPorts, *inner):
            for target in dict.fromkeys(port.outline):
                yield Wire(port, target, getattr(port, "z_functions", {}).get(target))

    def _overrides(self, component: Any, method: str) -> bool:
        owner = next((it for it in type(component).__mro__ if method in vars(it)), None)
        return method in vars(component) or (owner is not None and not self.is_own(owner))

    def check(self, component: Any, path: str) -> None:
        if self.is_coupled(component) and self._overrides(component, "select"):
            refuse(
                f"{path} has a `select` function, so it is a model of Classic DEVS",
                "only Parallel DEVS is explored. If the model is that, remove `select`",
            )
        if self._overrides(component, "modelTransition"):
            refuse(f"{path} has a `modelTransition`, and dynamic structure cannot be explored")

    def initialize(self, atomic: Any) -> tuple[object, object]:
        names, owner = [], atomic
        while owner is not None:
            names.append(str(owner.name))
            owner = owner.parent
        atomic.full_name = ".".join(reversed(names))
        elapsed = atomic.elapsed
        atomic.time_last = (0.0 - elapsed, _NO_STAMP)
        delay = atomic.timeAdvance()
        self._rest(atomic)
        return delay, elapsed

    def _rest(self, atomic: Any) -> None:
        """Times are set for one call, so that they keep no two states apart."""
        vars(atomic).update(elapsed=_STALE, time_last=_NO_STAMP, time_next=_NO_STAMP, my_input={})

    def _set_stamps(self, atomic: Any, times: Times, is_due: bool) -> None:
        if times.now is not None:
            atomic.time_last = (times.now - times.elapsed, _NO_STAMP)
            atomic.time_next = (times.now if is_due else _NO_STAMP, _NO_STAMP)

    def inject(self, port: Any, message: object, *, is_raw: bool) -> object:
        return message

    def output(self, atomic: Any, times: Times) -> dict[Any, list[Any]]:
        self._set_stamps(atomic, times, is_due=True)
        sent = atomic.outputFnc()
        for port, messages in sent.items():
            if not isinstance(messages, (list, tuple)):
                refuse(
                    f"{place()}{atomic.full_name} sends {messages!r} on `{port.name}`, and no list"
                    " of messages, so it is a model of Classic DEVS",
                    "only Parallel DEVS is explored",
                )
        return {port: list(messages) for port, messages in sent.items()}

    def transition(self, atomic: Any, kind: str, bag: list[Delivery], times: Times) -> object:
        inputs: dict[Any, list[Any]] = {}
        for port, _, messages in bag:
            inputs.setdefault(port, []).extend(messages)
        self._set_stamps(atomic, times, is_due=kind != "external")
        atomic.my_input = inputs
        if kind == "internal":
            atomic.elapsed = None
            atomic.state = atomic.intTransition()
        elif kind == "external":
            atomic.elapsed = times.elapsed
            atomic.state = atomic.extTransition(inputs)
        else:
            atomic.elapsed = 0.0
            atomic.state = atomic.confTransition(inputs)
        delay = atomic.timeAdvance()
        self._rest(atomic)
        return delay

    def clear(self, ports: list[Any]) -> None:
        """Its ports hold no messages."""

    def phase(self, atomic: Any) -> str | None:
        state = atomic.state
        if isinstance(state, (str, enum.Enum)):
            return _name(state)
        if not _has_fields(state):
            return None
        if isinstance(phase := _fields(state).get("phase"), (str, enum.Enum)):
            return _name(phase)
        has_text = any("__str__" in vars(it) for it in type(state).__mro__[:-1])
        return text if has_text and (text := str(state)).isidentifier() else None


def simulator_of(model: object) -> Simulator:
    for simulator in (XDevs(), PythonPDevs()):
        if simulator.is_atomic(model) or simulator.is_coupled(model):
            return simulator
    what = f"the class {model.__name__}" if isinstance(model, type) else f"a {type(model).__name__}"
    raise TypeError(f"a model is a path, or an object of xDEVS or PythonPDEVS, and not {what}")
