"""The launcher's `key=value` arguments."""

from __future__ import annotations

import json
import re
from datetime import datetime
from typing import Any, Callable, Mapping, NamedTuple, Sequence

from ..errors import NodeError
from ..stores import Store
from .account.days import Days
from .account.study_period import Rolling, parse_fixed, parse_period
from .layout import request_key

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,127}")
LOCK_SECONDS = 300


class Arguments(NamedTuple):
    values: Mapping[str, str]
    spark_conf: Mapping[str, str]
    layer: str | None = None
    pipeline: str | None = None
    id: str | None = None
    period: Days | Rolling | None = None
    resume: str | None = None
    force: bool = False
    from_step: str | None = None
    half_written: str | None = None
    give_up: Days | None = None
    accept_input: Days | None = None
    dry_run: bool = False
    catch_up: bool = True
    now: datetime | None = None
    wait: float | None = None
    lock_seconds: float = LOCK_SECONDS


def read_name(text: str) -> str:
    if not NAME.fullmatch(text):
        raise ValueError("use up to 128 letters, digits, _, . and -, starting with a letter or digit")
    return text


def one_of(choices: Mapping[str, object]) -> Callable[[str], object]:
    def read(text: str) -> object:
        if text not in choices:
            raise ValueError(f"give {' or '.join(choices)}")
        return choices[text]

    return read


def number_from(least: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        if not re.fullmatch(r"\d{1,6}(\.\d+)?", text) or float(text) < least:
            raise ValueError(f"give a number of {least} or more")
        return float(text)

    return read


def read_moment(text: str) -> datetime:
    if not re.fullmatch(r"[12]\d{3}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d{3})?)?(Z|[+-]\d\d:\d\d)?)?", text):
        raise ValueError("give a time such as 2023-01-10T02:30 in the study's zone, or 2023-01-10T01:30:00Z")
    return datetime.fromisoformat(text.replace("Z", "+00:00"))


SWITCH = one_of({"true": True, "false": False})
READERS: Mapping[str, Callable[[str], object]] = {
    "layer": read_name,
    "id": read_name,
    "period": parse_period,
    "resume": read_name,
    "force": SWITCH,
    "half-written": one_of({"discard": "discard", "keep": "keep"}),
    "from-step": str,
    "give-up": parse_fixed,
    "accept-input": parse_fixed,
    "dry-run": SWITCH,
    "catch-up": SWITCH,
    "now": read_moment,
    "wait": number_from(0),
    "lock-seconds": number_from(1),
}


def last_given(words: Sequence[str], key: str) -> str | None:
    given = [word[len(key) + 1 :] for word in words if word.startswith(f"{key}=")]
    return given[-1] if given else None


def with_request(words: Sequence[str], home: Store) -> list[str]:
    """The arguments, followed by those of the request file that they name."""
    name = last_given(words, "request")
    if not name:
        return list(words)
    if not NAME.fullmatch(name):
        raise NodeError(f"request={name}: give the name of a file in {home.url_of('state/requests')}, less .json")
    place = home.url_of(request_key(name))
    content = home.read(request_key(name))
    if content is None:
        raise NodeError(f"request={name}: {place} does not exist")
    try:
        further = json.loads(content)
    except ValueError:
        further = None
    if not isinstance(further, list) or not all(isinstance(word, str) for word in further):
        raise NodeError(f'{place} is not a JSON list of arguments, such as ["period=2023-01-08"]')
    return [*words, *further]


def parse_arguments(words: Sequence[str]) -> Arguments:
    """Of two with one key the later wins. An empty value is as good as none, since templates cannot leave one out."""
    fields: dict[str, Any] = {"values": {}, "spark_conf": {}}
    for index, word in enumerate(words):
        key, equals, text = word.partition("=")
        group, _, name = key.partition(".")
        if index == 0 and not word.startswith("-") and (not equals or "/" in key):
            fields["pipeline"] = word
        elif equals and name and group in ("value", "conf"):
            fields["values" if group == "value" else "spark_conf"][name] = text
        elif not equals or key not in (*READERS, "request"):
            known = ", ".join([*READERS, "request", "value.<name>", "conf.<setting>"])
            raise NodeError(f"there is no argument '{key}'; arguments are written key=value, with the keys {known}")
        elif text and key != "request":
            try:
                fields[key.replace("-", "_")] = READERS[key](text)
            except ValueError as error:
                raise NodeError(f"{word}: {error}") from None
    if ("layer" in fields) == ("pipeline" in fields):
        raise NodeError("give either layer=<the run's manifest> or the path of a pipeline file")
    if "pipeline" in fields and "period" in fields:
        raise NodeError("period= has no effect on a pipeline file, whose dates are in its own configuration")
    if "from_step" in fields and not (fields.get("force") or "resume" in fields):
        raise NodeError("from-step= says where force=true starts; add force=true, or leave it out")
    return Arguments(**fields)
