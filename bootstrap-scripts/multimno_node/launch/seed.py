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
from .layer import inside
from .steps.outputs import lies_in


def existing(home: Store, keys: Collection[str]) -> set[str]:
    """Asks once for each top-level name: a call for each file is slow, and so is listing the whole home folder."""
    found = {key for key in keys if "/" not in key and home.read(key) is not None}
    for top in {key.partition("/")[0] for key in keys if "/" in key}:
        folders = [posixpath.dirname(key) for key in keys if key.startswith(f"{top}/")]
        found.update(home.list(posixpath.commonpath(folders)))
    return found


def copy_seed_data(archive: Path, home: Store, outputs: Iterable[str]) -> int:
    """Never overwrites, and puts nothing back into `outputs`, where a step has since replaced it. Gives the count."""
    written = set(outputs)
    with tarfile.open(archive) as tar, tempfile.TemporaryDirectory(dir=archive.parent) as unpacked:
        members = {posixpath.normpath(member.name): member for member in tar if not member.isdir()}
        for key, member in members.items():
            if not member.isfile():
                raise NodeError(f"the input data holds '{key}', which is not a plain file; remove it and deploy again")
        files = {key: inside(Path(unpacked), key) for key in members}
        present = existing(home, members)
        missing = {key: file for key, file in files.items() if key not in present and not lies_in(key, written)}
        for key, file in missing.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            content = tar.extractfile(members[key])
            assert content is not None
            with file.open("wb") as target:
                shutil.copyfileobj(content, target)
        home.upload_all(missing)
    return len(missing)
