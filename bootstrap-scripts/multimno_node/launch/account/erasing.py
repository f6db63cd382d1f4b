"""Keeps a step that deletes its whole table from taking what is not its run's."""

from __future__ import annotations

from ..manifest import Table
from ..outcome import Refused
from .days import describe
from .facts import Facts, Look
from .folders import is_data
from .format_one import is_inferred
from .holdings import Holdings
from .ledger import Ledger
from .request import Request
from .work import Work

KEEP_THEM = "have the step append (for Multimno: settings: { DEFAULT: { clear_destination_directory: false } })"


def refuse_to_erase(work: Work, request: Request, ledger: Ledger, holdings: Holdings, facts: Facts) -> None:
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
