"""What a dry run says."""

from __future__ import annotations

import re
from typing import Sequence

from ..account.wording import by_reason, describe_invocation
from ..account.work import Invocation, Work


def deletions(work: Work, invocation: Invocation) -> list[str]:
    names = {table.id: table.name for table in work.task.writes}
    return [
        *(f"all of {names.get(table, 'its results')}, as its settings say" for table in invocation.clears),
        *(
            f"{len(objects)} object(s) of {names[table]}, which it makes again"
            for table, objects in invocation.replaced.items()
        ),
    ]


def forecast(works: Sequence[Work], seeded_files: int) -> list[str]:
    lines = [f"would copy {seeded_files} file(s) of input data to the home folder"] * bool(seeded_files)
    for work in works:
        task = work.task
        label = f"[{task.number + 1}/{len(works)}] {task.name}"
        for invocation in (it for it in work.invocations if not it.is_skipped):
            what = describe_invocation(task, invocation)
            reason = ", and ".join(by_reason(invocation.fates)) or "it has no account"
            lines.append(f"{label} would run{what and ' on '}{what}, because {reason}")
            lines += [f"{task.name} would delete {it}" for it in deletions(work, invocation)]
        if work.waiting or not work.invocations:
            lines.append(f"{label} {'would wait' if work.waiting else work.rest}")
        lines += [f"{task.name} {note}" for note in work.notes if not re.match("runs again( for .*)? because", note)]
    if any(work.invocations and work.task.step.tables is None for work in works[:-1]):
        lines.append("it is not known what some of these steps write, so the later ones may find more to do")
    return lines
