"""A second process that outlives a killed launcher just long enough to stop its steps and close its record."""

from __future__ import annotations

import contextlib
import json
import os
import signal
from typing import Any

from ...site import Site
from .burial import bury
from .presence import Presence


def watch(site: Site, presence: Presence, pipe: int) -> None:
    # What ends the launcher's process group, or its terminal, must not reach the guard.
    os.setsid()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    # The launcher's caller waits for these to close.
    for descriptor in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    known: dict[str, Any] = {}
    with open(pipe, "rb") as messages:
        for message in messages:
            known.update(json.loads(message))
    if "run" in known and not known.get("dismissed"):
        bury(site, presence, known["run"], known.get("in_step", False), known.get("leader"))
    presence.remove()


class Guard:
    def __init__(self, site: Site, presence: Presence) -> None:
        """Forks, so it comes before any thread."""
        reader, self._writer = os.pipe()
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.close(self._writer)
                watch(site, presence, reader)
            finally:
                os._exit(0)
        os.close(reader)

    def tell(self, **facts: object) -> None:
        with contextlib.suppress(BrokenPipeError):
            os.write(self._writer, f"{json.dumps(facts)}\n".encode())

    def dismiss(self) -> None:
        self.tell(dismissed=True)
        os.close(self._writer)
        os.waitpid(self.pid, 0)
