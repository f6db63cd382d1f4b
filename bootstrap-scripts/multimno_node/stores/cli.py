"""What the stores that work through a cloud's own command have in common."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator, Mapping, Sequence

from .store import PARALLEL_CALLS, StoreError, TransientError, prefix_above

WILDCARD = re.compile(r"[*?[\]]")


def run_client(
    command: Sequence[str], cwd: Path | None = None, stdin: bytes = b"", variables: Mapping[str, str] | None = None
) -> bytes:
    done = try_client(command, cwd, stdin, variables)
    if done.returncode != 0:
        raise failure(done)
    return done.stdout


def try_client(
    command: Sequence[str], cwd: Path | None = None, stdin: bytes = b"", variables: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[bytes]:
    env = {**os.environ, **(variables or {})}
    try:
        # In a session of its own, the client survives the Ctrl-C whose outcome it is there to record.
        return subprocess.run(command, cwd=cwd, env=env, input=stdin, capture_output=True, start_new_session=True)
    except FileNotFoundError:
        raise StoreError(f"the command '{command[0]}' is not on PATH; install it on this node") from None


def failure(done: subprocess.CompletedProcess[bytes]) -> TransientError:
    said = " ".join(done.stderr.decode(errors="replace").split())
    return TransientError(said[-600:] or f"{done.args[0]} exited with {done.returncode}")


def by_folder(source_url: str, target_url: str, names: Sequence[str]) -> dict[str, list[str]]:
    """The names by a few folders that hold them, and from there. As deep as can be: a client lists all below each.

    Both clients would read a wildcard in such a folder's own name as a pattern.
    """
    if WILDCARD.search(source_url + target_url):
        raise StoreError(f"cannot copy {source_url} to {target_url}; use folders without * ? [ ] in their names")
    homes = {name: prefix_above(WILDCARD.split(name)[0] + "*") for name in names}
    while len(set(homes.values())) > PARALLEL_CALLS:
        depth = max(home.count("/") for home in homes.values())
        homes = {name: prefix_above(home) if home.count("/") == depth else home for name, home in homes.items()}
    groups: dict[str, list[str]] = {}
    for name, home in homes.items():
        groups.setdefault(home, []).append(name[len(home) :])
    return groups


@contextlib.contextmanager
def staged(objects: Mapping[str, Path | bytes]) -> Iterator[Path]:
    """The objects laid out in one folder, so that one call copies them all: a client takes a second to start."""
    with tempfile.TemporaryDirectory() as folder:
        for key, content in objects.items():
            target = Path(folder, key)
            target.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, bytes):
                target.write_bytes(content)
                continue
            try:
                os.link(content, target)
            except OSError:
                shutil.copyfile(content, target)
        yield Path(folder)
