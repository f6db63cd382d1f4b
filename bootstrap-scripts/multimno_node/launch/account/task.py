from __future__ import annotations

from typing import NamedTuple, Sequence

from ..manifest import Step
from ..templates import Renderer, placeholders_in
from .days import Days
from .ledger import Batch


class Task(NamedTuple):
    """A step, with what one launch asks of it."""

    step: Step
    fingerprint: str
    outputs: Sequence[str]
    # The days that must be done: one range, or for a span one for each part of the study period. [None] if undated.
    wanted: Sequence[Days | None]
    # The run that this launch resumes had got past it.
    finished_before: bool = False

    @property
    def unit(self) -> str | None:
        return None if self.step.period is None or self.wanted[0] is None else self.step.period.unit

    def date_texts(self, days: Days) -> list[str]:
        """The dates as the step sees them. Two periods that look the same to it give results under the same name."""
        renderer = Renderer({}, days)
        return [renderer.render([it]) for it in placeholders_in([self.step.action, self.step.files]) if "date" in it]

    def invocations(self, ranges: Sequence[Days | None]) -> list[Days | None]:
        if self.step.period is None or not self.step.period.one_at_a_time:
            return list(ranges)
        return [one for days in ranges for one in ([None] if days is None else [Days(it, it) for it in days.each()])]


class Work(NamedTuple):
    """What a launch does about a task."""

    task: Task
    # The days of each invocation. With none, the step is already done.
    invocations: Sequence[Days | None] = ()
    # Earlier batches whose objects are deleted first.
    replaced: Sequence[Batch] = ()
    notes: Sequence[str] = ()
