"""Refuses a launch, before it has changed anything, that would lose or double rows."""

from __future__ import annotations

from typing import Sequence

from ..manifest import Table
from ..outcome import Refused
from .days import describe, hull
from .facts import Facts, Look
from .fate import Fate
from .folders import is_data
from .format_one import is_inferred
from .holdings import Holdings
from .ledger import Ledger
from .request import Request
from .task import Task
from .wording import describe_lacks
from .work import Work

KEEP_THEM = "have the step append (for Multimno: settings: { DEFAULT: { clear_destination_directory: false } })"


def refuse_to_force(task: Task, fates: Sequence[Fate], request: Request) -> None:
    """Days that are there only as neighbours of the study period are simply kept."""
    study = request.study
    own = [it for it in fates if it.is_live and (not study or not it.goal.slot or it.goal.slot.overlap(study))]
    lacks = [lack for fate in own for lack in fate.waits]
    results = f"its results for {describe(it.goal.slot for it in own)}" if own and own[0].goal.slot else "its results"
    start = f"{task.name} appends, so running it again would double its rows, and"
    if any(lack.why == "unknown" for lack in lacks):
        raise Refused(
            f"{start} it is not known which objects hold {results}; delete them yourself. "
            "With force=true half-written=keep it runs beside what is there"
        )
    tied = [lack.days for lack in lacks if lack.why == "tied" and lack.days]
    if tied and task.step.period is not None:
        core = hull(tied).widened(-task.step.period.days_before, -task.step.period.days_after)
        raise Refused(
            f"{start} its results for {describe(tied)} were made in one go, and can only be replaced together; "
            f"launch with period={hull([study, core]) if study else hull(tied)}"
        )
    gone = [lack for lack in lacks if lack.why == "gone"]
    if gone:
        raise Refused(
            f"{task.name} cannot make {results} again without {describe_lacks(gone)}, so they stay as they are. "
            "Put that input back, or start after this step with from-step=<name>. If files were withdrawn on purpose, "
            "add accept-input=<days>"
        )


def refuse_to_erase(work: Work, request: Request, ledger: Ledger, holdings: Holdings, facts: Facts) -> None:
    """A step that deletes its whole table must not take what is not its run's."""
    cleared = {table for invocation in work.invocations for table in invocation.clears}
    for table in (it for it in work.task.writes if it.id in cleared and not ledger.table(it.id).is_abandoned):
        check_table(table, work, request, holdings, facts)


def check_table(table: Table, work: Work, request: Request, holdings: Holdings, facts: Facts) -> None:
    listing = facts.listing(Look(table.id)) or {}
    there = {name for name in listing if is_data(name) and f"{table.id}/{name}" not in request.seeded}
    remade = [fate.goal for invocation in work.invocations for fate in invocation.fates]
    keys = {goal.key for goal in remade}
    strangers = set(there)
    others = []
    # Whatever is made again is no loss, whoever made it.
    for goal in remade if there else ():
        for entry in holdings.entries(goal):
            there -= (holdings.objects(entry, table) or {}).keys()
    for entry in holdings.all_in(table.id) if strangers else ():
        objects = set(holdings.objects(entry._replace(batch=None) if table.shared else entry, table) or ())
        strangers -= objects
        # Format 1 kept no run's name; but what a step left that cleared its tables was not meant to last.
        is_ours = entry.run_name == request.run_name or is_inferred(entry)
        if not is_ours and entry.key not in keys and objects & there:
            others.append(entry)
    start = f"{work.task.name} deletes all of {table.name} before it writes, and that holds"
    if others and "other-runs" not in request.may_erase:
        days = describe(entry.days for entry in others)
        raise Refused(
            f"{start} results{days and ' for '}{days} of another run, such as {others[-1].run}. "
            f"To keep them, {KEEP_THEM}; to lose them, add erases-other-runs to 'acknowledge'"
        )
    if strangers and "foreign-data" not in request.may_erase:
        raise Refused(
            f"{start} {len(strangers)} object(s) that no run made, such as {min(strangers)}. "
            f"To keep them, move them away or {KEEP_THEM}; to lose them, add erases-foreign-data to 'acknowledge'"
        )
