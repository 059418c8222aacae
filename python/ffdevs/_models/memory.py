"""The objects of a model between steps."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from .._native import Codec, Heap, Uncopyable
from . import copying
from .refusals import NeedsFork
from .structure import Structure


class Memory:
    """Under fork: the objects simply stay alive, and the system copies them."""

    def __init__(self, structure: Structure) -> None:
        self.on_wake: Callable[[list[int]], None] = lambda _: None
        """It is told of the components that a step may change, before it does."""
        self.awake = list(range(len(structure.components)))

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """Takes the user's objects for as long as a search runs."""
        yield

    def open(self, heap: Heap) -> None:
        self.on_wake(self.awake)

    def wake(self, place: int) -> None:
        """Makes a component ready to be called."""

    def close(self) -> Heap:
        return Heap()


class Copies(Memory):
    """Each step thaws the components that it touches from a node's heap, and freezes them again.

    The components stay the objects that they are, so whatever refers to one still does. Only their
    attributes are copies. One that has not been thawed is *asleep*: its class is swapped for one
    that wakes it at any touch, so a part may even reach another through `self.parent`.
    """

    def __init__(self, structure: Structure, codec: Codec, statistics: list[set[str]]) -> None:
        super().__init__(structure)
        self._codec, self._statistics = codec, statistics
        self._components, self._root = structure.components, structure.root.name
        self._paths = structure.paths
        self._places = {id(component): place for place, component in enumerate(self._components)}
        self._classes = [type(component) for component in self._components]
        sleepers = {cls: self._sleeper(cls) for cls in dict.fromkeys(self._classes)}
        self._sleepers = [sleepers[cls] for cls in self._classes]
        self.first_statistics: Heap | None = None
        """If set, each step starts from the statistics in this heap, and not from its node's."""
        self._heap = Heap()

    def _sleeper(self, cls: type) -> type:
        if not copying.has_only_dict(cls):
            raise NeedsFork(
                f"a {cls.__name__} has state outside its `__dict__`, so it cannot be copied"
            )

        def waking(method: Callable[..., Any]) -> Callable[..., Any]:
            def call(component: object, *arguments: object) -> Any:
                self.wake(self._places[id(component)])
                return method(component, *arguments)

            return call

        hooks: dict[str, Any] = {
            "__getattribute__": getattr,
            "__setattr__": setattr,
            "__delattr__": delattr,
        }
        members = {"__slots__": (), **{name: waking(it) for name, it in hooks.items()}}
        try:
            return type(cls)(f"Sleeping{cls.__name__}", (cls,), members)
        except Exception as error:
            raise NeedsFork(
                f"{cls.__name__} cannot be subclassed, so it cannot be copied: {error}"
            ) from None

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        originals = [vars(component) for component in self._components]
        self.awake = list(range(len(originals)))
        try:
            yield
        finally:
            for component, cls, own in zip(self._components, self._classes, originals, strict=True):
                copying.assign(component, "__class__", cls)
                copying.assign(component, "__dict__", own)

    def detach(self) -> None:
        """Gives every component copies of its attributes, so that the user's own stay as they are."""
        states = [vars(component) for component in self._components]
        with self._blaming(self.awake):
            copies = self._codec.thaw(self._codec.freeze(states))
        for component, state in zip(self._components, copies, strict=True):
            copying.assign(component, "__dict__", state)

    def open(self, heap: Heap) -> None:
        for place in self.awake:
            copying.assign(self._components[place], "__class__", self._sleepers[place])
        self._heap, self.awake = heap, []

    def wake(self, place: int) -> None:
        if type(self._components[place]) is self._classes[place]:
            return
        island = self._heap.island(place)
        assert island is not None, "every component is in the heap"
        members, state, _ = island
        self.awake += members
        for member in members:
            copying.assign(self._components[member], "__class__", self._classes[member])
        for member, own in zip(members, self._codec.thaw(state), strict=True):
            copying.assign(self._components[member], "__dict__", own)
        for member in (member for member in members if self._statistics[member]):
            self._put_statistics(member)
        self.on_wake(members)

    def _holders(self, place: int) -> list[dict[str, Any]]:
        """Where a statistic may be: among the component's attributes, or those of its `state`."""
        own = vars(self._components[place])
        state = own.get("state")
        return [own, state if isinstance(state, dict) else getattr(state, "__dict__", {})]

    def _put_statistics(self, place: int) -> None:
        island = (self.first_statistics or self._heap).island(place)
        if island is not None and island[2] is not None:
            taken = self._codec.thaw(island[2])[island[0].index(place)]
            for holder, values in zip(self._holders(place), taken, strict=True):
                holder.update(values)

    def _take_statistics(self, place: int) -> list[dict[str, Any]]:
        names = self._statistics[place]
        holders = self._holders(place) if names else []
        return [
            {name: holder.pop(name) for name in sorted(names) if name in holder}
            for holder in holders
        ]

    def close(self) -> Heap:
        awake, islands = sorted(self.awake), []
        taken = [self._take_statistics(place) for place in awake]
        with self._blaming(awake):
            for group, state in self._codec.partition([vars(self._components[it]) for it in awake]):
                own = [taken[member] for member in group]
                statistics = self._codec.freeze(own).estimated() if any(own) else None
                islands.append(([awake[member] for member in group], state, statistics))
        return self._heap.replaced(islands)

    @contextmanager
    def _blaming(self, places: Iterable[int]) -> Iterator[None]:
        """Names the attribute that cannot be copied."""
        try:
            yield
        except Uncopyable as error:
            name = "a statistic"
            for place in places:
                path = self._paths[place] if place < len(self._paths) else self._root
                for key, value in vars(self._components[place]).items():
                    try:
                        self._codec.freeze([value])
                    except Uncopyable:
                        name = f"`{path}.{key}`"
            raise NeedsFork(f"{name} cannot be copied: {error}") from None
