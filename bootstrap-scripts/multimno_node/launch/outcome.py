"""The ways in which a run ends."""

from __future__ import annotations

from typing import NamedTuple

QUALITY_STOP_CODE = 2
# EX_TEMPFAIL, and the code of timeout(1).
REFUSED_CODE = 75
TIMED_OUT_CODE = 124
INTERRUPTED_CODE = 130
KILLED_CODE = 137
TERMINATED_CODE = 143

ALERTS = {"failed": "failed", "refused": "failed", "timed-out": "failed", "quality-stop": "quality-stop"}


class Outcome(NamedTuple):
    state: str
    exit_code: int
    message: str | None = None

    @property
    def alert(self) -> str | None:
        return ALERTS.get(self.state)

    def last_line(self, run_id: str) -> str:
        return f"run {run_id} {self.state} (exit {self.exit_code})"


class Ended(Exception):
    """Ends the run before its last step is done."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome.message)
        self.outcome = outcome


class Refused(Ended):
    """Ends the run before it has changed anything."""

    def __init__(self, message: str) -> None:
        super().__init__(Outcome("refused", REFUSED_CODE, message))
