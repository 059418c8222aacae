"""The results of one session, as all its answers share them: text, files and pictures."""

from __future__ import annotations

import base64
import html
import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _flags, _progress
from ._errors import Error
from ._flags import Path
from ._sessions import Session

# A notebook leaves out a picture whose own search takes more seconds than this.
_PICTURE_TIME = 3.0
_ENDINGS = ("html", "svg", "png", "pdf", "dot", "json", "csv", "xml", "ffd")


def form_of(path: Path) -> str:
    """What a file's ending says to write."""
    ending = os.path.splitext(path)[1].lower().removeprefix(".").replace("gv", "dot")
    if ending not in _ENDINGS:
        known = ", ".join(f".{it}" for it in _ENDINGS)
        raise Error(f"{os.fspath(path)}: the ending says what to write; use one of {known}")
    return ending


@dataclass(frozen=True)
class Results:
    session: Session
    fail_on: list[str]
    progress: Any
    lists_violations: bool
    may_search: bool
    """Whether even its JSON can run the model, as that of a graph does to find witnesses."""

    def text(self, place: int | None, form: str, **flags: object) -> str:
        """`json` or `text`."""
        found = (
            self.render(place, form, flags) if self.may_search else self._read(place, form, flags)
        )
        return (found or b"").decode().rstrip("\n")

    def _read(self, place: int | None, form: str, flags: Mapping[str, object]) -> bytes | None:
        found: bytes | None = self.session.read("render", place, form, _flags.written(flags))
        return found

    def render(
        self, place: int | None, form: str, flags: Mapping[str, object], limit: float | None = None
    ) -> bytes | None:
        """Any form, or `None` if the answer has no such one."""
        written = _flags.written({**flags, "fail_on": self.fail_on})
        with _progress.listening(self.progress) as listener:
            found: bytes | None = self.session.work(
                "render", place, form, written, listener=listener, limit=limit
            )
        return found

    def needed(self, place: int | None, form: str, flags: Mapping[str, object]) -> bytes:
        """The same, where it is an error to have none. An answer with no tree draws its timeline."""
        _flags.check_names(flags, ("view", "from_", "to", "part", "claim"))
        if form == "csv" and not self.lists_violations:
            raise Error("a CSV file lists violations, so it needs `check` with `each=True`")
        is_timeline = form == "svg" and flags.get("view") == "timeline"
        flags = {**flags, "view": None} if flags.get("view") == "timeline" else flags
        found = None if is_timeline else self.render(place, form, flags)
        if found is None and form == "svg":
            found = self.render(place, "timeline", flags)
        if found is None:
            raise Error(f"this answer cannot be written as .{form}")
        return found

    def write(self, path: Path, content: bytes) -> None:
        """Writes a file whole or not at all, and never over an input."""
        path = os.fspath(path)
        inputs = [it for it in self.session.read("inputs") if os.path.exists(it)]
        inputs += [
            it.path for folder in inputs if os.path.isdir(folder) for it in os.scandir(folder)
        ]
        if os.path.exists(path) and any(os.path.samefile(path, it) for it in inputs):
            raise Error(f"{path}: it is an input, and would be replaced", path)
        target = os.path.realpath(path)
        draft = f"{target}.{secrets.token_hex(4)}.tmp"
        try:
            with open(draft, "xb") as file:
                file.write(content)
            os.replace(draft, target)
        except OSError as error:
            raise Error(f"cannot write {path}: {error.strerror}", path) from None
        finally:
            if os.path.exists(draft):
                os.remove(draft)

    def display(self, place: int | None, text: str) -> str:
        """What a notebook shows: the text, and then the pictures that are quick to make."""
        pieces = [f"<pre>{html.escape(text)}</pre>"]
        for form, title in (("timeline", "The timeline"), ("svg", "The tree")):
            try:
                picture = self.render(place, form, {"quick": True}, _PICTURE_TIME)
            except Error as error:
                pieces.append(f"<p>{title} is left out: {html.escape(str(error))}</p>")
                continue
            if picture is not None:
                # As an image, it can neither run a script nor restyle the page.
                source = f"data:image/svg+xml;base64,{base64.b64encode(picture).decode()}"
                style = "max-width: 100%; background: white"
                pieces.append(f'<div><img alt="{title}" style="{style}" src="{source}"></div>')
        return f"<div>{''.join(pieces)}</div>"
