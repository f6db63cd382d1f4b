"""Decides what an appending step is given, so that no day is doubled and none is left out."""

from __future__ import annotations

from typing import NamedTuple, Sequence

from ..outcome import Refused
from .days import Days, describe, hull
from .ledger import Batch
from .task import Task, Work


class Choices(NamedTuple):
    force: bool
    half_written: str | None
    study: Days | None


def days_of(batches: Sequence[Batch]) -> list[Days]:
    return [batch.days for batch in batches if batch.days is not None]


def extent(task: Task, days: Days) -> Days:
    """The days whose results are taken once `days` are done."""
    return days.whole_months() if task.unit == "month" else days


def collides(task: Task, batch: Batch, wanted: Days | None) -> bool:
    """Whether running for `wanted` would write some of the batch's results a second time."""
    if wanted is None or batch.days is None:
        return wanted is None and batch.days is None
    if task.unit == "span":
        return task.date_texts(batch.days) == task.date_texts(wanted)
    return extent(task, batch.days).overlap(wanted) is not None


def lacks_days(task: Task, batch: Batch, wanted: Days | None) -> bool:
    """Whether it holds a month or a span that was made before all of the days now wanted were there."""
    if wanted is None or batch.days is None:
        return False
    needed = wanted if task.unit == "span" else extent(task, batch.days).overlap(wanted)
    return needed is not None and not batch.days.covers(needed)


def reaches_outside(task: Task, batch: Batch, wanted: Days | None) -> bool:
    if wanted is None or batch.days is None or task.unit == "span":
        return False
    return not extent(task, wanted).covers(batch.days)


def missing(task: Task, kept: Sequence[Batch], wanted: Days | None) -> list[Days | None]:
    if wanted is None or task.unit == "span":
        return [] if kept else [wanted]
    return list(wanted.less(extent(task, days) for days in days_of(kept)))


def results_of(batches: Sequence[Batch]) -> str:
    return f"its results for {describe(days_of(batches))}" if days_of(batches) else "its results"


def obstacle(task: Task, batch: Batch, wanted: Days | None, study: Days | None) -> str | None:
    """Why the batch cannot be replaced, and what to do about it."""
    if batch.receipt is None:
        return f"it is not known which objects hold {results_of([batch])}; delete them yourself"
    if batch.days is None or task.step.period is None or not reaches_outside(task, batch, wanted):
        return None
    core = batch.days.widened(-task.step.period.days_before, -task.step.period.days_after)
    wider = batch.days if study is None else hull([study, core])
    return f"{results_of([batch])} were made in one go, and can only be replaced together; launch with period={wider}"


def to_be_redone(task: Task, earlier: Sequence[Batch], wanted: Days | None, choices: Choices) -> list[Batch]:
    if choices.force:
        # Days that are there only as neighbours of the study period are no reason to undo a longer batch.
        core = choices.study or wanted
        return [it for it in earlier if not reaches_outside(task, it, wanted) or collides(task, it, core)]
    partial = [batch for batch in earlier if lacks_days(task, batch, wanted)]
    if partial and choices.half_written is None:
        raise Refused(
            f"{task.step.name} has a result that was made from {describe(days_of(partial))}, but is now asked for "
            f"{wanted}, and a second one would double its rows. Launch again with half-written=discard to replace "
            "that result, or half-written=keep to leave it as it is"
        )
    return partial if choices.half_written == "discard" else []


def plan_range(task: Task, batches: Sequence[Batch], wanted: Days | None, choices: Choices) -> Work:
    earlier = [batch for batch in batches if collides(task, batch, wanted)]
    redone = to_be_redone(task, earlier, wanted, choices)
    kept = [batch for batch in earlier if batch not in redone]
    notes = []
    replaced = []
    for batch in redone:
        why_not = obstacle(task, batch, wanted, choices.study)
        if why_not is None:
            replaced.append(batch)
        elif choices.half_written == "keep":
            notes.append(f"runs again beside {results_of([batch])}, as asked; rows that are still there are doubled")
        else:
            raise Refused(
                f"{task.step.name} appends, so running it again would double its rows, and {why_not}. "
                "With force=true half-written=keep it runs beside what is there"
            )
    if replaced:
        notes.append(f"replaces {results_of(replaced)}")
        # A month or a span is made anew from all days that are there, those of the earlier result too.
        wanted = wanted and hull([wanted, *days_of(replaced)])
    if kept and task.unit in ("month", "span") and hull(days_of(kept)) != wanted:
        notes.append(f"keeps the result that was made from {describe(days_of(kept))}")
    outdated = [batch for batch in kept if batch.fingerprint != task.fingerprint]
    if outdated:
        notes.append(f"keeps {results_of(outdated)}, made with other settings; force=true replaces them")
    if task.unit == "span" and wanted is not None and not kept:
        beside = [days for days in days_of([it for it in batches if it not in earlier]) if days.overlap(wanted)]
        notes += [f"adds a result for {wanted} beside the one for {days}, which shares days with it" for days in beside]
    return Work(task, missing(task, kept, wanted), replaced, notes)


def plan_appending(task: Task, batches: Sequence[Batch], choices: Choices, remade: str | None) -> Work:
    """`remade` names an earlier step that replaces its results in this launch."""
    parts = [plan_range(task, batches, wanted, choices) for wanted in task.wanted]
    replaced = [batch for part in parts for batch in part.replaced]
    notes = [note for part in parts for note in part.notes]
    kept = [it for it in batches if it not in replaced and any(collides(task, it, days) for days in task.wanted)]
    if kept and remade is not None:
        notes.append(f"keeps {results_of(kept)}, made before {remade} ran again; force=true replaces them")
    return Work(task, task.invocations([days for part in parts for days in part.invocations]), replaced, notes)
