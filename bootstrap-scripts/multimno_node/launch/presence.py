"""A launch's private folder, whose file locks prove to others on this machine that it lives or is dead."""

from __future__ import annotations

import fcntl
import os
import shutil
import tempfile
from pathlib import Path


class Presence:
    def __init__(self, token: str) -> None:
        self.token = token
        self.folder = Path(tempfile.gettempdir(), f"multimno-launch-{token}")
        self.spool = self.folder / "output"

    @staticmethod
    def create() -> Presence:
        presence = Presence(os.urandom(8).hex())
        presence.folder.mkdir(mode=0o700)
        return presence

    def hold(self, role: str) -> int:
        """The system lets go when the last copy of the descriptor closes, even on SIGKILL."""
        descriptor = os.open(self.folder / role, os.O_CREAT | os.O_RDWR, 0o600)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        return descriptor

    def is_dead(self, role: str) -> bool:
        """False where it cannot be proven, as for a launch on another machine."""
        try:
            with (self.folder / role).open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return False
        return True

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
