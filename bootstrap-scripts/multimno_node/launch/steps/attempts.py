"""Keeps track of an appending invocation from its start, so that whatever it leaves behind can be found."""

from __future__ import annotations

import os
from typing import Sequence

from ...stores import Store
from ..account.days import Days
from ..account.ledger import Attempt, Batch
from ..account.task import Task
from ..layout import ATTEMPT, encode_document, read_document, receipt_key
from ..outcome import Refused
from .outputs import Changes, Listing, Objects, Outputs, compare, count


class Attempts:
    def __init__(self, home: Store, outputs: Outputs) -> None:
        self._home = home
        self._outputs = outputs

    def begin(self, run_id: str, task: Task, days: Days | None, doomed: Objects) -> tuple[Attempt, Listing]:
        """`doomed` objects count as the attempt's own, so any that a crash leaves are found as half-written."""
        attempt = Attempt(run_id, task.step.name, os.urandom(8).hex(), days, task.outputs)
        before = {}
        for output, listing in self._outputs.look(task.outputs).items():
            gone = set(doomed.get(output, ()))
            before[output] = {name: size for name, size in listing.items() if name not in gone}
        if task.outputs:
            self._home.write(ATTEMPT, encode_document({"token": attempt.token, "before": before}))
        return attempt, before

    def changes_since(self, before: Listing) -> Changes:
        return compare(before, self._outputs.look(list(before)))

    def receipt(self, attempt: Attempt, before: Listing) -> tuple[str | None, dict[str, bytes]]:
        """Its name and the object to write, unless deleting what the attempt added would not undo it."""
        changes = self.changes_since(before)
        if not attempt.outputs or changes.altered:
            return None, {}
        name = f"{attempt.run}/{attempt.token}"
        return name, {receipt_key(name): encode_document({"added": changes.added})}

    def record_failure(self, attempt: Attempt, before: Listing) -> bool:
        """Fixes what it left, so that nothing that arrives later is taken for its work. Says whether it left any."""
        if not attempt.outputs:
            return True
        changes = self.changes_since(before)
        if not changes.is_nothing:
            self._home.write(ATTEMPT, encode_document({"token": attempt.token, "changes": changes._asdict()}))
        return not changes.is_nothing

    def objects_of(self, batches: Sequence[Batch], step: str) -> Objects:
        objects: dict[str, list[str]] = {}
        for batch in batches:
            key = receipt_key(str(batch.receipt))
            receipt = read_document(self._home, key)
            if receipt is None:
                raise Refused(
                    f"{step} cannot replace its earlier results: {self._home.url_of(key)} is gone; restore it"
                )
            for output, names in receipt["added"].items():
                objects.setdefault(output, []).extend(names)
        return objects

    def left_by(self, attempt: Attempt) -> Changes | None:
        """None where that cannot be known."""
        saved = read_document(self._home, ATTEMPT) if attempt.outputs else None
        if saved is None or saved.get("token") != attempt.token:
            return None
        if "changes" not in saved:
            return self.changes_since(saved["before"])
        changes = Changes(**saved["changes"])
        now = self._outputs.look(list(changes.added))
        return changes._replace(
            added={out: [it for it in names if it in now[out]] for out, names in changes.added.items()}
        )


def describe_attempt(attempt: Attempt) -> str:
    return f"{attempt.step}{f' for {attempt.days}' if attempt.days else ''} in run {attempt.run}"


def choice_needed(attempt: Attempt, left: Changes | None, choice: str | None) -> str | None:
    """The question to put to the operator, unless `choice` answers it."""
    if choice == "keep" or (left is not None and left.is_nothing):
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
