from __future__ import annotations

import os
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Callable, Iterable, Mapping, Sequence, TypeVar

from ..errors import NodeError

Result = TypeVar("Result")


class StoreError(NodeError):
    """A failure that waiting will not mend, or that outlasted the retries."""


class NotFound(StoreError):
    pass


class TransientError(Exception):
    """A failure that is worth another try. Denied access is one: new rights take a while to reach a new node."""


def files_below(folder: Path) -> dict[str, Path]:
    """By their path from `folder`, written with `/`."""
    files = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return {file.relative_to(folder).as_posix(): file for file in files}


class Store(ABC):
    """A folder of objects. Keys are relative to it and use `/`. Every call is retried."""

    pauses: Sequence[float] = (1, 2, 4, 8)
    # The time between two calls of something that polls, by what a call costs.
    calm_seconds: float = 10

    def __init__(self, url: str) -> None:
        self.url = url.rstrip("/")

    def url_of(self, key: str) -> str:
        return f"{self.url}/{key}"

    def download(self, key: str, path: str | Path) -> None:
        """`path` appears whole or not at all. Raises NotFound if there is no such object."""
        target = Path(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".download-", dir=target.parent) as folder:
            partial = Path(folder, "object")
            self._retry(f"read {self.url_of(key)}", lambda: self._download(key, partial))
            partial.replace(target)

    def read(self, key: str) -> bytes | None:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "object")
            try:
                self.download(key, file)
            except NotFound:
                return None
            return file.read_bytes()

    def upload(self, key: str, path: str | Path) -> None:
        self.upload_all({key: Path(path)})

    def write(self, key: str, content: bytes) -> None:
        self.upload_all({key: content})

    def upload_all(self, objects: Mapping[str, Path | bytes]) -> None:
        """Writes them in no fixed order, with as few calls as the client allows."""
        if objects:
            place = self.url_of(os.path.commonpath(list(objects)))
            self._retry(f"write {place}", lambda: self._upload(objects))

    def list(self, folder: str) -> dict[str, int]:
        """The size of every object below `folder`, at any depth, by its key; nothing if there is no such folder."""
        prefix = f"{folder.strip('/')}/".lstrip("/")
        sizes = self._retry(f"list {self.url_of(prefix)}", lambda: self._list(prefix))
        return {key: size for key, size in sorted(sizes.items()) if not key.endswith("/")}

    def delete(self, keys: str | Iterable[str]) -> None:
        """An object that is already gone is no error."""
        doomed = [keys] if isinstance(keys, str) else sorted(keys)
        if doomed:
            self._retry(f"delete {self.url_of(os.path.commonpath(doomed))}", lambda: self._delete(doomed))

    def _retry(self, action: str, attempt: Callable[[], Result]) -> Result:
        pauses = iter(self.pauses)
        while True:
            try:
                return attempt()
            except (TransientError, OSError) as error:
                pause = next(pauses, None)
                if pause is None:
                    raise StoreError(f"could not {action}: {error}") from None
                print(f"multimno: could not {action}, trying again: {error}", file=sys.stderr, flush=True)
                time.sleep(pause)

    def _missing(self, key: str) -> NotFound:
        return NotFound(f"{self.url_of(key)} does not exist")

    @abstractmethod
    def _download(self, key: str, path: Path) -> None: ...

    @abstractmethod
    def _upload(self, objects: Mapping[str, Path | bytes]) -> None: ...

    @abstractmethod
    def _list(self, prefix: str) -> dict[str, int]: ...

    @abstractmethod
    def _delete(self, keys: Sequence[str]) -> None: ...


class BucketStore(Store):
    def __init__(self, url: str) -> None:
        super().__init__(url)
        self.bucket, _, folder = self.url.partition("://")[2].partition("/")
        self.base = f"{folder}/" if folder else ""
