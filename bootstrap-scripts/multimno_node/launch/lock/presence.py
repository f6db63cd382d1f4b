"""What a launch has on its machine: a token that marks its processes, and a private folder."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from pathlib import Path


def this_machine() -> str:
    """The same for two processes only if a process id means the same to both, which containers rule out."""
    parts = [os.uname().nodename]
    with contextlib.suppress(OSError):
        parts += [Path("/proc/sys/kernel/random/boot_id").read_text().strip(), os.readlink("/proc/self/ns/pid")]
    return " ".join(parts)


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

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
