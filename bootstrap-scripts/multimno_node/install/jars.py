from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from .pack import Damaged

BLOCK_BYTES = 1 << 20


def unpack_jars(artifact: Path, jars: Any, folder: Path) -> None:
    """The artifact is its jars, end to end. The installer, which is checked against its name, lists their hashes."""
    expected, size = sum(jar["size"] for jar in jars), artifact.stat().st_size
    if size != expected:
        raise Damaged(artifact.name, f"it has {size} bytes, not {expected}")
    with artifact.open("rb") as source:
        for jar in jars:
            checksum = hashlib.sha256()
            with (folder / jar["file"]).open("wb") as target:
                for done in range(0, jar["size"], BLOCK_BYTES):
                    block = source.read(min(BLOCK_BYTES, jar["size"] - done))
                    checksum.update(block)
                    target.write(block)
            if checksum.hexdigest() != jar["sha256"]:
                raise Damaged(artifact.name, f"{jar['file']} fails its checksum")
