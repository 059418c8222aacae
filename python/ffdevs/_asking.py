"""From the arguments of a question to its answer."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import Any

from . import _executors, _flags, _json, _logs, _progress, _sessions
from ._answers import Answer, Check, Facts, Graph, Run, Trajectory
from ._errors import AnswerWarning, Error
from ._models import Wishes
from ._results import Results, form_of
from ._sessions import Request, Session
from ._tables import Table

_CLAIMS = ("rule", "never", "always", "eventually")
_FOR_FILES = ("view", "from_", "to", "part")


def ask(question: str, model: object, log: Any, own: Mapping[str, Any], common: Any) -> Any:
    """Asks the question of a command. `own` are the keywords that only some questions have."""
    _flags.check_names(common, _flags.Flags.__annotations__)
    keywords = {**own, **common}
    executor, tasks, progress = (keywords.pop(it, None) for it in ("executor", "tasks", "progress"))
    outputs = _flags.listed(keywords.pop("output", None))
    for_files = {name: keywords.pop(name) for name in _FOR_FILES if name in keywords}
    if "csv" in [form_of(path) for path in outputs] and question == "check":
        keywords["each"] = True
    request = request_of(question, model, log, keywords)

    def answer(session: Session) -> Answer:
        has_many = session.read("has_many")
        files = session.read("files") if has_many else None
        with _progress.listening(progress) as listener:
            if has_many and executor is not None:
                shares = _executors.spread(request, files, executor, tasks, listener)
                session.read("join", shares)
            else:
                session.work("ask", listener=listener)
        flags, fail_on = request.flags, request.fail_on
        is_graph = question in ("explore", "show") and not ("by" in flags or "measure" in flags)
        results = Results(session, fail_on, progress, "each" in flags, is_graph and not has_many)
        if has_many:
            return Table(results, question, has_folder=files is not None)
        facts = [Facts(*it) for it in session.read("facts")]
        if question == "check":
            return Check(results, facts)
        return (Graph if is_graph else Run if question == "simulate" else Answer)(results, facts[0])

    found = _sessions.run(request, answer)
    for doubt in found._doubts():
        warnings.warn(doubt.removeprefix("warning: "), AnswerWarning, stacklevel=3)
    for path in outputs:
        found.write(path, **for_files)
    return found


def request_of(question: str, model: object, log: Any, keywords: dict[str, Any]) -> Request:
    claims = [(kind, text) for kind in _CLAIMS for text in _flags.listed(keywords.pop(kind, None))]
    wishes = Wishes(
        keywords.pop("message", None),
        tuple(_flags.listed(keywords.pop("statistics", None))),
        tuple(_flags.listed(keywords.pop("phases", None))),
    )
    if isinstance(model, (str, os.PathLike)):
        model = os.fsdecode(model)
    if wishes != Wishes() and (model is None or isinstance(model, str)):
        raise Error("`message`, `statistics` and `phases` are for a model of Python objects")
    if (witness := keywords.get("witness")) is not None:
        keywords["witness"] = _witness(witness)
    if keywords.get("measure") is not None and len(_flags.listed(keywords["measure"])) != 2:
        raise TypeError("measure: expected two events, as in ('button', 'Light entered white')")
    return Request(question, model, _logs.logs_of(log), claims, _flags.written(keywords), wishes)


def _witness(given: Any) -> str:
    """The JSON of a witness, or of an answer that holds one."""
    if isinstance(given, (Answer, Trajectory)):
        return given.to_json()
    if isinstance(given, os.PathLike) or (isinstance(given, str) and "{" not in given):
        try:
            with open(given, encoding="utf-8-sig") as file:
                return file.read()
        except (OSError, UnicodeError) as error:
            raise Error(f"{os.fspath(given)}: {error}", os.fspath(given)) from None
    return given if isinstance(given, str) else _json.dumps(getattr(given, "witness", given))
