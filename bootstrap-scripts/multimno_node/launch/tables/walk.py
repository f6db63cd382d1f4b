"""Lists the folders of the days concerned and no others, a level of all tables at a time."""

from __future__ import annotations

from typing import Collection, NamedTuple, Sequence

from ...stores import Store, Stored
from ..account.days import Days, joined
from ..account.facts import Listing, Look
from ..account.folders import MARKERS, Place, is_date_folder, place_of, place_of_folder
from .places import Places

# With more of its days wanted than this, one call for a whole month costs less than one for each day.
MOST_DAYS_ALONE = 6


class Scope(NamedTuple):
    table: str
    unit: str | None
    as_source: bool


class Walk:
    """Through one table. Folders are named from its top."""

    def __init__(self, scope: Scope, looks: Sequence[Look], store: Store, prefix: str) -> None:
        self.scope = scope
        self.store = store
        self.prefix = prefix
        self._looks = looks
        ranges = [look.days for look in looks if look.days]
        is_whole = scope.unit is None or len(ranges) < len(looks)
        self._wanted = None if is_whole else ranges if scope.unit == "span" else joined(ranges)
        self.shallow = [] if is_whole else [""]
        self.deep = [""] if is_whole else []
        self.objects: dict[str, Stored] = {}

    def _days_wanted_in(self, place: Place) -> list[Days]:
        if place.days is None:
            return self._wanted or []
        own = [days for days in self._wanted or () if place.may_hold(self.scope.unit, days)]
        return list(filter(None, (days.overlap(place.days) for days in own)))

    def enter(self, folders: Collection[str]) -> None:
        """They lie side by side. Of input, one that is no partition holds no rows if there are date folders too."""
        has_dates = any(is_date_folder(folder, self.scope.unit) for folder in folders)
        for folder in folders:
            place = place_of_folder(folder, self.scope.unit)
            wanted = sum(days.length for days in self._days_wanted_in(place))
            is_month = self.scope.unit == "day" and place.days is not None and "month" in place.columns
            # A folder that is no partition is read whole: what a failed job left in _temporary has any shape.
            is_whole = place.is_exact or "=" not in folder.rpartition("/")[2] or (is_month and wanted > MOST_DAYS_ALONE)
            if wanted and not (has_dates and self.scope.as_source and "=" not in folder.rpartition("/")[2]):
                (self.deep if is_whole else self.shallow).append(folder)

    def is_answered_by(self, folder: str, known: Collection[str]) -> bool:
        """Whether the subfolders that were seen before hold all days that are wanted there."""
        unit = self.scope.unit
        ranges = [place_of_folder(it, unit).days for it in known if is_date_folder(it, unit)]
        wanted = self._days_wanted_in(place_of_folder(folder, unit))
        return unit != "span" and bool(ranges) and not any(days.less(filter(None, ranges)) for days in wanted)

    def listings(self) -> dict[Look, Listing]:
        unit = self.scope.unit
        by_days: dict[Days | None, dict[str, Stored]] = {}
        vague: dict[str, Stored] = {}
        for name, stored in self.objects.items():
            place = place_of(name, unit)
            (by_days.setdefault(place.days, {}) if place.is_exact and unit != "span" else vague)[name] = stored
        result: dict[Look, Listing] = {}
        for look in self._looks:
            is_one = look.days is not None and look.days in by_days
            exact = [look.days] if is_one else [it for it in by_days if Place({}, it, True).may_hold(unit, look.days)]
            listing = {name: it for name, it in vague.items() if place_of(name, unit).may_hold(unit, look.days)}
            result[look] = {**listing, **{name: it for days in exact for name, it in by_days[days].items()}}
        return result


class Surveyor:
    def __init__(self, places: Places) -> None:
        self._places = places
        # The subfolders of each folder that was opened. A year or month that was there need not be looked for again.
        self._seen: dict[tuple[str, str], list[str]] = {}

    def forget(self) -> None:
        self._seen = {}

    def look(self, looks: Collection[Look]) -> dict[Look, Listing]:
        scopes: dict[Scope, list[Look]] = {}
        for look in looks:
            scopes.setdefault(Scope(look.table, look.unit, look.as_source), []).append(look)
        walks = [Walk(scope, own, *self._places.locate(scope.table)) for scope, own in scopes.items()]
        while any(walk.shallow or walk.deep for walk in walks):
            calls: dict[tuple[Store, bool], list[Walk]] = {}
            for walk in walks:
                self._skip_known(walk)
                if walk.shallow or walk.deep:
                    calls.setdefault((walk.store, walk.scope.as_source), []).append(walk)
            for (store, as_source), own in calls.items():
                self._advance(store, own, as_source)
        return {look: listing for walk in walks for look, listing in walk.listings().items()}

    def _skip_known(self, walk: Walk) -> None:
        unknown = []
        while walk.shallow:
            folder = walk.shallow.pop()
            known = self._seen.get((walk.scope.table, folder), ())
            if walk.is_answered_by(folder, known):
                walk.enter(known)
            else:
                unknown.append(folder)
        walk.shallow = unknown

    def _advance(self, store: Store, walks: Sequence[Walk], as_source: bool) -> None:
        shallow = {(walk.prefix + folder).rstrip("/") for walk in walks for folder in walk.shallow}
        deep = {(walk.prefix + folder).rstrip("/") for walk in walks for folder in walk.deep}
        survey = store.survey(sorted(shallow), sorted(deep), tags=as_source)
        for walk in walks:
            start = len(walk.prefix)
            inside: dict[str, list[str]] = {folder: [] for folder in walk.shallow}
            for folder in (it[start:] for it in survey.folders if it.startswith(walk.prefix)):
                inside.get(folder.rpartition("/")[0], []).append(folder)
            # Spark takes no rows from files that lie beside date folders, such as a note to the operator.
            beside = {it for it, own in inside.items() if any(is_date_folder(name, walk.scope.unit) for name in own)}
            for name, stored in (
                (key[start:], it) for key, it in survey.objects.items() if key.startswith(walk.prefix)
            ):
                if not name.endswith(MARKERS) and name.rpartition("/")[0] not in beside:
                    walk.objects[name] = stored
            walk.shallow, walk.deep = [], []
            for folder, own in inside.items():
                self._seen[walk.scope.table, folder] = own
                walk.enter(own)
