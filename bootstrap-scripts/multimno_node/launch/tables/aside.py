"""Holds a result out of the way of a step that would read it, until the new one is there."""

from __future__ import annotations

from ..account.entries import Objects
from ..layout import ASIDE
from .places import REACHABLE, Places


def can_set_aside(objects: Objects) -> bool:
    return not any(table.startswith(REACHABLE) for table in objects)


def set_aside(places: Places, objects: Objects) -> None:
    for table, names in objects.items():
        places.home.copy(table, f"{ASIDE}/{table}", names)
    places.delete(objects)


def put_back(places: Places, objects: Objects) -> None:
    """Can be repeated after a kill at any point, this one's or `set_aside`'s."""
    for table, names in objects.items():
        places.home.copy(f"{ASIDE}/{table}", table, names)
    places.delete(as_set_aside(objects))


def as_set_aside(objects: Objects) -> Objects:
    return {f"{ASIDE}/{table}": names for table, names in objects.items()}
