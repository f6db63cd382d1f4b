"""For a node that is not air-gapped: the locked wheels, from the package indexes that the node is set up for."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path
from typing import Sequence

from ..errors import NodeError
from .wheel import Wheel


def download_wheels(requirements: Sequence[str], scratch: Path, tools: Path) -> list[Path]:
    listing, folder = scratch / "requirements.txt", scratch / "wheels"
    listing.write_text("\n".join(requirements))
    # The staged pip comes first: many systems' own Python has neither pip nor ensurepip.
    pip = [str(tools / "pip")] if (tools / "pip").is_dir() else ["-m", "pip"]
    options = ["--quiet", "--no-input", "--disable-pip-version-check", "--no-cache-dir", "--only-binary=:all:"]
    wanted = ["--no-deps", "--require-hashes", "--requirement", str(listing), "--dest", str(folder)]
    done = subprocess.run([sys.executable, "-I", *pip, "download", *options, *wanted], capture_output=True, text=True)
    if done.returncode == 0:
        return sorted(folder.glob("*.whl"))
    print(done.stderr, file=sys.stderr)
    if "DO NOT MATCH THE HASHES" in done.stderr:
        raise NodeError("the package index sent a wheel whose SHA-256 is not the locked one; pip names it above")
    said = done.stderr.strip().rpartition("\n")[2]
    raise NodeError(f"could not download from the package index ({said}); if nodes cannot reach it, set airGapped")


def install_from_index(requirements: Sequence[str], python: str, folder: Path, scratch: Path, tools: Path) -> None:
    for wheel in download_wheels(requirements, scratch, tools):
        Wheel(wheel).install(python, folder)
