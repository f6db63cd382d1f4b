"""Enters into the account what a launch has seen, been told and done."""

from __future__ import annotations

import itertools
from datetime import date
from typing import Mapping, Sequence

from .days import Days, hull, joined
from .entries import Lack, Made, Objects, Origin, Part, agrees, merged, part_of
from .fate import Fate
from .folders import is_data, makers_of, place_of
from .ledger import Absence, Debt, Ledger, Line
from .request import Request
from .sights import Sighting
from .task import STEP_COLUMN, Goal, Task
from .work import Invocation, Work

AMISS = ("missing", "gone", "misnamed", "empty")


def matched_variants(tasks: Sequence[Task], ledger: Ledger) -> list[Task]:
    """Entries that write one table with different settings are numbered. One that has moved keeps its number."""
    groups: dict[tuple[str, Part], list[Task]] = {}
    for task in (it for it in tasks if it.step.tables is not None and len(it.parts) == 1):
        groups.setdefault((task.table, without_variant(task.parts[0])), []).append(task)
    matched = list(tasks)
    for (table, base), group in groups.items():
        lines = [it for it in ledger.lines.values() if it.table == table and without_variant(it.part) == base]
        if all(it.part == base for it in lines) and all(it.parts == [base] for it in group):
            continue
        wanted = dict.fromkeys(task.settings for task in group)
        numbers = {it.settings: dict(it.part).get(STEP_COLUMN, "1") for it in lines if it.settings in wanted}
        free = (it for it in map(str, itertools.count(1)) if it not in numbers.values())
        for settings in [it for it in wanted if it not in numbers]:
            numbers[settings] = next(free)
        for task in group:
            number = numbers[task.settings]
            parts = {**{name: [value] for name, value in base}, **({} if number == "1" else {STEP_COLUMN: [number]})}
            tables = task.step.tables and task.step.tables._replace(parts=parts)
            matched[task.number] = task._replace(step=task.step._replace(tables=tables))
    return matched


def without_variant(part: Part) -> Part:
    return tuple(pair for pair in part if pair[0] != STEP_COLUMN)


def enrol(ledger: Ledger, tasks: Sequence[Task], name: str) -> None:
    """Makes a run's steps known, so that other runs and the status command can allow for them."""
    first_day = ledger.schedule(name).first_day
    known_tables = {line.table for line in ledger.lines.values() if name in line.runs}
    for task in tasks:
        for table in (it for it in task.reads if it.id):
            ledger.update_table(table.id, name=table.name)
        for table in task.writes:
            known = ledger.table(table.id)
            before, after = max(known.spills_before, table.spills_before), max(known.spills_after, table.spills_after)
            ledger.update_table(table.id, name=table.name, spills_before=before, spills_after=after)
        for part in task.parts:
            new = Line(task.table, "", "", part, adopted=task.settings, is_late=task.table in known_tables)
            line = ledger.lines.get((task.table, part), new)
            months = task.step.period and not task.step.period.fixed and task.step.period.months
            ledger.lines[task.table, part] = line._replace(
                step=task.name,
                settings=task.settings,
                unit=task.unit,
                tables=[it.id for it in task.writes if not it.shared or it.id == task.table] or [task.table],
                reads=sorted({it.id for it in task.reads if it.id and it.unit}),
                runs=sorted({*line.runs, name}),
                months=months or line.months,
                first_day=min(filter(None, [first_day, line.first_day]), default=None),
            )
            ledger.debts.setdefault((task.table, part), {})
    held = {(task.table, part) for task in tasks for part in task.parts}
    for key, line in [it for it in ledger.lines.items() if name in it[1].runs and it[0] not in held]:
        ledger.lines[key] = line._replace(runs=[run for run in line.runs if run != name])
        if not ledger.lines[key].runs:
            # An export whose levels or labels have changed still owes the days that it had to leave.
            for heir in (it for it in held if it[0] == line.table):
                ledger.debts[heir] = {**ledger.debts[key], **ledger.debts[heir]}
            ledger.debts[key] = {}


def give_up(ledger: Ledger, ranges: Sequence[Days]) -> None:
    ledger.given_up = joined([*ledger.given_up, *ranges])


def drop_debts(ledger: Ledger, tasks: Sequence[Task], study: Days | None) -> None:
    """A schedule's months stay owed, and are made without the days that are dropped."""
    for task in tasks:
        wanted = task.step.wanted(study)
        for key in ((task.table, part) for part in task.parts):
            debts = ledger.debts[key].items()
            dropped = [it for it, debt in debts if it and not (wanted and wanted.overlap(it))]
            dropped = [it for it in dropped if task.unit == "day" or not ledger.debts[key][it].whole]
            give_up(ledger, dropped if task.unit == "day" else [])
            ledger.debts[key] = {days: debt for days, debt in debts if days not in dropped}
            ledger.lines[key] = ledger.lines[key]._replace(unseen={})


def enter_sightings(ledger: Ledger, sightings: Sequence[Sighting]) -> None:
    for source, is_change, _ in sightings:
        if is_change:
            source = source._replace(version=ledger.next_sequence())
            ledger.note_change(source.table, source.days)
        if source.objects and source.days:
            ledger.update_table(source.table, has_date_folders=True)
        ledger.put(source)


def owe(ledger: Ledger, fate: Fate, today: date) -> None:
    debts = ledger.debts.setdefault((fate.goal.task.table, fate.goal.part), {})
    since = debts[fate.goal.slot].since if fate.goal.slot in debts else today
    debts[fate.goal.slot] = Debt(since, fate.goal.slot, fate.waits, fate.ask.days, fate.ask.whole)


def enter_waiting(ledger: Ledger, works: Sequence[Work], today: date) -> None:
    for fate in (it for work in works for it in work.waiting if not it.is_stuck):
        owe(ledger, fate, today)


def close_task(ledger: Ledger, work: Work, today: date) -> None:
    """It has done all that it can, so what it still owes is just what waits."""
    task = work.task
    waiting = {fate.goal.key for fate in work.waiting if not fate.is_stuck}
    for key in ((task.table, part) for part in task.parts):
        ledger.debts[key] = {days: debt for days, debt in ledger.debts[key].items() if (*key, days) in waiting}
        if not task.replaces:
            ledger.lines[key] = ledger.lines[key]._replace(unseen={})
    enter_waiting(ledger, [work], today)


def enter_absences(ledger: Ledger, today: date) -> None:
    """Keeps for each piece of input that is amiss the day on which it first was."""
    lacks = merged(lack for debts in ledger.debts.values() for it in debts.values() for lack in it.lacks)
    absences = []
    for lack in (it for it in lacks if it.why in AMISS):
        known = [it for it in ledger.absences if it.table == lack.table]
        if lack.days is None:
            absences += known or [Absence(lack.table, today)]
            continue
        still = [it._replace(days=it.days.overlap(lack.days)) for it in known if it.days and it.days.overlap(lack.days)]
        absences += [
            *still,
            *(Absence(lack.table, today, it) for it in lack.days.less(it.days for it in still if it.days)),
        ]
    ledger.absences = list(dict.fromkeys(absences))


def missing_since(ledger: Ledger, lack: Lack) -> date | None:
    own = (it for it in ledger.absences if it.table == lack.table)
    return min((it.since for it in own if not it.days or not lack.days or it.days.overlap(lack.days)), default=None)


def enter_loss(ledger: Ledger, fates: Sequence[Fate], today: date) -> None:
    """Objects of these partitions are about to be deleted, before they have been made again."""
    for fate in fates:
        if fate.entry is not None:
            ledger.put(fate.entry._replace(void=True, tables=fate.entry.tables or [fate.entry.table]))
            owe(ledger, fate, today)


def origins(fate: Fate) -> list[Origin]:
    ranges: dict[Origin, list[Days | None]] = {}
    for supply in (it for it in fate.supplies if it.read.id and not it.read.shared):
        # Spans stay apart, since two that touch do not make one.
        origin = Origin(supply.read.id, supply.days if supply.read.unit == "span" else None, part_of(supply.read.part))
        ranges.setdefault(origin, []).append(supply.days)
    dated = [it._replace(days=days) for it, listed in ranges.items() for days in joined(filter(None, listed))]
    return dated + [it for it, listed in ranges.items() if not any(listed)]


def own_objects(goal: Goal, invocation: Invocation, makers: Mapping[str, Days | None]) -> list[str]:
    split = tuple(pair for pair in goal.part if len(invocation.part_values[pair[0]]) > 1)
    in_time = (name for name, days in makers.items() if not days or not goal.slot or days.overlap(goal.slot))
    return [name for name in in_time if not split or agrees(split, place_of(name, None).columns)]


def enter_invocation(
    ledger: Ledger, task: Task, invocation: Invocation, request: Request, receipt: str | None, added: Objects
) -> None:
    sequence = ledger.next_sequence()
    for part in task.parts:
        ledger.lines[task.table, part] = ledger.lines[task.table, part]._replace(sequence=sequence)
    slots = [fate.goal.slot for fate in invocation.fates if fate.goal.slot]
    batch = hull(slots) if slots else None
    tables = [it.id for it in task.writes] or [task.table]
    # By each table, then by the days that share them, so that a year's objects are not searched once for every day.
    makers: dict[tuple[bool, Days | None], dict[str, Days | None]] = {}
    for table in (it for it in task.writes if not it.shared):
        names = [name for name in added.get(table.id, ()) if is_data(name)]
        known = ledger.table(table.id)
        spills = known.reach > 0 and table.unit == "day"
        shared = batch and makers_of(names, table.unit, batch, known.spills_before, known.spills_after)
        for name, days in (shared or dict.fromkeys(names)).items():
            makers.setdefault((spills, days), {})[name] = days
    split = [column for column, values in invocation.part_values.items() if len(values) > 1]
    for fate in invocation.fates:
        goal, earlier = fate.goal, fate.entry
        groups = [it for it in makers if not it[1] or not goal.slot or it[1].overlap(goal.slot)]
        own = [(it[0], name) for it in groups for name in own_objects(goal, invocation, makers[it])]
        folders = [place_of(name, "day").days for spills, name in own if spills]
        ranges = list(filter(None, [goal.slot, earlier and earlier.reach, *folders]))
        reach = hull(ranges) if goal.slot else None
        entry = Made(
            task.table,
            request.run_id,
            sequence,
            version=sequence if fate.changes or earlier is None else earlier.version,
            part=goal.part,
            unit=task.unit,
            days=goal.slot,
            tables=tables,
            run_name=request.run_name,
            settings=task.settings,
            made_from=origins(fate),
            lacks=fate.lacks,
            partial=any(lack.why == "unplanned" for lack in fate.lacks),
            receipt=None if fate.skipped else receipt,
            batch=batch,
            split=split,
            covers=None
            if task.unit == "day" or not goal.slot or not invocation.days
            else goal.slot.overlap(invocation.days),
            reach=None if reach == goal.slot else reach,
            empty=receipt is not None and not own and not any(it.shared for it in task.writes),
            skipped=fate.skipped,
        )
        ledger.put(entry, tables)
        ledger.debts.get((task.table, goal.part), {}).pop(goal.slot, None)
        for table_id in tables if entry.version == sequence else ():
            ledger.note_change(table_id, reach)
