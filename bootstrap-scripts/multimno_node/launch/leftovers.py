"""What a launch that failed or was killed has left for the next one to clear away."""

from __future__ import annotations

from datetime import date
from typing import Callable

from .account.days import Days, joined
from .account.entries import Objects
from .tables.aside import put_back
from .tables.attempts import Attempts, choice_needed, describe_attempt
from .tables.books import Books
from .tables.places import count


class Leftovers:
    def __init__(self, books: Books, choice: str | None) -> None:
        """From here on the books show the home folder as it will be once they are settled."""
        self._books = books
        self._deletions: list[tuple[Objects, str]] = []
        self._remarks: list[str] = []
        self.question: str | None = None
        # Results that a launch had set aside when it was killed. The books do not show them until they are back.
        self.aside: Objects = {}
        ledger = books.ledger
        if ledger.replacing is not None:
            replaced = books.read_receipts([ledger.replacing]).get(ledger.replacing, {}).get("replaced", {})
            self._deletions.append((replaced, f"that run {ledger.replacing.partition('/')[0]} had replaced"))
        if ledger.attempt is not None:
            self._judge_attempt(choice)
        ledger.attempt = ledger.replacing = None
        for objects, _ in self._deletions:
            books.doom(objects)

    def _judge_attempt(self, choice: str | None) -> None:
        ledger = self._books.ledger
        attempt = ledger.attempt
        assert attempt is not None
        left, what = Attempts(self._books).left_by(attempt), describe_attempt(attempt)
        self.question = choice_needed(attempt, left, choice)
        self.aside = left.aside if left else {}
        if left is not None and left.cleared:
            ledger.clear(left.cleared, attempt.key)
        if left is not None and left.is_nothing:
            self._remarks.append(f"{what} left nothing behind")
        elif left is not None and (attempt.replaces or choice != "keep"):
            self._deletions.append((left.added, f"that {what} left behind"))
            self._remarks += [
                f"{it} stays as it is, because {attempt.step} rewrites it by itself" for it in left.rewritten
            ]
        elif not attempt.replaces:
            self._remarks.append(f"keeping what {what} left behind, as asked; rows that it wrote can be doubled")
            for table in attempt.outputs:
                kept = [*ledger.table(table).kept, attempt.days or Days(date(1000, 1, 1), date(2999, 12, 31))]
                ledger.update_table(table, kept=joined(kept))

    def forecast(self) -> list[str]:
        return [f"would delete the {count(objects)} object(s) {which}" for objects, which in self._deletions]

    def settle(self, say: Callable[[str], None]) -> None:
        for objects, which in self._deletions:
            self._books.places.delete(objects)
            say(f"deleted the {count(objects)} object(s) {which}")
        put_back(self._books.places, self.aside)
        for remark in self._remarks:
            say(remark)
        self._books.doomed = {}
        self._books.surveyor.forget()
