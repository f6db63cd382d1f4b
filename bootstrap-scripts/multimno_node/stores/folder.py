from __future__ import annotations

import contextlib
import os
import shutil
from pathlib import Path
from typing import Mapping, Sequence

from .store import Store, files_below

PARTIAL = ".multimno-partial-"


class FolderStore(Store):
    """A folder that behaves like a bucket: objects appear whole, and no empty folder stays behind."""

    pauses = (0.05, 0.2)
    calm_seconds = 0.5

    def _download(self, key: str, path: Path) -> None:
        try:
            shutil.copyfile(self.url_of(key), path)
        except FileNotFoundError:
            raise self._missing(key) from None

    def _upload(self, objects: Mapping[str, Path | bytes]) -> None:
        for key, content in objects.items():
            target = Path(self.url_of(key))
            partial = target.with_name(PARTIAL + os.urandom(8).hex())
            target.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, bytes):
                partial.write_bytes(content)
            else:
                shutil.copyfile(content, partial)
            partial.replace(target)

    def _list(self, prefix: str) -> dict[str, int]:
        sizes = {}
        for key, file in files_below(Path(self.url_of(prefix))).items():
            if not file.name.startswith(PARTIAL):
                with contextlib.suppress(FileNotFoundError):
                    sizes[prefix + key] = file.stat().st_size
        return sizes

    def _delete(self, keys: Sequence[str]) -> None:
        for key in keys:
            with contextlib.suppress(FileNotFoundError):
                os.remove(self.url_of(key))
            with contextlib.suppress(OSError):
                for parent in list(Path(key).parents)[:-1]:
                    os.rmdir(self.url_of(str(parent)))
