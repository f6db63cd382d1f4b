"""Copies the run's reference and sample data under the home folder."""

from __future__ import annotations

import posixpath
import shutil
import tarfile
import tempfile
from pathlib import Path
from typing import Collection, Iterable

from ..errors import NodeError
from ..stores import Store
from .account.ledger import lies_in
from .layer import inside

MOST_LISTINGS = 24


def existing(home: Store, keys: Collection[str]) -> set[str]:
    """Lists just their folders, since a bucket may hold years beside them; or, of very many, those that hold them."""
    folders = {posixpath.dirname(key) for key in keys}
    deep: set[str] = set()
    while len(folders) > MOST_LISTINGS and any("/" in it for it in folders):
        depth = max(it.count("/") for it in folders)
        deep |= {posixpath.dirname(it) for it in folders if it.count("/") == depth}
        folders = {posixpath.dirname(it) if it.count("/") == depth else it for it in folders}
    return set(home.survey(sorted(folders - deep), sorted(folders & deep)).objects)


class Seed:
    def __init__(self, archive: Path, home: Store, written_tables: Iterable[str]) -> None:
        self._archive = archive
        self._home = home
        with tarfile.open(archive) as tar:
            self.members = {posixpath.normpath(member.name): member for member in tar if not member.isdir()}
        for key, member in self.members.items():
            if not member.isfile():
                raise NodeError(f"the input data holds '{key}', which is not a plain file; remove it and deploy again")
            inside(archive.parent, key)
        # It never overwrites, and puts nothing back into a table where a step has since replaced it.
        present, written = existing(home, self.members), set(written_tables)
        self.missing = [key for key in self.members if key not in present and not lies_in(key, written)]

    def copy(self) -> None:
        with tarfile.open(self._archive) as tar, tempfile.TemporaryDirectory(dir=self._archive.parent) as unpacked:
            files = {key: Path(unpacked, key) for key in self.missing}
            for key, file in files.items():
                file.parent.mkdir(parents=True, exist_ok=True)
                content = tar.extractfile(self.members[key])
                assert content is not None
                with file.open("wb") as target:
                    shutil.copyfileobj(content, target)
            self._home.upload_all(files)
