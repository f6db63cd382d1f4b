"""Tells the record and the operator what a launch could not make."""

from __future__ import annotations

from datetime import date
from typing import Any, Sequence

from ..account.booking import AMISS, missing_since
from ..account.days import DAY, joined
from ..account.entries import Lack, merged, to_json
from ..account.fate import Fate
from ..account.ledger import Ledger
from ..account.study_period import Rolling
from ..account.wording import waiting_lines
from ..context import Launch
from ..manifest import Manifest

# Input that is a night or two late is ordinary, and nobody is woken for it.
PATIENCE = DAY * 2


def as_items(waiting: Sequence[Fate]) -> list[dict[str, Any]]:
    """One for each stretch of a step's days."""
    items = []
    for task in {fate.goal.task.number: fate.goal.task for fate in waiting}.values():
        own = [fate for fate in waiting if fate.goal.task is task]
        slots = list(dict.fromkeys(fate.goal.slot for fate in own))
        for days in joined(filter(None, slots)) if task.unit == "day" else slots:
            inside = [
                it
                for it in own
                if it.goal.slot == days or (task.unit == "day" and days and it.goal.slot and days.covers(it.goal.slot))
            ]
            lacks = to_json(merged(lack for fate in inside for lack in fate.waits))
            items.append({"step": task.name, **({"days": str(days)} if days else {}), "for": lacks})
    return items


def is_alarming(fate: Fate, lack: Lack, manifest: Manifest, ledger: Ledger, today: date) -> bool:
    is_monthly = manifest.period == Rolling(None)
    is_tried_soon = fate.goal.task.step.key in manifest.scheduled_steps and not is_monthly
    is_patient = lack.why == "missing" and is_tried_soon and today - (missing_since(ledger, lack) or today) < PATIENCE
    return lack.why in AMISS and not is_patient


def report_waiting(
    launch: Launch, manifest: Manifest, ledger: Ledger, waiting: Sequence[Fate], today: date
) -> list[str]:
    """Gives the lines for the end of the output."""
    launch.record.update(waiting=as_items(waiting) or None)
    launch.reporter.misses_data = any(
        is_alarming(it, lack, manifest, ledger, today) for it in waiting for lack in it.waits
    )
    days = [
        lack.days
        for it in waiting
        for lack in it.waits
        if lack.why in ("missing", "empty") and lack.days and lack.days.length < 28
    ]
    advice = (
        f"a later launch makes these once the input is there; to go on without it, launch with give-up={days[0]}"
        if days
        else ""
    )
    return [*waiting_lines(waiting), *filter(None, [advice])]
