"""What a launch takes over from the run that it resumes."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple, Sequence

from ..stores import Store
from .account.days import Days, parse_days
from .account.ledger import Ledger
from .account.study_period import StudyPeriod
from .layout import damaged, read_document, record_key
from .manifest import Step
from .outcome import Refused
from .record.record import FINISHED_STATES


class Resumed(NamedTuple):
    id: str
    period: StudyPeriod | None
    forced: bool
    forced_from: str | None
    finished_keys: Sequence[str]

    def finished(self, steps: Sequence[Step]) -> list[bool]:
        """Goes by keys, since the pipeline may have changed. All that follows an unfinished step is unfinished."""
        left = Counter(self.finished_keys)
        flags: list[bool] = []
        for step in steps:
            flags.append(left[step.key] > 0 and all(flags[-1:]))
            left[step.key] -= 1
        return flags


def find_resumed(home: Store, ledger: Ledger, name: str, asked: str) -> Resumed:
    run_id = ledger.schedule(name).latest if asked == "latest" else asked
    record = None if run_id is None else read_document(home, record_key(run_id))
    if run_id is None or record is None:
        which = f"earlier run of '{name}'" if run_id is None else f"run {run_id}"
        raise Refused(f"there is no {which} in {home.url} to resume; launch without resume=")
    try:
        if record.get("dryRun"):
            raise Refused(f"{run_id} was a dry run, so there is nothing to resume; launch without resume=")
        if record["name"] != name:
            raise Refused(f"{run_id} was a run of '{record['name']}', not of '{name}'; resume it under that name")
        parts = record.get("periodParts") or ([record["period"]] if "period" in record else [])
        period = StudyPeriod([parse_days(part) for part in parts]) if parts else None
        # Records of the first release do not say so; but only a rolling run leaves its days owed.
        owed_from = ledger.schedule(name).owed_from
        was_owed = period is not None and owed_from is not None and period.days.covers(Days(owed_from, owed_from))
        period = period and period._replace(is_rolling=record.get("rolling", was_owed))
        finished = [step["key"] for step in record["steps"] if step["state"] in FINISHED_STATES]
    except (KeyError, TypeError, ValueError):
        raise damaged(home.url_of(record_key(run_id))) from None
    return Resumed(run_id, period, record.get("forced", False), record.get("forcedFrom"), finished)
