from __future__ import annotations

import json
import sys
import zipfile
import zlib
from typing import Any, Callable

from multimno_node.errors import NodeError


def serve(answer: Callable[[Any], object]) -> None:
    """JSON in on stdin, JSON out on stdout; a fault is one line on stderr."""
    try:
        json.dump(answer(json.load(sys.stdin.buffer)), sys.stdout)
    except (NodeError, OSError, zipfile.BadZipFile, zlib.error) as error:
        sys.exit(str(error))
