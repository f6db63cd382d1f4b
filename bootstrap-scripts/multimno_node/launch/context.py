from __future__ import annotations

from typing import NamedTuple

from ..site import Site
from ..stores import Store
from .interruption import Interruption
from .lock.guard import Guard
from .lock.presence import Presence
from .record.console import Console
from .record.record import Record
from .record.reporter import Reporter


class Launch(NamedTuple):
    """What exists from the start of a launch to its end, whatever happens in between."""

    site: Site
    home: Store
    presence: Presence
    guard: Guard
    interruption: Interruption
    console: Console
    record: Record
    reporter: Reporter

    @property
    def run_id(self) -> str:
        return str(self.record.get("id"))
