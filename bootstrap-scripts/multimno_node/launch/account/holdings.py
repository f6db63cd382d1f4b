"""Lays the account's entries beside the objects in the stores."""

from __future__ import annotations

import hashlib
from typing import Collection, Mapping, NamedTuple, Sequence

from ..manifest import Table
from .days import DAY, Days, hull
from .entries import Key, Made, Old, Part, Source, agrees, part_of
from .facts import SUPPOSED, Facts, Listing, Look
from .folders import is_data, makers_of, place_of
from .format_one import key_names
from .ledger import Ledger
from .shards import SPANS, month_shards, shard_name
from .task import STEP_COLUMN, Goal


class Sight(NamedTuple):
    """A partition of input that no step made."""

    version: int = 0
    names: Collection[str] = ()
    # Some or all of its objects were there, and no others have come since.
    is_gone: bool = False
    # The table has rows, but not in folders that tell their dates.
    is_undivided: bool = False


def rows_in(listing: Listing, unit: str | None, part: Part) -> list[str]:
    names = (name for name, stored in listing.items() if stored.size > 0 and is_data(name))
    return [name for name in names if agrees(part, place_of(name, unit).columns)]


def lies_exactly(name: str, unit: str | None, days: Days | None) -> bool:
    return place_of(name, unit)[1:] == (days, True)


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


class Holdings:
    def __init__(self, ledger: Ledger, facts: Facts) -> None:
        self._ledger = ledger
        self._shards = ledger.shards
        self._facts = facts
        self._makers: dict[tuple[str, str], Mapping[str, Days | None]] = {}
        # Input that is new to the account, or has changed.
        self.sightings: dict[Key, Source] = {}

    def entries(self, goal: Goal) -> list[Made]:
        """Several only where format 1 made the partition more than once. The last one counts."""
        made = self._shards[shard_name(goal.task.unit, goal.slot)].made.get(goal.key)
        if made is not None:
            return [made]
        line = self._ledger.lines.get((goal.task.table, goal.part))
        olds = [as_made(old, goal.key, goal.task.unit, line.adopted if line else "") for old in self._olds(goal)]
        return sorted(olds, key=lambda it: it.sequence)

    def _olds(self, goal: Goal) -> list[Old]:
        task, period = goal.task, goal.task.step.period
        olds = list(self._shards[month_shards(goal.slot)[0]].olds.values())
        if period is not None and period.fixed and goal.slot is not None:
            # Format 1 noted the study period's days for such a step, or none.
            names = {*month_shards(None), *month_shards(self._ledger.table(task.table).days)}
            found = {it.sequence: it for name in names for it in self._shards[name].olds.values()}
            own = [it for it in found.values() if it.key == task.step.key]
            olds = [it._replace(days=period.pinned(it.days or goal.slot)) for it in own]
        return [old for old in olds if old_covers(old, task.unit, goal.slot) and self._made_by(old, goal)]

    def _made_by(self, old: Old, goal: Goal) -> bool:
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
        names_parts = bool(places) and all(column in places[0] for column, _ in goal.part)
        return is_same_step or names_parts or key_names(old, goal.part)

    def is_live(self, entry: Made, spared_by: Collection[str] = ()) -> bool:
        """`spared_by` are the keys of steps whose clearing does not count."""
        clearings = self._ledger.table(entry.table).cleared_by.items()
        return not entry.void and all(at < entry.sequence or key in spared_by for key, at in clearings)

    def made_in(self, read: Table, days: Days | None) -> list[Made]:
        """Whatever has put rows into a partition of a table, live or not."""
        found = self._in_table(read, days)
        reach = self._ledger.table(read.id).spills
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
            spills = self._ledger.table(table.id).spills > 0
            self._makers[name] = (
                makers_of(receipt[table.id], table.unit, entry.batch, spills)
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
                objects = self._by_folder(entry, table, goal) if objects is None else objects
                if objects is None:
                    return None
                result.setdefault(table.id, {}).update(objects)
        return result

    def _by_folder(self, entry: Made, table: Table, goal: Goal) -> dict[str, Days | None] | None:
        """Format 1 kept no receipt for a step that cleared its tables, so all that is in the folders was its own."""
        if not entry.old or goal.task.step.tables is None:
            return None
        days = goal.slot if table.unit else None
        listing = self._facts.listing(Look(table.id, table.unit, days)) or {}
        names = [name for name in listing if agrees(goal.part, place_of(name, None).columns)]
        own = [name for name in names if lies_exactly(name, table.unit, days)]
        is_clear = all(place_of(name, table.unit).is_exact for name in names if is_data(name))
        return dict.fromkeys(own, goal.slot) if is_clear else None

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
            for part in dict.fromkeys([*task.parts, *(key.part for key in made)]):
                other = Goal(task, part, slot)
                if other.key != goal.key and any(it.receipt in receipts for it in self.entries(other)):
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

    def holds_strangers(self, goal: Goal) -> bool:
        """Whether the partition's folder has rows that no run made."""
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
        reach = self._ledger.table(table.id).spills if table.unit == "day" else 0
        if slot is None or reach == 0:
            spans = self.spans_in(table.id, slot) if slot and table.unit == "span" else [slot]
            return [entry for days in spans for entry in self._in_table(table, days)]
        return [entry for day in slot.widened(reach, reach).each() for entry in self._in_table(table, Days(day, day))]

    def sight(self, read: Table, days: Days | None, is_over: bool) -> Sight:
        key = Key(read.id, part_of(read.part), days)
        known = self._shards[shard_name(read.unit, days)].sources.get(key)
        version = 0 if known is None else known.version
        listing = self._facts.listing(Look(read.id, read.unit, days, as_source=True)) if is_over else {}
        if listing is None or SUPPOSED in listing.values():
            return Sight(version, names=[""])
        rows = rows_in(listing, read.unit, key.part)
        names = [name for name in rows if lies_exactly(name, read.unit, days)]
        digests = {digest_of(name, listing) for name in names}
        if known is None or not digests <= set(known.objects):
            self.sightings[key] = Source(read.id, 0, key.part, read.unit, days, sorted(digests))
        is_gone = is_over and known is not None and digests < set(known.objects)
        is_undivided = not names and any(not place_of(name, read.unit).is_exact for name in rows)
        return Sight(version, names, is_gone, is_undivided)


def digest_of(name: str, listing: Listing) -> str:
    text = f"{name}\n{listing[name].size}\n{listing[name].tag}"
    return hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()[:12]
