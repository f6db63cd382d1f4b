from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Sequence

from ..errors import NodeError
from ..site import Site
from .processes import in_processes


def is_local(site: Site) -> bool:
    return site.artifacts.startswith("/")


def fetch(names: Sequence[str], site: Site, scratch: Path) -> dict[str, Path]:
    """Downloads, all at once, those that `scratch` lacks. A store that is a folder is read where it is."""
    files = {name: Path(site.artifacts if is_local(site) else scratch, name) for name in names}
    missing = [name for name in names if not files[name].is_file()]
    if missing and is_local(site):
        raise NodeError(f"{files[missing[0]]} does not exist")
    if missing:
        from ..stores import open_store

        store = open_store(site.artifacts, site)
        in_processes([partial(store.download, name, files[name]) for name in missing])
    return files
