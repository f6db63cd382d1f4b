"""Loads and stores the account, and fetches whatever a plan turns out to need. Only the lock's holder stores."""

from __future__ import annotations

from typing import Any, Collection, Sequence

from ...stores import Store
from ..account.booking import enter_sightings
from ..account.entries import Objects, Source, entry_from_json, entry_to_json
from ..account.facts import SUPPOSED, Facts, Listing, Look
from ..account.folders import place_of
from ..account.format_one import migrate
from ..account.ledger import Ledger
from ..account.planning import Plan, plan_launch
from ..account.request import Request
from ..account.task import Task
from ..layout import (
    ACCOUNT_FORMAT,
    LEDGER,
    damaged,
    decode_document,
    decode_versioned,
    encode_document,
    receipt_key,
    shard_key,
)
from .migration import Migration
from .places import Places
from .walk import Surveyor

MALFORMED = (KeyError, TypeError, ValueError, AttributeError)
# A chain of corrections finds the months that it needs one by one. After so many, all later ones are fetched at once.
MOST_SINGLE_LOADS = 3


class Books:
    def __init__(self, places: Places) -> None:
        self.places = places
        self.surveyor = Surveyor(places)
        self.facts = Facts()
        self._home: Store = places.home
        self.migration: Migration | None = None
        # Input that has just been seen to lose some of its objects.
        self.thinned: list[Source] = []
        self.ledger = self._read_ledger()
        # Until the launch goes ahead: the objects that it will then delete, and the keys of those that it will copy.
        self.doomed: dict[str, set[str]] = {}
        self.supposed: Collection[str] = ()

    def _read_ledger(self) -> Ledger:
        content, place = self._home.read(LEDGER), self._home.url_of(LEDGER)
        if content is None:
            return Ledger({})
        version, fields = decode_versioned(content, place, ACCOUNT_FORMAT)
        try:
            ledger = migrate(fields) if version == 1 else Ledger(fields)
        except MALFORMED:
            raise damaged(place) from None
        if version == 1:
            self.migration = Migration(self._home, content, ledger, self.surveyor, self.read_receipts)
            self.facts.receipts.update(self.migration.receipts)
        return ledger

    def encode_ledger(self) -> bytes:
        if self.migration is not None:
            self.migration.store()
            self.migration = None
        return encode_document(self.ledger.to_json(), version=ACCOUNT_FORMAT)

    def fold_journal(self) -> None:
        """Only after the ledger was stored: a kill then leaves shards that its journal would make the same again."""
        shards = self.ledger.shards
        names = shards.changed()
        self._load_shards(names & shards.unloaded())
        entries = {name: [entry_to_json(entry) for entry in shards[name].entries()] for name in names}
        self._home.upload_all(
            {shard_key(name): encode_document({"entries": it}, version=ACCOUNT_FORMAT) for name, it in entries.items()}
        )
        shards.stored |= names
        shards.journal = {}

    def _load_shards(self, names: Collection[str]) -> None:
        contents = self._home.read_all([shard_key(name) for name in names])
        for name in list(names):
            place = self._home.url_of(shard_key(name))
            try:
                fields = decode_versioned(contents[shard_key(name)], place, ACCOUNT_FORMAT)[1]
                self.ledger.shards.load(name, map(entry_from_json, fields["entries"]))
            except MALFORMED:
                raise damaged(place) from None

    def read_receipts(self, names: Collection[str]) -> dict[str, dict[str, Any]]:
        keys = {receipt_key(name): name for name in names}
        contents = self._home.read_all(keys)
        return {keys[key]: decode_document(content, self._home.url_of(key)) for key, content in contents.items()}

    def doom(self, objects: Objects) -> None:
        for table, names in objects.items():
            self.doomed.setdefault(table, set()).update(names)

    def plan(self, tasks: Sequence[Task], request: Request, first: int = 0) -> Plan:
        facts, shards = self.facts, self.ledger.shards
        loads = 0
        while True:
            facts.missed_listings, facts.missed_receipts = set(), set()
            plan = plan_launch(tasks, request, self.ledger, facts, first)
            if shards.missed:
                loads += 1
                later = {it for it in shards.unloaded() if loads > MOST_SINGLE_LOADS and it > min(shards.missed)}
                self._load_shards(shards.missed | later)
            elif facts.missed_listings or facts.missed_receipts:
                listings = self.surveyor.look(facts.missed_listings)
                facts.listings.update({look: self._as_it_will_be(look, it) for look, it in listings.items()})
                receipts = self.read_receipts(facts.missed_receipts)
                facts.receipts.update({it: receipts.get(it, {}).get("added") for it in facts.missed_receipts})
            elif plan.sightings:
                enter_sightings(self.ledger, plan.sightings)
                self.thinned += [it.source for it in plan.sightings if it.is_thinned]
            else:
                return plan

    def _as_it_will_be(self, look: Look, listing: Listing) -> Listing:
        doomed, prefix = self.doomed.get(look.table, ()), f"{look.table}/"
        names = (key[len(prefix) :] for key in self.supposed if key.startswith(prefix))
        supposed = {name: SUPPOSED for name in names if place_of(name, look.unit).may_hold(look.unit, look.days)}
        return {**{name: it for name, it in listing.items() if name not in doomed}, **supposed}
