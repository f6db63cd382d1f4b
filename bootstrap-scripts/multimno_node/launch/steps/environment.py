"""What every step inherits: variables, a locale and limits."""

from __future__ import annotations

import contextlib
import locale
import os
import resource
from pathlib import Path

from ...site import Site

UTF8_LOCALES = ("C.UTF-8", "en_US.UTF-8")


def runtime_python(site: Site) -> str:
    python = site.venv / "bin/python3"
    return str(python) if python.exists() else site.python


def utf8_locale() -> str:
    for name in UTF8_LOCALES:
        with contextlib.suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, name)
            return name
    return UTF8_LOCALES[0]


def base_environment(site: Site) -> dict[str, str]:
    # Multimno reads its configuration in the locale's encoding, and a step or a job starts with none.
    variables = {**os.environ, "LC_ALL": utf8_locale(), "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}
    python = Path(runtime_python(site))
    if site.venv in python.parents:
        variables.update(PYSPARK_PYTHON=str(python), PYSPARK_DRIVER_PYTHON=str(python))
    return variables


def raise_open_files_limit(wanted: int) -> int:
    """Gives the limit that holds afterwards."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted, hard if hard == resource.RLIM_INFINITY else max(hard, wanted))
        )
        return wanted
    # Only root can raise the hard limit.
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]
