"""Brings a run layer to the node."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path
from typing import Mapping

from ..errors import NodeError
from ..stores import NotFound, Store
from .layout import damaged, decode_document
from .manifest import Manifest, parse_manifest

DOWNLOAD_TRIES = 2


def matches_name(file: Path, artifact: str) -> bool:
    if not file.is_file():
        return False
    digest = hashlib.sha256()
    with file.open("rb") as content:
        for block in iter(lambda: content.read(1 << 20), b""):
            digest.update(block)
    return artifact.startswith(digest.hexdigest())


def fetch(artifacts: Store, name: str, target: Path) -> None:
    """Downloads nothing if `target` has the right bytes already."""
    if matches_name(target, name):
        return
    for _ in range(DOWNLOAD_TRIES):
        try:
            artifacts.download(name, target)
        except NotFound as error:
            raise NodeError(f"{error}; deploy again to upload the run's files") from None
        if matches_name(target, name):
            return
    target.unlink()
    raise NodeError(f"{artifacts.url_of(name)} does not match its checksum; delete it and deploy again")


def fetch_manifest(artifacts: Store, name: str, scratch: Path) -> Manifest:
    file = scratch / "manifest.json"
    fetch(artifacts, name, file)
    try:
        return parse_manifest(decode_document(file.read_bytes(), artifacts.url_of(name)))
    except (KeyError, TypeError, ValueError, AttributeError):
        raise damaged(artifacts.url_of(name)) from None


def inside(folder: Path, name: str) -> Path:
    """Links count too: the working directory has some that lead into the runtime."""
    if Path(os.path.realpath(folder)) not in Path(os.path.realpath(folder / name)).parents:
        raise NodeError(f"the run's file '{name}' would lie outside {folder}; give it a path within that folder")
    return folder / name


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        file = inside(folder, name)
        file.parent.mkdir(parents=True, exist_ok=True)
        # Replaced, not rewritten: a launch by another user may have left the old one.
        partial = file.with_name(f".{file.name}.{os.getpid()}")
        partial.write_bytes(text.encode("utf-8", "surrogateescape"))
        partial.replace(file)
