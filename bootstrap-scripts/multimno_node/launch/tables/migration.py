"""What a home folder of format 1 needs besides its ledger. Nothing is written until the launch goes ahead."""

from __future__ import annotations

import contextlib
import posixpath
from typing import Any, Callable, Collection, Mapping, Sequence

from ...errors import NodeError
from ...stores import Store
from ..account.entries import Objects, Old
from ..account.facts import Look
from ..account.format_one import is_inferred
from ..account.ledger import Ledger
from ..account.task import Task
from ..layout import FIRST_LEDGER, encode_document, read_document, receipt_key, record_key
from .walk import Surveyor

ReadReceipts = Callable[[Collection[str]], Mapping[str, Mapping[str, Any]]]


def looks_of(old: Old) -> list[Look]:
    """A step may have written into the folders of the neighbouring days."""
    return [Look(table, "day", old.days.widened(1, 1)) if old.days else Look(table) for table in old.outputs]


def are_near(one: Old, other: Old) -> bool:
    are_apart = one.days is not None and other.days is not None and not one.days.widened(2, 2).overlap(other.days)
    return not are_apart and not set(one.outputs).isdisjoint(other.outputs)


def infer_receipts(olds: Sequence[Old], surveyor: Surveyor, read_receipts: ReadReceipts) -> dict[str, Objects]:
    """All that is in a batch's folders is its own, but for what other batches are known to have added."""
    bare = [old for old in olds if is_inferred(old)]
    listings = surveyor.look([look for old in bare for look in looks_of(old)])
    near = {it.receipt for old in bare for it in olds if it.receipt and not is_inferred(it) and are_near(old, it)}
    added = [receipt["added"] for receipt in read_receipts(near).values()]
    taken = {(table, name) for objects in added for table, names in objects.items() for name in names}
    return {
        str(old.receipt): {
            look.table: [name for name in listings[look] if (look.table, name) not in taken] for look in looks_of(old)
        }
        for old in bare
    }


class Migration:
    def __init__(self, home: Store, original: bytes, ledger: Ledger, surveyor: Surveyor, read: ReadReceipts) -> None:
        self._home = home
        self._original = original
        self._ledger = ledger
        olds = [entry for entry in ledger.shards.journal.values() if isinstance(entry, Old)]
        self.receipts = infer_receipts(olds, surveyor, read)

    def adopt_unfinished(self, tasks: Sequence[Task], run_name: str) -> None:
        """What a step that clears its tables had written when the run's last launch stopped is in no batch."""
        latest, record = self._ledger.schedule(run_name).latest, None
        with contextlib.suppress(NodeError):
            record = latest and read_document(self._home, record_key(latest))
        steps = record.get("steps", []) if record else []
        stopped = {it.get("key") for it in steps if it.get("state") not in ("pending", "succeeded", "already-done")}
        for table in (it for task in tasks if task.replaces and task.step.key in stopped for it in task.writes):
            self._ledger.update_table(table.id, is_abandoned=table.cleared)

    def store(self) -> None:
        """Comes before the new ledger. The copy of the old one is for whoever must go back."""
        receipts = {receipt_key(name): encode_document({"added": added}) for name, added in self.receipts.items()}
        self._home.upload_all({**receipts, FIRST_LEDGER: self._original})
        self._ledger.migrated = self._home.survey([posixpath.dirname(FIRST_LEDGER)]).objects[FIRST_LEDGER].written
