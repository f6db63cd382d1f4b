"""Folders that are filled aside and then renamed into place, so that nobody ever sees half of one."""

from __future__ import annotations

import hashlib
import json
import shutil
from pathlib import Path

STAMP = ".multimno-installed"


class Folder:
    def __init__(self, path: Path, content: object) -> None:
        """`content` is whatever decides what the folder holds."""
        self.path = path
        self.partial = path.with_name(f".{path.name}.partial")
        self._previous = path.with_name(f".{path.name}.previous")
        self._stamp = hashlib.sha256(json.dumps(content).encode()).hexdigest()
        stamp = path / STAMP
        self.is_current = stamp.is_file() and stamp.read_text() == self._stamp

    def begin(self) -> None:
        self.clean_up()
        self.partial.mkdir()
        (self.partial / STAMP).write_text(self._stamp)

    def commit(self) -> None:
        if self.path.exists():
            self.path.rename(self._previous)
        self.partial.rename(self.path)

    def clean_up(self) -> None:
        for leftover in (self.partial, self._previous):
            shutil.rmtree(leftover, ignore_errors=True)
