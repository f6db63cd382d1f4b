"""Finds what stands for each partition that a goal reads, and what to do where nothing does."""

from __future__ import annotations

import math
from typing import Callable, Mapping, Sequence

from ..manifest import Table
from .days import Days, month_number
from .entries import Key, Lack, Made, agrees
from .fate import MAKE, UNOWED, WAIT, Fate, Supply
from .holdings import Holdings
from .ledger import Ledger
from .request import Ask, Request
from .sights import Sights
from .task import Goal, Task


def is_required(goal: Goal, ask: Ask, supply: Supply) -> bool:
    """One that is not is still used if it is there, and waited for if it is on its way."""
    read, days, slot = supply.read, supply.days, goal.slot
    if read.need == "none" or read.carried:
        return False
    if days is None or slot is None or read.span is not None:
        return True
    if read.unit == "day" and goal.task.unit != "day":
        return ask.days is not None and ask.days.covers(days)
    return read.need != "own-days" or slot.covers(days)


def is_before_owed(goal: Goal, ask: Ask, supply: Supply) -> bool:
    days, slot = supply.days, goal.slot
    if ask.days is None or days is None or slot is None or goal.task.unit == "day" or not slot.covers(days):
        return False
    if ask.whole:
        return days.start < ask.days.start
    return supply.read.unit != "day" and month_number(days.start) < month_number(ask.days.start)


def is_partial(supply: Supply) -> bool:
    lacks = [*(it.lacks for it in supply.entries), *(it.lacks for it in supply.first)]
    return (
        supply.read.need != "none"
        and not supply.read.carried
        and any(it.why == "unplanned" for own in lacks for it in own)
    )


class Supplies:
    def __init__(
        self,
        tasks: Sequence[Task],
        request: Request,
        ledger: Ledger,
        holdings: Holdings,
        sights: Sights,
        fates: Mapping[Key, Fate],
        make: Callable[[Goal, Ask, Goal], Fate],
    ) -> None:
        """`make` gives the fate of a partition that the third argument cannot do without."""
        self._request = request
        self._ledger = ledger
        self._holdings = holdings
        self._sights = sights
        self._fates = fates
        self._make = make
        self._writers: dict[tuple[str, str | None], list[Task]] = {}
        for task in (it for it in tasks if it.step.writes != "unaccounted"):
            for table in task.writes:
                self._writers.setdefault((table.id, task.unit), []).append(task)
        self._lines: dict[str, list[Key]] = {}
        for line in (it for key, it in ledger.lines.items() if ledger.debts[key]):
            for written in line.tables:
                self._lines.setdefault(written, []).append(Key(line.table, line.part, None))

    def find(self, goal: Goal) -> list[Supply]:
        """Goes by the account, and looks only at input that no step made."""
        task, slot = goal.task, goal.slot
        supplies = []
        for read in task.reads:
            partitions = task.partitions_read(read, slot)
            if slot is not None and read.unit == "span" and task.unit != "span" and read.span is None:
                partitions = [span for span in self._holdings.spans_in(read.id, slot) if span.covers(slot)]
            supplies += [self._find(goal, read, days) for days in partitions]
        return supplies

    def _makers(self, goal: Goal, read: Table, days: Days | None) -> list[Goal]:
        tasks = self._writers.get((read.id, read.unit), ())
        earlier = [it for it in tasks if it.number < goal.task.number or (read.carried and it is goal.task)]
        goals = (Goal(it, part, days) for it in earlier for part in it.parts if agrees(part, read.part))
        return list({it.key: it for it in goals}.values())

    def _find(self, goal: Goal, read: Table, days: Days | None) -> Supply:
        if not read.id:
            study = self._request.study
            is_early = days is not None and study is not None and study.end < days.end
            return Supply(read, days, waits=[Supply(read, days).lack("coming")] * is_early)
        if read.shared:
            return Supply(read, days)
        made = self._holdings.made_in(read, days)
        keys = dict.fromkeys([*(it.key for it in self._makers(goal, read, days)), *(it.key for it in made)])
        fates = [self._fates[key] for key in keys if key in self._fates]
        first = [fate for fate in fates if fate.state == MAKE]
        if read.carried and read.cleared and not fates:
            return Supply(read, days)
        remade = {fate.goal.key for fate in first}
        kept = [it for it in made if it.key not in remade and not (it.old and first)]
        live = [it for it in kept if self._holdings.is_live(it)]
        versions = [math.inf if it.changes or it.entry is None else it.entry.version for it in first]
        supply = Supply(read, days, max([0, *versions, *(it.version for it in kept)]), live, first)
        waits = [lack for fate in fates if fate.state == WAIT and not fate.is_stuck for lack in fate.waits]
        waits += self._debts(read, days)
        if waits and read.need != "none":
            return supply._replace(waits=self._as_seen(read, days, waits))
        if any(it.days == days for it in live) or first:
            return supply
        if any(it.days == days for it in kept):
            return supply._replace(is_absent=True, is_gone=True)
        # Rows that spilled over from a neighbour do not make a day.
        sight = self._sights.of(read, days, is_over=not live and (days is None or days.end < self._request.today))
        return supply._replace(
            version=max(supply.version, sight.version),
            names=sight.names,
            is_absent=not sight.names and not sight.is_undivided,
            is_gone=sight.is_gone,
            is_undivided=sight.is_undivided,
        )

    def _debts(self, read: Table, days: Days | None) -> list[Lack]:
        keys = [it._replace(days=days) for it in self._lines.get(read.id, ()) if agrees(it.part, read.part)]
        debts = filter(None, (self._ledger.debt(key) for key in keys if key not in self._fates))
        return [lack for debt in debts for lack in debt.lacks or [Supply(read, days).lack("missing")]]

    def _as_seen(self, read: Table, days: Days | None, waits: Sequence[Lack]) -> list[Lack]:
        """A day that is only coming is named as the goal knows it; what is missing, as the operator must supply it."""
        amiss = [lack for lack in waits if lack.why != "coming" or read.unit != "day"]
        return amiss + [Supply(read, days).lack("coming")] * (len(amiss) < len(waits))

    def secure(self, goal: Goal, ask: Ask, result: Made | None, supply: Supply) -> Supply:
        """For a goal that is to be made, in place of `result`: sees to it that the partition is really there."""
        read, days = supply.read, supply.days
        ask = self._as_owed(goal, ask, read)
        if result is None and read.unit != "day" and (supply.waits or is_partial(supply)):
            if is_before_owed(goal, ask, supply):
                return supply._replace(is_unowed=True)
            # A schedule builds only on whole months, whatever a launch by hand has left.
            supply = supply._replace(waits=supply.waits or [supply.lack("coming")] * ask.whole)
        if supply.waits:
            return supply
        if read.shared:
            # It grows without changing what was made from it, but must not have lost anything.
            return supply._replace(waits=[supply.lack("gone")] * self._sights.of(read, days).is_gone)
        expired = [it for it in supply.entries if not self._holdings.is_present(it, read, days, self._request.run_id)]
        if not (supply.is_absent or supply.is_gone or expired):
            return self._unless_empty(goal, self._with_inherited(supply))
        # What a step has cleared away is missed only by a result that would be lost with it.
        is_cleared = supply.is_absent and supply.is_gone and bool(self._holdings.made_in(read, days))
        is_gone = bool(expired) or (
            supply.is_gone and (not is_cleared or (result is not None and not goal.task.replaces))
        )
        without = Supply(read, days, supply.version, names=supply.names, is_absent=not supply.names)
        if read.need == "none":
            return without
        if not is_gone and result is None and is_before_owed(goal, ask, supply):
            return without._replace(is_unowed=True)
        if not is_gone and not is_required(goal, ask, supply):
            is_own = goal.task.unit != "day" and days is not None and goal.slot and days.start >= goal.slot.start
            return without._replace(lacks=[without.lack("unplanned")] if is_own else [])
        makers = self._makers(goal, read, days)
        if not is_gone and makers and not any(self._request.sets_dates_of(it.task) for it in makers):
            # The user's own dates leave it out. The step does without it if it can.
            return without._replace(lacks=[without.lack("unplanned")])
        obtained = self._obtain(
            goal, ask, result, without, is_gone, [it.days for it in expired] + [days] * supply.is_absent
        )
        if not obtained.first:
            return obtained
        rest = [it for it in supply.entries if it not in expired]
        return self._with_inherited(obtained._replace(entries=rest, first=[*supply.first, *obtained.first]))

    def _as_owed(self, goal: Goal, ask: Ask, read: Table) -> Ask:
        """A schedule that only reads what another makes owes nothing from before that one's first day."""
        if not ask.whole or ask.days is None or self._makers(goal, read, None):
            return ask
        starts = [line.first_day for line in self._ledger.lines.values() if read.id in line.tables and line.first_day]
        return ask._replace(days=ask.days._replace(start=max(ask.days.start, min(starts, default=ask.days.start))))

    def _unless_empty(self, goal: Goal, supply: Supply) -> Supply:
        """Most steps take a day with no rows in their stride. One that has failed on it waits, or is left out."""
        is_given_up = supply.read.unit == "day" and self._ledger.is_given_up(supply.days)
        if not (is_given_up or self._holdings.has_failed_on_empty(goal.task)) or not self._holdings.starves(supply):
            return supply
        if is_given_up:
            return supply._replace(is_absent=True, lacks=[*supply.lacks, supply.lack("missing")])
        return supply._replace(waits=[supply.lack("empty")])

    def _obtain(
        self, goal: Goal, ask: Ask, result: Made | None, without: Supply, is_gone: bool, slots: Sequence[Days | None]
    ) -> Supply:
        """`slots` are those to make: its own, or a neighbour's that had rows in it."""
        read, days = without.read, without.days
        give_up = self._request.give_up
        is_given_up = read.unit == "day" and self._ledger.is_given_up(days)
        if is_gone and result is not None and not any(it.days and days and it.days.covers(days) for it in result.lacks):
            is_given_up = is_given_up and give_up is not None and days is not None and give_up.covers(days)
        can_be_made = is_gone or not (is_given_up or read.span is not None or self._is_coming(days))
        makers = [it for slot in dict.fromkeys(slots) for it in self._makers(goal, read, slot)] if can_be_made else []
        fates = [self._make(it, ask, goal) for it in makers]
        if fates and all(fate.state == MAKE for fate in fates):
            changes = any(fate.changes for fate in fates)
            return Supply(read, days, math.inf if changes else without.version, first=fates)
        if is_given_up:
            return without._replace(lacks=[without.lack("missing")])
        if any(fate.state == UNOWED for fate in fates):
            return without._replace(is_unowed=True)
        waits = [lack for fate in fates for lack in fate.waits]
        if waits:
            return without._replace(waits=self._as_seen(read, days, waits))
        # A result that exists had this input, whatever the account knows of it.
        had_it = result is not None and not result.lacks and not self._is_coming(days)
        return without._replace(waits=[without.lack("gone" if is_gone or had_it else self._why(read, days))])

    def _is_coming(self, days: Days | None) -> bool:
        return days is not None and days.end >= self._request.today

    def _why(self, read: Table, days: Days | None) -> str:
        lines = [line for line in self._ledger.lines.values() if read.id in line.tables]
        if read.span is None or not lines:
            return "coming" if self._is_coming(days) else "missing"
        length, start = len(read.span.months()), read.span.start
        is_planned = any(line.months == length and (line.first_day or start) <= start for line in lines)
        return "coming" if is_planned else "unplanned"

    def _with_inherited(self, supply: Supply) -> Supply:
        """What its makers did without. State that is carried over recovers, so it passes on only its own absence."""
        skipped = [*(it.skipped for it in supply.entries), *(it.skipped for it in supply.first)]
        is_absent = bool(skipped) and all(skipped)
        lacks = [*(it.lacks for it in supply.entries), *(it.lacks for it in supply.first)]
        inherited = [lack for each in lacks for lack in each] if is_absent or not supply.read.carried else []
        return supply._replace(is_absent=is_absent, lacks=inherited)
