"""Finds every trajectory of a DEVS model whose input times are measured, not exact.

    answer = ffdevs.check("light.devs", log, until=120, never="Light is white")
    answer = ffdevs.check(None, frame, rule="after start, done within 2 s", group_by="request")
    graph = ffdevs.explore(model, log, until=120)

Each command of `ffdevs` is a function, and each of its flags a keyword. A model is a file, or an
`Atomic` or `Coupled` object of xDEVS or PythonPDEVS. A log is a path, a list of dicts, or a table
of pandas, Polars or Arrow.
"""

from ._answers import Answer, Check, Failure, Graph, Run, Trajectory
from ._errors import AnswerWarning, Error
from ._following import Follower, Violation, follow
from ._logs import Log
from ._models import Row
from ._native import VERSION
from ._progress import Progress
from ._questions import (
    accuracy,
    at,
    check,
    clocks,
    compare,
    explain,
    explore,
    inspect,
    lint,
    rt,
    show,
    simulate,
    timeline,
)
from ._tables import Refused, Table

__version__ = VERSION
del VERSION

__all__ = [
    "Answer",
    "AnswerWarning",
    "Check",
    "Error",
    "Failure",
    "Follower",
    "Graph",
    "Log",
    "Progress",
    "Refused",
    "Row",
    "Run",
    "Table",
    "Trajectory",
    "Violation",
    "accuracy",
    "at",
    "check",
    "clocks",
    "compare",
    "explain",
    "explore",
    "follow",
    "inspect",
    "lint",
    "rt",
    "show",
    "simulate",
    "timeline",
]
