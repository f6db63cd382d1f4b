"""The head of the account, `state/ledger.json`: what every launch must know, however many days are done."""

from __future__ import annotations

from datetime import date
from typing import Any, Iterable, Mapping, NamedTuple, Sequence

from .days import DAY, Days, hull, joined, parse_range
from .entries import Entry, Key, Lack, Part, entry_from_json, entry_to_json, from_json, list_of, to_json
from .shards import Shards


class Schedule(NamedTuple):
    """What is known of one named run."""

    latest: str | None = None
    # Of a rolling run: the first day that it was ever asked for, and the first that no launch has taken up yet.
    first_day: date | None = None
    owed_from: date | None = None


class KnownTable(NamedTuple):
    name: str
    # A step has made something in it, and does not only name it.
    is_written: bool = False
    # From the first day that was ever made in it to the last.
    days: Days | None = None
    # By the key of each step that deletes it: the sequence at which it last did.
    cleared_by: Mapping[str, int] = {}
    cleared_at: int = 0
    spills_before: int = 0
    spills_after: int = 0
    # Input has been found in folders that tell its dates, so any other file in it is a stray.
    has_date_folders: bool = False
    # A launch of the first release stopped while a step was rewriting it, and kept no note of what that left.
    is_abandoned: bool = False
    # Days in which half-written objects were left, as asked.
    kept: Sequence[Days] = ()

    @property
    def reach(self) -> int:
        return max(self.spills_before, self.spills_after)


class Debt(NamedTuple):
    """A partition that was asked for and could not be made. Every launch that holds its step tries again."""

    since: date
    days: Days | None = None
    lacks: Sequence[Lack] = ()
    asked: Days | None = None
    whole: bool = False


class Line(NamedTuple):
    """All partitions of one table and part, whichever runs make them."""

    table: str
    step: str
    settings: str
    part: Part = ()
    unit: str | None = None
    tables: Sequence[str] = ()
    reads: Sequence[str] = ()
    runs: Sequence[str] = ()
    # The settings that its batches of format 1 are taken to have had.
    adopted: str = ""
    # It was added to a run that the account knew already, so those batches are its only where their folders say so.
    is_late: bool = False
    # Of its last invocation.
    sequence: int = 0
    # Where a rolling run makes it: the length of its spans, and the schedule's first day.
    months: int | None = None
    first_day: date | None = None
    # By table: days of its input that have changed since a launch last looked at it.
    unseen: Mapping[str, Sequence[Days]] = {}


class Absence(NamedTuple):
    """Input that has been waited for since a certain day."""

    table: str
    since: date
    days: Days | None = None


class Attempt(NamedTuple):
    """An invocation that began and has not succeeded."""

    run: str
    step: str
    # Ties it to `state/attempt.json`.
    token: str
    days: Days | None = None
    outputs: Sequence[str] = ()
    key: str = ""
    # Its step starts afresh each time, so that nothing it leaves is worth a question.
    replaces: bool = False
    clears: Sequence[str] = ()


def lies_in(location: str, folders: Iterable[str]) -> bool:
    return any(f"{location}/".startswith(f"{folder}/") for folder in folders)


class Ledger:
    def __init__(self, fields: Mapping[str, Any]) -> None:
        self.sequence = int(fields.get("sequence", 0))
        self.runs = {name: from_json(Schedule, it) for name, it in fields.get("runs", {}).items()}
        self.tables = {table: from_json(KnownTable, it) for table, it in fields.get("tables", {}).items()}
        self.lines: dict[tuple[str, Part], Line] = {}
        self.debts: dict[tuple[str, Part], dict[Days | None, Debt]] = {}
        for stored in fields.get("lines", []):
            line = from_json(Line, stored)
            debts = [from_json(Debt, {**it, "lacks": it["for"]}) for it in stored.get("waiting", [])]
            self.lines[line.table, line.part] = line
            self.debts[line.table, line.part] = {debt.days: debt for debt in debts}
        self.given_up = [parse_range(text) for text in fields.get("givenUp", [])]
        self.absences = list(list_of(Absence)(fields.get("absences", [])))
        self.attempt = from_json(Attempt, fields["attempt"]) if "attempt" in fields else None
        # A receipt whose `replaced` objects may not have been deleted yet.
        self.replacing: str | None = fields.get("replacing")
        # When a ledger of format 1 was rewritten, as the store writes its times.
        self.migrated: str = fields.get("migrated", "")
        self.shards = Shards(fields.get("shards", []), map(entry_from_json, fields.get("journal", [])))

    def to_json(self) -> dict[str, Any]:
        def debt_to_json(debt: Debt) -> dict[str, Any]:
            return {**to_json(debt._replace(lacks=())), "for": to_json(debt.lacks)}

        fields = {
            "runs": to_json(self.runs),
            "attempt": to_json(self.attempt),
            "replacing": self.replacing,
            "migrated": self.migrated,
            "givenUp": to_json(self.given_up),
            "absences": to_json(self.absences),
            "tables": to_json(self.tables),
            "lines": [
                {**to_json(line), "waiting": [debt_to_json(debt) for debt in self.debts[key].values()]}
                for key, line in self.lines.items()
            ],
            "shards": sorted(self.shards.stored),
            "journal": [entry_to_json(entry) for entry in self.shards.journal.values()],
        }
        return {"sequence": self.sequence, **{name: value for name, value in fields.items() if value}}

    def next_sequence(self) -> int:
        self.sequence += 1
        return self.sequence

    def schedule(self, name: str) -> Schedule:
        return self.runs.get(name, Schedule())

    def update_schedule(self, name: str, **fields: Any) -> None:
        self.runs[name] = self.schedule(name)._replace(**fields)

    def advance_schedule(self, name: str, done: Days) -> None:
        owed_from = self.schedule(name).owed_from
        if owed_from is not None and done.start <= owed_from <= done.end:
            self.update_schedule(name, owed_from=done.end + DAY)

    def table(self, table: str) -> KnownTable:
        return self.tables.get(table) or KnownTable(table)

    def update_table(self, table: str, **fields: Any) -> None:
        self.tables[table] = self.table(table)._replace(**fields)

    def put(self, entry: Entry, tables: Sequence[str] = ()) -> None:
        """`tables` are those that it holds rows of."""
        self.shards.put(entry)
        for table in tables:
            ranges = [days for days in (self.table(table).days, entry.days) if days]
            self.update_table(table, is_written=True, days=hull(ranges) if ranges else None)

    def clear(self, tables: Sequence[str], step_key: str) -> None:
        sequence = self.next_sequence()
        for table in {*tables, *(it for it in self.tables if lies_in(it, tables))}:
            cleared_by = {**self.table(table).cleared_by, step_key: sequence}
            self.update_table(table, cleared_at=sequence, cleared_by=cleared_by, is_abandoned=False)

    def note_change(self, table: str, days: Days | None) -> None:
        """A change to an undated table is not noted: it reaches only the days that a launch looks at anyway."""
        for key, line in self.lines.items():
            if days is not None and table in line.reads:
                unseen = {**line.unseen, table: joined([*line.unseen.get(table, ()), days])}
                self.lines[key] = line._replace(unseen=unseen)

    def debt(self, key: Key) -> Debt | None:
        return self.debts.get((key.table, key.part), {}).get(key.days)

    def is_given_up(self, days: Days | None) -> bool:
        return days is not None and any(given_up.covers(days) for given_up in self.given_up)
