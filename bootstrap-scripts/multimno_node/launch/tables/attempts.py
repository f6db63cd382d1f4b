"""Keeps track of an invocation from its start, so that whatever it leaves behind can be found."""

from __future__ import annotations

import os
from typing import Any, Mapping, NamedTuple, Sequence

from ..account.days import Days, parse_range
from ..account.entries import Objects
from ..account.facts import Listing, Look
from ..account.folders import is_data
from ..account.ledger import Attempt
from ..account.task import Task
from ..account.work import Invocation
from ..layout import ATTEMPT, encode_document, read_document
from .books import Books
from .places import count


class Changes(NamedTuple):
    # Includes what lies in _temporary: the next job in that folder would commit it along with its own.
    added: Objects
    # Tables from which older objects went, in a step that may rewrite them: their new objects can hold old rows too.
    rewritten: Sequence[str] = ()
    # Objects that grew or shrank in place, which deleting cannot undo.
    altered: Sequence[str] = ()
    # Tables that the step did clear.
    cleared: Sequence[str] = ()
    aside: Mapping[str, Sequence[str]] = {}

    @property
    def is_nothing(self) -> bool:
        return not (count(self.added) or self.rewritten or self.altered or self.cleared)


class Before(NamedTuple):
    """The folders that an invocation can write to, as it found them. It is stored in `state/attempt.json`."""

    # By table, each object's size.
    sizes: Mapping[str, Mapping[str, int]]
    # By table, its unit and the days that were listed. One that is not here was listed whole.
    scopes: Mapping[str, tuple[str, Days]] = {}
    # When the objects that it replaces or clears were written: a step may give new ones the same names.
    written: Mapping[str, Mapping[str, str]] = {}
    # It is known only to add, so objects that go meanwhile have expired.
    only_adds: bool = False
    # Those that are moved away while it runs, and put back unless it succeeds.
    aside: Mapping[str, Sequence[str]] = {}

    def to_json(self) -> dict[str, Any]:
        scopes = {table: [unit, str(days)] for table, (unit, days) in self.scopes.items()}
        return {
            "before": self.sizes,
            "scopes": scopes,
            "written": self.written,
            "onlyAdds": self.only_adds,
            "aside": self.aside,
        }

    def looks(self) -> dict[str, Look]:
        return {table: Look(table, *self.scopes.get(table, (None, None))) for table in self.sizes}

    def compare(self, after: Mapping[str, Listing], clears: Sequence[str]) -> Changes:
        added, rewritten, altered, cleared = {}, [], [], []
        for table, now in after.items():
            old, written = self.sizes[table], self.written.get(table, {})
            new = {name for name, it in now.items() if name not in old or written.get(name, it.written) != it.written}
            have_gone = any(is_data(name) for name in old.keys() - now.keys())
            if table in clears:
                cleared += [table] * bool(new or have_gone)
                added[table] = sorted(now if table in cleared else ())
                continue
            changed = (name for name in now.keys() - new if is_data(name) and now[name].size != old[name])
            altered += [f"{table}/{name}" for name in sorted(changed)]
            if have_gone and not self.only_adds:
                rewritten.append(table)
            else:
                added[table] = sorted(new)
        return Changes(added, rewritten, altered, cleared, self.aside)

    def left_in(self, after: Mapping[str, Listing], clears: Sequence[str]) -> Changes:
        """For an invocation that is undone. An object that was set aside may be back already, written anew."""
        changes = self.compare(after, clears)
        added = {it: sorted(set(names) - set(self.aside.get(it, ()))) for it, names in changes.added.items()}
        return changes._replace(added=added)


def before_from_json(fields: Mapping[str, Any]) -> Before:
    scopes = {table: (unit, parse_range(days)) for table, (unit, days) in fields.get("scopes", {}).items()}
    return Before(
        fields["before"], scopes, fields.get("written", {}), fields.get("onlyAdds", False), fields.get("aside", {})
    )


class Attempts:
    def __init__(self, books: Books) -> None:
        self._home = books.places.home
        self._surveyor = books.surveyor

    def begin(
        self, run_id: str, task: Task, invocation: Invocation, doomed: Objects, aside: Objects
    ) -> tuple[Attempt, Before]:
        """`doomed` objects count as the attempt's own, so any that a crash leaves are found as half-written."""
        tables = [table.id for table in task.writes]
        token = os.urandom(8).hex()
        attempt = Attempt(
            run_id, task.name, token, invocation.days, tables, task.step.key, task.replaces, invocation.clears
        )
        scopes = {
            table.id: (table.unit, invocation.days.widened(table.spills_before, table.spills_after))
            for table in task.writes
            if table.unit and invocation.days and table.id not in invocation.clears
        }
        before = Before({table: {} for table in tables}, scopes, only_adds=task.step.tables is not None, aside=aside)
        sizes, written = {}, {}
        for table, listing in self.look(before).items():
            gone = set(doomed.get(table, ()))
            sizes[table] = {name: it.size for name, it in listing.items() if name not in gone}
            watched = listing if table in invocation.clears else invocation.replaced.get(table, ())
            written[table] = {name: listing[name].written for name in watched if name in sizes[table]}
        before = before._replace(sizes=sizes, written=written)
        if tables:
            self._home.write(ATTEMPT, encode_document({"token": token, **before.to_json()}))
        return attempt, before

    def look(self, before: Before) -> dict[str, Listing]:
        looks = before.looks()
        listings = self._surveyor.look(looks.values())
        return {table: listings[look] for table, look in looks.items()}

    def record_failure(self, attempt: Attempt, before: Before) -> Changes | None:
        """Fixes what it left, so that nothing that arrives later is taken for its work. None where that is unknown."""
        if not attempt.outputs:
            return None
        self._surveyor.forget()
        changes = before.left_in(self.look(before), attempt.clears)
        if not changes.is_nothing:
            fields = {"token": attempt.token, **before.to_json(), "changes": changes._asdict()}
            self._home.write(ATTEMPT, encode_document(fields))
        return changes

    def left_by(self, attempt: Attempt) -> Changes | None:
        """None where that cannot be known."""
        saved = read_document(self._home, ATTEMPT) if attempt.outputs else None
        if saved is None or saved.get("token") != attempt.token:
            return None
        if "changes" not in saved:
            before = before_from_json(saved)
            return before.left_in(self.look(before), attempt.clears)
        changes = Changes(**saved["changes"])
        now = self.look(before_from_json({"before": changes.added, **saved}))
        return changes._replace(
            added={out: [it for it in names if it in now[out]] for out, names in changes.added.items()}
        )


def describe_attempt(attempt: Attempt) -> str:
    return f"{attempt.step}{f' for {attempt.days}' if attempt.days else ''} in run {attempt.run}"


def choice_needed(attempt: Attempt, left: Changes | None, choice: str | None) -> str | None:
    """The question to put to the operator, unless `choice` answers it."""
    if attempt.replaces or choice == "keep" or (left is not None and left.is_nothing):
        return None
    start = f"{describe_attempt(attempt)} is half-written: it appends, and stopped before its end"
    if left is None or left.altered:
        why = "It is not known what it wrote" if left is None else f"It changed {left.altered[0]} in place"
        return f"{start}. {why}, so it cannot be discarded. Remove its rows, then launch with half-written=keep"
    if choice == "discard":
        return None
    places = ", ".join([*(output for output, names in left.added.items() if names), *left.rewritten])
    return (
        f"{start}, leaving {count(left.added)} new object(s) in {places}. Launch again with half-written=discard to "
        "delete just those, or with half-written=keep to leave them, which can double rows"
    )
