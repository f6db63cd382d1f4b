"""Makes the virtual environment, with neither the venv module nor pip."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
from functools import partial
from pathlib import Path
from typing import Any, Callable, Sequence

from ..errors import NodeError
from .folders import Folder
from .pack import Pack
from .processes import in_processes, shares

PYTHON = "{}.{}".format(*sys.version_info)
BASE_INTERPRETER = os.path.realpath(sys.executable)
SITE_PACKAGES = f"lib/python{PYTHON}/site-packages"
LONGEST_SHEBANG = 127

ACTIVATE = """deactivate() {{ PATH=$_OLD_VIRTUAL_PATH; unset VIRTUAL_ENV _OLD_VIRTUAL_PATH; unset -f deactivate; }}
_OLD_VIRTUAL_PATH=${{_OLD_VIRTUAL_PATH:-$PATH}}
export VIRTUAL_ENV={venv}
export PATH="$VIRTUAL_ENV/bin:$_OLD_VIRTUAL_PATH"
"""


def check_node(wanted: Any) -> None:
    machine = os.uname().machine
    if machine != wanted["architecture"]:
        raise NodeError(
            f"the bundle is for {wanted['architecture']}, but this node is {machine}; "
            "use machines of one architecture, and deploy again"
        )
    if wanted["python"] != PYTHON:
        raise NodeError(
            f"the bundle is for Python {wanted['python']}, but {sys.executable} is Python {PYTHON}; "
            "choose a release or image that has that version"
        )


def require_room(packs: Sequence[Pack], folder: Path) -> None:
    needed, free = sum(pack.index["size"] for pack in packs), shutil.disk_usage(folder).free
    if needed > free:
        raise NodeError(
            f"the disk is full: the environment needs {(needed >> 20) + 1} MiB in {folder.parent}, "
            f"where {free >> 20} MiB are free; give the nodes a larger disk"
        )


def fill_environment(
    wanted: Any, packs: Sequence[Pack], venv: Folder, scratch: Path, meanwhile: Sequence[Callable[[], None]]
) -> None:
    """`meanwhile` is other work, to do beside the first and largest pack."""
    folder, tools = venv.partial, scratch / "tools" / SITE_PACKAGES
    require_room(packs, folder)
    for pack in packs:
        pack.unpack_tools(scratch / "tools")
    if wanted["download"]:
        from .package_index import install_from_index

        install_from_index(wanted["download"], PYTHON, folder, scratch, tools)
    for pack in packs:
        unpack = partial(pack.unpack, folder=folder, decompress=pack.decompressor(tools))
        in_processes([*(partial(unpack, share) for share in shares(pack.index["shards"])), *meanwhile])
        meanwhile = []
    in_processes(meanwhile)
    make_venv(folder, venv.path)
    if wanted["download"] or not all(pack.index["compiled"] for pack in packs):
        compile_sources(folder)
    for name, package in wanted["links"].items():
        if not (folder / package_path(package)).exists():
            raise NodeError(f"{name} should stand for the package {package}, which the environment does not hold")


def package_path(package: str) -> str:
    return f"{SITE_PACKAGES}/{package.replace('.', '/')}"


def make_venv(folder: Path, final: Path) -> None:
    scripts = folder / "bin"
    scripts.mkdir(exist_ok=True)
    (folder / SITE_PACKAGES).mkdir(parents=True, exist_ok=True)
    for script in scripts.iterdir():
        point_at_interpreter(script, final / "bin/python3")
    # Amazon Linux's Python looks in lib64 too.
    links = {"bin/python3": BASE_INTERPRETER, "bin/python": "python3", f"bin/python{PYTHON}": "python3", "lib64": "lib"}
    for name, target in links.items():
        if (folder / name).is_file():
            (folder / name).unlink()
        if not (folder / name).is_dir():
            (folder / name).symlink_to(target)
    (scripts / "activate").write_text(ACTIVATE.format(venv=shlex.quote(str(final))), encoding="utf-8")
    (folder / "pyvenv.cfg").write_text(
        f"home = {os.path.dirname(BASE_INTERPRETER)}\n"
        "include-system-site-packages = false\n"
        f"version = {sys.version.split()[0]}\n",
        encoding="utf-8",
    )


def point_at_interpreter(script: Path, interpreter: Path) -> None:
    if not script.is_file():
        return
    with script.open("rb") as source:
        if not source.readline(100).startswith(b"#!python"):
            return
        body = source.read()
    first = f"#!{interpreter}\n"
    if len(first.encode()) > LONGEST_SHEBANG or any(character.isspace() for character in str(interpreter)):
        first = f"#!/bin/sh\n'''exec' {shlex.quote(str(interpreter))} \"$0\" \"$@\"\n' '''\n"
    script.write_bytes(first.encode() + body)


def compile_sources(folder: Path) -> None:
    """Executors run as another user, who cannot write byte-code and would compile anew in every process."""
    import compileall
    import warnings

    from .wheel import is_worth_compiling

    def compile_all(sources: Sequence[str]) -> None:
        warnings.simplefilter("ignore")
        for source in sources:
            compileall.compile_file(source, quiet=2)

    files = (f"{parent}/{name}" for parent, _, names in os.walk(folder / "lib") for name in names)
    in_processes([partial(compile_all, share) for share in shares(list(filter(is_worth_compiling, files)))])
