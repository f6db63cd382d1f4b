"""Opens a ledger of format 1. Its batches are kept as they are, and stand for partitions until those are made again."""

from __future__ import annotations

import re
from typing import Any, Mapping

from .days import optional_days, parse_day
from .entries import Old, Part
from .ledger import Attempt, Ledger


def migrate(fields: Mapping[str, Any]) -> Ledger:
    ledger = Ledger({"sequence": fields.get("sequence", 0)})
    for name, run_id in fields.get("latest", {}).items():
        ledger.update_schedule(name, latest=run_id)
    for name, day in fields.get("owedFrom", {}).items():
        ledger.update_schedule(name, first_day=parse_day(day), owed_from=parse_day(day))
    for key, batches in fields.get("steps", {}).items():
        for batch in batches:
            outputs = batch.get("outputs", ())
            days = optional_days(batch.get("days"))
            ledger.put(Old(key, batch["run"], int(batch["sequence"]), days, outputs, batch.get("receipt")), outputs)
    attempt = fields.get("attempt")
    if attempt is not None:
        days = optional_days(attempt.get("days"))
        ledger.attempt = Attempt(attempt["run"], attempt["step"], attempt["token"], days, attempt.get("outputs", ()))
    return ledger


def key_names(old: Old, part: Part) -> bool:
    """A step's key listed the zoning, labels and seasons that it wrote, but not its levels or dates."""
    words = re.split("[:,]", old.key)
    return all(value in words for _, value in part if not value[:1].isdigit())
