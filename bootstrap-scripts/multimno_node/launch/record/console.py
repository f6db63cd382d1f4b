"""The run's console output, which goes to the caller and, in numbered chunks, to the home folder."""

from __future__ import annotations

import contextlib
import os
import select
import threading
from pathlib import Path
from typing import IO, Iterable

LONGEST_LINE_BYTES = 1 << 16
# Hiding a value as short as `1` would garble everything.
SHORTEST_SECRET_BYTES = 4


def chunk_name(number: int) -> str:
    return f"{number:06}.log"


def own_line(text: str) -> bytes:
    return "".join(f"multimno: {line}\n" for line in text.splitlines()).encode("utf-8", "replace")


def show(data: bytes) -> None:
    """A caller that has gone away must not keep the run from being recorded."""
    with contextlib.suppress(OSError):
        while data:
            try:
                data = data[os.write(1, data) :]
            except BlockingIOError:
                select.select([], [1], [])


class Console:
    """Chunks wait in `spool` until they are uploaded, so that the guard finds them if the launcher is killed."""

    def __init__(self, spool: Path) -> None:
        self._spool = spool
        self._mutex = threading.RLock()
        self._number = 1
        self._at_line_start = True
        self._secrets: list[bytes] = []
        spool.mkdir()

    def hide(self, secrets: Iterable[str]) -> None:
        lines = {line.strip() for secret in secrets for line in os.fsencode(secret).splitlines()}
        self._secrets = sorted((line for line in lines if len(line) >= SHORTEST_SECRET_BYTES), key=len, reverse=True)

    def redact(self, data: bytes) -> bytes:
        for secret in self._secrets:
            data = data.replace(secret, b"***")
        return data

    def say(self, text: str) -> None:
        with self._mutex:
            self._write((b"" if self._at_line_start else b"\n") + own_line(text))

    def relay(self, stream: IO[bytes]) -> None:
        for line in iter(lambda: stream.readline(LONGEST_LINE_BYTES), b""):
            self._write(self.redact(line))

    def keep(self, data: bytes) -> None:
        # A full disk costs the stored copy of these lines, and must not also block the step that prints them.
        with self._mutex, contextlib.suppress(OSError), (self._spool / chunk_name(self._number)).open("ab") as chunk:
            chunk.write(data)

    def seal(self) -> list[Path]:
        """The chunks that wait, none of which will change any more. The caller removes each once it is uploaded."""
        with self._mutex:
            if (self._spool / chunk_name(self._number)).exists():
                self._number += 1
            return sorted(self._spool.iterdir())

    def _write(self, data: bytes) -> None:
        with self._mutex:
            self._at_line_start = data.endswith(b"\n")
            self.keep(data)
            show(data)
