"""Says in words what a plan holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Iterable, Sequence

from .days import Days, describe
from .entries import Lack, Source, merged
from .fate import CHANGED, FOUND, IRREPLACEABLE, KEEP, UNOWED, WAIT, Fate
from .task import STEP_COLUMN, Task

if TYPE_CHECKING:
    from .work import Invocation

WHY = {
    "coming": "which is still to come",
    "missing": "which is missing",
    "gone": "which has expired or was deleted, in whole or in part",
    "misnamed": "whose folder the step finds only if it is named like year=2023/month=1/day=8",
    "empty": "which has no rows, and the step fails on that",
    "unplanned": "which no run will make by itself; make it with period=, or change the months",
}


def for_days(ranges: Iterable[Days | None]) -> str:
    text = describe(ranges)
    return text and f" for {text}"


def slots_text(fates: Sequence[Fate]) -> str:
    """Spans that touch or overlap are still named one by one."""
    slots = [fate.goal.slot for fate in fates]
    if fates and fates[0].goal.task.unit == "span":
        return f" for {', '.join(map(str, dict.fromkeys(slots)))}"
    return for_days(slots)


def describe_lacks(lacks: Iterable[Lack]) -> str:
    tables: dict[str, list[str]] = {}
    for lack in merged(lacks):
        tables.setdefault(lack.table, []).extend(map(str, filter(None, [lack.days])))
    return " and ".join(f"{table} {', '.join(ranges)}".strip() for table, ranges in tables.items())


def describe_thinning(table: str, source: Source) -> str:
    return (
        f"{table}{for_days([source.days])} has lost {len(source.lost)} of its {len(source.objects)} objects, which is "
        f"taken for expiry; if they were withdrawn as a correction, launch with accept-input={source.days or '<a day>'}"
    )


def describe_invocation(task: Task, invocation: Invocation) -> str:
    """Its days, and its parts where it has not all of them."""
    has_all = {fate.goal.part for fate in invocation.fates} in (set(), set(task.parts))
    values = {} if has_all else invocation.part_values
    parts = [f"{column} {','.join(listed)}" for column, listed in values.items() if column != STEP_COLUMN]
    return ", ".join([*map(str, filter(None, [invocation.days])), *parts])


def by_reason(fates: Sequence[Fate]) -> dict[str, list[Fate]]:
    groups: dict[str, list[Fate]] = {}
    for fate in fates:
        groups.setdefault(fate.reason, []).append(fate)
    changed = describe_lacks(lack for fate in groups.get(CHANGED, ()) for lack in fate.changed)
    return {f"{changed} changed" if reason == CHANGED else reason: own for reason, own in groups.items()}


def notes_on(task: Task, examined: Sequence[Fate], chosen: Sequence[Fate], behind: Sequence[str]) -> list[str]:
    """`behind` names the earlier steps that have replaced their results since, where it is not known what it reads."""
    again = by_reason([it for it in chosen if it.is_live])
    notes = [f"runs again{slots_text(fates)} because {reason}" for reason, fates in again.items()]

    def note(fates: Sequence[Fate], start: str, end: str) -> None:
        notes.extend([f"{start}{slots_text(fates)}{end}"] * bool(fates))

    kept = [it for it in examined if it.state == KEEP and it.entry and not it.entry.skipped]
    advice = "" if task.replaces else "; force=true replaces them"
    other = [it for it in kept if it.entry and it.entry.settings != task.settings]
    note(other, "keeps its results", f", made with other settings{advice}")
    note(
        kept if behind and not task.replaces else [],
        "keeps its results",
        f", made before {', '.join(behind)} ran again{advice}",
    )
    found = [it for it in examined if it.state == FOUND]
    note(
        found,
        "takes as its results",
        f" the rows that were in {task.table_name}, which no run made; move them away to have it run",
    )
    note(
        [it for it in examined if it.state == UNOWED],
        "owes nothing",
        ", which began before the first day that is asked for",
    )
    unknown = [it for it in examined if it.state == WAIT and any(lack.why in IRREPLACEABLE for lack in it.waits)]
    note(unknown, "keeps its outdated results", ", since it cannot delete them alone")
    skipped = [it for it in chosen if it.skipped]
    note(skipped, "is left out", f", since {describe_lacks(lack for it in skipped for lack in it.lacks)} is given up")
    lacking = [it for it in chosen if not it.skipped and any(lack.why == "missing" for lack in it.lacks)]
    given_up = describe_lacks(lack for it in lacking for lack in it.lacks if lack.why == "missing")
    note(lacking, "gives an incomplete result", f", without {given_up}")
    partial = [it for it in chosen if not it.skipped and any(lack.why == "unplanned" for lack in it.lacks)]
    days = describe(lack.days for it in partial for lack in it.lacks if lack.why == "unplanned")
    note(partial, "gives a partial result", f", without {days}")
    return notes


def waiting_lines(waiting: Sequence[Fate]) -> list[str]:
    """One for each thing that is waited for, with the steps that do."""
    by_cause: dict[tuple[str, str], list[Fate]] = {}
    for fate in waiting:
        for cause in dict.fromkeys((lack.why, lack.table) for lack in fate.waits):
            by_cause.setdefault(cause, []).append(fate)
    lines = []
    for (why, table), fates in sorted(by_cause.items(), key=lambda item: item[0][0] != "coming"):
        lacks = [lack for fate in fates for lack in fate.waits if (lack.why, lack.table) == (why, table)]
        names = dict.fromkeys(fate.goal.task.name for fate in fates)
        steps = [f"{name}{slots_text([it for it in fates if it.goal.task.name == name])}" for name in names]
        lines.append(f"waiting for {describe_lacks(lacks)}, {WHY[why]}: {'; '.join(steps)}")
    return lines
