"""A function for each question of the command."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

from ._answers import Answer, Failure, Graph, Run, Trajectory
from ._asking import ask
from ._flags import Flags, Moment, Named, Path, Span, Texts
from ._logs import Logs, Rows

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._answers import Check

Model: TypeAlias = object
"""The path of a `.devs` model or of a study, a model of xDEVS or PythonPDEVS, or `None` for rules."""
Witness: TypeAlias = "Mapping[str, Any] | Answer | Trajectory | Failure | Path"


def _own(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Of a question's arguments, the keywords that only it has."""
    return {name: it for name, it in arguments.items() if name not in ("model", "log", "flags")}


def check(
    model: Model,
    log: Logs | None = None,
    *,
    rule: Texts | None = None,
    never: Texts | None = None,
    always: Texts | None = None,
    eventually: Texts | None = None,
    each: bool = False,
    likelihood: bool = False,
    samples: int | None = None,
    seed: int | None = None,
    **flags: Unpack[Flags],
) -> Check | Any:
    """Says whether claims are true for every, some or no choice of times.

        check("light.devs", "presses.csv", until=120, never="Light is white").verdict

    `each` lists every violation, and `likelihood` estimates their share from `samples` runs.
    It gives a `Check` or, with `group_by` or a folder, a `Table` of them.
    """
    return ask("check", model, log, _own(locals()), flags)


def explore(
    model: Model,
    log: Logs | None = None,
    *,
    rule: str | None = None,
    measure: tuple[str, str] | None = None,
    by: Literal["outputs"] | None = None,
    max_groups: int | None = None,
    save: Path | None = None,
    **flags: Unpack[Flags],
) -> Graph | Any:
    """Finds every trajectory that some choice of times produces, and no other.

    It gives a `Graph` or, with `group_by` or a folder, a `Table` of them. With `measure` it gives
    the least and greatest delay between two events in its place, and with `by` the groups of
    trajectories that have the same outputs. `save` keeps the graph for `show`.
    """
    own = _own(locals())
    del own["save"]
    answer = ask("explore", model, log, own, flags)
    if save is not None:
        answer._results.write(save, answer._results.needed(None, "ffd", {}))
    return answer


def accuracy(
    model: Model,
    log: Logs | None = None,
    *,
    rule: str | None = None,
    never: str | None = None,
    always: str | None = None,
    eventually: str | None = None,
    of: str | None = None,
    **flags: Unpack[Flags],
) -> Answer | Any:
    """Says how good the times must be for one outcome or, with a claim, for one verdict.

    With `of`, it varies that clock's offset, and leaves the rows as they are.
    """
    return ask("accuracy", model, log, _own(locals()), flags)


def at(moment: Moment, model: Model, log: Logs | None = None, **flags: Unpack[Flags]) -> Answer:
    """Gives each part's possible states at one time."""
    return cast(Answer, ask("at", model, log, {}, {**flags, "until": moment}))


def timeline(
    model: Model, log: Logs | None = None, *, rule: str | None = None, **flags: Unpack[Flags]
) -> Answer:
    """Says, for each part, when its state is certain and when it is one of several."""
    return cast(Answer, ask("timeline", model, log, _own(locals()), flags))


def explain(
    model: Model,
    log: Logs | None = None,
    *,
    rule: str | None = None,
    never: str | None = None,
    always: str | None = None,
    eventually: str | None = None,
    **flags: Unpack[Flags],
) -> Answer:
    """Says where the outcome or a claim's verdict branches, and which measurements decide it."""
    return cast(Answer, ask("explain", model, log, _own(locals()), flags))


def simulate(
    model: Model,
    log: Logs | None = None,
    *,
    witness: Witness | None = None,
    rule: str | None = None,
    **flags: Unpack[Flags],
) -> Run:
    """Gives one run: at a witness, or with every time at its midpoint.

    `witness` is a dict, anything that holds one, its JSON, or the path of that.
    """
    return cast(Run, ask("simulate", model, log, _own(locals()), flags))


def compare(
    model: Model,
    log: Logs | None = None,
    *,
    max_trajectories: int | None = None,
    **flags: Unpack[Flags],
) -> Answer:
    """Runs both methods, and shows what the published one adds to the truth."""
    return cast(Answer, ask("compare", model, log, _own(locals()), flags))


def rt(
    model: Path,
    log: Logs | None = None,
    *,
    policy: Literal["precise", "imprecise", "edf", "fixed"] | None = None,
    preempt: bool = False,
    switch_cost: Span | None = None,
    locks: Literal["plain", "inherit", "ceiling"] | None = None,
    grace: Span | None = None,
    skip_runs: bool = False,
    avoid_inversion: bool = False,
    no_drift: bool = False,
    costs: Path | None = None,
    witness: Witness | None = None,
    single: bool = False,
    worst: str | None = None,
    **flags: Unpack[Flags],
) -> Answer:
    """Says whether a deadline can be missed, in any schedule of the policy.

    `model` is a `.devs` file, or a table of periodic tasks, which needs no `policy`.
    """
    return cast(Answer, ask("rt", model, log, _own(locals()), flags))


def clocks(log: Logs, *, reference: str | None = None, **flags: Unpack[Flags]) -> Answer:
    """Says how far the clocks of logs, or of a study's logs, can be from each other."""
    is_study = str(log).lower().endswith(".toml")
    model, logs = (log, None) if is_study else (None, log)
    return cast(Answer, ask("clocks", model, logs, {"reference": reference}, flags))


def inspect(log: Rows, *, time: str | None = None, sheet: str | None = None) -> Answer:
    """Says what a raw log seems to hold."""
    return cast(Answer, ask("inspect", None, log, _own(locals()), {}))


def lint(model: Path, *, set: Named | None = None) -> Answer:
    """Finds slips in a `.devs` model without running it."""
    return cast(Answer, ask("lint", model, None, _own(locals()), {}))


def show(file: Path, **flags: Unpack[Flags]) -> Graph:
    """Opens a graph that `explore` has saved."""
    return cast(Graph, ask("show", file, None, {}, flags))
