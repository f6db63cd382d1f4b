"""What a launch does about one partition, and why."""

from __future__ import annotations

from typing import Collection, NamedTuple, Sequence

from ..manifest import Table
from .days import Days
from .entries import Lack, Made
from .request import Ask
from .task import Goal

KEEP, MAKE, WAIT = "keep", "make", "wait"
# Its folder holds rows that no run made, which stand for it.
FOUND = "found"
# It began before the first day that is asked for.
UNOWED = "unowed"

# Why a result cannot be replaced, whatever input comes: its objects are not known, or hold days that are not asked for.
IRREPLACEABLE = ("unknown", "tied")

CHANGED = "its input changed"
FORCED = "it is forced"
NEEDED = "another partition needs it or shares its objects"


class Supply(NamedTuple):
    """One partition of a goal's input."""

    read: Table
    days: Days | None
    # When its rows last changed; infinite if this launch will change them.
    version: float = 0
    # What earlier launches made of it, and what this one makes first.
    entries: Sequence[Made] = ()
    first: Sequence[Fate] = ()
    # Its objects, if no step made it.
    names: Collection[str] = ()
    # Nothing stands for it; or what did was deleted.
    is_absent: bool = False
    is_gone: bool = False
    # It is not laid out by dates, so it cannot be told what is there.
    is_undivided: bool = False
    waits: Sequence[Lack] = ()
    lacks: Sequence[Lack] = ()
    is_unowed: bool = False

    def lack(self, why: str) -> Lack:
        return Lack(self.read.name, why, self.days, self.read.unit == "span")


class Fate(NamedTuple):
    goal: Goal
    ask: Ask
    state: str
    # As it stands in the account, live or not.
    entry: Made | None = None
    is_live: bool = False
    # Completes "because …".
    reason: str = ""
    # The input that has changed, where that is the reason.
    changed: Sequence[Lack] = ()
    # Its rows will differ from those of the entry.
    changes: bool = False
    supplies: Sequence[Supply] = ()
    waits: Sequence[Lack] = ()
    lacks: Sequence[Lack] = ()
    # Its input is given up, so it is entered without running the step.
    skipped: bool = False

    @property
    def is_stuck(self) -> bool:
        """It has a result that can never be made again, which is therefore used as it is."""
        return self.state == WAIT and self.is_live and any(lack.why in ("gone", *IRREPLACEABLE) for lack in self.waits)
