"""Lays the account's entries beside the objects in the stores."""

from __future__ import annotations

from typing import Collection, Mapping, Sequence

from ..manifest import Table
from .days import DAY, Days, hull
from .entries import Key, Made, agrees, part_of
from .facts import Facts, Look
from .fate import Supply
from .folders import is_data, lies_exactly, makers_of, place_of, rows_in
from .format_one import OldBatches, as_made, is_inferred, old_covers
from .ledger import Ledger
from .shards import SPANS, month_shards, shard_name
from .task import STEP_COLUMN, Goal, Task


class Holdings:
    def __init__(self, ledger: Ledger, facts: Facts) -> None:
        self._ledger = ledger
        self._shards = ledger.shards
        self._facts = facts
        self._makers: dict[tuple[str, str], Mapping[str, Days | None]] = {}
        self._olds = OldBatches(ledger, facts)

    def entries(self, goal: Goal) -> list[Made]:
        """Several only where format 1 made the partition more than once. The last one counts."""
        made = self._shards[shard_name(goal.task.unit, goal.slot)].made.get(goal.key)
        if made is not None:
            return [made]
        return self._olds.of(goal)

    def is_live(self, entry: Made, spared_by: Collection[str] = ()) -> bool:
        """`spared_by` are the keys of steps whose clearing does not count."""
        clearings = self._ledger.table(entry.table).cleared_by.items()
        return not entry.void and all(at < entry.sequence or key in spared_by for key, at in clearings)

    def made_in(self, read: Table, days: Days | None) -> list[Made]:
        """Whatever has put rows into a partition of a table, live or not."""
        found = self._in_table(read, days)
        reach = self._ledger.table(read.id).reach
        if days is not None and read.unit == "day" and not read.carried:
            for offset in (it for it in range(-reach, reach + 1) if it != 0):
                neighbours = self._in_table(read, Days(days.start + DAY * offset, days.start + DAY * offset))
                found += [it for it in neighbours if it.reach and it.reach.covers(days)]
        return found

    def _in_table(self, read: Table, days: Days | None) -> list[Made]:
        entries = self._shards[shard_name(read.unit, days)].in_table.get((read.id, days), {}).values()
        found = [it for it in entries if it.unit == read.unit and agrees(it.part, read.part)]
        olds = () if found else self._shards[month_shards(days)[0]].olds.values()
        key = Key(read.id, part_of(read.part), days)
        own = (old for old in olds if read.id in old.outputs and old_covers(old, read.unit, days))
        return found + [as_made(old, key, read.unit) for old in own]

    def spans_in(self, table: str, days: Days) -> list[Days]:
        """Those that share any of the days."""
        spans = {span for known, span in self._shards[SPANS].in_table if known == table and span}
        olds = [old for name in month_shards(days) for old in self._shards[name].olds.values()]
        spans.update(old.days.whole_months() for old in olds if old.days and table in old.outputs)
        return sorted(span for span in spans if span.overlap(days))

    def all_in(self, table: str) -> list[Made]:
        """Every entry of a table, at a cost that grows with its years."""
        names = {SPANS, *month_shards(None), *month_shards(self._ledger.table(table).days)}
        shards = [self._shards[name] for name in sorted(names)]
        olds = {old.sequence: old for shard in shards for old in shard.olds.values() if table in old.outputs}
        made = [it for shard in shards for it in shard.made.values() if table in it.tables]
        return [*made, *(as_made(old, Key(table, (), old.days), None) for old in olds.values())]

    def objects(self, entry: Made, table: Table) -> dict[str, Days | None] | None:
        """Those that hold its rows in a table, each with the days that share it. None where that is not known."""
        if entry.skipped or (entry.receipt and table.id not in entry.tables):
            return {}
        receipt = entry.receipt and self._facts.receipt(entry.receipt)
        if entry.receipt in self._facts.missed_receipts:
            return {}
        if not receipt or table.id not in receipt:
            return None
        name = str(entry.receipt), table.id
        if name not in self._makers:
            is_divided = entry.batch is not None and entry.batch != entry.days
            known = self._ledger.table(table.id)
            self._makers[name] = (
                makers_of(receipt[table.id], table.unit, entry.batch, known.spills_before, known.spills_after)
                if entry.batch and is_divided
                else dict.fromkeys(receipt[table.id], entry.days)
            )
        part = tuple(pair for pair in entry.part if pair[0] in entry.split)
        return {
            it: days
            for it, days in self._makers[name].items()
            if (days is None or entry.days is None or days.overlap(entry.days))
            and (not part or agrees(part, place_of(it, None).columns))
        }

    def replaced_objects(self, goal: Goal) -> dict[str, dict[str, Days | None]] | None:
        """What must go when the partition is made again, by table. None where that is not known."""
        entries = self.entries(goal)
        if entries and not goal.task.writes and not goal.task.replaces:
            return None
        result: dict[str, dict[str, Days | None]] = {}
        for table in (it for it in goal.task.writes if not it.shared and not it.cleared):
            for entry in entries:
                objects = self.objects(entry, table)
                # A step that is not known may have changed files in place, which is also why one can lack a receipt.
                if objects is None or (is_inferred(entry) and goal.task.step.tables is None):
                    return None
                result.setdefault(table.id, {}).update(objects)
        return result

    def companions(self, goal: Goal) -> list[Goal]:
        """The other partitions that have rows in its objects, and so can only be replaced with it."""
        task, entries = goal.task, self.entries(goal)
        objects = {name: days for table in (self.replaced_objects(goal) or {}).values() for name, days in table.items()}
        ranges = [days for name, days in objects.items() if days and is_data(name)]
        slots = task.slots(hull(ranges)) if ranges and task.unit != "span" else [goal.slot]
        receipts = {entry.receipt for entry in entries if entry.receipt}
        others = []
        for slot in slots:
            made = self._shards[shard_name(task.unit, slot)].in_table.get((task.table, slot), {})
            known = [
                part for table, part in self._ledger.lines if table == task.table and STEP_COLUMN not in dict(part)
            ]
            for part in dict.fromkeys([*task.parts, *known, *(key.part for key in made)]):
                other = Goal(task, part, slot)
                if (
                    other.key != goal.key
                    and (part in task.parts or task.can_make(part))
                    and any(it.receipt in receipts for it in self.entries(other))
                ):
                    theirs = (self.replaced_objects(other) or {}).values()
                    others += [other] * any(name in objects and is_data(name) for table in theirs for name in table)
        return others

    def rows(self, entry: Made, read: Table, days: Days | None) -> list[str]:
        """Its objects that a reader of those days gets, as far as they are known."""
        objects = self.objects(entry, read) or {}
        return [it for it in objects if is_data(it) and place_of(it, read.unit).may_hold(read.unit, days)]

    def is_present(self, entry: Made, read: Table, days: Days | None, run_id: str) -> bool:
        if entry.skipped or entry.empty or (entry.run == run_id and self._facts.trusts_own_work):
            return True
        # State that is carried over includes what ran on into the next day's folder.
        days = (entry.reach or days) if read.carried else days
        objects, listing = self.objects(entry, read), self._facts.listing(Look(read.id, read.unit, days))
        if listing is None or objects is None:
            return listing is None or bool(rows_in(listing, read.unit, ()))
        return all(name in listing for name in self.rows(entry, read, days))

    def starves(self, supply: Supply) -> bool:
        """Whether a step that needs rows in it would find that it was made, and has none."""
        read, entries = supply.read, supply.entries
        if read.need != "fails" or supply.first or supply.is_absent or not entries:
            return False
        return all([self.has_no_rows(it, read, supply.days) for it in entries])

    def has_no_rows(self, entry: Made, table: Table, days: Days | None) -> bool:
        is_known = self.objects(entry, table) is not None and entry.receipt not in self._facts.missed_receipts
        return is_known and not self.rows(entry, table, days)

    def has_failed_on_empty(self, task: Task) -> bool:
        return task.number in self._facts.failed_on_empty

    def is_found(self, goal: Goal) -> bool:
        """Whether rows that no run made stand for the partition."""
        if not self._holds_strangers(goal):
            return False
        # A step that always runs on into the next day's folder has left some rows in the one after its last day.
        runs_on = goal.slot is not None and goal.task.writes[0].carried and goal.task.writes[0].spills_after > 0
        return not (runs_on and goal.slot) or self._holds_strangers(goal._replace(slot=goal.slot.widened(-1, 1)))

    def _holds_strangers(self, goal: Goal) -> bool:
        task = goal.task
        if task.step.tables is None or not task.writes or task.writes[0].unit != task.unit:
            return False
        table = task.writes[0]
        if any(goal.slot is None or days.overlap(goal.slot) for days in self._ledger.table(table.id).kept):
            return False
        listing = self._facts.listing(Look(table.id, table.unit, goal.slot)) or {}
        names = {name for name in rows_in(listing, table.unit, goal.part) if lies_exactly(name, table.unit, goal.slot)}
        for entry in self._near(table, goal.slot) if names else ():
            objects = self.objects(entry, table)
            if objects is None and entry.days == goal.slot:
                return False
            names -= (objects or {}).keys()
        return bool(names)

    def _near(self, table: Table, slot: Days | None) -> Sequence[Made]:
        reach = self._ledger.table(table.id).reach if table.unit == "day" else 0
        if slot is None or reach == 0:
            spans = self.spans_in(table.id, slot) if slot and table.unit == "span" else [slot]
            return [entry for days in spans for entry in self._in_table(table, days)]
        return [entry for day in slot.widened(reach, reach).each() for entry in self._in_table(table, Days(day, day))]
