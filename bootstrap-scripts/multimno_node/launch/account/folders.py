"""Reads from an object's name, as Spark does, which partition it lies in."""

from __future__ import annotations

import functools
import re
from datetime import date
from typing import Iterable, Mapping, NamedTuple
from urllib.parse import unquote

from ...stores import Stored
from .days import DAY, Days, hull, month_at, parse_day
from .entries import Part, agrees

MARKERS = ("_SUCCESS", "_SUCCESS.crc", "_$folder$")
DATE_COLUMNS = {"day": ("year", "month", "day", "date"), "month": ("year", "month"), "span": ("start_date", "end_date")}
NO_DAY = Days(date.min, date.min)
# Spark gives all files of one write the same id.
WRITE_ID = re.compile(r"part-\d+-([0-9a-f-]{36})")


def is_data(name: str) -> bool:
    """Whether Spark reads it as part of the table."""
    hidden = any(part.startswith(".") or (part.startswith("_") and "=" not in part) for part in name.split("/"))
    return not hidden and not name.endswith((*MARKERS, "._COPYING_"))


class Place(NamedTuple):
    columns: Mapping[str, str]
    # All days that it can belong to; None where its folders say nothing of them.
    days: Days | None
    # Its folders name one day, month or span.
    is_exact: bool

    def may_hold(self, unit: str | None, days: Days | None) -> bool:
        if self.days is None or days is None:
            return True
        # A span's result may be stored under a shorter one, such as a season's.
        return days.covers(self.days) if unit == "span" else days.overlap(self.days) is not None


def dates_of(columns: Mapping[str, str], unit: str) -> tuple[Days | None, bool]:
    if unit == "span":
        ends = [parse_day(columns[name]) for name in DATE_COLUMNS[unit] if name in columns]
        return (Days(ends[0], ends[-1]) if ends else None), len(ends) == 2
    whole_date = columns.get("date") or columns.get("day", "")
    if unit == "day" and "-" in whole_date:
        return Days(parse_day(whole_date), parse_day(whole_date)), True
    if "year" not in columns:
        return None, False
    year = int(columns["year"])
    if "month" not in columns:
        return Days(date(year, 1, 1), date(year, 12, 31)), False
    month = date(year, int(columns["month"]), 1).month
    if unit == "month" or "day" not in columns:
        return month_at(12 * year + month - 1), unit == "month"
    day = date(year, month, int(columns["day"]))
    return Days(day, day), True


@functools.lru_cache(maxsize=4096)
def place_of_folder(folder: str, unit: str | None) -> Place:
    pairs = (name.partition("=") for name in folder.split("/"))
    columns = {unquote(column).lower(): unquote(value) for column, equals, value in pairs if equals}
    try:
        return Place(columns, *dates_of(columns, unit)) if unit else Place(columns, None, True)
    except (ValueError, OverflowError):
        return Place(columns, NO_DAY, True)


def place_of(name: str, unit: str | None) -> Place:
    return place_of_folder(name.rpartition("/")[0], unit)


def is_date_folder(folder: str, unit: str | None) -> bool:
    return folder.rpartition("/")[2].partition("=")[0].lower() in DATE_COLUMNS.get(unit or "", ())


def is_spelled_as_written(name: str, day: date) -> bool:
    return name.startswith(f"year={day.year}/month={day.month}/day={day.day}/")


def makers_of(names: Iterable[str], unit: str | None, batch: Days, before: int, after: int) -> dict[str, Days]:
    """For each object of an invocation over `batch`, the days whose rows it may hold, given how far those can spill."""
    writes: dict[str, list[str]] = {}
    for name in names:
        write_id = WRITE_ID.search(name) if before or after else None
        writes.setdefault(write_id[1] if write_id else name, []).append(name)
    reached = {write: hull(place_of(name, unit).days or batch for name in own) for write, own in writes.items()}
    starts = {days.start for days in reached.values()}
    makers = {}
    for write, days in reached.items():
        # One write that reached several days' folders can have been made for any, unless the next has its own.
        if days.length == 2 and not before and days.end in starts:
            days = Days(days.start, days.end - DAY)
        makers.update(dict.fromkeys(writes[write], Days(*(min(max(day, batch.start), batch.end) for day in days))))
    return makers


def rows_in(listing: Mapping[str, Stored], unit: str | None, part: Part) -> list[str]:
    names = (name for name, stored in listing.items() if stored.size > 0 and is_data(name))
    return [name for name in names if agrees(part, place_of(name, unit).columns)]


def lies_exactly(name: str, unit: str | None, days: Days | None) -> bool:
    return place_of(name, unit)[1:] == (days, True)
