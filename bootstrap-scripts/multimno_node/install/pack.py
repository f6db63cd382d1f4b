"""A pack: files laid out as they will lie in the environment, in shards that can be unpacked side by side.

    shard ... | index (JSON) | length of the index (8 bytes) | SHA-256 of the index | MAGIC

The index holds the name that the pack was built for and the SHA-256 of every shard, so no byte is unchecked.
A shard, once decompressed, is the length of its table (4 bytes), the table (JSON), and the pieces that the table
lists as [path, mode, length, offset in the file, size of the file]. A large file is spread over several shards.
"""

from __future__ import annotations

import hashlib
import json
import os
import struct
import sys
import zlib
from pathlib import Path
from typing import Any, Callable, Iterable

from ..errors import NodeError

FORMAT_VERSION = 1
MAGIC = b"MMNOPACK"
TRAILER = struct.Struct(">Q32s8s")
TABLE_LENGTH = struct.Struct(">I")
# Byte-code records the time of its source, so every source gets this one.
SOURCE_TIME = 1577836800

Decompress = Callable[[bytes], bytes]


class Damaged(NodeError):
    def __init__(self, artifact: str, fault: str) -> None:
        super().__init__(artifact, fault)
        self.artifact = artifact
        self.fault = fault


def leaves_folder(name: str) -> bool:
    return "\0" in name or not {"", ".", ".."}.isdisjoint(name.split("/"))


def write_at(descriptor: int, content: memoryview, offset: int) -> None:
    while content:
        written = os.pwrite(descriptor, content, offset)
        content, offset = content[written:], offset + written


class Pack:
    def __init__(self, file: Path, name: str) -> None:
        self.file = file
        self.name = name
        self.index = self._read_index()
        if self.index["formatVersion"] != FORMAT_VERSION:
            raise NodeError(f"{name} was built by a later version of multimno-cdk; deploy with that version")
        if self.index["name"] != name:
            raise Damaged(name, f"it was built as {self.index['name']}")

    def _read_index(self) -> Any:
        end = self.file.stat().st_size - TRAILER.size
        with self.file.open("rb") as pack:
            pack.seek(max(end, 0))
            length, checksum, magic = TRAILER.unpack(pack.read().ljust(TRAILER.size))
            if magic != MAGIC or length > end:
                raise Damaged(self.name, "its end is missing")
            pack.seek(end - length)
            index = pack.read(length)
        if hashlib.sha256(index).digest() != checksum:
            raise Damaged(self.name, "its index fails its checksum")
        return json.loads(index)

    def unpack_tools(self, folder: Path) -> None:
        self.unpack(self.index["tools"], folder, zlib.decompress)

    def decompressor(self, tools: Path) -> Decompress:
        """Nodes may lack zstd, so a pack that uses it carries it among its tools."""
        if self.index["codec"] == "zlib":
            return zlib.decompress
        sys.path.append(str(tools))
        try:
            from backports.zstd import decompress
        except ImportError as error:
            raise NodeError(f"the staged decompressor does not load on this node: {error}") from None
        loaded: Decompress = decompress
        return loaded

    def unpack(self, shards: Iterable[Any], folder: Path, decompress: Decompress) -> None:
        folders: set[str] = set()
        with self.file.open("rb", buffering=0) as pack:
            for offset, length, checksum in shards:
                stored = os.pread(pack.fileno(), length, offset)
                if hashlib.sha256(stored).hexdigest() != checksum:
                    raise Damaged(self.name, f"the {length} bytes from byte {offset} fail their checksum")
                self._write_shard(memoryview(decompress(stored)), folder, folders)

    def _write_shard(self, shard: memoryview, folder: Path, folders: set[str]) -> None:
        start = TABLE_LENGTH.size + TABLE_LENGTH.unpack_from(shard)[0]
        for name, mode, length, offset, size in json.loads(bytes(shard[TABLE_LENGTH.size : start])):
            if leaves_folder(name):
                raise Damaged(self.name, f"its entry {name} would be written outside the environment")
            path = f"{folder}/{name}"
            parent = path.rpartition("/")[0]
            if parent not in folders:
                os.makedirs(parent, exist_ok=True)
                folders.add(parent)
            # Other processes may be writing other pieces of this file.
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | (os.O_TRUNC if length == size else 0), mode)
            try:
                if offset > 0 and offset + length == size:
                    os.ftruncate(descriptor, size)
                write_at(descriptor, shard[start : start + length], offset)
                if name.endswith(".py"):
                    os.utime(descriptor, (SOURCE_TIME, SOURCE_TIME))
            finally:
                os.close(descriptor)
            start += length
