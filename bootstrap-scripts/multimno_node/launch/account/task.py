"""A step with its tables located, and the partitions that it makes and reads."""

from __future__ import annotations

import itertools
from typing import NamedTuple, Sequence

from ..manifest import Step, Table
from ..templates import placeholders_in
from .days import DAY, Days, month_at, month_number
from .entries import Key, Part

# Tells apart steps that write the same folders, where nothing says which rows are whose.
STEP_COLUMN = "step"


class Task(NamedTuple):
    number: int
    step: Step
    # Sums up what shapes its rows.
    settings: str
    unit: str | None
    # It sees only the months of its dates, so that two periods in the same months are one span to it.
    by_month: bool = False
    # A table that it carries over is among both.
    reads: Sequence[Table] = ()
    writes: Sequence[Table] = ()
    # The run that this launch resumes had got past it.
    finished_before: bool = False
    # Some of its input is not known, or cannot be reached.
    is_blind: bool = False

    @property
    def name(self) -> str:
        return self.step.name

    @property
    def replaces(self) -> bool:
        return self.step.writes == "replaces"

    @property
    def table(self) -> str:
        """The one by which the account knows its partitions."""
        return self.writes[0].id if self.writes else f"step:{self.step.key}"

    @property
    def table_name(self) -> str:
        return self.writes[0].name if self.writes else self.name

    @property
    def parts(self) -> list[Part]:
        if self.step.tables is None:
            return [((STEP_COLUMN, self.step.key),) if self.writes else ()]
        columns = sorted(self.step.tables.parts.items())
        return list(itertools.product(*([(column, value) for value in values] for column, values in columns)))

    def can_make(self, part: Part) -> bool:
        """Its own parts, and those that differ from them only in columns whose values it is handed."""
        handed = {it.get("value") for it in placeholders_in([self.step.action, self.step.files])}
        own = {pair for it in self.parts for pair in it}
        is_alike = [column for column, _ in part] == [column for column, _ in self.parts[0]]
        return is_alike and all(pair in own or f"part.{pair[0]}" in handed for pair in part)

    @property
    def knows_its_days(self) -> bool:
        """Whether its input shows which days it can be made for."""
        return any(read.unit and read.id and not read.carried and read.need != "none" for read in self.reads)

    def slots(self, days: Days | None) -> list[Days | None]:
        period = self.step.period
        if days is None or period is None or self.unit is None:
            return [None]
        if days.end < days.start:
            return []
        if self.unit != "span":
            return [*(days.months() if self.unit == "month" else (Days(day, day) for day in days.each()))]
        if period.months is None or len(period.fixed) == 2:
            return [self.as_span(days)]
        ends = [month.end for month in days.months()]
        spans = [period.pinned(Days(month_at(month_number(end) - period.months + 1).start, end)) for end in ends]
        return [*dict.fromkeys(span for span in spans if span.start <= span.end)]

    def as_span(self, days: Days) -> Days:
        return days.whole_months() if self.by_month else days

    def partitions_read(self, read: Table, slot: Days | None) -> Sequence[Days | None]:
        if read.span is not None or read.unit is None or slot is None:
            return [read.span]
        if read.carried:
            day = Days(slot.start - DAY, slot.start - DAY)
            return [day if read.unit == "day" else day.whole_months()]
        if read.unit == "day":
            return [Days(day, day) for day in slot.widened(read.days_before, read.days_after).each()]
        return slot.months() if read.unit == "month" else [slot]


def days_that_read(read: Table, days: Days) -> Days:
    """The days of a step whose partitions read some of `days`."""
    return days.widened(0, 1) if read.carried else days.widened(read.days_after, read.days_before)


class Goal(NamedTuple):
    """One partition, and the task that would make it."""

    task: Task
    part: Part
    slot: Days | None

    @property
    def key(self) -> Key:
        return Key(self.task.table, self.part, self.slot)
