"""Completes the templates of lib/workload/template.ts."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any, Iterator, Mapping, NamedTuple, Sequence, Union

from ..errors import NodeError
from .account.days import Days

Placeholder = Mapping[str, Any]
Template = Union[str, Sequence[Union[str, Placeholder]]]

# A line break would start another key; a # after a blank starts a comment; blanks at the ends are dropped.
UNFIT_FOR_INI = re.compile(r"[\r\n]|(^|\s)#|^\s|\s$")


def placeholders_in(value: object) -> Iterator[Placeholder]:
    """All that occur in a template, or anywhere in lists and maps of templates."""
    if isinstance(value, dict):
        for inner in value.values():
            yield from placeholders_in(inner)
    elif isinstance(value, (list, tuple)):
        for part in value:
            if isinstance(part, dict) and part.keys() & {"value", "file", "date"}:
                yield part
            else:
                yield from placeholders_in(part)


def escaped(name: str, text: str, escape: str | None) -> str:
    if escape == "json":
        return json.dumps(text, ensure_ascii=False)[1:-1]
    if escape == "ini":
        if UNFIT_FOR_INI.search(text):
            raise NodeError(
                f"{name} is {text!r}, which an INI file cannot hold; avoid line breaks, ' #' and outer blanks"
            )
        return text.replace("$", "$$")
    return text


class Renderer(NamedTuple):
    values: Mapping[str, str]
    days: Days | None = None
    # The dates that the user wrote and the study period does not move. Where they apply, the user's text is kept.
    own: Days | None = None

    def render(self, template: Template) -> str:
        parts = [template] if isinstance(template, str) else template
        return "".join(part if isinstance(part, str) else self._fill(part) for part in parts)

    def render_all(self, templates: Mapping[str, Template]) -> dict[str, str]:
        return {name: self.render(template) for name, template in templates.items()}

    def in_folder(self, workdir: str | Path) -> Renderer:
        return self._replace(values={**self.values, "workdir": str(workdir)})

    def _fill(self, placeholder: Placeholder) -> str:
        if "date" in placeholder:
            return self._date(placeholder)
        if "file" in placeholder:
            return f"{self.values['workdir']}/{placeholder['file']}"
        name = placeholder["value"]
        if name not in self.values and "otherwise" in placeholder:
            return str(placeholder["otherwise"])
        if name not in self.values:
            raise NodeError(f"the run needs a value for {name}; launch it with value.{name}=<location>")
        return escaped(name, self.values[name], placeholder.get("escape"))

    def _date(self, placeholder: Placeholder) -> str:
        side = placeholder["date"]
        is_own = self.days is None or (self.own is not None and getattr(self.own, side) == getattr(self.days, side))
        if is_own and "otherwise" in placeholder:
            return str(placeholder["otherwise"])
        if self.days is None:
            raise NodeError("the run needs dates; set studyPeriod, or launch it with period=2023-01-08..2023-01-09")
        return (self.days.start if side == "start" else self.days.end).strftime(placeholder["format"])
