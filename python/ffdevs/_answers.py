"""The answers about one scenario."""

from __future__ import annotations

import itertools
import re
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from . import _frames, _json
from ._errors import Error
from ._flags import Path
from ._results import Results, form_of

Verdict: TypeAlias = Literal["holds", "depends", "fails", "unknown"]

# `to_pandas` lists no more trajectories than this unless it is told how many.
_MOST_LISTED = 100_000
_FRAME = re.compile(r'File "([^"]*)", line (\d+), in (\S+)')


class Facts(NamedTuple):
    """What the library says of an answer at once."""

    verdict: Verdict | None
    count_text: str | None
    is_complete: bool
    limit: str | None
    concerns: list[str]
    warnings: list[tuple[str, str]]
    notes: list[str]

    @classmethod
    def of_all(cls, all_facts: Sequence[Facts]) -> Facts:
        """Those of several answers together. The verdict is the worst."""
        verdicts = {facts.verdict for facts in all_facts}
        order: list[Verdict] = ["fails", "depends", "unknown", "holds"]
        return cls(
            next((verdict for verdict in order if verdict in verdicts), None),
            None,
            all(facts.is_complete for facts in all_facts),
            next((facts.limit for facts in all_facts if facts.limit), None),
            list({concern for facts in all_facts for concern in facts.concerns}),
            list(dict.fromkeys(it for facts in all_facts for it in facts.warnings)),
            list(dict.fromkeys(it for facts in all_facts for it in facts.notes)),
        )


@dataclass(frozen=True)
class Failure:
    """One way in which a branch has failed, as by an exception in a Python model."""

    parts: list[str]
    cause: str
    witness: dict[str, Any] | None
    """Times that lead to it. `simulate(..., witness=)` replays them."""

    @property
    def traceback(self) -> str | None:
        """That of the exception, as Python prints it, if there was one."""
        exception, found, frames = self.cause.rpartition("; traceback: ")
        if not found:
            return None
        stack = [(file, int(line), name, None) for file, line, name in _FRAME.findall(frames)]
        lines = "".join(traceback.format_list(stack))
        return f"Traceback (most recent call last):\n{lines}{exception}"


class Answer:
    """What a question has found. `str` gives the text that the command prints.

    Before you trust it, look at `is_complete` and `warnings`. It is true if the command would exit
    with 0, so `assert answer` is a test.
    """

    def __init__(
        self, results: Results, facts: Facts, place: int | None = None, claim: int | None = None
    ) -> None:
        self._results, self._facts, self._place, self._claim = results, facts, place, claim

    @property
    def is_complete(self) -> bool:
        """Whether no limit was reached, no branch failed, and nothing was left unknown."""
        return self._facts.is_complete

    @property
    def limit(self) -> str | None:
        """The limit that ended the work early, if one did, such as `"timeout"` or `"nodes"`."""
        return self._facts.limit

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt that the question was the one meant."""
        return [message for _, message in self._facts.warnings]

    @property
    def notes(self) -> list[str]:
        """What was skipped or assumed."""
        return list(self._facts.notes)

    @property
    def status(self) -> int:
        """The command's exit status: 0, 1 for what `fail_on` names, 2 or 3."""
        if set(self._facts.concerns).intersection(self._results.fail_on):
            return 1
        return 0 if self.is_complete else 3

    @property
    def failures(self) -> list[Failure]:
        """The first few ways in which branches have failed."""
        if self.is_complete:
            return []
        found = []
        for answer in self._records():
            for it in answer.get("failures", [answer] if "failure" in answer else []):
                failure = it.get("failure", it)
                found.append(Failure(failure["parts"], failure["cause"], it.get("witness")))
        return found

    @property
    def witness(self) -> dict[str, Any] | None:
        """The times of the run that it shows, if it shows one, such as a violation."""
        return next((it["witness"] for it in self._records() if it.get("witness")), None)

    def to_json(self) -> str:
        """What the command prints with `--json`. Several answers are a line each."""
        return self._results.text(self._place, "json", claim=self._claim)

    def to_dict(self) -> dict[str, Any]:
        """That JSON, read with `Decimal`s, so that no time is rounded."""
        records = self._records()
        if len(records) != 1:
            raise Error(f"this is {len(records)} answers; pick one, or use `to_pandas`")
        return records[0]

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each thing that it lists, or else with one row."""
        return _frames.frame(row for it in self._records() for row in _frames.findings(it))

    def to_text(self, *, all: bool = False, steps: int | None = None) -> str:
        """What the command prints, with `--all` or `--steps`."""
        return self._results.text(self._place, "text", claim=self._claim, all=all, steps=steps)

    def to_html(self, **flags: Any) -> str:
        """The report: one page that needs no network. It takes `from_`, `to` and `part`."""
        return self._results.needed(self._place, "html", flags).decode()

    def to_svg(self, **flags: Any) -> str:
        """The tree, which needs Graphviz, or with `view="timeline"` the timeline."""
        return self._results.needed(self._place, "svg", flags).decode()

    def to_dot(self, **flags: Any) -> str:
        """The tree in Graphviz's DOT language."""
        return self._results.needed(self._place, "dot", flags).decode()

    def write(self, path: Path, **flags: Any) -> None:
        """Writes a file as `-o` does. `.ffd` saves a graph for `show`."""
        content = self._results.needed(self._place, form_of(path), {**flags, "claim": self._claim})
        self._results.write(path, content)

    def _records(self) -> list[dict[str, Any]]:
        return [_json.loads(line) for line in self.to_json().split("\n") if line]

    def _doubts(self) -> list[str]:
        """The lines that must not be missed."""
        doubts = [f"warning: {warning}" for warning in self.warnings]
        if not self.is_complete:
            why = f"stopped by the limit `{self.limit}`" if self.limit else "see its text"
            doubts.append(f"incomplete: {next((f.cause for f in self.failures), why)}")
        return doubts

    def __bool__(self) -> bool:
        return self.status == 0

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return "\n".join([self.to_text(), *self._doubts(), *(f"note: {it}" for it in self.notes)])

    def _repr_html_(self) -> str:
        return self._results.display(self._place, repr(self))


class Check(Answer):
    """Whether claims are true for every, some or no choice of times."""

    def __init__(
        self,
        results: Results,
        all_facts: Sequence[Facts],
        place: int | None = None,
        claim: int | None = None,
    ) -> None:
        super().__init__(results, Facts.of_all(all_facts), place, claim)
        self._all_facts = all_facts

    @property
    def verdict(self) -> Verdict:
        """`"holds"`, `"depends"`, `"fails"` or `"unknown"`. Of several claims, it is the worst."""
        return self._facts.verdict or "unknown"

    @property
    def is_pending(self) -> bool:
        """Whether it is known that, with no more rows, the verdict could change after the horizon."""
        return "pending" in self._facts.concerns

    @property
    def claims(self) -> list[Check]:
        """The answer to each claim: rules, then `never`, `always` and `eventually`."""
        if len(self._all_facts) == 1:
            return [self]
        # A table's answers are known by their row and their claim, and others by their claim alone.
        return [
            Check(self._results, [facts], *((n, None) if self._place is None else (self._place, n)))
            for n, facts in enumerate(self._all_facts)
        ]


class Trajectory:
    """A sequence of steps that some choice of times produces."""

    def __init__(self, json: str, text: str) -> None:
        self._json, self._text = json, text

    @cached_property
    def _record(self) -> dict[str, Any]:
        return dict(_json.loads(self._json))

    @property
    def steps(self) -> list[dict[str, Any]]:
        """Each has its `time`, `inputs`, `timeouts`, `states` and `outputs`."""
        return list(self._record["steps"])

    @property
    def witness(self) -> dict[str, Any] | None:
        """Times that produce it. Under the interval method, one that has none may be impossible."""
        return self._record.get("witness")

    @property
    def is_complete(self) -> bool:
        """Whether it reaches the horizon."""
        return bool(self._record["complete"])

    def to_json(self) -> str:
        """Its line of `explore --list --json`."""
        return self._json

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each step."""
        return _frames.frame(self.steps)

    def __repr__(self) -> str:
        return self._text.rstrip("\n")


class Graph(Answer):
    """Every trajectory that some choice of times produces."""

    @property
    def count(self) -> int | Decimal:
        """The number of trajectories: an exact `int` below 2**128, and rounded above."""
        text = self._facts.count_text or "0"
        return int(text) if text.isdecimal() else Decimal(text)

    def trajectories(self) -> Iterator[Trajectory]:
        """Each trajectory, in order. They are made as they are asked for."""
        done, size = 0, 16
        while True:
            batch = self._results.session.work("listing", done, size, listener=lambda _: None)
            yield from itertools.starmap(Trajectory, batch)
            if len(batch) < size:
                return
            done, size = done + size, 2 * (done + size)

    def to_pandas(self, most: int | None = None) -> Any:
        """A DataFrame with a row for each step of each trajectory, or of the first `most`."""
        if self._place is not None:
            return super().to_pandas()
        if most is None and self.count > _MOST_LISTED:
            raise Error(f"there are {self.count} trajectories; say how many to list with `most`")
        numbered = enumerate(itertools.islice(self.trajectories(), most), 1)
        return _frames.frame({"trajectory": n, **step} for n, it in numbered for step in it.steps)


class Run(Answer):
    """One run."""

    @property
    def steps(self) -> list[dict[str, Any]]:
        """Each has its `time`, `inputs`, `timeouts`, `states` and `outputs`."""
        return list(self.to_dict()["steps"])


for _class in (Answer, Check, Failure, Graph, Run, Trajectory):
    _class.__module__ = "ffdevs"
