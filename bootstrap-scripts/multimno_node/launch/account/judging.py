"""Decides the fate of one partition at a time. Nothing is chosen here: a fate says what would happen to it."""

from __future__ import annotations

from typing import Sequence

from ..manifest import Table
from .days import Days, hull
from .entries import Key, Lack, Made, merged
from .fate import CHANGED, FORCED, FOUND, KEEP, MAKE, NEEDED, UNOWED, WAIT, Fate, Supply
from .folders import is_spelled_as_written
from .holdings import Holdings
from .ledger import Ledger
from .request import Ask, Request
from .sights import Sights
from .supplies import Supplies, is_partial
from .task import Goal, Task

# How far back state that has expired is rebuilt, for the sake of a later day.
MOST_REBUILT_IN_A_ROW = 31


def asked_days(goal: Goal, ask: Ask) -> Days | None:
    return goal.slot if ask.days is None or goal.slot is None else goal.slot.overlap(ask.days)


class Judge:
    def __init__(
        self,
        tasks: Sequence[Task],
        request: Request,
        ledger: Ledger,
        holdings: Holdings,
        sights: Sights,
        first_open: int,
    ) -> None:
        """Tasks with a number below `first_open` have had their turn."""
        self._tasks = tasks
        self._request = request
        self._ledger = ledger
        self._holdings = holdings
        self._first_open = first_open
        self._rebuilding = 0
        self.fates: dict[Key, Fate] = {}
        # Partitions that cannot be made because others, which would go with them, cannot.
        self.blocked: dict[Key, Sequence[Lack]] = {}
        # Tasks that the launch has been seen to run.
        self.running: set[int] = set()
        self._supplies = Supplies(tasks, request, ledger, holdings, sights, self.fates, self._for_another)

    def judge(self, goal: Goal, ask: Ask, is_forced: bool = False, is_needed: bool = False) -> Fate:
        """`is_needed`: something else cannot be made unless this is made again."""
        known = self.fates.get(goal.key)
        if known is not None and not (known.state == KEEP and (is_needed or is_forced)):
            return known
        self.fates[goal.key] = self._judge(goal, ask, is_forced, is_needed)
        return self.fates[goal.key]

    def _for_another(self, goal: Goal, ask: Ask, other: Goal) -> Fate:
        if self._rebuilding >= MOST_REBUILT_IN_A_ROW:
            return Fate(goal, ask, WAIT)
        in_a_row = goal.task is other.task
        self._rebuilding += in_a_row
        fate = self.judge(goal, ask, is_needed=True)
        self._rebuilding -= in_a_row
        return fate

    def _judge(self, goal: Goal, ask: Ask, is_forced: bool, is_needed: bool) -> Fate:
        task = goal.task
        entry = [None, *self._holdings.entries(goal)][-1]
        # A step is meant to be overwritten by a later one; making it again would start every launch from there.
        later = [it.step.key for it in self._tasks[task.number + 1 :] if it.step.key != task.step.key]
        is_own = entry is not None and entry.run == self._request.run_id and not entry.void
        fate = Fate(goal, ask, KEEP, entry, is_own or (entry is not None and self._holdings.is_live(entry, later)))
        if entry is None and not task.replaces and self._holdings.is_found(goal):
            return fate._replace(state=FOUND)
        supplies = self._supplies.find(goal)
        changed = [it.lack("changed") for it in supplies if entry is not None and it.version > entry.sequence]
        change = "it is new" if entry is None else CHANGED if changed else self._other_change(fate, entry)
        change = change or self._came_late(entry, supplies)
        reasons = [
            change,
            FORCED * (is_forced and not is_own),
            "its results were deleted" * (not fate.is_live),
            NEEDED * is_needed,
        ]
        if not any(reasons):
            misnamed = self._misnamed(entry, supplies)
            return fate._replace(state=WAIT, waits=misnamed) if misnamed else fate
        # Nothing shows whether input that cannot be seen has changed. Undated, all days would pay for that doubt.
        is_unseen = task.is_blind or any(it.is_undivided for it in supplies) or (entry is not None and entry.old)
        differs = entry is not None and (
            entry.settings != task.settings or (is_unseen and is_forced and bool(entry.days))
        )
        reason = FORCED if is_forced and entry is not None else next(filter(None, reasons))
        return self._prepare(fate._replace(reason=reason, changed=changed, changes=bool(change) or differs), supplies)

    def _other_change(self, fate: Fate, entry: Made) -> str:
        task, asked = fate.goal.task, asked_days(fate.goal, fate.ask)
        if not task.knows_its_days and fate.ask.days and asked and entry.covers and not entry.covers.covers(asked):
            return "more of its days are asked for"
        names = {read.name for read in task.reads}
        lacking = [it.days for it in entry.lacks if it.why == "unplanned" and it.table in names and it.days]
        owed = fate.ask.days if fate.ask.whole and entry.run != self._request.run_id else None
        if owed and any(map(owed.overlap, lacking)):
            return "more of its days are asked for"
        if not task.replaces or task.finished_before:
            return ""
        if entry.settings != task.settings:
            return "its settings changed"
        return next((f"{it.name} ran after it" for it in self.ran_after(task, entry)), "")

    def _came_late(self, entry: Made | None, supplies: Sequence[Supply]) -> str:
        """Format 1 took a day for done even if the step had passed over its folder for not being there."""
        has_come = any(it.read.exact_folders and any(it.names) for it in supplies)
        if entry is None or not entry.old or not has_come:
            return ""
        tables = [Table("", id=table, unit=entry.unit) for table in entry.tables]
        return "its input came after it" * all([self._holdings.has_no_rows(entry, it, entry.days) for it in tables])

    def ran_after(self, task: Task, entry: Made) -> list[Task]:
        """Where it is not known what a step reads, that can be anything that the steps before it write."""
        if not task.is_blind:
            return []
        return [
            it
            for it in self._tasks[: task.number]
            if it.number in self.running
            or any(self._ledger.lines[it.table, part].sequence > entry.sequence for part in it.parts)
        ]

    def _misnamed(self, entry: Made | None, supplies: Sequence[Supply]) -> list[Lack]:
        if entry is None or not entry.empty:
            return []
        return [
            it.lack("misnamed")
            for it in supplies
            if it.read.exact_folders and it.days and all(it.names) and it.names
            if not any(is_spelled_as_written(name, it.days.start) for name in it.names)
        ]

    def _prepare(self, fate: Fate, found: Sequence[Supply]) -> Fate:
        goal, ask, slot, study = fate.goal, fate.ask, fate.goal.slot, self._request.study
        task = goal.task
        if ask.whole and ask.days and slot and study and task.unit != "day" and not task.knows_its_days:
            if slot.start < ask.days.start:
                return fate._replace(state=UNOWED)
            if slot.end > study.end:
                return fate._replace(state=WAIT, waits=[Lack("the calendar", "coming", Days(slot.end, slot.end))])
        result = fate.entry if fate.is_live and fate.entry and not fate.entry.skipped else None
        # Those that need no look into a store come first: most nights, a month is simply not over.
        early = [it for it in found if it.waits or it.is_absent or is_partial(it)]
        secured = {id(it): self._supplies.secure(goal, ask, result, it) for it in early}
        if not any(it.waits or it.is_unowed for it in secured.values()):
            secured = {id(it): secured.get(id(it)) or self._supplies.secure(goal, ask, result, it) for it in found}
        supplies = list(secured.values())
        if any(it.is_unowed for it in supplies):
            return fate._replace(state=UNOWED)
        waits = [*(lack for it in supplies for lack in it.waits), *self.blocked.get(goal.key, ())]
        lacks = merged([*(lack for it in supplies for lack in it.lacks), *self._not_asked_for(fate)])
        useless = [] if waits else self._useless(goal, supplies)
        is_given_up = any(lack.why == "missing" for it in useless for lack in it.lacks)
        if useless and (result is not None or not is_given_up):
            waits = [it.lack("missing" if result is None else "gone") for it in useless]
        if not waits and task.number < self._first_open:
            # The next launch plans for it in time.
            waits = [Lack(task.table_name, "coming", slot)]
        if waits:
            return fate._replace(state=WAIT, waits=merged(waits))
        changes = fate.changes or (
            fate.entry is not None and not fate.entry.old and set(lacks) != set(fate.entry.lacks)
        )
        return fate._replace(state=MAKE, changes=changes, supplies=supplies, lacks=lacks, skipped=bool(useless))

    def _not_asked_for(self, fate: Fate) -> list[Lack]:
        given = given_days(fate)
        slot = fate.goal.slot
        return [Lack("its input", "unplanned", days) for days in slot.less([given])] if slot and given else []

    def _useless(self, goal: Goal, supplies: Sequence[Supply]) -> list[Supply]:
        """The absent input without which the step would fail, or have nothing to work on."""
        for read in (it for it in goal.task.reads if it.need != "none" and not it.carried):
            own = [
                it
                for it in supplies
                if it.read is read and (not it.days or not goal.slot or it.days.overlap(goal.slot))
            ]
            absent = [it for it in supplies if it.read is read and it.is_absent]
            if absent and read.need == "fails":
                return absent
            if own and all(it.is_absent for it in own):
                return own
        return []


def given_days(fate: Fate) -> Days | None:
    """A step whose input is not known gets, of a month or span, the days that were asked for and those that it had."""
    goal, entry = fate.goal, fate.entry
    if goal.task.knows_its_days or goal.task.unit == "day" or goal.slot is None:
        return goal.slot
    had = entry and fate.is_live and not goal.task.replaces and (entry.covers or goal.slot)
    ranges = [days for days in (asked_days(goal, fate.ask), had) if days] or [goal.slot]
    return hull(ranges)
