"""What the account says of one partition, and how that is stored. docs/runs.md describes the fields."""

from __future__ import annotations

import functools
import re
from datetime import date
from typing import Any, Callable, Iterable, Mapping, NamedTuple, Sequence, Tuple, TypeVar, Union

from .days import Days, joined, parse_day, parse_range

# Columns with their values, in the order of the columns' names.
Part = Tuple[Tuple[str, str], ...]
# Objects by the table that they lie in, named from there.
Objects = Mapping[str, Sequence[str]]
Record = TypeVar("Record")


def part_of(columns: Mapping[str, str]) -> Part:
    return tuple(sorted(columns.items()))


def agrees(part: Part, columns: Mapping[str, str]) -> bool:
    return all(columns.get(column, value) == value for column, value in part)


class Key(NamedTuple):
    table: str
    part: Part
    days: Days | None


class Lack(NamedTuple):
    """LackSchema in lib/runs/record.ts."""

    table: str
    why: str
    days: Days | None = None
    # Two spans that touch do not make one.
    is_span: bool = False


def merged(lacks: Iterable[Lack]) -> tuple[Lack, ...]:
    alike: dict[Lack, list[Days | None]] = {}
    for lack in lacks:
        alike.setdefault(lack if lack.is_span else lack._replace(days=None), []).append(lack.days)
    result: list[Lack] = []
    for lack, ranges in alike.items():
        result += [lack._replace(days=days) for days in joined(filter(None, ranges))] or [lack]
    return tuple(result)


class Origin(NamedTuple):
    table: str
    days: Days | None = None
    part: Part = ()


class Made(NamedTuple):
    """A partition that a step has made."""

    table: str
    run: str
    # Counts up through the whole account, so that it shows which of two things happened later.
    sequence: int
    # The sequence at which its rows last changed. Making it again from the same input leaves this as it is.
    version: int = 0
    part: Part = ()
    unit: str | None = None
    days: Days | None = None
    tables: Sequence[str] = ()
    run_name: str = ""
    settings: str = ""
    made_from: Sequence[Origin] = ()
    lacks: Sequence[Lack] = ()
    partial: bool = False
    # The list of the objects that its invocation added; that one's days; and the columns in which it had several parts.
    receipt: str | None = None
    batch: Days | None = None
    split: Sequence[str] = ()
    # The days that the step was given, where those are fewer than its month's or span's.
    covers: Days | None = None
    # The days in whose folders its rows lie or once lay, where those are not its own alone.
    reach: Days | None = None
    empty: bool = False
    # The step did not run, because its input was given up.
    skipped: bool = False
    # Some of its objects were deleted, so it must be made again.
    void: bool = False
    # It stands for a batch of format 1.
    old: bool = False

    @property
    def key(self) -> Key:
        return Key(self.table, self.part, self.days)


class Source(NamedTuple):
    """Input that no step made, as it was when it last changed."""

    table: str
    version: int = 0
    part: Part = ()
    unit: str | None = None
    days: Days | None = None
    # By a digest of each object's name, one of its size and content; and those of them that have expired.
    objects: Mapping[str, str] = {}
    lost: Sequence[str] = []

    @property
    def key(self) -> Key:
        return Key(self.table, self.part, self.days)


class Old(NamedTuple):
    """A batch of format 1, which knew steps and days, but no partitions."""

    key: str
    run: str
    sequence: int
    days: Days | None = None
    outputs: Sequence[str] = ()
    receipt: str | None = None


Entry = Union[Made, Source, Old]
KINDS: Mapping[str, type[Entry]] = {"made": Made, "source": Source, "old": Old}


@functools.lru_cache(maxsize=None)
def camel_case(name: str) -> str:
    return re.sub("_(.)", lambda match: match[1].upper(), name)


def to_json(value: Any) -> Any:
    """Of any of the account's records. A field that has its default is left out."""
    if isinstance(value, (Days, date)):
        return str(value)
    if hasattr(value, "_fields"):
        given = {name: it for name, it in zip(value._fields, value) if it or name not in value._field_defaults}
        return {camel_case(name): dict(it) if name == "part" else to_json(it) for name, it in given.items()}
    if isinstance(value, dict):
        return {name: to_json(it) for name, it in value.items()}
    return [to_json(it) for it in value] if isinstance(value, (list, tuple)) else value


def from_json(kind: type[Record], fields: Mapping[str, Any]) -> Record:
    names = kind._fields  # type: ignore[attr-defined]
    given = ((name, fields[camel_case(name)]) for name in names if camel_case(name) in fields)
    return kind(**{name: READERS[name](value) if name in READERS else value for name, value in given})


def list_of(kind: type[Record]) -> Callable[[Any], Sequence[Record]]:
    return lambda items: tuple(from_json(kind, item) for item in items)


READERS: Mapping[str, Callable[[Any], Any]] = {
    **dict.fromkeys(["days", "batch", "covers", "reach", "asked"], functools.lru_cache(maxsize=4096)(parse_range)),
    **dict.fromkeys(["since", "first_day", "owed_from"], parse_day),
    **dict.fromkeys(["sequence", "version"], int),
    "part": part_of,
    "made_from": list_of(Origin),
    "lacks": list_of(Lack),
    "kept": lambda texts: [parse_range(text) for text in texts],
    "unseen": lambda tables: {table: [parse_range(text) for text in texts] for table, texts in tables.items()},
}


def entry_to_json(entry: Entry) -> dict[str, Any]:
    return {"kind": type(entry).__name__.lower(), **to_json(entry)}


def entry_from_json(fields: Mapping[str, Any]) -> Entry:
    return from_json(KINDS[fields["kind"]], fields)
