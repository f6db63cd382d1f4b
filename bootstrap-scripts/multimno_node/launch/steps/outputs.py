"""Looks into the folders that steps write, to learn which objects each invocation added."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Iterable, Mapping, NamedTuple, Sequence

from ...site import Site
from ...stores import Store, open_store

# Objects by the output that they lie in, named from there: with their sizes, and without.
Listing = Mapping[str, Mapping[str, int]]
Objects = Mapping[str, Sequence[str]]

REACHABLE = ("/", "file:///", "s3://", "s3a://", "gs://")
MARKERS = ("_SUCCESS", "_SUCCESS.crc", "_$folder$")


def lies_in(location: str, folders: Iterable[str]) -> bool:
    return any(f"{location}/".startswith(f"{folder}/") for folder in folders)


def is_data(name: str) -> bool:
    """Whether Spark reads it as part of the table."""
    hidden = any(part.startswith(("_", ".")) and "=" not in part for part in name.split("/"))
    return not hidden and not name.endswith(MARKERS)


def count(objects: Objects) -> int:
    return sum(map(len, objects.values()))


class Changes(NamedTuple):
    # Includes what lies in _temporary: the next job in that folder would commit it along with its own.
    added: Objects
    # Outputs from which older objects went: the step rewrites those itself, so their new objects hold old rows too.
    rewritten: Sequence[str]
    # Objects that grew or shrank in place, which deleting cannot undo.
    altered: Sequence[str]

    @property
    def is_nothing(self) -> bool:
        return not (count(self.added) or self.rewritten or self.altered)


def compare(before: Listing, after: Listing) -> Changes:
    added = {}
    rewritten = []
    altered = []
    for output, now in after.items():
        old = {name: size for name, size in before[output].items() if is_data(name)}
        altered += [f"{output}/{name}" for name, size in old.items() if now.get(name, size) != size]
        if old.keys() - now.keys():
            rewritten.append(output)
        else:
            added[output] = sorted(now.keys() - before[output].keys())
    return Changes(added, rewritten, altered)


class Outputs:
    """An output in the home folder is named from there, so that the account stays true when that folder is moved."""

    def __init__(self, home: Store, site: Site) -> None:
        self._home = home
        self._site = site

    def name(self, location: str) -> str | None:
        """None for a place that no store client reaches, such as HDFS."""
        home = self._site.home.rstrip("/")
        folder = location.rstrip("/")
        if folder.startswith(f"{home}/"):
            return "/".join(part for part in folder[len(home) :].split("/") if part)
        return folder if folder.startswith(REACHABLE) and not lies_in(home, [folder]) else None

    def names(self, locations: Iterable[str]) -> list[str]:
        """Empty unless all are known, since a part proves nothing about what a step wrote."""
        names = {self.name(location) for location in locations}
        return [] if None in names else sorted(filter(None, names))

    def open(self, output: str) -> Store:
        return open_store(output if output.startswith(REACHABLE) else self._home.url_of(output), self._site)

    def look(self, outputs: Sequence[str]) -> Listing:
        with ThreadPoolExecutor(4) as pool:
            listings = list(pool.map(lambda output: self.open(output).list(""), outputs))
        return {
            output: {name: size for name, size in listing.items() if not name.endswith(MARKERS)}
            for output, listing in zip(outputs, listings)
        }

    def delete(self, objects: Objects) -> None:
        for output, names in objects.items():
            self.open(output).delete(names)
