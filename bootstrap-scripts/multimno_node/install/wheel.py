"""Where a wheel's entries go in an environment, as the wheel specification lays down."""

from __future__ import annotations

import configparser
import io
import os
import posixpath
import re
import shutil
import zipfile
from pathlib import Path
from typing import IO, Iterator, NamedTuple

from ..errors import NodeError
from .pack import leaves_folder

LARGEST_UNPACKED_BYTES = 16 << 30

# `#!python` is replaced on the node, where the interpreter's path is known.
SCRIPT = """#!python
import sys
from {module} import {head}
if __name__ == "__main__":
    sys.exit({function}())
"""


class Entry(NamedTuple):
    path: str
    mode: int
    size: int
    source: zipfile.ZipInfo | bytes


def is_worth_compiling(path: str) -> bool:
    """Packages' own tests are installed, but seldom imported; Python compiles them if they are."""
    return path.endswith(".py") and "/site-packages/" in path and "/tests/" not in path.partition("/site-packages/")[2]


class Wheel:
    def __init__(self, file: str | Path) -> None:
        self.name = os.path.basename(file)
        try:
            self.archive = zipfile.ZipFile(file)
        except zipfile.BadZipFile as error:
            raise self.refusal(f"it is no wheel, or a damaged one ({error})") from None
        found = [name for name in self.archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name)]
        if not found:
            raise self.refusal("it has no METADATA")
        if sum(info.file_size for info in self.archive.infolist()) > LARGEST_UNPACKED_BYTES:
            raise self.refusal(f"it unpacks to more than {LARGEST_UNPACKED_BYTES >> 30} GiB")
        self.dist_info = posixpath.dirname(found[0])

    def refusal(self, reason: str) -> NodeError:
        return NodeError(f"cannot install {self.name}: {reason}")

    def open(self, entry: Entry) -> IO[bytes]:
        return io.BytesIO(entry.source) if isinstance(entry.source, bytes) else self.archive.open(entry.source)

    def entries(self, python: str) -> list[Entry]:
        """Sorted, with paths from the environment's top. As with pip, a symbolic link becomes a plain file."""
        packages = f"lib/python{python}/site-packages"
        headers = f"include/site/python{python}/{self.name.partition('-')[0]}"
        places = {"purelib": packages, "platlib": packages, "scripts": "bin", "headers": headers, "data": "."}
        entries = [Entry(f"{packages}/{self.dist_info}/INSTALLER", 0o644, 13, b"multimno-cdk\n")]
        for info in self.archive.infolist():
            if info.is_dir():
                continue
            top, kind, rest = [*self._checked(info.filename).split("/", 2), "", ""][:3]
            is_data = top.endswith(".data") and kind in places and rest != ""
            path = posixpath.normpath(f"{places[kind]}/{rest}" if is_data else f"{packages}/{info.filename}")
            runs = info.external_attr >> 16 & 0o111 or path.startswith("bin/")
            entries.append(Entry(path, 0o755 if runs else 0o644, info.file_size, info))
        by_path = {entry.path: entry for entry in [*entries, *self._scripts()]}
        return [by_path[path] for path in sorted(by_path)]

    def _checked(self, name: str) -> str:
        plain = "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", "."))
        if re.match(r"[\\/]|[A-Za-z]:", name) or leaves_folder(plain):
            raise self.refusal(f"its entry {name} would be written outside the environment")
        return plain

    def _scripts(self) -> Iterator[Entry]:
        listing = f"{self.dist_info}/entry_points.txt"
        if listing not in self.archive.namelist():
            return
        parser = configparser.ConfigParser(delimiters=["="], interpolation=None, strict=False)
        parser.optionxform = str  # type: ignore[assignment, method-assign]
        try:
            parser.read_string(self.archive.read(listing).decode())
        except (configparser.Error, UnicodeError) as error:
            raise self.refusal(f"its entry_points.txt is unreadable ({error})") from None
        for section in filter(parser.has_section, ["console_scripts", "gui_scripts"]):
            for name, value in parser.items(section):
                target = re.fullmatch(r"([\w.]+)\s*:\s*([\w.]+)\s*(\[.*\])?", value)
                if target is None:
                    raise self.refusal(f"its script {name} names '{value}', not module:function")
                text = SCRIPT.format(module=target[1], head=target[2].partition(".")[0], function=target[2]).encode()
                yield Entry(f"bin/{self._checked(name)}", 0o755, len(text), text)

    def install(self, python: str, folder: Path) -> None:
        for entry in self.entries(python):
            path = folder / entry.path
            path.parent.mkdir(parents=True, exist_ok=True)
            with self.open(entry) as source, path.open("wb") as target:
                shutil.copyfileobj(source, target, 1 << 20)
            path.chmod(entry.mode)
