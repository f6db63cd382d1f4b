"""`launch.sh <pipeline.json>`, the form in operators' runbooks. It is the launcher's only knowledge of Multimno."""

from __future__ import annotations

import json
from pathlib import Path

from ..errors import NodeError
from ..site import Site
from .manifest import Manifest, Step


def starts_here(pipeline: Path) -> bool:
    """Whether the pipeline's relative paths fit the caller's folder. A step or a job starts in an empty one."""
    try:
        general = Path(json.loads(pipeline.read_bytes())["general_config_path"])
    except (OSError, ValueError, KeyError, TypeError):
        return False
    return not general.is_absolute() and general.is_file()


def manual_manifest(typed: str, site: Site) -> Manifest:
    pipeline = Path(typed).absolute() if Path(typed).is_file() else site.workdir / typed
    if not pipeline.is_file():
        raise NodeError(f"there is no pipeline file {typed}, here or in {site.workdir}")
    orchestrator = site.workdir / "multimno/orchestrator_multimno.py"
    if not orchestrator.is_file():
        raise NodeError(f"{orchestrator} does not exist: this cluster's workload is not Multimno")
    command = [[{"value": "python"}], str(orchestrator), str(pipeline)]
    cwd = str(Path.cwd()) if starts_here(pipeline) else None
    return Manifest("manual", [Step(pipeline.name, "manual", {"command": command}, cwd=cwd)])
