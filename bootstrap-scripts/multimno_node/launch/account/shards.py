"""The account's entries, divided so that a night needs the same few files however many years there are."""

from __future__ import annotations

from typing import Iterable

from .days import Days
from .entries import Entry, Key, Made, Old, Source

SPANS = "spans"
UNDATED = "undated"


def shard_name(unit: str | None, days: Days | None) -> str:
    if days is None:
        return UNDATED
    return SPANS if unit == "span" else f"{days.start.year:04}-{days.start.month:02}"


def month_shards(days: Days | None) -> list[str]:
    return [UNDATED] if days is None else [shard_name("month", month) for month in days.months()]


def shards_of(entry: Entry) -> list[str]:
    return month_shards(entry.days) if isinstance(entry, Old) else [shard_name(entry.unit, entry.days)]


def identity(entry: Entry) -> object:
    return entry.sequence if isinstance(entry, Old) else (type(entry), entry.key)


class Shard:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.made: dict[Key, Made] = {}
        self.sources: dict[Key, Source] = {}
        self.olds: dict[int, Old] = {}
        # By every table that they hold rows of.
        self.in_table: dict[tuple[str, Days | None], dict[Key, Made]] = {}
        for entry in entries:
            self.put(entry)

    def put(self, entry: Entry) -> None:
        if isinstance(entry, Old):
            self.olds[entry.sequence] = entry
        elif isinstance(entry, Source):
            self.sources[entry.key] = entry
        else:
            earlier = self.made.get(entry.key)
            for table in earlier.tables if earlier else ():
                del self.in_table[table, entry.days][entry.key]
            self.made[entry.key] = entry
            for table in entry.tables:
                self.in_table.setdefault((table, entry.days), {})[entry.key] = entry

    def entries(self) -> list[Entry]:
        return [*self.olds.values(), *self.sources.values(), *self.made.values()]


class Shards:
    """New entries wait in the journal, which is stored in the ledger: one write then commits all that a step did."""

    def __init__(self, stored: Iterable[str], journal: Iterable[Entry]) -> None:
        self.stored = set(stored)
        self.journal = {identity(entry): entry for entry in journal}
        # Those that were asked for before they were loaded. Whatever was worked out from them must be done again.
        self.missed: set[str] = set()
        self._loaded: dict[str, Shard] = {}

    def __getitem__(self, name: str) -> Shard:
        if name not in self._loaded:
            if name in self.stored:
                self.missed.add(name)
                return Shard()
            self.load(name, ())
        return self._loaded[name]

    def load(self, name: str, entries: Iterable[Entry]) -> None:
        self._loaded[name] = Shard([*entries, *(it for it in self.journal.values() if name in shards_of(it))])
        self.missed.discard(name)

    def unloaded(self) -> set[str]:
        return self.stored - self._loaded.keys()

    def put(self, entry: Entry) -> None:
        self.journal[identity(entry)] = entry
        for name in shards_of(entry):
            if name in self._loaded:
                self._loaded[name].put(entry)

    def changed(self) -> set[str]:
        return {name for entry in self.journal.values() for name in shards_of(entry)}
