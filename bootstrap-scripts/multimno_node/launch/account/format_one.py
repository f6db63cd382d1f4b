"""Opens a ledger of format 1. Its batches are kept as they are, and stand for partitions until those are made again."""

from __future__ import annotations

import re
from typing import Any, Mapping

from .days import DAY, Days, optional_days, parse_day
from .entries import Key, Made, Old, Part, agrees
from .facts import Facts
from .folders import is_data, place_of
from .ledger import Attempt, Ledger
from .shards import month_shards
from .task import STEP_COLUMN, Goal

# Format 1 kept no receipt for a step that cleared its tables. The migration writes one, of what is in its folders.
INFERRED = "format-1/"


def migrate(fields: Mapping[str, Any]) -> Ledger:
    ledger = Ledger({"sequence": fields.get("sequence", 0)})
    for name, run_id in fields.get("latest", {}).items():
        ledger.update_schedule(name, latest=run_id)
    for key, batches in fields.get("steps", {}).items():
        for batch in batches:
            sequence, outputs = int(batch["sequence"]), batch.get("outputs", ())
            receipt = batch.get("receipt") or (f"{INFERRED}{sequence}" if outputs else None)
            ledger.put(Old(key, batch["run"], sequence, optional_days(batch.get("days")), outputs, receipt), outputs)
    # A schedule's first day was not kept. The earliest one that was done is at most the neighbour of that.
    starts = [table.days.start + DAY for table in ledger.tables.values() if table.days]
    for name, day in fields.get("owedFrom", {}).items():
        ledger.update_schedule(name, first_day=min([parse_day(day), *starts]), owed_from=parse_day(day))
    attempt = fields.get("attempt")
    if attempt is not None:
        days = optional_days(attempt.get("days"))
        ledger.attempt = Attempt(attempt["run"], attempt["step"], attempt["token"], days, attempt.get("outputs", ()))
    return ledger


def key_names(old: Old, part: Part) -> bool:
    """A step's key listed the zoning, labels and seasons that it wrote, but not its levels or dates."""
    words = re.split("[:,]", old.key)
    return all(value in words for _, value in part if not value[:1].isdigit())


def is_inferred(entry: Made | Old) -> bool:
    return (entry.receipt or "").startswith(INFERRED)


def old_covers(old: Old, unit: str | None, days: Days | None) -> bool:
    if old.days is None or days is None:
        return old.days is None and days is None
    return days in (old.days, old.days.whole_months()) if unit == "span" else old.days.overlap(days) is not None


def as_made(old: Old, key: Key, unit: str | None, settings: str = "") -> Made:
    covers = old.days and key.days and old.days.overlap(key.days)
    batch = key.days if unit == "span" else old.days and (old.days.whole_months() if unit == "month" else old.days)
    identity = Made(key.table, old.run, old.sequence, 0, key.part, unit, key.days, old.outputs, settings=settings)
    split = [column for column, _ in key.part]
    return identity._replace(receipt=old.receipt, batch=batch, split=split, covers=covers, old=True)


class OldBatches:
    def __init__(self, ledger: Ledger, facts: Facts) -> None:
        self._ledger = ledger
        self._facts = facts

    def of(self, goal: Goal) -> list[Made]:
        """Those that made the partition, oldest first."""
        task, period, shards = goal.task, goal.task.step.period, self._ledger.shards
        olds = list(shards[month_shards(goal.slot)[0]].olds.values())
        if period is not None and period.fixed and goal.slot is not None:
            # Format 1 noted the study period's days for such a step, or none.
            names = {*month_shards(None), *month_shards(self._ledger.table(task.table).days)}
            found = {it.sequence: it for name in names for it in shards[name].olds.values() if it.key == task.step.key}
            olds = [it._replace(days=period.pinned(it.days or goal.slot)) for it in found.values()]
        line = self._ledger.lines.get((task.table, goal.part))
        own = [old for old in olds if old_covers(old, task.unit, goal.slot) and self._has_made(old, goal)]
        made = [as_made(old, goal.key, task.unit, line.adopted if line else "") for old in own]
        return sorted(made, key=lambda it: it.sequence)

    def _has_made(self, old: Old, goal: Goal) -> bool:
        task = goal.task
        is_same_step = old.key == task.step.key
        if not (old.outputs and task.writes):
            return is_same_step
        if task.table not in old.outputs or STEP_COLUMN in dict(goal.part):
            return task.table in old.outputs and is_same_step
        if not goal.part:
            return True
        receipt = (old.receipt and self._facts.receipt(old.receipt)) or {}
        places = [place_of(name, None).columns for name in receipt.get(task.table, ()) if is_data(name)]
        if places and not any(agrees(goal.part, columns) for columns in places):
            return False
        if places and all(column in places[0] for column, _ in goal.part):
            return True
        line = self._ledger.lines.get((task.table, goal.part))
        return line is not None and not line.is_late and (is_same_step or key_names(old, goal.part))
