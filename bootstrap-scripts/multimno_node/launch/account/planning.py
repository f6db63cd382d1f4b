"""Decides, before any step runs, what each will be given. A launch that needs a choice is refused here, whole."""

from __future__ import annotations

from typing import Sequence

from ..manifest import Step
from .appending import Choices, collides, lacks_days, missing, plan_appending
from .days import Days, hull
from .ledger import Batch, Ledger
from .study_period import StudyPeriod
from .task import Task, Work


def wanted_ranges(step: Step, steps: Sequence[Step], period: StudyPeriod | None) -> list[Days | None]:
    """Catching up, a span gets each missed period by itself, unless a step would keep only the last of them."""
    spans = [it for it in steps if it.period is not None and it.period.unit == "span"]
    if period is None or step not in spans or any(it.writes == "replaces" for it in spans):
        return [step.wanted(period and period.days)]
    ranges = [step.wanted(part) for part in period.parts]
    task = Task(step, "", (), ranges)
    alike: dict[tuple[str, ...], list[Days]] = {}
    for days in filter(None, ranges):
        alike.setdefault(tuple(task.date_texts(days)), []).append(days)
    return [hull(group) for group in alike.values()]


def is_covered(task: Task, batches: Sequence[Batch], wanted: Days | None) -> bool:
    usable = [batch for batch in batches if collides(task, batch, wanted) and not lacks_days(task, batch, wanted)]
    return not missing(task, usable, wanted)


def plan_replacing(task: Task, ledger: Ledger, before: Sequence[Task], force: bool) -> Work:
    batches = ledger.batches(task.step.key, task.outputs)
    invocations = task.invocations(task.wanted)
    notes = [f"deletes its results each time, so only those for {invocations[-1]} will remain"] * (len(invocations) > 1)
    if not is_covered(task, batches, invocations[-1]):
        return Work(task, invocations, notes=notes)
    changed = any(batch.fingerprint != task.fingerprint for batch in batches)
    if task.finished_before:
        return Work(task, notes=["keeps the results of the resumed run, made with other settings"] * changed)
    made = min(batch.sequence for batch in batches)
    newer = [it.step.name for it in before if ledger.last_sequence(it.step.key) > made]
    reasons = ["it is forced"] * force + ["its settings changed"] * changed + [f"{it} ran after it" for it in newer]
    if not reasons:
        return Work(task)
    return Work(task, invocations, notes=[f"runs again because {reasons[0]}", *notes])


def enter_start(ledger: Ledger, task: Task, before: Sequence[Task]) -> None:
    """What the start of an invocation does to the account."""
    if task.step.writes == "replaces":
        # An earlier step is meant to be overwritten; forgetting it would make every launch start from there.
        ledger.wipe(task.step.key, task.outputs, spared=[it.step.key for it in before])
    elif task.step.writes == "unaccounted":
        ledger.wipe(task.step.key, (), spared=())


def plan_work(tasks: Sequence[Task], ledger: Ledger, choices: Choices) -> list[Work]:
    """Plays the launch through on a copy of the ledger, since each step's fate depends on those before it."""
    future = Ledger(ledger.to_json())
    planned: list[Work] = []
    for index, task in enumerate(tasks):
        key, before = task.step.key, tasks[:index]
        if task.step.writes == "appends":
            remade = [it.task.step.name for it in planned if it.invocations and it.task.step.writes == "replaces"]
            own_choices = choices._replace(force=choices.force and not task.finished_before)
            work = plan_appending(task, future.batches(key, task.outputs), own_choices, remade[-1] if remade else None)
        elif task.step.writes == "replaces":
            work = plan_replacing(task, future, before, choices.force)
        else:
            work = Work(task, [] if task.finished_before else task.invocations(task.wanted))
        future.forget(key, work.replaced)
        for days in work.invocations:
            enter_start(future, task, before)
            future.add(key, Batch("", 0, task.fingerprint, days, task.outputs))
        planned.append(work)
    return planned
