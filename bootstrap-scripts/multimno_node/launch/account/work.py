"""Turns the partitions that a step is to make into the fewest invocations of it."""

from __future__ import annotations

import itertools
from typing import Mapping, NamedTuple, Sequence

from .days import DAY, Days
from .entries import Key, Part
from .fate import Fate
from .holdings import Holdings
from .judging import given_days
from .request import Request, wanted_ranges
from .task import Task


class Invocation(NamedTuple):
    days: Days | None
    fates: Sequence[Fate] = ()
    # The objects of the results that it replaces, and the partitions outside it that have rows in them too.
    replaced: Mapping[str, Sequence[str]] = {}
    spoiled: Sequence[Fate] = ()
    # The tables that the step deletes before it writes.
    clears: Sequence[str] = ()

    @property
    def is_skipped(self) -> bool:
        return any(fate.skipped for fate in self.fates)

    @property
    def part_values(self) -> dict[str, list[str]]:
        values: dict[str, list[str]] = {}
        for column, value in dict.fromkeys(pair for fate in self.fates for pair in fate.goal.part):
            values.setdefault(column, []).append(value)
        return values


class Work(NamedTuple):
    """What a launch does about a task."""

    task: Task
    invocations: Sequence[Invocation] = ()
    waiting: Sequence[Fate] = ()
    notes: Sequence[str] = ()
    # What is said of it if it neither runs nor waits.
    rest: str = "already done"


def unaccounted_work(task: Task, tasks: Sequence[Task], request: Request) -> Work:
    period = task.step.period
    ranges = [] if task.finished_before else wanted_ranges(task, tasks, request.period)
    if period is not None and period.one_at_a_time:
        ranges = [one for days in ranges for one in ([Days(it, it) for it in days.each()] if days else [None])]
    return Work(task, [Invocation(days) for days in ranges])


def as_products(parts: Sequence[Part], column: int = 0) -> list[list[Part]]:
    """A step takes a list for each column and writes all their combinations, so only such sets can go together."""
    values = [dict.fromkeys(pairs) for pairs in zip(*parts)]
    if len(list(itertools.product(*values))) == len(parts):
        return [list(parts)]
    groups = ([part for part in parts if part[column] == pair] for pair in values[column])
    return [product for group in groups for product in as_products(group, column + 1)]


def extends(task: Task, earlier: Invocation, later: Invocation) -> bool:
    period = task.step.period
    if period is None or period.one_at_a_time or task.unit == "span" or earlier.days is None or later.days is None:
        return False
    # Each must find only the new rows of the one before it, and the old ones go only when an invocation has ended.
    if any(it.carried and not it.cleared for it in task.writes) and earlier.fates[-1].entry is not None:
        return False
    return earlier.days.end + DAY == later.days.start and earlier.is_skipped == later.is_skipped


def invocations_of(task: Task, fates: Sequence[Fate], holdings: Holdings) -> list[Invocation]:
    """`fates` are in order of time."""
    rank = {part: index for index, part in enumerate(task.parts)}
    invocations: list[Invocation] = []
    last_with: dict[tuple[Part, ...], int] = {}
    for _, group in itertools.groupby(fates, key=lambda fate: fate.goal.slot):
        by_part = {fate.goal.part: fate for fate in sorted(group, key=lambda it: rank.get(it.goal.part, len(rank)))}
        for parts in as_products(list(by_part)):
            own = [by_part[part] for part in parts]
            invocation = Invocation(given_days(own[0]), own)
            index = last_with.get(tuple(parts))
            earlier = None if index is None else invocations[index]
            if (
                index is not None
                and earlier
                and earlier.days
                and invocation.days
                and extends(task, earlier, invocation)
            ):
                invocations[index] = Invocation(Days(earlier.days.start, invocation.days.end), [*earlier.fates, *own])
            else:
                last_with[tuple(parts)] = len(invocations)
                invocations.append(invocation)
    cleared = [table.id for table in task.writes if table.cleared] or [task.table] * task.replaces
    first = next((it for it in invocations if not it.is_skipped), None)
    # A step whose tables are known is told to clear them only once. Any other does each time.
    to_make = {fate.goal.key: fate for fate in fates}
    return [
        with_replaced(it, to_make, holdings)._replace(clears=cleared if it is first or task.step.tables is None else ())
        for it in invocations
    ]


def with_replaced(invocation: Invocation, to_make: dict[Key, Fate], holdings: Holdings) -> Invocation:
    """Takes its own partitions out of `to_make`."""
    replaced: dict[str, set[str]] = {}
    spoiled = {}
    for fate in invocation.fates:
        del to_make[fate.goal.key]
    for goal in (fate.goal for fate in invocation.fates if fate.entry):
        for table, objects in (holdings.replaced_objects(goal) or {}).items():
            replaced.setdefault(table, set()).update(objects)
        spoiled.update({it.key: to_make[it.key] for it in holdings.companions(goal) if it.key in to_make})
    listed = {table: sorted(names) for table, names in replaced.items() if names}
    return invocation._replace(replaced=listed, spoiled=list(spoiled.values()))
