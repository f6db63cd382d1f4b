"""Which days a launch gives results for."""

from __future__ import annotations

import re
from datetime import date
from typing import Any, Callable, Mapping, NamedTuple, Sequence

from .days import DAY, Days, hull, parse_days, parse_range

# Ten years. LIMITS.studyPeriodDays in lib/files/limits.ts is the same.
MOST_DAYS = 3660


class Rolling(NamedTuple):
    """The last so many days, or with no number the last month."""

    days: int | None

    def __str__(self) -> str:
        return {None: "last month", 1: "yesterday"}.get(self.days, f"last {self.days} days")

    def ending(self, end: date) -> Days:
        return Days(end.replace(day=1) if self.days is None else end - DAY * (self.days - 1), end)


class StudyPeriod(NamedTuple):
    # In order and without gaps. There are several where a rolling run makes up for launches that it missed.
    parts: Sequence[Days]
    # It moves with the calendar, so a month is made only when it is whole.
    is_rolling: bool = False

    @property
    def days(self) -> Days:
        return hull(self.parts)


def period_from_json(fields: Mapping[str, Any]) -> Days | Rolling:
    return parse_days(fields) if fields["kind"] == "fixed" else Rolling(fields.get("days"))


def parse_fixed(text: str) -> Days:
    days = parse_range(text)
    if days.length > MOST_DAYS:
        raise ValueError(f"that is {days.length} days, and the limit is {MOST_DAYS}; give a shorter period")
    return days


def parse_period(text: str) -> Days | Rolling:
    """Reads what parseStudyPeriod in lib/workload/study-period.ts reads, and `last-7-days`, which needs no quotes."""
    words = " ".join(text.lower().split())
    if words[:1].isdigit():
        return parse_fixed(words)
    words = re.sub(r"^the ", "", words.replace("-", " "))
    if words in ("yesterday", "last month"):
        return Rolling(1 if words == "yesterday" else None)
    count = re.fullmatch(r"last (\d+) days?", words)
    if count is None or not 1 <= int(count[1]) <= MOST_DAYS:
        raise ValueError("give 2023-01-08, 2023-01-08..2023-01-09, yesterday, last-7-days or last-month")
    return Rolling(int(count[1]))


def roll(
    rolling: Rolling, today: date, days_ahead: int, owed_from: date | None, say: Callable[[str], None]
) -> StudyPeriod:
    """`days_ahead` is how far past the period's end the steps read; `owed_from` the first day still without results."""
    end = today.replace(day=1) - DAY if rolling.days is None else today - DAY * (1 + days_ahead)
    parts = [rolling.ending(end)]
    if rolling.days is not None and days_ahead > 0:
        say(f"'{rolling}' is moved back to {parts[0]}: the steps read up to {today - DAY}, the last day that is over")
    else:
        say(f"'{rolling}' is {parts[0]}")
    if owed_from is not None and owed_from < parts[0].start:
        say(f"catching up on {Days(owed_from, parts[0].start - DAY)}, which earlier launches missed")
        while owed_from < parts[0].start:
            missed = rolling.ending(parts[0].start - DAY)
            parts.insert(0, Days(max(missed.start, owed_from), missed.end))
    return StudyPeriod(parts, is_rolling=True)
