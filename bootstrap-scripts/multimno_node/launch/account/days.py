"""Arithmetic on ranges of whole days."""

from __future__ import annotations

import re
from datetime import date, timedelta
from typing import Iterable, Mapping, NamedTuple

DAY = timedelta(days=1)


class Days(NamedTuple):
    """Both ends are included."""

    start: date
    end: date

    def __str__(self) -> str:
        return str(self.start) if self.start == self.end else f"{self.start}..{self.end}"

    def each(self) -> list[date]:
        return [self.start + DAY * offset for offset in range(self.length)]

    def widened(self, before: int, after: int) -> Days:
        return Days(self.start - DAY * before, self.end + DAY * after)

    def whole_months(self) -> Days:
        return Days(self.start.replace(day=1), (self.end.replace(day=1) + DAY * 31).replace(day=1) - DAY)

    def months(self) -> list[Days]:
        """Each month that it touches, whole."""
        return [month_at(number) for number in range(month_number(self.start), month_number(self.end) + 1)]

    @property
    def length(self) -> int:
        return (self.end - self.start).days + 1

    def covers(self, other: Days) -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlap(self, other: Days) -> Days | None:
        shared = Days(max(self.start, other.start), min(self.end, other.end))
        return shared if shared.start <= shared.end else None

    def less(self, others: Iterable[Days]) -> list[Days]:
        """What is left, as the fewest ranges."""
        left = []
        start = self.start
        for other in sorted(other for other in others if self.overlap(other)):
            if other.start > start:
                left.append(Days(start, other.start - DAY))
            start = max(start, other.end + DAY)
        return [*left, Days(start, self.end)] if start <= self.end else left

    def to_json(self) -> dict[str, str]:
        return {"start": str(self.start), "end": str(self.end)}


def hull(ranges: Iterable[Days]) -> Days:
    starts, ends = zip(*ranges)
    return Days(min(starts), max(ends))


def joined(ranges: Iterable[Days]) -> list[Days]:
    """The same days as the fewest ranges, in order."""
    result: list[Days] = []
    for days in sorted(ranges):
        if result and days.start - result[-1].end <= DAY:
            result[-1] = Days(result[-1].start, max(result[-1].end, days.end))
        else:
            result.append(days)
    return result


def describe(ranges: Iterable[Days | None]) -> str:
    """Neighbours are joined: `2023-01-07..2023-01-09, 2023-01-12`."""
    return ", ".join(map(str, joined(filter(None, ranges))))


def month_number(day: date) -> int:
    return 12 * day.year + day.month - 1


def month_at(number: int) -> Days:
    first = date(number // 12, number % 12 + 1, 1)
    return Days(first, first).whole_months()


def parse_day(text: str) -> date:
    # Later Pythons also read 20230108 and week numbers; a node's version must not decide what a date means.
    if not re.fullmatch(r"[12]\d{3}-\d\d-\d\d", text):
        raise ValueError(f"'{text}' is not a day written as year-month-day")
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"the day {text} does not exist") from None


def parse_days(fields: Mapping[str, str]) -> Days:
    days = Days(parse_day(fields["start"]), parse_day(fields["end"]))
    if days.end < days.start:
        raise ValueError(f"the end, {days.end}, is before the start, {days.start}")
    return days


def optional_days(fields: Mapping[str, str] | None) -> Days | None:
    return None if fields is None else parse_days(fields)


def parse_range(text: str) -> Days:
    """Reads what `str` makes of days."""
    start, dots, end = text.partition("..")
    return parse_days({"start": start.strip(), "end": (end if dots else start).strip()})
