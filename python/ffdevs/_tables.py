"""The answers about many scenarios: the keys of a log, or the files of a folder."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

from . import _flags, _frames
from ._answers import Answer, Check, Facts, Graph, Verdict
from ._errors import Error
from ._results import Results

Key: TypeAlias = "str | tuple[str, ...]"
_REFUSED = Facts("unknown", None, False, None, [], [], [])


class Refused(Check):
    """Stands for the answer of a key or a file that could not be run. Its verdict is `"unknown"`."""

    def __init__(self, results: Results, place: int, message: str) -> None:
        super().__init__(results, [_REFUSED], place)
        self.error = Error(message)
        """Why it was refused."""

    @property
    def status(self) -> int:
        return 2

    def _doubts(self) -> list[str]:
        return [f"error: {self.error}"]


class Table(Answer, Mapping[Key, Any]):
    """Maps each key to its own answer, in the order of the keys.

    A key is the text in the column `group_by`, or the name of a file in a folder. Where it takes
    several of those, it is their tuple, with the file first.
    """

    def __init__(self, results: Results, question: str, has_folder: bool) -> None:
        self._rows, limit, (self._warnings, notes) = results.session.read("table")
        self._all_facts = [Facts(*facts) for facts in results.session.read("facts")]
        self._question, self._has_folder = question, has_folder
        self._refusals = sum(error is not None for *_, error in self._rows)
        is_whole = limit is None and not self._refusals
        facts = Facts.of_all([*self._all_facts, *([] if is_whole else [_REFUSED])])
        super().__init__(results, facts._replace(limit=limit or facts.limit, notes=notes))

    @cached_property
    def _places(self) -> dict[Key, tuple[int, int]]:
        """For each key, the place of its row, and that of its first answer."""
        places, first = {}, 0
        for place, (name, values, count, _) in enumerate(self._rows):
            if self._has_folder:
                # The name is that of the file, and then `column=value` for each value.
                for value in reversed(values):
                    name = name.removesuffix(f"={value}").rpartition(" ")[0] or name
                values = [name, *values]
            places[values[0] if len(values) == 1 else tuple(values)] = (place, first)
            first += count
        return places

    @property
    def verdict(self) -> Verdict:
        """Of a check, the worst verdict of any key. A key that was refused counts as `"unknown"`."""
        if self._question != "check":
            raise AttributeError("only a check has a verdict")
        return self._facts.verdict or "unknown"

    @property
    def warnings(self) -> list[str]:
        """Each warning once, after the names of the keys that have it."""
        return list(self._warnings)

    @property
    def status(self) -> int:
        return 2 if self._refusals else super().status

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each key and claim."""
        return _frames.frame(map(_frames.summary, self._records()))

    def _doubts(self) -> list[str]:
        refusals = (f"{name}: {Error(it)}" for name, _, _, it in self._rows if it is not None)
        doubts = [f"warning: {warning}" for warning in self.warnings]
        if self._refusals:
            doubts.append(f"error: {self._refusals} could not be run; {next(refusals)}")
        if self.limit or not all(facts.is_complete for facts in self._all_facts):
            doubts.append("incomplete: some answers are cut short, or missing")
        return doubts

    def __getitem__(self, key: object) -> Any:
        try:
            text = tuple(map(_flags.text, key)) if isinstance(key, tuple) else _flags.text(key)
            place, first = self._places[text]
        except (KeyError, TypeError):
            raise KeyError(key) from None
        _, _, count, error = self._rows[place]
        if error is not None:
            return Refused(self._results, place, error)
        if self._question == "check":
            return Check(self._results, self._all_facts[first : first + count], place)
        facts = self._all_facts[first]
        return (Answer if facts.count_text is None else Graph)(self._results, facts, place)

    def __iter__(self) -> Iterator[Key]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._rows)


Refused.__module__ = Table.__module__ = "ffdevs"
