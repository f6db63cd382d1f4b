"""What the stores hold, as far as a plan has asked. What it asks in vain is noted, fetched, and the plan made again."""

from __future__ import annotations

from typing import Mapping, NamedTuple

from ...stores import Stored
from .days import Days
from .entries import Objects

Listing = Mapping[str, Stored]
# Stands for an object that the launch will copy from its input data, if it goes ahead.
SUPPOSED = Stored(1, "", "supposed")


class Look(NamedTuple):
    """The objects of a table that can belong to some days."""

    table: str
    unit: str | None = None
    days: Days | None = None
    # No step made them, so their content counts.
    as_source: bool = False


class Facts:
    def __init__(self) -> None:
        self.listings: dict[Look, Listing] = {}
        # None for one that is gone.
        self.receipts: dict[str, Objects | None] = {}
        # What this launch has made is taken to be there, until something is seen to go.
        self.trusts_own_work = True
        # The numbers of tasks that have failed on input with no rows, which are not tried on such input again.
        self.failed_on_empty: set[int] = set()
        self.missed_listings: set[Look] = set()
        self.missed_receipts: set[str] = set()

    def listing(self, look: Look) -> Listing | None:
        """None until it has been fetched."""
        if look not in self.listings:
            self.missed_listings.add(look)
        return self.listings.get(look)

    def receipt(self, name: str) -> Objects | None:
        if name not in self.receipts:
            self.missed_receipts.add(name)
        return self.receipts.get(name, {})

    def forget(self, tables: set[str] | None) -> None:
        """With None, the listings of all tables."""
        self.listings = {look: it for look, it in self.listings.items() if tables and look.table not in tables}
