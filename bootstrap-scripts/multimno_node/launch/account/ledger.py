"""The home folder's account of what is done: `state/ledger.json`. Only the holder of the lock writes it."""

from __future__ import annotations

from datetime import date
from typing import Any, Collection, Mapping, NamedTuple, Sequence

from ...stores import Store
from ..layout import LEDGER, damaged, encode_document, read_document, without_none
from ..steps.outputs import lies_in
from .days import DAY, Days, optional_days, parse_day


class Batch(NamedTuple):
    """One invocation of a step that succeeded."""

    run: str
    # Counts up through the whole ledger, so that it shows which of two steps ran later.
    sequence: int
    fingerprint: str
    days: Days | None = None
    outputs: Sequence[str] = ()
    # The name of the list of the objects that it added, where deleting those undoes it.
    receipt: str | None = None


class Attempt(NamedTuple):
    """An invocation of an appending step that began and has not succeeded."""

    run: str
    step: str
    # Ties it to `state/attempt.json`.
    token: str
    days: Days | None = None
    outputs: Sequence[str] = ()


def entry_to_json(entry: Batch | Attempt) -> dict[str, Any]:
    return without_none({**entry._asdict(), "days": entry.days and entry.days.to_json()})


def entry_fields(entry: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {**{name: entry[name] for name in names if name in entry}, "days": optional_days(entry.get("days"))}


class Ledger:
    def __init__(self, fields: Mapping[str, Any]) -> None:
        self.sequence: int = fields.get("sequence", 0)
        self.steps: dict[str, list[Batch]] = {
            key: [Batch(**entry_fields(batch, Batch._fields)) for batch in batches]
            for key, batches in fields.get("steps", {}).items()
        }
        attempt = fields.get("attempt")
        self.attempt = None if attempt is None else Attempt(**entry_fields(attempt, Attempt._fields))
        # By the run's name: the id of its last launch, and for a rolling run the first day that it still owes.
        self.latest: dict[str, str] = dict(fields.get("latest", {}))
        self.owed_from: dict[str, date] = {name: parse_day(day) for name, day in fields.get("owedFrom", {}).items()}

    def to_json(self) -> dict[str, Any]:
        return without_none(
            {
                "sequence": self.sequence,
                "latest": self.latest,
                "owedFrom": {name: str(day) for name, day in self.owed_from.items()},
                "attempt": self.attempt and entry_to_json(self.attempt),
                "steps": {key: [entry_to_json(batch) for batch in done] for key, done in self.steps.items() if done},
            }
        )

    def encode(self) -> bytes:
        return encode_document(self.to_json())

    def batches(self, key: str, outputs: Sequence[str]) -> list[Batch]:
        """Leaves out those that went to other folders altogether."""
        return [
            batch
            for batch in self.steps.get(key, [])
            if not (outputs and batch.outputs and set(outputs).isdisjoint(batch.outputs))
        ]

    def last_sequence(self, key: str) -> int:
        return max((batch.sequence for batch in self.steps.get(key, [])), default=0)

    def all_outputs(self) -> set[str]:
        return {output for batches in self.steps.values() for batch in batches for output in batch.outputs}

    def add(self, key: str, batch: Batch) -> None:
        self.sequence += 1
        self.steps.setdefault(key, []).append(batch._replace(sequence=self.sequence))

    def forget(self, key: str, batches: Collection[Batch]) -> None:
        gone = {batch.sequence for batch in batches}
        self.steps[key] = [batch for batch in self.steps.get(key, []) if batch.sequence not in gone]

    def wipe(self, key: str, outputs: Sequence[str], spared: Collection[str]) -> None:
        """A step is about to delete its outputs, and with them whatever other steps wrote only there."""
        self.forget(key, self.batches(key, outputs))
        for other in self.steps.keys() - set(spared):
            lost = [it for it in self.steps[other] if it.outputs and all(lies_in(out, outputs) for out in it.outputs)]
            self.forget(other, lost)

    def settle_debt(self, name: str, done: Days) -> None:
        if name in self.owed_from and done.start <= self.owed_from[name] <= done.end:
            self.owed_from[name] = done.end + DAY


def read_ledger(home: Store) -> Ledger:
    try:
        return Ledger(read_document(home, LEDGER) or {})
    except (KeyError, TypeError, ValueError, AttributeError):
        raise damaged(home.url_of(LEDGER)) from None
